//! Ways through the tree of a function, without recursion.

use super::{Constant, Expr, ExprId, ExprKind, Function, LocalId, Position};

impl Function {
    /// An expression and all within it, each before its parts, in the order of evaluation.
    pub(crate) fn walk(&self, root: ExprId) -> Vec<ExprId> {
        let (mut order, mut pending) = (Vec::new(), vec![root]);
        while let Some(expr) = pending.pop() {
            order.push(expr);
            let first = pending.len();
            self[expr].kind.for_each_part(|part| pending.push(part));
            pending[first..].reverse();
        }
        order
    }

    /// A place without the fields at its end.
    pub(crate) fn root_of(&self, mut place: ExprId) -> ExprId {
        while let ExprKind::Field { record, .. } = self[place].kind {
            place = record;
        }
        place
    }

    /// The function's value, if all that it does is to give a constant.
    pub(crate) fn constant(&self) -> Option<&Constant> {
        match &self.bare_body().kind {
            ExprKind::Constant(constant) => Some(constant),
            _ => None,
        }
    }

    /// The body, without the blocks and statements that hold just one expression.
    pub(crate) fn bare_body(&self) -> &Expr {
        let mut expr = self.body;
        loop {
            expr = match &self[expr].kind {
                ExprKind::Statement(inner) => *inner,
                ExprKind::Block(parts) if parts.len() == 1 => parts[0],
                _ => return &self[expr],
            };
        }
    }

    pub(crate) fn is_lambda(&self, expr: ExprId) -> bool {
        matches!(self[expr].kind, ExprKind::Lambda { .. })
    }
}

impl ExprKind {
    pub(crate) fn for_each_part(&self, visit: impl FnMut(ExprId)) {
        let none = [].as_slice();
        let (first, rest) = match self {
            Self::Constant(_) | Self::Local(_) | Self::Global(_) | Self::This => ([None; 3], none),
            Self::Through { object: part, .. }
            | Self::Member { object: part, .. }
            | Self::Field { record: part, .. }
            | Self::Element {
                list: part,
                at: Position::End(_),
            }
            | Self::Lambda { body: part, .. }
            | Self::Unary(_, part)
            | Self::Statement(part)
            | Self::Let { value: part, .. }
            | Self::Take { list: part, .. } => ([Some(*part), None, None], none),
            Self::Element {
                list: a,
                at: Position::Index(b),
            }
            | Self::Binary(_, a, b)
            | Self::Assign { place: a, value: b }
            | Self::Push {
                list: a, value: b, ..
            }
            | Self::While {
                condition: a,
                body: b,
            }
            | Self::ForEach {
                list: a, body: b, ..
            } => ([Some(*a), Some(*b), None], none),
            Self::Element {
                list,
                at: Position::Cell(column, row),
            } => ([list, column, row].map(|part| Some(*part)), none),
            Self::If {
                condition,
                then,
                otherwise,
            } => ([Some(*condition), Some(*then), *otherwise], none),
            Self::ForRange {
                from, limit, body, ..
            } => ([from, limit, body].map(|part| Some(*part)), none),
            Self::List(parts)
            | Self::Block(parts)
            | Self::Primitive {
                arguments: parts, ..
            } => ([None; 3], parts.as_slice()),
            Self::Call {
                receiver,
                arguments,
                ..
            } => ([*receiver, None, None], arguments.as_slice()),
            Self::CallValue { callee, arguments } => {
                ([Some(*callee), None, None], arguments.as_slice())
            }
            Self::Record(fields) => return fields.iter().map(|field| field.1).for_each(visit),
            Self::Case { subject, arms } => {
                return [*subject]
                    .into_iter()
                    .chain(arms.iter().map(|arm| arm.1))
                    .for_each(visit);
            }
        };
        first
            .into_iter()
            .flatten()
            .chain(rest.iter().copied())
            .for_each(visit);
    }

    /// The variables that this very expression brings into being.
    pub(crate) fn declared(&self) -> &[LocalId] {
        match self {
            Self::Lambda { parameters, .. } => parameters,
            Self::Let { local, .. }
            | Self::ForRange { local, .. }
            | Self::ForEach { local, .. } => std::slice::from_ref(local),
            _ => &[],
        }
    }
}
