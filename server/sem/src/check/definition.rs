//! Definitions and locals: how their types are fixed, or made polymorphic.

use rustc_hash::FxHashSet;
use simlens_base::{Diagnostic, Fix, TextEdit, TextRange};
use simlens_sem_engine::primitives;
use smallvec::SmallVec;

use super::{Checker, Want};
use crate::finding::unknown;
use crate::syntax::ast::{
    Definition, ExprId, ExprKind, Literal, LocalId, LocalKind, Name, TypeRef,
};
use crate::types::{Basic, Bound, Node, Scheme, TyId, primitive};
use crate::{codes, type_too_large};

/// A variable whose definition leaves a part of its type open.
pub struct Undecided<'a> {
    member: usize,
    name: &'a Name,
    is_annotated: bool,
    ty: TyId,
}

impl<'a> Checker<'a> {
    /// Gives a definition a type that the rest of its group can use before its code is checked.
    pub(super) fn announce(&mut self, required: Option<&Scheme>) {
        let (id, place, item) = self.members[self.current];
        if item.header.definition().is_none() {
            return;
        }
        let declared = id
            .and_then(|id| self.scope[id].declared.as_deref())
            .or(required);
        let ty = match (declared, item.function()) {
            (Some(declared), _) => self.table.instantiate(declared),
            (None, Some((parameters, _))) => {
                let annotations = parameters
                    .iter()
                    .map(|parameter| item.code[*parameter].annotation.as_ref());
                let part = |annotation: Option<&TypeRef>| {
                    let read =
                        annotation.map(|written| self.scope.read_type(written, place, Vec::new()));
                    match read.filter(|(_, reading)| reading.variables.is_empty()) {
                        Some((ty, _)) => self.table.import(&ty, &[]),
                        None => self.table.variable(Bound::ANY),
                    }
                };
                let mut parts: SmallVec<_> = annotations.map(part).collect();
                parts.push(if self.void_functions.contains(&self.current) {
                    TyId::VOID
                } else {
                    self.table.variable(Bound::ANY)
                });
                self.table.add(Node::Function(parts))
            }
            (None, None) => self.table.variable(Bound::ANY),
        };
        self.typed().ty = ty;
        self.in_group.extend(id.map(|id| (id, ty)));
    }

    /// Notes a `void` that does not fit, if `wanted` is the inferred result of the present function.
    pub(super) fn note_void_result(&mut self, wanted: TyId) {
        let signature = self.table.signature(self.results[self.current].ty);
        let is_result = signature.is_some_and(|(_, result)| result == wanted);
        let definition = self.item().header.definition();
        let is_inferred = definition.is_some_and(|definition| definition.annotation.is_none());
        if is_result && is_inferred && self.item().function().is_some() {
            self.void_functions.insert(self.current);
        }
    }

    pub(super) fn check_definition(&mut self, definition: &Definition) {
        let Some(value) = self.code().value else {
            return;
        };
        let ty = self.typed().ty;
        if let Some(annotation) = &definition.annotation {
            let declared = self.annotated(annotation);
            self.expect(value, declared);
            self.require(value, declared, ty);
        } else {
            self.expect(value, ty);
        }
        self.check_range(ty);
        if self.members.len() > 1 && self.item().function().is_none() {
            self.fix_own_numbers(value);
        }
    }

    /// In a group, code that comes later must not turn a variable's literal into a double.
    fn fix_own_numbers(&mut self, value: ExprId) {
        let ty = self.typed().type_of(value);
        for variable in self.table.free_variables(ty).unwrap_or_default() {
            let is_alone = |other: &TyId| {
                !self
                    .table
                    .free_variables(*other)
                    .unwrap_or_default()
                    .contains(&variable)
            };
            let mut functions = self
                .members
                .iter()
                .zip(&self.results)
                .filter(|((_, _, item), _)| item.function().is_some())
                .take(64);
            if self
                .table
                .bound(variable)
                .is_some_and(|bound| bound.is_arithmetic)
                && functions.all(|(_, typed)| is_alone(&typed.ty))
            {
                self.table.link(variable, TyId::INTEGER);
            }
        }
    }

    pub(super) fn annotated(&mut self, written: &TypeRef) -> TyId {
        let names = self
            .type_variables
            .iter()
            .map(|(name, _)| name.clone())
            .collect();
        let (ty, reading) = self.scope.read_type(written, self.place(), names);
        for name in reading
            .variables
            .into_iter()
            .skip(self.type_variables.len())
        {
            let variable = self.table.variable(Bound::ANY);
            self.type_variables.push((name, variable));
        }
        reading
            .errors
            .into_iter()
            .for_each(|error| self.report(error));
        let variables: Vec<_> = self
            .type_variables
            .iter()
            .map(|(_, variable)| *variable)
            .collect();
        self.table.import(&ty, &variables)
    }

    pub(super) fn local_definition(&mut self, id: LocalId, value: ExprId) {
        let local = &self.code()[id];
        let (open_fields, type_variables) = (self.open_fields.len(), self.type_variables.len());
        self.table.level += 1;
        let ty = match &local.annotation {
            Some(annotation) => self.annotated(annotation),
            None => self.table.variable(Bound::ANY),
        };
        self.typed().locals[id.0 as usize] = ty;
        self.expect(value, ty);
        self.table.level -= 1;
        self.type_variables.truncate(type_variables);
        self.close_fields(open_fields);
        let ty = self.settle(
            &local.name,
            local.annotation.is_some(),
            ty,
            local.kind == LocalKind::Function,
        );
        self.typed().locals[id.0 as usize] = ty;
    }

    pub(super) fn settle_item(&mut self) {
        let item = self.item();
        if let Some(definition) = item.header.definition() {
            let ty = self.typed().ty;
            self.typed().ty = self.settle(
                &definition.name,
                definition.annotation.is_some(),
                ty,
                item.function().is_some(),
            );
        }
    }

    /// Decides what the `def` that has just been left has not, and nothing outside it can.
    fn settle(&mut self, name: &'a Name, is_annotated: bool, ty: TyId, is_function: bool) -> TyId {
        let Ok(variables) = self.table.free_variables(ty) else {
            self.report_once(type_too_large(name.range));
            return TyId::UNKNOWN;
        };
        let mut is_undecided = false;
        for variable in variables {
            let Some(bound) = self.table.inner_bound(variable) else {
                continue;
            };
            match () {
                _ if bound.is_tainted && bound.is_arithmetic && is_function => {
                    self.doubts[self.current].own = true;
                    self.table.link(variable, TyId::INTEGER);
                }
                _ if bound.is_sequence_kind() && !is_function => {
                    self.table.link(variable, TyId::LIST)
                }
                _ if bound.is_tainted && !bound.is_sequence_kind() => {
                    self.table.link(variable, TyId::UNKNOWN)
                }
                _ if bound.is_arithmetic => self.table.link(variable, TyId::INTEGER),
                _ if is_function => self.table.generalise(variable),
                // As in `Sum({})`.
                _ if bound.allows_basic(Basic::Integer) && !bound.allows_compounds() => {
                    self.table.link(variable, TyId::INTEGER)
                }
                _ => is_undecided = true,
            }
        }
        if is_undecided {
            // Later uses may still decide it, and so say which type to suggest.
            self.table.keep_open(ty, None);
            self.table.taint(ty);
            self.undecided.push(Undecided {
                member: self.current,
                name,
                is_annotated,
                ty,
            });
        }
        ty
    }

    pub(super) fn report_once(&mut self, error: Diagnostic) {
        if !self
            .typed()
            .findings
            .iter()
            .rev()
            .take(100)
            .any(|finding| finding.diagnostic.code == error.code)
        {
            self.report(error);
        }
    }

    pub(super) fn report_undecided(&mut self) {
        for undecided in std::mem::take(&mut self.undecided) {
            self.current = undecided.member;
            self.report(self.type_needed(&undecided));
            for variable in self.table.free_variables(undecided.ty).unwrap_or_default() {
                self.table.link(variable, TyId::UNKNOWN);
            }
        }
    }

    fn type_needed(&self, undecided: &Undecided<'_>) -> Diagnostic {
        let Name { text: name, range } = undecided.name;
        let mut guess = self.table.export(undecided.ty);
        guess
            .variables
            .iter_mut()
            .for_each(|bound| *bound = bound.arithmetic());
        // A part that is shown as `?` comes from a parameter, and so may be of any type.
        let shown = guess.show_part(&guess.ty, self.scope);
        let (example, general) = (shown.replace('?', "integer"), shown.replace('?', "'a"));
        let message =
            format!("`{name}` needs a declared type, for its definition leaves that open");
        let error = Diagnostic::new(&codes::TYPE_NEEDED, *range, message);
        let help = if undecided.is_annotated {
            format!("write a type without a type variable, as in `{name}:{example}`")
        } else {
            format!("write the type after the name, as in `{name}:{example}`")
        };
        if example != general {
            return error.with_help(format!(
                "{help}; `{name}:{general}` will do if a parameter before it has `'a` in its type, as in `fun x:'a`"
            ));
        }
        if undecided.is_annotated {
            return error.with_help(help);
        }
        let edit = TextEdit::insert(range.end(), format!(":{example}"));
        error
            .with_help(help)
            .with_fix(Fix::new(format!("Declare it `{example}`"), [edit]))
    }

    pub(super) fn check_declaration(&mut self, name: &Name, written: &TypeRef) {
        let declared = self.annotated(written);
        let Some(primitive) = primitives::find(&name.text) else {
            let nearest = simlens_base::nearest(
                &name.text,
                primitives::all().map(|primitive| primitive.name),
            );
            let error = unknown("primitive", name, nearest);
            let help = error
                .help
                .clone()
                .unwrap_or("`fun` declares a built-in function; write your own with `def`".into());
            return self.report(Diagnostic {
                code: &codes::WRONG_DECLARATION,
                ..error.with_help(help)
            });
        };
        let scheme = primitive::scheme(primitive);
        let matches = match self.table.signature(declared) {
            Some((_, result)) if primitive.is_variadic() => {
                self.table.unify(result, TyId::VOID, self.scope).is_ok()
            }
            _ => {
                let actual = self.table.instantiate(&scheme);
                self.table.unify(declared, actual, self.scope).is_ok()
                    && self.type_variables_are_free()
            }
        };
        if !matches {
            let actual = scheme.show(self.scope);
            let message = format!(
                "the declaration of `{}` does not match the primitive, which is `{actual}`",
                name.text
            );
            let fix = Fix::new(
                format!("Change to `{actual}`"),
                [TextEdit::replace(written.range, &actual)],
            );
            self.report(
                Diagnostic::new(&codes::WRONG_DECLARATION, written.range, message).with_fix(fix),
            );
        }
    }

    /// Whether each `'a` still stands for any type, whatever the others are.
    fn type_variables_are_free(&self) -> bool {
        let mut seen = FxHashSet::default();
        self.type_variables
            .iter()
            .all(|(_, ty)| self.table.bound(*ty).is_some() && seen.insert(self.table.find(*ty)))
    }

    pub(super) fn check_integers(&mut self) {
        for id in self.code().ids() {
            if matches!(
                self.code()[id].kind,
                ExprKind::Literal(Literal::Integer { exact: None, .. })
            ) && self.table.find(self.results[self.current].type_of(id)) == TyId::INTEGER
            {
                let message = format!(
                    "`{}` is too large for an integer, which has 64 bits",
                    self.quote(id)
                );
                let fix = Fix::new(
                    "Make it a double",
                    [TextEdit::insert(self.range(id).end(), ".0")],
                );
                self.report(
                    Diagnostic::new(&codes::NUMBER_RANGE, self.range(id), message).with_fix(fix),
                );
            }
        }
    }

    pub(super) fn warn_of_unused_locals(&mut self) {
        for local in &self.code().locals {
            let is_defined = !matches!(local.kind, LocalKind::Parameter | LocalKind::LoopVariable);
            if is_defined && !local.used && !local.name.text.starts_with('_') {
                let Name { text, range } = &local.name;
                let fix = Fix::new(
                    format!("Rename to `_{text}`"),
                    [TextEdit::replace(TextRange::empty(range.start()), "_")],
                );
                let warning = Diagnostic::new(
                    &codes::UNUSED_VARIABLE,
                    *range,
                    format!("`{text}` is never used"),
                );
                self.report(
                    warning
                        .with_help("remove it, or start its name with `_`")
                        .with_fix(fix),
                );
            }
        }
    }

    pub(super) fn function(&mut self, parameters: &[LocalId], body: ExprId, want: Want) -> TyId {
        let wanted = self.wanted(want).filter(|wanted| {
            self.table
                .signature(*wanted)
                .is_some_and(|(given, _)| given.len() == parameters.len())
        });
        let is_lost = self
            .wanted(want)
            .is_some_and(|wanted| wanted == TyId::UNKNOWN);
        let mut parts = SmallVec::new();
        for (position, &parameter) in parameters.iter().enumerate() {
            let given = wanted.map(|wanted| self.table.node(wanted).parts()[position]);
            let ty = match (&self.code()[parameter].annotation, given) {
                (Some(annotation), _) => self.annotated(annotation),
                (None, Some(given)) => given,
                (None, None) if is_lost => TyId::UNKNOWN,
                (None, None) => self.table.variable(Bound::ANY),
            };
            if let Some(given) = given {
                // A clash shows when the whole function is compared with what is wanted.
                _ = self.table.unify(ty, given, self.scope);
            }
            self.typed().locals[parameter.0 as usize] = ty;
            parts.push(ty);
        }
        let result = match wanted.and_then(|wanted| self.table.signature(wanted)) {
            Some((_, result)) => self.expect(body, result),
            None => self.expr(body, Want::Any),
        };
        parts.push(result);
        self.table.add(Node::Function(parts))
    }
}
