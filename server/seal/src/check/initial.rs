//! Checks the initial state: declared values, and the instances of `environment`.

use rustc_hash::FxHashSet;
use simlens_base::{Diagnostic, TextRange};
use simlens_sim::{Budget, Stop};

use super::Checker;
use super::names::Context;
use crate::codes;
use crate::model::{Creation, Join, Module, ModuleId, Part, Scope, Term, Type, instances};

/// For each variable of a module, the earlier ones that its initial value reads; `None` if that
/// value has an error.
pub struct Initials(Vec<Option<Vec<(ModuleId, usize)>>>);

impl Checker<'_> {
    pub(super) fn check_initial_values(&mut self) -> Vec<Initials> {
        (0..self.model.modules.len())
            .map(|module| self.check_module_values(module))
            .collect()
    }

    fn check_module_values(&mut self, module: ModuleId) -> Initials {
        let mut initials = Initials(Vec::new());
        for written in &self.syntax.modules[module].variables {
            let index = initials.0.len();
            if self.model.modules[module]
                .variables
                .get_index_of(written.name.text)
                != Some(index)
            {
                continue;
            }
            let mut typing = self.typing(Context::InitialValue(module, index));
            let term = typing.value(&written.value, written.name.text, written.kind);
            initials.0.push(term.is_some().then_some(typing.reads));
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
        let syntax = self.syntax;
        let mut written = syntax
            .environments
            .iter()
            .map(|written| self.typing(Context::Argument).system(&written.parts))
            .collect::<Vec<_>>();
        let environment = if written.is_empty() {
            self.default_environment()
        } else {
            written.swap_remove(0)
        };
        let mut reported: FxHashSet<_> = self
            .findings
            .diagnostics
            .iter()
            .map(|error| error.range)
            .collect();
        for creation in instances(&environment).filter(|creation| !creation.arguments.is_empty()) {
            let errors = initials[creation.module]
                .errors(&self.model.modules[creation.module], &creation.arguments);
            self.findings.diagnostics.extend(
                errors
                    .into_iter()
                    .filter(|error| reported.insert(error.range)),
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
                .is_some_and(|reads| reads.iter().all(|(_, read)| known[*read]));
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
                Ok(stored) => (values[index], known[index]) = (stored, true),
                Err((code, Stop::Fault(fault), place)) => {
                    errors.push(Diagnostic::new(code, range, fault.message + &place))
                }
                Err(_) => {}
            }
        }
        errors
    }
}
