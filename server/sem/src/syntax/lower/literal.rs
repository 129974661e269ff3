use simlens_base::syntax::range;
use simlens_base::{Diagnostic, Fix, TextEdit, TextRange};
use tree_sitter::Node;

use super::Lowerer;
use crate::codes;
use crate::syntax::ast::Literal;
use crate::syntax::kind_of;

impl<'tree> Lowerer<'_, 'tree> {
    /// The sign belongs to the literal, or the least integer could not be written.
    pub(super) fn number(&mut self, node: Node<'tree>, negative: bool) -> Literal {
        let digits = self.text(node);
        let magnitude: f64 = digits.parse().unwrap_or(f64::INFINITY);
        if magnitude.is_infinite() {
            let error = Diagnostic::new(
                &codes::NUMBER_RANGE,
                self.range(node),
                "this number is too large",
            );
            self.errors
                .push(error.with_help("the largest double is about 1.8e308"));
            return Literal::Integer {
                exact: Some(0),
                as_double: 0.0,
            };
        }
        let as_double = if negative { -magnitude } else { magnitude };
        if kind_of(node) == "double" {
            return Literal::Double(as_double);
        }
        let wide = digits
            .parse::<i128>()
            .ok()
            .map(|wide| if negative { -wide } else { wide });
        Literal::Integer {
            exact: wide.and_then(|wide| wide.try_into().ok()),
            as_double,
        }
    }

    /// The number of a test's rounds or seeds.
    pub(super) fn count(&mut self, node: Node<'tree>, least: u64) -> u64 {
        let message = match self.text(node).parse::<u32>().map(u64::from) {
            Ok(count) if count >= least => return count,
            Ok(_) => "a test needs at least one seed",
            Err(_) => "this number is too large",
        };
        let error = Diagnostic::new(&codes::NUMBER_RANGE, self.range(node), message);
        self.errors.push(error);
        least
    }

    pub(super) fn string(&mut self, node: Node<'tree>) -> String {
        let quoted = self.text(node);
        let (value, fault) = unescape(&quoted[1..quoted.len() - 1]);
        if let Some(fault) = fault {
            let [start, end] =
                [fault.start(), fault.end()].map(|at| node.start_byte() + 1 + usize::from(at));
            let place = self.origin.range(start, end);
            let message = format!(
                "unknown escape `{}` in a string",
                &self.parsed_text[start..end]
            );
            let fix = Fix::new(
                "Write the backslash twice",
                [TextEdit::insert(place.start(), "\\")],
            );
            let error = Diagnostic::new(&codes::SYNTAX, place, message).with_fix(fix);
            self.errors
                .push(error.with_help(r#"a string knows `\"`, `\\`, `\n` and `\t`"#));
        }
        value
    }
}

/// The value of what stands between a string's quotes, and its first unknown escape.
fn unescape(written: &str) -> (String, Option<TextRange>) {
    let (mut value, mut fault) = (String::with_capacity(written.len()), None);
    let mut characters = written.char_indices();
    while let Some((at, character)) = characters.next() {
        if character != '\\' {
            value.push(character);
            continue;
        }
        match characters.next().map_or('\\', |(_, escaped)| escaped) {
            'n' => value.push('\n'),
            't' => value.push('\t'),
            escaped @ ('"' | '\\') => value.push(escaped),
            unknown => fault = fault.or(Some(range(at, at + 1 + unknown.len_utf8()))),
        }
    }
    (value, fault)
}
