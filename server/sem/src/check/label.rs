//! Arguments written `name = value`, as other languages label them. SEM reads that as a comparison.

use simlens_base::{Diagnostic, Fix, TextEdit, TextRange};
use simlens_sem_engine::ir::BinaryOp;

use super::Checker;
use crate::codes;
use crate::scope::ItemId;
use crate::syntax::ast::{Argument, ExprId, ExprKind};
use crate::types::{Basic, Node, Ty, TyId};

/// An argument that starts with `name =`.
struct Equation<'a> {
    name: &'a str,
    /// Whether the name means anything here.
    is_defined: bool,
    name_range: TextRange,
    sign: TextRange,
    /// What follows the `=`, up to any looser operator.
    right: ExprId,
}

impl<'a> Checker<'a> {
    fn equation(&self, argument: &Argument) -> Option<Equation<'a>> {
        let code = self.code();
        let mut id = Some(argument.value).filter(|_| argument.label.is_none())?;
        // In `on = a and b`, the `=` binds more tightly.
        while let ExprKind::Binary {
            operator,
            operator_range,
            left,
            right,
        } = code[id].kind
        {
            let (name, is_defined) = match &code[left].kind {
                _ if operator != BinaryOp::Equal => (None, false),
                ExprKind::Local(local) => (Some(&*code[*local].name.text), true),
                ExprKind::Name(name) => (
                    Some(&**name),
                    self.scope.find_value(self.place(), name).is_some(),
                ),
                _ => (None, false),
            };
            if let Some(name) = name {
                return Some(Equation {
                    name,
                    is_defined,
                    name_range: code[left].range,
                    sign: operator_range,
                    right,
                });
            }
            id = left;
        }
        None
    }

    /// Checks the making of a record, if it has `field = value` where no comparison would do.
    pub(super) fn record_with_equations(
        &mut self,
        record: ItemId,
        arguments: &[Argument],
    ) -> Option<TyId> {
        let fields = &self.scope.record(record)?.fields;
        let is_meant_as_label = |(position, argument): (usize, &Argument)| {
            let equation = self.equation(argument)?;
            let takes_boolean = fields
                .get_index(position)
                .is_some_and(|(_, field)| field.ty == Ty::Basic(Basic::Boolean));
            let signs = [
                fields.contains_key(equation.name),
                !equation.is_defined,
                !takes_boolean,
            ];
            // Any one of these has another explanation.
            (signs.into_iter().filter(|sign| *sign).count() >= 2)
                .then_some((equation, argument.value))
        };
        let (first, whole) = arguments.iter().enumerate().find_map(is_meant_as_label)?;
        let equations = arguments
            .iter()
            .filter_map(|argument| self.equation(argument));
        let labels = equations.filter(|found| fields.contains_key(found.name) || !found.is_defined);
        let edits: Vec<_> = labels.map(|label| self.colon_for(&label)).collect();
        let value = TextRange::new(self.range(first.right).start(), self.range(whole).end());
        let value = crate::excerpt(&self.item().text[value]);
        let message = format!("expected `:` after the label `{}`, found `=`", first.name);
        self.report(
            Diagnostic::new(&codes::SYNTAX, first.sign, message)
                .with_help(format!("`=` compares; write `{}:{value}`", first.name))
                .with_fix(Fix::new("Change to `:`", edits)),
        );
        for argument in arguments {
            let value = self
                .equation(argument)
                .map_or(argument.value, |found| found.right);
            self.expect(value, TyId::UNKNOWN);
        }
        Some(self.table.add(Node::Named(record)))
    }

    /// Replaces the `=` with the blanks around it.
    fn colon_for(&self, equation: &Equation<'_>) -> TextEdit {
        let text = &self.item().text;
        let around = TextRange::new(
            equation.name_range.end(),
            self.range(equation.right).start(),
        );
        // A comment between them must stay.
        let is_bare = text[around].trim() == "=";
        TextEdit::replace(if is_bare { around } else { equation.sign }, ":")
    }

    /// Checks an argument of a function.
    pub(super) fn argument(&mut self, argument: &Argument, parameter: TyId) {
        let takes_boolean = match self.table.node(parameter) {
            Node::Variable { bound, .. } => bound.allows_basic(Basic::Boolean),
            node => matches!(node, Node::Basic(Basic::Boolean) | Node::Unknown),
        };
        let equation = (!takes_boolean).then(|| self.equation(argument)).flatten();
        let Some(label) = equation.filter(|equation| !equation.is_defined) else {
            self.expect(argument.value, parameter);
            return;
        };
        let message = format!(
            "the arguments of a function have no labels, such as `{}`",
            label.name
        );
        let written = TextRange::new(label.name_range.start(), self.range(label.right).start());
        self.report(
            Diagnostic::new(&codes::ARGUMENT_COUNT, label.name_range, message)
                .with_help("give the values alone, in the order of the parameters")
                .with_fix(Fix::new("Remove the label", [TextEdit::delete(written)])),
        );
        self.expect(label.right, TyId::UNKNOWN);
    }
}
