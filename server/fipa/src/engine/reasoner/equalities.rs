//! The equalities of a knowledge base, and those among each agent's beliefs.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use simlens_sim::deeper;

use super::congruence::{Classes, Equation};
use super::{Halt, Limits};
use crate::engine::term::{Term, Terms};

/// The equalities that hold at one path; `None` where there are none, nor further in.
pub(super) type World = Option<u32>;

#[derive(Clone, Debug, Default)]
pub(super) struct Equalities {
    classes: Vec<Classes>,
    /// By the world around it, and the representative of its agent there.
    inner: FxHashMap<(u32, Term), u32>,
}

impl Equalities {
    pub fn new(
        terms: &mut Terms,
        equations: Vec<(&[Term], Equation)>,
        limits: Limits<'_>,
    ) -> Result<Self, Halt> {
        let mut equalities = Self::default();
        if !equations.is_empty() {
            equalities.add_world(terms, equations, limits)?;
        }
        Ok(equalities)
    }

    fn add_world(
        &mut self,
        terms: &mut Terms,
        equations: Vec<(&[Term], Equation)>,
        limits: Limits<'_>,
    ) -> Result<u32, Halt> {
        let own: Vec<_> = equations
            .iter()
            .filter(|(path, _)| path.is_empty())
            .map(|(_, own)| *own)
            .collect();
        let mut classes = Classes::new(terms, &own, limits)?;
        let mut by_agent: IndexMap<Term, Vec<_>> = IndexMap::new();
        for (path, equation) in equations {
            if let [agent, rest @ ..] = path {
                by_agent
                    .entry(classes.canonical(terms, *agent))
                    .or_default()
                    .push((rest, equation));
            }
        }
        let world = self.classes.len() as u32;
        self.classes.push(classes);
        for (agent, equations) in by_agent {
            let inner = deeper(|| self.add_world(terms, equations, limits))?;
            self.inner.insert((world, agent), inner);
        }
        Ok(world)
    }

    pub fn outermost(&self) -> World {
        (!self.classes.is_empty()).then_some(0)
    }

    /// `agent` is a representative in `world`.
    pub fn within(&self, world: World, agent: Term) -> World {
        self.inner.get(&(world?, agent)).copied()
    }

    pub fn at(&mut self, terms: &mut Terms, path: &[Term]) -> World {
        path.iter().fold(self.outermost(), |world, agent| {
            let agent = self.canonical(terms, world, *agent);
            self.within(world, agent)
        })
    }

    pub fn canonical(&mut self, terms: &mut Terms, world: World, term: Term) -> Term {
        world.map_or(term, |world| {
            self.classes[world as usize].canonical(terms, term)
        })
    }

    /// Puts representatives into a row whose first `depth` columns are its path.
    pub fn make_canonical(&mut self, terms: &mut Terms, depth: usize, row: &mut [Term]) {
        let mut world = self.outermost();
        for (position, column) in row.iter_mut().enumerate() {
            *column = self.canonical(terms, world, *column);
            if position < depth {
                world = self.within(world, *column);
            }
        }
    }

    pub fn classes(&self, world: World) -> Option<&Classes> {
        Some(&self.classes[world? as usize])
    }

    /// Whether a representative is, or equals, a constant, an agent, or a set or sequence of such.
    pub fn is_value(&self, terms: &Terms, world: World, term: Term) -> bool {
        match self.classes(world) {
            Some(classes) => equals_value(
                terms,
                classes,
                term,
                &mut FxHashSet::default(),
                &mut FxHashSet::default(),
            ),
            None => terms.traits(term).is_value,
        }
    }
}

/// A term that is met again is a value only if it has already been found to be one.
fn equals_value(
    terms: &Terms,
    classes: &Classes,
    term: Term,
    met: &mut FxHashSet<Term>,
    values: &mut FxHashSet<Term>,
) -> bool {
    if terms.traits(term).is_value || values.contains(&term) {
        return true;
    }
    let mut forms = classes.signatures(term).into_iter().flatten().chain([term]);
    let is_value = met.insert(term)
        && forms.any(|form| {
            let mut items = terms.arguments(form).iter();
            terms.traits(form).is_value
                || (terms.head(form).is_collection()
                    && deeper(|| {
                        items.all(|item| equals_value(terms, classes, *item, met, values))
                    }))
        });
    values.extend(is_value.then_some(term));
    is_value
}
