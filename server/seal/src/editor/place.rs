//! Where the cursor is, judged by the tokens before it, since the text there seldom parses.

use simlens_base::{TextRange, TextSize};

use crate::model::{Function, Model, ModuleId};
use crate::syntax::FileSyntax;
use crate::syntax::tokens::{IsAny, Token, TokenKind, tokens_and_comments};

pub const QUANTIFIERS: &[&str] = &["exists", "forall", "∃", "∀", "E", "remove", "count", "sum"];
pub const OPERATORS: &[&str] = &[
    "+", "-", "*", "/", "%", "<", "<=", "≤", ">", ">=", "≥", "==", "=", "!=", "≠",
];

pub struct Place<'a> {
    /// The word at the cursor.
    pub word: TextRange,
    /// The tokens before that word, from the start of its definition.
    pub before: Vec<Token<'a>>,
    pub section: Section,
    /// The brackets that are open, as positions in `before`.
    pub brackets: Vec<usize>,
    /// The names that binders have brought into scope.
    pub bound: Vec<Bound<'a>>,
    /// What the arguments around the cursor are for, and the number of commas among them so far.
    pub call: Option<(Callee, usize)>,
}

#[derive(Clone, Copy)]
pub enum Callee {
    Module(ModuleId),
    Function(Function),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Section {
    Top,
    Actions,
    Module(Option<ModuleId>),
    Ranges,
    Reward,
    View,
}

pub struct Bound<'a> {
    pub name: &'a str,
    pub module: Option<ModuleId>,
    /// The position in `before` at which its body starts.
    pub body: usize,
    /// The brackets that were open at the binder.
    depth: usize,
}

impl<'a> Place<'a> {
    /// `None` within a comment.
    pub fn at(model: &Model, syntax: &'a FileSyntax, offset: TextSize) -> Option<Self> {
        let mut place = Self {
            word: TextRange::empty(offset),
            before: Vec::new(),
            section: Section::Top,
            brackets: Vec::new(),
            bound: Vec::new(),
            call: None,
        };
        // Nothing before the top-level item matters.
        let top = syntax
            .item_before(offset)
            .map(|at| syntax.items[at].parent.map_or(at, |parent| parent as usize));
        let start = top
            .map(|top| syntax.items[top].range.start())
            .unwrap_or_default();
        let tokens = tokens_and_comments(&syntax.text[start.into()..]).map(|token| Token {
            range: token.range + start,
            ..token
        });
        for token in tokens.take_while(|token| token.range.start() <= offset) {
            let (is_at_start, is_at_end) =
                (token.range.start() == offset, token.range.end() == offset);
            let touches = token.range.contains_inclusive(offset);
            match token.kind {
                TokenKind::Name | TokenKind::Keyword if touches => place.word = token.range,
                _ if is_at_start => {}
                TokenKind::Comment if !touches || (is_at_end && token.text.starts_with("/*")) => {}
                TokenKind::Comment | TokenKind::BadComment => return None,
                TokenKind::String if touches && !is_at_end => return None,
                _ => place.take(model, token),
            }
        }
        place.call = place.innermost_call(model);
        Some(place)
    }

    /// The text of the token `distance` places before the last one, or nothing.
    pub fn back(&self, distance: usize) -> &'a str {
        self.before
            .iter()
            .nth_back(distance)
            .map_or("", |token| token.text)
    }

    pub fn innermost_bracket(&self) -> &'a str {
        self.brackets.last().map_or("", |at| self.before[*at].text)
    }

    fn restart(&mut self, section: Section) {
        self.section = section;
        self.before.clear();
        self.brackets.clear();
        self.bound.clear();
    }

    fn take(&mut self, model: &Model, token: Token<'a>) {
        let in_branches = || self.before.iter().any(|token| token.is_any(&["=>", "⇒"]));
        match token.text {
            "environment" if self.back(0) == "against" => {}
            "int" | "float" | "bool" if self.back(0) == "const" => {}
            "subject" | "module" | "actions" | "ranges" | "environment" => {
                self.restart(Section::Top)
            }
            "target" | "int" | "float" | "bool" => self.restart(self.section),
            "{" if self.back(1) == "module" => {
                return self.restart(Section::Module(model.module_named(self.back(0))));
            }
            "{" if self.back(0) == "actions" => return self.restart(Section::Actions),
            "{" if self.back(0) == "ranges" => return self.restart(Section::Ranges),
            "{" if self.back(1) == "reward" => return self.restart(Section::Reward),
            "{" if self.back(1) == "view" => return self.restart(Section::View),
            "}" if self.innermost_bracket() != "{" => return self.restart(Section::Top),
            ";" if !in_branches() => return self.restart(self.section),
            // Only now is it clear that the last `;` ended a rule.
            "[" if in_branches() => {
                self.restart(self.section);
            }
            _ => {}
        }
        self.leave_scopes(token.text);
        match token.text {
            "(" | "[" | "{" | "|{" => self.brackets.push(self.before.len()),
            ")" | "]" | "}" | "}|" => _ = self.brackets.pop(),
            _ => {}
        }
        self.before.push(token);
        self.enter_scope(model);
    }

    fn leave_scopes(&mut self, next: &str) {
        let depth = self.brackets.len();
        while let Some(bound) = self.bound.last().filter(|bound| bound.depth >= depth) {
            let follows_bracket = self.back(0) == ")"
                && !OPERATORS.contains(&next)
                && self.is_one_bracket(bound.body);
            if !follows_bracket && ![")", "[", ";", ",", "#", "⊕", "=>", "⇒"].contains(&next) {
                break;
            }
            self.bound.pop();
        }
    }

    /// Whether the tokens from `start` on are one bracket.
    fn is_one_bracket(&self, start: usize) -> bool {
        let mut depth = 0;
        let closes = |token: &Token| {
            depth += i32::from(token.text == "(") - i32::from(token.text == ")");
            depth == 0
        };
        self.before[start..]
            .iter()
            .position(closes)
            .is_some_and(|end| end > 0 && start + end + 1 == self.before.len())
    }

    fn enter_scope(&mut self, model: &Model) {
        let is_module = |name: &str| model.module_ids.contains_key(name);
        let (keyword, name, module) = match [5, 4, 3, 2, 1, 0].map(|distance| self.back(distance)) {
            [keyword, one, ":", other, "such", "that"]
            | [_, keyword, one, ":", other, "." | "of"] => {
                if is_module(one) && !is_module(other) {
                    (keyword, other, one)
                } else {
                    (keyword, one, other)
                }
            }
            [_, _, keyword, module, name, ":"]
                if !QUANTIFIERS.contains(&module) && keyword != "sum" =>
            {
                (keyword, name, module)
            }
            _ => return,
        };
        if QUANTIFIERS.contains(&keyword) {
            let module = model.module_named(module);
            self.bound.push(Bound {
                name,
                module,
                body: self.before.len(),
                depth: self.brackets.len(),
            });
        }
    }

    fn innermost_call(&self, model: &Model) -> Option<(Callee, usize)> {
        self.brackets.iter().rev().find_map(|open| {
            let name = self
                .before
                .get(open.checked_sub(1)?)
                .filter(|_| self.before[*open].text == "(")?;
            let mut depth = 0;
            let commas = self.before[*open..].iter().filter(|token| {
                depth += i32::from(token.text == "(") - i32::from(token.text == ")");
                depth == 1 && token.text == ","
            });
            let callee = (model.module_named(name.text).map(Callee::Module))
                .or_else(|| Function::named(name.text).map(Callee::Function));
            Some((callee?, commas.count()))
        })
    }
}
