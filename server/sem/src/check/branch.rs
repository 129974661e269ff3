//! `if` and `case`.

use rustc_hash::FxHashSet;
use simlens_base::{Diagnostic, Fix, TextEdit, TextRange};

use super::{Checker, Want};
use crate::codes;
use crate::finding::unknown;
use crate::scope::{Target, nearest_of_few};
use crate::syntax::ast::{Arm, ExprId, ExprKind, Literal, Name};
use crate::types::{Node, TyId};

/// A fix adds at most this many arms.
const MAX_NEW_ARMS: usize = 200;

/// What an arm matches.
#[derive(PartialEq, Eq, Hash)]
enum Pattern<'a> {
    /// A symbol, `true`, `false` or `null`.
    Word(&'a str),
    Integer(i64),
    Double(u64),
    String(&'a str),
}

impl<'a> Checker<'a> {
    pub(super) fn conditional(
        &mut self,
        condition: ExprId,
        then: ExprId,
        otherwise: Option<ExprId>,
        want: Want,
    ) -> TyId {
        self.expect(condition, TyId::BOOLEAN);
        match otherwise {
            Some(otherwise) => self.branches(&[then, otherwise], want, true),
            None => self.branches(&[then], Want::Nothing, true),
        }
    }

    /// The one type of the branches. If they may be `procedural`, a `void` one makes the whole `void`.
    fn branches(&mut self, branches: &[ExprId], want: Want, procedural: bool) -> TyId {
        let is_decided =
            |wanted: &TyId| *wanted != TyId::VOID && self.table.bound(*wanted).is_none();
        let inner = match self.wanted(want).filter(is_decided) {
            None if want != Want::Nothing => Want::Any,
            _ => want,
        };
        let types: Vec<_> = branches
            .iter()
            .map(|branch| self.expr(*branch, inner))
            .collect();
        match inner {
            Want::Type(wanted) => wanted,
            Want::Nothing => TyId::VOID,
            Want::Any
                if procedural && types.iter().any(|ty| self.table.find(*ty) == TyId::VOID) =>
            {
                branches
                    .iter()
                    .for_each(|branch| self.drop_value(self.value_part(*branch)));
                TyId::VOID
            }
            Want::Any => {
                let first = types
                    .iter()
                    .copied()
                    .find(|ty| self.table.find(*ty) != TyId::UNKNOWN)
                    .unwrap_or(TyId::UNKNOWN);
                let fit = branches
                    .iter()
                    .zip(types)
                    .all(|(branch, ty)| self.require(self.value_part(*branch), ty, first));
                if fit { first } else { TyId::UNKNOWN }
            }
        }
    }

    /// The statement that gives a block its value.
    pub(super) fn value_part(&self, mut id: ExprId) -> ExprId {
        while let ExprKind::Block(parts) = &self.code()[id].kind
            && let Some(last) = parts.last()
        {
            id = *last;
        }
        id
    }

    pub(super) fn case(
        &mut self,
        id: ExprId,
        subject: ExprId,
        arms: &'a [Arm],
        procedural: bool,
        want: Want,
    ) -> TyId {
        let subject_type = self.expr(subject, Want::Any);
        let mut matched = FxHashSet::default();
        let mut all_known = true;
        for (position, arm) in arms.iter().enumerate() {
            match self
                .pattern(arm.pattern, subject_type)
                .map(|pattern| matched.insert(pattern))
            {
                Some(false) => self.report(self.repeated(arm, &arms[..position], procedural)),
                Some(true) => {}
                None => all_known = false,
            }
        }

        let missing = self.missing(subject_type, &matched);
        let is_complete = !all_known || missing.as_ref().is_some_and(Vec::is_empty);
        let bodies: Vec<_> = arms.iter().map(|arm| arm.body).collect();
        // With no matching arm a procedural `case` does nothing, and so it has no value.
        let ty = self.branches(
            &bodies,
            if procedural && !is_complete {
                Want::Nothing
            } else {
                want
            },
            procedural,
        );
        if !procedural && !is_complete && self.table.find(subject_type) != TyId::UNKNOWN {
            let head = TextRange::new(self.range(id).start(), self.range(subject).end());
            self.report(match missing {
                Some(missing) => self.incomplete(head, &missing, arms, ty),
                None => self.endless(head, subject_type),
            });
        }
        ty
    }

    fn pattern(&mut self, id: ExprId, subject: TyId) -> Option<Pattern<'a>> {
        let errors = self.typed().findings.len();
        let pattern = match &self.code()[id].kind {
            ExprKind::Name(name) => {
                return self.symbol(
                    id,
                    &Name {
                        text: name.clone(),
                        range: self.range(id),
                    },
                    subject,
                );
            }
            ExprKind::Literal(Literal::Integer {
                exact: Some(exact), ..
            }) => Pattern::Integer(*exact),
            ExprKind::Literal(
                Literal::Integer {
                    as_double: value, ..
                }
                | Literal::Double(value),
            ) => match *value as i64 {
                whole if whole as f64 == *value => Pattern::Integer(whole),
                _ => Pattern::Double(value.to_bits()),
            },
            ExprKind::Literal(Literal::String(text)) => Pattern::String(text),
            ExprKind::Literal(_) => Pattern::Word(self.item().text_of(id)),
            _ => return None,
        };
        self.expect(id, subject);
        (self.typed().findings.len() == errors).then_some(pattern)
    }

    fn symbol(&mut self, id: ExprId, name: &Name, subject: TyId) -> Option<Pattern<'a>> {
        let (scope, place) = (self.scope, self.place());
        let top_level = scope
            .names(place)
            .find_map(|names| names.values.get(&name.text))
            .copied();
        let symbol = top_level.filter(|target| matches!(target, Target::Symbol(..)));
        let (target, word) = match symbol.or_else(|| scope.find_value(place, &name.text)) {
            Some(target @ Target::Symbol(enumeration, position)) => {
                (target, &*scope.symbols(enumeration)[position as usize].text)
            }
            // Activities, classes and colours are constants too, though no `case` can cover them all.
            Some(
                target
                @ (Target::Activity(_) | Target::Entry | Target::Class(_) | Target::Color(_)),
            ) => (target, self.item().text_of(id)),
            found => {
                self.report(self.no_symbol(name, subject, found.is_some()));
                self.table.taint(subject);
                return None;
            }
        };
        let ty = self.use_of(id, target);
        self.typed().exprs[id.0 as usize] = ty;
        self.require(id, ty, subject).then_some(Pattern::Word(word))
    }

    fn no_symbol(&self, name: &Name, subject: TyId, is_defined: bool) -> Diagnostic {
        let values = self
            .scope
            .model
            .value_speller
            .candidates(&self.scope.model.values, &name.text);
        let nearest = match self.table.node(subject) {
            Node::Named(id) => nearest_of_few(
                &name.text,
                self.scope.symbols(*id).iter().map(|symbol| &*symbol.text),
            ),
            _ => nearest_of_few(
                &name.text,
                values.filter(|near| matches!(self.scope.model.values[*near], Target::Symbol(..))),
            ),
        };
        let error = unknown("symbol", name, None);
        match &*name.text {
            "_" | "default" | "otherwise" => {
                error.with_help("a `case` has no default arm; name each symbol, or use `if`")
            }
            _ if is_defined => error
                .with_help("an arm matches a symbol or a literal; compare a variable with `if`"),
            _ => error.with_suggestion(nearest),
        }
    }

    /// The first few values that no arm matches, unless the type has too many to name.
    fn missing(&self, subject: TyId, matched: &FxHashSet<Pattern<'a>>) -> Option<Vec<&'a str>> {
        let is_missing = |word: &&'a str| !matched.contains(&Pattern::Word(word));
        match self.table.node(subject) {
            Node::Named(id) if self.scope.record(*id).is_none() => Some(
                self.scope
                    .symbols(*id)
                    .iter()
                    .map(|symbol| &*symbol.text)
                    .filter(is_missing)
                    .take(MAX_NEW_ARMS)
                    .collect(),
            ),
            _ if self.table.find(subject) == TyId::BOOLEAN => {
                Some(["true", "false"].into_iter().filter(is_missing).collect())
            }
            _ => None,
        }
    }

    fn incomplete(&self, head: TextRange, missing: &[&str], arms: &[Arm], ty: TyId) -> Diagnostic {
        let names: Vec<_> = missing
            .iter()
            .take(12)
            .map(|name| format!("`{name}`"))
            .collect();
        let more = if missing.len() > names.len() {
            " and more"
        } else {
            ""
        };
        let message = format!("this `case` has no arm for {}{more}", names.join(", "));

        let (item, last) = (self.item(), &arms[arms.len() - 1]);
        let value = self
            .placeholder(Want::Type(ty))
            .unwrap_or_else(|| item.text_of(last.body).into());
        let before = &item.text[..last.range.start().into()];
        let blanks = &before[before.trim_end().len()..];
        let gap = blanks.rfind(['\n', '\r']).map_or(" ".into(), |line_end| {
            format!("\n{}", &blanks[line_end + 1..])
        });
        let new_arms = missing
            .iter()
            .map(|symbol| format!("| {symbol} => {value}"));
        // An arm after an inner `case` would belong to that one.
        let edit = if item.text_of(last.body).contains("case") {
            TextEdit::insert(
                last.range.start(),
                new_arms.map(|arm| arm + &gap).collect::<String>(),
            )
        } else {
            TextEdit::insert(
                last.range.end(),
                new_arms.map(|arm| gap.clone() + &arm).collect::<String>(),
            )
        };
        Diagnostic::new(&codes::INCOMPLETE_CASE, head, message)
            .with_help("a functional `case` covers every symbol of its enumeration")
            .with_fix(Fix::new("Add the missing arms", [edit]))
    }

    fn endless(&self, head: TextRange, subject: TyId) -> Diagnostic {
        let message = format!(
            "a functional `case` must be complete, and no arms can cover every `{}`",
            self.show(subject)
        );
        Diagnostic::new(&codes::INCOMPLETE_CASE, head, message).with_help(
            "use `if`, or a procedural `case`: a `;` after each arm, and `end` after the last",
        )
    }

    fn repeated(&self, arm: &Arm, earlier: &[Arm], procedural: bool) -> Diagnostic {
        let message = format!(
            "the arm for `{}` is repeated, and is never taken",
            self.quote(arm.pattern)
        );
        let warning = Diagnostic::new(&codes::UNREACHABLE_ARM, self.range(arm.pattern), message);
        // Without it, a `;` after what is then the only arm would make the `case` procedural.
        let previous = earlier.last().filter(|_| procedural || earlier.len() > 1);
        let fix = previous.map(|previous| {
            Fix::new(
                "Remove the arm",
                [TextEdit::delete(TextRange::new(
                    previous.range.end(),
                    arm.range.end(),
                ))],
            )
        });
        Diagnostic {
            fixes: fix.into_iter().collect(),
            ..warning
        }
    }
}
