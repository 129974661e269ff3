//! Paths to the members of an object, with or without its class.

use simlens_base::{Diagnostic, Fix, TextEdit, nearest};
use simlens_sim::words::listed;

use super::Checker;
use crate::codes;
use crate::finding::{Finding, unknown};
use crate::scope::{ItemId, Path, Target, nearest_of_few};
use crate::syntax::ast::{ExprId, Name};
use crate::types::{Basic, TyId};

impl Checker<'_> {
    pub(super) fn path(&mut self, id: ExprId) -> TyId {
        let (code, place) = (self.code(), self.place());
        let Some(path) = self.typed().qualifiers.path(code, id) else {
            return TyId::UNKNOWN;
        };
        self.expect(path.object, TyId::of(Basic::Object));
        let Some(member) = self.scope.path_target(path, place) else {
            self.report(self.broken_path(path));
            return TyId::UNKNOWN;
        };
        if !self.scope.is_visible(member, place) {
            self.report(self.private(path.member, member));
        }
        self.use_of(id, Target::Definition(member))
    }

    fn broken_path(&self, path: Path<'_>) -> Finding {
        let (scope, place, member) = (self.scope, self.place(), path.member);
        let Some(owner) = path.owner else {
            return match &scope.short_path_candidates(&member.text, place)[..] {
                [] => self.unknown_member(member),
                candidates => self.ambiguous_member(member, candidates),
            }
            .into();
        };
        let Some(found) = scope.find_owner(place, &owner.text) else {
            let near = (scope.nearest_owner(place, &owner.text, |_| true))
                .or_else(|| self.nearest_member(owner));
            return unknown("class or feature", owner, near).into();
        };
        let message = format!("`{}` has no member `{}`", owner.text, member.text);
        let similar = scope.similar_members(found, &member.text, place);
        Diagnostic::new(&codes::UNKNOWN_NAME, member.range, message)
            .with_suggestion(nearest(&member.text, similar))
            .into()
    }

    fn nearest_member(&self, name: &Name) -> Option<&str> {
        let names = self.scope.members_by_name().keys();
        nearest_of_few(&name.text, names.map(|name| &**name))
    }

    fn unknown_member(&self, name: &Name) -> Diagnostic {
        if self.scope.find_owner(self.place(), &name.text).is_none() {
            return unknown("member", name, self.nearest_member(name));
        }
        let help = format!("a path goes on to a member: `->{}->NAME`", name.text);
        unknown("member", name, None).with_help(help)
    }

    fn ambiguous_member(&self, name: &Name, candidates: &[ItemId]) -> Diagnostic {
        let owners = candidates
            .iter()
            .filter_map(|id| self.scope[*id].place.owner);
        let owners: Vec<_> = owners.map(|owner| self.scope.name(owner)).collect();
        let quoted = owners.iter().map(|owner| format!("`{owner}`"));
        let message = format!("`{}` is a member of {}", name.text, listed(quoted, "and"));
        let fix = |owner| {
            let edit = TextEdit::insert(name.range.start(), format!("{owner}->"));
            Fix::new(format!("Write `->{owner}->{}`", name.text), [edit])
        };
        let help = format!("say which is meant, as in `->{}->{}`", owners[0], name.text);
        Diagnostic {
            fixes: owners.iter().map(fix).collect(),
            ..Diagnostic::new(&codes::AMBIGUOUS_MEMBER, name.range, message).with_help(help)
        }
    }
}
