//! What the checker notes on its way through one item, and how that joins what is known of the file.

use simlens_base::{Access, Code, Diagnostic, Fix, TextEdit, TextRange, nearest};

use super::Checker;
use super::declarations::Declarations;
use super::names::Context;
use super::outline::select;
use crate::codes;
use crate::model::{ActionId, ModuleId, STEPS_REWARD, Type};
use crate::syntax::PlacedItem;
use crate::syntax::ast::Name;

/// Looking for a near name takes time in proportion to the file, so only the first errors get one.
const SUGGESTIONS: usize = 200;

/// Its ranges count from the start of an item, until it is absorbed into the findings of the file.
#[derive(Default)]
pub struct Findings {
    pub diagnostics: Vec<Diagnostic>,
    pub uses: Vec<Use>,
    pub binders: Vec<Binder>,
    /// The arguments of instances, each with the module and the variable that it stands for.
    pub arguments: Vec<(TextRange, ModuleId, usize)>,
    /// The weights whose probability is always the same, each with that probability.
    pub weights: Vec<(TextRange, f64)>,
    pub(super) facts: Vec<Fact>,
}

#[derive(Clone, Copy)]
pub struct Use {
    pub range: TextRange,
    pub referent: Referent,
    pub access: Access,
}

#[derive(Clone, Copy)]
pub enum Referent {
    Action(ActionId),
    Module(ModuleId),
    Variable(ModuleId, usize),
    Constant(usize),
    Formula(usize),
    Reward(usize),
    /// A position in [`Findings::binders`].
    Bound(usize),
}

#[derive(Clone, Copy)]
pub struct Binder {
    pub name_range: TextRange,
    /// With its body.
    pub range: TextRange,
    pub module: Option<ModuleId>,
    /// Whether it counts copies, and names no instance.
    pub is_index: bool,
}

/// Something about an item that matters only beside the rest of the file.
#[derive(Clone)]
pub enum Fact {
    /// It is an error, unless a syntax error may have hidden the declaration.
    UnknownName(Box<Unknown>),
    /// A formula cannot be used here. It is reported unless the formula has an error of its own.
    FormulaFails(Box<Diagnostic>),
    UsesFormula(usize),
    NamesSoleInstance(SoleInstance),
    Quantifies(TextRange, ModuleId),
    /// The body of a quantifier divides by a variable.
    MayFailInQuantifier,
    /// A rule has this action.
    Mentions(ActionId),
    /// A rule reads this variable in another instance, or an initial value in its own.
    Reads(ModuleId, usize),
    Creates(ModuleId),
    Removes(ModuleId),
}

#[derive(Clone)]
pub struct Unknown {
    pub name: Name,
    pub kind: UnknownKind,
}

#[derive(Clone, Copy)]
pub enum UnknownKind {
    Action,
    Module,
    Reward,
    /// Where no instance asks.
    Constant,
    /// With the type that it would be declared with, and whether a constant or a formula would do.
    Variable(ModuleId, Type, bool),
    /// The name before a `.`.
    Owner,
}

/// A use of `Module.variable`.
#[derive(Clone, Copy)]
pub struct SoleInstance {
    pub range: TextRange,
    pub module: ModuleId,
    pub variable: usize,
}

impl Findings {
    pub(super) fn report(
        &mut self,
        code: &'static Code,
        range: TextRange,
        message: impl Into<String>,
    ) {
        self.diagnostics.push(Diagnostic::new(code, range, message));
    }

    pub(super) fn refer(&mut self, range: TextRange, referent: Referent, access: Access) {
        self.uses.push(Use {
            range,
            referent,
            access,
        });
    }

    pub(super) fn unknown(&mut self, name: &Name, kind: UnknownKind) {
        let name = name.clone();
        (self.facts).push(Fact::UnknownName(Box::new(Unknown { name, kind })));
    }

    /// The first error of an item by itself.
    pub(super) fn first_error(&self, declarations: &Declarations) -> Option<Diagnostic> {
        let reported = self.diagnostics.iter().find(|found| found.is_error());
        reported.cloned().or_else(|| {
            self.facts.iter().find_map(|fact| match fact {
                Fact::UnknownName(unknown) => Some(unknown.error(declarations, true)),
                Fact::FormulaFails(error) => Some(Diagnostic::clone(error)),
                _ => None,
            })
        })
    }
}

impl Unknown {
    fn error(&self, declarations: &Declarations, suggests: bool) -> Diagnostic {
        let (name, modules) = (&self.name.text, declarations.modules.iter());
        let modules = modules.map(|module| module.name.as_str());
        let values = declarations
            .constants
            .keys()
            .chain(declarations.formulas.keys());
        let values = values.map(String::as_str);
        let (what, known): (_, Box<dyn Iterator<Item = &str>>) = match self.kind {
            UnknownKind::Action => (
                "action",
                Box::new(declarations.actions.keys().map(String::as_str)),
            ),
            UnknownKind::Module => ("module", Box::new(modules)),
            UnknownKind::Owner => ("bound name", Box::new(modules.chain(["this"]))),
            UnknownKind::Constant => ("constant", Box::new(values)),
            UnknownKind::Reward => {
                let rewards = declarations.rewards.keys().map(String::as_str);
                ("reward", Box::new(rewards.chain([STEPS_REWARD])))
            }
            UnknownKind::Variable(module, kind, is_any_value) => {
                let truths = ["true", "false"]
                    .into_iter()
                    .filter(move |_| kind == Type::Bool);
                let others = values.chain(truths).filter(move |_| is_any_value);
                let variables = declarations.modules[module].variables.keys();
                (
                    "variable",
                    Box::new(variables.map(String::as_str).chain(others)),
                )
            }
        };
        let mut message = format!("unknown {what} `{name}`");
        if let UnknownKind::Variable(module, ..) = self.kind {
            message += &format!(" in the module `{}`", declarations.modules[module].name);
        }
        let mut error = Diagnostic::new(&codes::UNKNOWN_NAME, self.name.range, message)
            .with_suggestion(suggests.then(|| nearest(name, known)).flatten());
        if let UnknownKind::Owner = self.kind {
            let help = "a quantifier binds a name for its body only, and a body in brackets ends with them";
            error.help.get_or_insert_with(|| help.into());
        }
        error
    }
}

impl SoleInstance {
    /// The error for a module that does not have exactly one instance. `asker` is a module too.
    pub fn error(self, declarations: &Declarations, asker: Option<ModuleId>) -> Diagnostic {
        let declared = &declarations.modules[self.module];
        let (name, variable) = (declared.variables.get_index(self.variable)).expect("it was found");
        let module = &declared.name;
        let test = if variable.kind == Type::Bool {
            ""
        } else {
            " == …"
        };
        let message =
            format!("`{module}.{name}` does not say which instance of `{module}` is meant");
        let mut help = format!(
            "that needs exactly one, which is never added or removed; write `exists v:{module} such that (v.{name}{test})`"
        );
        let mut error = Diagnostic::new(&codes::MODULE_AS_INSTANCE, self.range, message);
        if asker == Some(self.module) {
            help += &format!(" for another instance, or `this.{name}` for this one");
            let edit = TextEdit::replace(self.range, format!("this.{name}"));
            error = error.with_fix(Fix::new("Change to `this`", [edit]));
        }
        error.with_help(help)
    }
}

impl Checker<'_> {
    /// Adds what was found in one item.
    pub(super) fn absorb(&mut self, found: &Findings, placed: &PlacedItem, context: Context) {
        let (start, all) = (placed.range.start(), &mut self.findings);
        let first_binder = all.binders.len();
        let diagnostics = found.diagnostics.iter().cloned();
        all.diagnostics
            .extend(diagnostics.map(|one| one.moved(start)));
        for used in &found.uses {
            let range = used.range + start;
            let referent = match used.referent {
                Referent::Bound(binder) => Referent::Bound(first_binder + binder),
                // Without an `actions` section, an action's first use is its definition.
                Referent::Action(action) if self.model.actions[action] == range => continue,
                other => other,
            };
            all.refer(range, referent, used.access);
        }
        all.binders
            .extend(found.binders.iter().map(|binder| Binder {
                name_range: binder.name_range + start,
                range: binder.range + start,
                ..*binder
            }));
        let arguments = found.arguments.iter();
        (all.arguments)
            .extend(arguments.map(|(range, module, index)| (*range + start, *module, *index)));
        (all.weights).extend(
            found
                .weights
                .iter()
                .map(|(range, share)| (*range + start, *share)),
        );
        for fact in &found.facts {
            self.absorb_fact(fact, placed, context);
        }
    }

    fn absorb_fact(&mut self, fact: &Fact, placed: &PlacedItem, context: Context) {
        let (start, modules) = (placed.range.start(), &mut self.model.modules);
        let deferred = match (fact, context) {
            (Fact::Mentions(action), Context::Rule(own)) => {
                return modules[own].mentions.push(*action);
            }
            (Fact::Reads(module, variable), Context::Rule(own)) => {
                return modules[own].reads.push((*module, *variable));
            }
            (Fact::Mentions(_) | Fact::Reads(..), _) => return,
            (Fact::MayFailInQuantifier, _) => return self.model.has_fallible_quantifier = true,
            (Fact::UnknownName(_), _) if placed.item.is_broken() => return,
            (Fact::UnknownName(unknown), _) => return self.report_unknown(unknown, placed),
            (Fact::Creates(module) | Fact::Removes(module), Context::Rule(_)) => {
                modules[*module].is_dynamic = true;
                fact.clone()
            }
            (Fact::FormulaFails(error), _) => {
                Fact::FormulaFails(Box::new(Diagnostic::clone(error).moved(start)))
            }
            (Fact::Quantifies(range, module), _) => Fact::Quantifies(*range + start, *module),
            (Fact::NamesSoleInstance(sole), _) => Fact::NamesSoleInstance(SoleInstance {
                range: sole.range + start,
                ..*sole
            }),
            _ => fact.clone(),
        };
        self.deferred.push((deferred, context.asker()));
    }

    fn report_unknown(&mut self, unknown: &Unknown, placed: &PlacedItem) {
        let (lost, name) = (&self.outline.lost, &unknown.name.text);
        let may_be_lost = match unknown.kind {
            UnknownKind::Action => lost.actions,
            UnknownKind::Module | UnknownKind::Owner => lost.module,
            UnknownKind::Reward | UnknownKind::Constant => lost.value,
            UnknownKind::Variable(module, ..) => lost.value || lost.variables.contains(&module),
        };
        if may_be_lost || lost.declarations.contains(name) {
            return;
        }
        let suggests = self.findings.diagnostics.len() < SUGGESTIONS;
        let mut error = (unknown.error(&self.declarations, suggests)).moved(placed.range.start());
        error
            .fixes
            .extend(suggests.then(|| self.declaration_of(unknown)).flatten());
        self.findings.diagnostics.push(error);
    }

    /// The fix that declares an unknown name.
    fn declaration_of(&self, unknown: &Unknown) -> Option<Fix> {
        let name = &unknown.name.text;
        match unknown.kind {
            UnknownKind::Action => {
                let list = select!(self.syntax.items, Actions).next()?;
                let end = list.place(list.names.last()?.range).end();
                let edit = TextEdit::insert(end, format!(", {name}"));
                Some(Fix::new(format!("Add `{name}` to `actions`"), [edit]))
            }
            UnknownKind::Variable(module, kind, _) => {
                // After the last variable, so that the arguments of instances keep their meaning.
                let last = self.model.modules[module].variables.last();
                let start = self.outline.modules[module].body_start();
                let place = last.map_or(start, |(_, last)| last.declaration.end());
                let (kind, value) = if kind == Type::Bool {
                    ("bool", "false")
                } else {
                    ("int", "0")
                };
                let edit = TextEdit::insert(place, format!("\n    {kind} {name} = {value};"));
                Some(Fix::new(format!("Declare `{kind} {name}`"), [edit]))
            }
            _ => None,
        }
    }
}
