//! Puts together a message that a `)` too many has cut in two.

use std::iter::Peekable;

use simlens_base::{TextRange, TextSize};

use super::{Expr, Kind};
use crate::vocabulary::{Parameter, Performative};

/// Gives each message the parameters that follow it. Each bracket in their way comes after it.
pub(super) fn rejoin_messages(forms: Vec<Expr>) -> Vec<Expr> {
    if !forms.iter().any(is_parameter_name) {
        return forms;
    }
    let mut joined = Vec::with_capacity(forms.len());
    let mut forms = forms.into_iter().peekable();
    while let Some(mut form) = forms.next() {
        let brackets = match form.kind == Kind::List && form.closed {
            true => take_parameters(&mut form, &mut forms),
            false => Vec::new(),
        };
        joined.push(form);
        joined.extend(brackets);
    }
    joined
}

/// Gives the brackets that are left over.
fn take_parameters(
    message: &mut Expr,
    rest: &mut Peekable<impl Iterator<Item = Expr>>,
) -> Vec<Expr> {
    let next_bracket = |rest: &mut Peekable<_>| {
        Peekable::next_if(rest, |next: &Expr| next.kind == Kind::StrayBracket)
    };
    if !rest
        .peek()
        .is_some_and(|next| next.kind == Kind::StrayBracket || is_parameter_name(next))
    {
        return Vec::new();
    }
    let mut items = Vec::from(std::mem::take(&mut message.items));
    let mut brackets = vec![closing_bracket(message)];
    brackets.extend(std::iter::from_fn(|| next_bracket(rest)));
    let mut early = 0;
    while let Some(name) = rest.next_if(is_parameter_name) {
        early = brackets.len();
        items.push(name);
        items.extend(rest.next_if(is_value));
        message.range = message.range.cover(items[items.len() - 1].range);
        brackets.extend(std::iter::from_fn(|| next_bracket(rest)));
    }
    message.items = items.into();
    let is_closed = early < brackets.len();
    if is_closed {
        message.range = message.range.cover(brackets.remove(early).range);
    }
    for bracket in &mut brackets[..early] {
        (bracket.kind, bracket.closed) = (Kind::EarlyBracket, is_closed);
    }
    brackets
}

fn closing_bracket(list: &Expr) -> Expr {
    Expr {
        kind: Kind::StrayBracket,
        range: TextRange::new(list.range.end() - TextSize::new(1), list.range.end()),
        text: ")".into(),
        items: Box::default(),
        closed: true,
        profile: None,
    }
}

fn is_parameter_name(form: &Expr) -> bool {
    form.kind == Kind::ParameterName
        && Parameter::named(Parameter::OF_MESSAGE, &form.text).is_some()
}

fn is_value(form: &Expr) -> bool {
    let is_mark = matches!(
        form.kind,
        Kind::ParameterName | Kind::StrayBracket | Kind::Comment | Kind::TooDeep
    );
    !is_mark && form.closed && Performative::of_message(form).is_none()
}
