//! Compiles queries: those that a run answers, and those that come as text while it runs.

use std::sync::Arc;

use simlens_base::{Diagnostic, TextSize};

use super::assembler::Assembler;
use super::expression::NIL;
use super::variables::{Exit, Known, Variables};
use super::{CompiledText, Compiler};
use crate::check::{Environment, Session};
use crate::codes::TYPE_MISMATCH;
use crate::engine::instruction::{
    FIRST_ARGUMENT, Image, Loaded, LoadedQuery, MachineOp, Op, Operand, Routine, Slot, Typing,
};
use crate::engine::natives::{collections, output};
use crate::engine::value::{Atoms, Value};
use crate::engine::{Comparison, Operator};
use crate::syntax::ast::{Query, QueryBody, Selection, VariableId};
use crate::syntax::parse_query;

/// A remote query has at most so many answers, unless it says how many it wants.
const DEFAULT_ANSWERS: i64 = 20;

const ZERO: Operand = Operand::Constant(Value::Integer(0));

/// What a run is to do.
pub enum Task<'a> {
    /// Runs `main()`, and prints nothing but what that writes.
    Main,
    Query {
        query: &'a Query,
        text: &'a str,
        source: u32,
    },
}

/// Parses and checks a query in which the variables named in `given` have values.
pub fn read_query(
    environment: &Environment,
    text: &str,
    given: &[Arc<str>],
    typing: Typing,
) -> Result<Query, Vec<Diagnostic>> {
    let classify = |name: &str, lists| environment.query_kind(name, lists);
    let query = parse_query(text, Some(&classify)).map_err(|error| vec![*error])?;
    let given: Vec<_> = given
        .iter()
        .filter_map(|name| variable_named(&query, name))
        .collect();
    let mut errors = Session::new(environment, text)
        .query(&query, &given)
        .diagnostics;
    errors.retain(Diagnostic::is_error);
    if typing == Typing::Trusted {
        errors.retain(|error| error.code.name != TYPE_MISMATCH.name);
    }
    if errors.is_empty() {
        Ok(query)
    } else {
        Err(errors)
    }
}

fn variable_named(query: &Query, name: &str) -> Option<VariableId> {
    query
        .scope
        .variables
        .iter()
        .position(|variable| *variable.name == *name && !variable.quantified)
}

/// Compiles a query that has no effects, to run beside the code of `image`.
pub fn load_query(
    image: &Image,
    atoms: &mut Atoms,
    text: &str,
    given: &[Arc<str>],
    typing: Typing,
) -> Result<LoadedQuery, String> {
    let query = read_query(&image.environment, text, given, typing)
        .map_err(|mut errors| errors.swap_remove(0).message)?;
    if matches!(query.body, QueryBody::Action(_)) {
        return Err("an action would change the run; ask a condition or an expression".into());
    }
    let out = Assembler::new(image.listing.instructions.len() as u32);
    let mut compiler = Compiler::new(&image.environment, &image.callables, atoms, out);
    let routine = compiler.routine(given.len(), |this, _| {
        this.open_query(&query, text, None);
        // Of two variables with one name, the later hides the earlier.
        for (name, slot) in given
            .iter()
            .zip(FIRST_ARGUMENT..FIRST_ARGUMENT + given.len() as u32)
            .rev()
        {
            if let Some(id) =
                variable_named(&query, name).filter(|id| this.variables.known(*id) == Known::Unset)
            {
                this.adopt(id, slot, Known::Set);
            }
        }
        let result = match &query.body {
            QueryBody::Solutions(selection) => this.gather(selection),
            QueryBody::Value(value) => this.value(value),
            QueryBody::Action(_) => NIL,
        };
        this.emit(Op::Return(result));
    });
    let entry = compiler.routine(given.len(), |this, arguments| {
        this.machine(MachineOp::CallLoaded(arguments.into()));
        this.machine(MachineOp::Halt);
    });
    let loaded = Arc::new(Loaded {
        listing: compiler.out.finish(),
        routine,
    });
    Ok(LoadedQuery {
        loaded,
        entry,
        has_solutions: matches!(query.body, QueryBody::Solutions(_)),
    })
}

impl<'a> Compiler<'a> {
    fn open_query(&mut self, query: &'a Query, text: &'a str, source: Option<u32>) {
        self.origin = CompiledText {
            text,
            start: TextSize::default(),
            source,
        };
        self.variables = Variables::new(&query.scope);
        self.variables.outlive_text = true;
        self.out.note_rule("query");
    }

    pub fn task(&mut self, task: &Task<'a>) -> Routine {
        self.routine(0, |this, _| {
            if let Some(query) = this.open_task(task) {
                this.answer(query);
            }
            this.machine(MachineOp::Halt);
        })
    }

    /// Runs the action of a further agent, which prints no answer.
    pub fn start_agent(&mut self, task: &Task<'a>) {
        if let Some(QueryBody::Action(action)) = self.open_task(task).map(|query| &query.body) {
            self.action(action, false);
        }
    }

    /// Calls `main()`, or starts on a query and gives it.
    fn open_task(&mut self, task: &Task<'a>) -> Option<&'a Query> {
        let &Task::Query {
            query,
            text,
            source,
        } = task
        else {
            self.origin.source = None;
            self.invoke("main", &[], false);
            return None;
        };
        self.open_query(query, text, Some(source));
        self.variables.assumed = Session::new(self.environment, text)
            .query(query, &[])
            .assumed;
        self.enter();
        Some(query)
    }

    fn answer(&mut self, query: &Query) {
        match &query.body {
            QueryBody::Solutions(selection) => {
                self.point(query.range);
                self.list_solutions(selection);
            }
            QueryBody::Action(action) => {
                self.action(action, false);
                let shown = self.out.label();
                self.failing_to(shown, |this| this.show(ZERO, None));
                self.out.place(shown);
                self.line("success");
            }
            QueryBody::Value(value) => {
                self.point(query.range);
                let arguments = [
                    vec![self.value(value)],
                    self.named_values(&self.named_variables()),
                ]
                .concat();
                self.native(output::answer_value, "$answer", &arguments);
            }
        }
    }

    fn line(&mut self, text: &str) {
        let text = self.string(text);
        self.native(output::answer_line, "$answer", &[text]);
    }

    /// The variables that have names and slots, and are not local, in the order of the text.
    fn named_variables(&self) -> Vec<VariableId> {
        let variables = &self.variables.scope.variables;
        let is_named = |id: &VariableId| {
            !variables[*id].quantified
                && !variables[*id].is_anonymous()
                && self.variables.known(*id) != Known::Unset
        };
        let mut named: Vec<_> = (0..variables.len()).filter(is_named).collect();
        named.sort_by_key(|id| variables[*id].first.start());
        named
    }

    fn chosen(&mut self, selection: Option<&Selection>) -> Option<Vec<VariableId>> {
        let shown = selection?.shown.as_ref()?;
        shown.iter().for_each(|(_, id)| _ = self.occurrence(*id));
        Some(shown.iter().map(|(_, id)| *id).collect())
    }

    fn named_values(&mut self, variables: &[VariableId]) -> Vec<Operand> {
        let scope = self.variables.scope;
        variables
            .iter()
            .flat_map(|id| {
                [
                    self.atom(&scope.variables[*id].name),
                    Operand::Slot(self.slot_of(*id)),
                ]
            })
            .collect()
    }

    fn shown(&mut self, selection: Option<&Selection>) -> Vec<VariableId> {
        let variables = &self.variables.scope.variables;
        let mut plain = self.named_variables();
        plain.retain(|id| !variables[*id].name.starts_with('_'));
        self.chosen(selection).unwrap_or(plain)
    }

    /// Fails if there is nothing to show.
    fn show(&mut self, earlier: Operand, selection: Option<&Selection>) {
        let (shown, named) = (self.shown(selection), self.named_variables());
        let counts = vec![earlier, Operand::Constant(Value::count(shown.len()))];
        let arguments = [counts, self.named_values(&shown), self.named_values(&named)].concat();
        self.native(output::answer_solution, "$answer", &arguments);
    }

    /// Runs `each` for the first `limit` solutions, and gives the slot that counts them.
    fn solutions(
        &mut self,
        selection: &Selection,
        limit: Operand,
        each: impl FnOnce(&mut Self, Exit),
    ) -> Operand {
        let count = self.copy(ZERO);
        let (earlier, reached) = (Operand::Slot(count), self.out.label());
        self.for_each_solution(|this, exit| {
            this.emit(Op::Compare {
                comparison: Comparison::Greater,
                left: limit,
                right: ZERO,
            });
            this.condition(&selection.condition, false);
            each(this, exit);
            this.increment(count);
            this.out.emit(
                Op::Compare {
                    comparison: Comparison::Less,
                    left: earlier,
                    right: limit,
                },
                reached,
            );
            this.emit(Op::Fail);
            this.out.place(reached);
            this.leave(exit);
        });
        earlier
    }

    fn limit(&mut self, selection: &Selection, default: i64) -> Operand {
        selection
            .count
            .as_ref()
            .map_or(Operand::Constant(Value::Integer(default)), |count| {
                self.value(count)
            })
    }

    fn list_solutions(&mut self, selection: &Selection) {
        let (limit, printed) = (self.limit(selection, i64::MAX), self.copy(ZERO));
        let (end, holds) = (self.out.label(), self.out.label());
        let found = self.solutions(selection, limit, |this, exit| {
            if this.shown(Some(selection)).is_empty() {
                return this.leave_to(exit, holds);
            }
            let bare = this.out.label();
            this.failing_to(bare, |this| {
                this.show(Operand::Slot(printed), Some(selection))
            });
            this.increment(printed);
            this.out.place(bare);
        });
        let is_zero = |left| Op::Unify {
            left,
            right: ZERO,
            may_cycle: false,
        };
        self.out.emit(is_zero(Operand::Slot(printed)), end);
        self.out.emit(is_zero(found), holds);
        self.line("no");
        self.out.jump(end);
        self.out.place(holds);
        self.line("yes");
        self.out.place(end);
    }

    fn increment(&mut self, to: Slot) {
        let (left, right) = (Operand::Slot(to), Operand::Constant(Value::Integer(1)));
        self.emit(Op::Arithmetic {
            operator: Operator::Add,
            to,
            left,
            right,
        });
    }

    fn gather(&mut self, selection: &Selection) -> Operand {
        let (scope, given) = (self.variables.scope, self.named_variables());
        let limit = self.limit(selection, DEFAULT_ANSWERS);
        let mut wanted = Vec::new();
        self.native(collections::open_bag, "$bag", &[]);
        self.solutions(selection, limit, |this, _| {
            wanted = this
                .chosen(Some(selection))
                .unwrap_or_else(|| this.named_variables());
            wanted.retain(|id| !given.contains(id));
            let values: Vec<_> = wanted
                .iter()
                .map(|id| Operand::Slot(this.slot_of(*id)))
                .collect();
            let row = this.list(&values, NIL);
            this.native(collections::collect, "$bag", &[row]);
        });
        let rows = self.native(collections::close_bag, "$bag", &[]);
        let names: Vec<_> = wanted
            .iter()
            .map(|id| self.atom(&scope.variables[*id].name))
            .collect();
        let names = self.list(&names, NIL);
        self.build(Atoms::TUPLE, &[names, rows])
    }
}
