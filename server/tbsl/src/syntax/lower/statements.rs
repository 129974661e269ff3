use simlens_base::{Diagnostic, Fix, TextEdit, TextRange, nearest};
use simlens_sim::deeper;
use tree_sitter::Node;

use super::{Lowered, Lowering};
use crate::arena::Id;
use crate::codes;
use crate::syntax::ast::{
    Call, Change, Expression, ExpressionKind, Function, Pair, Statement, StatementKind,
    VariableKind, While,
};
use crate::syntax::tree::{self, Kind, kind};

impl<'a> Lowering<'a> {
    /// The statements of a block or of the program, in the scope that is open.
    pub(super) fn statements(&mut self, parent: Node<'a>) -> Lowered<Vec<Id<Statement>>> {
        let mut statements = Vec::new();
        for node in self.parts(parent) {
            match kind(node) {
                Kind::Function => self.function_definition(node)?,
                _ => statements.push(self.statement(node)?),
            }
        }
        Ok(statements)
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
        self.ast.function_named.entry(word.name).or_insert(id);

        let outer = self.function.replace(id);
        self.scopes.open(range.end());
        for parameter in self.parts(parameters) {
            let variable = self.define(parameter, VariableKind::Parameter, self.range(parameter));
            self.ast.functions[id].parameters.push(variable);
        }
        self.ast.functions[id].body = self.nested(body, |this| this.statements(body))?;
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
                let object = self.use_of(object);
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
                self.scopes.open(range.end());
                let statements = self.nested(node, |this| this.statements(node))?;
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
        let content = self.string_content(name);
        let attribute = self.word_at(content);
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
        let arguments = self.arguments(arguments)?;
        let range = self.range(method);
        let name = &self.text[range];
        let change = Change::ALL.into_iter().find(|change| change.name() == name);
        let error = match (change, &arguments[..]) {
            (None, _) => unknown_change(name, range),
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
                    let message = format!("`{name}` needs the name of an object");
                    Diagnostic::new(&codes::TYPE_MISMATCH, range, message)
                        .with_help("a list holds objects, not numbers or strings")
                }
            },
            (Some(_), _) => codes::argument_count(name, range, 1, arguments.len()),
        };
        self.diagnostics.push(error);
        Ok(StatementKind::Block(Vec::new()))
    }
}

fn unknown_change(name: &str, range: TextRange) -> Diagnostic {
    let message = match name {
        "Size" => "`Size` gives a number, so it cannot stand as a statement".into(),
        _ => format!("a list has no method `{name}`"),
    };
    Diagnostic::new(&codes::UNKNOWN_NAME, range, message)
        .with_help("a list is changed by `Append`, `Prepend` and `Remove`")
        .with_suggestion(nearest(name, Change::ALL.map(Change::name)))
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
