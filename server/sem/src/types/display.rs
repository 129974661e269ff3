//! Types in SEM's notation.

use simlens_sim::deeper;

use super::{Basic, Scheme, Ty};
use crate::scope::Scope;

/// Longer types are cut short.
const MAX_LENGTH: usize = 300;

impl Scheme {
    /// As in `integer * double -> boolean`.
    pub fn show(&self, scope: &Scope) -> String {
        self.written(scope, |writer| writer.bare(&self.ty))
    }

    /// One of its parts, or the whole, as an annotation has it: with a function in brackets.
    pub fn show_part(&self, part: &Ty, scope: &Scope) -> String {
        self.written(scope, |writer| writer.part(part))
    }

    fn written(&self, scope: &Scope, write: impl FnOnce(&mut Writer<'_>)) -> String {
        let mut writer = Writer {
            scheme: self,
            scope,
            text: String::new(),
        };
        write(&mut writer);
        if writer.text.len() > MAX_LENGTH {
            writer
                .text
                .truncate(writer.text.floor_char_boundary(MAX_LENGTH));
            writer.text.push('…');
        }
        writer.text
    }

    fn variable_name(&self, index: usize) -> String {
        let bound = self.variables[index];
        if bound.is_sequence_kind() {
            return "list".into();
        }
        if bound.is_arithmetic {
            return "integer".into();
        }
        let earlier = self.variables[..index]
            .iter()
            .filter(|other| !other.is_arithmetic && !other.is_sequence_kind());
        match (
            bound.wording(),
            earlier
                .filter(|other| other.wording() == bound.wording())
                .count(),
        ) {
            (Some((name, _)), 0) => format!("'{name}"),
            (Some((name, _)), count) => format!("'{name}{}", count + 1),
            (None, count @ 0..26) => format!("'{}", char::from(b'a' + count as u8)),
            (None, count) => format!("'t{count}"),
        }
    }
}

struct Writer<'a> {
    scheme: &'a Scheme,
    scope: &'a Scope,
    text: String,
}

impl Writer<'_> {
    fn bare(&mut self, ty: &Ty) {
        let Some((parameters, result)) = ty.signature() else {
            return self.part(ty);
        };
        if parameters.is_empty() {
            self.text.push_str("void");
        }
        for (position, parameter) in parameters.iter().enumerate() {
            self.text.push_str(if position == 0 { "" } else { " * " });
            self.part(parameter);
        }
        self.text.push_str(" -> ");
        self.part(result);
    }

    fn part(&mut self, ty: &Ty) {
        if self.text.len() > MAX_LENGTH {
            return;
        }
        match ty {
            Ty::Unknown => self.text.push('?'),
            Ty::Basic(basic) => self.text.push_str(basic.name()),
            Ty::Named(id) => self.text.push_str(self.scope.name(*id)),
            Ty::Variable(index) => self
                .text
                .push_str(&self.scheme.variable_name(*index as usize)),
            Ty::Sequence(parts) if let Ty::Sequence(kind) = &parts[0] => {
                self.text.push('(');
                deeper(|| self.part(&kind[1]));
                self.text.push_str(", ");
                deeper(|| self.part(&parts[1]));
                self.text.push_str(") ");
                self.text.push_str(Basic::Dict.name());
            }
            Ty::Sequence(parts) => {
                deeper(|| self.part(&parts[1]));
                self.text.push(' ');
                self.part(&parts[0]);
            }
            Ty::Function(_) => {
                self.text.push('(');
                self.bare(ty);
                self.text.push(')');
            }
        }
    }
}
