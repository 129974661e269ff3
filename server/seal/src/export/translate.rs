//! Translates the terms and branches of one instance into PRISM's expressions.

use std::fmt;

use indexmap::IndexMap;
use simlens_base::TextRange;
use simlens_sim::Stop;

use super::linear::Quotient;
use crate::engine::setup::Setup;
use crate::engine::state::System;
use crate::model::{
    Branch, Condition, Effect, Grid, Group, ModuleId, Number, Operator, Place, Relation, Term,
    Type, fault,
};

/// Substituting updates and spelling out quantifiers can multiply the length of an expression.
const LONGEST: usize = 4 << 20;

#[derive(Clone)]
pub enum Formula {
    Constant(bool),
    /// A name, or something in brackets.
    Atom(String),
    /// A comparison or a negation.
    Literal(String),
    /// Joined by `&` or `|`.
    Compound(String),
}

/// What a variable holds after the updates so far.
#[derive(Clone)]
enum Stored {
    Bool(Formula),
    Number(Quotient),
}

pub struct Translator<'a> {
    setup: &'a Setup,
    system: &'a System,
    /// For each value of a state.
    names: &'a [String],
    asker: usize,
    /// What a refusal points to.
    place: TextRange,
    bound: Vec<usize>,
    updated: IndexMap<usize, Stored>,
}

impl Formula {
    fn negated(self) -> Self {
        match self {
            Self::Constant(value) => Self::Constant(!value),
            _ => Self::Literal(format!("!{}", self.atom())),
        }
    }

    fn atom(&self) -> String {
        match self {
            Self::Literal(text) | Self::Compound(text) => format!("({text})"),
            _ => self.to_string(),
        }
    }

    /// The conjunction if `neutral` is true, and else the disjunction.
    pub fn join(operands: impl IntoIterator<Item = Self>, neutral: bool) -> Self {
        let mut kept = Vec::new();
        for operand in operands {
            match operand {
                Self::Constant(value) if value == neutral => {}
                Self::Constant(_) => return operand,
                _ => kept.push(operand),
            }
        }
        if kept.len() < 2 {
            return kept.pop().unwrap_or(Self::Constant(neutral));
        }
        let texts: Vec<_> = kept
            .iter()
            .map(|one| {
                if let Self::Compound(_) = one {
                    one.atom()
                } else {
                    one.to_string()
                }
            })
            .collect();
        Self::Compound(texts.join(if neutral { " & " } else { " | " }))
    }

    fn size(&self) -> usize {
        match self {
            Self::Constant(_) => 1,
            Self::Atom(text) | Self::Literal(text) | Self::Compound(text) => text.len(),
        }
    }

    /// `then` if it holds, and else `otherwise`.
    fn choose(&self, then: &str, otherwise: &str) -> String {
        match self {
            Self::Constant(true) => then.to_owned(),
            _ => format!("({} ? {then} : {otherwise})", self.atom()),
        }
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Constant(value) => value.fmt(formatter),
            Self::Atom(text) | Self::Literal(text) | Self::Compound(text) => text.fmt(formatter),
        }
    }
}

impl<'a> Translator<'a> {
    pub fn new(
        setup: &'a Setup,
        system: &'a System,
        names: &'a [String],
        asker: usize,
        place: TextRange,
    ) -> Self {
        Self {
            setup,
            system,
            names,
            asker,
            place,
            bound: Vec::new(),
            updated: IndexMap::new(),
        }
    }

    /// A command without its label. It is enabled if `condition` holds and a branch is left.
    pub fn command(&mut self, condition: &Formula, group: &Group) -> Result<String, Stop> {
        let mut branches = Vec::new();
        for branch in &group.branches {
            let weight = self.number(&branch.weight)?;
            let written = branch
                .guard
                .as_ref()
                .map(|guard| self.condition(guard))
                .transpose()?;
            let is_positive = self.compare(
                weight.clone(),
                Relation::Greater,
                Quotient::constant(0.into()),
            )?;
            let guard = Formula::join(written.into_iter().chain([is_positive]), true);
            if !matches!(guard, Formula::Constant(false)) {
                branches.push((self.updates(branch, &guard)?, guard, weight));
            }
        }
        let any_left = Formula::join(branches.iter().map(|(_, guard, _)| guard.clone()), false);
        let enabled = Formula::join([condition.clone(), any_left], true);
        let outcomes = match &branches[..] {
            [] => "true".to_owned(),
            [(updates, ..)] => updates.clone(),
            _ => {
                let shares = self.probabilities(
                    branches
                        .iter()
                        .map(|(_, guard, weight)| (guard, weight))
                        .collect(),
                )?;
                let outcomes: Vec<_> = shares
                    .iter()
                    .zip(&branches)
                    .map(|(share, (updates, ..))| format!("{share} : {updates}"))
                    .collect();
                outcomes.join("\n        + ")
            }
        };
        let gap = if branches.len() > 1 {
            "\n          "
        } else {
            " "
        };
        Ok(format!("{enabled} ->{gap}{outcomes};"))
    }

    fn probabilities(&self, branches: Vec<(&Formula, &Quotient)>) -> Result<Vec<String>, Stop> {
        let weights = || branches.iter().map(|(_, weight)| Quotient::clone(weight));
        if branches
            .iter()
            .all(|(guard, weight)| matches!(guard, Formula::Constant(true)) && weight.is_constant())
        {
            let sum = self.fit(
                weights().try_fold(Quotient::constant(0.into()), |sum, weight| {
                    sum.apply(Operator::Add, weight)
                }),
            )?;
            return weights()
                .map(|weight| {
                    self.fit(
                        weight
                            .apply(Operator::Divide, sum.clone())
                            .and_then(|share| share.text()),
                    )
                })
                .collect();
        }
        let guarded = |(guard, weight): &(&Formula, &Quotient)| {
            Ok(guard.choose(&self.fit(weight.text())?, "0"))
        };
        let weights: Vec<_> = branches.iter().map(guarded).collect::<Result<_, Stop>>()?;
        let sum = weights.join("+");
        self.check_size(sum.len().saturating_mul(weights.len()) / 16)?;
        Ok(weights
            .iter()
            .map(|weight| format!("{weight}/({sum})"))
            .collect())
    }

    /// One assignment for each variable. Storm checks ranges even at probability 0, hence the guard.
    fn updates(&mut self, branch: &Branch, guard: &Formula) -> Result<String, Stop> {
        let module = &self.setup.model.modules[self.system.modules[self.asker]];
        for update in &branch.updates {
            let Effect::Assign(index, term) = &update.effect else {
                continue;
            };
            let variable = &module.variables[*index];
            let stored = match term {
                Term::Condition(condition) => Stored::Bool(self.condition(condition)?),
                Term::Number(number) if variable.kind == Type::Int => {
                    Stored::Number(self.number(number)?)
                }
                Term::Number(number) => {
                    let position = position_on(variable.grid(), self.number(number)?);
                    Stored::Number(self.fit(position)?)
                }
            };
            self.updated
                .insert(self.system.slots(self.asker).start + index, stored);
        }
        let mut assignments = Vec::new();
        for (slot, stored) in std::mem::take(&mut self.updated) {
            let value = match stored {
                Stored::Bool(formula) => formula.atom(),
                Stored::Number(number) => self.fit(number.text())?,
            };
            assignments.push(format!(
                "({}'={})",
                self.names[slot],
                guard.choose(&value, &self.names[slot])
            ));
        }
        Ok(if assignments.is_empty() {
            "true".into()
        } else {
            assignments.join(" & ")
        })
    }

    pub fn condition(&mut self, condition: &Condition) -> Result<Formula, Stop> {
        self.setup.budget.poll()?;
        match condition {
            Condition::Constant(value) => Ok(Formula::Constant(*value)),
            Condition::Variable(place) => Ok(match self.read(*place) {
                Ok(Stored::Bool(formula)) => formula,
                Ok(Stored::Number(_)) => unreachable!("a bool holds no number"),
                Err(name) => Formula::Atom(name),
            }),
            Condition::Not(inner) => Ok(self.condition(inner)?.negated()),
            Condition::All(operands) => {
                self.join(operands, true, |this, operand| this.condition(operand))
            }
            Condition::Any(operands) => {
                self.join(operands, false, |this, operand| this.condition(operand))
            }
            Condition::Exists(module, body) => self.exists(*module, body),
            Condition::Same(pair) => {
                let (left, right) = (self.condition(&pair[0])?, self.condition(&pair[1])?);
                self.check_size(left.size() + right.size())?;
                Ok(Formula::Literal(format!(
                    "{}={}",
                    left.atom(),
                    right.atom()
                )))
            }
            Condition::Compare(relation, pair) => {
                self.compare(self.number(&pair[0])?, *relation, self.number(&pair[1])?)
            }
        }
    }

    fn join<T>(
        &mut self,
        items: &[T],
        neutral: bool,
        mut translate: impl FnMut(&mut Self, &T) -> Result<Formula, Stop>,
    ) -> Result<Formula, Stop> {
        let (mut operands, mut size) = (Vec::new(), 0);
        for item in items {
            let operand = translate(self, item)?;
            size += operand.size();
            self.check_size(size)?;
            operands.push(operand);
        }
        Ok(Formula::join(operands, neutral))
    }

    fn exists(&mut self, module: ModuleId, body: &Condition) -> Result<Formula, Stop> {
        self.join(&self.system.members[module], false, |this, member| {
            if member.position == this.asker {
                return Ok(Formula::Constant(false));
            }
            this.bound.push(member.start);
            let formula = this.condition(body);
            this.bound.pop();
            formula
        })
    }

    fn compare(
        &self,
        left: Quotient,
        relation: Relation,
        right: Quotient,
    ) -> Result<Formula, Stop> {
        Ok(self
            .fit(left.compare(relation, right))?
            .map_or_else(Formula::Literal, Formula::Constant))
    }

    fn number(&self, number: &Number) -> Result<Quotient, Stop> {
        let stored = |place: &Place| match self.read(*place) {
            Ok(Stored::Number(number)) => number,
            Ok(Stored::Bool(_)) => unreachable!("a number holds no bool"),
            Err(name) => Quotient::atom(name),
        };
        match number {
            Number::Int(value) => Ok(Quotient::constant((*value).into())),
            Number::Float(value) => Ok(Quotient::constant(*value)),
            Number::IntVariable(place) => Ok(stored(place)),
            Number::FloatVariable(place, grid, _) => {
                let distance =
                    stored(place).apply(Operator::Multiply, Quotient::constant(grid.delta));
                self.fit(distance.and_then(|distance| {
                    distance.apply(Operator::Add, Quotient::constant(grid.origin))
                }))
            }
            Number::Chain(chain) => {
                let mut value = self.number(&chain.first)?;
                for (operator, operand, _) in &chain.rest {
                    self.setup.budget.poll()?;
                    value = self.fit(value.apply(*operator, self.number(operand)?))?;
                    self.check_size(value.size())?;
                }
                Ok(value)
            }
        }
    }

    /// What an earlier update has stored in a variable, or else its name.
    fn read(&self, place: Place) -> Result<Stored, String> {
        let start = place
            .binder
            .map_or(self.system.slots(self.asker).start, |binder| {
                self.bound[binder as usize]
            });
        let slot = start + place.variable as usize;
        self.updated
            .get(&slot)
            .cloned()
            .ok_or_else(|| self.names[slot].clone())
    }

    fn fit<T>(&self, value: Option<T>) -> Result<T, Stop> {
        let message = "PRISM cannot express this exactly: scaled to whole numbers, it needs more than a double's 53 bits";
        value.ok_or_else(|| fault(self.place, message).into())
    }

    fn check_size(&self, size: usize) -> Result<(), Stop> {
        let message = "this is too large for PRISM: written out in full, one expression is past the limit of 4 MiB";
        if size > LONGEST {
            Err(fault(self.place, message).into())
        } else {
            Ok(())
        }
    }
}

fn position_on(grid: Grid, value: Quotient) -> Option<Quotient> {
    let distance = value.apply(Operator::Subtract, Quotient::constant(grid.origin))?;
    distance
        .apply(Operator::Divide, Quotient::constant(grid.delta))?
        .ceiling()
}
