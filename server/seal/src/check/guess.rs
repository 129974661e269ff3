//! Finds the names in definitions that do not parse, so that hover and rename still reach them.

use rustc_hash::FxHashMap;
use simlens_base::Access;

use super::{Checker, Referent};
use crate::model::{Model, ModuleId};
use crate::syntax::tokens::Token;

impl Checker<'_> {
    pub(super) fn guess_uses(&mut self) {
        for (id, module) in self.syntax.modules.iter().enumerate() {
            for piece in &module.broken {
                let mut guesser = Guesser {
                    model: &self.model,
                    piece,
                    owners: FxHashMap::from_iter([("this", id)]),
                };
                for (at, token) in piece
                    .iter()
                    .enumerate()
                    .filter(|(_, token)| token.is_name())
                {
                    if let Some(referent) = guesser.referent(at) {
                        self.findings.refer(token.range, referent, Access::Read);
                    }
                }
            }
        }
    }
}

struct Guesser<'a> {
    model: &'a Model,
    piece: &'a [Token<'a>],
    /// `this` and the names bound so far, with their modules.
    owners: FxHashMap<&'a str, ModuleId>,
}

impl<'a> Guesser<'a> {
    fn text(&self, at: usize, offset: isize) -> &'a str {
        at.checked_add_signed(offset)
            .and_then(|at| self.piece.get(at))
            .map_or("", |token| token.text)
    }

    fn referent(&mut self, at: usize) -> Option<Referent> {
        let [earlier, previous, name, next, later] =
            [-2, -1, 0, 1, 2].map(|offset| self.text(at, offset));
        if previous == "[" {
            return self.model.actions.get_index_of(name).map(Referent::Action);
        }
        if let Some(&module) = self.model.module_ids.get(name) {
            let bound = match (previous, next, later) {
                (":", ..) => Some(earlier),
                (_, ":", _) => Some(later),
                (_, _, ":") => Some(next),
                _ => None,
            };
            self.owners.extend(bound.map(|bound| (bound, module)));
            return Some(Referent::Module(module));
        }
        let is_declared = matches!(previous, "int" | "float" | "bool");
        if is_declared || matches!(next, "." | ":") {
            return None;
        }
        let module = *self
            .owners
            .get(if previous == "." { earlier } else { "this" })?;
        let variable = self.model.modules[module].variables.get_index_of(name)?;
        Some(Referent::Variable(module, variable))
    }
}
