//! Turns checked items into the engine's instructions. Each name gets a routine for each number of
//! arguments that it can be called with.

mod action;
mod assembler;
mod call;
mod condition;
mod expression;
mod procedure;
mod query;
mod receive;
mod rules;
mod variables;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use simlens_base::{TextRange, TextSize, site};
use simlens_sim::Site;
use simlens_sim::debug::Point;

pub use query::{Task, load_query, read_query};

use crate::check::{DefinitionId, Environment, Located, Model, Sort};
use crate::engine::instruction::{
    Callable, Image, MachineOp, Op, Operand, Routine, RoutineId, Slot, Tail,
};
use crate::engine::natives::{Native, knowledge};
use crate::engine::teleor::ProcedureKind;
use crate::engine::value::{Atom, Atoms, Value};
use crate::syntax::ast::{Body, ItemKind, Role, Word};
use assembler::{Assembler, Label};
use variables::Variables;

/// The item or query that is being compiled.
#[derive(Clone, Copy)]
struct CompiledText<'a> {
    text: &'a str,
    /// Where it starts in its source.
    start: TextSize,
    /// Its number among the program's sources; `None` for built-ins and remote queries.
    source: Option<u32>,
}

struct Compiler<'a> {
    environment: &'a Environment,
    callables: &'a FxHashMap<Atom, Callable>,
    atoms: &'a mut Atoms,
    out: Assembler,
    /// `None` unless the program is to be debugged.
    points: Option<Vec<Point>>,
    origin: CompiledText<'a>,
    /// The number among the run's sources of each unit.
    sources: Vec<Option<u32>>,
    variables: Variables<'a>,
    /// Where a test that fails goes.
    on_failure: Label,
    /// Whether the guard so far may have bound a variable or left a choice.
    needs_undoing: bool,
    /// The slot that counts the actions under way, for the debugger.
    depth: Slot,
}

/// Holds what the programs of one run share.
pub struct Linker {
    pub atoms: Atoms,
    /// `None` unless the run is to be debugged.
    pub points: Option<Vec<Point>>,
}

/// What a program does once it has its beliefs and globals.
pub enum Entry<'a> {
    Queries(&'a [Task<'a>]),
    /// The action of a further agent.
    Agent(&'a Task<'a>),
}

/// The number among the run's sources of each unit. The main file is the last unit, and comes first.
fn sources_of(model: &Model, first_source: u32) -> Vec<Option<u32>> {
    let count = model.units.len();
    (0..count)
        .map(|unit| (unit > 0).then(|| first_source + (count - 1 - unit) as u32))
        .collect()
}

/// The robots that a program's calls of `start_agent` name outright.
pub fn robots_named(model: &Model, first_source: u32) -> Vec<(Word, Site)> {
    let (sources, mut robots) = (sources_of(model, first_source), Vec::new());
    for Located { item, unit, start } in model.items() {
        for pair in item.scope.mentions.windows(2) {
            if let ([(callee, Role::Call), (robot, Role::Atom)], Some(source)) =
                (pair, sources[unit])
                && &*callee.text == "start_agent"
                && item.text[TextRange::new(callee.range.end(), robot.range.start())].trim() == "("
            {
                robots.push((robot.text.clone(), site(source, robot.range + start)));
            }
        }
    }
    robots
}

impl Linker {
    pub fn new(debug: bool) -> Self {
        Self {
            atoms: Atoms::new(),
            points: debug.then(Vec::new),
        }
    }

    /// `first_source` is the number among the run's sources of the program's main file.
    pub fn compile(&mut self, model: &Model, first_source: u32, entry: Entry<'_>) -> Image {
        let (environment, sources) = (&model.environment, sources_of(model, first_source));
        let (callables, mut routines) = plan(model, &sources, &mut self.atoms);
        let mut compiler =
            Compiler::new(environment, &callables, &mut self.atoms, Assembler::new(0));
        (compiler.points, compiler.sources) = (self.points.take(), sources);
        let (mut procedures, mut procedures_by_name) = (Vec::new(), FxHashMap::default());
        let (mut percepts, mut robot_actions) = (Vec::new(), Vec::new());
        for (id, definition) in environment.definitions.iter().enumerate() {
            let Some(callable) = compiler
                .callable(&definition.name)
                .filter(|callable| callable.definition == id)
            else {
                continue;
            };
            compiler.definition(model, callable, &mut routines);
            let name = compiler.atoms.intern(&definition.name);
            match callable.sort {
                Sort::Percept => percepts.push((name, definition.name.clone())),
                Sort::RobotAction => robot_actions.push((name, definition.name.clone())),
                Sort::Procedure => {
                    let first = procedures.len();
                    procedures.extend(compiler.procedures(model, id, &mut routines));
                    procedures_by_name.insert(name, first..procedures.len());
                }
                _ => {}
            }
        }
        let mut globals = Vec::new();
        let setup = compiler.routine(0, |this, _| {
            globals = this.setup(model);
            if let Entry::Agent(task) = entry {
                this.start_agent(task);
            }
            this.machine(MachineOp::Halt);
        });
        let queries = match entry {
            Entry::Queries(tasks) => tasks.iter().map(|task| compiler.task(task)).collect(),
            Entry::Agent(_) => Vec::new(),
        };
        let spawn = compiler.routine(1, |this, arguments| {
            this.machine(MachineOp::Apply {
                callee: arguments[0],
                arguments: None,
                wanted: Sort::Action,
                tail: Tail::No,
            });
            this.machine(MachineOp::Halt);
        });
        let overlapping = compiler.overlap_test();
        let listing = compiler.out.finish();
        self.points = compiler.points;
        Image {
            environment: Arc::clone(environment),
            listing,
            routines,
            callables,
            setup,
            spawn,
            queries,
            globals,
            has_atomic: procedures
                .iter()
                .any(|procedure| matches!(procedure.kind, ProcedureKind::Atomic(_))),
            procedures,
            procedures_by_name,
            overlapping,
            percepts,
            robot_actions,
        }
    }
}

/// Numbers the routines: one for each name and number of arguments.
fn plan(
    model: &Model,
    sources: &[Option<u32>],
    atoms: &mut Atoms,
) -> (FxHashMap<Atom, Callable>, Vec<Routine>) {
    let environment = &model.environment;
    let mut callables = FxHashMap::default();
    let mut count: RoutineId = 0;
    for (id, definition) in environment.definitions.iter().enumerate() {
        let Some(code) = definition
            .code()
            .filter(|_| environment.find(&definition.name) == Some(id))
        else {
            continue;
        };
        let first = model.rules_of(id).next().map(|(_, rule)| rule);
        let curried = first.filter(|rule| rule.lists.len() > 1);
        let mut arities: Vec<_> = match curried {
            Some(rule) => vec![rule.arguments().count()],
            None => code
                .signatures
                .iter()
                .flat_map(|signature| signature.required()..=signature.parameters.len())
                .collect(),
        };
        arities.sort_unstable();
        arities.dedup();
        let lists = curried.map_or(1, |rule| rule.lists.len());
        let sort = curried
            .and_then(|_| environment.classify(&definition.name, lists))
            .unwrap_or(code.sort);
        let entries: Vec<_> = arities.into_iter().zip(count..).collect();
        count += entries.len();
        callables.insert(
            atoms.intern(&definition.name),
            Callable {
                definition: id as DefinitionId,
                site: sources[definition.unit].map(|source| {
                    site(source, code.written[0].range + model.home(definition).start)
                }),
                has_rules: first.is_some_and(|rule| {
                    !code.sort.is_belief() && !matches!(rule.body, Body::Procedure(_))
                }),
                sort,
                lists,
                entries,
            },
        );
    }
    (callables, vec![Routine::default(); count])
}

impl<'a> Compiler<'a> {
    fn new(
        environment: &'a Environment,
        callables: &'a FxHashMap<Atom, Callable>,
        atoms: &'a mut Atoms,
        out: Assembler,
    ) -> Self {
        Self {
            environment,
            callables,
            atoms,
            out,
            points: None,
            origin: CompiledText {
                text: "",
                start: TextSize::default(),
                source: None,
            },
            sources: Vec::new(),
            variables: Variables::none(),
            on_failure: Label::FAIL,
            needs_undoing: false,
            depth: 0,
        }
    }

    fn callable(&self, name: &str) -> Option<&'a Callable> {
        self.callables.get(&self.atoms.find(name)?)
    }

    fn atom(&mut self, name: &str) -> Operand {
        Operand::Constant(Value::Atom(self.atoms.intern(name)))
    }

    /// Starts on an item.
    fn open(&mut self, located: Located<'a>, name: &str) {
        self.origin = CompiledText {
            text: &located.item.text,
            start: located.start,
            source: self.sources[located.unit],
        };
        self.variables = Variables::new(&located.item.scope);
        self.out.note_rule(name);
    }

    fn site(&self, range: TextRange) -> Option<Site> {
        self.origin
            .source
            .map(|source| site(source, range + self.origin.start))
    }

    /// Gives the instructions that follow this place.
    fn at(&mut self, range: TextRange) {
        self.out.site = self.site(range);
    }

    fn routine(&mut self, arity: usize, body: impl FnOnce(&mut Self, &[Operand])) -> Routine {
        let arguments = self.out.open_routine(arity);
        self.on_failure = Label::FAIL;
        body(self, &arguments);
        self.out.close_routine()
    }

    /// Emits an instruction that may fail, or that cannot.
    fn emit(&mut self, op: Op) {
        self.out.emit(op, self.on_failure);
    }

    fn machine(&mut self, op: MachineOp) {
        self.emit(Op::Machine(op));
    }

    /// `name` is for messages.
    fn native(&mut self, function: Native, name: &str, arguments: &[Operand]) -> Operand {
        let to = self.out.slot();
        self.machine(MachineOp::Native {
            function,
            name: name.into(),
            to,
            arguments: arguments.into(),
        });
        Operand::Slot(to)
    }

    /// Compiles with another place to go on failure.
    fn failing_to<T>(&mut self, label: Label, compile: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.on_failure, label);
        let result = compile(self);
        self.on_failure = outer;
        result
    }

    /// Adds the program's facts and then sets its globals. Gives those globals.
    fn setup(&mut self, model: &'a Model) -> Vec<(Atom, Site)> {
        let first_free = self.out.next_slot;
        let definitions = self.environment.definitions.iter().enumerate();
        let beliefs = definitions
            .filter(|(_, definition)| definition.code().is_some_and(|code| code.sort.is_belief()));
        for (located, rule) in beliefs.flat_map(|(id, _)| model.rules_of(id)) {
            self.open(located, &rule.name.text);
            self.at(rule.head);
            let arguments = self.values(&rule.lists[0]);
            let fact = self.compound(&rule.name.text, &arguments);
            let facts = self.list(&[fact], Operand::Constant(Value::Nil));
            self.native(knowledge::remember, "remember", &[facts]);
            self.out.next_slot = first_free;
        }
        let mut globals = Vec::new();
        for located in model.items() {
            let ItemKind::Global(global) = &located.item.kind else {
                continue;
            };
            self.open(located, &global.name.text);
            self.at(TextRange::up_to(global.value.range.end()));
            globals.extend(
                self.out
                    .site
                    .map(|site| (self.atoms.intern(&global.name.text), site)),
            );
            let arguments = [self.atom(&global.name.text), self.value(&global.value)];
            self.native(knowledge::set_global, ":=", &arguments);
        }
        self.out.site = None;
        self.native(knowledge::keep_as_initial, "$setup", &[]);
        globals
    }
}
