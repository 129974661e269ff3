//! Hovers that the index cannot give.

use simlens_base::{Hover, TextSize};

use crate::check::Analysis;
use crate::syntax::ast::ExpressionKind;
use crate::syntax::lexer::tokens;
use crate::words::BuiltIn;

pub fn hover(analysis: &Analysis, offset: TextSize) -> Option<Hover> {
    attribute(analysis, offset).or_else(|| built_in(analysis, offset))
}

/// An attribute's symbol covers all objects that share it, and this only those that come here.
fn attribute(analysis: &Analysis, offset: TextSize) -> Option<Hover> {
    let ast = &analysis.ast;
    let reads = ast
        .expressions
        .iter()
        .filter_map(|expression| match expression.kind {
            ExpressionKind::Attribute { object, attribute } => {
                Some((ast.uses[object].variable?, attribute))
            }
            _ => None,
        });
    let writes = ast
        .writes()
        .map(|(variable, pair)| (variable, pair.attribute));
    let (variable, word) = reads
        .chain(writes)
        .find(|(_, word)| word.range.contains_inclusive(offset))?;
    let access = (variable, word.name);
    let owners = analysis
        .brief_type(variable)
        .filter(|_| !analysis.flow.slots(access).is_empty())?;
    Some(Hover {
        range: word.range,
        signature: analysis.attribute_signature(word.name, analysis.flow.of_access(access)),
        documentation: format!("An attribute of `{owners}`."),
    })
}

fn built_in(analysis: &Analysis, offset: TextSize) -> Option<Hover> {
    let file = &analysis.items;
    let item = file.items[file.item_before(offset)?].range;
    let mut tokens = tokens(&file.text[item]).into_iter();
    let word = tokens.find(|token| token.range.contains(offset - item.start()))?;
    let built_in = BuiltIn::find(word.text)?;
    // The names of built-in functions are not reserved.
    let (ast, range) = (&analysis.ast, word.range + item.start());
    let variables = ast
        .variables
        .iter()
        .map(|variable| variable.word)
        .chain(ast.uses.iter().map(|used| used.word));
    let functions = ast.functions.iter().map(|function| function.word);
    let attributes = ast
        .expressions
        .iter()
        .filter_map(|expression| match expression.kind {
            ExpressionKind::Attribute { attribute, .. } => Some(attribute),
            _ => None,
        });
    let callees = ast
        .calls()
        .filter(|call| ast.callee(call).is_some())
        .map(|call| call.callee);
    if variables
        .chain(functions)
        .chain(attributes)
        .chain(callees)
        .any(|word| word.range == range)
    {
        return None;
    }
    Some(Hover {
        range,
        signature: built_in.form.into(),
        documentation: built_in.documentation.into(),
    })
}
