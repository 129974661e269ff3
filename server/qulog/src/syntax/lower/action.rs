//! Lowers actions, and the rules of TeleoR procedures.

use simlens_base::TextRange;

use super::expression::operator_of;
use super::{Lowered, Lowering, Node, misplaced, refuse};
use crate::syntax::ast::*;

/// The kinds of node that can only be actions.
pub(super) const FORMS: &[&str] = &[
    "sequence",
    "query_action",
    "forall_action",
    "case",
    "try",
    "wait",
    "wait_case",
    "repeat",
    "send",
    "message_pattern",
    "receive",
    "atomic_action",
    "assignment",
];

fn of_kind<'tree>(node: Node<'tree>, kind: &'static str) -> impl Iterator<Item = Node<'tree>> {
    node.named().filter(move |part| part.kind() == kind)
}

impl<'text> Lowering<'text> {
    pub(super) fn action(&mut self, node: Node<'text>) -> Lowered<Action> {
        self.action_form(node)
            .or_else(|error| Ok(self.stand_in(*error, Action::nothing(node.range().end()))))
    }

    fn action_form(&mut self, node: Node<'text>) -> Lowered<Action> {
        let nothing = Action::nothing(node.range().end());
        let kind = match node.kind() {
            "call" => ActionKind::Call(self.call(node)?),
            "parenthesized" => self.action(node.field("body"))?.kind,
            "braces" if node.named().nth(1).is_some() => {
                return refuse(node, "expected `;` between actions, found `,`");
            }
            "braces" | "sequence" => ActionKind::Sequence(
                node.named()
                    .map(|part| self.action(part))
                    .collect::<Lowered<_>>()?,
            ),
            "query_action" => ActionKind::Query(Box::new(self.condition(node.field("body"))?)),
            "forall_action" => self.quantified(node, "variables", |this| {
                let guard = this.condition(node.field("guard"))?;
                let body =
                    this.quantified(node, "locals", |this| this.action(node.field("body")))?;
                Ok(ActionKind::Forall(Box::new(Alternative { guard, body })))
            })?,
            "case" => ActionKind::Case(self.alternatives(node)?),
            "try" => {
                let body = self.operand(node)?;
                ActionKind::Try(
                    body,
                    of_kind(node, "handler")
                        .map(|handler| self.handler(handler))
                        .collect::<Lowered<_>>()?,
                )
            }
            "wait" => ActionKind::Wait(
                vec![Alternative {
                    guard: self.condition(node.field("body"))?,
                    body: nothing,
                }],
                None,
            ),
            "wait_case" => ActionKind::Wait(self.alternatives(node)?, self.timeout(node)?),
            "repeat" => ActionKind::Repeat(
                self.operand(node)?,
                self.optional_condition(node, "guard")?.map(Box::new),
            ),
            "send" => ActionKind::Send {
                message: self.expression(node.field("left"))?,
                address: self.expression(node.field("right"))?,
                to_thread: node.field("operator").text() == "to_thread",
            },
            "message_pattern" => ActionKind::Receive(vec![self.reception(node, None)?], None),
            "receive" => {
                let receptions = of_kind(node, "reception")
                    .map(|one| self.reception(one.field("pattern"), one.optional("body")));
                ActionKind::Receive(receptions.collect::<Lowered<_>>()?, self.timeout(node)?)
            }
            "atomic_action" => ActionKind::Atomic(self.operand(node)?),
            "assignment" => self.assignment(node)?,
            _ => return misplaced(node, "an action"),
        };
        Ok(Action {
            kind,
            range: node.range(),
        })
    }

    fn operand(&mut self, node: Node<'text>) -> Lowered<Box<Action>> {
        self.nested(node, |this| this.action(node.field("body")))
            .map(Box::new)
    }

    fn alternatives(&mut self, node: Node<'text>) -> Lowered<Vec<Alternative>> {
        let alternative = |node: Node<'text>| {
            Ok(Alternative {
                guard: self.condition(node.field("guard"))?,
                body: self.action(node.field("body"))?,
            })
        };
        of_kind(node, "alternative").map(alternative).collect()
    }

    fn handler(&mut self, node: Node<'text>) -> Lowered<Handler> {
        Ok(Handler {
            pattern: self.expression(node.field("pattern"))?,
            guard: self.optional_condition(node, "guard")?,
            body: self.action(node.field("body"))?,
        })
    }

    fn reception(&mut self, node: Node<'text>, body: Option<Node<'text>>) -> Lowered<Reception> {
        let pattern = self.expression(node.field("left"))?;
        let sender = self.expression(node.field("right"))?;
        let guard = self.optional_condition(node, "guard")?;
        let body = match body {
            Some(body) => self.action(body)?,
            None => Action::nothing(node.range().end()),
        };
        let from_thread = node.field("operator").text() == "from_thread";
        Ok(Reception {
            handler: Handler {
                pattern,
                guard,
                body,
            },
            sender,
            from_thread,
        })
    }

    fn timeout(&mut self, owner: Node<'text>) -> Lowered<Option<Box<Timeout>>> {
        let Some(node) = of_kind(owner, "timeout").next() else {
            return Ok(None);
        };
        Ok(Some(Box::new(Timeout {
            seconds: self.expression(node.field("time"))?,
            body: self.action(node.field("body"))?,
        })))
    }

    fn assignment(&mut self, node: Node<'text>) -> Lowered<ActionKind> {
        let (target, operator) = (node.field("left"), node.field("operator"));
        if !matches!(target.kind(), "identifier" | "quoted_atom") {
            return misplaced(target, "the name of a global");
        }
        let sign = operator
            .text()
            .strip_suffix(":=")
            .filter(|sign| !sign.is_empty());
        Ok(ActionKind::Assign {
            global: self.mention(target, Role::Write)?,
            operator: sign.map(|sign| Name {
                text: sign.into(),
                range: operator.range(),
            }),
            value: self.expression(node.field("right"))?,
        })
    }

    /// The variables that first occur in a rule of a procedure belong to that rule alone.
    pub(super) fn reaction(&mut self, node: Node<'text>) -> Lowered<Reaction> {
        let outer = self.visible.clone();
        let guard = self.condition(node.field("guard"))?;
        let hold = node
            .optional("hold")
            .map(|hold| self.hold(hold))
            .transpose()?;
        let mut steps = vec![Step::default()];
        for response in node.optional("response").into_iter().flat_map(Node::named) {
            if let Err(error) = self.response(response, &mut steps) {
                self.stand_in(*error, ());
            }
        }
        let action = node
            .optional("body")
            .map(|body| self.action(body))
            .transpose()?;
        self.visible = outer;
        Ok(Reaction {
            range: node.range(),
            guard,
            hold,
            steps,
            action,
        })
    }

    fn hold(&mut self, node: Node<'text>) -> Lowered<Hold> {
        let keyword = node.field("kind");
        if keyword.text() == "while" {
            self.old_spelling(keyword, "or_while");
        }
        Ok(Hold {
            commits: keyword.text() == "commit_while",
            condition: self.optional_condition(node, "guard")?,
            min_time: node
                .optional("time")
                .map(|time| self.expression(time))
                .transpose()?,
        })
    }

    /// Adds to the last step, or starts another if that has been given its time.
    fn response(&mut self, node: Node<'text>, steps: &mut Vec<Step>) -> Lowered<()> {
        if steps.last().is_some_and(|last| last.time.is_some()) {
            steps.push(Step::default());
        }
        match node.kind() {
            "call" | "variable" => {
                let (step, call) = (steps.len() - 1, self.expression(node)?);
                steps[step].calls.push(call);
            }
            "tuple" | "list" | "parenthesized" => node
                .named()
                .try_for_each(|part| self.response(part, steps))?,
            "binary_expression" => self.timed_response(node, steps)?,
            _ => return misplaced(node, "a procedure call or a robot action"),
        }
        Ok(())
    }

    /// `:` binds tightest, so `move(1):T + 2` has been read as `(move(1):T) + 2`.
    fn timed_response(&mut self, node: Node<'text>, steps: &mut Vec<Step>) -> Lowered<()> {
        let mut links: Vec<_> =
            std::iter::successors(Some(node), |link| link.optional("left")).collect();
        let (Some(response), Some(timed)) = (links.pop(), links.pop()) else {
            return Ok(());
        };
        if operator_of(timed) != Some(":") {
            return misplaced(node, "a procedure call or a robot action");
        }
        self.response(response, steps)?;
        let first = self.expression(timed.field("right"))?;
        let range = TextRange::new(first.range.start(), node.range().end());
        let link = |link: &Node<'text>| {
            Ok((
                super::name(link.field("operator"))?,
                self.expression(link.field("right"))?,
            ))
        };
        let links: Vec<_> = links.iter().rev().map(link).collect::<Lowered<_>>()?;
        let step = steps.len() - 1;
        steps[step].time = Some(match links.is_empty() {
            true => first,
            false => Expr {
                kind: ExprKind::Chain(Box::new(first), links),
                range,
            },
        });
        Ok(())
    }
}
