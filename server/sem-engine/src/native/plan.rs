//! Which routines become machine code, and how deep they can nest.

use simlens_sim::MAX_CALL_DEPTH;

use crate::code::{Callee, Code, Entries, Instruction, Routine, RoutineId};
use crate::graph::{reachable, reversed, without_cycles};

/// In instructions. Past these, compiling would take longer than most runs, and the interpreter
/// takes over: for the entries that can reach such a routine, or for the whole model.
const LARGEST_ROUTINE: usize = 12_000;
const LARGEST_MODEL: usize = 300_000;

pub(super) struct Plan {
    /// With each routine come all that it can call.
    pub routines: Vec<RoutineId>,
    /// Whether an entry that would repay compiling is left out, because it reaches a huge routine.
    pub leaves_some_out: bool,
    /// Whether the routines together are too many to compile.
    pub is_too_large: bool,
    /// By routine.
    may_recur: Vec<bool>,
}

impl Plan {
    pub fn new(code: &Code, entries: &Entries) -> Self {
        let callees = call_graph(code);
        let callers = reversed(&callees);
        let all = || 0..code.routines.len();
        let size = |routine: RoutineId| code.routines[routine].instructions.len();
        let is_too_large = reachable(
            &callers,
            all().filter(|&routine| size(routine) > LARGEST_ROUTINE),
        );

        let mut may_recur = vec![true; callees.len()];
        for routine in without_cycles(&callees)
            .into_iter()
            .chain(without_cycles(&callers))
        {
            may_recur[routine] = false;
        }
        // Code that runs once and straight through is interpreted sooner than it is compiled.
        let repeats =
            |&routine: &RoutineId| may_recur[routine] || !code.routines[routine].loops().is_empty();
        let can_repeat = reachable(&callers, all().filter(repeats));
        let frequent = entries.turns.iter().chain([&entries.action]).flatten();
        let starts = (frequent.copied()).chain(entries.all().filter(|&entry| can_repeat[entry]));
        let (left_out, starts): (Vec<_>, Vec<_>) = starts.partition(|&entry| is_too_large[entry]);
        let is_needed = reachable(&callees, starts);

        let routines: Vec<_> = all().filter(|&routine| is_needed[routine]).collect();
        Self {
            leaves_some_out: !left_out.is_empty(),
            is_too_large: routines.iter().copied().map(size).sum::<usize>() > LARGEST_MODEL,
            routines,
            may_recur,
        }
    }

    /// The most that the frames of nested calls can add up to. `sizes` go with `routines`.
    pub fn deepest(&self, sizes: &[usize]) -> usize {
        let recurring = self
            .routines
            .iter()
            .zip(sizes)
            .filter(|(routine, _)| self.may_recur[**routine]);
        let largest = recurring.map(|(_, &size)| size).max().unwrap_or(0);
        // Each level of depth may hold one more frame, which picks the class of a new object.
        sizes.iter().sum::<usize>() + 2 * (MAX_CALL_DEPTH + 1) * largest
    }
}

/// A node for each routine, and a last one for a call of any closure.
fn call_graph(code: &Code) -> Vec<Vec<usize>> {
    let any_closure = code.routines.len();
    let callees = |routine: &Routine| {
        let callee = |instruction: &Instruction| match instruction {
            Instruction::Call {
                callee: Callee::Routine(callee),
                ..
            } => Some(*callee),
            Instruction::Call {
                callee: Callee::Closure,
                ..
            } => Some(any_closure),
            _ => None,
        };
        routine.instructions.iter().filter_map(callee).collect()
    };
    let closures = (0..any_closure)
        .filter(|&routine| code.routines[routine].is_closure)
        .collect();
    code.routines
        .iter()
        .map(|routine| callees(routine))
        .chain([closures])
        .collect()
}
