//! What is known of each variable at a place in a rule, and the errors of using one too soon.

use std::collections::BTreeMap;

use simlens_base::{Diagnostic, Fix, TextEdit, TextRange, TextSize};

use super::equation::Equation;
use super::{Checker, Type};
use crate::codes;
use crate::syntax::ast::VariableId;

/// How far back the unifications are searched that may have made a variable ground since.
const MOST_EQUATIONS: usize = 64;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Binding {
    Free,
    /// It may have a value, and that may hold variables.
    Partial,
    /// It is whatever a message held, which one of these patterns took.
    Received(Vec<usize>),
    Ground,
}

#[derive(Clone, Debug)]
pub struct Knowledge {
    pub ty: Type,
    pub binding: Binding,
    /// The value that gave it its type.
    pub origin: Option<TextRange>,
}

pub struct Flow {
    variables: Vec<Knowledge>,
    undo: Vec<(VariableId, Knowledge)>,
    /// How much of `undo` has been followed up through the equations.
    followed: usize,
    pub equations: Vec<Equation>,
}

/// What one path has changed.
pub type Changes = BTreeMap<VariableId, Knowledge>;

/// The `not` or `forall` that is being checked, with the parts that can have their own `exists`.
#[derive(Clone, Copy)]
pub struct Enclosure {
    pub range: TextRange,
    pub first: TextRange,
    pub second: Option<TextRange>,
}

/// The pattern of a `from`, and where a test can be added to it.
pub struct MessagePattern {
    pub start: TextSize,
    pub sender_end: TextSize,
    pub guard_start: Option<TextSize>,
}

impl Flow {
    pub fn new(count: usize) -> Self {
        let free = Knowledge {
            ty: Type::Unknown,
            binding: Binding::Free,
            origin: None,
        };
        Self {
            variables: vec![free; count],
            undo: Vec::new(),
            followed: 0,
            equations: Vec::new(),
        }
    }

    pub fn get(&self, id: VariableId) -> &Knowledge {
        &self.variables[id]
    }

    pub fn set(&mut self, id: VariableId, knowledge: Knowledge) {
        self.undo
            .push((id, std::mem::replace(&mut self.variables[id], knowledge)));
    }

    pub fn set_binding(&mut self, id: VariableId, binding: Binding) {
        self.set(
            id,
            Knowledge {
                binding,
                ..self.get(id).clone()
            },
        );
    }

    pub fn recent_equations(&self) -> &[Equation] {
        &self.equations[self.equations.len().saturating_sub(MOST_EQUATIONS)..]
    }

    /// The next variable whose type has changed, and has not been followed up.
    pub fn next_retyped(&mut self) -> Option<VariableId> {
        let mut rest = self.undo[self.followed..].iter();
        self.followed += 1 + rest.position(|(id, earlier)| earlier.ty != self.variables[*id].ty)?;
        Some(self.undo[self.followed - 1].0)
    }

    pub fn skip_retyped(&mut self) {
        self.followed = self.undo.len();
    }

    /// Keeps what holds after every one of `paths`.
    pub fn merge(&mut self, paths: Vec<Changes>) {
        let count = paths.len();
        let mut outcomes: BTreeMap<VariableId, Vec<Knowledge>> = BTreeMap::new();
        for (id, knowledge) in paths.into_iter().flatten() {
            outcomes.entry(id).or_default().push(knowledge);
        }
        for (id, mut all) in outcomes {
            if all.len() < count {
                all.push(self.get(id).clone());
            }
            let ty = Type::union(all.iter().map(|one| one.ty.clone())).bounded();
            let ty = if all.iter().any(|one| one.ty == Type::Unknown) {
                Type::Unknown
            } else {
                ty
            };
            let binding = all
                .into_iter()
                .map(|one| one.binding)
                .reduce(Binding::either)
                .unwrap_or(Binding::Free);
            self.set(
                id,
                Knowledge {
                    ty,
                    binding,
                    origin: None,
                },
            );
        }
    }
}

impl Binding {
    fn either(self, other: Self) -> Self {
        match (self, other) {
            (Self::Ground, weaker) | (weaker, Self::Ground) if weaker != Self::Free => weaker,
            (Self::Received(mut patterns), Self::Received(more)) => {
                patterns.extend(more);
                Self::Received(patterns)
            }
            (Self::Free, Self::Free) => Self::Free,
            _ => Self::Partial,
        }
    }
}

impl Checker<'_> {
    /// Checks a path, and then takes back what it has learnt.
    pub fn branch<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> (T, Changes) {
        let (undo, equations) = (self.flow.undo.len(), self.flow.equations.len());
        let followed = self.flow.followed;
        let outcome = check(self);
        self.flow.followed = followed;
        let mut changes = Changes::new();
        for (id, earlier) in self.flow.undo.split_off(undo).into_iter().rev() {
            changes
                .entry(id)
                .or_insert(std::mem::replace(&mut self.flow.variables[id], earlier));
        }
        self.flow.equations.truncate(equations);
        (outcome, changes)
    }

    /// Checks what binds nothing outside itself.
    pub fn enclosed<T>(
        &mut self,
        enclosure: Option<Enclosure>,
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = std::mem::replace(&mut self.enclosure, enclosure);
        let (outcome, _) = self.branch(check);
        self.enclosure = outer;
        outcome
    }

    /// Whether the variable is ground, or can be taken for it with a warning.
    pub fn counts_as_ground(&self, id: VariableId) -> bool {
        self.excused[id]
            || matches!(
                self.flow.get(id).binding,
                Binding::Ground | Binding::Received(_)
            )
            || self.grounded_by(id).is_some()
    }

    /// The variables that make this one ground, through earlier unifications.
    fn grounded_by(&self, id: VariableId) -> Option<Vec<VariableId>> {
        let equations = self.flow.recent_equations().iter();
        let mut open: Vec<_> = equations.map(|equation| &equation.variables).collect();
        let mut grounded = rustc_hash::FxHashSet::default();
        let mut causes = Vec::new();
        while !grounded.contains(&id) {
            let has_value = |other: &VariableId| {
                matches!(
                    self.flow.get(*other).binding,
                    Binding::Ground | Binding::Received(_)
                ) || grounded.contains(other)
            };
            let settled = open
                .iter()
                .position(|sides| sides.iter().any(|side| side.iter().all(has_value)))?;
            let sides = open.swap_remove(settled).concat();
            if sides.contains(&id) {
                causes.clone_from(&sides);
            }
            grounded.extend(sides);
        }
        Some(causes)
    }

    /// `message` words the error for a variable's name.
    pub fn require_value(
        &mut self,
        id: VariableId,
        range: TextRange,
        message: &dyn Fn(&str) -> String,
    ) {
        let name = &self.scope.variables[id].name;
        match self.flow.get(id).binding.clone() {
            Binding::Ground => return,
            _ if self.excused[id] => {}
            Binding::Received(patterns) => self.assume_ground(id, range, &patterns),
            binding => match self.grounded_by(id) {
                Some(causes) => {
                    for cause in causes {
                        if let Binding::Received(patterns) = self.flow.get(cause).binding.clone() {
                            self.assume_ground(cause, range, &patterns);
                        }
                    }
                }
                None => {
                    self.excused[id] = true;
                    let error = Diagnostic::new(&codes::NOT_GROUND, range, message(name));
                    self.report(self.explain_not_ground(error, id, &binding));
                }
            },
        }
        self.flow.set_binding(id, Binding::Ground);
    }

    fn explain_not_ground(
        &self,
        error: Diagnostic,
        id: VariableId,
        binding: &Binding,
    ) -> Diagnostic {
        let variable = &self.scope.variables[id];
        if *binding == Binding::Partial {
            return error.with_help(format!(
                "it may be unbound in part, or on some path; test `ground({})` first",
                variable.name
            ));
        }
        let others = self
            .scope
            .variables
            .iter()
            .take(500)
            .map(|other| &*other.name);
        error.with_suggestion(
            simlens_base::nearest(&variable.name, others).filter(|_| variable.count == 1),
        )
    }

    fn assume_ground(&mut self, id: VariableId, range: TextRange, patterns: &[usize]) {
        let name = &self.scope.variables[id].name;
        let mut edits = Vec::new();
        for pattern in patterns.iter().map(|pattern| &self.patterns[*pattern]) {
            if !self.findings.assumed.contains(&(pattern.start, id)) {
                self.findings.assumed.push((pattern.start, id));
                edits.push(match pattern.guard_start {
                    Some(start) => {
                        TextEdit::replace(TextRange::empty(start), format!("ground({name}) & "))
                    }
                    None => TextEdit::replace(
                        TextRange::empty(pattern.sender_end),
                        format!(" :: ground({name})"),
                    ),
                });
            }
        }
        if !edits.is_empty() {
            let message = format!("`{name}` comes from a message, in which it need not be ground");
            let warning =
                Diagnostic::new(&codes::UNTESTED_MESSAGE, range, message).with_help(format!(
                    "only messages in which it is ground are taken; say so with `:: ground({name})`"
                ));
            self.report(warning.with_fix(Fix::new(format!("Add `ground({name})`"), edits)));
        }
    }

    /// A variable in `not` or `forall` must have a value already, or be quantified there.
    pub fn require_quantified(&mut self, id: VariableId, range: TextRange) {
        let Some(enclosure) = self.enclosure else {
            return;
        };
        let variable = &self.scope.variables[id];
        if variable.name.starts_with('_')
            || (variable.quantified && enclosure.range.contains_range(variable.first))
        {
            return;
        }
        if self.counts_as_ground(id) {
            return self.require_value(id, range, &str::to_string);
        }
        self.excused[id] = true;
        let (name, form) = (
            &variable.name,
            if enclosure.second.is_some() {
                "forall"
            } else {
                "not"
            },
        );
        if self.flow.get(id).binding == Binding::Partial {
            let message = format!("`{name}` must be ground before this `{form}`, and need not be");
            let error = Diagnostic::new(&codes::UNQUANTIFIED, range, message);
            return self.report(self.explain_not_ground(error, id, &Binding::Partial));
        }
        let message =
            format!("`{name}` has no value before this `{form}`, and is not quantified in it");
        let error = Diagnostic::new(&codes::UNQUANTIFIED, range, message)
            .with_help(format!("make it local with `exists {name}`"));
        self.report(error.with_fix(Fix::new(
            format!("Quantify `{name}`"),
            [self.quantifier(id, enclosure)],
        )));
    }

    fn quantifier(
        &self,
        id: VariableId,
        Enclosure {
            range,
            first,
            second,
        }: Enclosure,
    ) -> TextEdit {
        let name = &self.scope.variables[id].name;
        let occurs = |part| {
            self.scope
                .within(part)
                .iter()
                .any(|(_, other)| *other == id)
        };
        let insert = |offset, text: String| TextEdit::replace(TextRange::empty(offset), text);
        let join_list = |from, to| {
            self.scope
                .within(TextRange::new(from, to))
                .first()
                .map(|(listed, _)| insert(listed.start(), format!("{name}, ")))
        };
        match second.filter(|second| occurs(*second)) {
            None => insert(first.start(), format!("exists {name} ")),
            Some(_) if occurs(first) => {
                join_list(range.start(), first.start()).unwrap_or_else(|| {
                    insert(range.start() + TextSize::of("forall"), format!(" {name}"))
                })
            }
            Some(second) => join_list(first.end(), second.start())
                .unwrap_or_else(|| insert(second.start(), format!("exists {name} "))),
        }
    }
}
