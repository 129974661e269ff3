//! Matches patterns against ground terms. Equalities and sets can each give several matches.

use simlens_sim::deeper;
use smallvec::{SmallVec, smallvec};

use super::equalities::World;
use super::goal::{Atom, Plan};
use super::search::{Search, Then};
use super::{Flow, Halt, Path, Reasoner, is_found};
use crate::engine::term::{Arguments, Head, Term};
use crate::vocabulary::Operator;

/// A pattern that is to stand for a representative.
#[derive(Clone, Copy)]
struct Pair {
    pattern: Term,
    value: Term,
    world: World,
    stage: Stage,
}

#[derive(Clone, Copy)]
enum Stage {
    /// The value stands for its whole class.
    Class,
    /// The value is one member of its class.
    Member,
    /// The value is a set, and the pattern's items before this one have been matched.
    SetItem(usize),
}

type Pairs = SmallVec<[Pair; 6]>;

impl Pair {
    fn new(pattern: Term, value: Term, world: World) -> Self {
        Self {
            pattern,
            value,
            world,
            stage: Stage::Class,
        }
    }
}

impl Reasoner<'_> {
    /// `formula` with the values that make `pattern` into `value`, if there are such.
    pub fn instance(
        &mut self,
        pattern: Term,
        value: Term,
        formula: Term,
    ) -> Result<Option<Term>, Halt> {
        let variables = self
            .terms
            .traits(pattern)
            .variables
            .max(self.terms.traits(formula).variables);
        let plan = Plan {
            atoms: Vec::new(),
            is_quoted: vec![false; variables as usize],
        };
        let mut instance = None;
        is_found(
            Search::new(self, &plan).match_term(pattern, value, None, &mut |search| {
                instance = Some(search.instantiate(formula));
                Err(Halt::Enough)
            }),
        )?;
        Ok(instance)
    }
}

impl<'s, 'r> Search<'s, 'r> {
    pub(super) fn match_row(&mut self, atom: &Atom, row: &[Term], then: Then<'_, 's, 'r>) -> Flow {
        let equalities = &self.reasoner.model.equalities;
        let mut world = equalities.outermost();
        let mut pairs = Pairs::new();
        for (position, (pattern, value)) in atom.columns.iter().zip(row).enumerate() {
            pairs.push(Pair::new(*pattern, *value, world));
            if position < atom.depth {
                world = equalities.within(world, *value);
            }
        }
        self.match_all(&mut pairs, then)
    }

    pub(super) fn match_term(
        &mut self,
        pattern: Term,
        value: Term,
        world: World,
        then: Then<'_, 's, 'r>,
    ) -> Flow {
        self.match_all(&mut smallvec![Pair::new(pattern, value, world)], then)
    }

    pub(super) fn canonical(&mut self, world: World, pattern: Term) -> Term {
        let term = self.instantiate(pattern);
        self.reasoner
            .model
            .equalities
            .canonical(self.reasoner.terms, world, term)
    }

    /// As [`Self::canonical`], but a variable that is used in the formula of a modal operator
    /// keeps its own value, since the formula need not be true of an equal one.
    pub(super) fn witness(&mut self, world: World, pattern: Term) -> Term {
        let head = self.reasoner.terms.head(pattern);
        if !self.is_quoted(pattern) {
            return self.canonical(world, pattern);
        }
        if matches!(head, Head::Variable(_)) || self.reasoner.terms.is_opaque(pattern) {
            return self.instantiate(pattern);
        }
        let arguments = Arguments::from_slice(self.reasoner.terms.arguments(pattern));
        let arguments: Arguments = deeper(|| {
            arguments
                .iter()
                .map(|argument| self.witness(world, *argument))
                .collect()
        });
        self.reasoner.terms.make(head, arguments)
    }

    /// Whether a variable of `pattern` is used in the formula of a modal operator.
    pub(super) fn is_quoted(&self, pattern: Term) -> bool {
        let mut is_quoted = false;
        self.reasoner.terms.each_variable(pattern, &mut |variable| {
            is_quoted |= self.plan.is_quoted[variable as usize]
        });
        is_quoted
    }

    pub(super) fn world(&mut self, path: &[Term]) -> World {
        let path: Path = path.iter().map(|agent| self.instantiate(*agent)).collect();
        self.reasoner
            .model
            .equalities
            .at(self.reasoner.terms, &path)
    }

    fn match_all(&mut self, pairs: &mut Pairs, then: Then<'_, 's, 'r>) -> Flow {
        let mark = self.trail.len();
        let flow = self.match_rest(pairs, then);
        while self.trail.len() > mark {
            self.trail
                .pop()
                .into_iter()
                .for_each(|variable| self.values[variable as usize] = None);
        }
        flow
    }

    fn match_rest(&mut self, pairs: &mut Pairs, then: Then<'_, 's, 'r>) -> Flow {
        while let Some(pair) = pairs.pop() {
            let goes_on = match (pair.stage, self.reasoner.terms.head(pair.pattern)) {
                (Stage::SetItem(item), _) => return self.match_set_item(pair, item, pairs, then),
                (Stage::Member, _) => self.match_arguments(pair, pairs),
                (_, Head::Variable(variable)) if self.values[variable as usize].is_none() => {
                    if pair.world.is_some() && self.plan.is_quoted[variable as usize] {
                        return self.match_variants(pair, pairs, then);
                    }
                    self.bind(variable, pair.value)
                }
                (_, Head::Variable(_)) => self.canonical(pair.world, pair.pattern) == pair.value,
                _ if self.reasoner.terms.is_closed(pair.pattern) => {
                    self.canonical(pair.world, pair.pattern) == pair.value
                }
                _ => match self.members(pair) {
                    Some(members) => return self.match_each(members, pairs, then),
                    None => self.match_arguments(pair, pairs),
                },
            };
            if !goes_on {
                return Ok(());
            }
        }
        then(self)
    }

    /// What depends on a binder, or is yet to be evaluated, is no value for a variable.
    fn bind(&mut self, variable: u32, value: Term) -> bool {
        self.values[variable as usize] = Some(value);
        self.trail.push(variable);
        let traits = self.reasoner.terms.traits(value);
        traits.missing_binders == 0 && !traits.has_reference
    }

    fn members(&self, pair: Pair) -> Option<Vec<Pairs>> {
        let signatures = self
            .reasoner
            .model
            .equalities
            .classes(pair.world)?
            .signatures(pair.value)?;
        let terms = &self.reasoner.terms;
        let fitting = signatures.filter(|value| terms.head(*value) == terms.head(pair.pattern));
        Some(
            fitting
                .map(|value| {
                    smallvec![Pair {
                        value,
                        stage: Stage::Member,
                        ..pair
                    }]
                })
                .collect(),
        )
    }

    /// Tells whether the heads agree, and if so adds what else must.
    fn match_arguments(&mut self, pair: Pair, pairs: &mut Pairs) -> bool {
        let head = self.reasoner.terms.head(pair.pattern);
        // Making the identifier brings its name into the letter case of the stored one.
        let pattern = if head == Head::Agent {
            self.instantiate(pair.pattern)
        } else {
            pair.pattern
        };
        let terms = &self.reasoner.terms;
        let (patterns, values) = (terms.arguments(pattern), terms.arguments(pair.value));
        if head != terms.head(pair.value) {
            return false;
        }
        if head == Head::Operator(Operator::Set) {
            pairs.push(Pair {
                stage: Stage::SetItem(0),
                ..pair
            });
            return patterns.len() >= values.len();
        }
        let world = pair.world.filter(|_| !terms.is_opaque(pattern));
        pairs.extend(
            patterns
                .iter()
                .zip(values)
                .map(|(pattern, value)| Pair::new(*pattern, *value, world)),
        );
        patterns.len() == values.len()
    }

    /// Each item of the pattern may be any member, as long as together they make the set.
    fn match_set_item(
        &mut self,
        pair: Pair,
        first: usize,
        pairs: &mut Pairs,
        then: Then<'_, 's, 'r>,
    ) -> Flow {
        let terms = &self.reasoner.terms;
        let open = terms
            .arguments(pair.pattern)
            .iter()
            .enumerate()
            .skip(first)
            .find(|(_, item)| !terms.is_closed(**item));
        let Some((position, &item)) = open else {
            let is_same =
                self.canonical(pair.world, pair.pattern) == self.canonical(pair.world, pair.value);
            return if is_same {
                deeper(|| self.match_rest(pairs, then))
            } else {
                Ok(())
            };
        };
        let rest = Pair {
            stage: Stage::SetItem(position + 1),
            ..pair
        };
        let members = Arguments::from_slice(terms.arguments(pair.value));
        self.match_each(
            members
                .into_iter()
                .map(|member| smallvec![rest, Pair::new(item, member, pair.world)]),
            pairs,
            then,
        )
    }

    fn match_variants(&mut self, pair: Pair, pairs: &Pairs, then: Then<'_, 's, 'r>) -> Flow {
        let classes = self.reasoner.model.equalities.classes(pair.world);
        let variants = classes.map_or_else(Vec::new, |classes| {
            classes.variants(self.reasoner.terms, pair.value)
        });
        self.match_each(
            variants
                .into_iter()
                .map(|variant| smallvec![Pair::new(pair.pattern, variant, None)]),
            pairs,
            then,
        )
    }

    fn match_each(
        &mut self,
        ways: impl IntoIterator<Item = Pairs>,
        pairs: &Pairs,
        then: Then<'_, 's, 'r>,
    ) -> Flow {
        for way in ways {
            self.reasoner.poll()?;
            deeper(|| self.match_all(&mut pairs.iter().copied().chain(way).collect(), then))?;
        }
        Ok(())
    }
}
