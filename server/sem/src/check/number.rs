//! Advice for where a double is worked out, but an integer is wanted.

use simlens_base::{Diagnostic, Fix, TextEdit, TextRange, TextSize};
use simlens_sem_engine::ir::{BinaryOp, UnaryOp};

use super::Checker;
use crate::finding::Elsewhere;
use crate::scope::Target;
use crate::syntax::ast::{ExprId, ExprKind, Item, Literal};
use crate::types::TyId;

/// An error about an integer in the place of a double, or the reverse.
#[derive(Clone, Copy)]
pub struct NumberClash {
    /// A position among the findings of its item.
    finding: usize,
    wants_double: bool,
}

/// How a variable that starts as an integer literal would start as a double.
pub struct DoubleStart<'a> {
    name: &'a str,
    literal: &'a str,
    /// In the item that defines it.
    pub range: TextRange,
}

impl<'a> DoubleStart<'a> {
    /// `value` is that of a definition without a declared type.
    pub fn new(item: &'a Item, name: &'a str, value: ExprId) -> Option<Self> {
        let value = item.code.unwrapped(value);
        let is_literal = matches!(
            item.code[value].kind,
            ExprKind::Literal(Literal::Integer { .. })
        );
        is_literal.then(|| Self {
            name,
            literal: item.text_of(value),
            range: item.code[value].range,
        })
    }

    /// `end` is that of the literal, if it lies in the text of the error.
    pub fn advise(&self, error: &mut Diagnostic, end: Option<TextSize>) {
        let Self { name, literal, .. } = self;
        let other_way = error.help.as_deref().unwrap_or_default();
        error.help = Some(format!(
            "`{name}` is an integer because it starts as one; write `def mutable {name} = {literal}.0`, or else {other_way}"
        ));
        if let Some(end) = end {
            let edit = TextEdit::insert(end, ".0");
            let fix = Fix::new(format!("Make `{name}` a double"), [edit]);
            error.fixes.insert(0, fix);
        }
    }
}

impl Checker<'_> {
    /// Comes just before the report of a mismatch.
    pub(super) fn note_number_clash(&mut self, id: ExprId, found: TyId, wanted: TyId) {
        let wants_double = match (self.table.find(found), self.table.find(wanted)) {
            (TyId::INTEGER, TyId::DOUBLE) => true,
            (TyId::DOUBLE, TyId::INTEGER) => false,
            _ => return,
        };
        let clash = NumberClash {
            finding: self.typed().findings.len(),
            wants_double,
        };
        self.number_clashes.insert((self.current, id), clash);
    }

    /// For arithmetic that is to give an integer: `float` on an operand would only move the error.
    pub(super) fn advise_integer_result(&mut self, value: ExprId) {
        for clash in self.clashes_that_decide(value) {
            if clash.wants_double {
                let error = &mut self.typed().findings[clash.finding].diagnostic;
                error.help = Some("convert it with `float(…)` and the result with `int(…)`".into());
                error.fixes.clear();
            }
        }
    }

    /// For an assignment to an integer: the mistake may be the variable's first value.
    pub(super) fn advise_double_variable(&mut self, place: ExprId, value: ExprId) {
        for clash in self.clashes_that_decide(value) {
            let (item, target) = (self.item(), self.target(place));
            let finding = &mut self.typed().findings[clash.finding];
            if let Some(Target::Definition(id)) = target {
                finding.elsewhere.push(Elsewhere::MakeDouble(id));
            } else if let ExprKind::Local(local) = item.code[place].kind
                && let local = &item.code[local]
                && let Some(first) = local.value.filter(|_| local.annotation.is_none())
                && let Some(start) = DoubleStart::new(item, &local.name.text, first)
            {
                start.advise(&mut finding.diagnostic, Some(start.range.end()));
            }
        }
    }

    /// The clashes in those parts of an expression that have the type of the whole.
    fn clashes_that_decide(&self, whole: ExprId) -> Vec<NumberClash> {
        use BinaryOp::{Add, Divide, Multiply, Subtract};
        if self.number_clashes.is_empty() {
            return Vec::new();
        }
        let (mut clashes, mut pending) = (Vec::new(), vec![whole]);
        while let Some(id) = pending.pop() {
            clashes.extend(self.number_clashes.get(&(self.current, id)));
            match self.code()[id].kind {
                ExprKind::Unary(UnaryOp::Negate, operand) => pending.push(operand),
                ExprKind::Binary {
                    operator: Add | Subtract | Multiply | Divide,
                    left,
                    right,
                    ..
                } => pending.extend([left, right]),
                _ => pending.extend(self.code().outcomes(id)),
            }
        }
        clashes
    }
}
