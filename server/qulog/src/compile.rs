//! From checked items to instructions.

mod action;
mod assembler;
mod call;
mod condition;
mod expression;
mod query;
mod receive;
mod rules;
mod variables;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use simlens_base::{TextRange, site};
use simlens_sim::debug::Point;

pub use query::{Task, Typing, load_query, read_query};

use crate::check::{Code, Definition, DefinitionId, Environment, Sort};
use crate::engine::instruction::{
    Callable, Image, MachineOp, Op, Operand, Routine, RoutineId, Slot, Tail,
};
use crate::engine::natives::{Native, knowledge};
use crate::engine::value::{Atom, Atoms, Value};
use crate::syntax::ast::{ItemKind, Rule, Scope};
use assembler::{Assembler, Label};
use variables::Variables;

/// The text that is being compiled.
#[derive(Clone, Copy)]
struct Origin<'a> {
    text: &'a str,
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
    origin: Origin<'a>,
    variables: Variables<'a>,
    /// Where a test that fails goes.
    on_failure: Label,
    /// Whether the guard so far may have bound a variable or left a choice.
    needs_undoing: bool,
    /// The slot that counts the actions under way, for the debugger.
    depth: Slot,
}

/// The number among a program's sources of a unit. The main file is the last unit, and source 0.
pub fn source_of(environment: &Environment, unit: usize) -> Option<u32> {
    (unit > 0).then(|| (environment.units.len() - 1 - unit) as u32)
}

pub fn compile(environment: Arc<Environment>, tasks: &[Task<'_>], debug: bool) -> Image {
    let mut atoms = Atoms::new();
    let (callables, mut routines) = plan(&environment, &mut atoms);
    let mut compiler = Compiler::new(&environment, &callables, &mut atoms, Assembler::new(0));
    compiler.points = debug.then(Vec::new);
    for (id, definition) in environment.definitions.iter().enumerate() {
        if environment.find(&definition.name) == Some(id) {
            compiler.definition(definition, &mut routines);
        }
    }
    let (setup, globals) = compiler.setup();
    let spawn = compiler.routine(1, |this, arguments| {
        this.machine(MachineOp::Apply {
            callee: arguments[0],
            arguments: None,
            wanted: Sort::Action,
            tail: Tail::No,
        });
        this.machine(MachineOp::Halt);
    });
    let queries = tasks.iter().map(|task| compiler.task(task)).collect();
    let (listing, points) = (compiler.out.finish(), compiler.points.unwrap_or_default());
    Image {
        environment,
        atoms: Arc::new(atoms),
        listing,
        routines,
        callables,
        setup,
        spawn,
        queries,
        points,
        globals,
    }
}

/// Numbers the routines: one for each name and number of arguments.
fn plan(environment: &Environment, atoms: &mut Atoms) -> (FxHashMap<Atom, Callable>, Vec<Routine>) {
    let mut callables = FxHashMap::default();
    let mut count: RoutineId = 0;
    for (id, definition) in environment.definitions.iter().enumerate() {
        let Some(code) = definition
            .code()
            .filter(|_| environment.find(&definition.name) == Some(id))
        else {
            continue;
        };
        let curried = rules_of(environment, code)
            .next()
            .filter(|(_, rule, _)| rule.lists.len() > 1)
            .map(|(_, rule, _)| rule);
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
                sort,
                lists,
                entries,
            },
        );
    }
    (callables, vec![Routine::default(); count])
}

/// Each rule, with its unit and its scope.
fn rules_of<'a>(
    environment: &'a Environment,
    code: &'a Code,
) -> impl Iterator<Item = (usize, &'a Rule, &'a Scope)> {
    code.rules.iter().filter_map(|place| {
        let item = environment.item(*place);
        if let ItemKind::Rule(rule) = &item.kind {
            Some((place.0, rule, &item.scope))
        } else {
            None
        }
    })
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
            origin: Origin {
                text: "",
                source: None,
            },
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

    /// Starts on an item of a unit.
    fn open(&mut self, unit: usize, scope: &'a Scope, name: &str) {
        self.origin = Origin {
            text: &self.environment.units[unit].text,
            source: source_of(self.environment, unit),
        };
        self.variables = Variables::new(scope);
        self.out.note_rule(name);
    }

    /// Gives the instructions that follow this place.
    fn at(&mut self, range: TextRange) {
        self.out.site = self.origin.source.map(|source| site(source, range));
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

    /// The routine that adds the file's facts and then sets its globals, and those globals.
    fn setup(&mut self) -> (Routine, Vec<(Atom, simlens_sim::Site)>) {
        let environment = self.environment;
        let mut globals = Vec::new();
        let routine = self.routine(0, |this, _| {
            let first_free = this.out.next_slot;
            let beliefs = environment
                .definitions
                .iter()
                .filter_map(Definition::code)
                .filter(|code| code.sort.is_belief());
            for (unit, rule, scope) in beliefs.flat_map(|code| rules_of(environment, code)) {
                this.open(unit, scope, &rule.name.text);
                this.at(rule.head);
                let arguments = this.values(&rule.lists[0]);
                let fact = this.compound(&rule.name.text, &arguments);
                let facts = this.list(&[fact], Operand::Constant(Value::Nil));
                this.native(knowledge::remember, "remember", &[facts]);
                this.out.next_slot = first_free;
            }
            for (unit, item) in environment
                .units
                .iter()
                .enumerate()
                .flat_map(|(at, unit)| unit.module.items.iter().map(move |item| (at, item)))
            {
                let ItemKind::Global(global) = &item.kind else {
                    continue;
                };
                this.open(unit, &item.scope, &global.name.text);
                this.at(TextRange::new(item.range.start(), global.value.range.end()));
                globals.extend(
                    this.out
                        .site
                        .map(|site| (this.atoms.intern(&global.name.text), site)),
                );
                let arguments = [this.atom(&global.name.text), this.value(&global.value)];
                this.native(knowledge::set_global, ":=", &arguments);
            }
            this.out.site = None;
            this.machine(MachineOp::Halt);
        });
        (routine, globals)
    }
}
