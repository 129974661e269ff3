//! The rules for ranges, synchronous variables, observations, tests and rates.

use simlens_base::{Diagnostic, TextRange};

use super::{Checker, Want};
use crate::codes;
use crate::finding::misplaced_synchronous;
use crate::syntax::ast::{Bounds, Definition, ExprId, Header};
use crate::types::{Basic, Bound, Node, TyId};

impl Checker<'_> {
    /// Checks the range of a definition whose type is `ty`. Sliders and samplers need its ends
    /// before any run, so they are literals.
    pub(super) fn check_range(&mut self, ty: TyId) {
        let Some(Bounds { low, high, range }) = self.code().bounds else {
            return;
        };
        let is_number = self.table.restrict(ty, Bound::NUMBER, self.scope).is_ok();
        for end in [low, high] {
            self.expect(end, if is_number { ty } else { TyId::UNKNOWN });
        }
        let is_mutable = (self.item().header.definition()).is_some_and(|own| own.mutable);
        let ends = [low, high].map(|end| self.code().number(end));
        let (place, message) = match ends {
            _ if !is_number => (range, "only an integer or a double can have a range"),
            _ if is_mutable => (range, "only a constant can have a range; this is mutable"),
            [None, _] => (self.range(low), "the ends of a range are plain numbers"),
            [_, None] => (self.range(high), "the ends of a range are plain numbers"),
            [low, high] if low > high => (range, "this range is empty: its lower end comes first"),
            _ => return self.require_top_level_or_world(range, "a constant with a range"),
        };
        self.report(Diagnostic::new(&codes::WRONG_RANGE, place, message));
    }

    /// Infers the types in an observation or a test.
    pub(super) fn check_result(&mut self) {
        let code = self.code();
        let Some(value) = code.value else { return };
        let Some(Bounds { low, high, .. }) = code.bounds else {
            self.expr(value, Want::Any);
            return;
        };
        for number in [value, low, high] {
            self.bounded(number, Bound::NUMBER);
        }
    }

    /// Checks what can be told only once the types are settled.
    pub(super) fn finish_study_item(&mut self) {
        let Some(value) = self.code().value else {
            return;
        };
        match &*self.item().header {
            Header::Definition(definition) => self.finish_synchronous(definition),
            Header::Observation(name) => {
                self.require_top_level_or_world(name.range, "an observation");
                self.finish_observation(value);
            }
            Header::Test(test) => {
                self.require_top_level_or_world(test.name.range, "a test");
                self.finish_test(value);
            }
            _ => {}
        }
    }

    fn finish_synchronous(&mut self, definition: &Definition) {
        let Some(word) = definition.synchronous else {
            return;
        };
        let ty = self.typed().ty;
        if self.place().owner.is_none() {
            self.report(misplaced_synchronous(word, "a top-level variable"));
        } else if !self.is_scalar(ty) {
            let message = format!(
                "a synchronous variable is a number, a boolean, a string or a symbol, \
                but `{}` is `{}`",
                definition.name.text,
                self.show(ty)
            );
            let place = definition.name.range;
            self.report(Diagnostic::new(&codes::TYPE_MISMATCH, place, message));
        }
    }

    fn finish_observation(&mut self, value: ExprId) {
        let ty = self.typed().type_of(value);
        let is_fit = match self.table.node(ty) {
            Node::Sequence([kind, element]) => {
                let kinds = [Basic::List, Basic::Iterator, Basic::Array].map(TyId::of);
                let elements = [TyId::INTEGER, TyId::DOUBLE, TyId::UNKNOWN];
                kinds.contains(&self.table.find(*kind))
                    && elements.contains(&self.table.find(*element))
            }
            _ => self.is_scalar(ty),
        };
        if !is_fit {
            let expected = "a number, a boolean, a string, a symbol or a list of numbers";
            self.report(self.unfit_result(value, expected));
        }
    }

    fn finish_test(&mut self, value: ExprId) {
        let ty = self.typed().type_of(value);
        let fits = [TyId::BOOLEAN, TyId::UNKNOWN].contains(&self.table.find(ty));
        if self.code().bounds.is_none() && !fits {
            let help = "compare it, or give the mean of a number a range: `… in 0.4 to 0.6 end`";
            self.report(self.unfit_result(value, "`boolean`").with_help(help));
        }
    }

    fn unfit_result(&self, value: ExprId, expected: &str) -> Diagnostic {
        let (part, ty) = (
            self.value_part(value),
            self.results[self.current].type_of(value),
        );
        let (text, found) = (self.quote(part), self.show(ty));
        let message = format!("expected {expected}, but `{text}` is `{found}`");
        Diagnostic::new(&codes::TYPE_MISMATCH, self.range(part), message)
    }

    fn is_scalar(&self, ty: TyId) -> bool {
        use Basic::{Boolean, Double, Integer, String};
        match self.table.node(ty) {
            Node::Named(id) => self.scope.record(*id).is_none(),
            node => matches!(
                node,
                Node::Unknown | Node::Basic(Integer | Double | Boolean | String)
            ),
        }
    }

    fn require_top_level_or_world(&mut self, place: TextRange, what: &str) {
        let scope = self.scope;
        if let Some(owner) = self.place().owner.filter(|owner| !scope.is_world(*owner)) {
            let (keyword, name) = (scope.owner(owner).kind.keyword(), scope.name(owner));
            let message = format!("{what} cannot stand in the {keyword} `{name}`");
            let error = Diagnostic::new(&codes::MISPLACED_ITEM, place, message);
            self.report(error.with_help("move it to the top level, or into the world"));
        }
    }

    /// `Rate` gives no value: it tells the engine how to take a transition.
    pub(super) fn check_rates(&mut self) {
        let (code, typed) = (self.code(), &self.results[self.current]);
        let is_rate = |id: &ExprId| typed.primitive(*id).is_some_and(|used| used.name == "Rate");
        let mut misplaced: Vec<_> = code.mentions.iter().copied().filter(is_rate).collect();
        if misplaced.is_empty() {
            return;
        }
        let conditions = code.transitions.iter().filter_map(|way| way.condition);
        for (callee, _) in conditions.filter_map(|whole| code.call(code.conjuncts(whole).pop()?)) {
            misplaced.retain(|mention| *mention != callee);
        }
        for mention in misplaced {
            let message = "`Rate` is the whole condition of a transition, or the last operand \
                of its `and`";
            let error = Diagnostic::new(&codes::MISPLACED_RATE, self.range(mention), message);
            self.report(error.with_help("elsewhere, write `Chance(1.0 - Exp(-rate))`"));
        }
    }
}
