//! What may come next at each place. A test holds this to the grammar.

use simlens_base::syntax::{MAX_NESTING, nesting_error};
use simlens_base::{Diagnostic, Fix, TextEdit};
use simlens_sim::deeper;

use super::Mender;
use crate::codes::SYNTAX;
use crate::syntax::lexer::{Token, TokenKind};
use crate::words;

const NAME: &str = "n";
const OPERATORS: [&str; 14] = [
    "|", "&", "==", "=", "!=", "<>", "<", "<=", ">", ">=", "+", "-", "*", "/",
];

impl Mender<'_> {
    pub(super) fn program(&mut self) {
        while !self.at_end() {
            if self.at("}") {
                self.stray_brace();
            } else {
                self.statement();
            }
        }
    }

    fn nested(&mut self, inner: impl FnOnce(&mut Self)) {
        if self.depth > MAX_NESTING {
            self.too_deep
                .get_or_insert(nesting_error(self.ahead(0).range));
            self.next = self.tokens.len() - 1;
            return;
        }
        self.depth += 1;
        deeper(|| inner(self));
        self.depth -= 1;
    }

    fn statement(&mut self) {
        let first = self.peek();
        match self.keyword() {
            Some("Func") => self.function(first),
            Some("If") => {
                self.take_keyword("If");
                self.branches(first);
            }
            Some("While") => {
                self.take_keyword("While");
                self.condition();
                self.body(first);
            }
            Some("For") => {
                self.for_head();
                self.body(first);
            }
            Some("Else") if self.at_else_if() => {
                self.report_stray_else();
                self.take("If");
                self.branches(first);
            }
            Some("Else") => {
                self.report_stray_else();
                self.skip();
            }
            Some(keyword) => {
                self.take_keyword(keyword);
                self.after_keyword(keyword);
                self.end_statement(first);
            }
            None if self.at("{") => self.block(first),
            None if first.kind == TokenKind::Word
                && self.ahead(1).kind != TokenKind::Sign("->") =>
            {
                self.take(NAME);
                self.after_name();
                self.end_statement(first);
            }
            None => self.skip_nonsense(),
        }
    }

    fn after_keyword(&mut self, keyword: &str) {
        match keyword {
            "Init" => {
                self.name();
                self.pairs();
            }
            "List" => self.name(),
            "Attribute" => {
                self.expect("(");
                self.name();
                self.expect(",");
                self.pair();
                self.expect(")");
            }
            "Relation" => {
                self.name();
                self.sequence(Self::expression);
            }
            _ if self.at("(") => self.condition(),
            _ => {}
        }
    }

    /// The rest of a call of a function or a method.
    fn after_name(&mut self) {
        if self.eat(".") {
            self.name();
        }
        self.sequence(Self::expression);
    }

    fn function(&mut self, first: Token) {
        self.take_keyword("Func");
        self.name();
        self.sequence(Self::name);
        // Without its `{`, the body is still taken to run to the `}` that is left over.
        if !self.at("{") {
            self.fail("`{`");
        }
        self.end_head(first);
        if self.at("{") || self.unclosed_braces < 0 {
            self.block(first);
        } else {
            self.make_up("{ }");
        }
    }

    /// What follows an `If`.
    fn branches(&mut self, mut first: Token) {
        loop {
            self.condition();
            self.body_after(first, Some("then"));
            if self.keyword() != Some("Else") {
                return;
            }
            first = self.peek();
            if self.at_else_if() {
                self.take_keyword("Else If");
                continue;
            }
            self.take_keyword("Else");
            if self.keyword() != Some("If") {
                return self.body(first);
            }
            self.take_keyword("If");
        }
    }

    fn for_head(&mut self) {
        self.take_keyword("For");
        self.expect("(");
        self.name();
        self.expect_if(self.text_of(self.peek()) == "in", "in", "`in`");
        self.name();
        self.expect(")");
    }

    fn condition(&mut self) {
        self.expect("(");
        self.nested(Self::expression);
        self.expect(")");
    }

    fn body(&mut self, first: Token) {
        self.body_after(first, None);
    }

    /// What the head that starts with `first` governs, after an `optional` word.
    fn body_after(&mut self, first: Token, optional: Option<&'static str>) {
        if !self.end_head(first) {
            return self.make_up("{ }");
        }
        if let Some(word) = optional.filter(|word| self.resembles(word)) {
            self.take_keyword(word);
        } else {
            self.drop_stray_word();
        }
        self.drop_stray_semicolon();
        if self.at("{") {
            self.block(first);
        } else if self.peek().kind == TokenKind::Word
            && self.keyword() != Some("Else")
            && self.begins_statement()
        {
            self.nested(Self::statement);
        } else {
            self.fail("a statement");
            self.make_up("{ }");
            self.skip_rest(first);
        }
    }

    /// Whether the statement that starts with the next word will leave tokens for the grammar.
    fn begins_statement(&self) -> bool {
        self.keyword().is_some() || self.ahead(1).kind != TokenKind::Sign("->")
    }

    /// `owner` starts the statement that the block belongs to.
    fn block(&mut self, owner: Token) {
        let opening = self.peek();
        let opened = self.eat("{");
        if !opened {
            self.make_up("{");
            self.unclosed_braces += 1;
        }
        let indented = self.peek().starts_line && self.peek().indentation > owner.indentation;
        self.nested(|this| {
            while !this.at_end() && !this.has_left_block(owner, indented) {
                if !this.at("}") {
                    this.statement();
                } else if this.closes_inner_block(owner) {
                    this.stray_brace();
                } else {
                    return this.take("}");
                }
            }
            this.close_unclosed(opened.then_some(opening));
        });
    }

    fn close_unclosed(&mut self, opening: Option<Token>) {
        // An unclosed comment has swallowed the brace, and has the blame.
        let swallowed = self.at_end() && self.peek().kind != TokenKind::End;
        if let (Some(opening), false) = (opening, swallowed || self.after_error) {
            let fix = Fix::new("Close the block", [TextEdit::insert(self.position, "\n}")]);
            let error = Diagnostic::new(&SYNTAX, opening.range, "this `{` is never closed");
            self.mended
                .errors
                .push(error.with_help("expected `}`").with_fix(fix));
        }
        self.unclosed_braces -= 1;
        self.position = self.peek().range.start();
        self.make_up("}");
    }

    fn name(&mut self) {
        let token = self.peek();
        let fits = token.kind == TokenKind::Word && !(token.starts_line && self.at_statement());
        self.expect_if(fits, NAME, "a name");
    }

    fn sequence(&mut self, item: fn(&mut Self)) {
        self.expect("(");
        if !self.failed && !self.at(")") {
            self.nested(item);
            while self.eat(",") {
                self.nested(item);
            }
        }
        self.expect_if(self.at(")"), ")", "`,` or `)`");
    }

    fn pairs(&mut self) {
        self.expect("(");
        if !self.failed && !self.at(")") {
            self.pair();
            while self.eat(",") || self.at("(") {
                self.pair();
            }
        }
        self.expect_if(self.at(")"), ")", "`,` or `)`");
    }

    fn pair(&mut self) {
        self.expect_if(self.at("("), "(", "a pair such as `(\"cost\", 5)`");
        let is_string = self.peek().kind == TokenKind::String;
        self.expect_if(
            is_string,
            "\"\"",
            "the name of an attribute, in double quotes",
        );
        self.expect(",");
        self.nested(Self::expression);
        self.expect(")");
    }

    fn expression(&mut self) {
        loop {
            while self.eat("-") || self.eat("!") {}
            self.operand();
            if !OPERATORS.into_iter().any(|operator| self.eat(operator)) {
                return;
            }
        }
    }

    fn operand(&mut self) {
        let token = self.peek();
        let is_name = token.kind == TokenKind::Word
            && !words::is_keyword(self.text_of(token))
            && !(token.starts_line && self.at_statement());
        match token.kind {
            TokenKind::Number if !self.failed => self.take("0"),
            TokenKind::String if !self.failed => self.take("\"\""),
            _ if self.at("(") => self.condition(),
            _ => {
                self.expect_if(is_name, NAME, "a value");
                self.after_operand_name();
            }
        }
    }

    fn after_operand_name(&mut self) {
        if self.eat("->") {
            let token = self.peek();
            let fits = token.kind == TokenKind::Word && !(token.starts_line && self.at_statement());
            self.expect_if(fits, NAME, "the name of an attribute");
        } else if self.at(".") || self.at("(") {
            self.after_name();
        }
    }
}
