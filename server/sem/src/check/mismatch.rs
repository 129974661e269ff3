//! Says why a type does not fit, and how to convert it.

use simlens_base::{Diagnostic, Fix, TextEdit, TextRange};
use simlens_sim::deeper;

use super::Checker;
use crate::scope::{Scope, Target};
use crate::syntax::ast::{ExprId, ExprKind};
use crate::types::{Basic, Clash, Node, Ty, TyId};
use crate::{codes, type_too_large};

impl Checker<'_> {
    /// Makes `found`, the type of an expression, the same as `wanted`, or reports why it is not.
    pub(super) fn require(&mut self, id: ExprId, found: TyId, wanted: TyId) -> bool {
        let Err(clash) = self.table.unify(found, wanted, self.scope) else {
            return true;
        };
        let (range, text) = (self.range(id), self.quote(id));
        let error = |message| Diagnostic::new(&codes::TYPE_MISMATCH, range, message);
        match clash {
            Clash::TooLarge => self.report_once(type_too_large(range)),
            Clash::Infinite => self.report(error(format!(
                "the type of `{text}` would have to contain itself"
            ))),
            Clash::Incomparable => {
                let message = format!(
                    "`{text}` has type `{}`, and functions cannot be compared",
                    self.show(found)
                );
                self.report(error(message));
            }
            Clash::Different => {
                if self.table.find(found) == TyId::VOID {
                    self.note_void_result(wanted);
                }
                self.note_number_clash(id, found, wanted);
                self.report(self.difference(id, found, wanted));
            }
        }
        self.table.taint(found);
        self.table.taint(wanted);
        false
    }

    fn difference(&self, id: ExprId, found: TyId, wanted: TyId) -> Diagnostic {
        let (found_text, wanted_text) = (self.in_words(found), self.in_words(wanted));
        let error = |wanted: &str, found: &str| {
            let message = format!("expected {wanted}, but `{}` is {found}", self.quote(id));
            Diagnostic::new(&codes::TYPE_MISMATCH, self.range(id), message)
        };
        let hiding =
            |one, other| (found_text == wanted_text).then(|| self.hiding_type(one, other))?;
        let (own, built_in) = (
            format!("the model's own {found_text}"),
            format!("the built-in {found_text}"),
        );
        let (error, name) = match (hiding(found, wanted), hiding(wanted, found)) {
            (Some(name), _) => (error(&built_in, &own), name),
            (_, Some(name)) => (error(&own, &built_in), name),
            _ => return self.with_conversions(error(&wanted_text, &found_text), id, found, wanted),
        };
        error.with_help(format!(
            "the model's type `{name}` hides a built-in one, and is not the same; give it another name"
        ))
    }

    /// The name of a type of the model that stands in `ty` where `other` has something else.
    fn hiding_type(&self, ty: TyId, other: TyId) -> Option<&str> {
        match (self.table.node(ty), self.table.node(other)) {
            (Node::Named(id), Node::Named(other)) if id == other => None,
            (Node::Named(id), _) if !self.scope[*id].place.in_library => Some(self.scope.name(*id)),
            (ty, other) => (ty.parts().iter().zip(other.parts()))
                .find_map(|(part, other)| deeper(|| self.hiding_type(*part, *other))),
        }
    }

    fn in_words(&self, ty: TyId) -> String {
        match self
            .table
            .bound(ty)
            .and_then(|bound| Some((bound, bound.wording()?.1)))
        {
            Some((bound, _)) if bound.is_arithmetic && !bound.allows_basic(Basic::String) => {
                "a number (`integer` or `double`)".into()
            }
            Some((_, words)) => words.into(),
            None => format!("`{}`", self.show(ty)),
        }
    }

    fn with_conversions(
        &self,
        error: Diagnostic,
        id: ExprId,
        found: TyId,
        wanted: TyId,
    ) -> Diagnostic {
        let fixes = self.conversions(id, found, wanted);
        let help = fixes
            .first()
            .map(|fix| fix.title[..1].to_lowercase() + &fix.title[1..])
            .or_else(|| self.container_advice(found, wanted).map(String::from));
        Diagnostic {
            help,
            fixes,
            ..error
        }
    }

    fn container_advice(&self, found: TyId, wanted: TyId) -> Option<&'static str> {
        let kind_of = |ty| match *self.table.node(ty) {
            Node::Sequence([kind, _]) => Some(match self.table.node(kind) {
                Node::Basic(kind) => *kind,
                Node::Sequence(_) => Basic::Dict,
                _ => Basic::List,
            }),
            _ => None,
        };
        match (kind_of(found)?, kind_of(wanted)?) {
            (Basic::Dict, Basic::List) => Some(
                "`Keys` and `Values` give lists; a parameter that is a dictionary may need its \
                 type declared, as in `fun d:(string, integer) dict`",
            ),
            (Basic::Field, Basic::List) => Some(
                "a parameter that is a field may need its type declared, as in `fun f:double field`",
            ),
            (Basic::List | Basic::Array, Basic::Field) => {
                Some("a field is made by `CreateField`; a list or an array takes one index")
            }
            _ => None,
        }
    }

    fn conversions(&self, id: ExprId, found: TyId, wanted: TyId) -> Vec<Fix> {
        let range = self.range(id);
        let around = |name: &str| {
            let edits = [
                TextEdit::insert(range.start(), format!("{name}(")),
                TextEdit::insert(range.end(), ")"),
            ];
            Fix::new(format!("Convert it with `{name}(…)`"), edits)
        };
        let kind = &self.code()[id].kind;
        let is_operand = !matches!(
            kind,
            ExprKind::Binary { .. } | ExprKind::If { .. } | ExprKind::Case { .. }
        );
        let is_number = self
            .table
            .bound(found)
            .is_some_and(|bound| bound.is_arithmetic);
        let found = if is_number {
            &Node::Basic(Basic::Integer)
        } else {
            self.table.node(found)
        };
        let basics = match (found, self.table.node(wanted)) {
            (Node::Basic(found), Node::Basic(wanted)) => (*found, *wanted),
            (Node::Function(parts), wanted)
                if parts.len() == 1 && is_operand && !matches!(wanted, Node::Function(_)) =>
            {
                return vec![Fix::new(
                    "Call it, with `()`",
                    [TextEdit::insert(range.end(), "()")],
                )];
            }
            (Node::Sequence([found, _]), Node::Sequence([wanted, _])) => {
                let is_array = |kind| self.table.find(kind) == TyId::of(Basic::Array);
                let is_empty =
                    matches!(kind, ExprKind::List { elements, .. } if elements.is_empty());
                if is_empty && matches!(self.table.node(*wanted), Node::Sequence(_)) {
                    let edit = TextEdit::replace(range, "CreateDict()");
                    return vec![Fix::safe("Write `CreateDict()`", [edit])];
                }
                let wants_list =
                    matches!(self.table.node(*wanted), Node::Basic(kind) if kind.fits(Basic::List));
                return (is_array(*found) && wants_list)
                    .then(|| around("AsList"))
                    .into_iter()
                    .collect();
            }
            (Node::Named(_), Node::Basic(Basic::String)) => return vec![around("ToString")],
            _ => return Vec::new(),
        };
        match basics {
            // `float(a / b)` has divided integers already, which may not be what was meant.
            (Basic::Integer, Basic::Double) => vec![Fix {
                safe: is_operand,
                ..around("float")
            }],
            (Basic::Double, Basic::Integer) => vec![around("int"), around("round")],
            // A comparison in the place of a number is a slip, which a conversion would hide.
            (Basic::Boolean, Basic::Integer | Basic::Double) if !is_operand => Vec::new(),
            (Basic::String | Basic::Boolean, Basic::Integer) => vec![around("int")],
            (Basic::String | Basic::Boolean, Basic::Double) => vec![around("float")],
            (Basic::Void, _) => Vec::new(),
            (_, Basic::String) => vec![around("ToString")],
            (Basic::Object, Basic::SpatialInfo) => vec![Fix {
                safe: true,
                ..around("GetSpatialInfo")
            }],
            (Basic::Integer | Basic::Double, Basic::Boolean) if is_operand => {
                vec![compare(range, "0")]
            }
            (Basic::Object, Basic::Boolean) if is_operand => vec![compare(range, "null")],
            (Basic::Class, Basic::Template)
                if matches!(self.target(id), Some(Target::Class(_))) =>
            {
                vec![Fix::safe(
                    "Write `^` before the class",
                    [TextEdit::insert(range.start(), "^")],
                )]
            }
            (Basic::Template, Basic::Class) => match kind {
                ExprKind::Instance(class) => {
                    vec![Fix::safe(
                        "Leave out the `^`",
                        [TextEdit::delete(TextRange::new(
                            range.start(),
                            class.range.start(),
                        ))],
                    )]
                }
                _ => Vec::new(),
            },
            _ => Vec::new(),
        }
    }
}

fn compare(range: TextRange, nothing: &str) -> Fix {
    let edits = [TextEdit::insert(range.end(), format!(" <> {nothing}"))];
    Fix::new(format!("Compare it, with `<> {nothing}`"), edits)
}

/// The text of some value of a type, for a fix to write where the user will put their own.
pub(super) fn placeholder(ty: &Ty, scope: &Scope) -> Option<String> {
    let text = match ty {
        Ty::Basic(Basic::Void) => "[ ]",
        Ty::Basic(Basic::Integer) | Ty::Variable(_) => "0",
        Ty::Basic(Basic::Double) => "0.0",
        Ty::Basic(Basic::Boolean) => "false",
        Ty::Basic(Basic::String) => "\"\"",
        Ty::Basic(Basic::Object) => "null",
        Ty::Basic(Basic::Color) => "grey",
        Ty::Named(id) => &scope.symbols(*id).first()?.text,
        _ => return None,
    };
    Some(text.into())
}
