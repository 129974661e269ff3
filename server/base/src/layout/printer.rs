//! Turns a layout into white space.
//!
//! The printer goes through the steps once. At the start of a group it looks ahead, by at most a
//! line's width, to see whether the group fits, and otherwise breaks all of its gaps. This is the
//! method of Wadler's "A prettier printer", but it gives edits and not a new text.

use super::{Gap, Step, WIDTH};
use crate::text::{TextEdit, count_line_ends, is_blank, line_end, range};

/// Deeper indentation is cut to this, so that the result stays in proportion to the source.
const MAX_INDENT: usize = 2 * WIDTH;

pub(super) fn print(steps: &[Step], text: &str) -> Vec<TextEdit> {
    let mut printer = Printer {
        steps,
        text,
        line_end: line_end(text),
        edits: Vec::new(),
        printed: 0,
        column: 0,
        broken: Vec::new(),
        indents: Vec::new(),
        wanted: Space::Nothing,
        comment_indent: None,
    };
    for index in 0..steps.len() {
        printer.step(index);
    }
    printer.finish();
    printer.edits
}

/// White space, from the least to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Space {
    Nothing,
    Blank,
    Break,
    /// A break that keeps one empty line of the source.
    Statement,
    EmptyLine,
}

struct Printer<'a> {
    steps: &'a [Step],
    text: &'a str,
    line_end: &'static str,
    edits: Vec<TextEdit>,
    /// The end of the last token.
    printed: usize,
    column: usize,
    /// For each open group, whether its gaps are broken.
    broken: Vec<bool>,
    /// `None` is an alignment that waits for its token.
    indents: Vec<Option<usize>>,
    /// What the gaps since the last token ask for.
    wanted: Space,
    comment_indent: Option<usize>,
}

impl Printer<'_> {
    fn step(&mut self, index: usize) {
        match self.steps[index] {
            Step::Token(token) => self.token(token.start().into(), token.end().into()),
            Step::Gap(gap) => {
                self.wanted = self.wanted.max(self.resolve(gap, index));
                self.comment_indent = self.comment_indent.or(Some(self.indent()));
            }
            Step::OpenGroup => {
                let inside_flat = self.broken.last() == Some(&false);
                self.broken.push(!inside_flat && !self.fits(index));
            }
            Step::CloseGroup => _ = self.broken.pop(),
            Step::Indent(columns) => self
                .indents
                .push(Some(self.indent() + usize::from(columns))),
            Step::Align => self.indents.push(None),
            Step::Margin => self.indents.push(Some(0)),
            Step::Outdent => _ = self.indents.pop(),
        }
    }

    fn indent(&self) -> usize {
        self.indents
            .iter()
            .rev()
            .find_map(|indent| *indent)
            .unwrap_or(0)
            .min(MAX_INDENT)
    }

    fn resolve(&self, gap: Gap, index: usize) -> Space {
        let broken = self.broken.last() != Some(&false);
        match gap {
            Gap::NewLine => Space::Statement,
            Gap::EmptyLine => Space::EmptyLine,
            Gap::Line | Gap::SoftLine if broken => Space::Break,
            Gap::Fill if broken && !self.fits(index + 1) => Space::Break,
            Gap::KeptOrSpace | Gap::KeptOrNothing if self.source_breaks_after(self.printed) => {
                Space::Statement
            }
            Gap::SoftLine | Gap::KeptOrNothing => Space::Nothing,
            Gap::Space | Gap::Line | Gap::Fill | Gap::KeptOrSpace => Space::Blank,
        }
    }

    fn source_breaks_after(&self, offset: usize) -> bool {
        let mut blanks = self.text[offset..]
            .chars()
            .take_while(|next| is_blank(*next));
        blanks.any(|blank| matches!(blank, '\n' | '\r'))
    }

    /// The column of the next token, as far as the gaps so far tell.
    fn next_column(&self) -> usize {
        match self.wanted {
            Space::Nothing => self.column,
            Space::Blank => self.column + 1,
            _ => self.indent(),
        }
    }

    /// Whether the steps from `start` fit on the line, up to the first place outside their groups
    /// where it can be broken.
    fn fits(&self, start: usize) -> bool {
        let after_fill = start > 0
            && self.steps[start - 1] == Step::Gap(Gap::Fill)
            && self.wanted < Space::Break;
        let mut column = if after_fill {
            self.column + 1
        } else {
            self.next_column()
        };
        let (mut end, mut depth, mut blank, mut started) = (self.printed, 0usize, false, false);
        let mut past_group = false;
        for step in &self.steps[start..] {
            let inside = depth > 0 && !past_group;
            match *step {
                Step::OpenGroup => depth += 1,
                Step::CloseGroup => {
                    depth = depth.saturating_sub(1);
                    past_group |= depth == 0;
                }
                Step::Gap(Gap::Space) => blank = true,
                Step::Gap(Gap::NewLine | Gap::EmptyLine) => return !inside,
                Step::Gap(Gap::KeptOrSpace | Gap::KeptOrNothing)
                    if self.source_breaks_after(end) =>
                {
                    return !inside;
                }
                Step::Gap(Gap::KeptOrNothing) => {}
                Step::Gap(Gap::KeptOrSpace) => blank = true,
                Step::Gap(_) if !inside => return true,
                Step::Gap(gap) => blank |= gap != Gap::SoftLine,
                Step::Token(token) => {
                    let between = self.text.get(end..token.start().into()).unwrap_or_default();
                    if started && !between.chars().all(is_blank) {
                        return !inside;
                    }
                    let text = &self.text[token];
                    let first_line = text.split(['\n', '\r']).next().unwrap_or_default();
                    column += usize::from(blank && started) + first_line.chars().count();
                    if column > WIDTH || first_line.len() < text.len() {
                        return column <= WIDTH && !inside;
                    }
                    (end, blank, started) = (token.end().into(), false, true);
                }
                Step::Indent(_) | Step::Align | Step::Margin | Step::Outdent => {}
            }
        }
        true
    }

    fn token(&mut self, start: usize, end: usize) {
        if start < self.printed {
            return;
        }
        self.space_to(start, false);
        for indent in self
            .indents
            .iter_mut()
            .rev()
            .take_while(|indent| indent.is_none())
        {
            *indent = Some(self.column);
        }
        self.advance(end);
        self.wanted = Space::Nothing;
        self.comment_indent = None;
    }

    fn finish(&mut self) {
        self.indents.clear();
        self.comment_indent = None;
        self.wanted = Space::Break;
        self.space_to(self.text.len(), true);
    }

    /// Writes what lies before `next`: white space and comments.
    fn space_to(&mut self, next: usize, at_end: bool) {
        let mut wanted = self.wanted;
        while let Some((start, end)) = self.next_comment(next) {
            let line_ends = count_line_ends(&self.text[self.printed..start]);
            let own_line = line_ends > 0 || self.printed == 0;
            if own_line {
                let indent = self.comment_indent.unwrap_or(0).max(self.indent());
                let empty_line = line_ends > 1 || wanted == Space::EmptyLine;
                self.put(start, 1 + usize::from(empty_line), indent);
            } else {
                self.put(start, 0, 1);
            }
            self.advance(end);
            wanted = match (own_line, self.source_breaks_after(end)) {
                (true, true) => Space::Statement,
                (true, false) if wanted >= Space::Break => Space::Break,
                (false, true) => wanted.max(Space::Break),
                (_, false) => wanted.max(Space::Blank),
            };
        }
        let kept_empty_line = count_line_ends(&self.text[self.printed..next]) > 1;
        match wanted {
            _ if at_end => self.put(next, 1, 0),
            Space::Nothing => self.put(next, 0, 0),
            Space::Blank => self.put(next, 0, 1),
            Space::Break => self.put(next, 1, self.indent()),
            Space::Statement => self.put(next, 1 + usize::from(kept_empty_line), self.indent()),
            Space::EmptyLine => self.put(next, 2, self.indent()),
        }
    }

    /// The next comment before `limit`: one in `/* */`, or else the rest of a line.
    fn next_comment(&self, limit: usize) -> Option<(usize, usize)> {
        let rest = self.text[self.printed..limit].trim_start_matches(is_blank);
        let length = match rest.strip_prefix("/*") {
            Some(inner) => inner.find("*/").map_or(rest.len(), |close| close + 4),
            None => rest.find(['\n', '\r']).unwrap_or(rest.len()),
        };
        let comment = rest[..length].trim_end_matches(is_blank);
        let start = limit - rest.len();
        (!comment.is_empty()).then_some((start, start + comment.len()))
    }

    /// Replaces the white space before `next`.
    fn put(&mut self, next: usize, line_ends: usize, spaces: usize) {
        let line_ends = if self.printed == 0 { 0 } else { line_ends };
        let spaces = if self.printed == 0 { 0 } else { spaces };
        let new = self.line_end.repeat(line_ends) + &" ".repeat(spaces);
        self.column = spaces + if line_ends == 0 { self.column } else { 0 };
        if self.text[self.printed..next] != new {
            self.edits
                .push(TextEdit::replace(range(self.printed, next), new));
        }
        self.printed = next;
    }

    /// Moves over text that is kept.
    fn advance(&mut self, end: usize) {
        let kept = &self.text[self.printed..end];
        match kept.rfind(['\n', '\r']) {
            Some(last) => self.column = kept[last + 1..].chars().count(),
            None => self.column += kept.chars().count(),
        }
        self.printed = end;
    }
}
