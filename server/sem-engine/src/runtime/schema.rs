use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Word;
use super::object::HEADER_WORDS;
use crate::ir::{ClassId, EnumId, MemberId, Model, OwnerId, Type};

/// What a run needs to know of its model: how objects are laid out, and the tables that the code
/// refers to by number.
#[derive(Clone, Debug)]
pub(crate) struct Schema {
    pub model: Arc<Model>,
    /// In words from the start of an object. A feature's variable has the same offset in every
    /// class, so that the feature's code serves them all.
    offsets: Vec<u32>,
    pub layouts: Vec<Layout>,
    classes_by_owner: Vec<Vec<ClassId>>,
    first_symbols: Vec<Word>,
    pub literals: Vec<Arc<str>>,
    /// The elements of list literals that hold only constants.
    pub tables: Vec<Arc<[Word]>>,
    pub types: Vec<Type>,
    /// How many of the first lists on the heap each belong to one place in the code.
    pub scratch_lists: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub words: usize,
    pub holds_references: bool,
}

impl Schema {
    pub fn new(model: Arc<Model>) -> Self {
        let offsets = assign_offsets(&model);
        let layout = |members: &[MemberId]| {
            let ends = members
                .iter()
                .map(|member| offsets[member.index()] as usize + 1);
            let mut types = members
                .iter()
                .map(|member| &model.members[member.index()].ty);
            Layout {
                words: ends.max().unwrap_or(HEADER_WORDS),
                holds_references: types.any(Type::is_reference),
            }
        };
        let layouts = model
            .classes
            .iter()
            .map(|class| layout(&class.members))
            .collect();
        let mut classes_by_owner = vec![Vec::new(); model.owners.len()];
        for (id, class) in (0..).map(ClassId).zip(&model.classes) {
            class
                .owners
                .iter()
                .for_each(|owner| classes_by_owner[owner.index()].push(id));
        }
        let mut first_symbols = vec![0];
        for enumeration in &model.enumerations {
            let first = first_symbols[first_symbols.len() - 1];
            first_symbols.push(first + enumeration.symbols.len() as Word);
        }
        Self {
            model,
            offsets,
            layouts,
            classes_by_owner,
            first_symbols,
            literals: Vec::new(),
            tables: Vec::new(),
            types: Vec::new(),
            scratch_lists: 0,
        }
    }

    pub fn offset(&self, member: MemberId) -> u32 {
        self.offsets[member.index()]
    }

    pub fn symbol(&self, enumeration: EnumId, position: usize) -> Word {
        self.first_symbols[enumeration.index()] + position as Word
    }

    pub fn symbol_name(&self, symbol: Word) -> &str {
        let enumeration = self.first_symbols.partition_point(|&first| first <= symbol) - 1;
        let position = symbol - self.first_symbols[enumeration];
        &self.model.enumerations[enumeration].symbols[position as usize]
    }

    pub fn class_name(&self, class: ClassId) -> &str {
        &self.model.classes[class.index()].name
    }

    /// In ascending order.
    pub fn classes_with(&self, owner: OwnerId) -> &[ClassId] {
        &self.classes_by_owner[owner.index()]
    }
}

/// Gives each member the first offset that is free in all classes that have it. Those that many
/// classes have come first, which leaves few holes.
fn assign_offsets(model: &Model) -> Vec<u32> {
    let mut classes_of = vec![Vec::new(); model.members.len()];
    for (class, definition) in model.classes.iter().enumerate() {
        for member in &definition.members {
            classes_of[member.index()].push(class);
        }
    }
    let mut members: Vec<usize> = (0..model.members.len()).collect();
    members.sort_by_key(|&member| std::cmp::Reverse(classes_of[member].len()));

    let first = HEADER_WORDS as u32;
    let mut offsets = vec![first; model.members.len()];
    let mut first_free = vec![first; model.classes.len()];
    let mut taken = FxHashSet::default();
    for member in members {
        let classes = &classes_of[member];
        let mut offset = classes
            .iter()
            .map(|&class| first_free[class])
            .max()
            .unwrap_or(first);
        while classes
            .iter()
            .any(|&class| taken.contains(&(class, offset)))
        {
            offset += 1;
        }
        offsets[member] = offset;
        for &class in classes {
            taken.insert((class, offset));
            while taken.contains(&(class, first_free[class])) {
                first_free[class] += 1;
            }
        }
    }
    offsets
}
