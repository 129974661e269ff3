//! Lowers statements and functions, and opens and closes their scopes.

use simlens_base::{Diagnostic, Fix, TextEdit, TextRange, TextSize, nearest};
use simlens_sim::deeper;
use tree_sitter::Node;

use super::{Lowered, Lowering};
use crate::arena::Id;
use crate::codes;
use crate::syntax::ast::{
    Call, Change, Expression, ExpressionKind, Function, Member, Pair, Statement, StatementKind,
    Use, VariableKind, While,
};
use crate::syntax::tree::{self, Kind, kind};

impl<'a> Lowering<'a> {
    /// The statements of a block or of the program, in the scope that is open.
    pub(super) fn statements(&mut self, nodes: &[Node<'a>]) -> Lowered<Vec<Id<Statement>>> {
        let mut statements = Vec::new();
        for &node in nodes {
            match kind(node) {
                Kind::Function => self.function_definition(node)?,
                _ => statements.push(self.statement(node)?),
            }
        }
        Ok(statements)
    }

    fn block(&mut self, node: Node<'a>) -> Lowered<Vec<Id<Statement>>> {
        let parts = self.parts(node);
        self.nested(node, |this| this.statements(&parts))
    }

    /// The names of a block whose `}` is yet to be typed are still visible just past its end.
    fn open_scope(&mut self, block: Node<'a>) {
        let brace = self
            .parsed
            .map
            .range(block.end_byte() - 1, block.end_byte());
        self.scopes
            .open(brace.end() + TextSize::new(brace.is_empty().into()));
    }

    fn function_definition(&mut self, node: Node<'a>) -> Lowered<()> {
        let [name, parameters, body] = self.exactly(node)?;
        let (word, range) = (self.new_name(name), self.range(node));
        if !self.scopes.at_top_level() {
            let message = format!(
                "the function `{}` is defined inside a block",
                self.ast.text(word)
            );
            let error = Diagnostic::new(&codes::SYNTAX, word.range, message);
            self.diagnostics
                .push(error.with_help("functions stand at the top level"));
        }
        let first = self.ast.statements.len();
        let id = self.ast.functions.add(Function {
            word,
            range,
            parameters: Vec::new(),
            body: Vec::new(),
            statements: first..first,
        });

        let outer = self.function.replace(id);
        self.open_scope(body);
        for parameter in self.parts(parameters) {
            let variable = self.define(parameter, VariableKind::Parameter, self.range(parameter));
            self.ast.functions[id].parameters.push(variable);
        }
        self.ast.functions[id].body = self.block(body)?;
        self.ast.functions[id].statements.end = self.ast.statements.len();
        self.scopes.close();
        self.function = outer;
        Ok(())
    }

    fn statement(&mut self, node: Node<'a>) -> Lowered<Id<Statement>> {
        let range = self.range(node);
        let kind = match kind(node) {
            Kind::Init => self.init(node)?,
            Kind::List => {
                let [name] = self.exactly(node)?;
                StatementKind::List(self.define(name, VariableKind::List, range))
            }
            Kind::SetAttribute => {
                let [object, pair] = self.exactly(node)?;
                let object = self.object(object)?;
                StatementKind::Attribute {
                    object,
                    pair: self.nested(pair, |this| this.pair(pair))?,
                }
            }
            Kind::MethodStatement => self.change(node)?,
            Kind::If => self.branch(node)?,
            Kind::While => self.while_loop(node)?,
            Kind::For => self.for_loop(node)?,
            Kind::Relation => self.call(node, true)?,
            Kind::CallStatement => self.call(node, false)?,
            Kind::Turns => {
                let count = self.parts(node).first().map(|count| self.bracketed(*count));
                StatementKind::Turns(count.transpose()?)
            }
            Kind::Block => {
                self.open_scope(node);
                let statements = self.block(node)?;
                self.scopes.close();
                StatementKind::Block(statements)
            }
            Kind::Function => {
                self.function_definition(node)?;
                StatementKind::Block(Vec::new())
            }
            _ => return Err(self.unreadable(node)),
        };
        Ok(self.ast.statements.add(Statement { kind, range }))
    }

    fn bracketed(&mut self, node: Node<'a>) -> Lowered<Id<Expression>> {
        self.nested(node, |this| this.expression(node))
    }

    /// A branch or the body of a loop, which is a block even without braces.
    fn body(&mut self, node: Node<'a>) -> Lowered<Id<Statement>> {
        if kind(node) == Kind::Block {
            return self.statement(node);
        }
        self.scopes.open(self.range(node).end());
        let body = self.nested(node, |this| this.statement(node));
        self.scopes.close();
        body
    }

    fn init(&mut self, node: Node<'a>) -> Lowered<StatementKind> {
        let [name, list] = self.exactly(node)?;
        let mut pairs: Vec<Pair> = Vec::new();
        let mut separated = true;
        let wanted = |kind| matches!(kind, Kind::Pair | Kind::Comma);
        for part in tree::children(&mut self.cursor, list, wanted) {
            if kind(part) == Kind::Comma {
                separated = true;
                continue;
            }
            let pair = self.nested(list, |this| this.pair(part))?;
            if let (false, Some(previous)) = (separated, pairs.last()) {
                self.diagnostics
                    .push(missing_comma(previous.range, pair.range));
            }
            pairs.push(pair);
            separated = false;
        }
        let variable = self.define(name, VariableKind::Object, self.range(node));
        Ok(StatementKind::Init { variable, pairs })
    }

    fn pair(&mut self, node: Node<'a>) -> Lowered<Pair> {
        let [name, value] = self.exactly(node)?;
        let (text, range) = self.string_content(name);
        let attribute = self.word_at(text, range);
        let value = self.nested(node, |this| this.expression(value))?;
        Ok(Pair {
            attribute,
            value,
            range: self.range(node),
        })
    }

    fn branch(&mut self, node: Node<'a>) -> Lowered<StatementKind> {
        let parts = self.parts(node);
        let [condition, then, ref rest @ ..] = parts[..] else {
            return Err(self.unreadable(node));
        };
        let condition = self.bracketed(condition)?;
        let then = self.body(then)?;
        let otherwise = rest.first().map(|&otherwise| match kind(otherwise) {
            // A chain of `Else If` is flat, however long.
            Kind::If => deeper(|| self.statement(otherwise)),
            _ => self.body(otherwise),
        });
        Ok(StatementKind::If {
            condition,
            then,
            otherwise: otherwise.transpose()?,
        })
    }

    fn while_loop(&mut self, node: Node<'a>) -> Lowered<StatementKind> {
        let [condition, body] = self.exactly(node)?;
        let first_expression = self.ast.expressions.len();
        let condition = self.bracketed(condition)?;
        let expressions = first_expression..self.ast.expressions.len();
        let first_statement = self.ast.statements.len();
        let body = self.body(body)?;
        let statements = first_statement..self.ast.statements.len();
        Ok(StatementKind::While(While {
            condition,
            body,
            expressions,
            statements,
        }))
    }

    fn for_loop(&mut self, node: Node<'a>) -> Lowered<StatementKind> {
        let [name, list, body] = self.exactly(node)?;
        let head = self.range(name).cover(self.range(list));
        if kind(list) == Kind::Range {
            let [first, last] = self.exactly(list)?;
            let bounds = [self.bracketed(first)?, self.bracketed(last)?];
            self.scopes.open(self.range(node).end());
            let counter = self.define(name, VariableKind::Counter, head);
            let body = self.body(body)?;
            self.scopes.close();
            return Ok(StatementKind::Count {
                counter,
                bounds,
                body,
            });
        }
        let list = self.use_of(list);
        self.scopes.open(self.range(node).end());
        let element = self.define(name, VariableKind::Element, head);
        let body = self.body(body)?;
        self.scopes.close();
        Ok(StatementKind::For {
            element,
            list,
            body,
        })
    }

    fn call(&mut self, node: Node<'a>, relation: bool) -> Lowered<StatementKind> {
        let [callee, arguments] = self.exactly(node)?;
        let callee = self.word(callee);
        Ok(StatementKind::Call(Call {
            callee,
            arguments: self.arguments(arguments)?,
            relation,
        }))
    }

    fn change(&mut self, node: Node<'a>) -> Lowered<StatementKind> {
        let [list, method, arguments] = self.exactly(node)?;
        let list = self.use_of(list);
        let first = self.parts(arguments).first().copied();
        let arguments = self.arguments(arguments)?;
        let (name, range) = (self.text(method), self.range(method));
        if let ("Sort", Some(written), &[key]) = (name, first, &arguments[..]) {
            self.note_sort_key(list, written);
            return Ok(StatementKind::Sort { list, key });
        }
        let change = Change::ALL.into_iter().find(|change| change.name() == name);
        let error = match (change, &arguments[..]) {
            (None, _) if name != "Sort" => unknown_change(name, range),
            (Some(change), &[argument]) => match self.ast.expressions[argument] {
                Expression {
                    kind: ExpressionKind::Variable(object),
                    ..
                } => {
                    return Ok(StatementKind::Change {
                        list,
                        change,
                        object,
                    });
                }
                Expression { range, .. } => {
                    let message = format!("`{name}` needs an object");
                    Diagnostic::new(&codes::TYPE_MISMATCH, range, message)
                        .with_help("a list holds objects, not numbers or strings")
                }
            },
            _ => codes::argument_count(name, range, 1, arguments.len()),
        };
        self.diagnostics.push(error);
        Ok(StatementKind::Block(Vec::new()))
    }

    /// A key that is written out counts as reading that attribute of each member, so that it is
    /// checked and renamed with the other uses.
    fn note_sort_key(&mut self, list: Id<Use>, key: Node<'a>) {
        if kind(key) == Kind::String {
            let (text, range) = self.string_content(key);
            let attribute = self.word_at(text, range);
            let object = self.use_of_member(Member { list, index: None }, range);
            let kind = ExpressionKind::Attribute { object, attribute };
            self.ast.expressions.add(Expression { kind, range });
        }
    }
}

fn unknown_change(name: &str, range: TextRange) -> Diagnostic {
    let message = match name {
        "Size" => "`Size` gives a number, so it cannot stand as a statement".into(),
        "Get" => "`Get` gives an object, so it cannot stand as a statement".into(),
        _ => format!("a list has no method `{name}`"),
    };
    Diagnostic::new(&codes::UNKNOWN_NAME, range, message)
        .with_help("a list is changed by `Append`, `Prepend`, `Remove` and `Sort`")
        .with_suggestion(nearest(name, ["Append", "Prepend", "Remove", "Sort"]))
}

fn missing_comma(previous: TextRange, next: TextRange) -> Diagnostic {
    Diagnostic::new(
        &codes::PASTED_TEXT,
        next,
        "there is no comma before this pair",
    )
    .with_help("it is read as the next pair")
    .with_fix(Fix::safe(
        "Add the comma",
        [TextEdit::insert(previous.end(), ",")],
    ))
}
