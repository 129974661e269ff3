//! Translates the terms and branches of one instance into PRISM's expressions.

use std::fmt;

use indexmap::IndexMap;
use simlens_base::TextRange;
use simlens_sim::Stop;

use super::linear::{LARGEST_INT, Quotient};
use crate::engine::setup::Setup;
use crate::engine::state::System;
use crate::model::big::{Big, Scaled};
use crate::model::{
    Branch, Compound, Condition, Effect, Form, Function, Grid, Group, Holder, ModuleId, Number,
    Operator, Place, Relation, Term, Type, Variable, fault,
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

/// One value of a state, with its name in PRISM.
pub struct Slot<'a> {
    pub name: String,
    pub variable: &'a Variable,
}

pub struct Translator<'a> {
    setup: &'a Setup,
    system: &'a System,
    /// For each value of a state.
    names: &'a [Slot<'a>],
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
        names: &'a [Slot<'a>],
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
            let (weight, is_positive) = self.real(&branch.weight)?;
            let written = branch
                .guard
                .as_ref()
                .map(|guard| self.condition(guard))
                .transpose()?;
            let guard = Formula::join(written.into_iter().chain([is_positive]), true);
            if !matches!(guard, Formula::Constant(false)) {
                branches.push((
                    self.updates(branch, &guard)?,
                    guard,
                    (weight, branch.weight.literal()),
                ));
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

    /// Each branch has its guard, and its weight as text and, if that is constant, as a number.
    fn probabilities(
        &self,
        branches: Vec<(&Formula, &(String, Option<Big>))>,
    ) -> Result<Vec<String>, Stop> {
        let constant = |(guard, (_, value)): &(&Formula, &(String, Option<Big>))| {
            value
                .clone()
                .filter(|_| matches!(guard, Formula::Constant(true)))
        };
        if let Some(weights) = branches.iter().map(constant).collect::<Option<Vec<_>>>() {
            let sum: Big = weights.iter().sum();
            let share = |weight| self.fraction(&(weight / &sum));
            return weights.into_iter().map(share).collect();
        }
        let guarded = branches
            .iter()
            .map(|(guard, (text, _))| guard.choose(text, "0"));
        let weights: Vec<_> = guarded.collect();
        // A sum of ints could pass 32 bits.
        let sum = format!("0.0+{}", weights.join("+"));
        self.check_size(sum.len().saturating_mul(weights.len()) / 16)?;
        Ok(weights
            .iter()
            .map(|weight| format!("{weight}/({sum})"))
            .collect())
    }

    /// A weight or a reward, fit to be an operand, and whether it is above 0. No comparison rests on
    /// it, so it may be rounded.
    pub fn real(&mut self, number: &Number) -> Result<(String, Formula), Stop> {
        if let Some(value) = number.literal() {
            let text = self.fraction(&value)?;
            let text = if value.is_integer() {
                text
            } else {
                format!("({text})")
            };
            return Ok((text, Formula::Constant(value > Big::default())));
        }
        let exact = self.number(number).and_then(|value| {
            let text = format!("({})", self.fit(value.text())?);
            Ok((
                text,
                self.compare(value, Relation::Greater, Quotient::constant(0.into()))?,
            ))
        });
        let text = match (exact, number) {
            (Err(Stop::Fault(_)), Number::Chain(chain)) if !chain.is_int => {
                let mut text = self.real(&chain.first)?.0;
                for (operator, operand, _) in &chain.rest {
                    let sign = match operator {
                        Operator::Add => "+",
                        Operator::Subtract => "-",
                        Operator::Multiply => "*1.0*",
                        Operator::Divide => "/",
                        Operator::Remainder => self.fit(None)?,
                    };
                    text = format!("({text}{sign}{})", self.real(operand)?.0);
                    self.check_size(text.len())?;
                }
                text
            }
            (Err(refusal), Number::Compound(compound)) => {
                let Form::Choose(condition, [then, otherwise]) = &compound.form else {
                    return Err(refusal);
                };
                let (then, otherwise) = (self.real(then)?.0, self.real(otherwise)?.0);
                self.condition(condition)?.choose(&then, &otherwise)
            }
            (exact, _) => return exact,
        };
        let is_positive = Formula::Literal(format!("{text}>0"));
        Ok((text, is_positive))
    }

    /// Storm reads it exactly. Numbers past 32 bits are written as doubles, or PRISM would refuse them.
    fn fraction(&self, value: &Big) -> Result<String, Stop> {
        let parts = [value.numer(), value.denom()];
        if parts.iter().any(|part| part.bits() > 1000) {
            let double = Some(Scaled::of(value).to_double()).filter(|double| double.is_normal());
            let message =
                "PRISM cannot express this: a number in it is beyond the range of a double";
            let double = double.ok_or_else(|| fault(self.place, message))?;
            return Ok(format!("{double:.16e}"));
        }
        let [top, bottom] = parts.map(|part| {
            let is_int = *part.magnitude() <= LARGEST_INT.into();
            format!("{part}{}", if is_int { "" } else { ".0" })
        });
        Ok(if value.is_integer() {
            top
        } else {
            format!("{top}/{bottom}")
        })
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
                Stored::Number(number) => self.fit(number.int_text())?,
            };
            assignments.push(format!(
                "({}'={})",
                self.names[slot].name,
                guard.choose(&value, &self.names[slot].name)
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
                Err(slot) => Formula::Atom(slot.name.clone()),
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
            Condition::Choose(parts) => {
                let [test, then, otherwise] = &**parts;
                let (test, then) = (self.condition(test)?, self.condition(then)?.atom());
                let text = test.choose(&then, &self.condition(otherwise)?.atom());
                self.check_size(text.len())?;
                Ok(Formula::Atom(text))
            }
            Condition::Compare(relation, pair) => {
                let (left, right) = (self.number(&pair[0])?, self.number(&pair[1])?);
                self.compare(left, *relation, right)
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

    fn number(&mut self, number: &Number) -> Result<Quotient, Stop> {
        let stored = |place: &Place| match self.read(*place) {
            Ok(Stored::Number(number)) => number,
            Ok(Stored::Bool(_)) => unreachable!("a number holds no bool"),
            Err(slot) => {
                let (least, greatest) = slot.variable.bounds().unwrap_or_default();
                let bound = least.unsigned_abs().max(greatest.unsigned_abs());
                Quotient::atom(slot.name.clone(), bound.into())
            }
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
                    let operand = self.number(operand)?;
                    value = self.fit(value.apply(*operator, operand))?;
                    self.check_size(value.size())?;
                }
                Ok(value)
            }
            Number::Compound(compound) => {
                let value = self.compound(compound)?;
                self.check_size(value.size()).map(|()| value)
            }
            Number::Long(_) => self.fit(None),
        }
    }

    fn compound(&mut self, compound: &Compound) -> Result<Quotient, Stop> {
        let whole = |value: i64| Quotient::constant(value.into());
        match &compound.form {
            Form::Call(function, arguments) => {
                let mut value = self.number(&arguments[0])?;
                for argument in &arguments[1..] {
                    let other = self.number(argument)?;
                    value = self.extreme(*function, value, other)?;
                }
                match function {
                    Function::Min | Function::Max => Ok(value),
                    Function::Abs => {
                        let opposite = self.fit(value.clone().negated())?;
                        self.extreme(Function::Max, value, opposite)
                    }
                    Function::Floor => self.fit(value.fits_int().then(|| value.floor()).flatten()),
                    Function::Ceil => self.fit(value.fits_int().then(|| value.ceiling()).flatten()),
                }
            }
            Form::Choose(condition, [then, otherwise]) => {
                let (then, otherwise) = (self.number(then)?, self.number(otherwise)?);
                let test = self.condition(condition)?;
                self.conditional(&test, then, otherwise)
            }
            Form::Count(module, body) => self.sum(*module, |this| {
                let test = this.condition(body)?;
                this.conditional(&test, whole(1), whole(0))
            }),
            Form::Sum(module, body) => self.sum(*module, |this| this.number(body)),
        }
    }

    /// `function` is `min` or `max`.
    fn extreme(
        &self,
        function: Function,
        one: Quotient,
        other: Quotient,
    ) -> Result<Quotient, Stop> {
        if one.is_plain() && other.is_plain() && !(one.is_constant() && other.is_constant()) {
            let name = function.name();
            return self.fit(one.either(other, |one, other| format!("{name}({one}, {other})")));
        }
        let relation = match function {
            Function::Min => Relation::AtMost,
            _ => Relation::AtLeast,
        };
        let test = self.compare(one.clone(), relation, other.clone())?;
        self.conditional(&test, one, other)
    }

    fn conditional(
        &self,
        test: &Formula,
        then: Quotient,
        otherwise: Quotient,
    ) -> Result<Quotient, Stop> {
        match test {
            Formula::Constant(is_true) => Ok(if *is_true { then } else { otherwise }),
            _ => self.fit(then.either(otherwise, |then, otherwise| test.choose(then, otherwise))),
        }
    }

    /// The sum of `term` over the other instances of a module.
    fn sum(
        &mut self,
        module: ModuleId,
        term: impl Fn(&mut Self) -> Result<Quotient, Stop>,
    ) -> Result<Quotient, Stop> {
        let (mut sum, mut size) = (Quotient::constant(0.into()), 0);
        let (members, asker) = (&self.system.members[module], self.asker);
        for member in members.iter().filter(|member| member.position != asker) {
            self.bound.push(member.start);
            let value = term(self);
            self.bound.pop();
            let value = value?;
            size = if sum.is_plain() { size } else { sum.size() } + value.size();
            self.check_size(size)?;
            sum = self.fit(sum.apply(Operator::Add, value))?;
        }
        Ok(sum)
    }

    /// What an earlier update has stored in a variable, or else the variable.
    fn read(&self, place: Place) -> Result<Stored, &'a Slot<'a>> {
        let start = match place.holder {
            Holder::Own => self.system.slots(self.asker).start,
            Holder::Bound(binder) => self.bound[binder as usize],
            Holder::Sole(module) => self.system.members[module as usize][0].start,
        };
        let slot = start + place.variable as usize;
        self.updated.get(&slot).cloned().ok_or(&self.names[slot])
    }

    fn fit<T>(&self, value: Option<T>) -> Result<T, Stop> {
        let message = "PRISM cannot express this exactly: scaled to whole numbers, it needs more than a double's 53 bits, or an int's 32";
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
