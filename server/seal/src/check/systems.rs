//! Checks systems: the instances of `environment` and of `env.add`, and their operators.

use simlens_base::Access;
use simlens_sim::words::counted;

use super::findings::Fact;
use super::names::Binding;
use super::sorted_set;
use super::typing::{Typing, all_checked};
use crate::codes;
use crate::model::{Creation, Join, Part};
use crate::syntax::ast::{self, Copies, Expression, Name};

/// The most instances that copies may give a system.
const MAX_INSTANCES: usize = 100_000;

impl Typing<'_> {
    /// What has an error is left out, so the result of faulty text is only a list of instances.
    pub fn system(&mut self, written: &[ast::Part]) -> Vec<Part<Creation>> {
        let mut parts = Vec::new();
        self.add_parts(written, &mut parts);
        parts
    }

    fn add_parts(&mut self, written: &[ast::Part], parts: &mut Vec<Part<Creation>>) {
        for part in written {
            match part {
                ast::Part::Instance(name, arguments) => {
                    parts.extend(self.creation(name, arguments).map(Part::Instance))
                }
                ast::Part::Join(actions) => parts.push(Part::Join(self.join(actions.as_deref()))),
                ast::Part::Copies(copies) => self.add_copies(copies, parts),
            }
        }
    }

    fn join(&mut self, actions: Option<&[Name]>) -> Join {
        actions.map_or(Join::Shared, |names| {
            let actions = names.iter().filter_map(|name| self.action(name));
            Join::On(sorted_set(actions.collect()).into())
        })
    }

    /// The body is checked once for each value of the index. All but the first time, only an error
    /// is kept of what is found.
    fn add_copies(&mut self, copies: &Copies, parts: &mut Vec<Part<Creation>>) {
        let join = self.join(copies.actions.as_deref());
        let [first, last] =
            (copies.ends.each_ref()).map(|end| self.int_constant(end, "the number of a copy"));
        let ends = copies.ends[0].range.cover(copies.ends[1].range);
        let (first, mut last) = first.zip(last).unwrap_or((0, 0));
        let too_many = |what: String| format!("{what}, and a system has at most 100,000 instances");
        let count = i128::from(last) - i128::from(first) + 1;
        if count < 1 || count > MAX_INSTANCES as i128 {
            let asked = format!("{} is {first}..{last}", self.quote(ends));
            let message = if count < 1 {
                format!("{asked}, which is empty, and there must be at least one copy")
            } else {
                too_many(format!("{asked}, which asks for {count} copies"))
            };
            self.findings.report(&codes::COPIES, ends, message);
            last = first;
        }

        self.bind(&copies.index, copies.range, Binding::Index(first));
        self.add_parts(&copies.body, parts);
        let mut error = self.findings.first_error(self.declarations).map(|_| None);
        let findings = std::mem::take(&mut self.findings);
        for index in (first..last).map(|earlier| earlier + 1) {
            if error.is_some() {
                break;
            }
            if let Some(bound) = self.bound.last_mut() {
                bound.binding = Binding::Index(index);
            }
            self.add_parts(&copies.body, parts);
            parts.push(Part::Join(join.clone()));
            if parts.len() > 2 * MAX_INSTANCES {
                let message = too_many("these copies are too many".into());
                self.findings.report(&codes::COPIES, ends, message);
            }
            error = std::mem::take(&mut self.findings)
                .first_error(self.declarations)
                .map(Some);
        }
        self.findings = findings;
        self.findings.diagnostics.extend(error.flatten());
        self.bound.pop();
    }

    fn creation(&mut self, name: &Name, arguments: &[Expression]) -> Option<Creation> {
        let module = self.module(name, Access::Call)?;
        self.findings.facts.push(Fact::Creates(module));
        let declared = &self.declarations.modules[module];
        let variables = &declared.variables;
        if declared.is_incomplete || variables.values().any(|variable| variable.is_guessed) {
            arguments
                .iter()
                .for_each(|argument| _ = self.term(argument));
            let arguments = Vec::new();
            return Some(Creation { module, arguments });
        }
        if let Some((extra, last)) = arguments.get(variables.len()).zip(arguments.last()) {
            let has = counted(variables.len(), "variable");
            let given = counted(arguments.len(), "argument");
            let message = format!("`{}` has {has}, but is given {given}", name.text);
            self.findings.report(
                &codes::ARGUMENT_COUNT,
                extra.range.cover(last.range),
                message,
            );
        }
        let pairs = arguments.iter().zip(variables.iter()).enumerate();
        let arguments = all_checked(pairs.map(|(index, (argument, (name, variable)))| {
            self.findings
                .arguments
                .push((argument.range, module, index));
            Some((
                self.value(argument, name, variable.kind)?,
                self.site(argument.range),
            ))
        }));
        Some(Creation {
            module,
            arguments: arguments.unwrap_or_default(),
        })
    }
}
