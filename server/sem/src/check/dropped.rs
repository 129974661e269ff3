//! Values that nothing uses. A comparison among them was most likely meant to assign.

use simlens_base::{Diagnostic, Fix, TextEdit};
use simlens_sem_engine::ir::BinaryOp;

use super::Checker;
use crate::codes;
use crate::scope::Target;
use crate::syntax::ast::{Argument, ExprId, ExprKind, Item};
use crate::types::{Basic, Node};

impl Checker<'_> {
    pub(super) fn drop_value(&mut self, id: ExprId) {
        if let ExprKind::Call { callee, .. } = self.code()[id].kind {
            self.note_dropped_result(callee);
        } else if let Some(warning) = unused_comparison(self.item(), id) {
            self.report(warning);
        }
    }

    /// `ForElements` and the like drop what their function gives.
    pub(super) fn drop_results(&mut self, arguments: &[Argument]) {
        for argument in arguments {
            match self.code().function(argument.value) {
                Some((_, body)) => self.drop_value(self.value_part(body)),
                None => self.note_dropped_result(argument.value),
            }
        }
    }

    /// Whether all uses of a function drop its result is known only for the whole model.
    fn note_dropped_result(&mut self, function: ExprId) {
        let signature = self
            .table
            .signature(self.results[self.current].type_of(function));
        let may_be_boolean = signature.is_some_and(|(_, result)| {
            matches!(
                self.table.node(result),
                Node::Basic(Basic::Boolean) | Node::Variable { .. }
            )
        });
        if may_be_boolean && matches!(self.target(function), Some(Target::Definition(_))) {
            self.typed().dropped.push(function);
        }
    }
}

/// The warning for an expression whose value is not used, if it is a comparison. It has a fix if
/// it could be an assignment.
pub fn unused_comparison(item: &Item, id: ExprId) -> Option<Diagnostic> {
    use BinaryOp::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
    let code = &item.code;
    let ExprKind::Binary {
        operator: operator @ (Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual),
        operator_range,
        left,
        ..
    } = code[id].kind
    else {
        return None;
    };
    let text = crate::excerpt(item.text_of(id));
    let message = format!("the value of the comparison `{text}` is not used");
    let warning = Diagnostic::new(&codes::UNUSED_COMPARISON, code[id].range, message);
    let is_place = matches!(
        code[code.root(left).0].kind,
        ExprKind::Local(_) | ExprKind::Name(_) | ExprKind::Path { .. }
    );
    if operator != Equal || !is_place {
        return Some(warning);
    }
    let fix = Fix::new("Change to `:=`", [TextEdit::replace(operator_range, ":=")]);
    Some(
        warning
            .with_help("`=` compares; to assign, write `:=`")
            .with_fix(fix),
    )
}
