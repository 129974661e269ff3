//! What the editor is told about a file.

mod complete;
mod hover;
mod index;
mod place;
mod words;

use simlens_base::{Hint, HintKind, Runnable, RunnableKind, Signature, TextRange, TextSize};

use crate::check::Analysis;
use crate::model::Model;
use crate::program::{ADAPT, WITNESS};
use crate::syntax::FileSyntax;
use crate::syntax::tokens::{RESERVED, tokens};
pub use complete::completions;
pub use hover::describe;
pub use index::file_index;
use place::{Callee, Place};

pub fn runnables(analysis: &Analysis) -> Vec<Runnable> {
    let model = &analysis.model;
    let mut runnables = Vec::new();
    let mut add = |range, kind, target| {
        runnables.push(Runnable {
            range,
            kind,
            target,
        })
    };
    if let Some(subject) = model.subject {
        add(model.modules[subject].name_range, RunnableKind::Run, None);
    }
    for (number, target) in (1usize..).zip(&model.targets) {
        add(target.range, RunnableKind::Verify, Some(number.to_string()));
        if target.requirement.is_some() {
            add(
                target.range,
                RunnableKind::Run,
                Some(format!("{WITNESS}{number}")),
            );
        }
    }
    if let Some(view) = &analysis.view {
        add(view.path.range, RunnableKind::Run, Some(ADAPT.into()));
    }
    runnables.sort_by_key(|runnable| runnable.range.start());
    runnables
}

/// What follows "Run" and "Debug" in the title of a lens.
pub fn lens_words(target: &str) -> Option<&'static str> {
    match target {
        ADAPT => Some("with adaptation"),
        _ => target.starts_with(WITNESS).then_some("the worst path"),
    }
}

/// The parameters of a function, or the variables that the arguments of an instance stand for.
pub fn signature(model: &Model, syntax: &FileSyntax, offset: TextSize) -> Option<Signature> {
    let (callee, active) = Place::at(model, syntax, offset)?.call?;
    let module = match callee {
        Callee::Module(module) => module,
        Callee::Function(function) => {
            let parameters = function.parameters();
            return Some(Signature {
                prefix: format!("{}(", function.name()),
                parameters: parameters.iter().map(|name| (*name).into()).collect(),
                separator: ", ",
                suffix: ")".into(),
                active: active.min(parameters.len() - 1),
                documentation: function.documentation().into(),
            });
        }
    };
    let text = &*syntax.text;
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
        .is_some_and(|token| token.is_name() && token.text == name);
    is_word.then_some(()).ok_or_else(|| {
        format!("`{name}` is not a name: use letters, digits and `_`, and start with no digit")
    })
}
