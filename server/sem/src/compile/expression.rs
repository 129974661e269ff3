//! Lowers expressions and statements.

use simlens_sem_engine::ir::{self, Constant, ExprKind as Ir};
use simlens_sem_engine::primitives;
use simlens_sim::deeper;

use super::function::Lowering;
use super::numbering::lower_basic;
use crate::scope::Target;
use crate::syntax::ast::{Arm, ExprId, ExprKind, Literal, LocalId, LocalKind, Position};
use crate::types::Basic;

impl Lowering<'_, '_, '_> {
    pub fn expr(&mut self, id: ExprId) -> ir::ExprId {
        deeper(|| match self.code()[id].kind {
            ExprKind::Parenthesized(inner) => self.expr(inner),
            ExprKind::Cast { value, to, .. } if !self.converts(value, to) => self.expr(value),
            _ => {
                let ty = self.type_of(id);
                let kind = self.kind(id, &ty);
                self.function.add(kind, ty, self.site(id))
            }
        })
    }

    fn converts(&mut self, value: ExprId, to: Basic) -> bool {
        matches!(to, Basic::Integer | Basic::Double) && self.type_of(value) != lower_basic(to)
    }

    /// An expression at which the debugger can stand. In a block, it stands at the parts.
    fn statement(&mut self, id: ExprId) -> ir::ExprId {
        let inner = self.expr(id);
        if matches!(self.code()[id].kind, ExprKind::Block(_)) {
            return inner;
        }
        let ty = self.function[inner].ty.clone();
        self.function.add(Ir::Statement(inner), ty, self.site(id))
    }

    pub fn exprs(&mut self, ids: impl IntoIterator<Item = ExprId>) -> Vec<ir::ExprId> {
        ids.into_iter().map(|id| self.expr(id)).collect()
    }

    fn kind(&mut self, id: ExprId, ty: &ir::Type) -> Ir {
        match &self.code()[id].kind {
            ExprKind::Literal(literal) => Ir::Constant(constant(literal, ty)),
            ExprKind::Local(local) => Ir::Local(self.local(*local, ty)),
            ExprKind::Name(_) | ExprKind::Path { .. } | ExprKind::Instance(_) => {
                self.reference(id, ty)
            }
            ExprKind::List { elements, .. } => Ir::List(self.exprs(elements.iter().copied())),
            ExprKind::Block(parts) => Ir::Block(self.block(parts)),
            ExprKind::Unary(operator, operand) => Ir::Unary(*operator, self.expr(*operand)),
            ExprKind::Binary {
                operator,
                left,
                right,
                ..
            } => Ir::Binary(*operator, self.expr(*left), self.expr(*right)),
            ExprKind::Cast { value, to, .. } => {
                let primitive = primitives::find(if *to == Basic::Integer {
                    "int"
                } else {
                    "float"
                });
                Ir::Primitive {
                    primitive: primitive.expect("the conversions are primitives"),
                    arguments: vec![self.expr(*value)],
                }
            }
            ExprKind::Call { callee, arguments } => self.call(*callee, arguments),
            ExprKind::Field { record, .. } => {
                let Some(Target::Field(_, field)) = self.source.typed.target(id) else {
                    unreachable!("the field has been found")
                };
                Ir::Field {
                    record: self.expr(*record),
                    field: field as usize,
                }
            }
            ExprKind::Element { list, at } => Ir::Element {
                list: self.expr(*list),
                at: self.position(*at),
            },
            ExprKind::If {
                condition,
                then,
                otherwise,
            } => Ir::If {
                condition: self.expr(*condition),
                then: self.statement(*then),
                otherwise: otherwise.map(|otherwise| self.statement(otherwise)),
            },
            ExprKind::Case { subject, arms, .. } => Ir::Case {
                subject: self.expr(*subject),
                arms: arms.iter().map(|arm| self.arm(arm)).collect(),
            },
            ExprKind::Function { parameters, body } => self.lambda(parameters, *body),
            _ => self.effect(id),
        }
    }

    fn effect(&mut self, id: ExprId) -> Ir {
        match self.code()[id].kind {
            ExprKind::Let { local, value } => Ir::Let {
                value: self.value_of_local(value),
                local: self.declare(local),
            },
            ExprKind::Assign { place, value } => Ir::Assign {
                place: self.expr(place),
                value: self.expr(value),
            },
            ExprKind::Push { list, end, value } => Ir::Push {
                list: self.expr(list),
                end,
                value: self.expr(value),
            },
            ExprKind::Take { place, end, list } => {
                let (take, ty) = (
                    Ir::Take {
                        list: self.expr(list),
                        end,
                    },
                    self.type_of(place),
                );
                Ir::Assign {
                    place: self.expr(place),
                    value: self.function.add(take, ty, self.site(id)),
                }
            }
            ExprKind::ForRange {
                local,
                from,
                limit,
                downward,
                body,
            } => Ir::ForRange {
                from: self.expr(from),
                limit: self.expr(limit),
                local: self.declare(local),
                downward,
                body: self.expr(body),
            },
            ExprKind::ForEach { local, list, body } => Ir::ForEach {
                list: self.expr(list),
                local: self.declare(local),
                body: self.expr(body),
            },
            ExprKind::While { condition, body } => Ir::While {
                condition: self.expr(condition),
                body: self.expr(body),
            },
            _ => unreachable!("a correct item lacks no expression"),
        }
    }

    /// The debugger stands at the `def`, and not again at a body that is one expression.
    fn value_of_local(&mut self, body: ExprId) -> ir::ExprId {
        match &self.code()[body].kind {
            ExprKind::Block(parts)
                if let [only] = parts[..]
                    && !matches!(self.code()[only].kind, ExprKind::Let { .. }) =>
            {
                self.expr(only)
            }
            _ => self.expr(body),
        }
    }

    fn position(&mut self, at: Position) -> ir::Position {
        match at {
            Position::Index(index) => ir::Position::Index(self.expr(index)),
            Position::End(end) => ir::Position::End(end),
            Position::Cell { column, row } => ir::Position::Cell(self.expr(column), self.expr(row)),
        }
    }

    fn arm(&mut self, arm: &Arm) -> (Constant, ir::ExprId) {
        let ty = self.type_of(arm.pattern);
        let Ir::Constant(pattern) = self.kind(arm.pattern, &ty) else {
            unreachable!("a pattern is a constant")
        };
        (pattern, self.statement(arm.body))
    }

    fn lambda(&mut self, parameters: &[LocalId], body: ExprId) -> Ir {
        let parameters = parameters
            .iter()
            .map(|parameter| self.declare(*parameter))
            .collect();
        Ir::Lambda {
            parameters,
            body: self.expr(body),
        }
    }

    /// The local function and its `fun`, if the statement defines one.
    fn local_function(&self, statement: ExprId) -> Option<(LocalId, ExprId)> {
        match self.code()[statement].kind {
            ExprKind::Let { local, value } if self.code()[local].kind == LocalKind::Function => {
                Some((local, self.code().unwrapped(value)))
            }
            _ => None,
        }
    }

    /// A local function is lowered once for each type at which it is used. Those are known only
    /// after all that follows it, so the local functions come last, from the last to the first.
    fn block(&mut self, parts: &[ExprId]) -> Vec<ir::ExprId> {
        let lower = |part: &ExprId| {
            self.local_function(*part)
                .is_none()
                .then(|| self.statement(*part))
        };
        let statements: Vec<_> = parts.iter().map(lower).collect();
        let mut lowered = Vec::with_capacity(parts.len());
        for (part, statement) in parts.iter().zip(statements).rev() {
            match statement {
                Some(statement) => lowered.push(statement),
                None => lowered.extend(self.copies_of_function(*part)),
            }
        }
        lowered.reverse();
        lowered
    }

    fn copies_of_function(&mut self, statement: ExprId) -> Vec<ir::ExprId> {
        let Some((local, function)) = self.local_function(statement) else {
            return Vec::new();
        };
        let (general, site) = (
            self.source.typed.locals[local.0 as usize],
            self.site(statement),
        );
        if !self.copies.contains_key(&local) {
            let ty = self.lower_type(general, self.code()[statement].range);
            self.local(local, &ty);
        }
        let mut lets = Vec::new();
        for (ty, copy) in self.copies[&local].clone() {
            if self.compiler.fault.is_some() {
                break;
            }
            let before = self.function.exprs.len();
            self.substitute(general, &ty);
            let definition = Ir::Let {
                local: copy,
                value: self.expr(function),
            };
            let definition = self.function.add(definition, ir::Type::Void, site);
            lets.push(
                self.function
                    .add(Ir::Statement(definition), ir::Type::Void, site),
            );
            if lets.len() > 1 {
                self.compiler
                    .count_copy(self.function.exprs.len() - before, site);
            }
        }
        self.copies.remove(&local);
        lets
    }

    fn local(&mut self, local: LocalId, ty: &ir::Type) -> ir::LocalId {
        let definition = &self.code()[local];
        if definition.kind != LocalKind::Function {
            return self.locals[&local];
        }
        let copies = self.copies.entry(local).or_default();
        *copies
            .entry(ty.clone())
            .or_insert_with(|| self.function.add_local(&*definition.name.text, ty.clone()))
    }
}

fn constant(literal: &Literal, ty: &ir::Type) -> Constant {
    match literal {
        Literal::Integer { as_double, .. } if *ty == ir::Type::Double => {
            Constant::Double(*as_double)
        }
        Literal::Integer { exact, .. } => Constant::Integer(exact.unwrap_or_default()),
        Literal::Double(value) => Constant::Double(*value),
        Literal::String(text) => Constant::String(text.clone()),
        Literal::Boolean(value) => Constant::Boolean(*value),
        Literal::Null => Constant::Null,
    }
}
