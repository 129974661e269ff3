//! Step 0: the top-level variables, the shapes and the world; or the queries in place of a run.

use simlens_sim::{Progress, Site};

use super::literal::Literal;
use super::machine::Machine;
use super::observe::Source;
use super::presets::Presets;
use crate::code::RoutineId;
use crate::ir::{ClassId, FunctionId, Type};
use crate::primitives::GREY;
use crate::runtime::word::{NULL, double};
use crate::runtime::{Object, Outcome, State, Word, fault, show};

impl Machine<'_> {
    pub(super) fn set_up(&mut self, presets: &Presets) -> Outcome<Progress> {
        let (model, entries) = (&self.compiled.model, &self.compiled.entries);
        self.choose_data(presets)?;
        // The world is object 0, even if a top-level initialiser creates others.
        let world = model.world.filter(|_| model.queries.is_empty());
        match world {
            Some(class) => {
                let begin = |state: &mut State| Ok(state.begin_object(class, [0.0; 2], true)?.0);
                self.state.world = Object(self.allocate(&[], begin)?);
            }
            None => self.state.next_id = 1,
        }
        let mut unmeasured = entries.measured_early.clone();
        for (global, &initialiser) in entries.globals.iter().enumerate() {
            // A size may name a variable that is yet to come, and is then tried again.
            unmeasured.retain(|&class| self.evaluate_extent(class).is_err());
            self.state.globals[global] =
                self.first_value(presets.get(Source::Global(global)), initialiser)?;
            self.state.ready_globals += 1;
        }
        for class in (0..model.classes.len()).map(ClassId::new) {
            self.evaluate_shape(class)?;
        }
        let Some(world) = world else {
            return self.answer_queries();
        };
        self.initialise_world(world, presets)?;
        if let Some(populate) = entries.populate {
            self.call(populate, NULL)?;
        }
        Ok(Progress::Step)
    }

    /// The checker has reported on the model's own files, but not on those of overrides.
    fn choose_data(&mut self, presets: &Presets) -> Outcome<()> {
        for (read, replacement) in self.compiled.model.reads.iter().zip(&presets.replacements) {
            let data = match replacement.map(|position| &read.replacements[position].1) {
                None => &read.data,
                Some(Err(message)) => return located(fault(message), read.site),
                Some(Ok(data)) => {
                    for warning in &data.warnings {
                        self.host.print_aside(&format!("warning: {warning}\n"));
                    }
                    data
                }
            };
            self.state.data.push(data.clone());
        }
        Ok(())
    }

    fn initialise_world(&mut self, class: ClassId, presets: &Presets) -> Outcome<()> {
        let members = &self.compiled.model.classes[class.index()].members;
        let world = self.state.world;
        (self.state.acting, self.state.current) = (world, world);
        for ((done, member), &initialiser) in (1..).zip(members).zip(&self.compiled.entries.world) {
            let value = self.first_value(presets.get(Source::World(*member)), initialiser)?;
            let state = &mut *self.state;
            state
                .objects
                .set(world, state.schema.column(*member), value);
            state.objects.set_stage(world, done);
        }
        self.state.finish_initialising(world);
        Ok(())
    }

    fn first_value(&mut self, preset: Option<&Literal>, initialiser: RoutineId) -> Outcome {
        match preset {
            Some(literal) => self.allocate(&[], |state| literal.build(state)),
            None => self.call(initialiser, self.state.current.0),
        }
    }

    fn evaluate_shape(&mut self, class: ClassId) -> Outcome<()> {
        let [color, fill, ..] = self.compiled.entries.shapes[class.index()];
        if let Some(color) = color {
            let color = self.call(color, NULL)? as u32;
            self.state.appearances[class.index()].color = color;
            // These were created before their class's colour was known.
            let colors = self.state.objects.table_mut(class).colors.iter_mut();
            colors
                .filter(|old| **old == GREY)
                .for_each(|old| *old = color);
        }
        if let Some(fill) = fill {
            self.state.appearances[class.index()].filled = self.call(fill, NULL)? != 0;
        }
        self.evaluate_extent(class)
    }

    fn evaluate_extent(&mut self, class: ClassId) -> Outcome<()> {
        let shape = &self.compiled.model.classes[class.index()].shape;
        let [.., size, center] = self.compiled.entries.shapes[class.index()];
        if let Some((size, function)) = size.zip(shape.size) {
            let need = "`size` needs a width and a height of 0 or more";
            self.state.appearances[class.index()].size = self.pair(size, function, 0.0, need)?;
        }
        if let Some((center, function)) = center.zip(shape.center) {
            let center = self.pair(center, function, f64::MIN, "`center` needs an x and a y")?;
            self.state.appearances[class.index()].center = Some(center);
        }
        Ok(())
    }

    fn pair(
        &mut self,
        routine: RoutineId,
        function: FunctionId,
        least: f64,
        need: &str,
    ) -> Outcome<[f64; 2]> {
        let list = self.call(routine, NULL)?;
        let is_fit = |number: &f64| (least..=f64::MAX).contains(number);
        match *self.state.heap.list(list) {
            [first, second] if [first, second].map(double).iter().all(is_fit) => {
                Ok([first, second].map(double))
            }
            _ => {
                let given = show::brief(self.state, &Type::list(Type::Double), list, 60);
                located(
                    fault(format!("{need}, not {given}")),
                    self.body_of(function).1,
                )
            }
        }
    }

    fn answer_queries(&mut self) -> Outcome<Progress> {
        let queries = self
            .compiled
            .model
            .queries
            .iter()
            .zip(&self.compiled.entries.queries);
        for (&function, &routine) in queries {
            let (value, (ty, site)) = (self.call(routine, NULL)?, self.body_of(function));
            if ty != Type::Void {
                located(
                    self.allocate(&[value], |state| state.add_to_line(&ty, value)),
                    site,
                )?;
                self.state.print_line(self.host);
            }
        }
        Ok(Progress::Finished("the queries were answered".into()))
    }

    fn body_of(&self, function: FunctionId) -> (Type, Site) {
        let function = &self.compiled.model.functions[function.index()];
        (
            function[function.body].ty.clone(),
            function[function.body].site,
        )
    }

    /// Does something that allocates, outside the model's code.
    fn allocate(&mut self, held: &[Word], action: impl Fn(&mut State) -> Outcome) -> Outcome {
        action(self.state).or_else(|failure| self.state.recover(failure, &[held], action))
    }
}

fn located<T>(outcome: Outcome<T>, site: Site) -> Outcome<T> {
    outcome.map_err(|mut failure| {
        failure.site = Some(site);
        failure
    })
}
