//! Lowers conditions.

use simlens_base::text::plain_name;

use super::expression::operator_of;
use super::{Lowered, Lowering, Node, misplaced, refuse};
use crate::syntax::ast::*;

/// The kinds of node that can only be conditions.
pub(super) const FORMS: &[&str] = &[
    "selection",
    "conjunction",
    "test",
    "prefixed",
    "exists",
    "forall",
    "split",
    "remote_query",
    "type_test",
];

impl<'text> Lowering<'text> {
    pub(super) fn condition(&mut self, node: Node<'text>) -> Lowered<Condition> {
        let (kind, range) = (ConditionKind::Truth(true), node.range());
        self.condition_form(node)
            .or_else(|error| Ok(self.stand_in(*error, Condition { kind, range })))
    }

    fn condition_form(&mut self, node: Node<'text>) -> Lowered<Condition> {
        let kind = match node.kind() {
            "identifier" if matches!(node.text(), "true" | "false") => {
                ConditionKind::Truth(node.text() == "true")
            }
            "call" => self.call_condition(node)?,
            "parenthesized" => self.condition(node.field("body"))?.kind,
            "conjunction" | "exists" => self.condition_listing(node, &[])?.kind,
            "test" => self.test(node)?,
            "prefixed" => {
                let body = Box::new(self.nested(node, |this| this.condition(node.field("body")))?);
                if node.field("operator").text() == "not" {
                    ConditionKind::Not(body)
                } else {
                    ConditionKind::Once(body)
                }
            }
            "forall" => self.quantified(node, "variables", |this| {
                let premise = Box::new(this.condition(node.field("guard"))?);
                Ok(ConditionKind::Forall(
                    premise,
                    Box::new(this.condition(node.field("body"))?),
                ))
            })?,
            "type_test" => ConditionKind::Type {
                value: self.expression(node.field("value"))?,
                ty: self.type_expression(node.field("type"))?,
                generates: node.field("operator").text() == "isa",
            },
            "split" => self.split(node)?,
            "remote_query" => self.remote_query(node)?,
            _ => return misplaced(node, "a condition"),
        };
        Ok(Condition {
            kind,
            range: node.range(),
        })
    }

    pub(super) fn optional_condition(
        &mut self,
        node: Node<'text>,
        field: &str,
    ) -> Lowered<Option<Condition>> {
        node.optional(field)
            .map(|condition| self.condition(condition))
            .transpose()
    }

    /// The conditions of a comprehension or selection that lists `listed`: an `exists` at their
    /// start does not hide these.
    pub(super) fn condition_listing(
        &mut self,
        node: Node<'text>,
        listed: &[VariableId],
    ) -> Lowered<Condition> {
        match node.kind() {
            "conjunction" => self.conjunction(&node.named().collect::<Vec<_>>(), listed),
            "exists" => self.conjunction(&[node], listed),
            _ => self.condition(node),
        }
    }

    /// An `exists` covers the rest of its conjunction.
    fn conjunction(&mut self, nodes: &[Node<'text>], listed: &[VariableId]) -> Lowered<Condition> {
        let range = nodes[0].range().cover(nodes[nodes.len() - 1].range());
        let plain = nodes
            .iter()
            .take_while(|node| node.kind() != "exists")
            .count();
        let conditions = nodes[..plain].iter().map(|node| self.condition(*node));
        let mut conditions = conditions.collect::<Lowered<Vec<_>>>()?;
        if let Some((&exists, rest)) = nodes[plain..].split_first() {
            let is_listed = |name: &Node<'text>| {
                self.visible
                    .get(&plain_name(name.text()))
                    .is_some_and(|id| listed.contains(id))
            };
            let (shown, local): (Vec<_>, Vec<_>) =
                exists.field("variables").named().partition(is_listed);
            shown.into_iter().for_each(|name| _ = self.variable(name));
            let hidden = self.quantify(local.into_iter());
            let covered = [&[exists.field("body")], rest].concat();
            let body = self.nested(exists, |this| this.conjunction(&covered, listed))?;
            self.release(hidden);
            let range = exists.range().cover(body.range);
            conditions.push(Condition {
                kind: ConditionKind::Exists(Box::new(body)),
                range,
            });
        }
        Ok(if conditions.len() == 1 {
            conditions.remove(0)
        } else {
            Condition {
                kind: ConditionKind::And(conditions),
                range,
            }
        })
    }

    fn call_condition(&mut self, node: Node<'text>) -> Lowered<ConditionKind> {
        let (callee, mut arguments) = (node.field("callee"), node.field("arguments").named());
        Ok(match (callee.text(), arguments.next(), arguments.next()) {
            (word @ ("true" | "false"), None, _) => ConditionKind::Truth(word == "true"),
            _ => ConditionKind::Call(self.call(node)?),
        })
    }

    fn test(&mut self, node: Node<'text>) -> Lowered<ConditionKind> {
        let form = match node.field("operator").text() {
            "=" => ConditionKind::Unify,
            "=@" => ConditionKind::Match,
            "in" => ConditionKind::Member,
            _ => return Ok(ConditionKind::Call(self.infix_call(node)?)),
        };
        Ok(form(
            self.expression(node.field("left"))?,
            self.expression(node.field("right"))?,
        ))
    }

    fn split(&mut self, node: Node<'text>) -> Lowered<ConditionKind> {
        let mut of_string = None;
        for operator in node
            .children()
            .filter(|child| child.field_name() == "operator")
        {
            let joins_strings = operator.text().starts_with("++");
            if *of_string.get_or_insert(joins_strings) != joins_strings {
                return refuse(
                    operator,
                    "expected one kind of split: `<>?` for a list, or `++?` for a string",
                );
            }
        }
        let whole = self.expression(node.field("left"))?;
        let parts = node
            .named()
            .skip(1)
            .map(|part| self.part(part))
            .collect::<Lowered<_>>()?;
        Ok(ConditionKind::Split {
            whole,
            parts,
            of_string,
        })
    }

    fn part(&mut self, node: Node<'text>) -> Lowered<Part> {
        let value = node.field("value");
        let (value, regex) = match operator_of(value) {
            Some("/") => (
                self.expression(value.field("left"))?,
                Some(self.expression(value.field("right"))?),
            ),
            _ => (self.expression(value)?, None),
        };
        Ok(Part {
            value,
            regex,
            guard: self.optional_condition(node, "guard")?,
        })
    }

    fn remote_query(&mut self, node: Node<'text>) -> Lowered<ConditionKind> {
        let mut query = node.field("body");
        if query.kind() == "parenthesized" {
            query = query.field("body");
        }
        let selection = Box::new(self.selection(query)?);
        Ok(ConditionKind::Remote {
            selection,
            agent: self.expression(node.field("agent"))?,
        })
    }

    pub(super) fn selection(&mut self, node: Node<'text>) -> Lowered<Selection> {
        if node.kind() != "selection" {
            return Ok(Selection {
                count: None,
                shown: None,
                condition: self.condition(node)?,
            });
        }
        let count = node
            .optional("count")
            .map(|count| self.expression(count))
            .transpose()?;
        let mut shown = Vec::new();
        for part in node.named().filter(|part| part.field_name().is_empty()) {
            let bracketed = matches!(part.kind(), "tuple" | "parenthesized");
            for name in if bracketed {
                part.named().collect()
            } else {
                vec![part]
            } {
                if name.kind() != "variable" {
                    return refuse(name, "expected a variable to show, before `::`");
                }
                shown.push((name.range(), self.variable(name)));
            }
        }
        let listed: Vec<_> = shown.iter().map(|(_, id)| *id).collect();
        let condition = self.condition_listing(node.field("body"), &listed)?;
        Ok(Selection {
            count,
            shown: (!shown.is_empty()).then_some(shown),
            condition,
        })
    }
}
