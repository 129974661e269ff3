//! Types under inference, and their unification.
//!
//! Each variable has a level: the depth of the `def` in which it arose. One that is still free and
//! still as deep when its `def` is done depends on nothing outside, and can be settled.

use std::sync::LazyLock;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use simlens_sim::deeper;
use smallvec::SmallVec;

use super::{Basic, Bound, MAX_TYPE_SIZE, Scheme, Ty};
use crate::scope::{ItemId, Scope};

/// The level of a variable that each use of its function replaces.
const GENERIC: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TyId(u32);

#[derive(Clone, Debug)]
pub enum Node {
    Unknown,
    Basic(Basic),
    Named(ItemId),
    /// The kind, and the element.
    Sequence([TyId; 2]),
    /// The parameters, and then the result.
    Function(SmallVec<[TyId; 4]>),
    Variable {
        level: u32,
        bound: Bound,
    },
    /// A variable that has been decided.
    Link(TyId),
}

/// Why two types cannot be made the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clash {
    Different,
    /// A function would have to be compared.
    Incomparable,
    /// A type would have to contain itself.
    Infinite,
    TooLarge,
}

#[derive(Debug)]
pub struct Table {
    nodes: Vec<Node>,
    pub level: u32,
}

/// The types with the lowest ids, which all tables share.
static FIXED: LazyLock<[Node; Basic::ALL.len() + 1]> = LazyLock::new(|| {
    std::array::from_fn(|index| {
        Basic::ALL
            .get(index)
            .map_or(Node::Unknown, |(basic, _)| Node::Basic(*basic))
    })
});

/// Bounds the work on one type, whose parts may be shared many times over.
struct Fuel(usize);

impl Fuel {
    fn new() -> Self {
        Self(MAX_TYPE_SIZE)
    }

    fn burn(&mut self) -> Result<(), Clash> {
        self.0 = self.0.checked_sub(1).ok_or(Clash::TooLarge)?;
        Ok(())
    }
}

impl TyId {
    pub const UNKNOWN: Self = Self(Basic::ALL.len() as u32);
    pub const VOID: Self = Self::of(Basic::Void);
    pub const INTEGER: Self = Self::of(Basic::Integer);
    pub const DOUBLE: Self = Self::of(Basic::Double);
    pub const BOOLEAN: Self = Self::of(Basic::Boolean);
    pub const STRING: Self = Self::of(Basic::String);
    pub const LIST: Self = Self::of(Basic::List);
    pub const OBJECT: Self = Self::of(Basic::Object);
    pub const FIELD: Self = Self::of(Basic::Field);
    pub const DICT: Self = Self::of(Basic::Dict);

    pub const fn of(basic: Basic) -> Self {
        Self(basic as u32)
    }
}

impl Node {
    pub fn parts(&self) -> &[TyId] {
        match self {
            Self::Sequence(parts) => parts,
            Self::Function(parts) => parts,
            _ => &[],
        }
    }
}

impl Table {
    pub fn new() -> Self {
        Self {
            nodes: Vec::new(),
            level: 0,
        }
    }

    fn get(&self, ty: TyId) -> &Node {
        let index = ty.0 as usize;
        FIXED
            .get(index)
            .unwrap_or_else(|| &self.nodes[index - FIXED.len()])
    }

    fn get_mut(&mut self, ty: TyId) -> Option<&mut Node> {
        self.nodes
            .get_mut((ty.0 as usize).checked_sub(FIXED.len())?)
    }

    pub fn add(&mut self, node: Node) -> TyId {
        self.nodes.push(node);
        TyId((FIXED.len() + self.nodes.len() - 1) as u32)
    }

    pub fn variable(&mut self, bound: Bound) -> TyId {
        self.add(Node::Variable {
            level: self.level,
            bound,
        })
    }

    pub fn sequence(&mut self, kind: TyId, element: TyId) -> TyId {
        self.add(Node::Sequence([kind, element]))
    }

    /// What a type has turned out to be.
    pub fn find(&self, mut ty: TyId) -> TyId {
        while let Node::Link(next) = *self.get(ty) {
            ty = next;
        }
        ty
    }

    /// Never a link.
    pub fn node(&self, ty: TyId) -> &Node {
        self.get(self.find(ty))
    }

    /// The parameters and the result, if the type is a function.
    pub fn signature(&self, ty: TyId) -> Option<(&[TyId], TyId)> {
        let Node::Function(parts) = self.node(ty) else {
            return None;
        };
        parts
            .split_last()
            .map(|(result, parameters)| (parameters, *result))
    }

    /// The bound of a type that is still a variable.
    pub fn bound(&self, ty: TyId) -> Option<Bound> {
        match self.node(ty) {
            Node::Variable { bound, .. } => Some(*bound),
            _ => None,
        }
    }

    /// Decides a variable.
    pub fn link(&mut self, variable: TyId, to: TyId) {
        if let Some(node) = self.get_mut(variable) {
            *node = Node::Link(to);
        }
    }

    pub fn unify(&mut self, one: TyId, other: TyId, scope: &Scope) -> Result<(), Clash> {
        self.unify_within(one, other, scope, &mut Fuel::new())
    }

    fn unify_within(
        &mut self,
        one: TyId,
        other: TyId,
        scope: &Scope,
        fuel: &mut Fuel,
    ) -> Result<(), Clash> {
        let (one, other) = (self.shorten(one), self.shorten(other));
        if one == other {
            return Ok(());
        }
        fuel.burn()?;
        match (self.node(one), self.node(other)) {
            (Node::Unknown, _) | (_, Node::Unknown) => {
                self.taint(one);
                self.taint(other);
                Ok(())
            }
            // The younger variable points to the older, which keeps the links of a long sum short.
            (Node::Variable { .. }, Node::Variable { .. }) if one.0 < other.0 => {
                self.bind(other, one, scope)
            }
            (Node::Variable { .. }, _) => self.bind(one, other, scope),
            (_, Node::Variable { .. }) => self.bind(other, one, scope),
            (Node::Basic(one), Node::Basic(other)) if one.fits(*other) => Ok(()),
            (Node::Named(one), Node::Named(other)) if one == other => Ok(()),
            (one @ Node::Sequence(_), other @ Node::Sequence(_))
            | (one @ Node::Function(_), other @ Node::Function(_))
                if one.parts().len() == other.parts().len() =>
            {
                let pairs: SmallVec<[_; 4]> = one
                    .parts()
                    .iter()
                    .copied()
                    .zip(other.parts().iter().copied())
                    .collect();
                deeper(|| {
                    pairs
                        .into_iter()
                        .try_for_each(|(one, other)| self.unify_within(one, other, scope, fuel))
                })
            }
            _ => Err(Clash::Different),
        }
    }

    fn shorten(&mut self, mut ty: TyId) -> TyId {
        let end = self.find(ty);
        while let Some(Node::Link(next)) = self.get_mut(ty) {
            ty = std::mem::replace(next, end);
        }
        end
    }

    fn bind(&mut self, variable: TyId, ty: TyId, scope: &Scope) -> Result<(), Clash> {
        let Node::Variable { level, bound } = *self.node(variable) else {
            return Ok(());
        };
        if self.node(ty).parts().is_empty() {
            self.deepen_at_most(ty, level);
        } else {
            let inner = self.free_variables(ty)?;
            if inner.contains(&variable) {
                return Err(Clash::Infinite);
            }
            inner
                .into_iter()
                .for_each(|inner| self.deepen_at_most(inner, level));
        }
        self.restrict(ty, bound, scope)?;
        self.link(variable, ty);
        Ok(())
    }

    /// Holds a type to a bound.
    pub fn restrict(
        &mut self,
        mut ty: TyId,
        mut wanted: Bound,
        scope: &Scope,
    ) -> Result<(), Clash> {
        let require = |holds: bool, clash| if holds { Ok(()) } else { Err(clash) };
        loop {
            ty = self.shorten(ty);
            if let Some(Node::Variable { bound, .. }) = self.get_mut(ty) {
                *bound = bound.meet(wanted).ok_or(Clash::Different)?;
            }
            return match self.get(ty) {
                Node::Unknown | Node::Link(_) | Node::Variable { .. } => Ok(()),
                Node::Basic(basic) => require(wanted.allows_basic(*basic), Clash::Different),
                Node::Named(id) if scope.record(*id).is_none() => {
                    require(wanted.allows_enumerations(), Clash::Different)
                }
                Node::Sequence([TyId::DICT, _]) => {
                    require(wanted.allows_basic(Basic::Dict), Clash::Different)
                }
                _ if !wanted.allows_compounds() => Err(Clash::Different),
                _ if wanted.allows_functions() => Ok(()),
                Node::Named(id) if !wanted.allows_containers() => require(
                    scope.record(*id).is_none_or(|record| record.is_key),
                    Clash::Different,
                ),
                _ if !wanted.allows_containers() => Err(Clash::Different),
                Node::Named(id) => require(
                    scope
                        .record(*id)
                        .is_none_or(|record| !record.holds_function),
                    Clash::Incomparable,
                ),
                Node::Function(_) => Err(Clash::Incomparable),
                Node::Sequence([_, element]) => {
                    (ty, wanted) = (*element, Bound::COMPARABLE);
                    continue;
                }
            };
        }
    }

    fn deepen_at_most(&mut self, variable: TyId, at_most: u32) {
        if let Some(Node::Variable { level, .. }) = self.get_mut(variable) {
            *level = at_most.min(*level);
        }
    }

    /// Makes the variables of `ty` last as long as `anchor`, or else as long as the present `def`.
    pub fn keep_open(&mut self, ty: TyId, anchor: Option<TyId>) {
        let level = match anchor.map(|anchor| self.node(anchor)) {
            Some(Node::Variable { level, .. }) => *level,
            _ => self.level,
        };
        for variable in self.free_variables(ty).unwrap_or_default() {
            self.deepen_at_most(variable, level);
        }
    }

    /// Notes that an error may have kept the variables of a type from being decided.
    pub fn taint(&mut self, ty: TyId) {
        for variable in self.free_variables(ty).unwrap_or_default() {
            if let Some(Node::Variable { bound, .. }) = self.get_mut(variable) {
                bound.is_tainted = true;
            }
        }
    }

    /// Each as often as it occurs.
    pub fn free_variables(&self, ty: TyId) -> Result<SmallVec<[TyId; 4]>, Clash> {
        let (mut found, mut fuel) = (SmallVec::new(), Fuel::new());
        let mut pending: SmallVec<[TyId; 8]> = SmallVec::from_slice(&[ty]);
        while let Some(ty) = pending.pop() {
            fuel.burn()?;
            match self.node(ty) {
                Node::Variable { .. } => found.push(self.find(ty)),
                node => pending.extend_from_slice(node.parts()),
            }
        }
        Ok(found)
    }

    /// The bound of a variable that arose within the `def` that has just been left.
    pub fn inner_bound(&self, ty: TyId) -> Option<Bound> {
        match self.node(ty) {
            Node::Variable { level, bound } if *level > self.level => Some(*bound),
            _ => None,
        }
    }

    pub fn generalise(&mut self, variable: TyId) {
        if let Some(Node::Variable { level, .. }) = self.get_mut(variable) {
            *level = GENERIC;
        }
    }

    /// Makes integers of all that only arithmetic constrains.
    pub fn finish(&mut self) {
        for node in &mut self.nodes {
            if matches!(node, Node::Variable { bound, .. } if bound.is_arithmetic) {
                *node = Node::Link(TyId::INTEGER);
            }
        }
    }

    /// The type of one use of a local function.
    pub fn instantiate_local(&mut self, ty: TyId) -> Result<TyId, Clash> {
        let mut copies = FxHashMap::default();
        for variable in self.free_variables(ty)? {
            if let Node::Variable {
                level: GENERIC,
                bound,
            } = *self.node(variable)
            {
                copies
                    .entry(variable)
                    .or_insert_with(|| self.variable(bound));
            }
        }
        Ok(if copies.is_empty() {
            ty
        } else {
            self.copy(ty, &copies)
        })
    }

    fn copy(&mut self, ty: TyId, copies: &FxHashMap<TyId, TyId>) -> TyId {
        let ty = self.find(ty);
        let node = self.node(ty).clone();
        let mut copy = |part| deeper(|| self.copy(part, copies));
        let node = match node {
            Node::Sequence(parts) => Node::Sequence(parts.map(&mut copy)),
            Node::Function(parts) => Node::Function(parts.into_iter().map(copy).collect()),
            _ => return copies.get(&ty).copied().unwrap_or(ty),
        };
        self.add(node)
    }

    pub fn instantiate(&mut self, scheme: &Scheme) -> TyId {
        let variables: SmallVec<[_; 4]> = scheme
            .variables
            .iter()
            .map(|bound| self.variable(*bound))
            .collect();
        self.import(&scheme.ty, &variables)
    }

    pub fn import(&mut self, ty: &Ty, variables: &[TyId]) -> TyId {
        let mut import = |part| deeper(|| self.import(part, variables));
        let node = match ty {
            Ty::Unknown => return TyId::UNKNOWN,
            Ty::Basic(basic) => return TyId::of(*basic),
            Ty::Variable(index) => return variables[*index as usize],
            Ty::Named(id) => Node::Named(*id),
            Ty::Sequence(parts) => Node::Sequence(parts.each_ref().map(&mut import)),
            Ty::Function(parts) => Node::Function(parts.iter().map(import).collect()),
        };
        self.add(node)
    }

    /// A type that is too large is exported as unknown.
    pub fn export(&self, ty: TyId) -> Scheme {
        let mut variables = IndexMap::default();
        match self.export_part(ty, &mut variables, &mut Fuel::new()) {
            Ok(ty) => Scheme {
                ty,
                variables: variables.into_values().collect(),
                doubtful: false,
            },
            Err(_) => Scheme::of(Ty::Unknown),
        }
    }

    fn export_part(
        &self,
        ty: TyId,
        variables: &mut IndexMap<TyId, Bound, FxBuildHasher>,
        fuel: &mut Fuel,
    ) -> Result<Ty, Clash> {
        fuel.burn()?;
        let mut export = |part: &TyId| deeper(|| self.export_part(*part, variables, fuel));
        Ok(match self.node(ty) {
            Node::Unknown | Node::Link(_) => Ty::Unknown,
            Node::Basic(basic) => Ty::Basic(*basic),
            Node::Named(id) => Ty::Named(*id),
            Node::Sequence([kind, element]) => Ty::sequence(export(kind)?, export(element)?),
            Node::Function(parts) => {
                Ty::Function(parts.iter().map(export).collect::<Result<_, _>>()?)
            }
            Node::Variable { bound, .. } => {
                Ty::Variable(variables.insert_full(self.find(ty), *bound).0 as u32)
            }
        })
    }
}
