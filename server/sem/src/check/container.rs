//! Indexing, and sums, whose types depend on the kind of container or on what it holds.
//!
//! `c.[x]` takes an integer if `c` is a sequence, an object if it is a field, and a key if it is a
//! dictionary. Where `c` is a parameter without a declared type, its kind may show only later. The
//! index then waits until its `def` is done, as a field access does, and decides the kind itself if
//! nothing else has.

use simlens_base::Diagnostic;

use super::field::OpenField;
use super::{Checker, Want};
use crate::codes;
use crate::syntax::ast::{Argument, ExprId, ExprKind, Position};
use crate::types::{Basic, Bound, Node, TyId};

impl Checker<'_> {
    /// Checks that an expression is a container of a kind, and gives the type of its items.
    pub(super) fn container(&mut self, id: ExprId, kind: TyId) -> Option<TyId> {
        let found = self.expr(id, Want::Any);
        if self.table.find(found) == TyId::UNKNOWN {
            return None;
        }
        let item = self.table.variable(Bound::ANY);
        let wanted = self.table.sequence(kind, item);
        self.require(id, found, wanted).then_some(item)
    }

    pub(super) fn element(&mut self, id: ExprId, container: ExprId, at: Position) -> TyId {
        let index = match at {
            Position::End(_) => return self.sequence(container, None),
            Position::Cell { column, row } => {
                let cell = self.container(container, TyId::FIELD);
                self.expect(column, TyId::INTEGER);
                self.expect(row, TyId::INTEGER);
                return cell.unwrap_or(TyId::UNKNOWN);
            }
            Position::Index(index) => index,
        };
        let kind = self.table.variable(Bound::CONTAINER_KIND);
        let Some(item) = self.container(container, kind) else {
            self.expect(index, TyId::UNKNOWN);
            return TyId::UNKNOWN;
        };
        let errors = self.typed().findings.len();
        match self.index_of(kind) {
            Some(wanted) => _ = self.expect(index, wanted),
            None => {
                let found = self.expr(index, Want::Any);
                self.leave_open(id, kind, found);
            }
        }
        if self.table.find(kind) == TyId::FIELD {
            self.advise_on_cell(errors, container, index);
        }
        item
    }

    fn leave_open(&mut self, access: ExprId, awaited: TyId, dependent: TyId) {
        self.open_fields.push(OpenField {
            member: self.current,
            access,
            record: awaited,
            result: dependent,
        });
    }

    fn advise_on_cell(&mut self, first_finding: usize, field: ExprId, index: ExprId) {
        let (field, range) = (self.quote(field), self.range(index));
        let findings = self.typed().findings[first_finding..].iter_mut();
        for error in findings.map(|finding| &mut finding.diagnostic) {
            if error.range == range && *error.code == codes::TYPE_MISMATCH {
                *error = Diagnostic::new(error.code, range, &error.message).with_help(format!(
                    "a cell is `{field}.[i, j]`, or `{field}.[obj]` for that of an object"
                ));
            }
        }
    }

    /// The type of the one index that a kind of container takes, if the kind is known well enough.
    fn index_of(&self, kind: TyId) -> Option<TyId> {
        match *self.table.node(kind) {
            Node::Unknown => Some(TyId::UNKNOWN),
            Node::Basic(Basic::Field) => Some(TyId::OBJECT),
            Node::Sequence([_, key]) => Some(key),
            Node::Variable { bound, .. }
                if bound.allows_basic(Basic::Field) || bound.allows_basic(Basic::Dict) =>
            {
                None
            }
            _ => Some(TyId::INTEGER),
        }
    }

    pub(super) fn try_to_close_index(&mut self, open: &OpenField) -> bool {
        let (
            Some(wanted),
            ExprKind::Element {
                at: Position::Index(index),
                ..
            },
        ) = (self.index_of(open.record), &self.code()[open.access].kind)
        else {
            return false;
        };
        self.require(*index, open.result, wanted);
        true
    }

    /// An object is taken for the index of a field, and any other key that is no number for that
    /// of a dictionary.
    pub(super) fn guess_container(&mut self, open: &OpenField) {
        let guess = match self.table.node(open.result) {
            Node::Basic(Basic::Object) => Some(TyId::FIELD),
            Node::Basic(Basic::Integer | Basic::Double) => None,
            Node::Basic(_) | Node::Named(_) => {
                let key = self.table.variable(Bound::KEY);
                Some(self.table.sequence(TyId::DICT, key))
            }
            _ => None,
        };
        if guess.is_none_or(|kind| self.table.unify(open.record, kind, self.scope).is_err()) {
            _ = (self.table).restrict(open.record, Bound::SEQUENCE_KIND, self.scope);
        }
        self.try_to_close_index(open);
    }

    /// Checks a call of `Sum` or `NeighborSum`. `parameters` are those for a sum of numbers.
    pub(super) fn total(
        &mut self,
        id: ExprId,
        arguments: &[Argument],
        parameters: &[TyId],
    ) -> TyId {
        let (kind, term) = (
            self.table.node(parameters[0]).parts()[0],
            self.table.variable(Bound::SUMMABLE),
        );
        let terms = self.table.sequence(kind, term);
        for (argument, &wanted) in arguments.iter().zip([terms].iter().chain(&parameters[1..])) {
            self.argument(argument, wanted);
        }
        let total = self.table.variable(Bound::NUMBER);
        let open = OpenField {
            member: self.current,
            access: id,
            record: term,
            result: total,
        };
        if !self.try_to_close_total(&open) {
            match self.table.find(kind) {
                TyId::FIELD => self.open_fields.push(open),
                // The terms of a list are numbers unless they are known to be booleans.
                _ => _ = self.require(id, term, total),
            }
        }
        total
    }

    pub(super) fn try_to_close_total(&mut self, open: &OpenField) -> bool {
        let total = match self.table.node(open.record) {
            Node::Basic(Basic::Boolean) => TyId::INTEGER,
            Node::Variable { bound, .. } if bound.allows_basic(Basic::Boolean) => return false,
            _ => open.record,
        };
        self.require(open.access, total, open.result);
        true
    }

    /// A sum that is used as an integer may be one of integers or of booleans.
    pub(super) fn guess_total(&mut self, open: &OpenField) {
        let is_integer = self.table.find(open.result) == TyId::INTEGER
            || (self.table.bound(open.result)).is_some_and(|bound| bound.is_arithmetic);
        if is_integer
            && (self.table)
                .restrict(open.record, Bound::COUNTABLE, self.scope)
                .is_ok()
        {
            self.require(open.access, TyId::INTEGER, open.result);
        } else {
            self.require(open.access, open.record, open.result);
        }
    }
}
