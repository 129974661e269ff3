//! What the debugger sees of a TeleoR agent: each task's stack, and why each call follows its rule.

use simlens_sim::debug::{Frame, Variable};
use simlens_sim::words::counted;

use super::{Inspector, Node};
use crate::engine::scheduler::{ThreadId, Time, seconds};
use crate::engine::teleor::{Needs, Procedure, StackFrame, Task};
use crate::engine::value::Value;

/// A task, by its agent and its position there.
pub(super) type TaskId = (usize, usize);

impl<'a> Inspector<'a> {
    fn tasks_of(&self, agent: usize) -> &'a [Task] {
        let teleor = self.machine.agents[agent].teleor.as_ref();
        teleor.map_or(&[], |teleor| &teleor.tasks)
    }

    fn procedure_of(&self, agent: usize, frame: &StackFrame) -> &'a Procedure {
        &self.machine.image_of(agent).procedures[frame.procedure]
    }

    /// The task that the thread is evaluating, or whose `++` actions it is running.
    pub(super) fn task_of(&self, thread: ThreadId) -> Option<TaskId> {
        let agent = self.machine.threads.get(&thread)?.agent;
        let name = self.machine.agents[agent]
            .teleor
            .as_ref()?
            .task_of(thread)?;
        let position = self
            .tasks_of(agent)
            .iter()
            .rposition(|task| task.name == name)?;
        Some((agent, position))
    }

    /// The calls of the task's stack as frames, the innermost first.
    pub(super) fn task_frames(&self, (agent, task): TaskId) -> Vec<Frame> {
        let frame = |frame: &StackFrame| {
            let procedure = self.procedure_of(agent, frame);
            let rule = frame
                .firing
                .as_ref()
                .map(|firing| &procedure.rules[firing.rule]);
            Frame {
                name: format!("{}: {}", self.call_text(frame), rule_number(frame)),
                site: rule.map_or(procedure.site, |rule| rule.site),
            }
        };
        let stack = self.tasks_of(agent)[task].stack.iter().rev();
        stack.take(super::MOST_FRAMES).map(frame).collect()
    }

    fn call_text(&self, frame: &StackFrame) -> String {
        self.machine
            .printer(&frame.call.store)
            .brief(frame.call.root)
    }

    /// The scope that says why the call at `depth`, counted from the innermost, follows its rule.
    pub(super) fn rules_scope(
        &mut self,
        id @ (agent, task): TaskId,
        depth: usize,
    ) -> Option<Variable> {
        let stack = &self.tasks_of(agent)[task].stack;
        let depth = stack.len().checked_sub(depth + 1)?;
        let frame = &stack[depth];
        let count = self.procedure_of(agent, frame).rules.len();
        Some(self.group(
            "Rules",
            self.call_text(frame),
            Node::Rules(id, depth),
            count,
        ))
    }

    pub(super) fn tasks_scope(&mut self, agent: usize) -> Option<Variable> {
        self.machine.agents[agent].teleor.as_ref()?;
        let count = self.tasks_of(agent).len();
        Some(self.group("Tasks", counted(count, "task"), Node::Tasks(agent), count))
    }

    pub(super) fn task_variables(&mut self, agent: usize) -> Vec<Variable> {
        let machine = self.machine;
        let variable = |(position, task): (usize, &Task)| {
            let actions = machine
                .printer(&task.actions.store)
                .brief(task.actions.root);
            let resources = match &task.needs {
                Needs::Nothing => return (position, actions),
                Needs::These(list) => machine.printer(&list.store).brief(list.root),
                Needs::Everything => "all resources".into(),
            };
            let verb = if task.is_running {
                "holds"
            } else {
                "waits for"
            };
            (position, format!("{actions}; {verb} {resources}"))
        };
        let tasks = self.tasks_of(agent);
        let group = |(position, summary): (usize, String)| {
            let task = &tasks[position];
            self.group(
                machine.spell(task.name),
                summary,
                Node::Stack((agent, position)),
                task.stack.len(),
            )
        };
        tasks.iter().enumerate().map(variable).map(group).collect()
    }

    pub(super) fn stack_variables(&mut self, id @ (agent, task): TaskId) -> Vec<Variable> {
        let stack = &self.tasks_of(agent)[task].stack;
        let variable = |(depth, frame): (usize, &StackFrame)| {
            let count = self.procedure_of(agent, frame).rules.len();
            let name = format!("{} {}", depth + 1, self.call_text(frame));
            self.group(name, rule_number(frame), Node::Rules(id, depth), count)
        };
        stack.iter().enumerate().map(variable).collect()
    }

    /// For each rule of a call: the condition that failed, that it is the one in force, or why it
    /// was not tried.
    pub(super) fn rule_variables(&self, (agent, task): TaskId, depth: usize) -> Vec<Variable> {
        let frame = &self.tasks_of(agent)[task].stack[depth];
        let (machine, firing) = (self.machine, frame.firing.as_ref());
        let until = |word: &str, time: Option<Time>| match time {
            Some(time) if time > machine.schedule.now => {
                format!(
                    " ({word} until {})",
                    machine.brief(Value::float(seconds(time)))
                )
            }
            _ => String::new(),
        };
        let rules = self.procedure_of(agent, frame).rules.iter().enumerate();
        let variable = |(position, rule): (usize, &crate::engine::teleor::ProcedureRule)| {
            let verdict = match (firing, frame.failures.get(position)) {
                (_, Some(condition)) => format!("fails at {}", rule.conditions[*condition]),
                (Some(firing), _) if firing.rule == position => format!(
                    "in force: {}{}{}",
                    rule.text,
                    until("held", firing.held_until),
                    until("this step", firing.step_ends)
                ),
                (Some(firing), _) if position < firing.rule => {
                    format!("not tried, since rule {} is committed", firing.rule + 1)
                }
                _ => "not tried".into(),
            };
            Variable::new(format!("rule {}", position + 1), verdict)
        };
        rules.map(variable).collect()
    }
}

fn rule_number(frame: &StackFrame) -> String {
    match &frame.firing {
        Some(firing) => format!("rule {}", firing.rule + 1),
        None => "no rule in force".into(),
    }
}
