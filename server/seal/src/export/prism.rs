//! Writes a model in the language of PRISM, which Storm reads too.

use std::collections::BTreeMap;
use std::fmt::Write;

use simlens_base::text::count_line_ends;
use simlens_sim::{Fault, Stop};

use super::names::Names;
use super::translate::Translator;
use crate::engine::setup::Setup;
use crate::engine::world::World;
use crate::model::{ActionId, Effect, Model, Type, fault};

/// There is a label for each set of instances that can take an action together.
const MOST_LABELS: u64 = 1_000_000;

/// For one instance, the labels of each of its actions that is not blocked.
type Labels = BTreeMap<ActionId, Vec<String>>;

struct Export<'a> {
    setup: &'a Setup,
    world: World,
    /// For each value of a state.
    variables: Vec<String>,
    text: String,
}

pub fn prism(setup: &Setup, source: &str) -> Result<String, Stop> {
    refuse_dynamic(&setup.model, source)?;
    setup.require_ranges("exported")?;
    let world = World::new(&setup.model, setup.initial_state()?);
    let mut names = Names::new();
    let prefix = |position| world.name(position).replace('[', "_").replace(']', "");
    let mut variables = Vec::new();
    for position in world.positions() {
        variables.extend(
            world
                .variables(position)
                .map(|(name, ..)| names.claim(&format!("{}_{name}", prefix(position)))),
        );
    }
    let modules: Vec<_> = world
        .positions()
        .map(|position| names.claim(&prefix(position)))
        .collect();
    let labels = labels(&world, &mut names)?;

    let mut export = Export {
        setup,
        world,
        variables,
        text: "mdp\n".into(),
    };
    for (position, (name, labels)) in modules.iter().zip(&labels).enumerate() {
        _ = writeln!(export.text, "\nmodule {name}");
        export.declarations(position)?;
        export.commands(position, labels)?;
        export.text.push_str("endmodule\n");
    }
    export.targets()?;
    Ok(export.text)
}

fn refuse_dynamic(model: &Model, source: &str) -> Result<(), Stop> {
    for update in model.modules.iter().flat_map(|module| module.updates()) {
        let name = match update.effect {
            Effect::Assign(..) => continue,
            Effect::Add(_) => "env.add",
            Effect::Remove(..) => "env.remove",
        };
        let line = count_line_ends(&source[..update.range.start().into()]) + 1;
        let refusal = fault(
            update.range,
            format!("PRISM cannot express the `{name}` on line {line}: its modules are fixed"),
        );
        return Err(refusal
            .with_note("`simlens verify` checks such a model by itself")
            .into());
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

impl Export<'_> {
    fn declarations(&mut self, position: usize) -> Result<(), Stop> {
        let names = &self.variables[self.world.state.system.slots(position)];
        for (name, (own_name, variable, stored)) in names.iter().zip(self.world.variables(position))
        {
            let (least, greatest) = variable.bounds().unwrap_or_default();
            if least.unsigned_abs().max(greatest.unsigned_abs()) > 1 << f64::MANTISSA_DIGITS {
                let message = format!(
                    "PRISM cannot express the range of `{own_name}`: it needs more than a double's 53 bits"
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
            let mut translator = Translator::new(
                self.setup,
                &self.world.state.system,
                &self.variables,
                position,
                rule.range,
            );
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

    /// Storm cannot read `G<=K`, so `never` and `always` are stated by their complements.
    fn targets(&mut self) -> Result<(), Stop> {
        for (number, target) in (1..).zip(&self.world.model.targets) {
            let mut translator = Translator::new(
                self.setup,
                &self.world.state.system,
                &self.variables,
                0,
                target.range,
            );
            let decided = translator.condition(&target.decided)?;
            _ = writeln!(self.text, "\nlabel \"target_{number}\" = {decided};");
            let bound = target
                .steps
                .map_or_else(String::new, |steps| format!("<={steps}"));
            let properties = if target.holds(true) {
                [("max", "Pmax"), ("min", "Pmin")]
            } else {
                [("one_minus_max", "Pmin"), ("one_minus_min", "Pmax")]
            };
            for (name, operator) in properties {
                _ = writeln!(
                    self.text,
                    "//@ \"{name}_{number}\": {operator}=? [ F{bound} \"target_{number}\" ];"
                );
            }
        }
        Ok(())
    }
}
