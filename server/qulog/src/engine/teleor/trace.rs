//! Tells the run view how stacks and percepts change.

use simlens_sim::{ActiveCall, AgentChange, AgentEvent, Host};

use super::StackFrame;
use crate::engine::beliefs::Fact;
use crate::engine::machine::Machine;
use crate::engine::scheduler::seconds;

/// A recursive procedure can make a stack far deeper than a picture can show.
const MOST_CALLS: usize = 64;

impl Machine {
    fn trace(&self, agent: usize, change: AgentChange, host: &mut dyn Host) {
        host.agent_event(AgentEvent {
            agent: self.spell(self.agents[agent].name),
            time: seconds(self.schedule.now),
            change,
        });
    }

    pub(super) fn trace_stack(&mut self, task: usize, host: &mut dyn Host) {
        if !self.records {
            return;
        }
        let traced = &self.teleor().tasks[task];
        let mut calls: Vec<_> = traced
            .stack
            .iter()
            .take(MOST_CALLS)
            .map(|frame| self.active_call(frame))
            .collect();
        if let Some(hidden @ 1..) = traced.stack.len().checked_sub(MOST_CALLS) {
            calls.push(ActiveCall {
                call: format!("… and {hidden} more calls"),
                rule: None,
                text: "the stack is too deep to show in full".into(),
                site: None,
                has_fired: false,
            });
        }
        let store = &traced.actions.store;
        let actions = store.elements(traced.actions.root).unwrap_or_default();
        let change = AgentChange::Stack {
            task: self.spell(traced.name),
            calls,
            actions: actions
                .iter()
                .map(|action| self.printer(store).brief(*action))
                .collect(),
        };
        self.trace(self.acting, change, host);
        let frames = self.teleor_mut().tasks[task].stack.iter_mut();
        frames
            .filter_map(|frame| frame.firing.as_mut())
            .for_each(|firing| firing.is_fresh = false);
    }

    fn active_call(&self, frame: &StackFrame) -> ActiveCall {
        let procedure = &self.image.procedures[frame.procedure];
        let rule = frame
            .firing
            .as_ref()
            .map(|firing| &procedure.rules[firing.rule]);
        ActiveCall {
            call: self.shown(&frame.call),
            rule: frame.firing.as_ref().map(|firing| firing.rule as u32 + 1),
            text: rule
                .map_or("waits for its resources", |rule| &rule.text)
                .into(),
            site: rule.map_or(procedure.site, |rule| rule.site),
            has_fired: frame.firing.as_ref().is_some_and(|firing| firing.is_fresh),
        }
    }

    pub(super) fn trace_percepts<'a>(
        &self,
        removed: impl Iterator<Item = &'a Fact>,
        added: impl Iterator<Item = &'a Fact>,
        host: &mut dyn Host,
    ) {
        if !self.records {
            return;
        }
        let removed: Vec<_> = removed.map(|fact| self.shown(fact)).collect();
        let added: Vec<_> = added.map(|fact| self.shown(fact)).collect();
        if !removed.is_empty() || !added.is_empty() {
            self.trace(self.acting, AgentChange::Percepts { removed, added }, host);
        }
    }

    /// Tells how long the agents that are still alive have lasted.
    pub fn trace_clock(&self, host: &mut dyn Host) {
        for agent in (0..self.agents.len()).filter(|_| self.records) {
            if self.agents[agent].teleor.is_some() {
                self.trace(agent, AgentChange::Clock, host);
            }
        }
    }
}
