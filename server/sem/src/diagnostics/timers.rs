//! Finds timers whose delay may have a fraction, which the timer rounds up to the next round.

use simlens_base::{Diagnostic, Fix, TextEdit, TextRange};
use simlens_sem_engine::ir::BinaryOp;

use crate::analysis::{Analysis, Checked};
use crate::codes;
use crate::scope::Target;
use crate::syntax::ast::{ExprId, ExprKind, LocalKind};
use crate::types::TyId;

/// A delay that takes more expressions than this to work out is not evidently whole.
const MAX_EXAMINED: usize = 200;

pub fn warning(analysis: &Analysis, caller: Checked<'_>, call: ExprId) -> Option<Diagnostic> {
    let (scope, code) = (&analysis.scope, &caller.item.code);
    let (callee, [delay, signal]) = code.call(call)? else {
        return None;
    };
    let function = analysis.named_function(caller, callee)?.id;
    let is_timer = scope[function].place.in_library && scope.name(function) == "SetTimer";
    if !is_timer || is_whole(analysis, caller, delay.value) {
        return None;
    }
    let (delay, signal) = (code[delay.value].range, code[signal.value].range);
    let schedule = [
        TextEdit::replace(code[callee].range, "Schedule"),
        TextEdit::insert(signal.start(), "(fun () -> Signal(Self(), "),
        TextEdit::insert(signal.end(), ", 0))"),
    ];
    let message = "a timer rings only at the start of a round, so this delay is rounded up";
    let warning = Diagnostic::new(&codes::ROUNDED_TIMER, delay, message)
        .with_help("`Schedule(delay, action)` runs an action at the exact time")
        .with_fix(Fix::new("Use `Schedule`", schedule));
    Some(warning.with_fix(round_up(delay)))
}

fn round_up(delay: TextRange) -> Fix {
    let edits = [
        TextEdit::insert(delay.start(), "float(ceiling("),
        TextEdit::insert(delay.end(), "))"),
    ];
    Fix::new("Say that it is rounded up", edits)
}

fn is_whole<'a>(analysis: &'a Analysis, checked: Checked<'a>, delay: ExprId) -> bool {
    let mut pending = vec![(checked, delay)];
    for _ in 0..MAX_EXAMINED {
        let Some((checked, id)) = pending.pop() else {
            return true;
        };
        match whole_if(analysis, checked, id) {
            Some(parts) => pending.extend(parts),
            None => return false,
        }
    }
    false
}

/// The expressions that make this one whole if they are; `None` if it may have a fraction anyway.
fn whole_if<'a>(
    analysis: &'a Analysis,
    checked: Checked<'a>,
    id: ExprId,
) -> Option<Vec<(Checked<'a>, ExprId)>> {
    use BinaryOp::{Add, Multiply, Subtract};
    let (code, typed) = (&checked.item.code, checked.typed);
    let is_double = checked.table.find(typed.type_of(id)) == TyId::DOUBLE;
    let parts = match (&code[id].kind, typed.target(id)) {
        _ if !is_double => Vec::new(),
        (ExprKind::Literal(_), _) => (code.number(id)?.fract() == 0.0).then(Vec::new)?,
        (ExprKind::Cast { value: part, .. } | ExprKind::Unary(_, part), _) => vec![*part],
        (
            ExprKind::Binary {
                operator: Add | Subtract | Multiply,
                left,
                right,
                ..
            },
            _,
        ) => vec![*left, *right],
        (ExprKind::Local(local), _) if code[*local].kind == LocalKind::Constant => {
            vec![code[*local].value?]
        }
        (_, Some(Target::Definition(constant))) => {
            let constant = analysis.checked(constant)?;
            let is_fixed = !constant.item.header.definition()?.mutable;
            let code = &constant.item.code;
            return (is_fixed && code.bounds.is_none()).then_some(vec![(constant, code.value?)]);
        }
        (ExprKind::Call { callee, .. }, _)
            if let Some(function) = analysis.named_function(checked, *callee) =>
        {
            return Some(vec![(function, function.item.function()?.1)]);
        }
        (ExprKind::Call { callee, arguments }, _) => match typed.primitive(*callee)?.name {
            "GetTime" => Vec::new(),
            "float" | "Abs" | "Min" | "Max" => arguments.iter().map(|part| part.value).collect(),
            _ => return None,
        },
        _ => Some(code.outcomes(id)).filter(|outcomes| !outcomes.is_empty())?,
    };
    Some(parts.into_iter().map(|part| (checked, part)).collect())
}
