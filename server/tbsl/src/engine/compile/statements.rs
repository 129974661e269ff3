//! Compiles statements, with a point for the debugger at each.

use simlens_base::TextRange;
use simlens_sim::deeper;

use super::Compiler;
use crate::arena::Id;
use crate::engine::code::{self, Callee, Op, Operands, Register};
use crate::syntax::ast::{
    Call, Comparison, Expression, Pair, Statement, StatementKind, Use, Variable, While,
};

impl Compiler<'_> {
    pub(super) fn top_level_statement(&mut self, id: Id<Statement>) {
        let statement = &self.ast.statements[id];
        match &statement.kind {
            StatementKind::While(repeat) => {
                self.while_loop(repeat, statement.range, self.passes_are_steps)
            }
            _ => self.statement(id),
        }
    }

    pub(super) fn block(&mut self, statements: &[Id<Statement>]) {
        deeper(|| self.scoped(|this| statements.iter().for_each(|id| this.statement(*id))));
    }

    fn statement(&mut self, id: Id<Statement>) {
        let Statement { ref kind, range } = self.ast.statements[id];
        match *kind {
            StatementKind::Block(ref statements) => self.block(statements),
            StatementKind::If {
                condition,
                then,
                otherwise,
            } => self.branch(range, condition, then, otherwise),
            StatementKind::While(ref repeat) => self.while_loop(repeat, range, false),
            StatementKind::For {
                element,
                list,
                body,
            } => self.scoped(|this| this.for_loop(range, element, list, body)),
            StatementKind::Init {
                variable,
                ref pairs,
            } => {
                self.point(range);
                self.init(variable, pairs, range);
            }
            StatementKind::List(variable) => {
                self.point(range);
                let to = self.declare(variable);
                self.emit(Op::NewList { to }, range);
            }
            StatementKind::Attribute { object, ref pair } => {
                self.point(range);
                let (object, from) =
                    self.scoped(|this| (this.operand(object), this.new_value(object, pair)));
                let name = pair.attribute.name;
                self.emit(Op::Set { object, name, from }, range);
            }
            StatementKind::Change {
                list,
                change,
                object,
            } => {
                self.point(range);
                let (list, object) = (
                    self.register(list),
                    self.scoped(|this| this.operand(object)),
                );
                self.emit(
                    Op::Change {
                        change,
                        list,
                        object,
                    },
                    range,
                );
            }
            StatementKind::Sort { list, key } => {
                self.point(range);
                let (list, key) = (self.register(list), self.scoped(|this| this.value(key)));
                self.emit(Op::Sort { list, key }, range);
            }
            StatementKind::Count {
                counter,
                bounds,
                body,
            } => {
                self.scoped(|this| this.counting_loop(range, counter, bounds, body));
            }
            StatementKind::Call(ref call) => self.scoped(|this| this.call(call, range)),
            StatementKind::Turns(count) => self.scoped(|this| this.turns(count, range)),
        }
    }

    fn init(&mut self, variable: Id<Variable>, pairs: &[Pair], range: TextRange) {
        let object = self.declare(variable);
        self.emit(
            Op::NewObject {
                variable,
                capacity: pairs.len() as u32,
            },
            range,
        );
        for pair in pairs {
            let from = self.scoped(|this| this.initial_value(variable, pair));
            self.emit(
                Op::Set {
                    object,
                    name: pair.attribute.name,
                    from,
                },
                pair.range,
            );
        }
    }

    fn initial_value(&mut self, variable: Id<Variable>, pair: &Pair) -> Register {
        if !self.ast.variables[variable].top_level {
            return self.value(pair.value);
        }
        let key = (variable, pair.attribute.name);
        let index = self.code.settable.insert_full(key, pair.value).0 as u32;
        let setting = Op::Setting {
            index,
            to: Register::local(self.free),
            skip: 0,
        };
        let replaced = self.emit_forward(setting, pair.range);
        let register = self.push(pair.value);
        self.land(replaced);
        register
    }

    fn branch(
        &mut self,
        range: TextRange,
        condition: Id<Expression>,
        then: Id<Statement>,
        otherwise: Option<Id<Statement>>,
    ) {
        self.point(TextRange::new(range.start(), self.range(condition).end()));
        let mut past = self.jump_unless(condition);
        self.block(&[then]);
        if let Some(otherwise) = otherwise {
            let past_otherwise = self.emit_forward(Op::Jump(0), range);
            self.land(std::mem::replace(&mut past, past_otherwise));
            self.block(&[otherwise]);
        }
        self.land(past);
    }

    fn while_loop(&mut self, repeat: &While, range: TextRange, passes_are_steps: bool) {
        let head = TextRange::new(range.start(), self.range(repeat.condition).end());
        let start = self.here();
        self.point(head);
        let exit = self.jump_unless(repeat.condition);
        if passes_are_steps {
            self.emit(Op::BeginPass, head);
        }
        self.block(&[repeat.body]);
        self.emit(
            if passes_are_steps {
                Op::EndStep { next: start }
            } else {
                Op::Repeat(start)
            },
            head,
        );
        self.land(exit);
        if passes_are_steps {
            self.emit(Op::KeepRow, head);
        }
    }

    fn for_loop(
        &mut self,
        range: TextRange,
        element: Id<Variable>,
        list: Id<Use>,
        body: Id<Statement>,
    ) {
        let list_range = self.ast.uses[list].word.range;
        let head = TextRange::new(range.start(), list_range.end());
        let copy = self.temporary();
        self.emit(
            Op::CopyList {
                to: copy,
                list: self.register(list),
            },
            list_range,
        );
        let start = self.here();
        self.point(head);
        let to = self.declare(element);
        let exit = self.emit_forward(Op::Next { to, copy, exit: 0 }, head);
        self.block(&[body]);
        self.emit(Op::Repeat(start), head);
        self.land(exit);
    }

    /// Both bounds are worked out once. Nothing can assign to the variable, so it is the counter.
    fn counting_loop(
        &mut self,
        range: TextRange,
        variable: Id<Variable>,
        bounds: [Id<Expression>; 2],
        body: Id<Statement>,
    ) {
        let head = TextRange::new(range.start(), self.range(bounds[1]).end());
        let [counter, last] = bounds.map(|bound| {
            let register = self.push(bound);
            self.emit(Op::CheckBound(register), self.range(bound));
            register
        });
        self.code.registers[variable.index()] = counter;
        let start = self.here();
        self.point(head);
        let test = Op::JumpUnless {
            comparison: Comparison::AtMost,
            left: counter,
            right: last,
            target: 0,
        };
        let exit = self.emit_forward(test, head);
        self.block(&[body]);
        let (to, left, right) = (counter, counter, self.number(1.0));
        self.emit(Op::Add(Operands { to, left, right }), head);
        self.emit(Op::Repeat(start), head);
        self.land(exit);
    }

    fn call(&mut self, call: &Call, range: TextRange) {
        self.point(range);
        if let [name, value] = call.arguments[..]
            && self.ast.calls_built_in(call, "Record")
        {
            let (name, value) = (self.value(name), self.value(value));
            return self.emit(Op::Record { name, value }, range);
        }
        let first = Register::local(self.free);
        call.arguments
            .iter()
            .for_each(|argument| _ = self.push(*argument));
        let callee = self
            .ast
            .callee(call)
            .map_or(Callee::PRINT, |id| Callee(id.index() as u32 + 1));
        let compiled = code::Call {
            callee,
            first,
            count: call.arguments.len() as u32,
        };
        self.emit(
            if call.relation {
                Op::Relate(compiled)
            } else {
                Op::Call(compiled)
            },
            range,
        );
    }

    fn turns(&mut self, count: Option<Id<Expression>>, range: TextRange) {
        self.point(range);
        let from = match count {
            Some(count) => self.value(count),
            None => self.number(1.0),
        };
        let count = self.temporary();
        self.emit(Op::CountTurns { to: count, from }, range);
        let turn = self.here();
        let played = self.emit_forward(Op::BeginTurn { count, exit: 0 }, range);
        let relation = self.here();
        let applied = self.emit_forward(
            Op::NextRelation {
                free: Register::local(self.free),
                exit: 0,
            },
            range,
        );
        self.emit(Op::Repeat(relation), range);
        self.land(applied);
        self.emit(Op::EndStep { next: turn }, range);
        self.land(played);
        self.emit(Op::KeepRow, range);
    }
}
