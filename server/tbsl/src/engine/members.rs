//! The members of the top-level lists, for the table of agents and for the run view.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;
use simlens_sim::scene::{Member, MemberList};
use simlens_sim::{AgentColumn, AgentColumnKind, AgentValue};

use super::code::Code;
use super::machine::Machine;
use super::operators::Datum;
use crate::arena::Id;
use crate::check::{Flow, Kinds};
use crate::syntax::Name;
use crate::syntax::ast::{Ast, Variable, VariableKind};

/// The columns that come before the attributes.
const FIXED_COLUMNS: [(&str, AgentColumnKind); 3] = [
    ("list", AgentColumnKind::Text),
    ("name", AgentColumnKind::Text),
    ("id", AgentColumnKind::Integer),
];

/// The attributes that members may have. The checker knows them, so they are the same at each step.
pub struct Schema {
    lists: Vec<(Id<Variable>, IndexSet<Name>)>,
    attributes: IndexMap<Name, Kinds>,
}

/// A member of a list, apart from the heap.
#[derive(Clone)]
pub struct MemberRow {
    /// The position of its list in the [`Schema`].
    list: usize,
    /// The variable of its `Init`.
    variable: Id<Variable>,
    id: u64,
    /// One for each attribute that the schema has for its list.
    values: Vec<Option<Datum>>,
}

impl Schema {
    pub fn of(ast: &Ast, flow: &Flow) -> Self {
        let mut attributes = IndexMap::<Name, Kinds>::new();
        let mut lists = Vec::new();
        for (id, variable) in ast.variables.entries() {
            if !variable.top_level || variable.kind != VariableKind::List {
                continue;
            }
            let mut own = IndexSet::new();
            let members = flow
                .origins(id)
                .iter()
                .flat_map(|list| flow.contents(*list));
            for (name, kinds) in members.flat_map(|origin| flow.attributes(*origin)) {
                own.insert(name);
                let all = attributes.entry(name).or_default();
                *all = *all | kinds;
            }
            lists.push((id, own));
        }
        Self { lists, attributes }
    }

    /// The members as they are now. One that a list holds twice has one row.
    pub fn rows(&self, code: &Code, machine: &Machine) -> Vec<MemberRow> {
        let (heap, mut rows) = (&machine.heap, Vec::new());
        for (position, (variable, attributes)) in self.lists.iter().enumerate() {
            let Some(list) = machine.value(code.registers[variable.index()]).list() else {
                continue;
            };
            let mut seen = FxHashSet::default();
            for id in heap.lists[list]
                .objects
                .iter()
                .filter(|id| seen.insert(**id))
            {
                let object = &heap.objects[*id];
                let value = |name: &Name| Datum::of(object.get(*name)?, heap);
                rows.push(MemberRow {
                    list: position,
                    variable: object.variable,
                    id: object.serial,
                    values: attributes.iter().map(value).collect(),
                });
            }
        }
        rows
    }

    pub fn columns(&self, code: &Code) -> Vec<AgentColumn> {
        let fixed = FIXED_COLUMNS.map(|(name, kind)| AgentColumn {
            name: name.into(),
            kind: Some(kind),
        });
        let attributes = self.attributes.iter().map(|(name, kinds)| {
            let name = code.ast.names.text(*name);
            let is_taken = matches!(name, "run" | "seed" | "step" | "list" | "name" | "id");
            AgentColumn {
                name: [if is_taken { "attribute." } else { "" }, name].concat(),
                kind: match *kinds {
                    Kinds::NUMBER => Some(AgentColumnKind::Real),
                    Kinds::STRING => Some(AgentColumnKind::Text),
                    _ => None,
                },
            }
        });
        fixed.into_iter().chain(attributes).collect()
    }

    pub fn write(&self, ast: &Ast, rows: &[MemberRow], write: &mut dyn FnMut(&[AgentValue<'_>])) {
        let mut cells = Vec::new();
        for row in rows {
            let (list, own) = &self.lists[row.list];
            cells.clear();
            cells.extend([
                AgentValue::Text(ast.variable_name(*list)),
                AgentValue::Text(ast.variable_name(row.variable)),
                AgentValue::Integer(row.id as i64),
            ]);
            cells.extend(self.attributes.keys().map(|name| {
                match own
                    .get_index_of(name)
                    .and_then(|at| row.values[at].as_ref())
                {
                    Some(Datum::Number(number)) => AgentValue::Real(*number),
                    Some(Datum::String(text)) => AgentValue::Text(text),
                    _ => AgentValue::Missing,
                }
            }));
            write(&cells);
        }
    }

    pub fn member_lists(&self, ast: &Ast, rows: &[MemberRow]) -> Vec<MemberList> {
        let empty = |(list, attributes): &(Id<Variable>, IndexSet<Name>)| MemberList {
            name: ast.variable_name(*list).into(),
            attributes: (attributes.iter().map(|name| ast.names.text(*name).into())).collect(),
            members: Vec::new(),
        };
        let mut lists: Vec<_> = self.lists.iter().map(empty).collect();
        for row in rows {
            let values = row
                .values
                .iter()
                .map(|value| value.as_ref().map(Datum::observed));
            lists[row.list].members.push(Member {
                id: row.id,
                name: ast.variable_name(row.variable).into(),
                values: values.map(Option::unwrap_or_default).collect(),
            });
        }
        lists
    }
}
