//! Solves a condition from within a built-in, on a core of its own.
//!
//! Conditions have no effects and need no other thread, so the built-in can simply wait for the
//! answer. That lets the TeleoR evaluator be ordinary Rust that asks one guard after another.

use std::sync::Arc;

use simlens_sim::{Host, Site};

use super::core::{Core, Exit};
use super::instruction::{Code, Loaded, MachineOp, Op, Routine};
use super::machine::{Machine, Outcome, Trap};
use super::scheduler::State;
use super::value::{Overrun, Stored, Value};

/// How many calls and backtracks lie between two looks at the budget.
const FUEL: u32 = 1 << 14;

/// Why a subquery has no result.
pub enum Escape {
    /// An exception, and where it was raised.
    Raised(Stored, Option<Site>),
    Trap(Trap),
}

impl From<Trap> for Escape {
    fn from(trap: Trap) -> Self {
        Self::Trap(trap)
    }
}

impl From<Overrun> for Escape {
    fn from(_: Overrun) -> Self {
        Self::Trap(Trap::Overrun)
    }
}

impl Machine {
    /// Runs a routine that ends with a halt, and lets `read` take its result from the heap.
    pub fn solve<T>(
        &mut self,
        routine: Routine,
        arguments: &[&Stored],
        host: &mut dyn Host,
        read: impl FnOnce(&Self, Value) -> Outcome<T>,
    ) -> Result<T, Escape> {
        self.solve_loaded(None, routine, arguments, host, read)
    }

    /// Runs a routine that was compiled by `Compiler::finish_with_truth`.
    pub fn is_true(
        &mut self,
        routine: Routine,
        arguments: &[&Stored],
        host: &mut dyn Host,
    ) -> Result<bool, Escape> {
        self.solve(routine, arguments, host, |_, result| {
            Ok(result == Value::Nil)
        })
    }

    /// As [`Self::solve`], for a routine that may belong to a query compiled during the run.
    pub fn solve_loaded<T>(
        &mut self,
        loaded: Option<Arc<Loaded>>,
        routine: Routine,
        arguments: &[&Stored],
        host: &mut dyn Host,
        read: impl FnOnce(&Self, Value) -> Outcome<T>,
    ) -> Result<T, Escape> {
        let program = self.agent().program;
        let spare = self.spare_core.take();
        let mut core = spare.unwrap_or_else(|| Box::new(Core::new(self.budget.clone(), program)));
        core.reset(program);
        let arguments: super::execute::Arguments = arguments
            .iter()
            .map(|argument| core.heap.load(argument))
            .collect();
        core.start(routine, &arguments);
        (core.loaded, core.atomic) = (loaded, 1);
        let outer = std::mem::replace(&mut self.core, core);
        let result = self
            .run_to_halt(host)
            .and_then(|()| read(self, self.core.result));
        let result = result.map_err(|trap| self.escape(trap, host));
        self.spare_core = Some(std::mem::replace(&mut self.core, outer));
        result
    }

    fn run_to_halt(&mut self, host: &mut dyn Host) -> Outcome<()> {
        let (image, loaded) = (self.image.clone(), self.core.loaded.clone());
        let code = Code {
            image: &image,
            loaded: loaded.as_deref(),
        };
        let mut fuel = FUEL;
        loop {
            let exit = self.core.run(code, &mut fuel);
            let instruction = code.at(self.core.address);
            match (exit, &instruction.op) {
                (Exit::Instruction, Op::Machine(MachineOp::Halt)) => return Ok(()),
                (Exit::Instruction, _) => self.perform(instruction, host)?,
                (Exit::Upkeep | Exit::TurnOver, _) => {
                    self.upkeep()?;
                    fuel = FUEL;
                }
            }
            if std::mem::take(&mut self.is_stopping) {
                let state = std::mem::replace(&mut self.thread_mut().state, State::Ready);
                self.core.address -= 1;
                return Err(Trap::Fault(format!(
                    "this condition {}, but it must be decided at once",
                    state.describe()
                )));
            }
        }
    }

    /// Deals with a trap while the core that it came from can still give its place.
    fn escape(&mut self, trap: Trap, host: &mut dyn Host) -> Escape {
        let (Trap::Raise(exception) | Trap::Reraise(exception)) = trap else {
            let stop = self.handle(trap, host).err();
            return Escape::Trap(stop.map_or(Trap::Overrun, Trap::Stop));
        };
        let site = self.site_of(self.current);
        self.show_to_debugger(self.uncaught(&self.core.heap, exception, site).into(), host);
        match self.core.heap.save(exception) {
            Ok(saved) => Escape::Raised(saved, site),
            Err(overrun) => overrun.into(),
        }
    }
}
