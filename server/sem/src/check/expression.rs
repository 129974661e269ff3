//! The types of expressions and statements.

use simlens_sem_engine::ir::{BinaryOp, UnaryOp};
use simlens_sim::deeper;

use super::{Checker, Want};
use crate::syntax::ast::{ExprId, ExprKind, Literal, LocalId, LocalKind};
use crate::types::{Basic, Bound, Node, TyId};

impl Checker<'_> {
    /// Checks that an expression has a type, and gives that type.
    pub(super) fn expect(&mut self, id: ExprId, ty: TyId) -> TyId {
        self.expr(id, Want::Type(ty));
        ty
    }

    /// A wanted type is passed inward as far as it goes, so that an error lies on the smallest part.
    pub(super) fn expr(&mut self, id: ExprId, want: Want) -> TyId {
        let ty = deeper(|| match &self.code()[id].kind {
            ExprKind::Parenthesized(inner) => self.expr(*inner, want),
            ExprKind::Block(parts) if !parts.is_empty() => self.block(parts, want),
            _ => {
                let found = self.infer(id, want);
                self.fulfil(id, found, want)
            }
        });
        // What has no type of its own shows the editor which is wanted in its place.
        let noted = self.wanted(want).filter(|_| ty == TyId::UNKNOWN);
        self.typed().exprs[id.0 as usize] = noted.unwrap_or(ty);
        ty
    }

    fn fulfil(&mut self, id: ExprId, found: TyId, want: Want) -> TyId {
        match want {
            Want::Type(wanted) if !self.require(id, found, wanted) => return wanted,
            Want::Type(wanted)
                if found == TyId::UNKNOWN && self.table.find(wanted) == TyId::INTEGER =>
            {
                self.advise_integer_result(id)
            }
            Want::Nothing => self.drop_value(id),
            _ => {}
        }
        found
    }

    /// The wanted type, as far as it is known.
    pub(super) fn wanted(&self, want: Want) -> Option<TyId> {
        let Want::Type(wanted) = want else {
            return None;
        };
        Some(self.table.find(wanted))
    }

    fn infer(&mut self, id: ExprId, want: Want) -> TyId {
        match &self.code()[id].kind {
            ExprKind::Missing => TyId::UNKNOWN,
            ExprKind::Literal(literal) => self.literal(literal),
            ExprKind::Local(local) => self.use_of_local(*local),
            ExprKind::Name(name) => self.name(id, name, want),
            ExprKind::Instance(class) => self.instance(id, class),
            ExprKind::List { kind, elements } => self.list(*kind, elements, want),
            ExprKind::Unary(UnaryOp::Not, operand) => self.expect(*operand, TyId::BOOLEAN),
            ExprKind::Unary(UnaryOp::Negate, operand) => {
                self.bounded(*operand, Bound::NUMBER.arithmetic())
            }
            ExprKind::Binary {
                operator,
                left,
                right,
                ..
            } => self.binary(*operator, *left, *right),
            ExprKind::Cast {
                value,
                to: to @ (Basic::Integer | Basic::Double),
                ..
            } => {
                self.bounded(*value, Bound::SCALAR);
                TyId::of(*to)
            }
            ExprKind::Cast { value, to, .. } => self.expect(*value, TyId::of(*to)),
            ExprKind::Call { callee, arguments } => self.call(id, *callee, arguments, want),
            ExprKind::Field { record, .. } => self.field(id, *record),
            ExprKind::Element { list, at } => self.element(id, *list, *at),
            ExprKind::Path { .. } => self.path(id),
            ExprKind::If {
                condition,
                then,
                otherwise,
            } => self.conditional(*condition, *then, *otherwise, want),
            ExprKind::Case {
                subject,
                arms,
                procedural,
            } => self.case(id, *subject, arms, *procedural, want),
            ExprKind::Function { parameters, body } => self.function(parameters, *body, want),
            statement => {
                self.statement(statement);
                TyId::VOID
            }
        }
    }

    fn statement(&mut self, statement: &ExprKind) {
        match *statement {
            ExprKind::Let { local, value } => self.local_definition(local, value),
            ExprKind::Assign { place, value } => self.assign(place, value),
            ExprKind::Push { list, value, .. } => self.push(list, value),
            ExprKind::Take { place, list, .. } => self.take(place, list),
            ExprKind::ForRange {
                local,
                from,
                limit,
                body,
                ..
            } => {
                self.expect(from, TyId::INTEGER);
                self.expect(limit, TyId::INTEGER);
                self.loop_body(local, TyId::INTEGER, body);
            }
            ExprKind::ForEach { local, list, body } => {
                let element = self.sequence(list, None);
                self.loop_body(local, element, body);
            }
            ExprKind::While { condition, body } => {
                self.expect(condition, TyId::BOOLEAN);
                self.expr(body, Want::Nothing);
            }
            _ => {}
        }
    }

    fn loop_body(&mut self, variable: LocalId, ty: TyId, body: ExprId) {
        self.typed().locals[variable.0 as usize] = ty;
        self.expr(body, Want::Nothing);
    }

    fn block(&mut self, parts: &[ExprId], want: Want) -> TyId {
        let Some((last, others)) = parts.split_last() else {
            return TyId::VOID;
        };
        for other in others {
            self.expr(*other, Want::Nothing);
        }
        self.expr(*last, want)
    }

    fn literal(&mut self, literal: &Literal) -> TyId {
        match literal {
            Literal::Integer { .. } => self.table.variable(Bound::NUMBER.arithmetic()),
            Literal::Double(_) => TyId::DOUBLE,
            Literal::String(_) => TyId::STRING,
            Literal::Boolean(_) => TyId::BOOLEAN,
            Literal::Null => TyId::of(Basic::Object),
        }
    }

    fn use_of_local(&mut self, local: LocalId) -> TyId {
        let ty = self.typed().locals[local.0 as usize];
        if self.code()[local].kind != LocalKind::Function {
            return ty;
        }
        self.table.instantiate_local(ty).unwrap_or(TyId::UNKNOWN)
    }

    fn list(&mut self, kind: Basic, elements: &[ExprId], want: Want) -> TyId {
        let element = match self.wanted(want).map(|wanted| self.table.node(wanted)) {
            Some(Node::Sequence([_, element])) => *element,
            _ => self.table.variable(Bound::ANY),
        };
        for id in elements {
            self.expect(*id, element);
        }
        self.table.sequence(TyId::of(kind), element)
    }

    /// Checks that an expression is a sequence, of any kind if none is given, and gives its element.
    pub(super) fn sequence(&mut self, id: ExprId, kind: Option<TyId>) -> TyId {
        let kind = kind.unwrap_or_else(|| self.table.variable(Bound::SEQUENCE_KIND));
        self.container(id, kind).unwrap_or(TyId::UNKNOWN)
    }

    /// Gives the type of the expression, unless that is outside the bound.
    pub(super) fn bounded(&mut self, id: ExprId, bound: Bound) -> TyId {
        let found = self.expr(id, Want::Any);
        self.within(id, found, bound)
    }

    fn within(&mut self, id: ExprId, found: TyId, bound: Bound) -> TyId {
        if self.table.restrict(found, bound, self.scope).is_ok() {
            return found;
        }
        let wanted = self.table.variable(bound);
        self.require(id, found, wanted);
        TyId::UNKNOWN
    }

    fn binary(&mut self, operator: BinaryOp, left: ExprId, right: ExprId) -> TyId {
        let mut both = |ty| {
            self.expect(left, ty);
            self.expect(right, ty)
        };
        match operator {
            BinaryOp::And | BinaryOp::Or => both(TyId::BOOLEAN),
            BinaryOp::Remainder => both(TyId::INTEGER),
            BinaryOp::Prepend => {
                let element = self.expr(left, Want::Any);
                let list = self.table.sequence(TyId::LIST, element);
                self.expect(right, list)
            }
            BinaryOp::Concatenate => {
                let element = self.sequence(left, Some(TyId::LIST));
                let list = self.table.sequence(TyId::LIST, element);
                self.expect(right, list)
            }
            BinaryOp::Add => self.operands(left, right, Bound::ORDERED.arithmetic()),
            BinaryOp::Subtract | BinaryOp::Multiply | BinaryOp::Divide => {
                self.operands(left, right, Bound::NUMBER.arithmetic())
            }
            BinaryOp::Equal | BinaryOp::NotEqual => {
                self.operands(left, right, Bound::COMPARABLE);
                TyId::BOOLEAN
            }
            BinaryOp::Less
            | BinaryOp::LessOrEqual
            | BinaryOp::Greater
            | BinaryOp::GreaterOrEqual => {
                self.operands(left, right, Bound::ORDERED.arithmetic());
                TyId::BOOLEAN
            }
        }
    }

    /// The one type of two operands. Of an integer and a double, the integer is the one at fault.
    fn operands(&mut self, left: ExprId, right: ExprId, bound: Bound) -> TyId {
        let left_type = self.bounded(left, bound);
        let right_type = self.expr(right, Want::Any);
        let found = (self.table.find(left_type), self.table.find(right_type));
        if found.1 == TyId::UNKNOWN {
            self.typed().exprs[right.0 as usize] = left_type;
        }
        let fits = match found {
            (TyId::INTEGER, TyId::DOUBLE) => self.require(left, left_type, right_type),
            _ => self.require(right, right_type, left_type),
        };
        match found {
            _ if !fits => TyId::UNKNOWN,
            (TyId::UNKNOWN, _) if self.table.restrict(right_type, bound, self.scope).is_ok() => {
                right_type
            }
            _ => left_type,
        }
    }
}
