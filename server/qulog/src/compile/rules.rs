//! Compiles the routines of a name: its rules, indexed by one argument, and the entries that fill
//! in defaults.

use rustc_hash::FxHashMap;

use super::Compiler;
use super::assembler::Label;
use super::expression::NIL;
use super::variables::Known;
use crate::check::{Code, Definition, Model, Parameter, Session, Sort, Type};
use crate::engine::instruction::{Callable, FIRST_ARGUMENT, Op, Operand, Routine, Slot, Tail};
use crate::engine::natives::{control, knowledge};
use crate::engine::value::{Atoms, Value};
use crate::syntax::ast::{Body, Expr, ExprKind, Item, Mode, Rule};

/// So many rules in a row that all have keys are entered through a table.
const WORTH_A_TABLE: usize = 4;

/// How the rules of a name are told apart.
struct Index {
    slot: Slot,
    /// Whether the argument is sure to be bound.
    is_input: bool,
    /// For each rule: its key, where it starts, and the next rule that the same argument can match.
    keys: Vec<Option<Value>>,
    starts: Vec<Label>,
    rivals: Vec<usize>,
}

impl<'a> Compiler<'a> {
    pub fn definition(
        &mut self,
        model: &'a Model,
        callable: &Callable,
        routines: &mut Vec<Routine>,
    ) {
        let definition = &self.environment.definitions[callable.definition];
        let Some(code) = definition.code() else {
            return;
        };
        for (position, &(arity, id)) in callable.entries.iter().enumerate() {
            if !callable.has_rules || position + 1 < callable.entries.len() {
                routines[id] = self.routine(arity, |this, arguments| {
                    this.entry(model, definition, code, arguments)
                });
                continue;
            }
            routines[id] = self.routine(arity, |this, arguments| {
                this.rules(model, code, callable, arguments)
            });
            if &*code.keyword == "mfun" && callable.sort == Sort::Function {
                routines.push(routines[id]);
                routines[id] = self.routine(arity, |this, arguments| {
                    this.cached(&definition.name, routines.len() - 1, arguments)
                });
            }
        }
    }

    /// For calls that leave arguments out, and for calls through a value of what has no rules.
    fn entry(
        &mut self,
        model: &'a Model,
        definition: &'a Definition,
        code: &'a Code,
        given: &[Operand],
    ) {
        self.open(model.home(definition), &definition.name);
        let mut arguments = given.to_vec();
        let signature = code
            .signatures
            .iter()
            .find(|signature| signature.takes(given.len()))
            .unwrap_or(&code.signatures[0]);
        for default in signature
            .parameters
            .iter()
            .skip(given.len())
            .filter_map(|parameter| parameter.default.as_ref())
        {
            arguments.push(self.value(default));
        }
        // These two have a short form that leaves out the first argument.
        if definition.is_builtin()
            && matches!(&*definition.name, "respond_remote_query" | "actions")
        {
            arguments.insert(0, self.atom("any"));
        }
        (self.out.site, self.origin.source) = (None, None);
        let result = self.invoke(&definition.name, &arguments, !definition.is_builtin());
        self.emit(Op::Return(result));
    }

    fn cached(&mut self, name: &str, routine: usize, arguments: &[Operand]) {
        let (call, unknown) = (self.compound(name, arguments), self.out.label());
        let known = self.failing_to(unknown, |this| {
            this.native(knowledge::recall, name, &[call])
        });
        self.emit(Op::Return(known));
        self.out.place(unknown);
        self.emit(Op::Call {
            routine,
            arguments: arguments.into(),
            tail: Tail::No,
        });
        let result = self.make(Op::Result);
        self.native(knowledge::memorize, name, &[call, result]);
        self.emit(Op::Return(result));
    }

    /// For each argument, in all lists together, whether every declaration has it ground.
    fn inputs(&self, code: &Code, callable: &Callable, arity: usize) -> Vec<bool> {
        let mut inputs = vec![true; arity];
        for declared in code
            .signatures
            .iter()
            .filter(|signature| callable.lists > 1 || signature.parameters.len() == arity)
        {
            let next = |signature: &std::sync::Arc<crate::check::Signature>| match self
                .environment
                .expand(signature.result.as_ref()?)
            {
                Type::Code(_, next) => Some(next),
                _ => None,
            };
            let lists = std::iter::successors(Some(declared.clone()), next).take(callable.lists);
            let modes = lists.flat_map(|list| {
                list.parameters
                    .iter()
                    .map(Parameter::loosest)
                    .collect::<Vec<_>>()
            });
            inputs
                .iter_mut()
                .zip(modes)
                .for_each(|(is_input, mode)| *is_input &= mode == Mode::In);
        }
        inputs
    }

    pub fn key(&mut self, pattern: &Expr) -> Option<Value> {
        Some(match &pattern.kind {
            ExprKind::Constant(constant) => self.key_of(constant),
            ExprKind::List(elements, _) => {
                if elements.is_empty() {
                    Value::Nil
                } else {
                    Value::Cons(0)
                }
            }
            ExprKind::Tuple(parts) => Value::header(Atoms::TUPLE, parts.len()),
            ExprKind::Call(call) => Value::header(self.constructor_of(call)?, call.arguments.len()),
            _ => return None,
        })
    }

    /// By the first input that any rule has a key for, or else by the first such argument.
    fn index(&mut self, rules: &[&Rule], inputs: &[bool]) -> Index {
        let mut columns = vec![Vec::with_capacity(rules.len()); inputs.len()];
        for rule in rules {
            columns
                .iter_mut()
                .zip(rule.arguments())
                .for_each(|(column, pattern)| column.push(self.key(pattern)));
        }
        let keyed =
            (0..inputs.len()).filter(|position| columns[*position].iter().any(Option::is_some));
        let position = keyed.min_by_key(|position| !inputs[*position]);
        let keys = position.map_or_else(
            || vec![None; rules.len()],
            |position| columns.swap_remove(position),
        );
        let (mut rivals, mut next_with) = (vec![0; rules.len()], FxHashMap::default());
        for (own, key) in keys.iter().enumerate().rev() {
            let next = |key| next_with.get(&key).copied().unwrap_or(rules.len());
            rivals[own] = if key.is_some() {
                next(*key).min(next(None))
            } else {
                own + 1
            };
            next_with.insert(*key, own);
        }
        let starts = (0..=rules.len()).map(|_| self.out.label()).collect();
        Index {
            slot: FIRST_ARGUMENT + position.unwrap_or(0) as Slot,
            is_input: position.is_none_or(|position| inputs[position]),
            keys,
            starts,
            rivals,
        }
    }

    fn rules(
        &mut self,
        model: &'a Model,
        code: &'a Code,
        callable: &Callable,
        arguments: &[Operand],
    ) {
        let (items, rules): (Vec<_>, Vec<_>) = model.rules_of(callable.definition).unzip();
        let inputs = self.inputs(code, callable, arguments.len());
        let index = self.index(&rules, &inputs);
        if callable.sort == Sort::Action && items[0].unit > 0 {
            self.emit(Op::Tick);
            self.enter();
        }
        let first_free = self.out.next_slot;
        for (position, (&located, rule)) in items.iter().zip(&rules).enumerate() {
            self.out.next_slot = first_free;
            self.open(located, &rule.name.text);
            if matches!(rule.body, Body::Action(_)) {
                self.assume_as_checked(located.item);
            }
            self.at(rule.head);
            self.select(&index, position);
            self.rule(rule, &inputs, &index, position);
        }
        if !callable.sort.is_condition() {
            self.out.place(index.starts[rules.len()]);
            self.no_rule_matches(rules[0], callable.sort, arguments);
        }
    }

    /// Has the item's receptions take only the messages in which those variables are ground that
    /// the checker has assumed to be.
    pub fn assume_as_checked(&mut self, item: &Item) {
        if item.text.contains("from") {
            self.variables.assumed = Session::new(self.environment, &item.text)
                .item(item)
                .assumed;
        }
    }

    /// Starts a rule, and skips it and its like if the argument has another key.
    fn select(&mut self, index: &Index, position: usize) {
        let Index {
            slot, keys, starts, ..
        } = index;
        let opens_run = position == 0 || keys[position - 1].is_none();
        let run = if opens_run {
            keys[position..]
                .iter()
                .take_while(|key| key.is_some())
                .count()
        } else {
            0
        };
        self.out.place(starts[position]);
        if run >= WORTH_A_TABLE {
            let (mut cases, mut targets, first) =
                (FxHashMap::default(), Vec::new(), self.out.label());
            for (own, key) in (position..position + run).zip(keys[position..].iter().flatten()) {
                cases.entry(*key).or_insert_with(|| {
                    targets.push(if own == position { first } else { starts[own] });
                    targets.len() as u32 - 1
                });
            }
            self.out.emit(
                Op::Switch {
                    from: *slot,
                    cases: Box::new(cases),
                    unbound: targets.len() as u32,
                },
                starts[position + run],
            );
            targets.into_iter().for_each(|target| self.out.jump(target));
            self.out.place(first);
        }
        if let Some(key) = keys[position].filter(|_| index.tests_key_first()) {
            self.out
                .emit(Op::Select { from: *slot, key }, starts[position + 1]);
        }
    }

    fn rule(&mut self, rule: &Rule, inputs: &[bool], index: &Index, position: usize) {
        let arguments = || {
            rule.arguments()
                .zip(inputs)
                .zip(FIRST_ARGUMENT..)
                .map(|((pattern, is_input), slot)| (pattern, *is_input, slot))
        };
        let rival = index.starts[if index.is_input {
            index.rivals[position]
        } else {
            position + 1
        }];
        let mismatch = if index.tests_key_first() {
            rival
        } else {
            index.starts[position + 1]
        };
        for (pattern, _, slot) in arguments().filter(|(_, is_input, _)| *is_input) {
            self.failing_to(mismatch, |this| this.take(pattern, slot));
        }
        let unify_outputs = |this: &mut Self| {
            for (pattern, _, slot) in arguments().filter(|(_, is_input, _)| !is_input) {
                match pattern.kind {
                    ExprKind::Variable(id) if this.variables.known(id) == Known::Unset => {
                        this.adopt(id, slot, Known::Set)
                    }
                    _ => this.unify_with(pattern, Operand::Slot(slot)),
                }
            }
            this.optional_condition(rule.guard.as_ref());
        };
        if rule.guard.is_none() && matches!(rule.body, Body::Relation(_)) {
            self.leave_choice(index, position);
            unify_outputs(self);
        } else {
            self.first_solution(rival, unify_outputs);
        }
        let mut result = NIL;
        match &rule.body {
            Body::Relation(Some(condition)) => self.condition(condition, true),
            Body::Function(value) => result = self.last_value(value, true),
            Body::Action(action) => self.action(action, true),
            Body::Relation(None) | Body::Procedure(_) => {}
        }
        self.emit(Op::Return(result));
    }

    /// Leaves a choice of the later rules, unless the argument's key rules them all out.
    fn leave_choice(&mut self, index: &Index, position: usize) {
        let Index {
            slot,
            keys,
            starts,
            rivals,
            ..
        } = index;
        let later = &keys[position + 1..];
        if later.is_empty() {
            return;
        }
        let (all, done) = (self.out.label(), self.out.label());
        if keys[position].is_some() {
            if !index.is_input {
                self.out.emit(Op::IsBound(*slot), all);
            }
            if rivals[position] < keys.len() {
                self.out.emit(Op::Try, starts[rivals[position]]);
            }
            if index.is_input {
                return;
            }
            self.out.jump(done);
        } else if later.len() < WORTH_A_TABLE && later.iter().all(Option::is_some) {
            for &key in later.iter().flatten() {
                let other = self.out.label();
                self.out.emit(Op::Select { from: *slot, key }, other);
                self.out.jump(all);
                self.out.place(other);
            }
            self.out.jump(done);
        }
        self.out.place(all);
        self.out.emit(Op::Try, starts[position + 1]);
        self.out.place(done);
    }

    fn no_rule_matches(&mut self, rule: &Rule, sort: Sort, arguments: &[Operand]) {
        (self.out.site, self.out.note) = (None, 0);
        let (first, mut rest) = arguments.split_at(rule.lists[0].len());
        let mut call = self.compound(&rule.name.text, first);
        for list in &rule.lists[1..] {
            call = self.build(Atoms::APPLY, &[&[call], &rest[..list.len()]].concat());
            rest = &rest[list.len()..];
        }
        let exception = if sort == Sort::Function {
            "no_matching_function_rule"
        } else {
            "no_matching_action_rule"
        };
        self.native(control::raise_with_text, exception, &[call]);
    }
}

impl Index {
    /// Among a few rules, taking an input apart tests its key soon enough.
    fn tests_key_first(&self) -> bool {
        !self.is_input || self.keys.len() >= WORTH_A_TABLE
    }
}
