//! The table that has a row for each agent and resource.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use rustc_hash::FxHashMap;
use simlens_sim::{AgentColumn, AgentColumnKind as Kind, AgentValue};

use crate::ir::{ClassId, ClassKind, MemberId, Model, Type};
use crate::runtime::word::double;
use crate::runtime::{Object, State};

const FIXED_COLUMNS: [(&str, Kind); 5] = [
    ("class", Kind::Text),
    ("id", Kind::Integer),
    ("x", Kind::Real),
    ("y", Kind::Real),
    ("activity", Kind::Text),
];

/// The names of the columns that a recording puts before these.
const RESERVED_NAMES: [&str; 3] = ["run", "seed", "step"];

pub(super) struct AgentTable {
    pub columns: Vec<AgentColumn>,
    /// By class, its recorded variables with their columns.
    variables: Vec<Vec<(MemberId, usize)>>,
}

fn kind_of(ty: &Type) -> Option<Kind> {
    match ty {
        Type::Integer => Some(Kind::Integer),
        Type::Double => Some(Kind::Real),
        Type::Boolean => Some(Kind::Boolean),
        Type::String | Type::Enumeration(_) => Some(Kind::Text),
        _ => None,
    }
}

impl AgentTable {
    /// Variables of one name share a column, whichever classes have them. A name that is taken,
    /// by a fixed column or by another variable of the same class, is numbered as in `x#2`.
    pub fn new(model: &Model) -> Self {
        let column = |(name, kind): (&str, Kind)| AgentColumn {
            name: name.into(),
            kind: Some(kind),
        };
        let mut columns = Vec::from(FIXED_COLUMNS.map(column));
        let mut positions = FxHashMap::default();
        let mut variables = vec![Vec::new(); model.classes.len()];
        for (class, variables) in model.classes.iter().zip(&mut variables) {
            let taken = RESERVED_NAMES
                .into_iter()
                .chain(FIXED_COLUMNS.map(|fixed| fixed.0));
            let mut uses: FxHashMap<_, _> = taken.map(|name| (name, 1)).collect();
            for &member in class
                .members
                .iter()
                .filter(|_| class.kind != ClassKind::World)
            {
                let variable = &model.members[member.index()];
                let is_own = !model.library_sources.contains(&variable.site.source);
                let Some(kind) = kind_of(&variable.ty).filter(|_| variable.mutable && is_own)
                else {
                    continue;
                };
                let name = match *uses
                    .entry(&variable.name)
                    .and_modify(|count| *count += 1)
                    .or_insert(1)
                {
                    1 => variable.name.clone(),
                    count => format!("{}#{count}", variable.name),
                };
                let position = *positions.entry(name).or_insert_with_key(|name| {
                    columns.push(column((name, kind)));
                    columns.len() - 1
                });
                columns[position].kind.take_if(|known| *known != kind);
                variables.push((member, position));
            }
        }
        Self { columns, variables }
    }

    /// Each class's objects are in the order of their age, so merging them gives the oldest first.
    pub fn rows(&self, state: &State, visit: &mut dyn FnMut(&[AgentValue<'_>])) {
        let classes = (0..).map(ClassId).zip(&state.schema.model.classes);
        let classes = classes.filter(|(_, class)| class.kind != ClassKind::World);
        let mut rosters: Vec<_> = classes.map(|(id, _)| state.objects.living(id)).collect();
        let count = rosters.len();
        let mut next = |roster: usize| {
            let object = rosters[roster].next()?;
            Some(Reverse((state.objects.id(object), object.0, roster)))
        };
        let mut oldest: BinaryHeap<_> = (0..count).filter_map(&mut next).collect();
        let mut row = vec![AgentValue::Missing; self.columns.len()];
        while let Some(mut first) = oldest.peek_mut() {
            let Reverse((_, object, roster)) = *first;
            self.fill(&mut row, state, Object(object));
            visit(&row);
            match next(roster) {
                Some(following) => *first = following,
                None => _ = PeekMut::pop(first),
            }
        }
    }

    fn fill<'a>(&self, row: &mut [AgentValue<'a>], state: &'a State, object: Object) {
        let (model, [x, y]) = (&state.schema.model, state.objects.position(object));
        let class = &model.classes[object.class().index()];
        let activity = match state.objects.activity(object) {
            Some(at) => AgentValue::Text(&model.activity_names[class.activities[at].name.index()]),
            None if class.activities.is_empty() => AgentValue::Missing,
            None => AgentValue::Text("entry"),
        };
        let (fixed, others) = row.split_at_mut(FIXED_COLUMNS.len());
        fixed.copy_from_slice(&[
            AgentValue::Text(&class.name),
            AgentValue::Integer(state.objects.id(object) as i64),
            AgentValue::Real(x),
            AgentValue::Real(y),
            activity,
        ]);
        others.fill(AgentValue::Missing);
        for &(member, position) in &self.variables[object.class().index()] {
            let Some(word) = state.member(object, member) else {
                continue;
            };
            row[position] = match model.members[member.index()].ty {
                Type::Integer => AgentValue::Integer(word as i64),
                Type::Double => AgentValue::Real(double(word)),
                Type::Boolean => AgentValue::Boolean(word != 0),
                Type::String => AgentValue::Text(state.text(word)),
                _ => AgentValue::Text(state.schema.symbol_name(word)),
            };
        }
    }
}
