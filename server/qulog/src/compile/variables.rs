//! Tracks where each variable is stored and whether it has a value yet, also through the forms that
//! undo their bindings, such as `not`.

use std::collections::BTreeMap;

use simlens_base::{TextRange, TextSize};

use super::Compiler;
use super::assembler::Label;
use crate::engine::instruction::{Note, Op, Operand, Slot};
use crate::syntax::ast::{Scope, VariableId};

static NO_SCOPE: Scope = Scope {
    variables: Vec::new(),
    occurrences: Vec::new(),
    mentions: Vec::new(),
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Known {
    /// It has not occurred yet, and its slot holds junk.
    Unset,
    Set,
    Ground,
}

pub struct Variables<'a> {
    pub scope: &'a Scope,
    slots: Vec<Option<Slot>>,
    known: Vec<Known>,
    undo: Vec<(VariableId, Known)>,
    /// As in [`crate::check::Findings::assumed`].
    pub assumed: Vec<(TextSize, VariableId)>,
    /// Whether all variables are wanted at the end, as a query's are.
    pub outlive_text: bool,
}

/// One of several ways through a form: where it ends, and what it has made known.
pub struct Path {
    end: Label,
    changes: BTreeMap<VariableId, Known>,
}

impl<'a> Variables<'a> {
    pub fn new(scope: &'a Scope) -> Self {
        let count = scope.variables.len();
        Self {
            scope,
            slots: vec![None; count],
            known: vec![Known::Unset; count],
            undo: Vec::new(),
            assumed: Vec::new(),
            outlive_text: false,
        }
    }

    pub fn none() -> Self {
        Self::new(&NO_SCOPE)
    }

    pub fn known(&self, id: VariableId) -> Known {
        self.known[id]
    }

    pub fn within(&self, range: TextRange) -> impl Iterator<Item = VariableId> + use<'a> {
        self.scope.within(range).iter().map(|(_, id)| *id)
    }

    pub fn are_ground(&self, range: TextRange) -> bool {
        self.within(range).all(|id| self.known[id] == Known::Ground)
    }

    fn learn(&mut self, id: VariableId, known: Known) {
        self.undo
            .push((id, std::mem::replace(&mut self.known[id], known)));
    }

    /// Notes that a pattern has been unified with a ground value.
    pub fn ground(&mut self, range: TextRange) {
        for id in self.within(range) {
            if self.known[id] == Known::Set {
                self.learn(id, Known::Ground);
            }
        }
    }
}

impl Compiler<'_> {
    pub fn slot_of(&mut self, id: VariableId) -> Slot {
        *self.variables.slots[id].get_or_insert_with(|| self.out.slot())
    }

    /// Notes that a variable's slot has just been given its value.
    pub fn define(&mut self, id: VariableId, known: Known) {
        let variable = &self.variables.scope.variables[id];
        if self.points.is_some() && !variable.is_anonymous() {
            let note = Note {
                name: variable.name.clone(),
                slot: Some(self.slot_of(id)),
                previous: self.out.note,
            };
            self.out.add_note(note);
        }
        self.variables.learn(id, known);
    }

    pub fn assign(&mut self, id: VariableId, from: Operand, known: Known) {
        let to = self.slot_of(id);
        self.emit(Op::Move { to, from });
        self.define(id, known);
    }

    /// As [`Self::assign`], from a slot that no other variable has, so that this one can keep it.
    pub fn adopt(&mut self, id: VariableId, slot: Slot, known: Known) {
        if *self.variables.slots[id].get_or_insert(slot) == slot {
            self.define(id, known);
        } else {
            self.assign(id, Operand::Slot(slot), known);
        }
    }

    /// The slot of a variable, which is made now if this is its first occurrence.
    pub fn occurrence(&mut self, id: VariableId) -> Slot {
        let slot = self.slot_of(id);
        if self.variables.known(id) == Known::Unset {
            self.emit(Op::NewVariable(slot));
            self.define(id, Known::Set);
        }
        slot
    }

    /// Compiles a part whose bindings do not last, and gives what it has made known.
    pub fn locally(&mut self, compile: impl FnOnce(&mut Self)) -> BTreeMap<VariableId, Known> {
        let (undo, note) = (self.variables.undo.len(), self.out.note);
        compile(self);
        self.out.note = note;
        let mut changes = BTreeMap::new();
        for (id, earlier) in self.variables.undo.split_off(undo).into_iter().rev() {
            changes
                .entry(id)
                .or_insert(std::mem::replace(&mut self.variables.known[id], earlier));
        }
        changes
    }

    pub fn path(&mut self, compile: impl FnOnce(&mut Self)) -> Path {
        let end = self.out.label();
        let changes = self.locally(compile);
        self.out.jump(end);
        Path { end, changes }
    }

    /// Brings the paths through the form at `range` together. A variable that is used later gets
    /// a slot's worth on every path, even on those where it does not occur.
    pub fn join(&mut self, paths: Vec<Path>, range: TextRange) {
        let variables = &self.variables;
        let is_used_later = |id: &VariableId| {
            let variable = &variables.scope.variables[*id];
            variable.last > range.end() || (variables.outlive_text && !variable.is_anonymous())
        };
        let mut changed: Vec<_> = paths
            .iter()
            .flat_map(|path| path.changes.keys().copied())
            .filter(is_used_later)
            .collect();
        changed.sort_unstable();
        changed.dedup();
        let on_path = |this: &Self, path: &Path, id| {
            path.changes
                .get(&id)
                .copied()
                .unwrap_or(this.variables.known(id))
        };

        let end = self.out.label();
        for path in &paths {
            let missing: Vec<_> = changed
                .iter()
                .filter(|id| on_path(self, path, **id) == Known::Unset)
                .collect();
            if missing.is_empty() {
                self.out.redirect(path.end, end);
                continue;
            }
            self.out.place(path.end);
            for id in missing {
                let slot = self.slot_of(*id);
                self.emit(Op::NewVariable(slot));
            }
            self.out.jump(end);
        }
        self.out.place(end);
        for id in changed {
            let known = paths
                .iter()
                .map(|path| on_path(self, path, id))
                .min()
                .unwrap_or(Known::Set)
                .max(Known::Set);
            if self.variables.known(id) == Known::Unset {
                self.define(id, known)
            } else {
                self.variables.learn(id, known)
            }
        }
    }

    /// Keeps the first solution of `test`, or else goes to `otherwise` with nothing bound. Tests
    /// that bind nothing need no choice for that. Tells whether this one does.
    pub fn first_solution(&mut self, otherwise: Label, test: impl FnOnce(&mut Self)) -> bool {
        let (gap, note, failure) = (self.out.gap(), self.out.note, self.out.label());
        let outer = std::mem::take(&mut self.needs_undoing);
        self.failing_to(failure, test);
        let needs_undoing = std::mem::replace(&mut self.needs_undoing, outer);
        if needs_undoing {
            let mark = self.out.slot();
            self.out.fill(gap, Op::Guard(mark), otherwise, note);
            self.emit(Op::Cut(mark));
        } else {
            self.out.redirect(failure, otherwise);
        }
        needs_undoing
    }

    /// Runs `pass` until it has no more solutions. It is given the mark that ends the loop early.
    pub fn for_each_solution(&mut self, pass: impl FnOnce(&mut Self, Exit)) {
        let exit = Exit {
            mark: self.out.slot(),
            end: self.out.label(),
        };
        let outer = self.needs_undoing;
        self.out.emit(Op::Guard(exit.mark), exit.end);
        self.locally(|this| this.failing_to(Label::FAIL, |this| pass(this, exit)));
        self.emit(Op::Fail);
        self.out.place(exit.end);
        self.needs_undoing = outer;
    }

    pub fn leave(&mut self, exit: Exit) {
        self.leave_to(exit, exit.end);
    }

    pub fn leave_to(&mut self, exit: Exit, target: Label) {
        self.emit(Op::Cut(exit.mark));
        self.out.jump(target);
    }
}

/// The way out of [`Compiler::for_each_solution`].
#[derive(Clone, Copy)]
pub struct Exit {
    mark: Slot,
    end: Label,
}
