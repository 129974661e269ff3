//! Assignments, and what may be changed.

use simlens_base::{Diagnostic, Fix, TextEdit};

use super::{Checker, Want};
use crate::codes;
use crate::finding::{Elsewhere, Finding};
use crate::scope::Target;
use crate::syntax::ast::{ExprId, ExprKind, Local, LocalKind};
use crate::types::TyId;

impl Checker<'_> {
    pub(super) fn assign(&mut self, place: ExprId, value: ExprId) {
        let errors = self.typed().findings.len();
        let ty = self.assigned(place);
        self.expect(value, ty);
        if self.table.find(ty) == TyId::INTEGER {
            self.advise_double_variable(place, value);
        }
        if matches!(self.code()[place].kind, ExprKind::Name(_)) && self.target(place).is_none() {
            self.define_by_value(errors, value);
        }
    }

    /// Checks a place that gets a new value, and gives its type, unless it cannot get one.
    fn assigned(&mut self, place: ExprId) -> TyId {
        let errors = self.typed().findings.len();
        let ty = self.expr(place, Want::Any);
        // What a place that does not exist starts at is beside the point.
        let is_no_place = ty == TyId::UNKNOWN && self.typed().findings.len() > errors;
        if !is_no_place && self.check_writable(place, false) {
            ty
        } else {
            TyId::UNKNOWN
        }
    }

    /// A variable that is defined for an assignment should be mutable, and have the value's type.
    fn define_by_value(&mut self, finding: usize, value: ExprId) {
        let ty = self.typed().type_of(value);
        let first_value = self.placeholder(Want::Type(ty)).unwrap_or("0".into());
        let elsewhere = self
            .typed()
            .findings
            .get_mut(finding)
            .and_then(|finding| finding.elsewhere.first_mut());
        if let Some(Elsewhere::Define { name, text }) = elsewhere {
            *text = format!("def mutable {name} = {first_value} end;");
        }
    }

    pub(super) fn push(&mut self, list: ExprId, value: ExprId) {
        let element = self.changing_list(list);
        self.expect(value, element);
    }

    pub(super) fn take(&mut self, place: ExprId, list: ExprId) {
        let ty = self.assigned(place);
        let element = self.changing_list(list);
        self.require(place, ty, element);
    }

    /// Checks a list that grows or shrinks, and gives its element.
    fn changing_list(&mut self, list: ExprId) -> TyId {
        let errors = self.typed().findings.len();
        let element = self.sequence(list, Some(TyId::LIST));
        if self.typed().findings.len() == errors {
            self.check_writable(list, true);
        } else if let Some(last) = self
            .typed()
            .findings
            .last_mut()
            .filter(|last| *last.diagnostic.code == codes::TYPE_MISMATCH)
        {
            // A converted copy would be changed, and then lost.
            last.diagnostic.help =
                Some("only a list grows and shrinks; an array keeps its size".into());
            last.diagnostic.fixes.clear();
        }
        element
    }

    /// `in_place` says that the place is a list, which is changed but not replaced.
    fn check_writable(&mut self, place: ExprId, in_place: bool) -> bool {
        let (root, has_element) = self.code().root(place);
        let in_place = in_place || has_element;
        let (range, verb) = (
            self.range(root),
            if in_place || root != place {
                "change"
            } else {
                "assign"
            },
        );
        let error = |name: &str, reason: &str| {
            Diagnostic::new(
                &codes::NOT_MUTABLE,
                range,
                format!("cannot {verb} `{name}`, {reason}"),
            )
        };
        let finding: Finding = match (&self.code()[root].kind, self.target(root)) {
            (ExprKind::Local(local), _) => match &self.code()[*local] {
                Local {
                    kind: LocalKind::Mutable,
                    ..
                } => return true,
                Local {
                    kind: LocalKind::Parameter,
                    ..
                } if in_place => return true,
                local => immutable_local(local, error).into(),
            },
            (_, Some(Target::Definition(id))) => {
                if self
                    .scope
                    .definition(id)
                    .is_some_and(|definition| definition.mutable)
                {
                    return true;
                }
                let error = error(self.scope.name(id), "which is not mutable")
                    .with_help("define it with `def mutable`");
                Finding::from(error).and(Elsewhere::MakeMutable(id))
            }
            (ExprKind::Missing | ExprKind::Name(_) | ExprKind::Path { .. }, None) => return false,
            _ => error(&self.quote(root), "which is no variable").into(),
        };
        self.report(finding);
        false
    }
}

fn immutable_local(local: &Local, error: impl Fn(&str, &str) -> Diagnostic) -> Diagnostic {
    let name = &local.name.text;
    let copy = format!("work on a copy: `def mutable my_{name} = {name} end`");
    match local.kind {
        LocalKind::Parameter => error(name, "which is a parameter").with_help(copy),
        LocalKind::LoopVariable => error(name, "which is a loop variable").with_help(copy),
        _ => {
            let fix = Fix::new(
                format!("Make `{name}` mutable"),
                [TextEdit::insert(local.name.range.start(), "mutable ")],
            );
            error(name, "which is not mutable")
                .with_help("define it with `def mutable`")
                .with_fix(fix)
        }
    }
}
