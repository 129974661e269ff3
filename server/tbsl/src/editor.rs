//! What the editor asks of the language.

mod completion;
mod context;
mod describe;
mod hints;
mod hover;
mod index;
mod signature;

use simlens_base::SymbolKind;

pub use self::completion::completions;
pub use self::hints::hints;
pub use self::hover::hover;
pub use self::index::file_index;
pub use self::signature::signature;
use crate::syntax::lexer::is_word_character;
use crate::words::is_keyword;

pub fn check_name(kind: SymbolKind, name: &str) -> Result<(), String> {
    let is_word = !name.is_empty() && name.chars().all(is_word_character);
    Err(match kind {
        _ if !is_word => format!("`{name}` is no name: a name has only letters, digits and `_`"),
        SymbolKind::Field => return Ok(()),
        _ if !name.starts_with(char::is_alphabetic) => {
            format!("`{name}` is no name: a name starts with a letter")
        }
        _ if is_keyword(name) || matches!(name, "then" | "in") => format!("`{name}` is a keyword"),
        SymbolKind::Function if name == "Print" => "`Print` is built in".into(),
        _ => return Ok(()),
    })
}
