//! The ids that the items of a model have in the intermediate form.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use simlens_sem_engine::ir::{
    self, ActivityId, ClassId, EnumId, GlobalId, MemberId, OwnerId, RecordId,
};
use simlens_sim::deeper;

use crate::analysis::Analysis;
use crate::scope::{ItemId, Scope};
use crate::syntax::ast::{Header, OwnerKind};
use crate::types::{Basic, Ty};

type Items = IndexSet<ItemId, FxBuildHasher>;

/// The items of each kind, in the order of the text.
#[derive(Default)]
pub struct Numbering {
    pub enumerations: Items,
    pub records: Items,
    pub globals: Items,
    pub members: Items,
    pub owners: Items,
    pub classes: Items,
}

/// A kind of container is lowered to a container of that kind that holds `void`.
pub fn lower_basic(basic: Basic) -> ir::Type {
    match basic {
        Basic::Void => ir::Type::Void,
        Basic::Integer => ir::Type::Integer,
        Basic::Double => ir::Type::Double,
        Basic::Boolean => ir::Type::Boolean,
        Basic::String => ir::Type::String,
        Basic::Activity => ir::Type::Activity,
        Basic::Color => ir::Type::Color,
        Basic::Class => ir::Type::Class,
        Basic::Template => ir::Type::Template,
        Basic::Position => ir::Type::Position,
        Basic::Object => ir::Type::Object,
        Basic::SpatialInfo => ir::Type::SpatialInfo,
        Basic::Network => ir::Type::Network,
        Basic::Field => ir::Type::field(ir::Type::Void),
        Basic::Dict => ir::Type::dict(ir::Type::Void, ir::Type::Void),
        Basic::List | Basic::Iterator => ir::Type::list(ir::Type::Void),
        Basic::Array => ir::Type::array(ir::Type::Void),
    }
}

fn position(items: &Items, id: ItemId) -> usize {
    items
        .get_index_of(&id)
        .expect("every item has been numbered among its kind")
}

impl Numbering {
    pub fn new(analysis: &Analysis) -> Self {
        let mut numbering = Self::default();
        for id in analysis.scope.ids() {
            let entry = &analysis.scope[id];
            let items = match &*entry.header {
                Header::Enumeration { .. } => &mut numbering.enumerations,
                Header::Record { .. } => &mut numbering.records,
                Header::Definition(_) if analysis.item(id).function().is_some() => continue,
                Header::Definition(_) if entry.place.owner.is_some() => &mut numbering.members,
                Header::Definition(_) => &mut numbering.globals,
                Header::Owner { kind, .. } => {
                    numbering
                        .classes
                        .extend((*kind != OwnerKind::Feature).then_some(id));
                    &mut numbering.owners
                }
                _ => continue,
            };
            items.insert(id);
        }
        numbering
    }

    pub fn enumeration(&self, id: ItemId) -> EnumId {
        EnumId::new(position(&self.enumerations, id))
    }

    pub fn global(&self, id: ItemId) -> Option<GlobalId> {
        self.globals.get_index_of(&id).map(GlobalId::new)
    }

    pub fn member(&self, id: ItemId) -> Option<MemberId> {
        self.members.get_index_of(&id).map(MemberId::new)
    }

    pub fn owner(&self, id: ItemId) -> OwnerId {
        OwnerId::new(position(&self.owners, id))
    }

    pub fn class(&self, id: ItemId) -> ClassId {
        ClassId::new(position(&self.classes, id))
    }

    /// Activities of one name are the same, whichever class has them.
    pub fn activity(scope: &Scope, id: ItemId) -> ActivityId {
        ActivityId::new(
            scope
                .activities
                .get_index_of(scope.name(id))
                .expect("every activity is in the scope"),
        )
    }

    pub fn named_type(&self, id: ItemId) -> ir::Type {
        match self.records.get_index_of(&id) {
            Some(record) => ir::Type::Record(RecordId::new(record)),
            None => ir::Type::Enumeration(self.enumeration(id)),
        }
    }

    /// For a type without variables.
    pub fn lower_type(&self, ty: &Ty) -> ir::Type {
        let lower = |part| deeper(|| self.lower_type(part));
        match (ty, ty.signature()) {
            (_, Some((parameters, result))) => {
                ir::Type::function(parameters.iter().map(lower).collect(), lower(result))
            }
            (Ty::Basic(basic), _) => lower_basic(*basic),
            (Ty::Named(id), _) => self.named_type(*id),
            (Ty::Sequence(parts), _) if parts[0] == Ty::Basic(Basic::Dict) => {
                ir::Type::dict(lower(&parts[1]), ir::Type::Void)
            }
            (Ty::Sequence(parts), _) => lower(&parts[0]).with_item(lower(&parts[1])),
            _ => ir::Type::Void,
        }
    }

    /// The reverse of [`Self::lower_type`].
    pub fn raise_type(&self, ty: &ir::Type) -> Ty {
        let raise = |part| deeper(|| self.raise_type(part));
        match ty {
            ir::Type::Enumeration(id) => Ty::Named(self.enumerations[id.index()]),
            ir::Type::Record(id) => Ty::Named(self.records[id.index()]),
            ir::Type::List(element) => Ty::sequence(Ty::Basic(Basic::List), raise(element)),
            ir::Type::Array(element) => Ty::sequence(Ty::Basic(Basic::Array), raise(element)),
            ir::Type::Field(cell) => Ty::sequence(Ty::Basic(Basic::Field), raise(cell)),
            ir::Type::Dict(parts) => Ty::dict(raise(&parts[0]), raise(&parts[1])),
            ir::Type::Function(signature) => Ty::function(
                signature.parameters.iter().map(raise),
                raise(&signature.result),
            ),
            _ => Basic::types()
                .find(|basic| lower_basic(*basic) == *ty)
                .map_or(Ty::Unknown, Ty::Basic),
        }
    }
}
