//! Finds what names stand for.

use simlens_base::{Access, Diagnostic, Fix, TextEdit, TextRange};

use super::typing::Typing;
use super::{Binder, Referent};
use crate::codes;
use crate::model::{ActionId, Condition, ModuleId, Number, Place, Term, Type};
use crate::syntax::ast::{Name, Owner, Path, Selection};

/// Where an expression stands, which decides what it may use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Context {
    Rule(ModuleId),
    /// With the module that asks, unless the model lacks a subject.
    Target(Option<ModuleId>),
    /// In the debugger.
    Watch(ModuleId),
    /// Of a variable of a module.
    InitialValue(ModuleId, usize),
    /// In `environment`.
    Argument,
}

impl Context {
    fn module(self) -> Option<ModuleId> {
        match self {
            Self::Rule(module) | Self::Watch(module) | Self::InitialValue(module, _) => {
                Some(module)
            }
            Self::Target(module) => module,
            Self::Argument => None,
        }
    }
}

impl<'a> Typing<'a> {
    pub fn module(&mut self, name: Name, access: Access) -> Option<ModuleId> {
        let module = self.model.module_ids.get(name.text).copied();
        match module {
            Some(module) => self
                .findings
                .refer(name.range, Referent::Module(module), access),
            None if self.lost.module => {}
            None => {
                let known = self.model.modules.iter().map(|module| module.name.as_str());
                let error =
                    self.findings
                        .unknown(name, format!("unknown module `{}`", name.text), known);
                self.report_unknown(name, error);
            }
        }
        module
    }

    pub fn action(&mut self, name: Name) -> Option<ActionId> {
        if let Some((action, _, declared)) = self.model.actions.get_full(name.text) {
            if *declared != name.range {
                self.findings
                    .refer(name.range, Referent::Action(action), Access::Read);
            }
            return Some(action);
        }
        let known = self.model.actions.keys().map(String::as_str);
        let mut error =
            self.findings
                .unknown(name, format!("unknown action `{}`", name.text), known);
        if let Some(last) = self
            .syntax
            .and_then(|file| file.actions.first()?.names.last())
        {
            let edit = TextEdit::insert(last.range.end(), format!(", {}", name.text));
            error = error.with_fix(Fix::new(
                format!("Add `{}` to `actions`", name.text),
                [edit],
            ));
        }
        self.report_unknown(name, error);
        None
    }

    pub fn variable(&mut self, id: ModuleId, name: Name, access: Access) -> Option<usize> {
        let module = &self.model.modules[id];
        if let Some(variable) = module.variables.get_index_of(name.text) {
            self.findings
                .refer(name.range, Referent::Variable(id, variable), access);
            return Some(variable);
        }
        let message = format!(
            "unknown variable `{}` in the module `{}`",
            name.text, module.name
        );
        let truths = ["true", "false"]
            .into_iter()
            .filter(|_| self.wanted == Type::Bool && access == Access::Read);
        let mut error = self.findings.unknown(
            name,
            message,
            module.variables.keys().map(String::as_str).chain(truths),
        );
        if let Some(module) = self.syntax.map(|file| &file.modules[id]) {
            // After the last variable, so that the arguments of instances keep their meaning.
            let place = module
                .variables
                .last()
                .map_or(module.body_start, |last| last.range.end());
            let (kind, value) = if self.wanted == Type::Bool {
                ("bool", "false")
            } else {
                ("int", "0")
            };
            let edit = TextEdit::insert(place, format!("\n    {kind} {} = {value};", name.text));
            error = error.with_fix(Fix::new(format!("Declare `{kind} {}`", name.text), [edit]));
        }
        self.report_unknown(name, error);
        None
    }

    fn report_unknown(&mut self, name: Name, error: Diagnostic) {
        if !self.lost.declarations.contains(name.text) {
            self.findings.diagnostics.push(error);
        }
    }

    pub fn bind(&mut self, name: Name<'a>, range: TextRange, module: Option<ModuleId>) {
        self.bound.push((name.text, self.findings.binders.len()));
        self.findings.binders.push(Binder {
            name_range: name.range,
            range,
            module,
        });
    }

    pub fn selection(&mut self, selection: &'a Selection<'a>) -> Option<(ModuleId, Condition)> {
        let (mut name, mut module) = (selection.name, selection.module);
        let is_module = |name: Name| self.model.module_ids.contains_key(name.text);
        if selection.reversible && is_module(name) && !is_module(module) {
            std::mem::swap(&mut name, &mut module);
        }
        let range = name.range.cover(module.range).cover(selection.body.range);
        let module = self.module(module, Access::Read);
        self.bind(name, range, module);
        self.warn_of_mixed_logic(&selection.body, true);
        let body = self.condition(&selection.body);
        self.bound.pop();
        module.zip(body)
    }

    pub fn path(&mut self, path: &Path, range: TextRange) -> Option<Term> {
        let (binder, module) = match path.owner {
            Owner::Named(owner) => self
                .owner(owner, path.variable)
                .map(|(binder, module)| (Some(binder), module))?,
            _ => (None, self.own_module(path, range)?),
        };
        let index = self.variable(module, path.variable, Access::Read)?;
        match (self.context, binder) {
            (Context::InitialValue(_, own), None) if index >= own => {
                return self.refuse_variable_part(range, "is not an earlier variable");
            }
            (Context::InitialValue(..), None) | (Context::Rule(_), Some(_)) => {
                self.reads.push((module, index))
            }
            _ => {}
        }
        let variable = &self.model.modules[module].variables[index];
        let place = Place {
            binder,
            variable: index as u32,
        };
        Some(match variable.kind {
            Type::Bool => Term::Condition(Condition::Variable(place)),
            Type::Int => Term::Number(Number::IntVariable(place)),
            Type::Float => Term::Number(Number::FloatVariable(
                place,
                Box::new(variable.grid()),
                range,
            )),
        })
    }

    fn own_module(&mut self, path: &Path, range: TextRange) -> Option<ModuleId> {
        if self.context == Context::Argument {
            return self.refuse_variable_part(range, "is not constant");
        }
        let module = self.context.module()?;
        let name = path.variable.text;
        let is_variable = self.model.modules[module].variables.contains_key(name);
        if let (false, Owner::Implicit, Some(depth)) =
            (is_variable, &path.owner, self.depth_of(name))
        {
            self.findings
                .refer(range, Referent::Bound(self.bound[depth].1), Access::Read);
            let error = Diagnostic::new(
                &codes::TYPE_MISMATCH,
                range,
                format!("`{name}` is an instance, not a value"),
            );
            self.findings
                .diagnostics
                .push(error.with_help(format!("name one of its variables after `{name}.`")));
            return None;
        }
        Some(module)
    }

    fn depth_of(&self, name: &str) -> Option<usize> {
        self.bound.iter().rposition(|(bound, _)| *bound == name)
    }

    /// The binder and the module behind the `owner` of `owner.variable`.
    fn owner(&mut self, owner: Name, variable: Name) -> Option<(u32, ModuleId)> {
        if let Some(depth) = self.depth_of(owner.text) {
            let binder = self.bound[depth].1;
            self.findings
                .refer(owner.range, Referent::Bound(binder), Access::Read);
            return Some((depth as u32, self.findings.binders[binder].module?));
        }
        if self.model.module_ids.contains_key(owner.text) {
            self.refuse_module_as_instance(owner, variable);
        } else {
            let known = self.bound.iter().map(|(name, _)| *name).chain(["this"]);
            let mut error =
                self.findings
                    .unknown(owner, format!("unknown bound name `{}`", owner.text), known);
            error.help.get_or_insert_with(|| "a quantifier binds a name for its body only, and a body in brackets ends with them".into());
            self.report_unknown(owner, error);
        }
        None
    }

    fn refuse_module_as_instance(&mut self, owner: Name, variable: Name) {
        let Some(id) = self.module(owner, Access::Read) else {
            return;
        };
        let found = self.model.modules[id].variables.get_full(variable.text);
        if let Some((index, ..)) = found {
            self.findings
                .refer(variable.range, Referent::Variable(id, index), Access::Read);
        }
        let (module, name) = (owner.text, variable.text);
        let test = if found.is_some_and(|(_, _, found)| found.kind == Type::Bool) {
            ""
        } else {
            " == …"
        };
        let message =
            format!("`{module}.{name}` does not say which instance of `{module}` is meant");
        let mut help = format!("write `exists v:{module} such that (v.{name}{test})`");
        let mut error = Diagnostic::new(
            &codes::MODULE_AS_INSTANCE,
            owner.range.cover(variable.range),
            message,
        );
        if self.context.module() == Some(id) {
            help += &format!(" for another instance, or `this.{name}` for this one");
            error = error.with_fix(Fix::new(
                "Change to `this`",
                [TextEdit::replace(owner.range, "this")],
            ));
        }
        self.findings.diagnostics.push(error.with_help(help));
    }

    /// Reports a part of an initial value or an argument that it may not have.
    pub fn refuse_variable_part<T>(&mut self, range: TextRange, problem: &str) -> Option<T> {
        let part = self.quote(range);
        let message = match self.context {
            Context::InitialValue(module, own) => {
                let name = self.model.modules[module].variables.get_index(own)?.0;
                format!(
                    "the initial value of `{name}` may use only literals and earlier variables, and {part} {problem}"
                )
            }
            _ => format!("an argument in `environment` must be constant, and {part} {problem}"),
        };
        self.findings.report(&codes::NOT_CONSTANT, range, message);
        None
    }
}
