//! What the editor is told about a file.

mod complete;
mod hover;
mod index;
mod place;

use simlens_base::{Hint, HintKind, Runnable, RunnableKind, Signature, TextRange, TextSize};

use crate::check::Analysis;
use crate::model::Model;
use crate::syntax::tokens::{RESERVED, TokenKind, tokens};
pub use complete::completions;
pub use hover::describe;
pub use index::file_index;

pub fn runnables(model: &Model) -> Vec<Runnable> {
    let subject = model
        .subject
        .map(|subject| model.modules[subject].name_range);
    let run = subject.map(|range| Runnable {
        range,
        kind: RunnableKind::Run,
        target: None,
    });
    let targets = (1..).zip(&model.targets);
    let verify = targets.map(|(number, target): (usize, _)| Runnable {
        range: target.range,
        kind: RunnableKind::Verify,
        target: Some(number.to_string()),
    });
    let mut runnables: Vec<_> = run.into_iter().chain(verify).collect();
    runnables.sort_by_key(|runnable| runnable.range.start());
    runnables
}

/// The variables that the arguments of an instance stand for.
pub fn signature(model: &Model, text: &str, offset: TextSize) -> Option<Signature> {
    let (module, active) = place::Place::at(model, text, offset)?.call?;
    let module = &model.modules[module];
    let parameters = module
        .variables
        .iter()
        .map(|(name, variable)| index::declaration(name, variable, text));
    Some(Signature {
        prefix: format!("{}(", module.name),
        parameters: parameters.collect(),
        separator: ", ",
        suffix: ")".into(),
        active,
        documentation: "The arguments replace the initial values of the first variables.".into(),
    })
}

pub fn hints(analysis: &Analysis, text: &str, range: TextRange) -> Vec<Hint> {
    let arguments = analysis
        .findings
        .arguments
        .iter()
        .filter(|(argument, ..)| range.contains_inclusive(argument.start()));
    let hint = |(argument, module, variable): &(TextRange, usize, usize)| {
        let (name, _) = analysis.model.modules[*module]
            .variables
            .get_index(*variable)?;
        (*name != text[*argument]).then(|| Hint {
            offset: argument.start(),
            label: format!("{name}:"),
            kind: HintKind::Parameter,
        })
    };
    arguments.filter_map(hint).collect()
}

pub fn check_name(name: &str) -> Result<(), String> {
    if RESERVED.contains(&name) {
        return Err(format!("`{name}` is a reserved word"));
    }
    let is_word = tokens(name)
        .next()
        .is_some_and(|token| token.kind == TokenKind::Word && token.text == name);
    is_word.then_some(()).ok_or_else(|| {
        format!("`{name}` is not a name: use letters, digits and `_`, and start with no digit")
    })
}
