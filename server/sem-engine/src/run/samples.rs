//! The values of the `observe` items at the end of a step.

use simlens_sim::scene::Distribution;
use simlens_sim::{Annotation, Value};

use super::machine::Machine;
use super::observe::{observed_value, type_of};
use crate::code::RoutineId;
use crate::ir::{Model, Observation, Type};
use crate::runtime::word::double;
use crate::runtime::{Outcome, Word};

/// One for each observation; none if nothing records them, or one has failed.
#[derive(Clone, Default)]
pub(super) struct Samples(Vec<Sample>);

#[derive(Clone)]
enum Sample {
    Scalar(Value),
    Numbers(Vec<f64>),
}

impl Machine<'_> {
    pub(super) fn sample(&mut self) -> Outcome<Samples> {
        let (model, entries) = (&self.compiled.model, &self.compiled.entries);
        if entries.observations.is_empty() || !self.host.records_values() {
            return Ok(Samples::default());
        }
        // The order in which neighbours are found depends on the questions asked before, and a run
        // must not depend on whether it is recorded.
        let space = (entries.observations_may_search).then(|| self.state.space.clone());
        let observations = model.observations.iter().zip(&entries.observations);
        let samples: Outcome<_> = observations
            .map(|(observation, &routine)| self.sample_one(type_of(model, observation), routine))
            .collect();
        if let Some(space) = space {
            self.state.space = space;
        }
        samples.map(Samples)
    }

    fn sample_one(&mut self, ty: &Type, routine: RoutineId) -> Outcome<Sample> {
        let word = self.call_as_world(routine)?;
        Ok(match ty {
            Type::Double if double(word).is_nan() => Sample::Scalar(Value::Missing),
            _ if ty.is_scalar() => Sample::Scalar(observed_value(self.state, ty, word)),
            _ => {
                let elements = self.state.heap.list(word).iter();
                Sample::Numbers(elements.map(|&word| number(ty.element(), word)).collect())
            }
        })
    }

    pub(super) fn call_as_world(&mut self, routine: RoutineId) -> Outcome {
        let world = self.state.world;
        (self.state.acting, self.state.current) = (world, world);
        self.call(routine, world.0)
    }
}

/// An integer or a double, as a double.
pub(super) fn number(ty: &Type, word: Word) -> f64 {
    match ty {
        Type::Double => double(word),
        _ => word as i64 as f64,
    }
}

impl Samples {
    /// The observations that are scalars, or those that are not, each with its sample.
    fn of_kind<'a>(
        &'a self,
        model: &'a Model,
        is_scalar: bool,
    ) -> impl Iterator<Item = (&'a Observation, Option<&'a Sample>)> {
        let all = model.observations.iter().enumerate();
        all.filter(move |(_, observation)| type_of(model, observation).is_scalar() == is_scalar)
            .map(|(position, observation)| (observation, self.0.get(position)))
    }

    pub fn values<'a>(&'a self, model: &'a Model) -> impl Iterator<Item = Value> {
        self.of_kind(model, true).map(|(_, sample)| match sample {
            Some(Sample::Scalar(value)) => value.clone(),
            _ => Value::Missing,
        })
    }

    pub fn distributions(&self, model: &Model) -> Vec<Distribution> {
        let all = self.of_kind(model, false);
        all.map(|(observation, sample)| Distribution {
            name: observation.name.clone(),
            values: match sample {
                Some(Sample::Numbers(numbers)) => numbers.clone(),
                _ => Vec::new(),
            },
        })
        .collect()
    }

    pub fn annotations<'a>(&'a self, model: &'a Model) -> impl Iterator<Item = Annotation> {
        self.of_kind(model, true)
            .filter_map(|(observation, sample)| match sample? {
                Sample::Scalar(Value::Missing) | Sample::Numbers(_) => None,
                Sample::Scalar(value) => Some(Annotation {
                    site: observation.site,
                    text: simlens_sim::words::shortened(value.text(), 60).into(),
                }),
            })
    }

    pub fn footprint(&self) -> usize {
        let bytes = |sample: &Sample| match sample {
            Sample::Scalar(value) => value.text().len(),
            Sample::Numbers(numbers) => size_of_val(&numbers[..]),
        };
        self.0.iter().map(bytes).sum()
    }
}
