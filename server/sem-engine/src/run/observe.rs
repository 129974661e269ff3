//! The values that tables, plots and inlay hints show.

use rustc_hash::FxHashMap;
use simlens_sim::{Annotation, Column, Value};

use crate::ir::{ClassId, ClassKind, ExprKind, MemberId, Model, Type, Variable};
use crate::runtime::word::double;
use crate::runtime::{Object, State, Word, show};

const LONGEST_HINT: usize = 60;

/// What is observed of a model.
pub(crate) struct Observed {
    pub columns: Vec<Column>,
    /// The first columns, before the counts.
    variables: Vec<Source>,
    counted: Vec<ClassId>,
    /// Whether the model places its objects by cell.
    pub uses_grid: bool,
}

#[derive(Clone, Copy)]
enum Source {
    Global(usize),
    World(MemberId),
}

impl Observed {
    pub fn new(model: &Model) -> Self {
        let is_observed = |source: &Source| {
            use Type::{Boolean, Double, Enumeration, Integer, String};
            let variable = source.variable(model);
            variable.mutable
                && matches!(
                    variable.ty,
                    Integer | Double | Boolean | String | Enumeration(_)
                )
        };
        let variables: Vec<_> = Source::all(model).filter(is_observed).collect();
        let classes = (0..).map(ClassId).zip(&model.classes);
        let counted: Vec<_> = classes
            .filter(|(_, class)| class.kind != ClassKind::World)
            .collect();
        let mut names = column_names(model, &variables);
        names.extend(
            counted
                .iter()
                .map(|(_, class)| format!("count({})", class.name)),
        );
        let mut exprs = model.functions.iter().flat_map(|function| &function.exprs);
        Self {
            columns: names.into_iter().map(Column::new).collect(),
            variables,
            counted: counted.into_iter().map(|(id, _)| id).collect(),
            uses_grid: exprs.any(|expr| match expr.kind {
                ExprKind::Primitive { primitive, .. } => {
                    matches!(primitive.name, "MoveToCell" | "MoveToFreeCell")
                }
                _ => false,
            }),
        }
    }

    pub fn values(&self, state: &State) -> Vec<Value> {
        let variables = self.variables.iter().map(|source| {
            let ty = &source.variable(&state.schema.model).ty;
            source
                .read(state)
                .map_or(Value::Missing, |word| observed_value(state, ty, word))
        });
        let count = |class: &ClassId| Value::integer(state.objects.table(*class).living as i64);
        variables.chain(self.counted.iter().map(count)).collect()
    }

    /// The values of the top-level and world variables, but for constants that are written out.
    pub fn annotations(&self, state: &State) -> Vec<Annotation> {
        let model = &state.schema.model;
        let annotation = |source: Source| {
            let variable = source.variable(model);
            if matches!(variable.ty, Type::Function(_))
                || (!variable.mutable
                    && model.functions[variable.initialiser.index()]
                        .constant()
                        .is_some())
            {
                return None;
            }
            let text = show::brief(state, &variable.ty, source.read(state)?, LONGEST_HINT);
            Some(Annotation {
                site: variable.site,
                text,
            })
        };
        Source::all(model).filter_map(annotation).collect()
    }
}

/// A name that several variables have is numbered from its second use.
fn column_names(model: &Model, variables: &[Source]) -> Vec<String> {
    let mut uses = FxHashMap::from_iter([("step", 1)]);
    let name = |source: &Source| {
        let name = source.variable(model).name.as_str();
        match *uses
            .entry(name)
            .and_modify(|count| *count += 1)
            .or_insert(1)
        {
            1 => name.to_owned(),
            count => format!("{name}#{count}"),
        }
    };
    variables.iter().map(name).collect()
}

fn observed_value(state: &State, ty: &Type, word: Word) -> Value {
    match ty {
        Type::Integer => Value::integer(word as i64),
        Type::Boolean => Value::boolean(word != 0),
        Type::Double => Value::Number {
            value: double(word),
            text: show::brief(state, ty, word, usize::MAX),
        },
        Type::String => Value::Text(state.text(word).into()),
        _ => Value::Text(state.schema.symbol_name(word).into()),
    }
}

/// A class's variables, those of the library features last.
pub(crate) fn shown_members(model: &Model, class: ClassId) -> Vec<(MemberId, &Variable)> {
    let members = model.classes[class.index()].members.iter();
    let mut members: Vec<_> = members
        .map(|&member| (member, &model.members[member.index()]))
        .collect();
    members.sort_by_key(|(_, variable)| is_in_library(model, variable));
    members
}

fn is_in_library(model: &Model, variable: &Variable) -> bool {
    model.library_sources.contains(&variable.site.source)
}

impl Source {
    /// Those that the model itself defines.
    fn all(model: &Model) -> impl Iterator<Item = Self> {
        let members = model
            .world
            .iter()
            .flat_map(|world| &model.classes[world.index()].members);
        let all = (0..model.globals.len())
            .map(Self::Global)
            .chain(members.copied().map(Self::World));
        all.filter(|source| !is_in_library(model, source.variable(model)))
    }

    fn variable(self, model: &Model) -> &Variable {
        match self {
            Self::Global(global) => &model.globals[global],
            Self::World(member) => &model.members[member.index()],
        }
    }

    fn read(self, state: &State) -> Option<Word> {
        match self {
            Self::Global(global) => state.global(global),
            Self::World(_) if state.world == Object::NULL => None,
            Self::World(member) => state.member(state.world, member),
        }
    }
}
