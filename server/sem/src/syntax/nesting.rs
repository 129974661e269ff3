//! Follows what is open, token by token, in text that need not parse.

use super::tokens::Token;

/// How far a closing token looks down the stack for its opener. This keeps the work in
/// proportion to the text, however many brackets are left open.
const REACH: usize = 16;

#[derive(Debug, Default)]
pub struct Nesting {
    /// The innermost last.
    pub open: Vec<Open>,
}

#[derive(Clone, Copy, Debug)]
pub struct Open {
    pub construct: Construct,
    /// The position of the token that opened it.
    pub token: usize,
    /// The commas in a bracket so far, or the arms of a `case`.
    pub parts: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Construct {
    /// With the token that closes it.
    Bracket(&'static str),
    Definition,
    Activity,
    /// From `if` to `then`.
    Condition,
    /// From `for` or `while` to `do`.
    LoopHead,
    LoopBody,
    /// From `case` to `of`.
    Subject,
    /// The arms of a `case` that is functional so far.
    Arms,
    ProceduralArms,
    /// From `fun` to `->`.
    Parameters,
    FunctionBody,
}

impl Construct {
    /// The token that it must end with.
    pub fn closer(self) -> Option<&'static str> {
        match self {
            Self::Bracket(closer) => Some(closer),
            Self::Definition | Self::Activity | Self::ProceduralArms => Some("end"),
            Self::LoopBody => Some("done"),
            _ => None,
        }
    }
}

impl Nesting {
    /// Before the first of an item's tokens.
    pub fn at_start_of(item: &[Token<'_>]) -> Self {
        let mut nesting = Self::default();
        // These words open something only at the start of an item, so `step` cannot know them.
        match item.first().map(|first| first.text) {
            Some("activity") => nesting.push(Construct::Activity, 0),
            Some("observe" | "test") => nesting.push(Construct::Definition, 0),
            _ => {}
        }
        nesting
    }

    /// What is open in the code at the end of `tokens`. An activity itself does not count.
    pub fn after(tokens: &[Token<'_>]) -> Self {
        let mut nesting = Self::at_start_of(tokens);
        nesting
            .open
            .retain(|open| open.construct != Construct::Activity);
        for (position, token) in tokens.iter().enumerate() {
            nesting.step(position, token.text);
        }
        nesting
    }

    /// Takes in the token at `position`, and gives what it closes. The caller opens activities,
    /// for `activity` may also be a type.
    pub fn step(&mut self, position: usize, token: &str) -> Option<Open> {
        match token {
            "(" => self.push(Construct::Bracket(")"), position),
            "[" | ".[" => self.push(Construct::Bracket("]"), position),
            "{" => self.push(Construct::Bracket("}"), position),
            "[|" => self.push(Construct::Bracket("|]"), position),
            "def" => self.push(Construct::Definition, position),
            "if" => self.push(Construct::Condition, position),
            "for" | "while" => self.push(Construct::LoopHead, position),
            "case" => self.push(Construct::Subject, position),
            "fun" => self.push(Construct::Parameters, position),
            "do" => self.advance(Construct::LoopHead, Construct::LoopBody),
            "of" => self.advance(Construct::Subject, Construct::Arms),
            "->" if self.innermost() == Some(Construct::Parameters) => {
                self.advance(Construct::Parameters, Construct::FunctionBody);
            }
            "then" => return self.close(|open| open == Construct::Condition),
            ")" | "]" | "}" | "|]" | "done" | "end" => {
                return self.close(|open| open.closer() == Some(token));
            }
            "|" => {
                self.next_part(|open| matches!(open, Construct::Arms | Construct::ProceduralArms))
            }
            "," => {
                self.next_part(|open| matches!(open, Construct::Bracket(_) | Construct::Parameters))
            }
            ";" => self.end_statement(),
            _ => {}
        }
        None
    }

    pub fn push(&mut self, construct: Construct, token: usize) {
        self.open.push(Open {
            construct,
            token,
            parts: 0,
        });
    }

    pub fn innermost(&self) -> Option<Construct> {
        self.open.last().map(|open| open.construct)
    }

    /// The innermost that is `wanted`, after closing all within it.
    fn reach(&mut self, wanted: impl Fn(Construct) -> bool) -> Option<&mut Open> {
        let within = self
            .open
            .iter()
            .rev()
            .take(REACH)
            .position(|open| wanted(open.construct))?;
        self.open.truncate(self.open.len() - within);
        self.open.last_mut()
    }

    fn close(&mut self, wanted: impl Fn(Construct) -> bool) -> Option<Open> {
        self.close_open_ended();
        self.reach(wanted)?;
        self.open.pop()
    }

    fn close_open_ended(&mut self) {
        while matches!(
            self.innermost(),
            Some(Construct::Arms | Construct::FunctionBody)
        ) {
            self.open.pop();
        }
    }

    fn advance(&mut self, from: Construct, to: Construct) {
        if let Some(open) = self.reach(|open| open == from) {
            open.construct = to;
        }
    }

    fn next_part(&mut self, wanted: impl Fn(Construct) -> bool) {
        while let Some(open) = self.open.last_mut() {
            match open.construct {
                construct if wanted(construct) => return open.parts += 1,
                Construct::Arms | Construct::FunctionBody => _ = self.open.pop(),
                _ => return,
            }
        }
    }

    fn end_statement(&mut self) {
        while let Some(open) = self
            .open
            .last_mut()
            .filter(|open| open.construct == Construct::Arms)
        {
            if open.parts == 1 {
                open.construct = Construct::ProceduralArms;
            } else {
                self.open.pop();
            }
        }
    }
}
