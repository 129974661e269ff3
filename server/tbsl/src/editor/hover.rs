//! Hovers that the index cannot give.

use simlens_base::syntax::range_of;
use simlens_base::{Hover, Parsed, TextSize};

use crate::check::Analysis;
use crate::syntax::ast::ExpressionKind;
use crate::syntax::tree::{Kind, kind};
use crate::words::BuiltIn;

pub fn hover(parsed: &Parsed, analysis: &Analysis, offset: TextSize) -> Option<Hover> {
    attribute(analysis, offset).or_else(|| built_in(parsed, analysis, offset))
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

fn built_in(parsed: &Parsed, analysis: &Analysis, offset: TextSize) -> Option<Hover> {
    let node = parsed
        .root()
        .descendant_for_byte_range(offset.into(), usize::from(offset) + 1)?;
    let built_in = BuiltIn::find(parsed.text_of(node))
        .filter(|_| matches!(kind(node), Kind::Keyword | Kind::Identifier))?;
    // The names of built-in functions are not reserved.
    let (ast, range) = (&analysis.ast, range_of(node));
    let variables = ast
        .variables
        .iter()
        .map(|variable| variable.word)
        .chain(ast.uses.iter().map(|used| used.word));
    let functions = ast.functions.iter().map(|function| function.word);
    let callees = ast
        .calls()
        .filter(|call| ast.callee(call).is_some())
        .map(|call| call.callee);
    if variables
        .chain(functions)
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
