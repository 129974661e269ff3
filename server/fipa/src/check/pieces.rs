//! Tells which parts of an assertion are facts and rules, and which the reasoner cannot use.
//! The engine makes the same split of its own terms.

use rustc_hash::FxHashMap;
use simlens_sim::deeper;

use super::{Checker, Giving, Meaning, codes};
use crate::scope::Scope;
use crate::syntax::{Expr, Kind};
use crate::vocabulary::Operator;

/// A formula, or its negation.
#[derive(Clone, Copy)]
struct Signed<'a> {
    formula: &'a Expr,
    holds: bool,
}

/// A formula after `not` has moved inwards.
enum Shape<'a> {
    Both(Signed<'a>, Signed<'a>),
    Either(Signed<'a>, Signed<'a>),
    Every(Signed<'a>),
    Some(Signed<'a>),
    Rule(Signed<'a>, Signed<'a>),
    Equivalence(Signed<'a>, Signed<'a>),
    Belief(&'a Expr, Signed<'a>),
    Equality(&'a Expr, &'a Expr),
    Inequality,
    Truth(bool),
    Literal(&'a Expr),
    Other,
}

#[derive(Default)]
struct Pieces<'a> {
    given: Vec<(&'a Expr, Giving)>,
    unused: Vec<&'a Expr>,
}

impl Checker<'_> {
    /// Call this right after checking the proposition.
    pub(super) fn assertion(&mut self, proposition: &Expr, with_hints: bool) {
        let mut pieces = Pieces::default();
        pieces.split(
            Signed {
                formula: proposition,
                holds: true,
            },
            false,
        );
        for piece in pieces.unused.into_iter().filter(|_| with_hints) {
            let hint = self.about(
                &codes::NO_INFERENCE,
                piece.head().unwrap_or(piece),
                "takes no part in inference here",
            );
            self.report(
                hint.with_help("only facts, rules, equalities and beliefs are reasoned with"),
            );
        }
        let Some(mentions) = &mut self.mentions else {
            return;
        };
        let given: FxHashMap<_, _> = pieces
            .given
            .into_iter()
            .map(|(atom, how)| (atom.range, how))
            .collect();
        let own = mentions.iter_mut().rev();
        for mention in own.take_while(|mention| proposition.range.contains_range(mention.range)) {
            if let Meaning::Predicate { atom, giving, .. } = &mut mention.meaning {
                *giving = given.get(atom).copied().or(*giving);
            }
        }
    }
}

impl<'a> Pieces<'a> {
    /// `any_agent` says that this is believed by an agent that is a variable.
    fn split(&mut self, signed: Signed<'a>, any_agent: bool) {
        let signed = signed.without_not();
        let is_used = deeper(|| match signed.shape() {
            Shape::Both(first, second) => {
                [first, second]
                    .into_iter()
                    .for_each(|part| self.split(part, any_agent));
                true
            }
            Shape::Every(body) => {
                self.split(body, any_agent);
                true
            }
            Shape::Belief(agent, body) => {
                self.split(body, any_agent || has_variable(agent));
                true
            }
            Shape::Equivalence(left, right) => self.rule(left, right) & self.rule(right, left),
            Shape::Rule(condition, conclusion) => self.rule(condition, conclusion),
            Shape::Equality(left, right) => !any_agent && self.equality(left, right),
            Shape::Literal(atom) => {
                self.given.push((atom, Giving::Fact));
                true
            }
            Shape::Inequality => true,
            Shape::Truth(truth) => truth,
            Shape::Either(..) | Shape::Some(_) | Shape::Other => false,
        });
        self.unused.extend((!is_used).then_some(signed.formula));
    }

    fn equality(&mut self, left: &'a Expr, right: &'a Expr) -> bool {
        let (described, value) = if left.is_query() {
            (left, right)
        } else {
            (right, left)
        };
        if has_variable(value) || has_reference(value) {
            return false;
        }
        let (true, [_, formula]) = (described.is_query(), described.operands()) else {
            return !has_variable(described) && !has_reference(described);
        };
        let is_closed = Scope::<()>::default()
            .described(described.operands())
            .existential
            .is_empty();
        let is_all = described.operator() == Some(Operator::All);
        if is_closed && !(is_all && value.operands().is_empty()) {
            self.split(
                Signed {
                    formula,
                    holds: true,
                },
                false,
            );
        }
        is_closed
    }

    fn rule(&mut self, condition: Signed<'a>, conclusion: Signed<'a>) -> bool {
        let before = self.given.len();
        let is_rule = condition.is_condition() && self.conclusion(conclusion);
        if !is_rule {
            self.given.truncate(before);
        }
        is_rule
    }

    fn conclusion(&mut self, signed: Signed<'a>) -> bool {
        deeper(|| match signed.shape() {
            Shape::Both(first, second) => self.conclusion(first) && self.conclusion(second),
            Shape::Every(body) | Shape::Belief(_, body) => self.conclusion(body),
            Shape::Rule(condition, conclusion) => self.rule(condition, conclusion),
            Shape::Equivalence(left, right) => self.rule(left, right) && self.rule(right, left),
            Shape::Literal(atom) => {
                self.given.push((atom, Giving::Rule));
                true
            }
            Shape::Truth(truth) => truth,
            _ => false,
        })
    }
}

impl<'a> Signed<'a> {
    fn without_not(mut self) -> Self {
        while let (Some(Operator::Not), [formula]) =
            (self.formula.operator(), self.formula.operands())
        {
            self = Self {
                formula,
                holds: !self.holds,
            };
        }
        self
    }

    fn shape(self) -> Shape<'a> {
        use Operator::{And, Believes, Equals, Equiv, Exists, Forall, Implies, Or};
        let Self { formula, holds } = self.without_not();
        let same = |formula| Self { formula, holds };
        match (formula.operator(), holds, formula.operands()) {
            (Some(And), true, [left, right]) | (Some(Or), false, [left, right]) => {
                Shape::Both(same(left), same(right))
            }
            (Some(And | Or), _, [left, right]) => Shape::Either(same(left), same(right)),
            (Some(Forall), true, [_, body]) | (Some(Exists), false, [_, body]) => {
                Shape::Every(same(body))
            }
            (Some(Forall | Exists), _, [_, body]) => Shape::Some(same(body)),
            (Some(Implies), true, [left, right]) => Shape::Rule(same(left), same(right)),
            (Some(Implies), false, [left, right]) => Shape::Both(
                Self {
                    formula: left,
                    holds: true,
                },
                same(right),
            ),
            (Some(Equiv), true, [left, right]) => Shape::Equivalence(same(left), same(right)),
            (Some(Equiv), ..) => Shape::Other,
            (Some(Equals), true, [left, right]) => Shape::Equality(left, right),
            _ if has_reference(formula) => Shape::Other,
            (Some(Believes), true, [agent, body]) => Shape::Belief(agent, same(body)),
            (Some(Equals), ..) => Shape::Inequality,
            _ => formula.truth().map_or(Shape::Literal(formula), |truth| {
                Shape::Truth(truth == holds)
            }),
        }
    }

    fn is_condition(self) -> bool {
        deeper(|| match self.shape() {
            Shape::Both(first, second) | Shape::Either(first, second) => {
                first.is_condition() && second.is_condition()
            }
            Shape::Some(body) | Shape::Belief(_, body) => body.is_condition(),
            Shape::Equality(left, right) => !has_reference(left) && !has_reference(right),
            Shape::Literal(_) | Shape::Inequality | Shape::Truth(_) => true,
            _ => false,
        })
    }
}

fn has_variable(term: &Expr) -> bool {
    term.descendants().any(|part| part.kind == Kind::Variable)
}

/// Whether it holds an identifying expression, outside the formulas of modal operators.
fn has_reference(expr: &Expr) -> bool {
    let operands = expr.operands();
    match expr.operator() {
        _ if operands.is_empty() => false,
        Some(operator) if operator.is_referential() => true,
        Some(operator) if operator.is_modal() => deeper(|| has_reference(&operands[0])),
        _ => deeper(|| operands.iter().any(has_reference)),
    }
}
