//! Checks the initial state: declared values, and the instances of `environment`.

use rustc_hash::FxHashSet;
use simlens_base::{Diagnostic, TextRange};
use simlens_sim::{Budget, Stop};

use super::Checker;
use super::findings::Fact;
use super::names::Context;
use super::outline::select;
use crate::codes;
use crate::model::{
    Creation, Join, Module, ModuleId, Part, Scope, Term, Type, Variable, exact, instances,
};

/// For each variable of a module, the earlier ones that its initial value reads; `None` if that
/// value has an error.
pub struct Initials(Vec<Option<Vec<usize>>>);

impl Checker<'_> {
    pub(super) fn check_initial_values(&mut self) -> Vec<Initials> {
        (0..self.model.modules.len())
            .map(|module| self.check_module_values(module))
            .collect()
    }

    fn check_module_values(&mut self, module: ModuleId) -> Initials {
        let mut initials = Initials(Vec::new());
        for written in select!(self.outline.modules[module].members, Variable) {
            let (index, name) = (initials.0.len(), &written.name.text);
            if self.model.modules[module].variables.get_index_of(name) != Some(index) {
                continue;
            }
            let context = Context::InitialValue(module, index);
            let (term, findings) = self.try_typed(written.placed, context, |typing| {
                typing.value(&written.value, name, written.kind)
            });
            let reads = findings.facts.iter().filter_map(|fact| match fact {
                Fact::Reads(_, variable) => Some(*variable),
                _ => None,
            });
            initials.0.push(term.is_some().then(|| reads.collect()));
            self.absorb(&findings, written.placed, context);
            if let Some(term) = term {
                self.model.modules[module].variables[index].initial = term;
            }
        }
        self.findings
            .diagnostics
            .extend(initials.errors(&self.model.modules[module], &[]));
        initials
    }

    pub(super) fn check_environment(&mut self, initials: &[Initials]) {
        let (mut environment, errors) = (None, self.findings.diagnostics.len());
        for written in select!(self.syntax.items, Environment) {
            let context = Context::Constant("an argument in `environment`");
            let parts = self.typed(written.placed, context, |typing| {
                typing.system(&written.parts)
            });
            environment.get_or_insert(parts);
        }
        let has_error = self.findings.diagnostics[errors..]
            .iter()
            .any(Diagnostic::is_error);
        let has_unknown_constant = self.model.constants.values().any(|one| one.value.is_none());
        self.knows_instances = !(has_error || has_unknown_constant || self.outline.lost.section);
        let environment = environment.unwrap_or_else(|| self.default_environment());
        let mut reported: FxHashSet<_> = self
            .findings
            .diagnostics
            .iter()
            .map(|error| (error.range, error.code.name))
            .collect();
        for creation in instances(&environment).filter(|creation| !creation.arguments.is_empty()) {
            let errors = initials[creation.module]
                .errors(&self.model.modules[creation.module], &creation.arguments);
            self.findings.diagnostics.extend(
                errors
                    .into_iter()
                    .filter(|error| reported.insert((error.range, error.code.name))),
            );
        }
        self.model.environment = environment;
    }

    fn default_environment(&self) -> Vec<Part<Creation>> {
        let mut parts = Vec::new();
        for module in
            (0..self.model.modules.len()).filter(|module| Some(*module) != self.model.subject)
        {
            parts.push(Part::Instance(Creation {
                module,
                arguments: Vec::new(),
            }));
            if parts.len() > 1 {
                parts.push(Part::Join(Join::Shared));
            }
        }
        parts
    }
}

impl Initials {
    /// Makes an instance, and gives what goes wrong. What rests on a faulty value is not judged.
    fn errors(&self, module: &Module, arguments: &[(Term, TextRange)]) -> Vec<Diagnostic> {
        let budget = Budget::default();
        let mut errors = Vec::new();
        let mut values = vec![0; module.variables.len()];
        let mut known = vec![false; values.len()];
        for (index, (name, variable)) in module.variables.iter().enumerate() {
            let is_ready = self.0[index]
                .as_ref()
                .is_some_and(|reads| reads.iter().all(|read| known[*read]));
            let declared = is_ready.then_some((&variable.initial, variable.initial_range));
            let given = arguments.get(index).map(|(term, range)| (term, *range));
            let has_grid = variable.kind != Type::Float || variable.range.is_some();
            let Some((term, range)) = given.or(declared).filter(|_| has_grid) else {
                continue;
            };
            let stored = variable.store(term, range, &mut Scope::alone(&values, &budget));
            let outcome = stored
                .map_err(|stop| (&codes::NUMBER, stop, format!(" in the value of `{name}`")))
                .and_then(|stored| {
                    let checked =
                        variable.check(stored, range, || format!("{}.{name}", module.name));
                    checked
                        .map(|()| stored)
                        .map_err(|stop| (&codes::OUT_OF_RANGE, stop, String::new()))
                });
            match outcome {
                Ok(stored) => {
                    let mut scope = Scope::alone(&values, &budget);
                    errors.extend(off_grid(name, variable, (term, range), stored, &mut scope));
                    drop(scope);
                    (values[index], known[index]) = (stored, true);
                }
                Err((code, Stop::Fault(fault), place)) => {
                    errors.push(Diagnostic::new(code, range, fault.message + &place))
                }
                Err(_) => {}
            }
        }
        errors
    }
}

/// The warning for an initial value that was rounded to be stored.
fn off_grid(
    name: &str,
    variable: &Variable,
    (term, range): (&Term, TextRange),
    stored: i64,
    scope: &mut Scope,
) -> Option<Diagnostic> {
    let (Type::Float, Term::Number(number)) = (variable.kind, term) else {
        return None;
    };
    let value = scope.exact(number).ok();
    let value = value.filter(|value| variable.grid().value(stored) != Some(*value))?;
    let (written, stored) = (exact::show(value), variable.show(stored));
    let message = format!("`{name}` starts at {stored}, because {written} is not on its grid");
    let help = format!(
        "if it never changes, write `const float {name} = …;` outside the module; else give it a finer `delta`"
    );
    Some(Diagnostic::new(&codes::OFF_GRID, range, message).with_help(help))
}
