//! Writes a model in the language of PRISM, which Storm reads too.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use simlens_base::TextRange;
use simlens_base::text::count_line_ends;
use simlens_sim::{Fault, Stop};

use super::linear::LARGEST_INT;
use super::names::Names;
use super::translate::{Slot, Translator};
use crate::engine::setup::Setup;
use crate::engine::world::World;
use crate::model::{ActionId, Effect, Model, Reward, Target, Type, fault};

/// There is a label for each set of instances that can take an action together.
const MOST_LABELS: u64 = 1_000_000;

/// For one instance, the labels of each of its actions that is not blocked.
type Labels = BTreeMap<ActionId, Vec<String>>;

struct Export<'a> {
    setup: &'a Setup,
    world: &'a World,
    /// For each value of a state.
    variables: &'a [Slot<'a>],
    text: String,
}

pub fn prism(setup: &Setup, source: &str) -> Result<String, Stop> {
    refuse_inexpressible(&setup.model, source)?;
    setup.require_ranges("exported")?;
    let world = World::new(&setup.model, setup.initial_state()?);
    let mut names = Names::new();
    let prefix = |position| world.name(position).replace('[', "_").replace(']', "");
    let mut variables = Vec::new();
    for position in world.positions() {
        variables.extend(world.variables(position).map(|(name, variable, _)| Slot {
            name: names.claim(&format!("{}_{name}", prefix(position))),
            variable,
        }));
    }
    let modules: Vec<_> = world
        .positions()
        .map(|position| names.claim(&prefix(position)))
        .collect();
    let labels = labels(&world, &mut names)?;

    let mut export = Export {
        setup,
        world: &world,
        variables: &variables,
        text: "mdp\n".into(),
    };
    for (position, (name, labels)) in modules.iter().zip(&labels).enumerate() {
        _ = writeln!(export.text, "\nmodule {name}");
        export.declarations(position)?;
        export.commands(position, labels)?;
        export.text.push_str("endmodule\n");
    }
    export.targets(&labels)?;
    Ok(export.text)
}

fn refuse_inexpressible(model: &Model, source: &str) -> Result<(), Stop> {
    let refusal = |range: TextRange, name: &str, reason: &str| {
        let line = count_line_ends(&source[..range.start().into()]) + 1;
        let message = format!("PRISM cannot express the `{name}` on line {line}: {reason}");
        let note = "`simlens verify` checks such a model by itself";
        Err(fault(range, message).with_note(note).into())
    };
    for target in &model.targets {
        if target.is_game {
            return refusal(
                target.range,
                "against environment",
                "an `mdp` has one player",
            );
        }
        if target
            .steps
            .is_some_and(|steps| u128::from(steps) > LARGEST_INT)
        {
            return refusal(target.range, "within", "a number of steps has 32 bits");
        }
    }
    for update in model.modules.iter().flat_map(|module| module.updates()) {
        let name = match update.effect {
            Effect::Assign(..) => continue,
            Effect::Add(_) => "env.add",
            Effect::Remove(..) => "env.remove",
        };
        return refusal(update.range, name, "its modules are fixed");
    }
    Ok(())
}

/// PRISM makes all modules that have a label take it together, so each team needs its own.
fn labels(world: &World, names: &mut Names) -> Result<Vec<Labels>, Stop> {
    let (teams, members) = world.state.system.plan(&world.model).teams(|_| true);
    let too_many = || {
        Fault::new(
            None,
            "this is too large for PRISM: it needs more labels than the limit of 1,000,000",
        )
    };
    let count = teams
        .count()
        .filter(|count| *count <= MOST_LABELS)
        .ok_or_else(too_many)?;
    let teams: Vec<_> = (0..count).map(|team| teams.nth(team)).collect();
    let mut labels = vec![Labels::new(); world.positions().len()];
    for of_action in teams.chunk_by(|one, other| members[one[0]].1 == members[other[0]].1) {
        for (index, team) in of_action.iter().enumerate() {
            let action = world.model.action_name(members[team[0]].1);
            let label = names.claim(&if of_action.len() == 1 {
                action.to_owned()
            } else {
                format!("{action}_{}", index + 1)
            });
            for (position, action) in team.iter().map(|member| members[*member]) {
                labels[position]
                    .entry(action)
                    .or_default()
                    .push(label.clone());
            }
        }
    }
    Ok(labels)
}

impl<'a> Export<'a> {
    /// For the terms of the instance at `position`. A refusal points to `place`.
    fn translator(&self, position: usize, place: TextRange) -> Translator<'a> {
        let system = &self.world.state.system;
        Translator::new(self.setup, system, self.variables, position, place)
    }

    fn declarations(&mut self, position: usize) -> Result<(), Stop> {
        let names = &self.variables[self.world.state.system.slots(position)];
        for (Slot { name, .. }, (own_name, variable, stored)) in
            names.iter().zip(self.world.variables(position))
        {
            let (least, greatest) = variable.bounds().unwrap_or_default();
            // PRISM takes no range of one value.
            let (least, greatest) = match least {
                _ if least < greatest => (least, greatest),
                1.. => (least - 1, greatest),
                _ => (least, greatest + 1),
            };
            let sizes = [
                least.unsigned_abs(),
                greatest.unsigned_abs(),
                greatest.abs_diff(least),
            ];
            if sizes.into_iter().any(|size| u128::from(size) > LARGEST_INT) {
                let message = format!(
                    "PRISM cannot express the range of `{own_name}`: it needs more than an int's 32 bits"
                );
                return Err(fault(variable.name_range, message).into());
            }
            _ = match variable.kind {
                Type::Bool => writeln!(self.text, "    {name} : bool init {};", stored != 0),
                Type::Int | Type::Float => writeln!(
                    self.text,
                    "    {name} : [{least}..{greatest}] init {stored};"
                ),
            };
        }
        if !names.is_empty() {
            self.text.push('\n');
        }
        Ok(())
    }

    fn commands(&mut self, position: usize, labels: &Labels) -> Result<(), Stop> {
        for rule in &self.world.module(position).rules {
            let Some(labels) = labels.get(&rule.action) else {
                continue;
            };
            let mut translator = self.translator(position, rule.range);
            let condition = translator.condition(&rule.condition)?;
            for group in &rule.groups {
                let command = translator.command(&condition, group)?;
                for label in labels {
                    _ = writeln!(self.text, "    [{label}] {command}");
                    self.setup.check_memory(2 * self.text.len())?;
                }
            }
        }
        Ok(())
    }

    fn targets(&mut self, labels: &[Labels]) -> Result<(), Stop> {
        let (mut names, mut rewards) = (Names::new(), BTreeMap::new());
        for (number, target) in (1..).zip(&self.world.model.targets) {
            if let Some(reward) =
                (target.reward.as_ref()).filter(|one| !rewards.contains_key(&one.name))
            {
                let name = names.claim(&reward.name);
                self.reward(&name, reward, labels)?;
                rewards.insert(&reward.name, name);
            }
            let reward = target.reward.as_ref().map(|reward| &*rewards[&reward.name]);
            self.target(number, target, reward)?;
        }
        Ok(())
    }

    /// An item with an action is repeated under each label of that action.
    fn reward(&mut self, name: &str, reward: &Reward, labels: &[Labels]) -> Result<(), Stop> {
        let mut items = String::new();
        for item in &reward.items {
            let mut translator = self.translator(0, item.value_range);
            let condition = translator.condition(&item.condition)?;
            let (value, _) = translator.real(&item.value)?;
            let Some(action) = item.action else {
                _ = writeln!(items, "    {condition} : {value};");
                continue;
            };
            let own = labels.iter().filter_map(|labels| labels.get(&action));
            for label in own.flatten().collect::<BTreeSet<_>>() {
                _ = writeln!(items, "    [{label}] {condition} : {value};");
                self.setup.check_memory(2 * items.len())?;
            }
        }
        if items.is_empty() {
            items.push_str("    true : 0;\n");
        }
        _ = writeln!(self.text, "\nrewards \"{name}\"\n{items}endrewards");
        Ok(())
    }

    /// Storm cannot read `G<=K`, so `never` and `always` are stated by their complements.
    fn target(&mut self, number: usize, target: &Target, reward: Option<&str>) -> Result<(), Stop> {
        let mut translator = self.translator(0, target.range);
        let decided = translator.condition(&target.decided)?;
        let label = format!("\"target_{number}\"");
        _ = writeln!(self.text, "\nlabel {label} = {decided};");
        let bound = (target.steps).map_or_else(String::new, |steps| format!("<={steps}"));
        let path = match &target.safe {
            Some(safe) => {
                let safe = translator.condition(safe)?;
                _ = writeln!(self.text, "label \"safe_{number}\" = {safe};");
                format!("\"safe_{number}\" U{bound} {label}")
            }
            None if reward.is_some() && target.steps.is_some() => format!("C{bound}"),
            None => format!("F{bound} {label}"),
        };
        let operator = reward.map_or("P".into(), |name| format!("R{{\"{name}\"}}"));
        let properties = if target.holds(true) {
            [("max", "max"), ("min", "min")]
        } else {
            [("one_minus_max", "min"), ("one_minus_min", "max")]
        };
        for (name, extreme) in properties {
            _ = writeln!(
                self.text,
                "//@ \"{name}_{number}\": {operator}{extreme}=? [ {path} ];"
            );
        }
        if let Some(requirement) = &target.requirement {
            _ = writeln!(
                self.text,
                "// Target {number} requires {}.",
                requirement.text
            );
        }
        Ok(())
    }
}
