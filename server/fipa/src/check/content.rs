//! Checks the SL in a `:content`: its outer brackets, and whether it suits the performative.

use simlens_base::{Diagnostic, Fix, TextEdit};
use simlens_sim::deeper;
use simlens_sim::words::listed;

use super::{Checker, codes, surround};
use crate::message::Message;
use crate::ontology::Ontology;
use crate::syntax::{Expr, Kind};
use crate::vocabulary::{Performative, Profile, Sort};

impl<'a> Checker<'a> {
    /// `name` is the `:content` of `message`, and its `value` is in SL.
    pub(super) fn content(&mut self, message: &'a Expr, name: &Expr, value: &'a Expr) {
        let performative = Performative::of_message(message);
        let Some(profile) = value.profile.filter(|_| !self.skips_contents) else {
            return;
        };
        if value.items.is_empty() {
            let warning = self.about(
                &codes::CONTENT_SHAPE,
                name,
                "does not begin with `(`, so it is not SL",
            );
            return self.report(
                warning.with_help("a content is a list of expressions, as in `((stocked tea))`"),
            );
        }
        self.strings.push(value);
        let mut expressions = None;
        let is_sound = self.without_errors(|checker| {
            expressions = deeper(|| checker.content_forms(Message(message), &value.items, profile));
        });
        self.strings.pop();
        if let (Some(performative), Some(expressions), true) = (performative, expressions, is_sound)
        {
            self.shape(performative, &message.items[0], name, expressions);
        }
    }

    /// Gives the expressions, unless something has been said about the content as a whole.
    fn content_forms(
        &mut self,
        message: Message<'a>,
        forms: &'a [Expr],
        profile: Profile,
    ) -> Option<&'a [Expr]> {
        let ((list, rest), performative) = (forms.split_first()?, message.performative());
        if self.is_broken(list, false) {
            return None;
        }
        let is_whole = self.has_straight_quotes(list);
        let bracket_error = is_whole
            .then(|| self.forgotten_brackets(forms, profile))
            .flatten();
        // JADE's own agents send the reason for a refusal without the outer brackets.
        let is_from_jade =
            |own: &Ontology| own.is_built_in() && message.is_standard_reason(list, own);
        if bracket_error.is_some() && self.ontology_of(message.0).is_some_and(is_from_jade) {
            self.content_expression(list, profile);
            self.conform(message, forms);
            return None;
        }
        let is_plain = is_whole && bracket_error.is_none();
        let is_wrapped =
            list.operator().is_none() && !bracket_error.as_ref().is_some_and(Diagnostic::is_error);
        let expressions = if is_wrapped { list.list() } else { forms };
        bracket_error
            .into_iter()
            .for_each(|error| self.report(error));
        let is_told =
            performative.is_some_and(|act| matches!(act.name, "inform" | "confirm" | "disconfirm"));
        let carries_act = performative.is_some_and(|act| matches!(act.name, "proxy" | "propagate"));
        let before = self.diagnostics.len();
        self.muted_unless(is_plain, |checker| {
            for expression in expressions {
                let was_carried = checker.is_in_carried_act;
                checker.is_in_carried_act |= carries_act && Sort::of(expression) == Sort::Action;
                checker.content_expression(expression, profile);
                checker.is_in_carried_act = was_carried;
                if is_told
                    && checker.mentions.is_some()
                    && Sort::of(expression) == Sort::Proposition
                {
                    checker.assertion(expression, false);
                }
            }
            if expressions.is_empty() {
                checker.error(
                    list.range,
                    "expected an expression in the content, found `()`".into(),
                );
            }
            if is_wrapped {
                checker.surplus(rest);
            }
        });
        let is_valid = is_plain && !self.diagnostics[before..].iter().any(Diagnostic::is_error);
        self.muted_unless(is_valid, |checker| checker.conform(message, expressions));
        (is_plain && list.closed).then_some(expressions)
    }

    /// Reports the forms after the content's own list.
    fn surplus(&mut self, forms: &[Expr]) {
        let rest = "stands after the end of the content";
        if let Some(text) = forms.iter().find(|form| form.kind != Kind::StrayBracket) {
            let error = self.about(&codes::SYNTAX, text, rest);
            self.report(error.with_help("one pair of brackets holds all expressions of a content"));
        } else if let Some(bracket) = forms.first() {
            // JADE's own sample messages have one too many, and nothing is lost by it.
            let edits = forms.iter().map(|bracket| TextEdit::delete(bracket.range));
            let warning = self.about(
                &codes::NON_STANDARD,
                bracket,
                &format!("{rest}, where JADE ignores it"),
            );
            self.report(warning.with_fix(Fix::safe("Remove the bracket", edits)));
        }
    }

    fn forgotten_brackets(&self, forms: &'a [Expr], profile: Profile) -> Option<Diagnostic> {
        let (list, last) = (forms.first()?, forms.last()?);
        let word = list
            .head()
            .filter(|head| head.kind == Kind::Word && list.items.len() > 1)?;
        if !self.would_be_valid(forms, profile) {
            return None;
        }
        let is_valid_as_it_stands =
            forms.len() == 1 && !word.is_keyword() && self.would_be_valid(&list.items, profile);
        let diagnostic = if is_valid_as_it_stands {
            let rest = format!(
                "is read as a proposition of its own, the first of {}: are the content's outer brackets missing?",
                list.items.len()
            );
            self.about(&codes::SUSPICIOUS_BRACKETS, word, &rest)
        } else {
            self.about(
                &codes::MISSING_BRACKETS,
                word,
                "begins an expression, but the content's outer brackets are missing",
            )
        };
        let edits = surround(list.range.cover(last.range), "(", ")");
        let help = "a content is a list of expressions, so a single one has two pairs of brackets";
        Some(
            diagnostic
                .with_help(help)
                .with_fix(Fix::safe("Add the outer brackets", edits)),
        )
    }

    fn would_be_valid(&self, expressions: &'a [Expr], profile: Profile) -> bool {
        let mut trial = Self {
            skips_contents: true,
            is_in_carried_act: self.is_in_carried_act,
            ..Self::new(self.text)
        };
        expressions.iter().all(|expression| {
            expression.closed
                && trial.without_errors(|trial| trial.content_expression(expression, profile))
        })
    }

    fn shape(
        &mut self,
        performative: &Performative,
        act: &Expr,
        name: &Expr,
        expressions: &[Expr],
    ) {
        let sorts: Vec<_> = expressions.iter().map(Sort::of).collect();
        if performative.accepts(&sorts) {
            return;
        }
        let found = match sorts.len() {
            1..=3 => listed(sorts.iter().map(|sort| sort.in_words()), "and"),
            count => format!("{count} expressions"),
        };
        let act = self.name(act);
        let message = format!(
            "the content of {act} should be {}, but is {found}",
            performative.content_in_words()
        );
        self.report(Diagnostic::new(&codes::CONTENT_SHAPE, name.range, message));
    }
}
