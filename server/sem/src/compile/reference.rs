//! Lowers names, paths and calls.

use simlens_sem_engine::ir::{self, Constant, ExprKind as Ir};
use simlens_sim::Site;

use super::Numbering;
use super::function::Lowering;
use crate::scope::{ItemId, Path, Place, Target};
use crate::syntax::ast::{Argument, ExprId};

impl Lowering<'_, '_, '_> {
    fn target(&self, id: ExprId) -> Target {
        self.source
            .typed
            .target(id)
            .expect("every name in a correct item has been found")
    }

    pub fn reference(&mut self, id: ExprId, ty: &ir::Type) -> Ir {
        let numbering = self.compiler.numbering;
        Ir::Constant(match self.target(id) {
            Target::Definition(definition) if let Some(global) = numbering.global(definition) => {
                return Ir::Global(global);
            }
            Target::Definition(definition) if let Some(member) = numbering.member(definition) => {
                return Ir::Member {
                    object: self.object(id),
                    member,
                };
            }
            Target::Symbol(enumeration, position) => {
                Constant::Symbol(numbering.enumeration(enumeration), position as usize)
            }
            Target::Class(class) => Constant::Class(numbering.class(class)),
            Target::Activity(activity) => Constant::Activity(Some(Numbering::activity(
                &self.compiler.analysis.scope,
                activity,
            ))),
            Target::Entry => Constant::Activity(None),
            Target::Color(color) => Constant::Color(color),
            Target::Primitive(primitive) if primitive.is_constant() => {
                return self.direct_call(id, None, Vec::new());
            }
            _ => return self.function_value(id, ty),
        })
    }

    /// The object whose member a name or a path means.
    fn object(&mut self, id: ExprId) -> ir::ExprId {
        let kind = match self.source.typed.qualifiers.path(self.code(), id) {
            Some(path) => Ir::Through {
                owner: self.path_owner(id, path),
                object: self.expr(path.object),
            },
            None => Ir::This,
        };
        self.function.add(kind, ir::Type::Object, self.site(id))
    }

    /// The class or feature that a path names, or else the one that defines its member.
    fn path_owner(&self, id: ExprId, path: Path<'_>) -> ir::OwnerId {
        let scope = &self.compiler.analysis.scope;
        let place = Place {
            owner: self.owner,
            in_library: (self.owner).is_some_and(|owner| scope[owner].place.in_library),
            ..Place::default()
        };
        let owner = match (path.owner, self.target(id)) {
            (Some(owner), _) => scope.find_owner(place, &owner.text),
            (None, Target::Definition(member)) => scope[member].place.owner,
            (None, _) => None,
        };
        let owner = owner.expect("the class of a path has been found");
        self.compiler.numbering.owner(owner)
    }

    /// The named function that an expression stands for, unless that is a value like any other.
    fn named_function(&self, id: ExprId) -> Option<ItemId> {
        match self.source.typed.target(id)? {
            Target::Definition(definition) => self
                .compiler
                .analysis
                .item(definition)
                .function()
                .map(|_| definition),
            _ => None,
        }
    }

    fn receiver(&mut self, callee: ExprId) -> Option<ir::ExprId> {
        let owner = self.compiler.analysis.scope[self.named_function(callee)?]
            .place
            .owner;
        owner.map(|_| self.object(callee))
    }

    pub fn call(&mut self, callee: ExprId, arguments: &[Argument]) -> Ir {
        let values = arguments.iter().map(|argument| argument.value);
        let target = self.source.typed.target(callee);
        if let Some(Target::Constructor(record)) = target {
            let fields = self
                .compiler
                .analysis
                .scope
                .record(record)
                .map(|record| &record.fields);
            let field = |(position, argument): (usize, &Argument)| {
                argument
                    .label
                    .as_ref()
                    .and_then(|label| fields?.get_index_of(&label.text))
                    .unwrap_or(position)
            };
            return Ir::Record(
                arguments
                    .iter()
                    .enumerate()
                    .map(field)
                    .zip(self.exprs(values))
                    .collect(),
            );
        }
        if self.named_function(callee).is_none() && !matches!(target, Some(Target::Primitive(_))) {
            return Ir::CallValue {
                callee: self.expr(callee),
                arguments: self.exprs(values),
            };
        }
        let (receiver, arguments) = (self.receiver(callee), self.exprs(values));
        self.direct_call(callee, receiver, arguments)
    }

    fn direct_call(
        &mut self,
        callee: ExprId,
        receiver: Option<ir::ExprId>,
        arguments: Vec<ir::ExprId>,
    ) -> Ir {
        match self.target(callee) {
            Target::Primitive(primitive) => Ir::Primitive {
                primitive,
                arguments,
            },
            Target::Definition(definition) => {
                let ty = self.type_of(callee);
                Ir::Call {
                    function: self.compiler.request(definition, ty),
                    receiver,
                    arguments,
                }
            }
            _ => Ir::Record(arguments.into_iter().enumerate().collect()),
        }
    }

    /// A named function, a primitive or a constructor as a value is a `fun` that calls it.
    fn function_value(&mut self, id: ExprId, ty: &ir::Type) -> Ir {
        // Only a type past the limit, which has been reported, is no function here.
        let ir::Type::Function(signature) = ty else {
            return Ir::Block(Vec::new());
        };
        let site = self.site(id);
        let parameters: Vec<_> = signature
            .parameters
            .iter()
            .map(|ty| self.function.add_local("", ty.clone()))
            .collect();
        let arguments = parameters
            .iter()
            .map(|parameter| self.read(*parameter, site))
            .collect();

        // The head of a path is worked out once, when the value is made.
        let mut parts = Vec::new();
        let receiver = self.receiver(id).map(|object| {
            if matches!(self.function[object].kind, Ir::This) {
                return object;
            }
            let local = self.function.add_local("", ir::Type::Object);
            parts.push(self.function.add(
                Ir::Let {
                    local,
                    value: object,
                },
                ir::Type::Void,
                site,
            ));
            self.read(local, site)
        });

        let call = self.direct_call(id, receiver, arguments);
        let lambda = Ir::Lambda {
            parameters,
            body: self.function.add(call, signature.result.clone(), site),
        };
        if parts.is_empty() {
            return lambda;
        }
        parts.push(self.function.add(lambda, ty.clone(), site));
        Ir::Block(parts)
    }

    fn read(&mut self, local: ir::LocalId, site: Site) -> ir::ExprId {
        let ty = self.function.locals[local.index()].ty.clone();
        self.function.add(Ir::Local(local), ty, site)
    }
}
