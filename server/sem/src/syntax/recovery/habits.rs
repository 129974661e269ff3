//! Constructs of other languages. The smallest change that makes one parse is not what was meant,
//! so each has an error of its own.

use simlens_base::Diagnostic;
use simlens_base::syntax::recovery::Stuck;

use super::keyword::foreign_keyword;
use crate::excerpt;
use crate::syntax::tokens::{Token, TokenKind};
use crate::types::Basic;

pub fn error(stuck: &Stuck<'_>) -> Option<Diagnostic> {
    let found = stuck.found?;
    let Some(last) = stuck.before.last() else {
        return foreign_item(stuck, found);
    };
    else_if(stuck, last, found)
        .or_else(|| type_before_name(stuck, last))
        .or_else(|| named_function(stuck, found))
        .or_else(|| comma(stuck, last, found))
        .or_else(|| operator(stuck, last, found))
        .or_else(|| sequence_cast(stuck, found))
}

fn foreign_item(stuck: &Stuck<'_>, found: &Token<'_>) -> Option<Diagnostic> {
    let keyword = foreign_keyword(stuck.rest)?;
    let name = excerpt(stuck.rest[1].text);
    let form = match (keyword, found.text) {
        ("use", _) => format!("use {name};"),
        (_, "enum") => format!("type {name} = {{A, B}};"),
        ("type", _) => format!("type {name} = (x = integer, y = double);"),
        (_, "function" | "func") => format!("def {name} = fun x, y -> … end;"),
        _ => format!("{keyword} {name} = … end;"),
    };
    let message = format!("expected `{keyword}`, found `{}`", found.text);
    let error = stuck.error(found.range, message);
    Some(
        error
            .with_help(format!("SEM writes it `{form}`"))
            .with_fix(stuck.change_to(found.range, keyword)),
    )
}

fn else_if(stuck: &Stuck<'_>, last: &Token<'_>, found: &Token<'_>) -> Option<Diagnostic> {
    // After a `;`, the word passes for a name.
    let word = [found, last]
        .into_iter()
        .find(|word| matches!(word.text, "elif" | "elsif" | "elseif"))?;
    stuck.before.iter().find(|earlier| earlier.text == "then")?;
    let message = format!("expected `else if`, found `{}`", word.text);
    Some(
        stuck
            .error(word.range, message)
            .with_fix(stuck.change_to(word.range, "else if")),
    )
}

/// `def integer list days = …`
fn type_before_name(stuck: &Stuck<'_>, first: &Token<'_>) -> Option<Diagnostic> {
    let keyword = stuck.before.iter().nth_back(1)?;
    let base = match first.text {
        _ if !matches!(keyword.text, "def" | "mutable" | "private" | "fun") => return None,
        "int" => "integer",
        "float" => "double",
        "bool" => "boolean",
        written => Basic::named(written).map(|_| written)?,
    };
    let count = stuck.rest.iter().take_while(|word| word.is_name()).count();
    let (name, kinds) = stuck.rest[..count].split_last()?;
    let kinds: String = kinds.iter().map(|kind| format!(" {}", kind.text)).collect();
    let (place, new) = (
        first.range.cover(name.range),
        format!("{}:{base}{kinds}", name.text),
    );
    let error = stuck.error(
        first.range,
        format!("expected a name, found the type `{}`", first.text),
    );
    Some(
        error
            .with_help(format!("the type follows the name: `{}`", excerpt(&new)))
            .with_fix(stuck.change_to(place, &new)),
    )
}

/// `fun Twice x -> …`, which starts as the declaration of a primitive does.
fn named_function(stuck: &Stuck<'_>, found: &Token<'_>) -> Option<Diagnostic> {
    let [keyword, name] = stuck.before else {
        return None;
    };
    let is_parameter = found.is_name() || matches!(found.text, "(" | "=");
    let is_declaration = stuck.rest.iter().all(|later| later.text != "end") && found.is_name();
    (keyword.text == "fun" && is_parameter && !is_declaration).then(|| {
        let help = format!(
            "SEM writes it `def {} = fun x, y -> … end;`",
            excerpt(name.text)
        );
        stuck
            .error(keyword.range, "expected `def`, found `fun`")
            .with_help(help)
    })
}

fn comma(stuck: &Stuck<'_>, last: &Token<'_>, comma: &Token<'_>) -> Option<Diagnostic> {
    let next = stuck.rest.get(1).filter(|_| comma.text == ",")?;
    if let [keyword, _] = stuck.before
        && matches!(keyword.text, "use" | "open")
        && next.is_name()
    {
        let help = format!("each feature has its own `{}`", keyword.text);
        let fix = stuck.change_to(comma.range, &format!("; {}", keyword.text));
        let error = stuck.error(comma.range, "expected `;`, found `,`");
        return Some(error.with_help(help).with_fix(fix));
    }
    let is_in_number = [last, next]
        .iter()
        .all(|part| part.kind == TokenKind::Number)
        && last.range.end() == comma.range.start()
        && comma.range.end() == next.range.start();
    is_in_number.then(|| {
        stuck
            .error(comma.range, "unexpected `,` in a number")
            .with_help("a number has no separators, and a double has a point: `10000`, `2.5`")
    })
}

fn operator(stuck: &Stuck<'_>, last: &Token<'_>, found: &Token<'_>) -> Option<Diagnostic> {
    let touch = last.range.end() == found.range.start();
    let both = last.range.cover(found.range);
    let is_template = stuck
        .rest
        .get(1)
        .is_some_and(|class| class.is_name() && class.range.start() == found.range.end() && !touch);
    let power = "a power is written `Pow(x, y)`";
    let (place, help) = match (last.text, found.text) {
        (_, "^") if stuck.expects("+") && !is_template => (found.range, power.into()),
        ("*", "*") if touch => (both, power.into()),
        (sign @ ("+" | "-" | "*" | "/"), "=") if touch => (
            both,
            format!("write the assignment out, as in `x := x {sign} 1`"),
        ),
        (_, "mod") if stuck.expects("+") => (found.range, "the remainder is `%`".into()),
        _ => return None,
    };
    let message = format!("there is no operator `{}`", &stuck.draft.text[place]);
    Some(stuck.error(place, message).with_help(help))
}

/// `(x::integer list)`
fn sequence_cast(stuck: &Stuck<'_>, found: &Token<'_>) -> Option<Diagnostic> {
    let [.., colons, element] = stuck.before else {
        return None;
    };
    (colons.text == "::" && matches!(found.text, "list" | "array" | "iterator")).then(|| {
        let ty = format!("{} {}", excerpt(element.text), found.text);
        stuck
            .error(
                element.range.cover(found.range),
                format!("there is no cast to `{ty}`"),
            )
            .with_help(format!(
                "declare the type of a variable instead: `def x:{ty} = … end`"
            ))
    })
}
