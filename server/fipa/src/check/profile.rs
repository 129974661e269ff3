//! Reports the operators and forms that the profiles SL0, SL1 and SL2 leave out.

use simlens_base::Diagnostic;

use super::{Checker, codes};
use crate::syntax::Expr;
use crate::vocabulary::{Operator, Profile};

/// The quantifiers that SL2 allows at a place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Prefix {
    Any,
    Exists,
    None,
}

impl Prefix {
    /// For the formulas directly under an operator.
    pub fn within(operator: Operator) -> Self {
        match operator {
            Operator::Forall | Operator::Done | Operator::Feasible => Self::Any,
            Operator::Exists => Self::Exists,
            _ => Self::None,
        }
    }
}

impl Checker<'_> {
    pub(super) fn operator_in_profile(&mut self, list: &Expr, operator: Operator, prefix: Prefix) {
        let (profile, head) = (self.expression.profile, &list.items[0]);
        if profile == Profile::Sl2 {
            return self.quantifier_in_prenex_place(head, operator, prefix);
        }
        let has_formula = operator == Operator::Done && list.operands().len() > 1;
        let needed = if has_formula {
            Profile::Sl2
        } else {
            operator.description().profile
        };
        if profile >= needed {
            return;
        }
        let form = if has_formula { "with a formula " } else { "" };
        let rest = format!("{form}is not part of {}", profile.name());
        let help = format!("it needs `{}` or `fipa-sl`", needed.name());
        if operator == Operator::Equals {
            let warning = self.about(
                &codes::NON_STANDARD,
                head,
                &format!("{rest}, though JADE accepts it"),
            );
            self.report(warning.with_help(help));
        } else {
            self.outside_profile(
                self.about(&codes::OUTSIDE_PROFILE, head, &rest)
                    .with_help(help),
            );
        }
    }

    fn quantifier_in_prenex_place(&mut self, head: &Expr, operator: Operator, prefix: Prefix) {
        let rest = match (operator, prefix) {
            (Operator::Forall, Prefix::Exists) => "cannot stand inside `exists` in fipa-sl2",
            (Operator::Forall | Operator::Exists, Prefix::None) => {
                "must stand at the front of a proposition in fipa-sl2"
            }
            _ => return,
        };
        let error = self.about(&codes::OUTSIDE_PROFILE, head, rest);
        self.outside_profile(
            error.with_help("each `forall` comes first, then each `exists`, then the rest"),
        );
    }

    /// `variable` is bound outside the modal operator, and used in its formula.
    pub(super) fn open_modal_formula(&mut self, head: &Expr, variable: &Expr) {
        if self.expression.profile == Profile::Sl2 {
            let rest = format!(
                "takes a closed formula in fipa-sl2, but {} is bound outside it",
                self.name(variable)
            );
            self.outside_profile(
                self.about(&codes::OUTSIDE_PROFILE, head, &rest)
                    .with_help("it needs `fipa-sl`"),
            );
        }
    }

    fn outside_profile(&mut self, error: Diagnostic) {
        let first = &mut self.expression.outside_profile;
        if !self.muted
            && first
                .as_ref()
                .is_none_or(|first| error.range.start() < first.range.start())
        {
            *first = Some(error);
        }
    }
}
