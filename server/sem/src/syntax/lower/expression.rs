//! Lowers expressions and statements, and binds the uses of locals to their definitions.

use simlens_base::{Diagnostic, TextRange, TextSize};
use simlens_sem_engine::ir::{BinaryOp, End, UnaryOp};
use simlens_sim::deeper;
use tree_sitter::Node;

use super::Lowerer;
use crate::codes;
use crate::finding::misplaced_synchronous;
use crate::syntax::ast::{
    Argument, Arm, Expr, ExprId, ExprKind, Literal, Local, LocalId, LocalKind, Name, Position,
    TypeRef,
};
use crate::syntax::kind_of;
use crate::types::Basic;

impl<'tree> Lowerer<'_, 'tree> {
    pub(super) fn expression(&mut self, node: Node<'tree>) -> ExprId {
        let kind = match kind_of(node) {
            "name" => self.use_of_name(node),
            "integer" | "double" => ExprKind::Literal(self.number(node, false)),
            "string" => ExprKind::Literal(Literal::String(self.string(node))),
            "boolean" => ExprKind::Literal(Literal::Boolean(self.text(node) == "true")),
            "null_literal" => ExprKind::Literal(Literal::Null),
            "parenthesized" | "tuple" | "block" | "list" | "array" | "local_definition" | "for"
            | "for_in" | "while" => self
                .nested(node, |lowerer| lowerer.bracketed(node))
                .unwrap_or(ExprKind::Missing),
            _ => deeper(|| self.compound(node)),
        };
        self.add(kind, node)
    }

    fn add(&mut self, kind: ExprKind, node: Node<'tree>) -> ExprId {
        self.add_at(kind, self.range(node))
    }

    fn add_at(&mut self, kind: ExprKind, range: TextRange) -> ExprId {
        let id = ExprId(self.code.exprs.len() as u32);
        if matches!(kind, ExprKind::Name(_) | ExprKind::Path { .. }) {
            self.code.mentions.push(id);
        }
        self.code.exprs.push(Expr { kind, range });
        id
    }

    fn use_of_name(&mut self, node: Node<'tree>) -> ExprKind {
        let name = self.name(node);
        if name.is_missing() {
            return ExprKind::Missing;
        }
        let Some(&local) = self.visible.get(&name.text) else {
            return ExprKind::Name(name.text);
        };
        self.code.locals[local.0 as usize].used = true;
        ExprKind::Local(local)
    }

    /// What counts toward the limit of nesting.
    fn bracketed(&mut self, node: Node<'tree>) -> ExprKind {
        let children = self.children(node);
        match (kind_of(node), &children[..]) {
            ("parenthesized", [_, inner, _]) => self.parenthesized(*inner),
            ("tuple", _) => self.tuple(node, &children),
            ("block", [_, body, _]) => self.body(*body),
            ("block", _) => ExprKind::Block(Vec::new()),
            ("list", _) => ExprKind::List {
                kind: Basic::List,
                elements: self.expressions(&children),
            },
            ("array", _) => ExprKind::List {
                kind: Basic::Array,
                elements: self.expressions(&children),
            },
            ("local_definition", _) => self.local_definition(node, &children),
            ("for", [_, name, _, from, direction, limit, _, body, _]) => {
                let (from, limit) = (self.expression(*from), self.expression(*limit));
                let (local, body) = self.loop_body(*name, *body);
                ExprKind::ForRange {
                    local,
                    from,
                    limit,
                    downward: kind_of(*direction) == "downto",
                    body,
                }
            }
            ("for_in", [_, name, _, list, _, body, _]) => {
                let list = self.expression(*list);
                let (local, body) = self.loop_body(*name, *body);
                ExprKind::ForEach { local, list, body }
            }
            ("while", [_, condition, _, body, _]) => ExprKind::While {
                condition: self.expression(*condition),
                body: self.expression(*body),
            },
            _ => ExprKind::Missing,
        }
    }

    fn compound(&mut self, node: Node<'tree>) -> ExprKind {
        if kind_of(node) == "body" {
            return self.body(node);
        }
        let children = self.children(node);
        match (kind_of(node), &children[..]) {
            ("binary", [left, operator, right]) => ExprKind::Binary {
                operator: binary_operator(kind_of(*operator)),
                operator_range: self.range(*operator),
                left: self.expression(*left),
                right: self.expression(*right),
            },
            ("call", [callee, arguments]) => {
                let callee = self.expression(*callee);
                let arguments = self.nested(*arguments, |lowerer| lowerer.arguments(*arguments));
                ExprKind::Call {
                    callee,
                    arguments: arguments.unwrap_or_default(),
                }
            }
            ("assignment", [left, operator, right]) => self.assignment(*left, *operator, *right),
            ("unary" | "negative", [operator, operand]) => self.unary(*operator, *operand),
            ("instance", [_, class]) => ExprKind::Instance(self.name(*class)),
            ("field_access", [record, _, field]) => ExprKind::Field {
                record: self.expression(*record),
                field: self.name(*field),
            },
            ("index", [list, _, index, _]) => self.element(*list, node, *index),
            ("index", [list, _, column, _, row, _]) => self.cell(*list, node, [*column, *row]),
            ("path", [object, _, name]) => ExprKind::Path {
                object: self.expression(*object),
                name: self.name(*name),
            },
            ("path", [object, _, first, _, second]) => {
                let range = self.range(*object).cover(self.range(*first));
                let step = ExprKind::Path {
                    object: self.expression(*object),
                    name: self.name(*first),
                };
                ExprKind::Path {
                    object: self.add_at(step, range),
                    name: self.name(*second),
                }
            }
            ("if", [_, condition, _, then, otherwise @ ..]) => ExprKind::If {
                condition: self.expression(*condition),
                then: self.branch(*then),
                otherwise: otherwise.last().map(|otherwise| self.branch(*otherwise)),
            },
            ("case", [_, subject, _, rest @ ..]) => self.case(*subject, rest),
            ("function", [_, parameters @ .., _, body]) => self.function(parameters, *body),
            _ => ExprKind::Missing,
        }
    }

    fn expressions(&mut self, nodes: &[Node<'tree>]) -> Vec<ExprId> {
        nodes
            .iter()
            .filter(|node| node.is_named())
            .map(|node| self.expression(*node))
            .collect()
    }

    fn parenthesized(&mut self, inner: Node<'tree>) -> ExprKind {
        if kind_of(inner) == "binary"
            && let [value, operator, right] = self.children(inner)[..]
            && kind_of(operator) == "::"
            && let Some(to) = Basic::named(self.text(right))
        {
            return ExprKind::Cast {
                value: self.expression(value),
                to,
                type_range: self.range(right),
            };
        }
        ExprKind::Parenthesized(self.expression(inner))
    }

    /// A tuple is a syntax error like any other: an item has only one, and no further error.
    fn tuple(&mut self, node: Node<'tree>, children: &[Node<'tree>]) -> ExprKind {
        if !std::mem::replace(&mut self.has_tuple, true) {
            let help = "use a record: define `type Pair = (a = integer, b = integer);`, \
                and write `Pair(1, 2)` or `Pair(a:1, b:2)`";
            let error = Diagnostic::new(&codes::SYNTAX, self.range(node), "SEM has no tuples");
            self.errors.push(error.with_help(help));
        }
        let callee = self.add_at(
            ExprKind::Missing,
            TextRange::empty(self.range(node).start()),
        );
        let values = self.expressions(children).into_iter();
        let arguments = values.map(|value| Argument { label: None, value });
        ExprKind::Call {
            callee,
            arguments: arguments.collect(),
        }
    }

    fn unary(&mut self, operator: Node<'tree>, operand: Node<'tree>) -> ExprKind {
        match (kind_of(operator), kind_of(operand)) {
            ("not", _) => ExprKind::Unary(UnaryOp::Not, self.expression(operand)),
            (_, "integer" | "double") => ExprKind::Literal(self.number(operand, true)),
            _ => ExprKind::Unary(UnaryOp::Negate, self.expression(operand)),
        }
    }

    fn arguments(&mut self, node: Node<'tree>) -> Vec<Argument> {
        let children = self.named_children(node);
        let argument = |node: &Node<'tree>| {
            if kind_of(*node) != "labelled" {
                return Argument {
                    label: None,
                    value: self.expression(*node),
                };
            }
            let parts = self.named_children(*node);
            Argument {
                label: Some(self.name(parts[0])),
                value: self.expression(parts[1]),
            }
        };
        children.iter().map(argument).collect()
    }

    fn element(&mut self, list: Node<'tree>, whole: Node<'tree>, index: Node<'tree>) -> ExprKind {
        let list = self.expression(list);
        let at = match self.text(index) {
            "head" => Some(Position::End(End::Head)),
            "tail" => Some(Position::End(End::Tail)),
            _ => self.nested(whole, |lowerer| Position::Index(lowerer.expression(index))),
        };
        at.map_or(ExprKind::Missing, |at| ExprKind::Element { list, at })
    }

    fn cell(&mut self, field: Node<'tree>, whole: Node<'tree>, at: [Node<'tree>; 2]) -> ExprKind {
        let list = self.expression(field);
        let at = self.nested(whole, |lowerer| Position::Cell {
            column: lowerer.expression(at[0]),
            row: lowerer.expression(at[1]),
        });
        at.map_or(ExprKind::Missing, |at| ExprKind::Element { list, at })
    }

    fn assignment(
        &mut self,
        left: Node<'tree>,
        operator: Node<'tree>,
        right: Node<'tree>,
    ) -> ExprKind {
        let (left, right) = (self.expression(left), self.expression(right));
        match kind_of(operator) {
            "::+" => ExprKind::Push {
                list: left,
                end: End::Tail,
                value: right,
            },
            "+::" => ExprKind::Push {
                list: left,
                end: End::Head,
                value: right,
            },
            "::-" => ExprKind::Take {
                place: left,
                end: End::Tail,
                list: right,
            },
            "-::" => ExprKind::Take {
                place: left,
                end: End::Head,
                list: right,
            },
            _ => ExprKind::Assign {
                place: left,
                value: right,
            },
        }
    }

    fn case(&mut self, subject: Node<'tree>, rest: &[Node<'tree>]) -> ExprKind {
        let subject = self.expression(subject);
        let arm = |node: &Node<'tree>| {
            let parts = self.named_children(*node);
            Arm {
                pattern: self.pattern(parts[0]),
                body: self.branch(parts[1]),
                range: self.range(*node),
            }
        };
        let arms = rest
            .iter()
            .filter(|node| node.is_named())
            .map(arm)
            .collect();
        ExprKind::Case {
            subject,
            arms,
            procedural: rest.last().is_some_and(|last| !last.is_named()),
        }
    }

    /// A name in a pattern is a symbol, whatever locals there are.
    fn pattern(&mut self, node: Node<'tree>) -> ExprId {
        if kind_of(node) != "name" || self.range(node).is_empty() {
            return self.expression(node);
        }
        self.add(ExprKind::Name(self.name(node).text), node)
    }

    fn body(&mut self, node: Node<'tree>) -> ExprKind {
        let outer = self.hidden.len();
        let statements = self.named_children(node);
        let statements = self.expressions(&statements);
        self.end_scope(outer, node);
        ExprKind::Block(statements)
    }

    /// A branch that is just a `def` keeps it to itself.
    fn branch(&mut self, node: Node<'tree>) -> ExprId {
        let outer = self.hidden.len();
        let statement = self.expression(node);
        if self.hidden.len() == outer {
            return statement;
        }
        self.end_scope(outer, node);
        self.add(ExprKind::Block(vec![statement]), node)
    }

    fn loop_body(&mut self, name: Node<'tree>, body: Node<'tree>) -> (LocalId, ExprId) {
        let outer = self.hidden.len();
        let local = self.declare(self.name(name), LocalKind::LoopVariable, None, name);
        self.show(local, self.range(body).start());
        let lowered = self.expression(body);
        self.end_scope(outer, body);
        (local, lowered)
    }

    fn function(&mut self, parameters: &[Node<'tree>], body: Node<'tree>) -> ExprKind {
        let outer = self.hidden.len();
        let parameter = |node: &Node<'tree>| {
            let parts = self.named_children(*node);
            let annotation = parts.get(1).map(|ty| self.type_ref(*ty));
            let local = self.declare(self.name(parts[0]), LocalKind::Parameter, annotation, *node);
            self.show(local, self.range(body).start());
            local
        };
        let parameters = parameters
            .iter()
            .filter(|node| node.is_named())
            .map(parameter)
            .collect();
        let lowered = self.expression(body);
        self.end_scope(outer, body);
        ExprKind::Function {
            parameters,
            body: lowered,
        }
    }

    /// Only a function can name itself: in `def x = x + 1 end`, the second `x` is an outer one.
    fn local_definition(&mut self, node: Node<'tree>, children: &[Node<'tree>]) -> ExprKind {
        let (definition, body) = self.binding(children);
        if let Some(word) = definition.synchronous {
            self.errors.push(misplaced_synchronous(word, "a local"));
        }
        let kind = match definition.mutable {
            true => LocalKind::Mutable,
            false if self.is_function(body) => LocalKind::Function,
            false => LocalKind::Constant,
        };
        let local = self.declare(definition.name, kind, definition.annotation, node);
        if kind == LocalKind::Function {
            self.show(local, self.range(body).start());
        }
        let value = self.expression(body);
        self.code.locals[local.0 as usize].value = Some(value);
        if kind != LocalKind::Function {
            self.show(local, self.range(node).end());
        }
        ExprKind::Let { local, value }
    }

    fn is_function(&mut self, mut node: Node<'tree>) -> bool {
        while matches!(kind_of(node), "body" | "block" | "parenthesized") {
            let [only] = self.named_children(node)[..] else {
                return false;
            };
            node = only;
        }
        kind_of(node) == "function"
    }

    fn declare(
        &mut self,
        name: Name,
        kind: LocalKind,
        annotation: Option<TypeRef>,
        node: Node<'tree>,
    ) -> LocalId {
        let range = self.range(node);
        self.code.locals.push(Local {
            name,
            kind,
            annotation,
            range,
            scope: range,
            used: false,
            value: None,
        });
        LocalId(self.code.locals.len() as u32 - 1)
    }

    /// Brings a local into scope, at `start`.
    fn show(&mut self, id: LocalId, start: TextSize) {
        let local = &mut self.code.locals[id.0 as usize];
        local.scope = TextRange::empty(start);
        self.hidden
            .push((id, self.visible.insert(local.name.text.clone(), id)));
    }

    /// Takes all but the first `outer` locals out of scope, at the end of `node`.
    fn end_scope(&mut self, outer: usize, node: Node<'tree>) {
        let Some(&(first, _)) = self.hidden.get(outer) else {
            return;
        };
        let end = self.range(node).end();
        for (id, hidden) in self.hidden.drain(outer..).rev() {
            let local = &mut self.code.locals[id.0 as usize];
            local.scope = local.scope.cover_offset(end);
            let name = &local.name;
            match hidden {
                Some(hidden) => self.visible.insert(name.text.clone(), hidden),
                None => self.visible.remove(&name.text),
            };
            if hidden.is_some_and(|hidden| hidden.0 >= first.0) {
                let message = format!("`{}` is defined twice", name.text);
                self.errors.push(Diagnostic::new(
                    &codes::DUPLICATE_DEFINITION,
                    name.range,
                    message,
                ));
            }
        }
    }
}

fn binary_operator(token: &str) -> BinaryOp {
    match token {
        "+" => BinaryOp::Add,
        "-" => BinaryOp::Subtract,
        "*" => BinaryOp::Multiply,
        "/" => BinaryOp::Divide,
        "%" => BinaryOp::Remainder,
        "=" => BinaryOp::Equal,
        "<>" => BinaryOp::NotEqual,
        "<" => BinaryOp::Less,
        "<=" => BinaryOp::LessOrEqual,
        ">" => BinaryOp::Greater,
        ">=" => BinaryOp::GreaterOrEqual,
        "and" => BinaryOp::And,
        "or" => BinaryOp::Or,
        "::" => BinaryOp::Prepend,
        _ => BinaryOp::Concatenate,
    }
}
