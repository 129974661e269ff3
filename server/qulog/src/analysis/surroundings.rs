//! Reads the comments that name what a program runs among, such as `% body: arena.sem`.
//!
//! Any other comment may happen to start with the same word, so one counts only if all of it has
//! the expected form.

use simlens_base::syntax::file_text;
use simlens_base::{Db, NamedAgent, NamedSurroundings, SourceFile};

use super::comments;

pub fn named_surroundings(db: &dyn Db, file: SourceFile) -> NamedSurroundings {
    let (text, mut named) = (file_text(db, file), NamedSurroundings::default());
    let has_extension = |name: &str, wanted: Option<&str>| {
        let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
        match wanted {
            Some(wanted) => extension.eq_ignore_ascii_case(wanted),
            None => {
                !extension.is_empty()
                    && extension.chars().all(char::is_alphanumeric)
                    && !name.contains(' ')
            }
        }
    };
    let path = |name: &str| file.path(db).sibling(name);
    for &(word, range) in &comments(db, file).settings {
        let value = &text[range];
        match word {
            "body" if has_extension(value, Some("sem")) => named.body = Some(path(value)),
            "percepts" if has_extension(value, None) => named.percepts = Some(path(value)),
            "until" => {
                named.until = value
                    .parse()
                    .ok()
                    .filter(|until: &f64| until.is_finite() && *until >= 0.0)
            }
            "agent" => {
                let agent = NamedAgent::split(value).filter(|(name, file, _)| {
                    !name.contains(' ') && has_extension(file, Some("qlg"))
                });
                named
                    .agents
                    .extend(agent.map(|(name, file, action)| NamedAgent {
                        name: name.into(),
                        path: path(file),
                        action: action.map(String::from),
                    }));
            }
            _ => {}
        }
    }
    named
}
