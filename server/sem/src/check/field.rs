//! Field accesses. One whose record is not yet known waits until its `def` is done.

use simlens_base::{Diagnostic, Fix, TextEdit};

use super::{Checker, Want};
use crate::codes;
use crate::finding::unknown;
use crate::scope::{ItemId, Target, nearest_of_few};
use crate::syntax::ast::{ExprId, ExprKind, LocalKind, Name};
use crate::types::{Basic, Bound, Node, TyId};

/// An expression whose type `result` depends on a type `record` that is not yet known. Beside field
/// accesses, these are the indexes and the sums of [`super::container`].
pub struct OpenField {
    pub member: usize,
    pub access: ExprId,
    pub record: TyId,
    pub result: TyId,
}

impl<'a> Checker<'a> {
    pub(super) fn field(&mut self, id: ExprId, record: ExprId) -> TyId {
        let record = self.expr(record, Want::Any);
        self.type_of_field(id, record).unwrap_or_else(|| {
            let result = self.table.variable(Bound::ANY);
            self.open_fields.push(OpenField {
                member: self.current,
                access: id,
                record,
                result,
            });
            result
        })
    }

    fn parts_of_access(&self, id: ExprId) -> (ExprId, &'a Name) {
        let ExprKind::Field { record, field } = &self.code()[id].kind else {
            unreachable!("only field accesses are opened")
        };
        (*record, field)
    }

    /// `None` while several records could be meant.
    fn type_of_field(&mut self, id: ExprId, record_type: TyId) -> Option<TyId> {
        let (record, name) = self.parts_of_access(id);
        let error = match *self.table.node(record_type) {
            Node::Unknown => return Some(TyId::UNKNOWN),
            Node::Named(record) if self.scope.record(record).is_some() => {
                return Some(self.known_field(id, record, name));
            }
            Node::Variable { bound, .. } if bound.allows_compounds() => {
                match self.scope.fields.get(&name.text).map(Vec::as_slice) {
                    Some(&[only]) => {
                        let ty = self.table.add(Node::Named(only));
                        self.require(record, record_type, ty);
                        return Some(self.known_field(id, only, name));
                    }
                    Some(_) => return None,
                    None if bound.is_tainted => return Some(TyId::UNKNOWN),
                    None => unknown(
                        "field",
                        name,
                        nearest_of_few(&name.text, self.scope.fields.keys().map(|name| &**name)),
                    ),
                }
            }
            _ => self.no_record(record, record_type, name),
        };
        self.table.taint(record_type);
        self.report(error);
        Some(TyId::UNKNOWN)
    }

    fn no_record(&self, record: ExprId, ty: TyId, name: &Name) -> Diagnostic {
        let text = self.quote(record);
        let message = format!(
            "`{text}` is `{}`, which is no record and has no field `{}`",
            self.show(ty),
            name.text
        );
        let help = match self.table.node(ty) {
            Node::Basic(Basic::Object) => Some(format!(
                "a variable of an object is written `{text}->CLASS->{}`",
                name.text
            )),
            Node::Sequence(_) => Some(format!(
                "an element is written `{text}.[i]`, and the length `Size({text})`"
            )),
            _ => None,
        };
        Diagnostic {
            help,
            ..Diagnostic::new(&codes::TYPE_MISMATCH, name.range, message)
        }
    }

    fn known_field(&mut self, id: ExprId, record: ItemId, name: &Name) -> TyId {
        let Some((position, ty)) = self.find_field(record, name) else {
            return TyId::UNKNOWN;
        };
        self.set_target(id, Target::Field(record, position));
        ty
    }

    /// The position and the type of a field, or else an error.
    pub(super) fn find_field(&mut self, record: ItemId, name: &Name) -> Option<(u32, TyId)> {
        let fields = &self.scope.record(record)?.fields;
        if let Some((position, _, field)) = fields.get_full(&name.text) {
            return Some((position as u32, self.table.import(&field.ty, &[])));
        }
        // Only a record with a syntax error has no fields.
        let first = fields.keys().next()?;
        let message = format!("`{}` has no field `{}`", self.scope.name(record), name.text);
        let all: Vec<_> = fields
            .keys()
            .take(8)
            .map(|name| format!("`{name}`"))
            .collect();
        let error = Diagnostic::new(&codes::UNKNOWN_NAME, name.range, message)
            .with_help(format!("it has {}", all.join(", ")));
        let only = Some(&**first).filter(|_| fields.len() == 1);
        self.report(error.with_suggestion(
            nearest_of_few(&name.text, fields.keys().map(|name| &**name)).or(only),
        ));
        None
    }

    /// Settles the accesses from `first` on, but for those whose record an outer `def` may decide.
    pub(super) fn close_fields(&mut self, first: usize) {
        let current = self.current;
        let mut open = self.open_fields.split_off(first);
        // One access can decide the record of another.
        for _ in 0..16 {
            let count = open.len();
            open.retain(|field| !self.try_to_close(field));
            if open.len() == count {
                break;
            }
        }
        for field in open {
            self.current = field.member;
            if self.table.level > 0 && self.table.inner_bound(field.record).is_none() {
                self.table.keep_open(field.result, Some(field.record));
                self.open_fields.push(field);
            } else if !self.try_to_close(&field) {
                self.give_up_on(&field);
            }
        }
        self.current = current;
    }

    fn try_to_close(&mut self, field: &OpenField) -> bool {
        self.current = field.member;
        match self.code()[field.access].kind {
            ExprKind::Element { .. } => return self.try_to_close_index(field),
            ExprKind::Call { .. } => return self.try_to_close_total(field),
            _ => {}
        }
        let ty = self.type_of_field(field.access, field.record);
        ty.map(|ty| self.require(field.access, ty, field.result))
            .is_some()
    }

    fn give_up_on(&mut self, field: &OpenField) {
        match self.code()[field.access].kind {
            ExprKind::Element { .. } => return self.guess_container(field),
            ExprKind::Call { .. } => return self.guess_total(field),
            _ => {}
        }
        let (record, name) = self.parts_of_access(field.access);
        if self
            .table
            .bound(field.record)
            .is_some_and(|bound| !bound.is_tainted)
        {
            let records = self
                .scope
                .fields
                .get(&name.text)
                .into_iter()
                .flatten()
                .take(4);
            let names: Vec<_> = records
                .map(|record| format!("`{}`", self.scope.name(*record)))
                .collect();
            let message = format!(
                "`{}` needs a declared type, for several records have a field `{}`",
                self.quote(record),
                name.text
            );
            let mut error = Diagnostic::new(&codes::TYPE_NEEDED, self.range(field.access), message);
            error.fixes = self.annotations(record, name);
            self.report(error.with_help(format!("it could be {}", names.join(" or "))));
        }
        self.table.taint(field.record);
        self.table.taint(field.result);
    }

    fn annotations(&self, record: ExprId, field: &Name) -> Vec<Fix> {
        let ExprKind::Local(local) = self.code()[record].kind else {
            return Vec::new();
        };
        let local = &self.code()[local];
        let can_be_annotated = local.annotation.is_none() && local.kind == LocalKind::Parameter;
        let records = self
            .scope
            .fields
            .get(&field.text)
            .into_iter()
            .flatten()
            .take(4)
            .filter(|_| can_be_annotated);
        let fix = |name| {
            let edit = TextEdit::insert(local.name.range.end(), format!(":{name}"));
            Fix::new(format!("Declare `{}` a `{name}`", local.name.text), [edit])
        };
        records
            .map(|record| fix(self.scope.name(*record)))
            .collect()
    }
}
