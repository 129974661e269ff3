//! How long each register lives, and what follows from that.

use std::ops::Range;

use crate::code::{Kind, Register, Routine};

pub(super) struct Registers {
    writes: Vec<u32>,
    /// For each reference that lives through a collection, its place among the routine's roots.
    roots: Vec<Option<usize>>,
}

impl Registers {
    pub fn new(routine: &Routine) -> Self {
        let mut writes = vec![0; routine.kinds.len()];
        // The instructions that run after a register's first write and before its last use.
        let mut lives = vec![0..0; routine.kinds.len()];
        writes[1..=routine.parameters].fill(1);
        let mut collections_before = vec![0];
        for (position, instruction) in routine.instructions.iter().enumerate() {
            let (written, read) = (instruction.written(), instruction.read());
            read.iter()
                .for_each(|register| lives[register.index()].end = position);
            if writes[written.index()] == 0 {
                lives[written.index()] = position + 1..position + 1;
            }
            writes[written.index()] += 1;
            collections_before
                .push(collections_before[position] + usize::from(instruction.may_collect()));
        }

        let loops = routine.loops();
        // The state keeps the object whose turn it is.
        if let Some(acting) = routine.acting {
            lives[acting.index()] = 0..0;
        }
        let mut next_root = 0..;
        let root = |(life, kind): (&Range<usize>, &Kind)| {
            if *kind != Kind::Reference || life.end == 0 {
                return None;
            }
            // A register that lives into a loop is needed again in its next pass.
            let entered = loops
                .iter()
                .filter(|body| (life.start..=life.end).contains(&body.start));
            let end = entered.map(|body| body.end).fold(life.end, usize::max);
            (collections_before[end] > collections_before[life.start]).then(|| next_root.next())?
        };
        Self {
            writes,
            roots: lives.iter().zip(&routine.kinds).map(root).collect(),
        }
    }

    pub fn is_rewritten(&self, register: Register) -> bool {
        self.writes[register.index()] > 1
    }

    pub fn root(&self, register: Register) -> Option<usize> {
        self.roots[register.index()]
    }

    pub fn root_count(&self) -> usize {
        self.roots.iter().flatten().count()
    }
}
