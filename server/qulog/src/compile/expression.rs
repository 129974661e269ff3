//! Compiles the building of values, and the patterns that take them apart.

use super::Compiler;
use super::variables::Known;
use crate::check::Sort;
use crate::engine::instruction::{Op, Operand, Slot};
use crate::engine::natives::{self, collections, knowledge};
use crate::engine::value::{Atom, Atoms, Value};
use crate::syntax::ast::{Call, Constant, Expr, ExprKind, Name};

pub const NIL: Operand = Operand::Constant(Value::Nil);

impl Compiler<'_> {
    pub fn value(&mut self, value: &Expr) -> Operand {
        self.last_value(value, false)
    }

    pub fn values(&mut self, values: &[Expr]) -> Vec<Operand> {
        values.iter().map(|value| self.value(value)).collect()
    }

    /// `is_last` says that the routine does nothing more but return the value.
    pub fn last_value(&mut self, value: &Expr, is_last: bool) -> Operand {
        match &value.kind {
            ExprKind::Variable(id) => Operand::Slot(self.occurrence(*id)),
            ExprKind::Constant(constant) => self.constant(constant),
            ExprKind::Call(call) => self.call_as_value(call, is_last),
            ExprKind::List(elements, tail) => {
                let elements = self.values(elements);
                let tail = tail.as_ref().map_or(NIL, |tail| self.value(tail));
                self.list(&elements, tail)
            }
            ExprKind::Tuple(parts) => {
                let parts = self.values(parts);
                self.build(Atoms::TUPLE, &parts)
            }
            ExprKind::Set(elements) => {
                let elements = self.values(elements);
                let list = self.list(&elements, NIL);
                self.native(collections::to_set, "toset", &[list])
            }
            ExprKind::Chain(first, links) => self.chain(first, links),
            ExprKind::Global(name) => self.global(&name.text),
            ExprKind::Comprehension {
                is_set,
                element,
                condition,
            } => {
                self.native(collections::open_bag, "$bag", &[]);
                self.for_each_solution(|this, _| {
                    this.condition(condition, false);
                    let element = this.value(element);
                    this.native(collections::collect, "$bag", &[element]);
                });
                let list = self.native(collections::close_bag, "$bag", &[]);
                if *is_set {
                    self.native(collections::to_set, "toset", &[list])
                } else {
                    list
                }
            }
        }
    }

    /// The value of a constant that is no string, and the key of one that is.
    pub fn key_of(&mut self, constant: &Constant) -> Value {
        match constant {
            Constant::Atom(name) => Value::Atom(self.atoms.intern(name)),
            Constant::Integer(integer) => Value::Integer(*integer),
            Constant::Float(bits) => Value::float(f64::from_bits(*bits)),
            Constant::String(text) => Value::string_key(text),
        }
    }

    pub fn constant(&mut self, constant: &Constant) -> Operand {
        match constant {
            Constant::String(text) => self.make(|to| Op::String {
                to,
                text: text.clone(),
            }),
            _ => Operand::Constant(self.key_of(constant)),
        }
    }

    pub fn string(&mut self, text: &str) -> Operand {
        self.constant(&Constant::String(text.into()))
    }

    /// Emits an instruction that puts a value in a new slot.
    pub fn make(&mut self, op: impl FnOnce(Slot) -> Op) -> Operand {
        let to = self.out.slot();
        self.emit(op(to));
        Operand::Slot(to)
    }

    pub fn in_slot(&mut self, operand: Operand) -> Slot {
        match operand {
            Operand::Slot(slot) => slot,
            Operand::Constant(_) => self.copy(operand),
        }
    }

    /// A new slot that starts with this value.
    pub fn copy(&mut self, from: Operand) -> Slot {
        let to = self.out.slot();
        self.emit(Op::Move { to, from });
        to
    }

    pub fn list(&mut self, elements: &[Operand], tail: Operand) -> Operand {
        let to = self.out.slot();
        elements.iter().rev().fold(tail, |tail, &head| {
            self.emit(Op::Cons { to, head, tail });
            Operand::Slot(to)
        })
    }

    pub fn build(&mut self, name: Atom, arguments: &[Operand]) -> Operand {
        self.make(|to| Op::Compound {
            to,
            name,
            arguments: arguments.into(),
        })
    }

    pub fn compound(&mut self, name: &str, arguments: &[Operand]) -> Operand {
        let name = self.atoms.intern(name);
        self.build(name, arguments)
    }

    pub fn global(&mut self, name: &str) -> Operand {
        let name = self.atom(name);
        self.native(knowledge::global, "$", &[name])
    }

    fn chain(&mut self, first: &Expr, links: &[(Name, Expr)]) -> Operand {
        let mut left = self.value(first);
        // Joining all parts at once copies each only once.
        if let [(operator, _), .., (_, last)] = links
            && matches!(&*operator.text, "<>" | "++")
            && links.iter().all(|(other, _)| other.text == operator.text)
            && let Some(join) = natives::find(&operator.text)
        {
            let parts: Vec<_> = [left]
                .into_iter()
                .chain(links.iter().map(|(_, part)| self.value(part)))
                .collect();
            self.at(first.range.cover(last.range));
            return self.native(join, &operator.text, &parts);
        }
        for (operator, operand) in links {
            let right = self.value(operand);
            self.at(first.range.cover(operand.range));
            left = self.invoke(&operator.text, &[left, right], false);
        }
        left
    }

    /// The name of a call that only builds a compound of just these arguments.
    pub fn constructor_of(&self, call: &Call) -> Option<Atom> {
        let name = &call.name()?.text;
        let callable = self
            .callable(name)
            .filter(|callable| callable.sort != Sort::Function && callable.lists == 1)?;
        (callable.entries.last()?.0 == call.arguments.len()).then(|| self.atoms.find(name))?
    }

    /// Matches a pattern against the ground value in a slot, which is the pattern's to keep.
    pub fn take(&mut self, pattern: &Expr, from: Slot) {
        match &pattern.kind {
            ExprKind::Variable(id) if self.variables.known(*id) == Known::Unset => {
                self.adopt(*id, from, Known::Ground)
            }
            ExprKind::List(elements, tail) => {
                let mut rest = from;
                for element in elements {
                    let to = self.out.slots(2);
                    self.emit(Op::TakeCons { from: rest, to });
                    self.take(element, to);
                    rest = to + 1;
                }
                match tail {
                    Some(tail) => self.take(tail, rest),
                    None => self.emit(Op::Unify {
                        left: Operand::Slot(rest),
                        right: NIL,
                        may_cycle: false,
                    }),
                }
            }
            ExprKind::Tuple(parts) => self.take_compound(Atoms::TUPLE, parts, from),
            ExprKind::Call(call) if let Some(name) = self.constructor_of(call) => {
                self.take_compound(name, &call.arguments, from)
            }
            _ => {
                self.needs_undoing |= !self.variables.are_ground(pattern.range);
                let right = self.value(pattern);
                self.emit(Op::Unify {
                    left: Operand::Slot(from),
                    right,
                    may_cycle: false,
                });
                self.variables.ground(pattern.range);
            }
        }
    }

    fn take_compound(&mut self, name: Atom, parts: &[Expr], from: Slot) {
        let to = self.out.slots(parts.len());
        self.emit(Op::TakeCompound {
            from,
            header: Value::header(name, parts.len()),
            to,
        });
        parts
            .iter()
            .zip(to..)
            .for_each(|(part, slot)| self.take(part, slot));
    }

    /// Unifies a pattern with a value of which nothing is known.
    pub fn unify_with(&mut self, pattern: &Expr, left: Operand) {
        // A term of ground parts and of variables that are new and distinct cannot close a cycle.
        let mut new = rustc_hash::FxHashSet::default();
        let may_cycle =
            !self
                .variables
                .within(pattern.range)
                .all(|id| match self.variables.known(id) {
                    Known::Unset => new.insert(id),
                    known => known == Known::Ground,
                });
        let right = self.value(pattern);
        self.emit(Op::Unify {
            left,
            right,
            may_cycle,
        });
        self.needs_undoing = true;
    }
}
