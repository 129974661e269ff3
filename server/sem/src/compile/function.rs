//! The lowering of one function, at one type.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use simlens_base::{TextRange, TextSize, site};
use simlens_sem_engine::ir::{self, EnumId};
use simlens_sim::{Fault, Site, deeper};

use super::Compiler;
use super::numbering::lower_basic;
use crate::check::Typed;
use crate::scope::ItemId;
use crate::syntax::ast::{Code, ExprId, Item, LocalId};
use crate::types::{Basic, MAX_TYPE_SIZE, Node, Table, TyId};

/// A checked item, and where it stands.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub item: &'a Item,
    pub table: &'a Table,
    pub typed: &'a Typed,
    pub file: u32,
    pub start: TextSize,
}

pub struct Lowering<'a, 'compiler, 'source> {
    pub compiler: &'compiler mut Compiler<'a>,
    pub source: Source<'source>,
    pub owner: Option<ItemId>,
    pub function: ir::Function,
    /// What the type variables stand for.
    substitution: FxHashMap<TyId, ir::Type>,
    pub locals: FxHashMap<LocalId, ir::LocalId>,
    /// For each local function, its copies by their types.
    pub copies: FxHashMap<LocalId, IndexMap<ir::Type, ir::LocalId, FxBuildHasher>>,
}

impl Compiler<'_> {
    pub(super) fn named_function(&mut self, id: ItemId, ty: &ir::Type) -> ir::Function {
        let scope = &self.analysis.scope;
        self.function(
            self.source(id),
            scope.name(id),
            scope[id].place.owner,
            Some(ty),
        )
    }

    /// Lowers an item that defines a function. Without `ty`, it need not be polymorphic.
    pub(super) fn function(
        &mut self,
        source: Source<'_>,
        name: &str,
        owner: Option<ItemId>,
        ty: Option<&ir::Type>,
    ) -> ir::Function {
        let (parameters, body) = source
            .item
            .function()
            .expect("only a function is requested");
        let mut lowering = Lowering::new(self, source, name, owner);
        if let Some(ty) = ty {
            lowering.substitute(source.typed.ty, ty);
        }
        lowering.function.parameters = parameters
            .iter()
            .map(|parameter| lowering.declare(*parameter))
            .collect();
        lowering.function.body = lowering.expr(body);
        lowering.function
    }

    /// Lowers an expression as a function without parameters.
    pub(super) fn routine(
        &mut self,
        source: Source<'_>,
        name: &str,
        owner: Option<ItemId>,
        code: ExprId,
    ) -> ir::Function {
        let mut lowering = Lowering::new(self, source, name, owner);
        lowering.function.body = lowering.expr(code);
        lowering.function
    }

    /// Lowers the condition of a transition, as [`ir::Condition`] describes it.
    pub(super) fn condition(&mut self, id: ItemId, name: &str, code: ExprId) -> ir::Function {
        let (source, owner) = (self.source(id), self.analysis.scope[id].place.owner);
        let mut lowering = Lowering::new(self, source, name, owner);
        lowering.function.body = lowering.rate(code).unwrap_or_else(|| lowering.expr(code));
        lowering.function
    }
}

impl<'a, 'compiler, 'source> Lowering<'a, 'compiler, 'source> {
    fn new(
        compiler: &'compiler mut Compiler<'a>,
        source: Source<'source>,
        name: &str,
        owner: Option<ItemId>,
    ) -> Self {
        let function = ir::Function {
            name: name.into(),
            owner: owner.map(|owner| compiler.numbering.owner(owner)),
            ..ir::Function::default()
        };
        Self {
            compiler,
            source,
            owner,
            function,
            substitution: FxHashMap::default(),
            locals: FxHashMap::default(),
            copies: FxHashMap::default(),
        }
    }

    pub fn code(&self) -> &'source Code {
        &self.source.item.code
    }

    pub fn site(&self, id: ExprId) -> Site {
        self.site_of(self.code()[id].range)
    }

    pub fn site_of(&self, range: TextRange) -> Site {
        site(self.source.file, range + self.source.start)
    }

    pub fn declare(&mut self, local: LocalId) -> ir::LocalId {
        let name = &self.code()[local].name;
        let ty = self.lower_type(self.source.typed.locals[local.0 as usize], name.range);
        let id = self.function.add_local(&*name.text, ty);
        self.locals.insert(local, id);
        id
    }

    /// Makes the variables of a polymorphic type stand for the parts of a type at which it is used.
    pub fn substitute(&mut self, general: TyId, specific: &ir::Type) {
        let table = self.source.table;
        deeper(|| match (table.node(general), specific) {
            (Node::Variable { .. }, _) => {
                _ = self
                    .substitution
                    .insert(table.find(general), specific.clone())
            }
            (Node::Sequence([TyId::DICT, key]), ir::Type::Dict(parts)) => {
                self.substitute(*key, &parts[0])
            }
            (Node::Sequence([kind, item]), _) if let Some(inner) = specific.item() => {
                self.substitute(*kind, &specific.with_item(ir::Type::Void));
                self.substitute(*item, inner);
            }
            (Node::Function(parts), ir::Type::Function(signature)) => {
                let specific = signature.parameters.iter().chain([&signature.result]);
                parts
                    .iter()
                    .zip(specific)
                    .for_each(|(part, specific)| self.substitute(*part, specific));
            }
            _ => {}
        });
    }

    pub fn type_of(&mut self, id: ExprId) -> ir::Type {
        self.lower_type(self.source.typed.type_of(id), self.code()[id].range)
    }

    pub fn lower_type(&mut self, ty: TyId, range: TextRange) -> ir::Type {
        let mut room = 2 * MAX_TYPE_SIZE;
        let lowered = self.lower_part(ty, &mut room);
        lowered.unwrap_or_else(|| {
            let fault = Fault::new(self.site_of(range), crate::type_too_large(range).message);
            self.compiler.fault.get_or_insert(fault);
            ir::Type::Void
        })
    }

    /// `None` if the type has more parts than there is `room` for.
    fn lower_part(&self, ty: TyId, room: &mut usize) -> Option<ir::Type> {
        *room = room.checked_sub(1)?;
        let table = self.source.table;
        let mut lower = |part: &TyId| deeper(|| self.lower_part(*part, room));
        Some(match table.node(ty) {
            Node::Basic(basic) => lower_basic(*basic),
            Node::Named(id) => self.compiler.numbering.named_type(*id),
            Node::Sequence([TyId::DICT, key]) => ir::Type::dict(lower(key)?, ir::Type::Void),
            Node::Sequence([kind, item]) => lower(kind)?.with_item(lower(item)?),
            Node::Function(parts) => {
                let mut parts = parts.iter().map(lower).collect::<Option<Vec<_>>>()?;
                let result = parts.pop()?;
                ir::Type::function(parts, result)
            }
            Node::Variable { bound, .. } => match self.substitution.get(&table.find(ty)) {
                Some(known) => fits(known, room).then(|| known.clone())?,
                // No value of this type is ever made, so any that the bound allows will do.
                None if bound.allows_basic(Basic::Integer) || bound.is_sequence_kind() => {
                    ir::Type::Integer
                }
                None => ir::Type::Enumeration(EnumId::new(0)),
            },
            Node::Unknown | Node::Link(_) => ir::Type::Void,
        })
    }
}

/// Takes the parts of a type from `room`, if there is enough.
fn fits(ty: &ir::Type, room: &mut usize) -> bool {
    let Some(left) = room.checked_sub(1) else {
        return false;
    };
    *room = left;
    deeper(|| match ty {
        ir::Type::List(item) | ir::Type::Array(item) | ir::Type::Field(item) => fits(item, room),
        ir::Type::Dict(parts) => parts.iter().all(|part| fits(part, room)),
        ir::Type::Function(signature) => signature
            .parameters
            .iter()
            .chain([&signature.result])
            .all(|part| fits(part, room)),
        _ => true,
    })
}
