//! The hint for a loop that builds a list by copying it in each pass.

use simlens_base::{Diagnostic, Fix, TextEdit, TextRange};
use simlens_sem_engine::ir::BinaryOp;

use super::Checker;
use crate::codes;
use crate::syntax::ast::{ExprId, ExprKind};

impl Checker<'_> {
    pub(super) fn look_for_copied_lists(&mut self) {
        let code = self.code();
        // An expression comes after its parts, so a walk backwards meets each loop before its body.
        let mut outermost_loop: Option<TextRange> = None;
        for id in (0..code.exprs.len() as u32).rev().map(ExprId) {
            let is_in_loop = outermost_loop.is_some_and(|body| body.contains_range(code[id].range));
            match code[id].kind {
                ExprKind::While { body, .. }
                | ExprKind::ForRange { body, .. }
                | ExprKind::ForEach { body, .. }
                    if !is_in_loop =>
                {
                    outermost_loop = Some(code[body].range)
                }
                ExprKind::Assign { place, value } if is_in_loop => {
                    let hint = self.copied_list(id, place, value);
                    hint.into_iter().for_each(|hint| self.report(hint));
                }
                _ => {}
            }
        }
    }

    fn copied_list(&self, assignment: ExprId, place: ExprId, value: ExprId) -> Option<Diagnostic> {
        let (item, code) = (self.item(), self.code());
        let ExprKind::Binary {
            operator,
            left,
            right,
            ..
        } = code[code.unwrapped(value)].kind
        else {
            return None;
        };
        let is_place = |id| item.text_of(id) == item.text_of(place);
        let single = |id: ExprId| match &code[id].kind {
            ExprKind::List { elements, .. } if elements.len() == 1 => Some(elements[0]),
            _ => None,
        };
        let (in_place, element) = match operator {
            BinaryOp::Prepend if is_place(right) => ("+::", left),
            BinaryOp::Concatenate if is_place(right) => ("+::", single(left)?),
            BinaryOp::Concatenate if is_place(left) => ("::+", single(right)?),
            _ => return None,
        };
        let message = format!(
            "this copies all of `{}` in each pass of the loop",
            self.quote(place)
        );
        let help = format!("`{in_place}` adds to the list in place, in constant time");
        let (range, text) = (self.range(assignment), item.text_of(place));
        let edit = TextEdit::replace(
            range,
            format!("{text} {in_place} {}", item.text_of(element)),
        );
        let hint = Diagnostic::new(&codes::COPIED_LIST, range, message).with_help(help);
        Some(hint.with_fix(Fix::new(
            format!("Add it in place, with `{in_place}`"),
            [edit],
        )))
    }
}
