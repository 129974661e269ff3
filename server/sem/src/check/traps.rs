//! Warnings about well-typed code that rarely does what its author meant, as far as one item shows
//! it. Those that span several items are in `diagnostics`.

use simlens_base::{Diagnostic, Fix, TextEdit};
use simlens_sem_engine::ir::BinaryOp;

use super::Checker;
use crate::codes;
use crate::scope::Target;
use crate::syntax::ast::{ExprId, ExprKind};
use crate::types::{Basic, Node, TyId};

impl Checker<'_> {
    pub(super) fn look_for_traps(&mut self) {
        let code = self.code();
        for id in code.ids() {
            let warning = match code[id].kind {
                ExprKind::Cast {
                    value,
                    to: Basic::Double,
                    ..
                } => self.integer_division(id, value),
                ExprKind::Call { callee, .. } => self.trap_in_call(id, callee),
                _ => None,
            };
            warning.into_iter().for_each(|warning| self.report(warning));
        }
    }

    fn trap_in_call(&mut self, call: ExprId, callee: ExprId) -> Option<Diagnostic> {
        let (_, arguments) = self.code().call(call)?;
        match (self.target(callee)?, arguments) {
            (Target::Primitive(primitive), [only]) if primitive.name == "float" => {
                self.integer_division(call, only.value)
            }
            (Target::Primitive(primitive), [_, element]) if primitive.name == "CreateArray" => {
                self.shared_element(callee, element.value)
            }
            (Target::Primitive(primitive), _) if primitive.name == "Chance" => {
                self.typed().has_chance = !self.code().transitions.is_empty();
                None
            }
            (Target::Definition(function), _) => {
                let is_path = matches!(self.code()[callee].kind, ExprKind::Path { .. });
                if is_path || self.scope[function].place.in_library {
                    self.typed().foreign_calls.push(call);
                }
                None
            }
            _ => None,
        }
    }

    fn integer_division(&self, conversion: ExprId, value: ExprId) -> Option<Diagnostic> {
        let (item, code) = (self.item(), self.code());
        let quotient = code.unwrapped(value);
        let ExprKind::Binary {
            operator: BinaryOp::Divide,
            left,
            right,
            ..
        } = code[quotient].kind
        else {
            return None;
        };
        if self
            .table
            .find(self.results[self.current].type_of(quotient))
            != TyId::INTEGER
        {
            return None;
        }
        let operand = |id: ExprId| match code[id].kind {
            ExprKind::Parenthesized(inner) => item.text_of(inner),
            _ => item.text_of(id),
        };
        let mut exact = format!("float({}) / float({})", operand(left), operand(right));
        let range = self.range(conversion);
        if (item.text[..range.start().into()].trim_end()).ends_with(['/', '*']) {
            exact = format!("({exact})");
        }
        let message = format!(
            "`{}` divides integers, and drops the remainder before it is converted",
            self.quote(quotient)
        );
        let help = format!("write `{}`", crate::excerpt(&exact));
        let fix = Fix::new("Convert both operands", [TextEdit::replace(range, exact)]);
        let warning = Diagnostic::new(&codes::INTEGER_DIVISION, range, message);
        Some(warning.with_help(help).with_fix(fix))
    }

    fn shared_element(&self, callee: ExprId, element: ExprId) -> Option<Diagnostic> {
        let ty = self.results[self.current].type_of(element);
        if !matches!(
            self.table.node(ty),
            Node::Sequence(_) | Node::Basic(Basic::Network)
        ) {
            return None;
        }
        let (code, range) = (self.code(), self.range(element));
        let is_made_anew = matches!(
            code[code.unwrapped(element)].kind,
            ExprKind::List { .. } | ExprKind::Call { .. } | ExprKind::Binary { .. }
        );
        let (before, after) = match is_made_anew {
            true => ("(fun _ -> ", ")"),
            false => ("(fun _ -> Copy(", "))"),
        };
        let edits = [
            TextEdit::replace(self.range(callee), "BuildArray"),
            TextEdit::insert(range.start(), before),
            TextEdit::insert(range.end(), after),
        ];
        let message = format!(
            "all elements of this array are one and the same `{}`, so a change shows in each",
            self.show(ty)
        );
        let warning = Diagnostic::new(&codes::SHARED_ELEMENT, range, message)
            .with_help("`BuildArray` makes a new one for each element");
        Some(warning.with_fix(Fix::new("Use `BuildArray`", edits)))
    }
}
