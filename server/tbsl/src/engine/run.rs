//! A machine with its code, as the rest of simlens sees it.

use std::sync::Arc;

use simlens_base::{TextRange, site};
use simlens_sim::debug::Inspect;
use simlens_sim::scene::MemberList;
use simlens_sim::{
    AgentColumn, AgentValue, Annotation, Column, Fault, Host, Override, Progress, RunSettings,
    SettingError, Simulation, Stop, Value,
};

use super::code::Code;
use super::inspect::{Inspector, summary};
use super::machine::{Machine, Trouble};
use super::operators::Datum;
use super::perform::Next;
use super::settings;
use super::value::Packed;
use crate::syntax::ast::{Pair, StatementKind};

#[derive(Clone)]
pub struct Run {
    code: Arc<Code>,
    machine: Machine,
}

impl Run {
    pub fn new(code: Arc<Code>, settings: &RunSettings) -> Result<Self, Stop> {
        Ok(Self {
            machine: Machine::new(&code, settings)?,
            code,
        })
    }

    #[cold]
    fn stop(&mut self, trouble: Trouble, host: &mut dyn Host) -> Stop {
        let message = match trouble {
            Trouble::Stop(stop) => return stop,
            Trouble::Error(message) => message,
        };
        let range = self.code.ranges[self.machine.frame.address];
        let fault = Fault::new(site(0, range), message).with_note(self.moment());
        if self.machine.probe.is_some() {
            host.at_fault(&fault, &mut Inspector::new(&self.code, &self.machine));
        }
        fault.into()
    }

    /// As in ``in turn 3, in `Pay(shop, bank)` ``.
    fn moment(&self) -> String {
        let clock = &self.machine.clock;
        let turn = match (clock.in_step, clock.steps) {
            (true, steps) => format!("in turn {}", steps + 1),
            (false, 0) => "before the first turn".into(),
            (false, steps) => format!("after turn {steps}"),
        };
        match Inspector::new(&self.code, &self.machine).call_text(self.machine.frame) {
            Some(call) => format!("{turn}, in `{call}`"),
            None => turn,
        }
    }

    fn annotation(&self, range: TextRange, value: Packed) -> Option<Annotation> {
        let text = summary(
            &self.code.ast,
            &self.machine.heap,
            &Datum::of(value, &self.machine.heap)?,
        );
        Some(Annotation {
            site: site(0, range),
            text: format!("= {text}"),
        })
    }
}

impl Simulation for Run {
    fn advance(&mut self, host: &mut dyn Host) -> Result<Progress, Stop> {
        let (code, machine) = (&*self.code, &mut self.machine);
        machine.budget.poll()?;
        loop {
            machine.run_simple_ops(code);
            match machine.perform(code, host) {
                Ok(Next::Following) => machine.frame.address += 1,
                Ok(Next::Jump(address)) => machine.frame.address = address,
                Ok(Next::Rest(rest, address)) => {
                    machine.frame.address = address;
                    return Ok(rest.into());
                }
                Err(trouble) => return Err(self.stop(trouble, host)),
            }
        }
    }

    fn steps(&self) -> u64 {
        self.machine.clock.steps
    }

    fn columns(&self) -> &[Column] {
        &self.machine.columns
    }

    fn values(&self) -> Vec<Value> {
        self.machine.row()
    }

    fn agent_columns(&self) -> Vec<AgentColumn> {
        self.code.members.columns(&self.code)
    }

    fn agents(&self, row: &mut dyn FnMut(&[AgentValue<'_>])) {
        let code = &*self.code;
        code.members
            .write(&code.ast, &self.machine.members(code), row);
    }

    fn member_lists(&self) -> Vec<MemberList> {
        let code = &*self.code;
        code.members
            .member_lists(&code.ast, &self.machine.members(code))
    }

    fn set(&mut self, change: &Override) -> Result<(), SettingError> {
        settings::change(&self.code, &mut self.machine, change)
    }

    fn annotations(&self) -> Vec<Annotation> {
        let (code, machine) = (&self.code, &self.machine);
        let mut annotations = Vec::new();
        for statement in code
            .ast
            .top_level
            .iter()
            .map(|id| &code.ast.statements[*id])
        {
            match &statement.kind {
                StatementKind::List(variable) => {
                    let list = machine.value(code.registers[variable.index()]);
                    annotations
                        .extend(self.annotation(code.ast.variables[*variable].word.range, list));
                }
                StatementKind::Init { variable, pairs } => {
                    let Some(object) = machine.value(code.registers[variable.index()]).object()
                    else {
                        continue;
                    };
                    let object = &machine.heap.objects[object];
                    let annotate =
                        |pair: &Pair| self.annotation(pair.range, object.get(pair.attribute.name)?);
                    annotations.extend(pairs.iter().filter_map(annotate));
                }
                _ => {}
            }
        }
        annotations
    }

    fn inspect(&mut self) -> Option<Box<dyn Inspect + '_>> {
        Some(Box::new(Inspector::new(&self.code, &self.machine)))
    }

    fn snapshot(&self) -> Box<dyn Simulation> {
        Box::new(self.clone())
    }

    fn footprint(&self) -> usize {
        let machine = &self.machine;
        let columns = machine
            .columns
            .iter()
            .map(|column| size_of::<Column>() + column.name.len());
        size_of::<Self>()
            + machine.held
            + size_of_val(&machine.stack[..])
            + size_of_val(&machine.callers[..])
            + columns.sum::<usize>()
    }
}
