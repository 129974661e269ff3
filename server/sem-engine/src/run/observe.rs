//! The values that tables, plots and inlay hints show.

use rustc_hash::FxHashMap;
use simlens_sim::{Annotation, Column, Value};

use crate::ir::{ClassId, ClassKind, ExprKind, MemberId, Model, Observation, Type, Variable};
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

/// A variable that exists once in a run.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Source {
    Global(usize),
    World(MemberId),
}

impl Observed {
    pub fn new(model: &Model) -> Self {
        let is_observed = |source: &Source| {
            let variable = source.variable(model);
            variable.mutable && variable.ty.is_scalar()
        };
        let variables: Vec<_> = Source::all(model).filter(is_observed).collect();
        let classes = (0..).map(ClassId).zip(&model.classes);
        let counted: Vec<_> = classes
            .filter(|(_, class)| class.kind != ClassKind::World)
            .collect();
        let observations = model
            .observations
            .iter()
            .filter(|one| type_of(model, one).is_scalar());
        let names = (variables
            .iter()
            .map(|source| source.variable(model).name.clone()))
        .chain(
            counted
                .iter()
                .map(|(_, class)| format!("count({})", class.name)),
        )
        .chain(observations.map(|observation| observation.name.clone()));
        let mut exprs = model.functions.iter().flat_map(|function| &function.exprs);
        Self {
            columns: distinct_columns(names),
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

    /// The values of the columns up to those of the observations.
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

/// A name that several columns have is numbered from its second use.
fn distinct_columns(names: impl Iterator<Item = String>) -> Vec<Column> {
    let mut uses = FxHashMap::from_iter([("step".to_owned(), 1)]);
    let column = |name: String| {
        let count = uses.entry(name.clone()).or_insert(0);
        *count += 1;
        Column::new(if *count == 1 {
            name
        } else {
            format!("{name}#{count}")
        })
    };
    names.map(column).collect()
}

pub(super) fn type_of<'a>(model: &'a Model, observation: &Observation) -> &'a Type {
    let function = &model.functions[observation.function.index()];
    &function[function.body].ty
}

pub(super) fn observed_value(state: &State, ty: &Type, word: Word) -> Value {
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
    pub fn all(model: &Model) -> impl Iterator<Item = Self> {
        Self::with_library(model).filter(|source| !is_in_library(model, source.variable(model)))
    }

    pub fn with_library(model: &Model) -> impl Iterator<Item = Self> {
        let members = model
            .world
            .iter()
            .flat_map(|world| &model.classes[world.index()].members);
        (0..model.globals.len())
            .map(Self::Global)
            .chain(members.copied().map(Self::World))
    }

    pub fn variable(self, model: &Model) -> &Variable {
        match self {
            Self::Global(global) => &model.globals[global],
            Self::World(member) => &model.members[member.index()],
        }
    }

    /// Takes effect at once, also for a synchronous variable.
    pub fn write(self, state: &mut State, value: Word) {
        match self {
            Self::Global(global) => state.globals[global] = value,
            Self::World(member) => {
                let next = state.schema.next_column(member);
                for column in next.into_iter().chain([state.schema.column(member)]) {
                    state.objects.set(state.world, column, value);
                }
            }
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
