//! Turns a tree without errors into an item. What the grammar leaves open is settled here: whether
//! a phrase is a value, a condition or an action, and which variable a name means.
//!
//! A phrase of the wrong sort is reported and replaced by a harmless one, so that the editor still
//! knows the rest of the item.

mod action;
mod condition;
mod declaration;
mod expression;
mod salvage;

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use simlens_base::syntax::{MAX_NESTING, nesting_error};
use simlens_base::text::plain_name;
use simlens_base::{Diagnostic, Fix, TextEdit, TextRange};

use super::ast::*;
use super::tree::{Node, Tree};
use super::{Lowered, RESERVED, literal};
use crate::codes::{OLD_SPELLING, SYNTAX};

/// Tells what a call of a name with so many argument lists is. Queries need it.
pub type Classify<'a> = &'a dyn Fn(&str, usize) -> Option<QueryKind>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum QueryKind {
    Condition,
    Action,
    Value,
}

#[derive(Default)]
struct Lowering<'text> {
    scope: Scope,
    visible: FxHashMap<Cow<'text, str>, VariableId>,
    /// How many forms without brackets, such as `not` and `repeat`, are open.
    depth: usize,
    /// The first phrase that has been refused.
    error: Option<Diagnostic>,
    old_spellings: Vec<Diagnostic>,
}

/// The variables that a quantifier hides, by name.
type Hidden<'text> = Vec<(Cow<'text, str>, Option<VariableId>)>;

/// Lowers `text`, whose tree is of its repair if it has a syntax `error`, and missing if that failed.
pub fn item(text: &str, tree: Option<&Tree<'_>>, error: Option<Diagnostic>) -> Item {
    let mut lowering = Lowering {
        error,
        ..Lowering::default()
    };
    let kind = match tree.map(|tree| item_kind(&mut lowering, tree)) {
        Some(Ok(kind)) => kind,
        Some(Err(error)) => lowering.stand_in(*error, ItemKind::Unreadable),
        None => ItemKind::Unreadable,
    };
    lowering.scope.sort();
    let damage = lowering
        .error
        .is_some()
        .then(|| salvage::damage(text, &kind));
    if let (Some(error), Some(damage)) = (&mut lowering.error, &damage)
        && damage.nameless == Some(error.range)
    {
        error.message = format!("expected a name, found `{}`", &text[error.range]);
    }

    let errors = lowering
        .error
        .into_iter()
        .chain(lowering.old_spellings)
        .collect();
    let mut item = Item {
        text: text.into(),
        kind,
        scope: lowering.scope,
        errors,
        damage,
    };
    if item.damage.is_some() {
        salvage::complete_scope(&mut item);
    }
    item
}

fn item_kind<'text>(lowering: &mut Lowering<'text>, tree: &'text Tree<'text>) -> Lowered<ItemKind> {
    check_nesting(tree)?;
    let node = tree.root();
    Ok(match node.kind() {
        "type_definition" => ItemKind::Type(lowering.type_definition(node)?),
        "declaration" => ItemKind::Declaration(lowering.declaration(node)?),
        "global" => ItemKind::Global(lowering.global(node)?),
        "directive" => declaration::directive(node)?,
        "query" => {
            let fix = Fix::new(
                "Make it a comment",
                [TextEdit::replace(
                    TextRange::empty(node.range().start()),
                    "% ",
                )],
            );
            let error = error(node, "expected a declaration or a rule, found a query");
            return Err(Box::new(
                error
                    .with_help("a query stands in a comment: `% ?? QUERY`")
                    .with_fix(fix),
            ));
        }
        _ => ItemKind::Rule(lowering.rule(node)?),
    })
}

pub fn query(tree: &Tree<'_>, classify: Option<Classify<'_>>) -> Lowered<Query> {
    check_nesting(tree)?;
    let node = tree.root().field("body");
    let mut lowering = Lowering::default();
    let body = match classify.map_or(QueryKind::Value, |classify| kind_of(node, classify)) {
        QueryKind::Condition => QueryBody::Solutions(lowering.selection(node)?),
        QueryKind::Action => QueryBody::Action(lowering.action(node)?),
        QueryKind::Value => QueryBody::Value(lowering.expression(node)?),
    };
    lowering.scope.sort();
    match lowering.error {
        Some(error) => Err(error.into()),
        None => Ok(Query {
            range: node.range(),
            body,
            scope: lowering.scope,
        }),
    }
}

fn kind_of(node: Node<'_>, classify: Classify<'_>) -> QueryKind {
    match node.kind() {
        "call" => {
            let callees: Vec<_> =
                std::iter::successors(Some(node), |call| call.optional("callee")).collect();
            let name = literal::name_of(callees[callees.len() - 1].text());
            classify(&name, callees.len() - 1).unwrap_or(QueryKind::Value)
        }
        "parenthesized" => kind_of(node.field("body"), classify),
        "braces"
            if node
                .named()
                .all(|part| kind_of(part, classify) == QueryKind::Action)
                && node.named().count() < 2 =>
        {
            QueryKind::Action
        }
        "identifier" if matches!(node.text(), "true" | "false") => QueryKind::Condition,
        kind if condition::FORMS.contains(&kind) => QueryKind::Condition,
        kind if action::FORMS.contains(&kind) => QueryKind::Action,
        _ => QueryKind::Value,
    }
}

fn check_nesting(tree: &Tree<'_>) -> Lowered<()> {
    let mut depth = 0usize;
    for node in tree.nodes() {
        match node.kind() {
            "(" | "[" | "{" if depth == MAX_NESTING => {
                return Err(Box::new(nesting_error(node.range())));
            }
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth -= 1,
            _ => {}
        }
    }
    Ok(())
}

fn error(node: Node<'_>, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(&SYNTAX, node.range(), message)
}

fn refuse<T>(node: Node<'_>, message: impl Into<String>) -> Lowered<T> {
    Err(Box::new(error(node, message)))
}

/// The error for a phrase of the wrong sort.
fn misplaced<T>(node: Node<'_>, wanted: &str) -> Lowered<T> {
    let text = crate::excerpt(node.text());
    let error = error(node, format!("expected {wanted}, found `{text}`"));
    Err(Box::new(match node.kind() {
        "identifier" if !RESERVED.contains(&node.text()) => {
            let brackets = TextEdit::replace(TextRange::empty(node.range().end()), "()");
            let help = format!("a call always has its brackets: `{text}()`");
            error
                .with_help(help)
                .with_fix(Fix::new("Add `()`", [brackets]))
        }
        _ => error,
    }))
}

fn name(node: Node<'_>) -> Lowered<Name> {
    let text = match (node.kind(), node.text()) {
        ("quoted_atom" | "string", quoted) => literal::unquote(quoted)
            .or_else(|reason| refuse(node, reason))?
            .into(),
        ("identifier", word) if RESERVED.contains(&word) => {
            let error = error(
                node,
                format!("expected a name, found the reserved word `{word}`"),
            );
            return Err(Box::new(
                error.with_help(format!("as an atom it needs quotes: `'{word}'`")),
            ));
        }
        (_, word) => plain_name(word).into(),
    };
    Ok(Name {
        text,
        range: node.range(),
    })
}

impl<'text> Lowering<'text> {
    /// Notes an error, unless there is an earlier one, and gives what stands in for the phrase.
    fn stand_in<T>(&mut self, error: Diagnostic, harmless: T) -> T {
        self.error.get_or_insert(error);
        harmless
    }

    /// Reports a keyword from before QuLog 1.0. The item is read as if it had the new one.
    fn old_spelling(&mut self, node: Node<'_>, new: &str) {
        let message = format!("since QuLog 1.0, `{}` is written `{new}`", node.text());
        let fix = Fix::safe(
            format!("Change to `{new}`"),
            [TextEdit::replace(node.range(), new)],
        );
        self.old_spellings
            .push(Diagnostic::new(&OLD_SPELLING, node.range(), message).with_fix(fix));
    }

    fn mention(&mut self, node: Node<'_>, role: Role) -> Lowered<Name> {
        let name = name(node)?;
        self.scope.mentions.push((name.clone(), role));
        Ok(name)
    }

    /// Lowers a form that nests without brackets.
    fn nested<T>(
        &mut self,
        node: Node<'_>,
        lower: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<T> {
        if self.depth == MAX_NESTING {
            return Err(Box::new(nesting_error(TextRange::empty(
                node.range().start(),
            ))));
        }
        self.depth += 1;
        let lowered = lower(self);
        self.depth -= 1;
        lowered
    }

    fn variable(&mut self, node: Node<'text>) -> VariableId {
        let (text, range) = (plain_name(node.text()), node.range());
        let Some(&id) = self.visible.get(&text).filter(|_| text != "_") else {
            let id = self.new_variable(&text, range, false);
            self.visible.insert(text, id);
            return id;
        };
        let variable = &mut self.scope.variables[id];
        variable.count += 1;
        variable.last = variable.last.max(range.end());
        self.scope.occurrences.push((range, id));
        id
    }

    fn new_variable(&mut self, name: &str, first: TextRange, quantified: bool) -> VariableId {
        let id = self.scope.variables.len();
        self.scope.variables.push(Variable {
            name: name.into(),
            first,
            last: first.end(),
            count: 1,
            quantified,
        });
        self.scope.occurrences.push((first, id));
        id
    }

    /// Makes new variables of the given names, until [`Self::release`].
    fn quantify(&mut self, names: impl Iterator<Item = Node<'text>>) -> Hidden<'text> {
        let quantify = |node: Node<'text>| {
            let name = plain_name(node.text());
            let id = self.new_variable(&name, node.range(), true);
            (name.clone(), self.visible.insert(name, id))
        };
        names.map(quantify).collect()
    }

    fn release(&mut self, hidden: Hidden<'text>) {
        for (name, outer) in hidden.into_iter().rev() {
            match outer {
                Some(id) => self.visible.insert(name, id),
                None => self.visible.remove(&name),
            };
        }
    }

    /// Lowers what stands under the quantifier list in the field `field`, if there is one.
    fn quantified<T>(
        &mut self,
        node: Node<'text>,
        field: &str,
        lower: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<T> {
        let hidden = self.quantify(node.optional(field).into_iter().flat_map(Node::named));
        let lowered = lower(self);
        self.release(hidden);
        lowered
    }

    fn rule(&mut self, node: Node<'text>) -> Lowered<Rule> {
        let head = node.field("head");
        let mut calls: Vec<_> =
            std::iter::successors(Some(head), |call| call.optional("callee")).collect();
        if calls.len() > MAX_NESTING {
            return Err(Box::new(nesting_error(head.range())));
        }
        let name = self.mention(calls.pop().unwrap_or(head), Role::Head)?;
        let lists = calls
            .iter()
            .rev()
            .map(|call| self.expressions(call.field("arguments").named()));
        let lists = lists.collect::<Lowered<_>>()?;
        let guard = self.optional_condition(node, "guard")?;
        let body = match node.kind() {
            "relation_rule" => Body::Relation(self.optional_condition(node, "body")?),
            "function_rule" => Body::Function(self.expression(node.field("body"))?),
            "action_rule" => Body::Action(self.action(node.field("body"))?),
            _ => Body::Procedure(
                node.named()
                    .skip(1)
                    .map(|reaction| self.reaction(reaction))
                    .collect::<Lowered<_>>()?,
            ),
        };
        Ok(Rule {
            name,
            lists,
            head: head.range(),
            guard,
            body,
        })
    }
}
