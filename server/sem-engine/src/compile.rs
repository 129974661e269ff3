//! From the intermediate form to register code: closures, inlining, and each class's turn.

mod analysis;
mod builder;
mod calls;
mod checks;
mod closures;
mod control;
mod expressions;
mod fields;
mod lists;
mod objects;
mod places;
mod points;
mod rates;
mod records;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use simlens_sim::debug::Point;

pub(crate) use builder::{Builder, Use};
pub(crate) use calls::{Argument, PrimitiveCall};

use self::analysis::Analysis;
use crate::code::{Code, Entries, Routine, RoutineId};
use crate::ir::{ClassId, ClassKind, ExprId, ExprKind, Function, FunctionId, LocalId, Model};
use crate::runtime::Schema;
use crate::watch::Watch;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    /// Every call is a call and every list is new. The other styles are tested against this one.
    Plain,
    /// Plain, with points and the names of variables.
    Debug,
    /// With inlining, and with lists reused or left out where no one can tell.
    Optimised,
}

/// What is known about the moments at which a routine runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Setting {
    Any,
    /// Called by the engine to set a run up, so never within itself.
    SetUp,
    /// A part of a turn, so never within itself. All variables are initialised, and its object is
    /// the current one.
    Turn,
}

/// A routine to be made.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Job {
    Function(FunctionId, Setting),
    Closure {
        function: FunctionId,
        lambda: ExprId,
        captures: Vec<LocalId>,
    },
    Turn(ClassId),
    Create(ClassId),
    /// Creates an object of a class that is known only at run time.
    CreateAny,
    Populate,
    /// Runs a scheduled action.
    Action,
}

/// What the routines of one compilation share.
struct Unit<'a> {
    model: &'a Model,
    functions: &'a [&'a Function],
    analysis: &'a Analysis,
    style: Style,
    schema: Schema,
    routines: Vec<Arc<Routine>>,
    ids: FxHashMap<Job, RoutineId>,
    pending: Vec<(Job, RoutineId)>,
    points: Vec<Point>,
    point_numbers: FxHashMap<Point, u32>,
}

/// `populate` says that the model's world is the empty one that the engine made up.
pub(crate) fn compile(model: &Arc<Model>, style: Style, populate: bool) -> (Code, Entries) {
    let functions: Vec<_> = model.functions.iter().collect();
    let analysis = Analysis::new(model, &functions);
    let empty = Code {
        schema: Arc::new(Schema::new(model)),
        routines: Vec::new(),
        points: Vec::new(),
    };
    let mut unit = Unit::new(model, &functions, &analysis, style, &empty);
    let entries = unit.entries(populate);
    if style == Style::Debug {
        // A breakpoint may stand in a function that nothing calls.
        for function in (0..functions.len()).map(FunctionId::new) {
            unit.routine(Job::Function(function, Setting::Any));
        }
    }
    (unit.finish(), entries)
}

/// The code with a watch added, the watch's routine, and whether it can change the state.
pub(crate) fn compile_watch(code: &Code, watch: &Watch) -> (Code, RoutineId, bool) {
    let model = &code.schema.model;
    let functions: Vec<_> = model
        .functions
        .iter()
        .chain(&watch.helpers)
        .chain([&watch.function])
        .collect();
    let function = FunctionId::new(functions.len() - 1);
    let analysis = Analysis::new(model, &functions);
    let mut unit = Unit::new(model, &functions, &analysis, Style::Plain, code);
    let routine = unit.routine(Job::Function(function, Setting::Any));
    (unit.finish(), routine, analysis[function].has_effects())
}

impl<'a> Unit<'a> {
    fn new(
        model: &'a Model,
        functions: &'a [&'a Function],
        analysis: &'a Analysis,
        style: Style,
        earlier: &Code,
    ) -> Self {
        Self {
            model,
            functions,
            analysis,
            style,
            schema: Schema::clone(&earlier.schema),
            routines: earlier.routines.clone(),
            ids: FxHashMap::default(),
            pending: Vec::new(),
            points: Vec::new(),
            point_numbers: FxHashMap::default(),
        }
    }

    fn entries(&mut self, populate: bool) -> Entries {
        let model = self.model;
        let mut entries = Entries {
            measured_early: self.measured_early(),
            ..Entries::default()
        };
        let mut set_up = |function| self.function(function, Setting::SetUp);
        entries.globals.extend(
            model
                .globals
                .iter()
                .map(|global| set_up(global.initialiser)),
        );
        entries
            .queries
            .extend(model.queries.iter().map(|&query| set_up(query)));
        for shape in model.classes.iter().map(|class| &class.shape) {
            let attributes = [shape.color, shape.fill, shape.size, shape.center];
            entries
                .shapes
                .push(attributes.map(|attribute| attribute.map(&mut set_up)));
        }
        let Some(world) = model.world.filter(|_| model.queries.is_empty()) else {
            return entries;
        };
        let members = model.classes[world.index()].members.iter();
        entries
            .world
            .extend(members.map(|member| set_up(model.members[member.index()].initialiser)));
        let observations = model
            .observations
            .iter()
            .map(|observation| observation.function);
        entries
            .observations
            .extend(observations.clone().map(&mut set_up));
        for test in &model.tests {
            let compared = test.compared.iter().map(|(_, operand)| *operand);
            let parts = (test.bounds.into_iter().flatten())
                .chain(compared)
                .chain([test.value]);
            entries
                .test_parts
                .extend(parts.map(|part| (part, set_up(part))));
        }
        entries.observations_may_search = observations
            .clone()
            .any(|function| self.analysis[function].may_change_state());
        entries.populate = populate.then(|| self.routine(Job::Populate));
        let mut exprs = model.functions.iter().flat_map(|function| &function.exprs);
        let schedules = exprs.any(|expr| {
            matches!(expr.kind, ExprKind::Primitive { primitive, .. } if primitive.keeps_function())
        });
        entries.action = schedules.then(|| self.routine(Job::Action));
        for (id, class) in model.classes.iter().enumerate() {
            let id = ClassId::new(id);
            let acts =
                (class.kind == ClassKind::Agent || id == world) && !class.transitions.is_empty();
            entries
                .turns
                .push(acts.then(|| self.routine(Job::Turn(id))));
        }
        entries
    }

    fn measured_early(&self) -> Vec<ClassId> {
        let has_effects = |function: FunctionId| self.analysis[function].has_effects();
        let may_create = (self.model.globals.iter()).any(|global| has_effects(global.initialiser));
        let is_early = |&class: &ClassId| {
            let shape = &self.model.classes[class.index()].shape;
            may_create && !shape.size.into_iter().chain(shape.center).any(has_effects)
        };
        let classes = (0..self.model.classes.len()).map(ClassId::new);
        classes.filter(is_early).collect()
    }

    fn function(&mut self, function: FunctionId, setting: Setting) -> RoutineId {
        let setting = if self.style == Style::Optimised {
            setting
        } else {
            Setting::Any
        };
        self.routine(Job::Function(function, setting))
    }

    /// The routine is made later, so that no chain of calls deepens the compiler's own stack.
    fn routine(&mut self, job: Job) -> RoutineId {
        *self.ids.entry(job).or_insert_with_key(|job| {
            self.pending.push((job.clone(), self.routines.len()));
            self.routines.push(Arc::default());
            self.routines.len() - 1
        })
    }

    /// The copies of a polymorphic function share their points.
    fn point(&mut self, point: Point) -> u32 {
        *self.point_numbers.entry(point).or_insert_with(|| {
            self.points.push(point);
            self.points.len() as u32 - 1
        })
    }

    fn finish(mut self) -> Code {
        while let Some((job, id)) = self.pending.pop() {
            self.routines[id] = Arc::new(self.build(job));
        }
        Code {
            schema: Arc::new(self.schema),
            routines: self.routines,
            points: self.points,
        }
    }

    fn build(&mut self, job: Job) -> Routine {
        let setting = match job {
            Job::Function(_, setting) => setting,
            Job::Turn(_) if self.style == Style::Optimised => Setting::Turn,
            _ => Setting::Any,
        };
        let mut builder = Builder::new(self, setting);
        let result = match job {
            Job::Function(function, _) => builder.function(function),
            Job::Closure {
                function,
                lambda,
                captures,
            } => builder.closure(function, lambda, &captures),
            Job::Turn(class) => builder.turn(class),
            Job::Create(class) => builder.creation(class),
            Job::CreateAny => builder.creation_of_any_class(),
            Job::Populate => builder.population(),
            Job::Action => builder.action(),
        };
        builder.finish(result)
    }
}
