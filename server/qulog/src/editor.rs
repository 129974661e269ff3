//! What the editor asks of QuLog.

mod completion;
mod cursor;
mod hints;
mod hover;
mod index;
mod keywords;
mod runnables;

use simlens_base::{Db, Link, SourceFile, Symbol, SymbolKind, TextEdit, TextRange, TextSize};

pub use completion::completions;
pub use cursor::signature;
pub use hints::hints;
pub use hover::describe;
pub use index::file_index;
pub use runnables::runnables;

use crate::check::{Definition, Environment, Meaning, Shape, Sort};
use crate::syntax::ast::Constant;
use crate::syntax::lexer::is_word_character;
use crate::syntax::literal::is_plain_atom;

/// The most of a declaration that a hover shows.
const LONGEST_SHOWN: usize = 600;

pub fn check_name(symbol: &Symbol, name: &str) -> Result<(), String> {
    if symbol.kind == SymbolKind::Parameter
        || (symbol.kind == SymbolKind::Variable && !symbol.listed)
    {
        let is_variable = name.starts_with(|first: char| first == '_' || first.is_uppercase())
            && name.chars().all(is_word_character);
        return match name {
            "_" => Err("each `_` is a new variable".into()),
            _ if is_variable => Ok(()),
            _ => Err(format!(
                "`{name}` is not a variable: those start with a capital or `_`"
            )),
        };
    }
    if &*symbol.name == "main" && symbol.signature.starts_with("act ") && name != "main" {
        return Err("a run starts at the action `main`, so it must keep its name".into());
    }
    if Environment::is_taken_by_language(name) || matches!(name, "in" | "of") {
        return Err(format!("`{name}` is a keyword or a built-in type"));
    }
    let is_quoted = name.len() > 2
        && name.starts_with('\'')
        && name.ends_with('\'')
        && !name[1..name.len() - 1].contains(['\'', '\\', '\n', '\r']);
    if is_plain_atom(name) || is_quoted {
        Ok(())
    } else {
        Err(format!(
            "`{name}` is not a name: those start with a small letter, or stand in single quotes"
        ))
    }
}

pub fn respell_link(db: &dyn Db, file: SourceFile, link: &Link, route: &str) -> Option<TextEdit> {
    let name = route.strip_suffix(".qlg")?;
    let quotes = TextSize::new(
        simlens_base::syntax::file_text(db, file)[..link.range.start().into()]
            .ends_with(['\'', '"'])
            .into(),
    );
    let range = TextRange::new(link.range.start() - quotes, link.range.end() + quotes);
    Some(TextEdit::replace(
        range,
        Constant::Atom(name.into()).to_string(),
    ))
}

fn kind_of(definition: &Definition) -> SymbolKind {
    match &definition.meaning {
        Meaning::Type {
            shape: Shape::Constants { .. } | Shape::Constructors(_),
            ..
        } => SymbolKind::Enumeration,
        Meaning::Type { .. } => SymbolKind::Type,
        Meaning::Code(code) => match code.sort {
            Sort::Constructor => SymbolKind::EnumerationMember,
            Sort::Global => SymbolKind::Variable,
            _ => SymbolKind::Function,
        },
    }
}

/// The declaration as it is written, without its doc string.
fn declaration_of(environment: &Environment, definition: &Definition) -> String {
    let text = &environment.declaration_of(definition).text;
    let Some(code) = definition.code().filter(|code| code.sort != Sort::Global) else {
        let mut tokens: Vec<_> = crate::syntax::lexer::tokens(&text[definition.range])
            .take(LONGEST_SHOWN)
            .collect();
        tokens.retain(|token| {
            token.kind != crate::syntax::lexer::Kind::Comment
                && &text[token.range + definition.range.start()] != "."
        });
        tokens.truncate(
            tokens
                .len()
                .saturating_sub(usize::from(definition.documentation.is_some())),
        );
        let end = tokens.last().map_or(definition.range.end(), |last| {
            last.range.end() + definition.range.start()
        });
        return crate::shorten(
            &text[TextRange::new(definition.range.start(), end)],
            LONGEST_SHOWN,
        )
        .replace("'$agent'", "atom@atom")
        .replace("'$thread'", "atom:agent_handle");
    };
    let line = |(written, signature): (
        &crate::check::Written,
        &std::sync::Arc<crate::check::Signature>,
    )| {
        let written = crate::shorten(&text[written.range], LONGEST_SHOWN);
        match &signature.result {
            Some(result) if code.sort == Sort::Constructor => {
                format!("{written} -> {}", environment.show(result))
            }
            _ => format!("{} {written}", code.keyword),
        }
    };
    code.written
        .iter()
        .zip(&code.signatures)
        .map(line)
        .collect::<Vec<_>>()
        .join("\n")
}

fn documentation_of(definition: &Definition) -> String {
    let lines = definition
        .documentation
        .iter()
        .flat_map(|text| text.trim().lines());
    lines.map(str::trim).collect::<Vec<_>>().join("\n")
}
