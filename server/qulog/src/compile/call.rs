//! Compiles calls: of rules, of beliefs, of code that is a value, and of built-ins.

use super::Compiler;
use super::assembler::Label;
use super::expression::NIL;
use crate::check::{Code, Definition, Sort};
use crate::engine::instruction::{MachineOp, Op, Operand, Tail};
use crate::engine::natives::{self, collections, control, knowledge};
use crate::engine::value::Value;
use crate::engine::{Comparison, Operator};
use crate::syntax::ast::{Call, Callee, ExprKind, Mode};

/// Built-in relations that take unbound arguments, and yet bind nothing.
const TESTS: &[&str] = &[
    "\\=", "@<", "@=<", "@>", "@>=", "var", "nonvar", "ground", "template", "$is_list",
];

impl<'a> Compiler<'a> {
    pub fn call_as_value(&mut self, call: &Call, is_last: bool) -> Operand {
        let Callee::Name(name) = &call.callee else {
            return self.apply(call, Sort::Function, is_last);
        };
        let arguments = self.arguments(call);
        let builds = |callable: &&crate::engine::instruction::Callable| {
            let needs_defaults = matches!(
                callable.sort,
                Sort::Constructor | Sort::Procedure | Sort::RobotAction
            ) && callable
                .entries
                .last()
                .is_some_and(|full| full.0 != arguments.len());
            callable.lists > 1 || (callable.sort != Sort::Function && !needs_defaults)
        };
        match self.callable(&name.text).filter(builds) {
            Some(_) => self.compound(&name.text, &arguments),
            None => self.invoke(&name.text, &arguments, is_last),
        }
    }

    /// A call of a relation or an action.
    pub fn run(&mut self, call: &Call, wanted: Sort, is_last: bool) {
        let Callee::Name(name) = &call.callee else {
            self.needs_undoing = true;
            self.apply(call, wanted, is_last);
            return;
        };
        if let ("call" | "do", [only]) = (&*name.text, &call.arguments[..])
            && let ExprKind::Call(inner) = &only.kind
            && self.constructor_of(inner).is_some()
        {
            return self.run(inner, wanted, is_last);
        }
        let code = self.environment.code(&name.text);
        if code.is_some_and(|code| code.sort == Sort::Procedure) {
            self.at(call.range);
            self.fault(&format!(
                "`{}` is a TeleoR procedure, which runs only as a task; start it with `start_task`",
                name.text
            ));
            return;
        }
        let is_ground = call
            .arguments
            .iter()
            .all(|argument| self.variables.are_ground(argument.range));
        let arguments = self.arguments(call);
        if is_ground
            && code.is_some_and(|code| {
                code.sort.is_belief() && code.signatures[0].parameters.len() == arguments.len()
            })
        {
            let fact = self.compound(&name.text, &arguments);
            self.native(knowledge::is_believed, "$believed", &[fact]);
            return;
        }
        self.invoke(&name.text, &arguments, is_last);
        for (position, argument) in call.arguments.iter().enumerate() {
            let mut parameters = code
                .into_iter()
                .flat_map(|code| &code.signatures)
                .filter_map(|signature| signature.parameters.get(position));
            if parameters.all(|parameter| parameter.loosest() <= Mode::Out)
                || &*name.text == "ground"
            {
                self.variables.ground(argument.range);
            }
        }
    }

    /// With the defaults that are constants, and the IDs that the short forms leave out.
    fn arguments(&mut self, call: &Call) -> Vec<Operand> {
        let mut arguments = self.values(&call.arguments);
        self.at(call.range);
        if self.environment.is_short_request(call) {
            arguments.insert(0, self.make(Op::NewVariable));
        }
        let code = call
            .name()
            .and_then(|name| self.environment.code(&name.text));
        let missing = code
            .and_then(|code| code.signatures[0].parameters.get(arguments.len()..))
            .unwrap_or_default();
        for parameter in missing {
            let Some(ExprKind::Constant(constant)) =
                parameter.default.as_ref().map(|default| &default.kind)
            else {
                break;
            };
            arguments.push(self.constant(constant));
        }
        arguments
    }

    fn tail(&self, is_last: bool) -> Tail {
        match (is_last, &self.points) {
            (false, _) => Tail::No,
            (true, None) => Tail::Yes,
            (true, Some(_)) => Tail::WhenDeep,
        }
    }

    fn apply(&mut self, call: &Call, wanted: Sort, is_last: bool) -> Operand {
        let Callee::Value(callee) = &call.callee else {
            return NIL;
        };
        let callee = self.value(callee);
        let arguments = Some(self.values(&call.arguments).into());
        self.at(call.range);
        self.machine(MachineOp::Apply {
            callee,
            arguments,
            wanted,
            tail: self.tail(is_last),
        });
        if wanted == Sort::Function {
            self.make(Op::Result)
        } else {
            NIL
        }
    }

    /// Calls a name with arguments that have been evaluated.
    pub fn invoke(&mut self, name: &str, arguments: &[Operand], is_last: bool) -> Operand {
        let found = self
            .callable(name)
            .and_then(|callable| Some((callable, callable.entry(arguments.len())?)));
        let Some((callable, routine)) = found else {
            return self.fault(&format!("`{name}` cannot be called like this"));
        };
        let definition = &self.environment.definitions[callable.definition];
        let is_complete = name == "-"
            || callable
                .entries
                .last()
                .is_some_and(|full| full.1 == routine);
        if let Some(code) = definition
            .code()
            .filter(|_| is_complete && !callable.has_rules)
        {
            return self.without_rules(definition, code, arguments, is_last);
        }
        // Built-in code has no places of its own, so its caller's frame must stay to give one.
        let keeps_frame = definition.is_builtin() && self.origin.source.is_some();
        self.emit(Op::Call {
            routine,
            arguments: arguments.into(),
            tail: self.tail(is_last && !keeps_frame),
        });
        if matches!(
            callable.sort,
            Sort::Function | Sort::Constructor | Sort::Procedure | Sort::RobotAction
        ) {
            return self.make(Op::Result);
        }
        self.needs_undoing = true;
        NIL
    }

    fn fault(&mut self, message: &str) -> Operand {
        let message = self.string(message);
        self.native(control::fault, "$fault", &[message])
    }

    fn without_rules(
        &mut self,
        definition: &Definition,
        code: &Code,
        arguments: &[Operand],
        is_last: bool,
    ) -> Operand {
        let name = &*definition.name;
        let has_outputs = code
            .signatures
            .iter()
            .flat_map(|signature| &signature.parameters)
            .any(|parameter| parameter.loosest() != Mode::In);
        self.needs_undoing |= has_outputs && !(definition.is_builtin() && TESTS.contains(&name));
        match code.sort {
            Sort::Constructor | Sort::Procedure | Sort::RobotAction => {
                self.compound(name, arguments)
            }
            Sort::Belief | Sort::Percept => {
                let goal = self.compound(name, arguments);
                let goal = self.in_slot(goal);
                self.machine(MachineOp::Facts(goal));
                self.machine(MachineOp::NextFact(goal));
                self.needs_undoing = true;
                NIL
            }
            Sort::Global => {
                let right = self.global(name);
                self.emit(Op::Unify {
                    left: arguments[0],
                    right,
                    may_cycle: false,
                });
                NIL
            }
            _ if !definition.is_builtin() => self.fault(&self.environment.lack_of_rules(name)),
            _ => self.builtin(definition, code, arguments, is_last),
        }
    }

    fn builtin(
        &mut self,
        definition: &Definition,
        code: &Code,
        arguments: &[Operand],
        is_last: bool,
    ) -> Operand {
        let name = &*definition.name;
        match (name, arguments) {
            (_, &[left, right]) if let Some(operator) = Operator::named(name) => {
                return self.make(|to| Op::Arithmetic {
                    operator,
                    to,
                    left,
                    right,
                });
            }
            (_, &[left, right]) if let Some(comparison) = Comparison::named(name) => {
                self.emit(Op::Compare {
                    comparison,
                    left,
                    right,
                })
            }
            ("\\=", &[left, right]) => self.emit(Op::Differ { left, right }),
            ("between", &[low, high, sought]) => self.count_through(
                name,
                [sought, low, high, Operand::Constant(Value::Integer(1))],
            ),
            ("range", &[sought, from, to, step]) => {
                self.count_through(name, [sought, from, to, step])
            }
            ("call" | "do", &[callee]) => {
                let wanted = if name == "do" {
                    Sort::Action
                } else {
                    Sort::Relation
                };
                self.machine(MachineOp::Apply {
                    callee,
                    arguments: None,
                    wanted,
                    tail: self.tail(is_last),
                });
            }
            ("peek_messages", &[pattern, sender, seconds]) => self.peek(pattern, sender, seconds),
            ("$attached", _) => self.machine(MachineOp::CallNumbered(arguments.into())),
            ("$solutions", _) => {
                self.machine(MachineOp::CallLoaded(Box::default()));
                return self.make(Op::Result);
            }
            _ => {
                let Some(function) = natives::find(name) else {
                    let reason = definition.documentation.as_deref().unwrap_or_default();
                    return self.fault(&match reason.strip_prefix("Not supported") {
                        Some(reason) => {
                            format!("`{name}` is not supported{}", reason.trim_end_matches('.'))
                        }
                        None => format!("`{name}` is a hook, and the program gives it no rules"),
                    });
                };
                if code.sort == Sort::Action
                    && code.signatures[0]
                        .parameters
                        .iter()
                        .any(|parameter| parameter.mode != Mode::In)
                {
                    self.must_succeed(name, |this| _ = this.native(function, name, arguments));
                } else {
                    return self.native(function, name, arguments);
                }
            }
        }
        NIL
    }

    /// Raises `action_failure(text)` if `test` has no solution.
    pub fn must_succeed(&mut self, text: &str, test: impl FnOnce(&mut Self)) {
        let (failed, end) = (self.out.label(), self.out.label());
        let (site, note) = (self.out.site, self.out.note);
        self.first_solution(failed, test);
        self.out.jump(end);
        self.out.place(failed);
        let later = std::mem::replace(&mut self.out.note, note);
        self.out.site = site;
        self.fail_action(text);
        self.out.note = later;
        self.out.place(end);
    }

    pub fn fail_action(&mut self, text: &str) {
        let text = self.string(text);
        self.native(control::raise_with_text, "action_failure", &[text]);
    }

    /// `between` and `range`.
    pub fn count_through(&mut self, name: &str, arguments: [Operand; 4]) {
        let [sought, start, _, step] = arguments;
        let last = self.native(collections::last_of_range, name, &arguments);
        let (last, sought, end) = (self.in_slot(last), self.in_slot(sought), self.out.label());
        // An integer that is given has been tested already.
        let generates = self.out.label();
        self.out.emit(Op::IsBound(sought), generates);
        self.out.jump(end);
        self.out.place(generates);
        let next = self.copy(start);
        let right = self.make(|to| Op::Count {
            to,
            next,
            last,
            step,
        });
        self.out.emit(
            Op::Unify {
                left: Operand::Slot(sought),
                right,
                may_cycle: false,
            },
            Label::FAIL,
        );
        self.out.place(end);
        self.needs_undoing = true;
    }
}
