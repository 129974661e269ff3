//! Reading lines and terms.

use super::{Answer, Call, Native};
use crate::check::{Session, Sort};
use crate::engine::machine::{Machine, Outcome, Trap};
use crate::engine::value::{Atoms, Value};
use crate::syntax::ast::{Callee, Expr, ExprKind, QueryBody};
use crate::syntax::lexer::{Kind, tokens};
use crate::syntax::parse_query;

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "get_line" => |call| {
            let line = next_line(call)?;
            call.unify_string(0, line)
        },
        "read_term" => read_term,
        "string2term" => |call| {
            let text = call.string(0)?;
            match parse_term(call, &text)? {
                Some(term) => call.unify(1, term),
                None => Err(call.raise("string2term_syntax_error", text)),
            }
        },
        _ => return None,
    })
}

fn next_line(call: &mut Call<'_>) -> Outcome<String> {
    let stream = call.machine.atoms.name(call.atom(1)?).clone();
    let line = if &*stream == "stdin" {
        call.host.read_line()
    } else {
        None
    };
    call.machine.budget.poll()?;
    line.ok_or_else(|| call.raise("stream_not_readable", stream))
}

/// How far the text of a term has been read.
#[derive(Default)]
struct Progress {
    scanned: usize,
    open_brackets: usize,
    has_begun: bool,
}

impl Progress {
    /// Goes on to the end of `text`, and tells whether a term may end there.
    fn is_complete(&mut self, text: &str) -> bool {
        let rest = &text[self.scanned..];
        for token in tokens(rest).filter(|token| token.kind != Kind::Comment) {
            match token.kind {
                Kind::Open => self.open_brackets += 1,
                Kind::Close => self.open_brackets = self.open_brackets.saturating_sub(1),
                Kind::Unclosed if rest[token.range].starts_with('\'') => return true,
                Kind::Unclosed => {
                    self.scanned += usize::from(token.range.start());
                    return false;
                }
                _ => {}
            }
            self.has_begun = true;
        }
        self.scanned = text.len();
        self.has_begun && self.open_brackets == 0
    }
}

/// The next line that holds a token, and more while a bracket, string or comment is open.
fn next_term(call: &mut Call<'_>) -> Outcome<String> {
    let (mut text, mut progress) = (String::new(), Progress::default());
    while !progress.is_complete(&text) {
        call.machine.reserve(text.len())?;
        match next_line(call) {
            Ok(line) => text.extend([&line, "\n"]),
            // The input has ended within the term, which makes it a syntax error.
            Err(Trap::Raise(_)) if progress.has_begun || progress.scanned < text.len() => break,
            Err(trap) => return Err(trap),
        }
    }
    Ok(text.trim().into())
}

fn read_term(call: &mut Call<'_>) -> Answer {
    let text = next_term(call)?;
    match parse_term(call, &text)? {
        Some(term) => call.unify(0, term),
        None => Err(call.machine.exception("read_term_syntax_error", &[])),
    }
}

/// `None` after a syntax error. Nothing in the text is evaluated.
fn parse_term(call: &mut Call<'_>, text: &str) -> Outcome<Option<Value>> {
    call.machine.reserve(text.len().saturating_mul(256))?;
    let query = parse_query(text, None);
    let Ok(query) = query else { return Ok(None) };
    let QueryBody::Value(written) = &query.body else {
        return Ok(None);
    };
    let environment = call.machine.image.environment.clone();
    let findings = Session::new(&environment, text).query(&query, &[]);
    if let Some(error) = findings.diagnostics.first() {
        let is_unknown = error.code.name == crate::codes::UNKNOWN_NAME.name;
        return Err(refusal(
            call,
            if is_unknown {
                "input_term_error"
            } else {
                "input_term_type_error"
            },
            text,
        ));
    }
    let variables: Vec<_> = query
        .scope
        .variables
        .iter()
        .map(|_| call.heap().variable())
        .collect();
    call.machine
        .term(written, &variables)
        .map(Some)
        .ok_or_else(|| refusal(call, "input_term_error", text))
}

fn refusal(call: &mut Call<'_>, exception: &str, text: &str) -> Trap {
    let arguments = [
        Value::Atom(call.machine.atom(call.name)),
        call.heap().string(text),
    ];
    call.machine.exception(exception, &arguments)
}

impl Machine {
    /// `None` for what would have to be computed.
    fn term(&mut self, written: &Expr, variables: &[Value]) -> Option<Value> {
        let mut terms = |parts: &[Expr]| {
            parts
                .iter()
                .map(|part| self.term(part, variables))
                .collect::<Option<Vec<_>>>()
        };
        Some(match &written.kind {
            ExprKind::Variable(id) => variables[*id],
            ExprKind::Constant(constant) => self.value_of(constant),
            ExprKind::Tuple(parts) => {
                let parts = terms(parts)?;
                self.core.heap.compound(Atoms::TUPLE, &parts)
            }
            ExprKind::Set(elements) => {
                let elements = terms(elements)?;
                self.set(elements)
            }
            ExprKind::List(elements, tail) => {
                let elements = terms(elements)?;
                let tail = tail
                    .as_ref()
                    .map_or(Some(Value::Nil), |tail| self.term(tail, variables))?;
                self.core.heap.list_onto(&elements, tail)
            }
            ExprKind::Call(call) => {
                let arguments = terms(&call.arguments)?;
                let Callee::Name(name) = &call.callee else {
                    return None;
                };
                let name = self.atom(&name.text);
                let callable = self.image.callables.get(&name)?;
                (callable.sort != Sort::Function || callable.lists > 1)
                    .then(|| self.core.heap.compound(name, &arguments))?
            }
            _ => return None,
        })
    }
}
