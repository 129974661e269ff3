//! Inlay hints: what a parameter or a loop's variable can hold, and which parameter takes an argument.

use simlens_base::{Hint, HintKind, TextRange};

use crate::check::Analysis;
use crate::syntax::ast::{ExpressionKind, VariableKind};

pub fn hints(analysis: &Analysis, range: TextRange) -> Vec<Hint> {
    let ast = &analysis.ast;
    let mut hints = Vec::new();
    for (id, variable) in ast.variables.entries() {
        let offset = variable.word.range.end();
        if matches!(
            variable.kind,
            VariableKind::Parameter | VariableKind::Element
        ) && range.contains_inclusive(offset)
            && !variable.word.range.is_empty()
            && let Some(brief) = analysis
                .brief_type(id)
                .filter(|brief| brief != ast.variable_name(id))
        {
            hints.push(Hint {
                offset,
                label: format!(": {brief}"),
                kind: HintKind::Type,
            });
        }
    }
    for (argument, parameter) in ast.calls().flat_map(|call| ast.bindings(call)) {
        let (argument, parameter) = (&ast.expressions[argument], ast.variables[parameter].word);
        let says_the_same = match argument.kind {
            ExpressionKind::Variable(used) => ast.uses[used].word.name == parameter.name,
            ExpressionKind::Attribute { attribute, .. } => attribute.name == parameter.name,
            _ => false,
        };
        let offset = argument.range.start();
        if !says_the_same && !argument.range.is_empty() && range.contains_inclusive(offset) {
            hints.push(Hint {
                offset,
                label: format!("{}:", ast.text(parameter)),
                kind: HintKind::Parameter,
            });
        }
    }
    hints.sort_by_key(|hint| hint.offset);
    hints
}
