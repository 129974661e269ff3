//! Drops the checks of objects that cannot fail: those that have just been made, and those of
//! objects that a query has just found.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Builder;
use crate::code::{Instruction, Operation, Register, Routine};
use crate::ir::{ClassId, OwnerId};
use crate::runtime::Schema;

/// What the builder knows and the instructions do not show.
#[derive(Default)]
pub(super) struct Notes {
    /// The registers that alone lead to their lists when those are made.
    pub own_lists: FxHashSet<Register>,
    /// The positions of the helpers that remove no object and change no list but their result.
    harmless: FxHashSet<usize>,
    found: FxHashMap<Register, Found>,
}

/// A list of living objects of one class.
#[derive(Clone, Copy)]
struct Found {
    class: ClassId,
    /// The position of the instruction that fills it.
    position: usize,
}

/// What holds along the instructions of a routine.
struct Survey {
    /// For a register that is written once, the first of those that it is a copy of.
    originals: Vec<Option<Register>>,
    /// By position, how many instructions before it may remove an object or change a found list.
    disturbances: Vec<usize>,
    loops: Vec<Range<usize>>,
}

impl Builder<'_, '_> {
    /// Records that the next instruction removes no object, and changes no list but its result.
    pub fn note_harmless(&mut self) {
        self.notes.harmless.insert(self.routine.instructions.len());
    }

    /// Records that the latest instruction has filled a list with living objects of one class.
    pub(super) fn note_found(&mut self, list: Register, class: Register) {
        self.routine.finds_objects = true;
        if let Some(class) = self.known(class) {
            let (class, position) = (ClassId(class as u32), self.routine.instructions.len() - 1);
            self.notes.found.insert(list, Found { class, position });
        }
    }
}

impl Notes {
    pub fn drop_needless_checks(&self, routine: &mut Routine, schema: &Schema) {
        let survey = self.survey(routine);
        let mut is_kept = vec![true; routine.instructions.len()];
        let mut elements: FxHashMap<Register, Found> = FxHashMap::default();
        // With the owner that they were checked for, since the latest label or disturbance.
        let mut checked: FxHashSet<(Register, Option<OwnerId>)> = FxHashSet::default();
        let labels: FxHashSet<_> = routine.labels.iter().copied().collect();
        for (position, instruction) in routine.instructions.iter().enumerate() {
            if labels.contains(&position) || !survey.is_calm(position.saturating_sub(1)..position) {
                checked = FxHashSet::default();
            }
            let Instruction::Apply {
                to,
                operation,
                operands: [subject, ..],
            } = *instruction
            else {
                continue;
            };
            let Some(subject) = survey.originals[subject.index()] else {
                continue;
            };
            let still_holds = |found: &&Found| survey.is_calm_since(found.position, position);
            let owner = match operation {
                Operation::Element | Operation::PresentElement => {
                    if let Some(&found) = self.found.get(&subject).filter(still_holds)
                        && survey.originals[to.index()].is_some()
                    {
                        elements.insert(to, found);
                    }
                    continue;
                }
                Operation::CheckUsable => None,
                Operation::CheckOwner(owner) => Some(owner),
                _ => continue,
            };
            let fits = |found: &Found| {
                owner.is_none_or(|owner| schema.classes_with(owner).contains(found.class))
            };
            let is_found = elements.get(&subject).filter(still_holds).is_some_and(fits);
            is_kept[position] = checked.insert((subject, owner)) && !is_found;
            checked.insert((subject, None));
        }
        for (register, original) in (0..).map(Register).zip(&survey.originals) {
            if let Some(found) = original.and_then(|original| elements.get(&original)) {
                routine.classes.entry(register).or_insert(found.class);
            }
        }
        routine.retain(&is_kept);
    }

    fn survey(&self, routine: &Routine) -> Survey {
        let mut writes = vec![0; routine.kinds.len()];
        writes[1..=routine.parameters].fill(1);
        for instruction in &routine.instructions {
            writes[instruction.written().index()] += 1;
        }
        let once = |(register, &count)| (register > 0 && count == 1).then_some(Register(register));
        let mut originals: Vec<_> = (0..).zip(&writes).map(once).collect();
        let mut disturbances = vec![0];
        for (position, instruction) in routine.instructions.iter().enumerate() {
            if let Instruction::Copy { to, from } = instruction
                && let (Some(_), Some(original)) = (originals[to.index()], originals[from.index()])
            {
                originals[to.index()] = Some(original);
            }
            let disturbs = self.disturbs(position, instruction);
            disturbances.push(disturbances[position] + usize::from(disturbs));
        }
        Survey {
            originals,
            disturbances,
            loops: routine.loops(),
        }
    }

    fn disturbs(&self, position: usize, instruction: &Instruction) -> bool {
        match instruction {
            Instruction::Apply {
                operation,
                operands: [list, ..],
                ..
            } => match operation {
                Operation::Helper(_) => !self.harmless.contains(&position),
                Operation::Push | Operation::Clear | Operation::SetElement => {
                    !self.own_lists.contains(list) || self.found.contains_key(list)
                }
                _ => false,
            },
            Instruction::Call { .. } => true,
            _ => false,
        }
    }
}

impl Survey {
    fn is_calm(&self, positions: Range<usize>) -> bool {
        self.disturbances[positions.start] == self.disturbances[positions.end]
    }

    /// Whether no object is removed and no found list changes on any way from `start` to
    /// `position`, which `start` always precedes.
    fn is_calm_since(&self, start: usize, position: usize) -> bool {
        let entered =
            (self.loops.iter()).filter(|body| (start + 1..=position).contains(&body.start));
        self.is_calm(start..entered.map(|body| body.end).fold(position, usize::max))
    }
}
