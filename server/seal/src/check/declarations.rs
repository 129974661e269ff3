//! Declares modules, variables, actions, constants, formulas and rewards.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use simlens_base::{Diagnostic, Fix, TextEdit, TextRange};

use super::outline::{Group, select};
use super::{Checker, Definition};
use crate::codes;
use crate::model::big::Big;
use crate::model::{
    Constant, Grid, Module, ModuleId, Named, Number, STEPS_REWARD, Term, Type, Variable,
};
use crate::syntax::ast::{self, Item, Name, Part};

/// All that an expression can name. It holds no positions, so most edits leave it as it is.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Declarations {
    pub actions: Ordered<()>,
    pub modules: Vec<ModuleDeclaration>,
    pub module_ids: FxHashMap<String, ModuleId>,
    /// A value is `None` if it has an error, or has not been worked out yet.
    pub constants: Ordered<(Type, Option<Big>)>,
    /// Each with its position among the definitions of its item.
    pub formulas: Ordered<(SharedItem, usize)>,
    pub rewards: Ordered<()>,
}

#[derive(Clone, PartialEq, Eq)]
pub struct ModuleDeclaration {
    pub name: String,
    pub variables: Ordered<VariableDeclaration>,
    /// Whether a syntax error may have cost it a variable.
    pub is_incomplete: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct VariableDeclaration {
    pub kind: Type,
    pub grid: Grid,
    /// Whether a repair has made up its type, so that no use of it can be judged.
    pub is_guessed: bool,
}

/// A map that equals another only if their entries are in the same order, since positions in it
/// serve as identities.
#[derive(Clone)]
pub struct Ordered<T>(Named<T>);

/// An item that equals only itself. It is kept for as long as its text stays.
#[derive(Clone)]
pub struct SharedItem(pub Arc<Item>);

impl<T> Default for Ordered<T> {
    fn default() -> Self {
        Self(Named::default())
    }
}

impl<T: PartialEq> PartialEq for Ordered<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0.as_slice() == other.0.as_slice()
    }
}

impl<T: Eq> Eq for Ordered<T> {}

impl<T> Deref for Ordered<T> {
    type Target = Named<T>;

    fn deref(&self) -> &Named<T> {
        &self.0
    }
}

impl<T> DerefMut for Ordered<T> {
    fn deref_mut(&mut self) -> &mut Named<T> {
        &mut self.0
    }
}

impl PartialEq for SharedItem {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for SharedItem {}

impl Checker<'_> {
    pub(super) fn declare_modules(&mut self) {
        let outline = self.outline;
        for (id, group) in outline.modules.iter().enumerate() {
            let (name, name_range) = (group.name(), group.name_range());
            let first = *self.model.module_ids.entry(name.to_owned()).or_insert(id);
            if first != id && !group.head.is_broken() {
                self.report_duplicate(
                    "the module",
                    name,
                    name_range,
                    self.model.modules[first].name_range,
                );
            } else if group.head.is_subject {
                self.declare_subject(id);
            }
            self.declare_module(id, group);
        }
        self.declarations.module_ids = self.model.module_ids.clone();
        if !outline.lost.section && !outline.modules.iter().any(|group| group.head.is_subject) {
            self.findings
                .diagnostics
                .push(no_subject(outline.modules.first()));
        }
        let items = &self.syntax.items;
        self.refuse_repeats(
            "actions",
            select!(items, Actions).map(|one| one.place(one.keyword)),
        );
        self.refuse_repeats(
            "environment",
            select!(items, Environment).map(|one| one.place(one.keyword)),
        );
        for (section, groups) in [("ranges", &outline.ranges), ("view", &outline.views)] {
            self.refuse_repeats(
                section,
                groups
                    .iter()
                    .map(|group| group.head.place(group.head.keyword)),
            );
        }
    }

    fn declare_subject(&mut self, id: usize) {
        let first = *self.model.subject.get_or_insert(id);
        if first != id {
            let [first, second] = [first, id].map(|id| &self.outline.modules[id]);
            let message = format!(
                "`{}` is a second subject, after `{}`",
                second.name(),
                first.name()
            );
            self.report_again(
                &codes::SUBJECT,
                second.name_range(),
                first.name_range(),
                message,
            );
        }
    }

    fn declare_module(&mut self, id: ModuleId, group: &Group) {
        let (mut variables, mut declared) = (Named::<Variable>::default(), Ordered::default());
        for written in select!(group.members, Variable) {
            let (name, name_range) = (&written.name.text, written.place(written.name.range));
            if let Some(first) = variables.get(name) {
                if !self.outline.is_in_doubt(self.syntax, first.name_range) {
                    let message = format!(
                        "the variable `{name}` is declared twice in `{}`",
                        group.name()
                    );
                    self.report_again(&codes::DUPLICATE, name_range, first.name_range, message);
                }
                continue;
            }
            let variable = Variable {
                kind: written.kind,
                name_range,
                declaration: written.place(written.range),
                range: None,
                initial: Term::Number(Number::Int(0)),
                initial_range: written.place(written.value.range),
            };
            let declaration = VariableDeclaration {
                kind: written.kind,
                grid: variable.grid(),
                is_guessed: written.is_guessed,
            };
            declared.insert(name.clone(), declaration);
            variables.insert(name.clone(), variable);
        }
        self.declarations.modules.push(ModuleDeclaration {
            name: group.name().into(),
            variables: declared,
            is_incomplete: self.outline.lost.variables.contains(&id),
        });
        self.model.modules.push(Module {
            name: group.name().into(),
            name_range: group.name_range(),
            range: group.range(),
            variables,
            rules: Vec::new(),
            mentions: Vec::new(),
            reads: Vec::new(),
            is_dynamic: false,
        });
    }

    fn refuse_repeats(&mut self, section: &str, keywords: impl Iterator<Item = TextRange>) {
        let (outline, syntax) = (self.outline, self.syntax);
        let mut keywords = keywords.filter(|keyword| !outline.is_in_doubt(syntax, *keyword));
        let Some(first) = keywords.next() else { return };
        for keyword in keywords {
            let message = format!("a model has only one `{section}` section");
            self.report_again(&codes::DUPLICATE, keyword, first, message);
        }
    }

    pub(super) fn declare_actions(&mut self) {
        let items = &self.syntax.items;
        for list in select!(items, Actions) {
            for name in &list.names {
                let range = list.place(name.range);
                let first = *self.model.actions.entry(name.text.clone()).or_insert(range);
                if first != range {
                    self.report_duplicate("the action", &name.text, range, first);
                }
            }
        }
        if select!(items, Actions).next().is_none() {
            for placed in items {
                let mut declare = |name: &Name| {
                    if !placed.item.is_hole(name) && !self.model.actions.contains_key(&name.text) {
                        (self.model.actions)
                            .insert(name.text.clone(), name.range + placed.range.start());
                    }
                };
                for definition in &placed.item.definitions {
                    visit_actions(definition, &mut declare);
                }
            }
        }
        let names = self.model.actions.keys().map(|name| (name.clone(), ()));
        self.declarations.actions.extend(names);
    }

    /// Declares constants and formulas, which share their names, and rewards.
    pub(super) fn declare_values(&mut self) {
        let mut first_ranges = FxHashMap::default();
        for placed in &self.syntax.items {
            for (index, definition) in placed.item.definitions.iter().enumerate() {
                let name = match definition {
                    ast::Definition::Constant(constant) => &constant.name,
                    ast::Definition::Formula(formula) => &formula.name,
                    _ => continue,
                };
                let (start, text) = (placed.range.start(), name.text.clone());
                let name_range = name.range + start;
                if let Some(first) = first_ranges.get(&name.text) {
                    self.report_duplicate("the name", &text, name_range, *first);
                    continue;
                }
                first_ranges.insert(&name.text, name_range);
                if let ast::Definition::Constant(written) = definition {
                    let constant = Constant {
                        kind: written.kind,
                        name_range,
                        declaration: placed.range,
                        value_range: written.value.range + start,
                        value: None,
                    };
                    self.declarations
                        .constants
                        .insert(text.clone(), (written.kind, None));
                    self.model.constants.insert(text, constant);
                } else {
                    let formula = (SharedItem(placed.item.clone()), index);
                    self.declarations.formulas.insert(text.clone(), formula);
                    self.formula_starts.push(start);
                    self.formulas.push(Definition {
                        name: text,
                        name_range,
                        range: placed.range,
                    });
                }
            }
        }
        for group in &self.outline.rewards {
            let (name, name_range) = (group.name(), group.name_range());
            if let Some(first) = self.declarations.rewards.get_index_of(name) {
                self.report_duplicate(
                    "the reward",
                    name,
                    name_range,
                    self.rewards[first].name_range,
                );
                continue;
            }
            if name == STEPS_REWARD {
                let message = "the reward `steps` is predefined, as `{ true : 1; }`";
                self.findings.report(&codes::DUPLICATE, name_range, message);
            }
            self.declarations.rewards.insert(name.into(), ());
            self.rewards.push(Definition {
                name: name.into(),
                name_range,
                range: group.range(),
            });
        }
    }
}

fn no_subject(first: Option<&Group>) -> Diagnostic {
    let error = |range| Diagnostic::new(&codes::SUBJECT, range, "the model has no subject");
    let Some(module) = first else {
        return error(TextRange::default()).with_help("start with `subject module Name { }`");
    };
    let (name, edit) = (
        module.name(),
        TextEdit::insert(module.range().start(), "subject "),
    );
    error(module.name_range())
        .with_help(format!(
            "write `subject` before one module, as in `subject module {name}`"
        ))
        .with_fix(Fix::new(format!("Make `{name}` the subject"), [edit]))
}

/// Visits the actions that a rule or a system names, in the order of the text. That order numbers
/// them, and so decides which run a seed gives.
fn visit_actions(definition: &ast::Definition, visit: &mut impl FnMut(&Name)) {
    let mut names = Vec::new();
    match definition {
        ast::Definition::Rule(rule) => {
            visit(&rule.action);
            rule.systems()
                .for_each(|parts| list_actions(parts, &mut names));
        }
        ast::Definition::Environment(environment) => list_actions(&environment.parts, &mut names),
        _ => {}
    }
    names.sort_by_key(|name| name.range.start());
    names.into_iter().for_each(visit);
}

fn list_actions<'a>(parts: &'a [Part], names: &mut Vec<&'a Name>) {
    for part in parts {
        match part {
            Part::Instance(..) => {}
            Part::Join(actions) => names.extend(actions.iter().flatten()),
            Part::Copies(copies) => {
                names.extend(copies.actions.iter().flatten());
                list_actions(&copies.body, names);
            }
        }
    }
}
