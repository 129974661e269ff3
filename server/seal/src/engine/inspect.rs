//! What the debugger sees of a run: the state just before a transition.

use simlens_base::site;
use simlens_base::text::plain_name;
use simlens_sim::debug::{Evaluation, Frame, FrameId, Handle, Inspect, Variable};
use simlens_sim::scene::Scene;
use simlens_sim::{Budget, Site, Stop};

use super::moves::Move;
use super::observe;
use super::simulation::Run;
use super::world::World;
use crate::model::{ModuleId, Term, big};
use crate::syntax::tokens::tokens;

const INSTANCES: Handle = 0;
const TARGETS: Handle = 1;
/// Instances follow by position.
const FIRST_INSTANCE: Handle = 2;

/// Turns the text of a watch or a breakpoint's condition into a term.
pub trait ExpressionChecker: Send + Sync {
    /// An instance of `module` asks the expression, and the names in `bound` stand for instances.
    fn check(
        &self,
        module: ModuleId,
        bound: &[(&str, ModuleId)],
        text: &str,
    ) -> Result<Term, String>;
}

pub struct Inspector<'a> {
    pub run: &'a Run,
    /// The innermost first; at least one.
    pub frames: Vec<StackFrame>,
}

pub struct StackFrame {
    pub position: usize,
    pub name: String,
    pub site: Option<Site>,
}

impl StackFrame {
    pub fn at_rule(world: &World, one: &Move) -> Self {
        let rule = &world.module(one.position).rules[one.rule];
        let mut name = format!(
            "{}: {}",
            world.name(one.position),
            world.model.action_name(one.action)
        );
        if let [first, _, ..] = &rule.groups[..] {
            name += &format!(
                ", choice {} of {}",
                one.group.number - first.number + 1,
                rule.groups.len()
            );
        }
        Self {
            position: one.position,
            name,
            site: Some(site(0, rule.range)),
        }
    }
}

impl Inspector<'_> {
    fn position(&self, frame: FrameId) -> usize {
        self.frames
            .get(frame.index)
            .map_or(0, |frame| frame.position)
    }

    fn instance(&self, position: usize) -> Variable {
        const SHOWN: usize = 6;
        let world = &self.run.world;
        let module = world.module(position);
        let values = world
            .variables(position)
            .take(SHOWN)
            .map(|(name, variable, stored)| format!("{name}={}", variable.show(stored)));
        let summary: Vec<_> = values
            .chain((module.variables.len() > SHOWN).then(|| "…".into()))
            .collect();
        let instance = Variable {
            type_name: Some(module.name.clone()),
            ..Variable::new(world.name(position), summary.join(" "))
        };
        instance.with_children(
            FIRST_INSTANCE + position as Handle,
            module.variables.len(),
            false,
        )
    }

    fn variables(&self, position: usize) -> impl Iterator<Item = Variable> {
        let world = &self.run.world;
        world
            .variables(position)
            .map(move |(name, variable, stored)| Variable {
                type_name: Some(variable.kind.keyword().into()),
                watch_key: Some(format!("{}.{name}", world.name(position))),
                ..Variable::new(name, variable.show(stored))
            })
    }

    /// Finds the instances that `text` names as a trace does, as in `Car[2].near`. Gives the text
    /// with plain names in their place, and each of those with its instance's position.
    fn name_instances(&self, text: &str) -> Result<(String, Vec<(String, usize)>), String> {
        let text = &*plain_name(text);
        let all: Vec<_> = tokens(text).collect();
        let (mut plain, mut named, mut rest) = (String::new(), Vec::new(), &all[..]);
        while let [first, after @ ..] = rest {
            let (mut name, mut position) = (
                first.text.to_owned(),
                self.run.world.position_of(first.text),
            );
            rest = after;
            if let [open, number, close, after @ ..] = rest
                && (open.text, close.text) == ("[", "]")
            {
                let written = format!("{name}[{}]", number.text);
                position = Some(
                    self.run
                        .world
                        .position_of(&written)
                        .ok_or_else(|| format!("there is no instance `{written}` now"))?,
                );
                (name, rest) = (format!("{name}__{}", number.text), after);
            }
            plain = plain + &name + " ";
            named.extend(position.map(|position| (name, position)));
        }
        Ok((plain.trim_end().to_owned(), named))
    }
}

impl Inspect for Inspector<'_> {
    fn step(&self) -> u64 {
        self.run.world.step + 1
    }

    fn depth(&self) -> usize {
        self.frames.len()
    }

    fn frames(&mut self, _thread: u32) -> Vec<Frame> {
        self.frames
            .iter()
            .map(|frame| Frame {
                name: frame.name.clone(),
                site: frame.site,
            })
            .collect()
    }

    fn scopes(&mut self, frame: FrameId) -> Vec<Variable> {
        let world = &self.run.world;
        let instances =
            Variable::new("Instances", "").with_children(INSTANCES, world.positions().len(), true);
        let targets =
            Variable::new("Targets", "").with_children(TARGETS, world.model.targets.len(), false);
        let has_targets = !world.model.targets.is_empty();
        [self.instance(self.position(frame)), instances]
            .into_iter()
            .chain(has_targets.then_some(targets))
            .collect()
    }

    fn children(&mut self, handle: Handle, start: usize, count: usize) -> Vec<Variable> {
        let positions = self.run.world.positions();
        match handle {
            INSTANCES => positions
                .skip(start)
                .take(count)
                .map(|position| self.instance(position))
                .collect(),
            TARGETS => {
                let verdicts = self.run.verdicts().skip(start).take(count);
                verdicts
                    .map(|(target, verdict)| Variable::new(target.title(), verdict))
                    .collect()
            }
            _ => match (handle - FIRST_INSTANCE) as usize {
                position if positions.contains(&position) => {
                    self.variables(position).skip(start).take(count).collect()
                }
                _ => Vec::new(),
            },
        }
    }

    fn evaluate(
        &mut self,
        frame: FrameId,
        text: &str,
        budget: &Budget,
    ) -> Result<Evaluation, String> {
        let (world, asker, text) = (&self.run.world, self.position(frame), text.trim());
        let state = &world.state;
        let own = self.variables(asker).find(|variable| variable.name == text);
        let instance = if text == "this" {
            Some(asker)
        } else {
            world.position_of(text)
        };
        if let Some(position) = instance.filter(|_| own.is_none()) {
            return Ok(Evaluation {
                result: self.instance(position),
                truth: None,
            });
        }
        let (plain, named) = self.name_instances(text)?;
        let bound: Vec<_> = named
            .iter()
            .map(|(name, position)| (name.as_str(), state.system.modules[*position]))
            .collect();
        let term = (self.run.expressions()).check(state.system.modules[asker], &bound, &plain)?;
        let mut scope = state.scope(asker, state.values_of(asker), budget);
        scope.bound.extend(
            named
                .iter()
                .map(|(_, position)| state.system.slots(*position).start),
        );
        let outcome = match &term {
            Term::Condition(condition) => scope
                .truth(condition)
                .map(|truth| (truth.to_string(), Some(truth))),
            Term::Number(number) => scope
                .rational(number)
                .map(|value| (big::show(&value), None)),
        };
        let (value, truth) = outcome.map_err(|stop| match stop {
            Stop::Fault(fault) => fault.message,
            Stop::Usage(_) | Stop::Interrupted(_) => "the evaluation took too long".into(),
        })?;
        let watch_key = own
            .and_then(|own| own.watch_key)
            .or_else(|| self.watch(text).map(|_| text.to_owned()));
        Ok(Evaluation {
            result: Variable {
                type_name: Some(term.kind().keyword().into()),
                watch_key,
                ..Variable::new(text, value)
            },
            truth,
        })
    }

    fn watch(&mut self, key: &str) -> Option<String> {
        let (instance, name) = key.split_once('.')?;
        let world = &self.run.world;
        let (_, variable, stored) = world
            .variables(world.position_of(instance)?)
            .find(|(other, ..)| *other == name)?;
        Some(variable.show(stored))
    }

    /// A rule assigns only to the variables of its own instance.
    fn may_change(&self, key: &str) -> bool {
        let owner = key
            .split_once('.')
            .and_then(|(instance, _)| self.run.world.position_of(instance));
        owner.is_none_or(|owner| owner == self.frames[0].position)
    }

    fn scene(&self, detailed: usize) -> Option<Scene> {
        observe::scene(&self.run.world, detailed)
    }
}
