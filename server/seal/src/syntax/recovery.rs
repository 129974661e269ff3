//! SEAL's part in the recovery from syntax errors: the tokens that a repair tries, and advice for
//! well-known slips. The search is [`simlens_base::syntax::recovery`].

use simlens_base::syntax::recovery::{self, Change, ChangeKind, Recovery, RepairRules, Stuck};
use simlens_base::text::is_invisible;
use simlens_base::{Diagnostic, Fix, TextEdit, TextRange, nearest};
use simlens_sim::words::listed;
use tree_sitter::Tree;

use super::ast::HOLE;
use super::pieces::CONTINUATIONS;
use super::tokens::{ARROWS, IsAny, RESERVED, Token, TokenKind, tokens};
use super::{GRAMMAR, SealSyntax};
use crate::codes;

/// The words that start a section.
#[rustfmt::skip]
pub const SECTIONS: &[&str] = &[
    "actions", "subject", "module", "environment", "ranges", "target", "const", "formula", "reward",
    "view",
];
const TYPES: [&str; 3] = ["int", "float", "bool"];
/// What starts a condition that is no operand of arithmetic or of a comparison.
pub const PREFIXES: &[&str] = &["not", "!", "¬", "exists", "∃", "forall", "∀"];
const RELATIONS: &[&str] = &["<", "<=", "≤", ">", ">=", "≥", "==", "!=", "≠"];
/// How far before an error the start of a branch is looked for, in tokens.
const LONGEST_WEIGHT: usize = 40;

#[rustfmt::skip]
const RULES: RepairRules = RepairRules {
    code: &codes::SYNTAX,
    placeholders: &[HOLE],
    insertions: &[
        ";", ")", "]", "[", "=>", "#", ",", "{", "}", "}|", ":", "such that", "such", "that", "of",
        "in", "..", "module", "empty", "reach", "add", "<", ">", "=", ".", "(", "||", "|{", "until",
        "within", "environment", "min", HOLE, "<1>", "noaction", "==", "and", "+", "?", "[_]", "\"\"",
    ],
    replacements: &[
        "=", ";", ",", ")", "]", "}", "}|", "=>", ":", "..", "#", "or", "in", HOLE,
    ],
    starters: &[
        "target", "environment", "actions", "module", "const", "formula", "reward", "view", "ranges",
        "int", "exists", "sum", "(", "reach",
    ],
    endings: &[
        ")", "]", "}|", ";", "> noaction", "[_] => <1> noaction", "=> <1> noaction", "<1> noaction",
        "noaction", "that", "reach", "add", "environment", "min", "bool", "module", HOLE, ":",
        "such that", "of", "in", "=", "..", "{", "[", ",", ".", ">=", "\"\"", "}",
    ],
    keywords: &[
        "actions", "subject", "module", "environment", "ranges", "target", "int", "float", "bool",
        "and", "or", "not", "exists", "forall", "this", "env", "noaction", "never", "always", "reach",
        "within", "unbounded", "such", "that", "add", "remove", "delta", "empty", "const", "formula",
        "reward", "view", "expect", "until", "while", "against", "require", "count", "sum",
    ],
    brackets: &[("(", ")"), ("[", "]"), ("{", "}"), ("|{", "}|")],
    continuations: CONTINUATIONS,
    reserved: Some(("identifier", RESERVED)),
};

impl Recovery for SealSyntax {
    fn grammar(&self) -> &'static tree_sitter::Language {
        &GRAMMAR
    }

    fn rules(&self) -> &'static RepairRules {
        &RULES
    }

    fn tokens<'a>(&self, text: &'a str) -> Vec<Token<'a>> {
        tokens(text).collect()
    }

    fn bad_token(&self, token: &Token<'_>) -> (Diagnostic, String) {
        let (error, stand_in) = recovery::bad_token(&codes::SYNTAX, token);
        let (help, stand_in) = match token.text {
            "→" | "⟹" => ("write `=>`", "=>"),
            "&" | "&&" => (
                "write `and` between conditions, and `,` between updates",
                " and ",
            ),
            "|" => (
                "write `or` between conditions, and `||` or `|{…}|` between instances",
                " or ",
            ),
            _ => return (error, stand_in),
        };
        (error.with_help(help), stand_in.into())
    }

    fn suggest(&self, stuck: &Stuck<'_>) -> Vec<Change> {
        let mut changes = missing_type(stuck);
        changes.extend(cut_word(stuck));
        changes.extend(missing_hashes(stuck));
        changes.extend(earlier_omissions(stuck));
        changes
    }

    fn explain(&self, stuck: &Stuck<'_>, change: Option<&Change>) -> Option<Diagnostic> {
        let is_join = change.is_some_and(|change| change.kind == ChangeKind::Join);
        let found = (stuck.found).filter(|found| !is_join && stuck.is_written(found))?;
        if stuck.before.is_empty() {
            let sections = listed(SECTIONS.iter().map(|word| format!("`{word}`")), "or");
            let message = format!("expected {sections}, found `{}`", found.text);
            let mut error = stuck.error(found.range, message);
            if found.is_name() {
                error = error.with_suggestion(nearest(found.text, SECTIONS.iter().copied()));
            }
            return Some(error);
        }
        // Many repairs make these parse, and none of them is what the user needs to hear.
        let is_respelt = change.is_some_and(|change| change.kind == ChangeKind::Respell);
        let ends_target = stuck.before[0].text == "target" && stuck.fits(";") && found.is_name();
        // Naming one of several words that would do would be a guess.
        let is_one_of_many =
            change.is_some_and(|change| ["noaction", "min"].contains(&change.new.as_str()));
        let is_explained =
            is_one_of_many || self.help(stuck, found).is_some() || (ends_target && !is_respelt);
        is_explained.then(|| stuck.unexpected())
    }

    fn expected(&self, stuck: &Stuck<'_>) -> Option<String> {
        if stuck.expects("identifier") && stuck.fits(HOLE) && !stuck.fits("+") && !stuck.fits("}") {
            return Some(self.missing(stuck, HOLE).into());
        }
        let is_target = stuck.before.first()?.text == "target";
        let signs: &[&str] = match is_target {
            true => &[
                ")",
                "never",
                "always",
                "reach",
                "expect",
                "until",
                "within",
                "unbounded",
            ],
            false => &[")", "]", "[", ":", ",", "#", ";"],
        };
        let is_open = is_target && stuck.fits(";");
        let has_operand = stuck.fits("+");
        let fitting = signs.iter().filter(|sign| stuck.fits(sign));
        let words = (fitting.map(|sign| format!("`{sign}`")))
            .chain(has_operand.then(|| "an operator".into()))
            .chain(is_open.then(|| "the end of the target".into()));
        (is_open || has_operand).then(|| listed(words, "or"))
    }

    fn missing(&self, stuck: &Stuck<'_>, _placeholder: &str) -> &'static str {
        if stuck.expects("noaction") && stuck.fits("noaction") {
            "an update"
        } else if stuck.fits("1") {
            "a value"
        } else {
            "a name"
        }
    }

    fn help(&self, stuck: &Stuck<'_>, found: &Token<'_>) -> Option<&'static str> {
        let follows_operand =
            || stuck.before.iter().any(|token| token.is_any(RELATIONS)) && stuck.fits("and");
        if found.is_any(PREFIXES) && stuck.fits("1") {
            Some("after an operator, it needs brackets, as in `a == (not b)`")
        } else if found.text == "||" && stuck.fits("or") {
            Some("write `or` between conditions")
        } else if found.is_any(RELATIONS) && !is_in_branches(stuck.before) && follows_operand() {
            Some("comparisons do not chain: write `a < b and b < c`")
        } else {
            None
        }
    }

    /// An item is one section, or one block with its members.
    fn is_usable(&self, tree: &Tree) -> bool {
        let root = tree.root_node();
        let mut cursor = root.walk();
        let sections = root.children(&mut cursor).filter(|node| !node.is_extra());
        sections.count() == 1
    }
}

fn is_in_branches(before: &[Token<'_>]) -> bool {
    before.iter().any(|token| token.is_any(ARROWS))
}

/// `x = 0;` and `itn x = 0;` in a module are variables, although they start as rules could.
fn missing_type(stuck: &Stuck<'_>) -> Vec<Change> {
    let all = stuck.before.iter().chain(stuck.rest);
    let written: Vec<_> = all.filter(|token| stuck.is_written(token)).collect();
    let is_in_module = stuck.draft.text.starts_with("module m {\n");
    if !is_in_module
        || written
            .iter()
            .any(|token| token.text == "[" || token.is_any(ARROWS))
    {
        return Vec::new();
    }
    let error = |found: &Token<'_>| {
        let message = format!(
            "expected the type `int`, `float` or `bool`, found `{}`",
            found.text
        );
        stuck.error(found.range, message)
    };
    match written[..] {
        [name, sign, .., last] if name.is_name() && sign.text == "=" && last.text == ";" => {
            vec![Change::insert_before(name, "int").with_error(error(name))]
        }
        [kind, name, sign, ..] if kind.is_name() && name.is_name() && sign.text == "=" => {
            let near = nearest(kind.text, TYPES);
            let change = Change::replace(kind, near.unwrap_or("int"));
            vec![change.with_error(error(kind).with_suggestion(near))]
        }
        _ => Vec::new(),
    }
}

/// Where only a keyword fits, the parser stops before the invisible character that cuts it.
fn cut_word(stuck: &Stuck<'_>) -> Option<Change> {
    let [first, second] = stuck.rest.first_chunk()?;
    let gap = TextRange::new(first.range.end(), second.range.start());
    let is_cut = !gap.is_empty() && stuck.draft.text[gap].chars().all(is_invisible);
    is_cut.then(|| Change::new(ChangeKind::Join, gap, ""))
}

/// Without its `#`, the weight of a branch reads as a comparison, up to a `,` or its `>`.
fn missing_hashes(stuck: &Stuck<'_>) -> Vec<Change> {
    let recent = stuck.before.iter().enumerate().rev().take(LONGEST_WEIGHT);
    let opens = recent.filter(|(at, token)| {
        let before = &stuck.before[..*at];
        let starts_branch = |last: &Token<'_>| last.is_any(ARROWS) || last.is_any(&["#", "⊕"]);
        token.text == "<" && is_in_branches(before) && !before.last().is_some_and(starts_branch)
    });
    let change = |(_, open): (usize, &Token<'_>)| {
        let place = stuck.draft.written(open.range).start();
        let error = (stuck.error(open.range, "expected `#` before this branch"))
            .with_fix(Fix::new("Insert `#`", [TextEdit::insert(place, "# ")]));
        Change::insert_before(open, "#").with_error(error)
    };
    opens.take(3).map(change).collect()
}

/// Tokens whose absence the parser notices only a few tokens later.
fn earlier_omissions(stuck: &Stuck<'_>) -> Vec<Change> {
    let back = |distance: usize| stuck.before.iter().nth_back(distance);
    let mut changes = Vec::new();
    match (stuck.found.map(|found| found.text), back(0)) {
        // As in `w:Walker such that (…)` and `(w.x == x and w.y == y))`.
        (Some(":"), Some(name))
            if name.is_name() && stuck.rest.get(2).is_some_and(|next| next.text == "such") =>
        {
            changes.push(Change::insert_before(name, "exists"));
        }
        (Some(")"), _) => {
            let mut starts = stuck.before.windows(2).rev();
            let body = starts.find(|pair| pair[0].is_any(&["that", "of"]) && pair[1].text != "(");
            changes.extend(body.map(|pair| Change::insert_after(&pair[0], "(")));
        }
        _ => {}
    }
    // The `>` of a weight that has a guard, as in `<1, a < b c = 0`.
    if let Some(found) = stuck.found.filter(|found| found.kind == TokenKind::Name)
        && stuck.rest.get(1).is_some_and(|next| next.text == "=")
        && back(0).is_some_and(|last| last.kind != TokenKind::Punctuation || last.text == ")")
        && is_in_branches(stuck.before)
        && !found.starts_line
    {
        changes.push(Change::new(ChangeKind::Insert, stuck.gap(), ">"));
    }
    changes
}
