//! Collects instructions, and settles their labels and frame sizes.

use simlens_sim::Site;

use crate::engine::instruction::{
    Address, FAIL, FIRST_ARGUMENT, Instruction, Listing, Note, Op, Operand, Routine, Slot,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(u32);

impl Label {
    /// Backtracks.
    pub const FAIL: Self = Self(0);
}

#[derive(Clone, Copy)]
enum Place {
    Backtrack,
    /// A position among the routine's steps.
    At(usize),
    Same(Label),
}

pub struct Assembler {
    listing: Listing,
    /// The address of the listing's first instruction.
    origin: Address,
    /// The routine that is open. Until it is closed, a target is a label, and there may be gaps.
    steps: Vec<Option<Instruction>>,
    labels: Vec<Place>,
    pub next_slot: Slot,
    frame: u32,
    pub site: Option<Site>,
    pub note: u32,
}

impl Assembler {
    pub fn new(origin: Address) -> Self {
        let mut assembler = Self {
            listing: Listing::default(),
            origin,
            steps: Vec::new(),
            labels: Vec::new(),
            next_slot: 0,
            frame: 0,
            site: None,
            note: 0,
        };
        assembler.note_rule("");
        if origin == FAIL {
            assembler
                .listing
                .instructions
                .push(assembler.instruction(Op::Fail, Label::FAIL));
        }
        assembler
    }

    pub fn finish(self) -> Listing {
        self.listing
    }

    /// Gives the arguments.
    pub fn open_routine(&mut self, arity: usize) -> Vec<Operand> {
        (self.labels, self.next_slot, self.frame) =
            (vec![Place::Backtrack], FIRST_ARGUMENT, FIRST_ARGUMENT);
        (self.site, self.note) = (None, 0);
        (0..arity).map(|_| Operand::Slot(self.slot())).collect()
    }

    pub fn close_routine(&mut self) -> Routine {
        let start = self.origin + self.listing.instructions.len() as Address;
        let advance = |next: &mut Address, step: &Option<Instruction>| {
            Some(std::mem::replace(
                next,
                *next + Address::from(step.is_some()),
            ))
        };
        let addresses: Vec<_> = self
            .steps
            .iter()
            .chain([&None])
            .scan(start, advance)
            .collect();
        let address_of = |mut label: u32| loop {
            match self.labels[label as usize] {
                Place::Backtrack => return FAIL,
                Place::At(position) => return addresses[position],
                Place::Same(other) => label = other.0,
            }
        };
        let settled = self.steps.drain(..).flatten().map(|step| Instruction {
            target: address_of(step.target),
            frame: self.frame,
            ..step
        });
        self.listing.instructions.extend(settled);
        Routine {
            address: start,
            frame: self.frame,
        }
    }

    pub fn slot(&mut self) -> Slot {
        self.slots(1)
    }

    /// The first of `count` slots in a row.
    pub fn slots(&mut self, count: usize) -> Slot {
        let first = self.next_slot;
        self.next_slot += count as Slot;
        self.frame = self.frame.max(self.next_slot);
        first
    }

    /// A label that backtracks, until it is placed.
    pub fn label(&mut self) -> Label {
        self.labels.push(Place::Backtrack);
        Label(self.labels.len() as u32 - 1)
    }

    pub fn place(&mut self, label: Label) {
        self.labels[label.0 as usize] = Place::At(self.steps.len());
    }

    pub fn here(&mut self) -> Label {
        let label = self.label();
        self.place(label);
        label
    }

    pub fn redirect(&mut self, label: Label, to: Label) {
        self.labels[label.0 as usize] = Place::Same(to);
    }

    fn instruction(&self, op: Op, target: Label) -> Instruction {
        Instruction {
            op,
            target: target.0,
            frame: 0,
            note: self.note,
            site: self.site,
        }
    }

    pub fn emit(&mut self, op: Op, target: Label) {
        self.steps.push(Some(self.instruction(op, target)));
    }

    pub fn jump(&mut self, target: Label) {
        self.emit(Op::Jump, target);
    }

    /// Leaves room for an instruction that may turn out to be needed.
    pub fn gap(&mut self) -> usize {
        self.steps.push(None);
        self.steps.len() - 1
    }

    pub fn fill(&mut self, gap: usize, op: Op, target: Label, note: u32) {
        self.steps[gap] = Some(Instruction {
            note,
            ..self.instruction(op, target)
        });
    }

    pub fn note_rule(&mut self, name: &str) {
        self.add_note(Note {
            name: name.into(),
            slot: None,
            previous: 0,
        });
    }

    pub fn add_note(&mut self, note: Note) {
        self.note = self.listing.notes.len() as u32;
        self.listing.notes.push(note);
    }
}
