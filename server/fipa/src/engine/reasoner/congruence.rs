//! Congruence closure: finds the classes of terms that some ground equalities make equal.
//!
//! The two sides of each equality are merged in a union-find structure. Terms whose arguments have
//! become equal are then merged too, until nothing changes.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use simlens_sim::deeper;

use super::{Conflict, Halt, Limits, PieceId};
use crate::engine::term::{Arguments, Head, Term, Terms};

/// No more ways to write one term are tried.
const MAX_VARIANTS: usize = 1024;

pub(super) type Equation = (Term, Term, PieceId);

/// A *signature* is a term whose arguments are representatives.
#[derive(Clone, Debug, Default)]
pub(super) struct Classes {
    /// For each signature that is equal to another.
    representatives: FxHashMap<Term, Term>,
    members: FxHashMap<Term, Members>,
    /// What [`Self::canonical`] has worked out.
    known: FxHashMap<Term, Term>,
}

#[derive(Clone, Debug, Default)]
struct Members {
    signatures: IndexSet<Term, FxBuildHasher>,
    written: Vec<Term>,
}

/// Union-find over the terms of the equations, closed under congruence.
#[derive(Default)]
struct Closure {
    parents: FxHashMap<Term, Term>,
    /// For each root, the terms that have an argument in its class.
    users: FxHashMap<Term, Vec<Term>>,
}

impl Classes {
    pub fn new(
        terms: &mut Terms,
        equations: &[Equation],
        limits: Limits<'_>,
    ) -> Result<Self, Halt> {
        let written = subterms(terms, equations);
        let mut closure = Closure::new(terms, &written, equations, limits)?;
        let mut classes: IndexMap<Term, Members, FxBuildHasher> = IndexMap::default();
        for &term in &written {
            let class = classes.entry(closure.root(term)).or_default();
            class.signatures.insert(closure.signature(terms, term));
            class.written.push(term);
        }
        classes.retain(|_, class| class.signatures.len() > 1);
        for (root, class) in &classes {
            closure.refuse_two_numbers(terms, *root, &class.written, equations)?;
        }
        let chosen = closure.choose_representatives(terms, &written, &classes);
        let mut result = Self::default();
        for term in written {
            let signature = with_arguments(terms, term, |argument| result.known[&argument]);
            let representative = chosen.get(&closure.root(term)).copied();
            result
                .known
                .insert(term, representative.unwrap_or(signature));
            if let Some(representative) = representative {
                result.representatives.insert(signature, representative);
                let members = result.members.entry(representative).or_default();
                members.signatures.insert(signature);
                members.written.push(term);
            }
        }
        Ok(result)
    }

    /// The representative of the term's class.
    pub fn canonical(&mut self, terms: &mut Terms, term: Term) -> Term {
        if terms.is_opaque(term) {
            return self.representatives.get(&term).copied().unwrap_or(term);
        }
        if let Some(known) = self.known.get(&term) {
            return *known;
        }
        let signature = terms.map(term, |terms, argument| self.canonical(terms, argument));
        let representative = self
            .representatives
            .get(&signature)
            .copied()
            .unwrap_or(signature);
        self.known.insert(term, representative);
        representative
    }

    /// The signatures in the class of a representative, if there are several.
    pub fn signatures(&self, representative: Term) -> Option<impl Iterator<Item = Term>> {
        Some(
            self.members
                .get(&representative)?
                .signatures
                .iter()
                .copied(),
        )
    }

    /// The ways to write a representative, for a place where the equalities do not hold.
    pub fn variants(&self, terms: &mut Terms, representative: Term) -> Vec<Term> {
        if let Some(members) = self.members.get(&representative) {
            return members.written.clone();
        }
        if terms.is_opaque(representative)
            || terms.traits(representative).length as usize > 16 * MAX_VARIANTS
        {
            return vec![representative];
        }
        let mut choices = vec![Arguments::new()];
        for argument in Arguments::from_slice(terms.arguments(representative)) {
            let variants = deeper(|| self.variants(terms, argument));
            let longer = choices.iter().flat_map(|start| {
                variants
                    .iter()
                    .map(move |variant| start.iter().chain([variant]).copied().collect())
            });
            choices = longer.take(MAX_VARIANTS).collect();
        }
        choices
            .into_iter()
            .map(|arguments| terms.make(terms.head(representative), arguments))
            .collect()
    }
}

impl Closure {
    fn new(
        terms: &mut Terms,
        written: &[Term],
        equations: &[Equation],
        limits: Limits<'_>,
    ) -> Result<Self, Halt> {
        let mut closure = Self::default();
        for &term in written.iter().filter(|term| !terms.is_opaque(**term)) {
            terms
                .arguments(term)
                .iter()
                .for_each(|argument| closure.users.entry(*argument).or_default().push(term));
        }
        let mut by_signature: FxHashMap<_, _> = written.iter().map(|term| (*term, *term)).collect();
        let mut pairs: Vec<_> = equations
            .iter()
            .map(|(left, right, _)| (*left, *right))
            .collect();
        while !pairs.is_empty() {
            limits.check(terms.footprint())?;
            let changed: IndexSet<_, FxBuildHasher> = pairs
                .drain(..)
                .flat_map(|pair| closure.merge(pair))
                .collect();
            for term in changed {
                let twin = *by_signature
                    .entry(closure.signature(terms, term))
                    .or_insert(term);
                pairs.extend((twin != term).then_some((twin, term)));
            }
        }
        Ok(closure)
    }

    fn root(&mut self, term: Term) -> Term {
        let root = std::iter::successors(Some(term), |term| self.parents.get(term).copied())
            .last()
            .unwrap_or(term);
        let mut next = term;
        while next != root {
            next = self.parents.insert(next, root).unwrap_or(root);
        }
        root
    }

    /// Gives the terms whose signature changes.
    fn merge(&mut self, (one, other): (Term, Term)) -> Vec<Term> {
        let mut roots = [self.root(one), self.root(other)];
        roots.sort_by_key(|root| self.users.get(root).map_or(0, Vec::len));
        let [smaller, larger] = roots;
        if smaller == larger {
            return Vec::new();
        }
        self.parents.insert(smaller, larger);
        let changed = self.users.remove(&smaller).unwrap_or_default();
        self.users.entry(larger).or_default().extend(&changed);
        changed
    }

    fn signature(&mut self, terms: &mut Terms, term: Term) -> Term {
        with_arguments(terms, term, |argument| self.root(argument))
    }

    fn refuse_two_numbers(
        &mut self,
        terms: &Terms,
        root: Term,
        class: &[Term],
        equations: &[Equation],
    ) -> Result<(), Halt> {
        let mut numbers = class
            .iter()
            .filter(|term| matches!(terms.head(**term), Head::Number(_)));
        let (Some(one), Some(other)) = (numbers.next(), numbers.next()) else {
            return Ok(());
        };
        let culprits = equations
            .iter()
            .filter(|(left, ..)| self.root(*left) == root);
        let latest = culprits.map(|(.., piece)| *piece).max().unwrap_or_default();
        Err(Halt::Conflict(
            Conflict::Numbers([*one, *other], latest).into(),
        ))
    }

    /// For each class, its first member in term order, once constants stand for what equals them.
    fn choose_representatives(
        &mut self,
        terms: &mut Terms,
        written: &[Term],
        classes: &IndexMap<Term, Members, FxBuildHasher>,
    ) -> FxHashMap<Term, Term> {
        let first_of = |terms: &Terms, spelt: &dyn Fn(Term) -> Term| -> FxHashMap<Term, Term> {
            let first = |class: &Members| {
                class
                    .written
                    .iter()
                    .map(|term| spelt(*term))
                    .min_by(|a, b| terms.compare(*a, *b))
            };
            classes
                .iter()
                .filter_map(|(root, class)| Some((*root, first(class)?)))
                .collect()
        };
        let firsts = first_of(terms, &|term| term);
        let mut tidy: FxHashMap<Term, Term> = FxHashMap::default();
        for &term in written {
            let constant = firsts
                .get(&self.root(term))
                .copied()
                .filter(|first| terms.is_opaque(*first));
            let spelt =
                constant.unwrap_or_else(|| with_arguments(terms, term, |argument| tidy[&argument]));
            tidy.insert(term, spelt);
        }
        first_of(terms, &|term| tidy[&term])
    }
}

fn with_arguments(terms: &mut Terms, term: Term, mut change: impl FnMut(Term) -> Term) -> Term {
    if terms.is_opaque(term) {
        term
    } else {
        terms.map(term, |_, argument| change(argument))
    }
}

/// Each comes after its arguments.
fn subterms(terms: &Terms, equations: &[Equation]) -> Vec<Term> {
    let mut found = Vec::new();
    for side in equations.iter().flat_map(|(left, right, _)| [left, right]) {
        terms.walk(*side, |term| found.push(term));
    }
    found.sort_unstable();
    found.dedup();
    found
}
