//! Formulas, which stand for their expression at each use, as the instance there would ask it.
//!
//! A use checks the expression again in its own module, and reports nothing. Errors, and the names
//! that hover and rename need, come from checking the definition once for each module that uses it.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use simlens_base::syntax::MAX_NESTING;
use simlens_base::{Access, Diagnostic, TextRange};

use super::Checker;
use super::declarations::Declarations;
use super::findings::{Fact, Findings, Referent};
use super::names::Context;
use super::typing::Typing;
use crate::codes;
use crate::model::{ModuleId, Term};
use crate::syntax::ast::{Definition, Expression, Item};

/// Formulas can double each other's size, so one use may stand for at most this many operands.
const MAX_SIZE: usize = 100_000;
const MAX_FORMULAS_DEEP: usize = 100;
/// A formula that nothing uses is tried in so many modules, to find one that it suits.
const MAX_TRIED_MODULES: usize = 32;

/// The formulas that are being written out.
#[derive(Default)]
pub struct Expansion {
    /// The outermost first.
    stack: Vec<usize>,
    /// The operands and operators so far, and how deeply the present one is nested.
    size: usize,
    depth: usize,
    /// Why it has been given up. Nothing more is checked then.
    failure: Option<String>,
}

impl Expansion {
    /// Counts one more part of an expression, and gives whether to go on.
    pub fn enter(&mut self) -> bool {
        self.depth += 1;
        if !self.stack.is_empty() {
            self.size += 1;
            if self.size > MAX_SIZE || self.depth > 4 * MAX_NESTING {
                let reason =
                    "written out in full, it is past the limit of 100,000 operands or 1,000 levels";
                self.failure.get_or_insert_with(|| reason.into());
            }
        }
        self.failure.is_none()
    }

    pub fn leave(&mut self) {
        self.depth -= 1;
    }
}

fn definition(declarations: &Declarations, formula: usize) -> (&Item, &Expression) {
    let (item, index) = &declarations.formulas[formula];
    match &item.0.definitions[*index] {
        Definition::Formula(written) => (&item.0, &written.value),
        _ => unreachable!("only formulas are declared as such"),
    }
}

impl Typing<'_> {
    /// The term for a use of a formula.
    pub fn formula(&mut self, formula: usize, range: TextRange) -> Option<Term> {
        self.findings
            .refer(range, Referent::Formula(formula), Access::Read);
        self.findings.facts.push(Fact::UsesFormula(formula));
        let declarations = self.declarations;
        let name = declarations.formulas.get_index(formula)?.0;
        let (item, expression) = definition(declarations, formula);
        let expansion = &mut self.expansion;
        if expansion.stack.contains(&formula) {
            expansion.failure = Some(format!("`{name}` is defined by itself"));
        } else if expansion.stack.len() == MAX_FORMULAS_DEEP {
            expansion.failure = Some(format!(
                "formulas nest past the limit of {MAX_FORMULAS_DEEP}"
            ));
        }
        if item.is_broken() || expansion.failure.is_some() {
            return None;
        }

        // The names that are bound around the use are hidden, but their instances still count.
        expansion.stack.push(formula);
        let origin = self
            .formula_starts
            .get(formula)
            .copied()
            .unwrap_or_default();
        let outer = (self.text, self.origin, self.first_visible);
        (self.text, self.origin, self.first_visible) = (&item.text, origin, self.bound.len());
        let outer_findings = std::mem::take(&mut self.findings);
        let term = self.term(expression);
        let inner = std::mem::replace(&mut self.findings, outer_findings);
        (self.text, self.origin, self.first_visible) = outer;
        self.expansion.stack.pop();

        let mut problem = inner.first_error(declarations).map(|error| error.message);
        if self.expansion.stack.is_empty() {
            self.expansion.size = 0;
            problem = self.expansion.failure.take().or(problem);
        }
        let matters = |fact: &Fact| matches!(fact, Fact::Reads(..) | Fact::MayFailInQuantifier);
        self.findings
            .facts
            .extend(inner.facts.into_iter().filter(matters));
        let Some(problem) = problem else { return term };
        let message = if self.expansion.stack.is_empty() {
            format!("the formula `{name}` cannot be used here: {problem}")
        } else {
            problem
        };
        let error = Diagnostic::new(&codes::FORMULA, range, message);
        self.findings
            .facts
            .push(Fact::FormulaFails(Box::new(error)));
        None
    }
}

impl Checker<'_> {
    pub(super) fn check_formulas(&mut self) {
        let errors_before = self.findings.diagnostics.len();
        let (mut checked, mut is_used) = (BTreeSet::new(), vec![false; self.formulas.len()]);
        // Later formulas use earlier ones as a rule, so the unused are taken from the end.
        let (mut next, mut unused) = (0, (0..self.formulas.len()).rev());
        loop {
            let (formula, module) = match self.deferred.get(next) {
                Some((fact, asker)) => {
                    next += 1;
                    match (fact, asker) {
                        (Fact::UsesFormula(formula), Some(module)) => (*formula, Some(*module)),
                        _ => continue,
                    }
                }
                None => match unused.find(|formula| !is_used[*formula]) {
                    Some(formula) => (formula, self.suitable_module(formula)),
                    None => break,
                },
            };
            is_used[formula] = true;
            if checked.insert((formula, module)) {
                let (placed, findings) = self.check_definition(formula, module);
                self.absorb(
                    &findings,
                    &self.syntax.items[placed],
                    Context::Target(module),
                );
            }
        }
        self.merge_repeated_findings();

        let diagnostics = &mut self.findings.diagnostics;
        let is_explained = diagnostics[errors_before..]
            .iter()
            .any(Diagnostic::is_error);
        let lost = &self.outline.lost;
        if !is_explained && lost.declarations.is_empty() && lost.variables.is_empty() {
            diagnostics.extend(self.deferred.iter().filter_map(|(fact, _)| match fact {
                Fact::FormulaFails(error) => Some(Diagnostic::clone(error)),
                _ => None,
            }));
        }
    }

    /// The subject, or else the first module, in which a formula has no error.
    fn suitable_module(&self, formula: usize) -> Option<ModuleId> {
        let mut modules = self
            .model
            .subject
            .into_iter()
            .chain(0..self.model.modules.len());
        let suits = |module: &ModuleId| {
            let (_, findings) = self.check_definition(formula, Some(*module));
            findings.first_error(&self.declarations).is_none()
        };
        (modules.clone().take(MAX_TRIED_MODULES).find(suits)).or_else(|| modules.next())
    }

    /// Gives the position of the formula's item, and what was found there.
    fn check_definition(&self, formula: usize, module: Option<ModuleId>) -> (usize, Findings) {
        let position = (self.syntax.item_before(self.formula_starts[formula])).unwrap_or(0);
        let placed = &self.syntax.items[position];
        let (_, expression) = definition(&self.declarations, formula);
        let (failure, mut findings) = self.try_typed(placed, Context::Target(module), |typing| {
            typing.expansion.stack.push(formula);
            typing.in_real(|typing| typing.term(expression));
            typing.expansion.failure.take()
        });
        if let Some(failure) = failure {
            let written = &self.formulas[formula];
            let message = format!("the formula `{}` has no meaning: {failure}", written.name);
            findings.report(
                &codes::FORMULA,
                written.name_range - placed.range.start(),
                message,
            );
        }
        (position, findings)
    }

    /// A formula that several modules use has been looked at several times.
    fn merge_repeated_findings(&mut self) {
        if self.formulas.is_empty() {
            return;
        }
        let mut seen = FxHashSet::default();
        (self.findings.diagnostics).retain(|one| seen.insert((one.range, one.message.clone())));
        let mut seen = FxHashSet::default();
        let binders = &self.findings.binders;
        self.findings.uses.retain(|used| {
            let referent = match used.referent {
                Referent::Variable(module, variable) => (module, variable),
                Referent::Bound(binder) => (usize::MAX, binders[binder].name_range.start().into()),
                _ => (usize::MAX, usize::MAX),
            };
            seen.insert((used.range, referent))
        });
    }
}
