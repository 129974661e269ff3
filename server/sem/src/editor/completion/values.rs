//! The names that can start an expression. Those of the expected type come first, and among
//! equals the most local.

use rustc_hash::FxHashSet;
use simlens_base::{Completion, SymbolKind, TextRange};
use simlens_sem_engine::primitives::{self, COLORS};

use super::Offer;
use crate::editor::occurrence::Entity;
use crate::editor::signature::callee_type;
use crate::scope::{ItemId, Target};
use crate::syntax::ast::ExprKind;
use crate::types::{Basic, Bound, Scheme, Ty};

const LOCAL: u8 = 0;
const MEMBER: u8 = 1;
const TOP_LEVEL: u8 = 2;
const CLASS_OR_ACTIVITY: u8 = 3;
const BUILT_IN: u8 = 4;
/// Added to the rank of what does not have the expected type.
const UNFITTING: u8 = 10;

impl Offer<'_> {
    pub(super) fn expressions(&mut self) {
        let cursor = self.cursor;
        let (scope, place) = (&cursor.analysis.scope, cursor.place);
        self.expected = self.expected_type();
        let mut hidden = FxHashSet::default();
        for (id, local) in cursor
            .locals()
            .into_iter()
            .filter_map(|local| Some((cursor.item?, local)))
        {
            let name = &*cursor.analysis.item(id).code[local].name.text;
            if hidden.insert(name) {
                self.value(name, Entity::Local(id, local), LOCAL);
            }
        }

        let members = place
            .owner
            .into_iter()
            .flat_map(|owner| [owner].into_iter().chain(scope.imports_by_nearness(owner)));
        let members = members
            .flat_map(|owner| scope.owner(owner).members.keys())
            .map(|name| (&**name, MEMBER));
        let values = scope
            .names(place)
            .flat_map(|names| names.values.keys())
            .map(|name| (&**name, TOP_LEVEL));
        let others = scope
            .model
            .owners
            .keys()
            .chain(scope.activities.keys())
            .map(|name| (&**name, CLASS_OR_ACTIVITY));
        let built_in = primitives::all()
            .map(|primitive| primitive.name)
            .chain(COLORS.iter().map(|(name, _)| *name));
        for (name, rank) in members
            .chain(values)
            .chain(others)
            .chain(built_in.map(|name| -> (&str, u8) { (name, BUILT_IN) }))
        {
            if self.may_match(name)
                && hidden.insert(name)
                && let Some(target) = scope.find_value(place, name)
            {
                self.value(name, target.into(), rank);
                self.template_of(name, target);
            }
        }
        self.literals();
        self.specials();
        self.expression_keywords();
    }

    /// All that a path can name after a class or feature.
    pub(super) fn members(&mut self, owner: ItemId) {
        let (scope, place) = (&self.cursor.analysis.scope, self.cursor.place);
        for holder in [owner].into_iter().chain(scope.imports_by_nearness(owner)) {
            for (name, &member) in &scope.owner(holder).members {
                if scope.find_member(owner, name, place) == Some(Ok(member)) {
                    self.value(name, Entity::Item(member), (holder != owner).into());
                }
            }
        }
    }

    pub(super) fn value(&mut self, name: &str, entity: Entity, rank: u8) {
        let cursor = self.cursor;
        let scheme = entity.scheme(cursor.analysis);
        let ty = scheme.as_ref().map_or(&Ty::Unknown, |scheme| &scheme.ty);
        let is_value = self.expects(ty);
        let fits = is_value
            || ty
                .signature()
                .is_some_and(|(_, result)| self.expects(result));
        let is_called = !is_value && !cursor.text[cursor.word.end().into()..].starts_with('(');
        if let Some(completion) =
            self.entity(name, entity, if fits { rank } else { rank + UNFITTING })
            && let Some((parameters, _)) = ty.signature().filter(|_| is_called)
        {
            completion.snippet = Some(format!(
                "{name}({})",
                if parameters.is_empty() { "" } else { "$0" }
            ));
        }
    }

    /// `^class`, where an object is to be created.
    fn template_of(&mut self, name: &str, target: Target) {
        if matches!(target, Target::Class(_)) && self.expects(&Ty::Basic(Basic::Template)) {
            self.entity(&format!("^{name}"), target.into(), LOCAL);
        }
    }

    fn literals(&mut self) {
        for (word, basic) in [
            ("true", Basic::Boolean),
            ("false", Basic::Boolean),
            ("null", Basic::Object),
        ] {
            let rank = if self.expects(&Ty::Basic(basic)) {
                TOP_LEVEL
            } else {
                BUILT_IN + UNFITTING
            };
            self.items
                .push(Completion::new(word, SymbolKind::Keyword, rank).with_detail(basic.name()));
        }
    }

    /// What is no expression, but can stand where one does.
    fn specials(&mut self) {
        let cursor = self.cursor;
        match cursor.last() {
            ".[" => self.words(&["head", "tail"], TOP_LEVEL),
            "::" => Basic::types()
                .filter(|basic| Basic::named(basic.name()).is_some())
                .for_each(|basic| {
                    _ = self.entity(basic.name(), Entity::Type(basic), CLASS_OR_ACTIVITY)
                }),
            "(" | "," => {
                if let Some(Entity::Item(record)) = cursor
                    .open_call()
                    .and_then(|call| cursor.entity(&call.callee))
                {
                    self.fields_of(record, ":");
                }
            }
            _ => {}
        }
    }

    /// The checker has noted it for a name that is missing or unknown. In a call that still lacks
    /// arguments, the parameter tells.
    fn expected_type(&self) -> Option<Scheme> {
        let cursor = self.cursor;
        let (id, last) = (cursor.item?, cursor.before.last()?);
        let code = &cursor.analysis.item(id).code;
        let around = TextRange::new(
            last.range.end(),
            cursor.word.end() - cursor.analysis.start(id),
        );
        let is_leaf = |kind: &ExprKind| matches!(kind, ExprKind::Missing | ExprKind::Name(_));
        let unknown = code
            .ids()
            .find(|id| is_leaf(&code[*id].kind) && around.contains_range(code[*id].range));
        let unknown = unknown.filter(|expr| {
            cursor
                .analysis
                .typed(id)
                .is_some_and(|(_, typed)| typed.target(*expr).is_none())
        });
        let noted = unknown
            .and_then(|expr| cursor.type_of(expr))
            .filter(|scheme| scheme.ty != Ty::Unknown);
        noted.or_else(|| {
            let call = cursor
                .open_call()
                .filter(|_| matches!(last.text, "(" | ","))?;
            let scheme = callee_type(cursor, &call)?;
            Some(Scheme {
                ty: scheme.ty.signature()?.0.get(call.argument)?.clone(),
                ..scheme
            })
        })
    }

    /// Near enough for ranking: the parts of a function or a sequence are not compared.
    fn expects(&self, ty: &Ty) -> bool {
        let Some(expected) = &self.expected else {
            return false;
        };
        match (&expected.ty, ty) {
            (Ty::Variable(index), Ty::Basic(basic)) => {
                let bound = expected.variables[*index as usize];
                !bound.allows_compounds() && bound.allows_basic(*basic)
            }
            (Ty::Variable(index), Ty::Named(_)) => {
                expected.variables[*index as usize] == Bound::SYMBOL
            }
            (Ty::Function(one), Ty::Function(other)) => one.len() == other.len(),
            (Ty::Sequence(_), Ty::Sequence(_)) => true,
            (Ty::Basic(_) | Ty::Named(_), _) => expected.ty == *ty,
            _ => false,
        }
    }
}
