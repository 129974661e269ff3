//! Cuts a text with syntax errors into items.
//!
//! A token in column 1 starts an item, but the slip may be in the layout itself. So lines that
//! should have been indented are joined to their item, and an item that was indented by mistake is
//! cut from the one before. The tokens show where that may be so, and only there is the parser asked.

use simlens_base::syntax::Parser;
use simlens_base::text::count_line_ends;
use simlens_base::{TextRange, TextSize};

use crate::syntax::lexer::{Kind, Token, tokens_of_broken_text};
use crate::syntax::{RESERVED, grammar};

/// How many lines in column 1 are tried as the rest of one item.
const MOST_JOINED: usize = 20;
/// The parser is asked at most so often about one text.
const MOST_PARSES: usize = 2000;

/// Words that can only go on with an item.
const CONTINUING: &[&str] = &[
    "except",
    "until",
    "timeout",
    "to",
    "to_thread",
    "from",
    "from_thread",
    "query_at",
];

/// A token in column 1 and the indented lines after it.
struct Block {
    range: TextRange,
    /// Whether its first token cannot start an item.
    continues: bool,
    /// Whether it leaves a bracket open, or ends in an operator or a keyword.
    is_unfinished: bool,
    /// The places where another item may start: each is the end of a token, and the next one.
    cuts: Vec<(TextSize, TextSize)>,
}

struct Cutter<'a> {
    text: &'a str,
    parser: Parser,
    parses_left: usize,
}

/// Gives the range of each item. That of an item which is indented by mistake starts with a blank.
pub fn pieces(text: &str) -> Vec<TextRange> {
    let blocks = blocks(text);
    let mut cutter = Cutter {
        text,
        parser: Parser::new(grammar()),
        parses_left: MOST_PARSES,
    };
    let (mut pieces, mut rest) = (Vec::with_capacity(blocks.len()), &blocks[..]);
    while let Some(first) = rest.first() {
        let count = cutter.joined_count(rest);
        match count {
            1 => cutter.cut(first, &mut pieces),
            _ => pieces.push(first.range.cover(rest[count - 1].range)),
        }
        rest = &rest[count..];
    }
    pieces
}

fn blocks(text: &str) -> Vec<Block> {
    let mut blocks: Vec<Block> = Vec::new();
    let mut depth = 0usize;
    for token in tokens_of_broken_text(text).filter(|token| token.kind != Kind::Comment) {
        let word = &text[token.range];
        match blocks.last_mut() {
            Some(block) if !token.starts_item() => {
                if token.starts_line && !block.is_unfinished && can_start_item(token, word) {
                    block.cuts.push((block.range.end(), token.range.start()));
                }
                block.range = block.range.cover(token.range);
            }
            _ => {
                depth = 0;
                blocks.push(Block {
                    range: token.range,
                    continues: !can_start_item(token, word),
                    is_unfinished: false,
                    cuts: Vec::new(),
                });
            }
        }
        match token.kind {
            Kind::Open => depth += 1,
            Kind::Close => depth = depth.saturating_sub(1),
            _ => {}
        }
        let wants_more = (token.kind == Kind::Symbol && word != ".")
            || (token.kind == Kind::Name && RESERVED.contains(&word));
        if let Some(block) = blocks.last_mut() {
            block.is_unfinished = depth > 0 || wants_more;
        }
    }
    blocks
}

fn can_start_item(token: Token, word: &str) -> bool {
    (token.kind == Kind::Name && !CONTINUING.contains(&word)) || word.starts_with("?-")
}

impl Cutter<'_> {
    fn accepts(&mut self, item: &str) -> bool {
        self.parses_left = self.parses_left.saturating_sub(1);
        self.parses_left > 0 && self.parser.accept(item).is_some()
    }

    /// How many of the blocks would make one item if they were indented.
    fn joined_count(&mut self, blocks: &[Block]) -> usize {
        let (mut joined, mut longest) = (String::new(), 1);
        for (count, pair) in (2..MOST_JOINED).zip(blocks.windows(2)) {
            let gap = &self.text[TextRange::new(pair[0].range.end(), pair[1].range.start())];
            let is_complete = longest == count - 1 && (count > 2 || !pair[0].is_unfinished);
            if !pair[1].continues && (is_complete || count_line_ends(gap) > 1) {
                break;
            }
            if count == 2 {
                joined.push_str(&self.text[pair[0].range]);
            }
            joined.extend([" ", &self.text[pair[1].range]]);
            if self.accepts(&joined) {
                longest = count;
            }
        }
        longest
    }

    /// Adds the block as one piece, or as several if it runs on into items that are indented.
    fn cut(&mut self, block: &Block, pieces: &mut Vec<TextRange>) {
        let (text, mut start) = (self.text, block.range.start());
        // What is indented under a rule is more likely a part of it, with a sign missing before it.
        let is_apart = |(end, next): &&(TextSize, TextSize)| {
            let gap = &text[TextRange::new(*end, *next)];
            gap.ends_with("\n ") || gap.ends_with("\r ") || count_line_ends(gap) > 1
        };
        let mut cuts = block.cuts.iter().filter(is_apart).peekable();
        if cuts.peek().is_some() && !self.accepts(&text[block.range]) {
            for &(end, next) in cuts {
                let front = TextRange::new(start, end);
                if text[..next.into()].ends_with([' ', '\t']) && self.accepts(&text[front]) {
                    pieces.push(front);
                    start = next - TextSize::of(' ');
                }
            }
        }
        pieces.push(TextRange::new(start, block.range.end()));
    }
}
