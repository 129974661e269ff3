//! Compiles regular expressions. The checker and the engine share this, so that both refuse the
//! same ones in the same words.

use regex_automata::meta::Regex;

pub fn compile_regex(pattern: &str) -> Result<Regex, String> {
    Regex::new(pattern).map_err(|error| {
        let syntax = error
            .syntax_error()
            .map(ToString::to_string)
            .unwrap_or_default();
        let reason = syntax
            .rsplit_once("error: ")
            .map_or("it is too large", |(_, reason)| reason);
        format!(
            "`{}` is not a valid regular expression: {reason}",
            crate::excerpt(pattern)
        )
    })
}
