//! The attributes in brackets after the name of a class.

use simlens_base::{Diagnostic, TextRange, nearest};
use simlens_sem_engine::ir::Outline;
use simlens_sem_engine::primitives::COLORS;

use super::Checker;
use crate::codes;
use crate::syntax::ast::{ExprId, ExprKind, Name};
use crate::types::{Basic, TyId};

/// The name of each, what it takes, and what it means.
pub const ATTRIBUTES: [(&str, &str, &str); 5] = [
    (
        "color",
        "color",
        "The colour of the shape; grey if it is left out.",
    ),
    (
        "shape",
        "circle, ellipse, rectangle or square",
        "The outline of the shape; a circle if it is left out.",
    ),
    (
        "size",
        "{width, height}",
        "The size of the shape; {1.0, 1.0} if it is left out. A circle's diameter is its width.",
    ),
    (
        "center",
        "{x, y}",
        "The point of the shape, from its top left corner, that stands on the object's position.",
    ),
    (
        "fill",
        "boolean",
        "Whether the shape is filled; true if it is left out.",
    ),
];

pub const OUTLINES: [(&str, Outline); 4] = [
    ("circle", Outline::Circle),
    ("ellipse", Outline::Ellipse),
    ("rectangle", Outline::Rectangle),
    ("square", Outline::Square),
];

impl Checker<'_> {
    pub(super) fn check_shape(&mut self, attributes: &[(Name, ExprId)]) {
        let mut given = Vec::new();
        for (name, value) in attributes {
            match &*name.text {
                text if given.contains(&text) => {
                    let message = format!("the attribute `{text}` is given twice");
                    self.report(Diagnostic::new(
                        &codes::DUPLICATE_DEFINITION,
                        name.range,
                        message,
                    ));
                    continue;
                }
                "color" => self.check_color(*value),
                "shape" => self.check_choice(*value, "shape", &OUTLINES.map(|(name, _)| name)),
                "size" | "center" => self.check_pair(name, *value),
                "fill" => _ = self.expect(*value, TyId::BOOLEAN),
                text => {
                    self.report(unknown_choice(
                        "shape attribute",
                        text,
                        name.range,
                        &ATTRIBUTES.map(|(name, ..)| name),
                    ));
                    continue;
                }
            }
            given.push(&*name.text);
        }
    }

    fn check_color(&mut self, value: ExprId) {
        match &self.code()[value].kind {
            ExprKind::Name(name) if self.scope.find_value(self.place(), name).is_none() => {
                self.check_choice(
                    value,
                    "colour",
                    &COLORS.iter().map(|(name, _)| *name).collect::<Vec<_>>(),
                );
            }
            _ => _ = self.expect(value, TyId::of(Basic::Color)),
        }
    }

    fn check_choice(&mut self, value: ExprId, what: &str, choices: &[&str]) {
        if !choices.contains(&self.item().text_of(value)) {
            self.report(unknown_choice(
                what,
                &self.quote(value),
                self.range(value),
                choices,
            ));
        }
    }

    fn check_pair(&mut self, name: &Name, value: ExprId) {
        let doubles = self.table.sequence(TyId::LIST, TyId::DOUBLE);
        self.expect(value, doubles);
        if let ExprKind::List { elements, .. } = &self.code()[value].kind
            && elements.len() != 2
        {
            let message = format!(
                "`{}` takes two numbers, but `{}` has {}",
                name.text,
                self.quote(value),
                elements.len()
            );
            self.report(Diagnostic::new(
                &codes::UNKNOWN_SHAPE,
                self.range(value),
                message,
            ));
        }
    }
}

fn unknown_choice(what: &str, written: &str, range: TextRange, choices: &[&str]) -> Diagnostic {
    Diagnostic::new(
        &codes::UNKNOWN_SHAPE,
        range,
        format!("unknown {what} `{written}`"),
    )
    .with_help(format!("there are `{}`", choices.join("`, `")))
    .with_suggestion(nearest(written, choices.iter().copied()))
}
