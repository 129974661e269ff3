//! Finds what names stand for.

use simlens_base::{Access, Diagnostic, TextRange, nearest};

use super::findings::{Binder, Fact, Referent, SoleInstance, UnknownKind};
use super::typing::Typing;
use crate::codes;
use crate::model::big::{self, Big};
use crate::model::{ActionId, Condition, Holder, ModuleId, Number, Place, Term, Type};
use crate::syntax::ast::{Name, Owner, Path, Selection};

/// Where an expression stands, which decides what it may use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Context {
    Rule(ModuleId),
    /// In a target, a reward or a view, with the module that asks, unless the model lacks a subject.
    Target(Option<ModuleId>),
    /// In the debugger.
    Watch(ModuleId),
    /// In the initial value of a variable of a module.
    InitialValue(ModuleId, usize),
    /// Where no instance asks. It says what must be constant, as in `the end of a range`.
    Constant(&'static str),
}

/// A name that a quantifier or a number of copies has brought into scope.
pub struct Bound {
    name: String,
    pub binding: Binding,
    /// Its position among the binders of the findings.
    binder: usize,
}

#[derive(Clone, Copy)]
pub enum Binding {
    /// With its module, unless that is unknown.
    Instance(Option<ModuleId>),
    /// With its value in the present copy.
    Index(i64),
}

impl Context {
    pub fn asker(self) -> Option<ModuleId> {
        match self {
            Self::Rule(module) | Self::Watch(module) | Self::InitialValue(module, _) => {
                Some(module)
            }
            Self::Target(module) => module,
            Self::Constant(_) => None,
        }
    }

    pub fn sees_other_instances(self) -> bool {
        !matches!(self, Self::InitialValue(..) | Self::Constant(_))
    }
}

impl Typing<'_> {
    pub fn module(&mut self, name: &Name, access: Access) -> Option<ModuleId> {
        let module = self.declarations.module_ids.get(&name.text).copied();
        match module {
            Some(module) => self
                .findings
                .refer(name.range, Referent::Module(module), access),
            None => self.findings.unknown(name, UnknownKind::Module),
        }
        module
    }

    pub fn action(&mut self, name: &Name) -> Option<ActionId> {
        let action = self.declarations.actions.get_index_of(&name.text);
        match action {
            Some(action) => self
                .findings
                .refer(name.range, Referent::Action(action), Access::Read),
            None => self.findings.unknown(name, UnknownKind::Action),
        }
        action
    }

    pub fn variable(&mut self, module: ModuleId, name: &Name, access: Access) -> Option<usize> {
        let variable = self.declarations.modules[module]
            .variables
            .get_index_of(&name.text);
        match variable {
            Some(index) => {
                self.findings
                    .refer(name.range, Referent::Variable(module, index), access)
            }
            None => self
                .findings
                .unknown(name, UnknownKind::Variable(module, self.wanted, false)),
        }
        variable
    }

    pub fn bind(&mut self, name: &Name, range: TextRange, binding: Binding) {
        self.bound.push(Bound {
            name: name.text.clone(),
            binding,
            binder: self.findings.binders.len(),
        });
        self.findings.binders.push(Binder {
            name_range: name.range,
            range,
            module: match binding {
                Binding::Instance(module) => module,
                Binding::Index(_) => None,
            },
            is_index: matches!(binding, Binding::Index(_)),
        });
    }

    /// Checks the body of a binder by `check`, with its name in scope.
    pub fn selection<T>(
        &mut self,
        selection: &Selection,
        check: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<(ModuleId, T)> {
        let (mut name, mut module) = (&selection.name, &selection.module);
        let is_module = |name: &Name| self.declarations.module_ids.contains_key(&name.text);
        if selection.reversible && is_module(name) && !is_module(module) {
            std::mem::swap(&mut name, &mut module);
        }
        let range = name.range.cover(module.range).cover(selection.body.range);
        let module = self.module(module, Access::Read);
        self.bind(name, range, Binding::Instance(module));
        self.warn_of_mixed_logic(&selection.body, true);
        let body = check(self);
        self.bound.pop();
        module.zip(body)
    }

    pub fn path(&mut self, path: &Path, range: TextRange) -> Option<Term> {
        let (holder, module) = match &path.owner {
            Owner::Implicit => return self.plain_name(&path.variable),
            Owner::This if matches!(self.context, Context::Constant(_)) => {
                return self.refuse_variable_part(range, "is not constant");
            }
            Owner::This => (Holder::Own, self.context.asker()?),
            Owner::Named(owner) => self.owner(owner)?,
        };
        let variable = self.variable(module, &path.variable, Access::Read)?;
        if let Holder::Sole(_) = holder {
            if !self.context.sees_other_instances() {
                return self.refuse_variable_part(range, "depends on other instances");
            }
            let sole = SoleInstance {
                range,
                module,
                variable,
            };
            self.findings.facts.push(Fact::NamesSoleInstance(sole));
            if self.context.asker() == Some(module) {
                return self.read(Holder::Own, module, variable, range);
            }
        }
        self.read(holder, module, variable, range)
    }

    /// The index of a copy hides a variable, and a variable hides a constant or a formula.
    fn plain_name(&mut self, name: &Name) -> Option<Term> {
        let (declarations, range) = (self.declarations, name.range);
        let bound = self
            .find_bound(&name.text)
            .map(|at| (self.bound[at].binding, self.bound[at].binder));
        if let Some((Binding::Index(value), binder)) = bound {
            self.findings
                .refer(range, Referent::Bound(binder), Access::Read);
            return Some(Term::Number(Number::Int(value)));
        }
        let asker = self.context.asker();
        let has_variable = |module: &ModuleId| {
            declarations.modules[*module]
                .variables
                .contains_key(&name.text)
        };
        if let Some(module) = asker.filter(has_variable) {
            let variable = self.variable(module, name, Access::Read)?;
            return self.read(Holder::Own, module, variable, range);
        }
        if let Some(constant) = declarations.constants.get_index_of(&name.text) {
            return self.named_constant(constant, range);
        }
        if let Some(formula) = declarations.formulas.get_index_of(&name.text) {
            return self.formula(formula, range);
        }
        match (bound, asker, self.context) {
            (Some((_, binder)), ..) => {
                self.findings
                    .refer(range, Referent::Bound(binder), Access::Read);
                let message = format!("`{}` is an instance, not a value", name.text);
                let error = Diagnostic::new(&codes::TYPE_MISMATCH, range, message)
                    .with_help(format!("name one of its variables after `{}.`", name.text));
                self.findings.diagnostics.push(error);
            }
            (_, Some(module), _) => self
                .findings
                .unknown(name, UnknownKind::Variable(module, self.wanted, true)),
            (_, _, Context::Constant(_))
                if (0..declarations.modules.len()).any(|id| has_variable(&id)) =>
            {
                return self.refuse_variable_part(range, "is not constant");
            }
            (_, _, Context::Constant(_)) => self.findings.unknown(name, UnknownKind::Constant),
            _ => {}
        }
        None
    }

    fn named_constant(&mut self, constant: usize, range: TextRange) -> Option<Term> {
        self.findings
            .refer(range, Referent::Constant(constant), Access::Read);
        if constant >= self.known_constants {
            let message = format!(
                "a constant may use only earlier ones, and {} is not earlier",
                self.quote(range)
            );
            self.findings.report(&codes::NOT_CONSTANT, range, message);
            return None;
        }
        let (kind, value) = &self.declarations.constants[constant];
        let value = value.as_ref()?;
        Some(match kind {
            Type::Bool => Term::Condition(Condition::Constant(*value != Big::default())),
            Type::Int => Term::Number(Number::Int(big::to_exact(value)?.to_integer())),
            Type::Float => Term::Number(Number::float(value.clone(), self.site(range))),
        })
    }

    fn read(
        &mut self,
        holder: Holder,
        module: ModuleId,
        index: usize,
        range: TextRange,
    ) -> Option<Term> {
        match (self.context, holder) {
            (Context::InitialValue(_, own), _) if index >= own => {
                return self.refuse_variable_part(range, "is not an earlier variable");
            }
            (Context::InitialValue(..), _)
            | (Context::Rule(_), Holder::Bound(_) | Holder::Sole(_)) => {
                self.findings.facts.push(Fact::Reads(module, index))
            }
            _ => {}
        }
        let variable = self.declarations.modules[module].variables[index];
        let place = Place {
            holder,
            variable: index as u32,
        };
        Some(match variable.kind {
            _ if variable.is_guessed => return None,
            Type::Bool => Term::Condition(Condition::Variable(place)),
            Type::Int => Term::Number(Number::IntVariable(place)),
            Type::Float => Term::Number(Number::FloatVariable(
                place,
                Box::new(variable.grid),
                self.site(range),
            )),
        })
    }

    /// The position in `bound` of the innermost visible binder of a name.
    fn find_bound(&self, name: &str) -> Option<usize> {
        let position = self.bound.iter().rposition(|bound| bound.name == name);
        position.filter(|position| *position >= self.first_visible)
    }

    /// The instance and the module behind the `owner` of `owner.variable`.
    fn owner(&mut self, owner: &Name) -> Option<(Holder, ModuleId)> {
        if let Some(position) = self.find_bound(&owner.text)
            && let Binding::Instance(module) = self.bound[position].binding
        {
            let referent = Referent::Bound(self.bound[position].binder);
            self.findings.refer(owner.range, referent, Access::Read);
            let outer = self.bound[..position].iter();
            let depth = outer.filter(|bound| matches!(bound.binding, Binding::Instance(_)));
            return Some((Holder::Bound(depth.count() as u32), module?));
        }
        if self.declarations.module_ids.contains_key(&owner.text) {
            let module = self.module(owner, Access::Read)?;
            return Some((Holder::Sole(module as u32), module));
        }
        let visible = self.bound[self.first_visible..].iter();
        match nearest(&owner.text, visible.map(|bound| bound.name.as_str())) {
            None => self.findings.unknown(owner, UnknownKind::Owner),
            near => {
                let message = format!("unknown bound name `{}`", owner.text);
                let error = Diagnostic::new(&codes::UNKNOWN_NAME, owner.range, message);
                self.findings.diagnostics.push(error.with_suggestion(near));
            }
        }
        None
    }

    /// Reports a part of an initial value or of a constant expression that it may not have.
    pub fn refuse_variable_part<T>(&mut self, range: TextRange, problem: &str) -> Option<T> {
        let part = self.quote(range);
        let message = match self.context {
            Context::InitialValue(module, own) => {
                let name = self.declarations.modules[module]
                    .variables
                    .get_index(own)?
                    .0;
                format!(
                    "the initial value of `{name}` may use only constants and earlier variables, and {part} {problem}"
                )
            }
            Context::Constant(role) => format!("{role} must be constant, and {part} {problem}"),
            _ => return None,
        };
        self.findings.report(&codes::NOT_CONSTANT, range, message);
        None
    }
}
