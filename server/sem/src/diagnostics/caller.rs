//! Finds calls such as `other->Place()` whose function uses the current object. A path chooses whose
//! variables a function sees, but the current object stays the caller.

use rustc_hash::{FxHashMap, FxHashSet};
use simlens_base::{Diagnostic, Fix, TextEdit, TextRange};

use crate::analysis::{Analysis, Checked};
use crate::codes;
use crate::scope::{ItemId, Target};
use crate::syntax::ast::{ExprId, ExprKind};

/// Remembers what it has found, so that all of a file's calls together visit each function once.
pub struct Search<'a> {
    analysis: &'a Analysis,
    /// For each function, a primitive by which it uses the current object, if any.
    known: FxHashMap<ItemId, Option<&'static str>>,
}

impl<'a> Search<'a> {
    pub fn new(analysis: &'a Analysis) -> Self {
        Self {
            analysis,
            known: FxHashMap::default(),
        }
    }

    pub fn warning(&mut self, caller: Checked<'a>, call: ExprId) -> Option<Diagnostic> {
        let code = &caller.item.code;
        let (callee, _) = code.call(call)?;
        let path = caller.typed.qualifiers.path(code, callee)?;
        let primitive = self.use_in(self.analysis.named_function(caller, callee)?)?;
        if self.is_current_object(caller, code.unwrapped(path.object)) {
            return None;
        }
        let (name, object) = (&path.member.text, caller.item.text_of(path.object));
        let message = format!(
            "`{name}` uses the current object, which is the caller and not `{}`",
            crate::excerpt(object)
        );
        let help = format!(
            "it comes to `{}`; `Ask` makes another object the current one",
            primitive.trim_start_matches('_')
        );
        let mut warning = Diagnostic::new(&codes::ACTS_ON_CALLER, code[callee].range, message);
        warning.fixes.extend(self.ask(caller, call, path.object));
        Some(warning.with_help(help))
    }

    /// Whether the object is `Self()`, or the one that the innermost `Ask` around it has asked.
    fn is_current_object(&self, caller: Checked<'a>, object: ExprId) -> bool {
        let (item, code) = (caller.item, &caller.item.code);
        let callee = code.call(object).map(|(callee, _)| item.text_of(callee));
        let asked = asks(caller).find(|(_, action)| action.contains_range(code[object].range));
        matches!(callee, Some("Self" | "GetCurrentSimObject"))
            || asked.is_some_and(|(asked, _)| item.text_of(asked) == item.text_of(object))
    }

    /// There is no fix where the arguments would then see another current object.
    fn ask(&mut self, caller: Checked<'a>, call: ExprId, object: ExprId) -> Option<Fix> {
        let code = &caller.item.code;
        let (whole, head) = (code[call].range, code[object].range);
        let arguments = TextRange::new(code[code.call(call)?.0].range.end(), whole.end());
        let uses_current = (unasked_mentions(caller).into_iter())
            .filter(|mention| arguments.contains_range(code[*mention].range))
            .any(
                |mention| match self.analysis.named_function(caller, mention) {
                    Some(function) => self.use_in(function).is_some(),
                    None => (caller.typed.primitive(mention))
                        .is_some_and(|used| used.uses_current_object()),
                },
            );
        if uses_current {
            return None;
        }
        let is_name = matches!(code[object].kind, ExprKind::Local(_))
            || matches!(code[object].kind, ExprKind::Name(_))
                && matches!(caller.typed.target(object), Some(Target::Definition(_)));
        let again = if is_name {
            caller.item.text_of(object)
        } else {
            "Self()"
        };
        let edits = [
            TextEdit::insert(whole.start(), "Ask("),
            TextEdit::insert(head.end(), format!(", (fun () -> {again}")),
            TextEdit::insert(whole.end(), "))"),
        ];
        Some(Fix::new("Call it through `Ask`", edits))
    }

    /// A depth-first search of the functions that `start` names.
    fn use_in(&mut self, start: Checked<'a>) -> Option<&'static str> {
        if let Some(known) = self.known.get(&start.id) {
            return *known;
        }
        let mut visited = FxHashSet::from_iter([start.id]);
        let mut stack = vec![(start, unasked_mentions(start).into_iter())];
        while let Some((user, mentions)) = stack.last_mut() {
            let (user, Some(mention)) = (*user, mentions.next()) else {
                stack.pop();
                continue;
            };
            let function = self.analysis.named_function(user, mention);
            let known = function.and_then(|function| self.known.get(&function.id).copied());
            let primitive =
                (user.typed.primitive(mention)).filter(|used| used.uses_current_object());
            if let Some(found) = primitive
                .map(|primitive| primitive.name)
                .or(known.flatten())
            {
                (self.known).extend(stack.iter().map(|(function, _)| (function.id, Some(found))));
                return Some(found);
            }
            if let Some(function) = function.filter(|new| known.is_none() && visited.insert(new.id))
            {
                stack.push((function, unasked_mentions(function).into_iter()));
            }
        }
        self.known.extend(visited.into_iter().map(|id| (id, None)));
        None
    }
}

/// The object and the text of the action of each `Ask` in an item, inner ones first.
fn asks(checked: Checked<'_>) -> impl Iterator<Item = (ExprId, TextRange)> {
    let code = &checked.item.code;
    code.ids()
        .filter_map(move |id| match checked.typed.call_of(code, id, "Ask")? {
            [object, action] => Some((code.unwrapped(object.value), code[action.value].range)),
            _ => None,
        })
}

/// The names and paths of an item that run with its caller's current object.
fn unasked_mentions(checked: Checked<'_>) -> Vec<ExprId> {
    let code = &checked.item.code;
    let actions: Vec<_> = asks(checked).map(|(_, action)| action).collect();
    let is_asked = |id: &ExprId| {
        actions
            .iter()
            .any(|action| action.contains_range(code[*id].range))
    };
    code.mentions
        .iter()
        .copied()
        .filter(|id| !is_asked(id))
        .collect()
}
