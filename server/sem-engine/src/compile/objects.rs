//! The code that the engine writes for each class: how an object is created, and its turn.

use super::{Builder, Job, Setting, Use};
use crate::code::{Callee, Instruction, Kind, Label, Operation, Register};
use crate::ir::{Class, ClassId, ClassKind, Constant, FunctionId, MemberId, Transition, Type};
use crate::runtime::word::double;
use crate::runtime::{Arguments, Object, Outcome, State, Word, fault, helper};

const MOST_INLINED_MEMBERS: usize = 32;

impl<'a> Builder<'_, 'a> {
    pub fn current_object(&mut self) -> Register {
        let known = self.routine.acting.filter(|_| !self.is_asking);
        known.unwrap_or_else(|| self.apply(Kind::Reference, Operation::Current, &[]))
    }

    /// Emits code that runs with another current object.
    pub fn as_current(
        &mut self,
        object: Register,
        build: impl FnOnce(&mut Self) -> Register,
    ) -> Register {
        let asker = self.current_object();
        let was_asked = self.help(&Type::Boolean, helper!(begin_asking), &[object]);
        let was_asking = std::mem::replace(&mut self.is_asking, true);
        let result = build(self);
        self.is_asking = was_asking;
        self.help(&Type::Void, helper!(end_asking), &[asker, was_asked]);
        result
    }

    /// The body of the routine that calls a scheduled action.
    pub(super) fn action(&mut self) -> Register {
        let closure = self.parameter(Kind::Reference);
        self.call_closure(closure, &[], &Type::Void)
    }

    /// The current object, for a primitive that needs one.
    pub fn needed_current_object(&mut self) -> Register {
        let object = self.current_object();
        self.check_usable(object);
        object
    }

    pub fn check_usable(&mut self, object: Register) {
        if self.routine.acting != Some(object) {
            self.perform(Operation::CheckUsable, &[object]);
        }
    }

    pub fn create(&mut self, template: Register, [x, y]: [Register; 2]) -> Register {
        let known = self
            .known(template)
            .filter(|_| self.is_optimising())
            .map(|class| ClassId(class as u32));
        if let Some(class) = known
            && let Some(values) = self.constant_members(class)
        {
            return self.create_with(class, &values, [template, x, y]);
        }
        let callee = Callee::Routine(self.unit.routine(known.map_or(Job::CreateAny, Job::Create)));
        let object = self.emit_call(callee, [template, x, y].into(), &Type::Object);
        self.routine
            .classes
            .extend(known.map(|class| (object, class)));
        object
    }

    /// The first values of a class's variables, if they are few and are all written out.
    fn constant_members(&self, class: ClassId) -> Option<Vec<(MemberId, &'a Constant)>> {
        let (model, functions) = (self.unit.model, self.unit.functions);
        let class = &model.classes[class.index()];
        let value = |&member: &MemberId| {
            Some((
                member,
                functions[model.members[member.index()].initialiser.index()].constant()?,
            ))
        };
        let is_simple =
            class.kind != ClassKind::World && class.members.len() <= MOST_INLINED_MEMBERS;
        is_simple.then(|| class.members.iter().map(value).collect())?
    }

    /// Creates an object on the spot, since no code of the model can see it half done.
    fn create_with(
        &mut self,
        class: ClassId,
        values: &[(MemberId, &Constant)],
        operands: [Register; 3],
    ) -> Register {
        self.check_depth(1);
        let object = self.help(&Type::Object, helper!(begin_object::<false>), &operands);
        self.routine.classes.insert(object, class);
        if !values.is_empty() {
            self.check_depth(2);
        }
        for &(member, constant) in values {
            let value = self.literal(constant);
            self.perform(
                Operation::Set(self.schema().column(member)),
                &[object, value],
            );
        }
        object
    }

    fn creation_parameters(&mut self) -> [Register; 3] {
        [Kind::Plain, Kind::Double, Kind::Double].map(|kind| self.parameter(kind))
    }

    pub(super) fn creation(&mut self, id: ClassId) -> Register {
        let model = self.unit.model;
        let (class, parameters) = (&model.classes[id.index()], self.creation_parameters());
        if class.kind == ClassKind::World {
            return self.help(&Type::Object, helper!(refuse_second_world), &parameters);
        }
        let object = self.help(&Type::Object, helper!(begin_object::<true>), &parameters);
        self.routine.classes.insert(object, id);
        let creator = self.current_object();
        self.perform(Operation::SetCurrent, &[object]);
        for (done, &member) in (1..).zip(&class.members) {
            let initialiser = model.members[member.index()].initialiser;
            let value = self.call(initialiser, Setting::Any, Some(object), &[], Use::Kept);
            self.perform(
                Operation::Set(self.schema().column(member)),
                &[object, value],
            );
            let done = self.integer(done);
            self.perform(Operation::SetStage, &[object, done]);
        }
        self.help(&Type::Void, helper!(finish_object), &[object, creator]);
        object
    }

    pub(super) fn creation_of_any_class(&mut self) -> Register {
        let parameters = self.creation_parameters();
        let (result, end) = (self.register(Kind::Reference), self.label());
        let arms: Vec<_> = (0..self.unit.model.classes.len() as Word)
            .map(|class| (class, self.label()))
            .collect();
        self.switch(parameters[0], arms.clone(), end);
        for (class, label) in arms {
            self.place(label);
            let callee = Callee::Routine(self.unit.routine(Job::Create(ClassId(class as u32))));
            // It adds no depth, so that it cannot matter whether the class was known.
            self.emit(Instruction::Call {
                to: result,
                callee,
                arguments: parameters.into(),
                nesting: 0,
            });
            self.emit(Instruction::Return(result));
        }
        self.place(end);
        Register::NOTHING
    }

    pub(super) fn population(&mut self) -> Register {
        let classes = (0..).zip(&self.unit.model.classes);
        for (id, class) in classes.filter(|(_, class)| class.kind == ClassKind::Agent) {
            let (template, zero) = (self.integer(id), self.double(0.0));
            self.at(class.site, |builder| builder.create(template, [zero; 2]));
        }
        Register::NOTHING
    }

    pub(super) fn turn(&mut self, id: ClassId) -> Register {
        let class = &self.unit.model.classes[id.index()];
        let object = self.parameter(Kind::Reference);
        self.routine.classes.insert(object, id);
        self.routine.acting = Some(object).filter(|_| self.setting == Setting::Turn);
        self.routine.name = "transition".into();
        self.routine.this = class.owners.first().map(|&owner| (owner, object));

        // Stage 0 is `entry`, and the activities follow.
        let stages = class.activities.len() + 1;
        let mut leaving = vec![Vec::new(); stages];
        class
            .transitions
            .iter()
            .for_each(|transition| leaving[stage(transition.from)].push(transition));
        let tests: Vec<_> = (0..stages as Word)
            .map(|stage| (stage, self.label()))
            .collect();
        let turn = Turn {
            class,
            object,
            mains: (0..stages).map(|_| self.label()).collect(),
        };

        let present = self.apply(Kind::Plain, Operation::Stage, &[object]);
        self.switch(present, tests[..stages - 1].to_vec(), tests[stages - 1].1);
        for (stage, transitions) in leaving.iter().enumerate() {
            self.place(tests[stage].1);
            self.leave(&turn, transitions, turn.mains[stage]);
        }
        for (activity, &label) in class.activities.iter().zip(&turn.mains[1..]) {
            self.place(label);
            self.run_blocks(&activity.main, object);
            self.jump(turn.mains[0]);
        }
        self.place(turn.mains[0]);
        Register::NOTHING
    }

    /// Takes one of the transitions out of a stage, or goes on at `stay`.
    fn leave(&mut self, turn: &Turn, transitions: &[&Transition], stay: Label) {
        let labels: Vec<_> = transitions.iter().map(|_| self.label()).collect();
        let (mut conditional, mut rated, mut unconditional) = (Vec::new(), Vec::new(), Vec::new());
        for (transition, &label) in transitions.iter().zip(&labels) {
            match &transition.condition {
                Some(condition) if self.is_rate(condition.function) => {
                    rated.push((condition.function, label))
                }
                Some(condition) => conditional.push((condition.function, label)),
                None => unconditional.push(label),
            }
        }
        self.pick_conditional(&conditional, turn.object);
        self.pick_rated(&rated, turn.object);
        match unconditional[..] {
            [] => self.jump(stay),
            [only] => self.jump(only),
            [first, ..] => {
                let count = self.integer(unconditional.len() as i64);
                let choice = self.help(&Type::Integer, helper!(pick), &[count]);
                self.switch(choice, (0..).zip(unconditional).collect(), first);
            }
        }
        for (transition, label) in transitions.iter().zip(labels) {
            self.place(label);
            self.take_transition(turn, transition);
        }
    }

    /// Tests every condition, and jumps to the label of one that holds, if any does.
    fn pick_conditional(&mut self, conditions: &[(FunctionId, Label)], object: Register) {
        let test = |builder: &mut Self, function| {
            builder.call(function, Setting::Turn, Some(object), &[], Use::Kept)
        };
        match conditions {
            [] => {}
            [(function, label)] => {
                let holds = test(self, *function);
                self.jump_if(holds, true, *label);
            }
            _ => {
                let zero = self.integer(0);
                let (holding, choice) = (self.duplicate(zero), self.duplicate(zero));
                for (number, (function, _)) in (1..).zip(conditions) {
                    let holds = test(self, *function);
                    self.when(holds, |builder| {
                        builder.apply_to(holding, Operation::Advance, &[holding, holds]);
                        let operands = [holding, builder.integer(number), choice];
                        builder.apply_to(choice, Operation::Helper(helper!(pick_again)), &operands);
                    });
                }
                let none = self.label();
                self.switch(
                    choice,
                    (1..).zip(conditions.iter().map(|arm| arm.1)).collect(),
                    none,
                );
                self.place(none);
            }
        }
    }

    fn take_transition(&mut self, turn: &Turn, transition: &Transition) {
        self.at(transition.site, Self::point);
        if let Some(from) = transition.from {
            self.run_blocks(&turn.class.activities[from].after, turn.object);
        }
        match transition.to {
            None => _ = self.help(&Type::Void, helper!(remove), &[turn.object]),
            Some(to) => {
                if transition.from != transition.to {
                    let [from, to] = [transition.from, transition.to].map(|end| stage(end) as u32);
                    self.perform(Operation::Transit { from, to }, &[turn.object]);
                }
                self.run_blocks(&turn.class.activities[to].before, turn.object);
            }
        }
        self.jump(turn.mains[stage(transition.to)]);
    }

    fn run_blocks(&mut self, blocks: &[FunctionId], object: Register) {
        for &block in blocks {
            self.call(block, Setting::Turn, Some(object), &[], Use::Borrowed);
        }
    }
}

struct Turn<'a> {
    class: &'a Class,
    object: Register,
    /// By stage, where its main blocks are. The first is the end of the turn.
    mains: Vec<Label>,
}

fn stage(activity: Option<usize>) -> usize {
    activity.map_or(0, |position| position + 1)
}

#[inline]
fn begin_object<const IS_INITIALISING: bool>(
    state: &mut State,
    [class, x, y, _]: Arguments,
) -> Outcome {
    Ok(state
        .begin_object(
            ClassId(class as u32),
            [double(x), double(y)],
            IS_INITIALISING,
        )?
        .0)
}

fn finish_object(state: &mut State, [object, creator, ..]: Arguments) -> Outcome {
    state.finish_initialising(Object(object));
    state.current = Object(creator);
    Ok(0)
}

fn begin_asking(state: &mut State, [object, ..]: Arguments) -> Outcome {
    Ok(state.begin_asking(state.usable(object)?).into())
}

fn end_asking(state: &mut State, [asker, was_asked, ..]: Arguments) -> Outcome {
    state.end_asking(Object(asker), was_asked != 0);
    Ok(0)
}

fn refuse_second_world(state: &mut State, [class, ..]: Arguments) -> Outcome {
    let name = state.schema.class_name(ClassId(class as u32));
    fault(format!(
        "`{name}` is a world, and a model cannot create one"
    ))
}

fn remove(state: &mut State, [object, ..]: Arguments) -> Outcome {
    state.remove(Object(object));
    Ok(0)
}

fn pick(state: &mut State, [count, ..]: Arguments) -> Outcome {
    Ok(state.random.below(count))
}

/// The latest of `count` candidates replaces the choice so far once in `count` times, which gives
/// them all the same chance.
fn pick_again(state: &mut State, [count, latest, earlier, _]: Arguments) -> Outcome {
    Ok(if count == 1 || state.random.below(count) == 0 {
        latest
    } else {
        earlier
    })
}
