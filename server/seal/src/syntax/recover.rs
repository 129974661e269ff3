//! Reads a file that has syntax errors, one definition at a time.

use simlens_base::syntax::{MAX_NESTING, Parser};
use simlens_base::{Diagnostic, Fix, TextEdit, TextRange, TextSize, nearest};

use super::ast::{
    Actions, Environment, Expression, ExpressionKind, Module, Name, Ranges, Type, Variable,
};
use super::expected::{Explainer, Piece};
use super::habits::split_word;
use super::lower::Lowering;
use super::pieces::{ARROWS, Pieces};
use super::tokens::{Token, TokenKind, runs, visible_tokens};
use super::tree::{FlatTree, flatten_piece};
use crate::codes;

const SECTIONS: [&str; 6] = [
    "actions",
    "subject",
    "module",
    "environment",
    "ranges",
    "target",
];

/// The text around a piece that makes a whole file of it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Frame {
    pub before: &'static str,
    pub after: &'static str,
}

impl Frame {
    pub const FILE: Self = Self {
        before: "",
        after: "",
    };
    pub const EXPRESSION: Self = Self {
        before: "target reach (",
        after: "\n)",
    };
    const HEADING: Self = Self {
        before: "",
        after: " }",
    };
    const MODULE: Self = Self {
        before: "module m { ",
        after: " }",
    };
    const RANGES: Self = Self {
        before: "ranges { ",
        after: " }",
    };

    /// The tree of a piece of `text` with `added` after it, if that has no error.
    pub fn parse<'a>(
        self,
        parser: &mut Parser,
        text: &'a str,
        piece: TextRange,
        added: &str,
    ) -> Option<FlatTree<'a>> {
        let tree = parser.accept(&[self.before, &text[piece], added, self.after].concat())?;
        Some(flatten_piece(&tree, text, self.before.len(), piece))
    }
}

pub fn read<'a>(text: &'a str, lowering: &mut Lowering<'a>) {
    let mut tokens = visible_tokens(text);
    for word in tokens
        .iter_mut()
        .filter(|token| token.kind == TokenKind::Word)
    {
        word.text = lowering.spellings.plain(word.text);
    }
    let open_comment = tokens.pop_if(|token| token.kind == TokenKind::OpenComment);
    lowering.file.lost.rest = open_comment.is_some();
    let mut reader = Reader {
        text,
        pieces: Pieces(&tokens),
        parser: super::parser(),
        explainer: Explainer::new(),
        too_deep_until: None,
        lowering,
    };
    let mut next = 0;
    while next < tokens.len() {
        next = reader.section(next);
    }
    if let Some(comment) = open_comment {
        let opening = TextRange::at(comment.range.start(), TextSize::of("/*"));
        lowering.error(opening, "this comment is never closed: expected `*/`");
    }
}

/// Its methods take the position of a first token, and give the position after what they read.
struct Reader<'r, 'a> {
    text: &'a str,
    pieces: Pieces<'r, 'a>,
    parser: Parser,
    explainer: Explainer,
    /// The end of the latest piece that nests too deeply, and so has not been read to its end.
    too_deep_until: Option<usize>,
    lowering: &'r mut Lowering<'a>,
}

impl<'a> Reader<'_, 'a> {
    fn section(&mut self, start: usize) -> usize {
        if let Some(end) = self.pieces.heading_end(start) {
            return self.module(start, end);
        }
        let first = self.pieces.0[start];
        if first.text == "ranges" && self.pieces.text(start + 1) == "{" {
            return self.ranges(start);
        }
        let end = self.pieces.section_end(start);
        if let Some(tree) = self.parse(Frame::FILE, start, end, "") {
            self.lowering.sections(tree.root());
            return end;
        }
        if first.is_any(&SECTIONS) || first.kind == TokenKind::Stray {
            self.explain(Frame::FILE, start, end);
        } else {
            self.report_no_section(first);
        }
        let mut words = self.pieces.0[start..end].iter();
        self.lose(
            start,
            end,
            first.text != "target" || words.any(|token| token.text == "{"),
        );
        let (file, keyword) = (&mut self.lowering.file, first.range);
        match first.text {
            "actions" => file.actions.push(Actions {
                keyword,
                names: Vec::new(),
            }),
            "environment" => file.environments.push(Environment {
                keyword,
                parts: Vec::new(),
            }),
            _ => {}
        }
        file.lost.section |= first.text != "target";
        end
    }

    fn report_no_section(&mut self, found: Token) {
        let message = format!(
            "expected `actions`, `subject module`, `module`, `target`, `environment` or `ranges`, found `{}`",
            found.text
        );
        let error = Diagnostic::new(&codes::SYNTAX, found.range, message);
        self.lowering
            .errors
            .push(error.with_suggestion(nearest(found.text, SECTIONS)));
    }

    fn module(&mut self, start: usize, body: usize) -> usize {
        let heading = &self.pieces.0[start..body];
        if self.parse(Frame::HEADING, start, body, "").is_none() {
            self.lowering.file.lost.section = true;
            if heading[0].is_any(&SECTIONS) {
                self.explain(Frame::HEADING, start, body);
            } else {
                self.report_no_section(heading[0]);
            }
            self.lose(start, body, true);
        }
        let name = heading
            .iter()
            .rfind(|token| token.kind == TokenKind::Word)
            .unwrap_or(&heading[0]);
        self.lowering.file.lost.module |= !name.is_name();
        let is_subject =
            heading[0].text == "subject" || nearest(heading[0].text, SECTIONS) == Some("subject");
        let range = self.range(start, body);
        let mut module = Module::new(name_of(name), range, is_subject, range.end());
        let mut next = body;
        while self.pieces.text(next) == "target" || !self.ends_block(next) {
            let end = self.pieces.member_end(next);
            self.member(next, end, &mut module);
            next = end;
        }
        next = self.close(next, &format!("the module `{}`", name.text));
        module.range = self.range(start, next);
        self.lowering.add_module(module);
        next
    }

    fn ends_block(&self, at: usize) -> bool {
        self.pieces.text(at) == "}" || self.pieces.starts_section(at)
    }

    fn close(&mut self, at: usize, what: &str) -> usize {
        if self.pieces.text(at) == "}" {
            return at + 1;
        }
        let last = self.pieces.0[at - 1].range;
        let errors = &mut self.lowering.errors;
        // A definition that breaks off at the same place has been reported already.
        let is_known = errors
            .last()
            .is_some_and(|error| error.range.end() >= last.end())
            || self.too_deep_until == Some(at);
        if !is_known && !self.lowering.file.lost.rest {
            let fix = Fix::new("Insert `}`", [TextEdit::insert(last.end(), "\n}")]);
            errors.push(
                Diagnostic::new(
                    &codes::SYNTAX,
                    last,
                    format!("expected `}}` to close {what}"),
                )
                .with_fix(fix),
            );
        }
        at
    }

    fn member(&mut self, mut start: usize, end: usize, module: &mut Module<'a>) {
        while start < end {
            let mut stop = end;
            let mut tree = self.parse(Frame::MODULE, start, end, "");
            if tree.is_none() && self.read_misspelt_variable(start, module) {
                return self.lose(start, end, true);
            }
            if let Some(semicolon) = tree
                .is_none()
                .then(|| self.explain(Frame::MODULE, start, end))
                .flatten()
            {
                stop = semicolon;
                tree = self.parse(Frame::MODULE, start, stop, ";");
            }
            match tree {
                Some(tree) => self
                    .lowering
                    .members(tree.root().named_parts::<1>()[0], module),
                None => self.lose_member(start, stop, module),
            }
            start = stop;
        }
    }

    /// Reports `itn x = …`, and gives whether that was the mistake.
    fn read_misspelt_variable(&mut self, start: usize, module: &mut Module<'a>) -> bool {
        let [kind, name, sign, ..] = &self.pieces.0[start..] else {
            return false;
        };
        let is_declaration =
            kind.is_name() && name.is_name() && sign.text == "=" && module.rules.is_empty();
        if is_declaration {
            let message = format!(
                "expected the type `int`, `float` or `bool`, found `{}`",
                kind.text
            );
            let error = Diagnostic::new(&codes::SYNTAX, kind.range, message);
            self.lowering
                .errors
                .push(error.with_suggestion(nearest(kind.text, ["int", "float", "bool"])));
        }
        is_declaration
    }

    fn lose_member(&mut self, start: usize, end: usize, module: &mut Module<'a>) {
        let piece = &self.pieces.0[start..end];
        module.broken.push(piece.to_vec());
        let kind = Type::from_keyword(piece[0].text);
        let is_rule = piece
            .iter()
            .any(|token| token.text == "[" || token.is_any(ARROWS));
        self.lose(
            start,
            end,
            kind.is_some() || !(is_rule || piece[0].text == "target"),
        );
        if let (Some(kind), Some(name)) = (kind, piece.get(1).filter(|name| name.is_name())) {
            let range = self.range(start, end);
            let value = Expression {
                range,
                kind: ExpressionKind::Broken,
            };
            module.variables.push(Variable {
                range,
                kind,
                name: name_of(name),
                value,
            });
        }
    }

    fn ranges(&mut self, start: usize) -> usize {
        let mut items = Vec::new();
        // The keyword is in no piece that is parsed.
        let keyword = &self.pieces.0[start..=start];
        self.lowering.errors.extend(split_word(self.text, keyword));
        let mut next = start + 2;
        while !self.ends_block(next) {
            let end = self.pieces.range_end(next);
            if let Some(tree) = self.parse(Frame::RANGES, next, end, "") {
                let [ranges] = tree.root().named_parts();
                items.extend(ranges.named().map(|range| self.lowering.range(range)));
            } else {
                self.explain(Frame::RANGES, next, end);
                self.lose(next, end, true);
            }
            next = end;
        }
        let (keyword, body_start) = (
            self.pieces.0[start].range,
            self.pieces.0[start + 1].range.end(),
        );
        self.lowering.file.ranges.push(Ranges {
            keyword,
            body_start,
            items,
        });
        self.close(next, "`ranges`")
    }

    fn range(&self, start: usize, end: usize) -> TextRange {
        self.pieces.0[start]
            .range
            .cover(self.pieces.0[end - 1].range)
    }

    fn parse(
        &mut self,
        frame: Frame,
        start: usize,
        end: usize,
        added: &str,
    ) -> Option<FlatTree<'a>> {
        let piece = self.range(start, end);
        frame.parse(&mut self.parser, self.text, piece, added)
    }

    /// Reports the error of a piece. If a `;` is all that is missing, gives the place for it.
    fn explain(&mut self, frame: Frame, start: usize, end: usize) -> Option<usize> {
        // In a module, what follows the end of a target would pass for the start of a rule.
        let is_target = self.pieces.text(start) == "target";
        let piece = Piece {
            frame: if is_target { Frame::FILE } else { frame },
            tokens: &self.pieces.0[start..end],
            next: self.pieces.0.get(end),
        };
        if let Some(bracket) = too_deep(piece.tokens) {
            self.lowering.report_nesting(bracket);
            self.too_deep_until = Some(end);
            return None;
        }
        if let Some(error) = split_word(self.text, piece.tokens) {
            self.lowering.errors.push(error);
            return None;
        }
        if piece.next.is_none() && self.lowering.file.lost.rest {
            return None;
        }
        let (error, semicolon) = self.explainer.explain(piece);
        self.lowering.errors.push(error);
        semicolon.map(|at| start + at)
    }

    fn lose(&mut self, start: usize, end: usize, may_declare: bool) {
        let (piece, spellings) = (&self.pieces.0[start..end], self.lowering.spellings);
        let lost = &mut self.lowering.file.lost;
        let whole = runs(self.text, piece).map(|word| spellings.plain(word));
        for word in whole.chain(piece.iter().map(|token| token.text)) {
            lost.uses.insert(word);
            if may_declare {
                lost.declarations.insert(word);
            }
        }
    }
}

fn name_of<'a>(token: &Token<'a>) -> Name<'a> {
    Name {
        text: token.text,
        range: token.range,
    }
}

fn too_deep(tokens: &[Token]) -> Option<TextRange> {
    let mut depth = 0usize;
    let past_limit = |token: &&Token| {
        match token.text {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth > MAX_NESTING
    };
    tokens.iter().find(past_limit).map(|token| token.range)
}
