//! Finds what an assertion implies by its form, such as the body of a `forall` or of a `B`.

use super::Assertion;
use crate::engine::reasoner::{Domain, Halt, Model, Piece, Reasoner, Written, within};
use crate::engine::term::{Head, Term};
use crate::vocabulary::Operator;

/// What else a piece asserts: the formula of a `forall` or a `B`, or instances of a description.
pub(super) fn split(assertion: &mut Assertion<'_>, piece: &Piece) -> Result<Vec<Piece>, Halt> {
    let (terms, Piece { path, formula }) = (&mut *assertion.terms, piece);
    let beside = |formula| piece.beside(formula);
    Ok(match terms.operator(*formula) {
        Some(Operator::Forall) => {
            let used = path
                .iter()
                .chain([formula])
                .map(|part| terms.traits(*part).variables)
                .max();
            vec![beside(terms.open(*formula, used.unwrap_or(0))[0])]
        }
        Some(Operator::Believes) if piece.is_belief(terms) => {
            let (agent, believed) = terms.belief(*formula, true);
            vec![Piece {
                path: within(path, agent),
                formula: believed,
            }]
        }
        Some(Operator::Equals) if piece.is_closed(terms) => described(assertion, *formula)?
            .into_iter()
            .map(beside)
            .collect(),
        _ => Vec::new(),
    })
}

/// What `(= R V)` says: the formula of R, with its term matched to V.
fn described(assertion: &mut Assertion<'_>, equality: Term) -> Result<Vec<Term>, Halt> {
    let terms = &mut *assertion.terms;
    let sides = terms.arguments(equality);
    let found = [(sides[0], sides[1]), (sides[1], sides[0])]
        .into_iter()
        .find_map(|(reference, value)| match terms.head(reference) {
            Head::Reference(operator, _) if terms.is_ground_term(value) => {
                Some((operator, reference, value))
            }
            _ => None,
        });
    let values = match found {
        Some((Operator::All, _, set)) if terms.head(set).is_collection() => {
            terms.arguments(set).to_vec()
        }
        Some((Operator::Iota | Operator::Any, _, value)) => vec![value],
        _ => Vec::new(),
    };
    let Some((_, reference, _)) = found else {
        return Ok(Vec::new());
    };
    let operands = terms.open(reference, 0);
    let (pattern, formula) = (operands[0], terms.normal(operands[1], true));
    let (mut model, nothing) = (Model::default(), Written::default());
    let mut reasoner = Reasoner::new(
        terms,
        &mut model,
        Domain {
            written: &nothing,
            asked: &nothing,
        },
        assertion.limits,
    );
    let instances = values
        .into_iter()
        .map(|value| reasoner.instance(pattern, value, formula));
    let instances = instances.collect::<Result<Vec<_>, _>>()?;
    Ok(instances
        .into_iter()
        .flatten()
        .filter(|instance| terms.is_closed(*instance))
        .collect())
}
