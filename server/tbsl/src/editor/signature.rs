//! Signature help.

use simlens_base::{Signature, TextSize};

use super::context::{Context, Parenthesis};
use super::describe::comment_before;
use crate::check::Analysis;
use crate::words::BuiltIn;

pub fn signature(analysis: &Analysis, offset: TextSize) -> Option<Signature> {
    let (text, context) = (&analysis.items.text, Context::at(&analysis.items, offset)?);
    let parentheses = context.parentheses();
    let outermost = parentheses.len().checked_sub(1)?;
    parentheses
        .into_iter()
        .enumerate()
        .find_map(|(position, parenthesis)| {
            let (parameters, documentation) =
                callee(text, analysis, &context, parenthesis, position == outermost)?;
            let repeats = parameters.last().is_some_and(|last| last.ends_with('…'));
            Some(Signature {
                prefix: format!("{}(", context.head(parenthesis)),
                active: if repeats { 0 } else { parenthesis.commas },
                parameters,
                separator: ", ",
                suffix: ")".into(),
                documentation,
            })
        })
}

/// The parameters and the documentation of what a parenthesis calls.
fn callee(
    text: &str,
    analysis: &Analysis,
    context: &Context<'_>,
    parenthesis: Parenthesis,
    is_statement: bool,
) -> Option<(Vec<String>, String)> {
    let (ast, name) = (&analysis.ast, context.head(parenthesis));
    let before = context.keyword(parenthesis);
    if matches!(before, "Init" | "Func") {
        return None;
    }
    let defined = ast
        .names
        .find(name)
        .and_then(|name| ast.function_named.get(&name));
    if let Some(function) = defined
        .filter(|_| is_statement && before != ".")
        .map(|id| &ast.functions[*id])
    {
        return Some((
            analysis.parameter_names(function),
            comment_before(text, function.range.start()),
        ));
    }
    let built_in = BuiltIn::find(name)?;
    let parameters = built_in
        .parameters?
        .iter()
        .map(|parameter| parameter.to_string());
    Some((parameters.collect(), built_in.documentation.into()))
}
