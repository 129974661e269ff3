//! The layout of objects, and the tables of constants, which all runs of a model share.

use std::sync::Arc;

use super::Word;
use crate::ir::{ClassId, EnumId, MemberId, Model, OwnerId, Type};

/// What a run needs to know of its model: how objects are laid out, and the tables that the code
/// refers to by number.
#[derive(Clone, Debug, Default)]
pub(crate) struct Schema {
    pub model: Arc<Model>,
    /// By member.
    columns: Vec<Column>,
    /// By member, where a synchronous variable has the value that it takes when the round ends.
    next_columns: Vec<Option<Column>>,
    pub word_columns: usize,
    pub byte_columns: usize,
    /// By class.
    pub layouts: Vec<Layout>,
    classes_by_owner: Vec<ClassSet>,
    first_symbols: Vec<Word>,
    pub literals: Vec<Arc<str>>,
    /// The elements of list literals that hold only constants.
    pub tables: Vec<Arc<[Word]>>,
    pub types: Vec<Type>,
    /// How many of the first lists on the heap each belong to one place in the code.
    pub scratch_lists: usize,
}

/// Where a variable's values are. A feature's variable has a column for each class. They follow
/// each other as the classes do, so that the feature's code serves them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Column {
    /// The index that the column of class 0 would have.
    pub origin: i32,
    /// Whether its values are bytes, and not words.
    pub is_narrow: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub columns: Vec<Column>,
    /// Those of them that hold references.
    pub references: Vec<Column>,
    /// The present and the next column of each synchronous variable.
    pub synchronous: Vec<[Column; 2]>,
    /// Of one object's variables.
    pub bytes: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct ClassSet {
    pub first: ClassId,
    /// For each class from the first to the last of the set, whether it belongs.
    pub belongs: Vec<bool>,
}

impl Column {
    #[inline]
    pub fn index(self, class: ClassId) -> usize {
        class.0.wrapping_add_signed(self.origin) as usize
    }
}

impl ClassSet {
    /// They must come in ascending order.
    fn insert(&mut self, class: ClassId) {
        if self.belongs.is_empty() {
            self.first = class;
        }
        self.belongs
            .resize(class.index() - self.first.index(), false);
        self.belongs.push(true);
    }

    #[inline]
    pub fn contains(&self, class: ClassId) -> bool {
        self.belongs
            .get(class.0.wrapping_sub(self.first.0) as usize)
            == Some(&true)
    }

    pub fn only(&self) -> Option<ClassId> {
        (self.belongs.len() == 1).then_some(self.first)
    }
}

impl Schema {
    pub fn new(model: &Arc<Model>) -> Self {
        let mut schema = Self {
            model: model.clone(),
            first_symbols: vec![0],
            ..Self::default()
        };
        for (id, enumeration) in (0..).map(EnumId).zip(&model.enumerations) {
            schema
                .first_symbols
                .push(schema.symbol(id, enumeration.symbols.len()));
        }
        schema.classes_by_owner = vec![ClassSet::default(); model.owners.len()];
        let mut classes_by_member = vec![ClassSet::default(); model.members.len()];
        for (id, class) in (0..).map(ClassId).zip(&model.classes) {
            class
                .owners
                .iter()
                .for_each(|owner| schema.classes_by_owner[owner.index()].insert(id));
            class
                .members
                .iter()
                .for_each(|member| classes_by_member[member.index()].insert(id));
        }
        for (member, classes) in model.members.iter().zip(&classes_by_member) {
            let column = schema.add_columns(&member.ty, classes);
            schema.columns.push(column);
        }
        schema.next_columns = vec![None; model.members.len()];
        for member in model.synchronous.iter().map(|member| member.index()) {
            let column = schema.add_columns(&model.members[member].ty, &classes_by_member[member]);
            schema.next_columns[member] = Some(column);
        }
        schema.layouts = model
            .classes
            .iter()
            .map(|class| schema.layout(&class.members))
            .collect();
        schema
    }

    fn add_columns(&mut self, ty: &Type, classes: &ClassSet) -> Column {
        let is_narrow = match ty {
            Type::Enumeration(id) => self.first_symbols[id.index() + 1] <= 256,
            _ => *ty == Type::Boolean,
        };
        let count = if is_narrow {
            &mut self.byte_columns
        } else {
            &mut self.word_columns
        };
        let origin = *count as i32 - classes.first.0 as i32;
        *count += classes.belongs.len();
        Column { origin, is_narrow }
    }

    fn layout(&self, members: &[MemberId]) -> Layout {
        let both = |&member: &MemberId| [Some(self.column(member)), self.next_column(member)];
        let columns: Vec<_> = members.iter().flat_map(both).flatten().collect();
        let references = members
            .iter()
            .filter(|member| self.model.members[member.index()].ty.is_reference());
        Layout {
            references: references.flat_map(both).flatten().collect(),
            synchronous: (members.iter().map(both))
                .filter_map(|[present, next]| Some([present?, next?]))
                .collect(),
            bytes: columns
                .iter()
                .map(|column| {
                    if column.is_narrow {
                        1
                    } else {
                        size_of::<Word>()
                    }
                })
                .sum(),
            columns,
        }
    }

    pub fn column(&self, member: MemberId) -> Column {
        self.columns[member.index()]
    }

    #[inline]
    pub fn next_column(&self, member: MemberId) -> Option<Column> {
        self.next_columns[member.index()]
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

    #[inline]
    pub fn classes_with(&self, owner: OwnerId) -> &ClassSet {
        &self.classes_by_owner[owner.index()]
    }
}
