//! Turns written types into types, and checks the definitions of types.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use simlens_base::{Diagnostic, TextRange, nearest};
use simlens_sim::words::counted;

use super::declare::{Declaring, Source};
use super::types::{APPLIED_TYPES, NAMED_TYPES};
use super::{DefinitionId, Environment, Meaning, Parameter, Shape, Signature, Sort, Type};
use crate::codes;
use crate::syntax::ast::{self, Constant, Mode, Name, TypeBody, TypeExpr, TypeKind, Word};

/// An enumeration is compared with so many earlier ones for each of its members, at most.
const MOST_COMPARED: usize = 50;

pub(super) struct Resolver<'a> {
    pub environment: &'a Environment,
    pub diagnostics: Vec<Diagnostic>,
    /// The type parameters met so far.
    generics: Vec<Word>,
    suggests: bool,
}

impl<'a> Resolver<'a> {
    pub fn new(environment: &'a Environment, suggests: bool) -> Self {
        Self {
            environment,
            diagnostics: Vec::new(),
            generics: Vec::new(),
            suggests,
        }
    }

    pub fn resolve(&mut self, written: &TypeExpr) -> Type {
        match &written.kind {
            TypeKind::Named(name, arguments) => {
                let arguments = self.resolve_all(arguments);
                self.named(name, arguments)
            }
            TypeKind::Parameter(name) => {
                if !self.generics.contains(name) {
                    self.generics.push(name.clone());
                }
                Type::Parameter(name.clone())
            }
            TypeKind::Tuple(parts) => Type::Tuple(self.resolve_all(parts).into()),
            TypeKind::Union(members) => Type::union(self.resolve_all(members)),
            TypeKind::Moded(Mode::In, inner) => self.resolve(inner),
            TypeKind::Moded(mode, inner) => Type::Moded(*mode, Arc::new(self.resolve(inner))),
            TypeKind::Code {
                keyword,
                parameters,
                result,
            } => {
                let sort = Sort::of_keyword(&keyword.text);
                Type::Code(
                    sort,
                    Arc::new(self.signature(sort, parameters, result.as_deref())),
                )
            }
        }
    }

    fn resolve_all(&mut self, types: &[TypeExpr]) -> Vec<Type> {
        types.iter().map(|ty| self.resolve(ty)).collect()
    }

    fn named(&mut self, name: &Name, mut arguments: Vec<Type>) -> Type {
        let text = &*name.text;
        let given = arguments.len();
        let (wanted, ty) =
            if let Some((_, ty, _)) = NAMED_TYPES.iter().find(|(known, ..)| *known == text) {
                (0, ty.clone())
            } else if APPLIED_TYPES.iter().any(|(known, _)| *known == text) {
                let inner = arguments.pop().unwrap_or(Type::Unknown);
                (
                    1,
                    match text {
                        "list" => Type::list(inner),
                        "set" => Type::Set(Arc::new(inner)),
                        _ => inner,
                    },
                )
            } else if self.environment.doubtful.contains(text) {
                return Type::Unknown;
            } else if let Some(id) = self.environment.find(text)
                && let Meaning::Type { parameters, .. } = &self.environment.definitions[id].meaning
            {
                (parameters.len(), Type::Defined(id, arguments.into()))
            } else {
                self.unknown(name);
                return Type::Unknown;
            };
        if given == wanted {
            return ty;
        }
        let message = format!(
            "the type `{text}` takes {}, but has {given}",
            counted(wanted, "argument")
        );
        self.diagnostics
            .push(Diagnostic::new(&codes::ARGUMENT_COUNT, name.range, message));
        Type::Unknown
    }

    fn unknown(&mut self, name: &Name) {
        let text = &*name.text;
        if let Some(definition) = self.environment.definition(text) {
            let message = format!("`{text}` is {}, not a type", definition.noun());
            return self
                .diagnostics
                .push(Diagnostic::new(&codes::WRONG_KIND, name.range, message));
        }
        let defined = self
            .environment
            .visible()
            .filter(|definition| definition.code().is_none());
        let known = Environment::primitive_types()
            .map(|(name, _)| name)
            .chain(defined.map(|definition| &*definition.name));
        let near = match text {
            "integer" => Some("int"),
            "float" | "number" | "real" | "double" => Some("num"),
            _ => self.suggests.then(|| nearest(text, known)).flatten(),
        };
        let error = Diagnostic::new(
            &codes::UNKNOWN_NAME,
            name.range,
            format!("unknown type `{text}`"),
        );
        self.diagnostics.push(error.with_suggestion(near));
    }

    pub fn signature(
        &mut self,
        sort: Sort,
        parameters: &[ast::Parameter],
        result: Option<&TypeExpr>,
    ) -> Signature {
        let parameters = parameters
            .iter()
            .map(|parameter| self.parameter(sort, parameter))
            .collect();
        let result = result.map(|result| self.resolve(result).without_modes());
        Signature {
            parameters,
            result,
            generics: Vec::new(),
        }
    }

    fn parameter(&mut self, sort: Sort, written: &ast::Parameter) -> Parameter {
        let ty = self.resolve(&written.ty);
        let (mode, ty) = match ty {
            _ if sort.is_belief() => (Mode::Out, ty.without_modes()),
            _ if ty.loosest() != Mode::In && !matches!(sort, Sort::Relation | Sort::Action) => {
                let message = format!(
                    "{} takes ground values, so its arguments have no modes",
                    sort.noun()
                );
                self.diagnostics.push(Diagnostic::new(
                    &codes::WRONG_KIND,
                    written.ty.range,
                    message,
                ));
                (Mode::In, ty.without_modes())
            }
            Type::Moded(mode, inner) => (mode, Type::clone(&inner)),
            _ => (Mode::In, ty),
        };
        Parameter {
            name: written.name.as_ref().map(|name| name.text.clone()),
            mode,
            ty,
            default: written.default.clone(),
        }
    }

    fn declared(&mut self, sort: Sort, written: &ast::Signature) -> Signature {
        let signature = self.signature(sort, &written.parameters, written.result.as_ref());
        Signature {
            generics: std::mem::take(&mut self.generics),
            ..signature
        }
    }

    fn constructor(&mut self, written: &ast::Signature, owner: DefinitionId) -> Signature {
        let Meaning::Type { parameters, .. } = &self.environment.definitions[owner].meaning else {
            unreachable!("a type owns each constructor")
        };
        self.generics.clone_from(parameters);
        let result = Type::Defined(
            owner,
            parameters.iter().cloned().map(Type::Parameter).collect(),
        );
        Signature {
            result: Some(result),
            ..self.declared(Sort::Constructor, written)
        }
    }

    fn shape(&mut self, definition: &ast::TypeDefinition, constructors: &[DefinitionId]) -> Shape {
        match &definition.body {
            TypeBody::Range(low, high) => Shape::Range(*low, *high),
            TypeBody::Constructors(_) => Shape::Constructors(constructors.to_vec()),
            TypeBody::Alias(ty) => {
                // A variable that is no parameter is fresh at each use, so any type fits there.
                let is_free = |part: &Type| matches!(part, Type::Parameter(name) if definition.parameters.iter().all(|own| own.text != *name));
                let body = self.resolve(ty).without_modes();
                Shape::Alias(body.rewrite(&|part| is_free(part).then_some(Type::Unknown)))
            }
            TypeBody::Constants(constants) => {
                let bases = constants
                    .iter()
                    .map(|(constant, _)| Type::base_of(constant));
                let widest = bases.reduce(|base, next| {
                    if self.environment.is_below(&next, &base) {
                        base
                    } else {
                        next
                    }
                });
                let members = constants
                    .iter()
                    .map(|(constant, _)| constant.clone())
                    .collect();
                Shape::Constants {
                    members,
                    base: widest.unwrap_or(Type::Never),
                }
            }
        }
    }
}

impl Declaring<'_> {
    pub fn resolve_all(&mut self) {
        let sources = std::mem::take(&mut self.sources);
        let mut numeric = Vec::new();
        for (id, source) in sources.iter().enumerate() {
            self.declaration = self.environment.definitions[id].declaration;
            self.resolve_definition(id, source);
            if let Source::Type(definition, _) = source {
                self.list_members(id, definition, &mut numeric);
            }
        }
        for (id, source) in sources.iter().enumerate() {
            if let Source::Type(definition, _) = source {
                self.declaration = self.environment.definitions[id].declaration;
                self.warn_of_unchecked_type(id, definition);
            }
        }
    }

    fn resolve_definition(&mut self, id: DefinitionId, source: &Source<'_>) {
        let mut resolver = Resolver::new(&self.environment, self.environment.findings.len() < 100);
        let sort = self.environment.definitions[id]
            .code()
            .map_or(Sort::Constructor, |code| code.sort);
        let mut resolved_shape = None;
        let signatures = match source {
            Source::Type(definition, constructors) => {
                resolved_shape = Some(resolver.shape(definition, constructors));
                Vec::new()
            }
            Source::Constructor(written, owner) => vec![resolver.constructor(written, *owner)],
            Source::Code(written) => written
                .iter()
                .map(|written| resolver.declared(sort, written))
                .collect(),
            Source::Global(global) => {
                let ty = if global.is_integer {
                    Type::Int
                } else {
                    Type::Num
                };
                let value = Parameter {
                    name: None,
                    mode: Mode::Out,
                    ty,
                    default: None,
                };
                vec![Signature {
                    parameters: vec![value],
                    result: None,
                    generics: Vec::new(),
                }]
            }
        };
        resolver
            .diagnostics
            .into_iter()
            .for_each(|diagnostic| self.report(diagnostic));
        match (
            &mut self.environment.definitions[id].meaning,
            resolved_shape,
        ) {
            (Meaning::Type { shape, .. }, Some(resolved)) => *shape = resolved,
            (Meaning::Code(code), _) => {
                code.signatures = signatures.into_iter().map(Arc::new).collect()
            }
            (Meaning::Type { .. }, None) => {}
        }
    }

    /// `numeric` holds the earlier ranges and enumerations of numbers.
    fn list_members(
        &mut self,
        id: DefinitionId,
        definition: &ast::TypeDefinition,
        numeric: &mut Vec<DefinitionId>,
    ) {
        let constants = match &definition.body {
            TypeBody::Constants(constants) => &constants[..],
            TypeBody::Range(..) => &[],
            _ => return,
        };
        let mut rivals = Vec::new();
        if !matches!(
            constants.first(),
            Some((Constant::Atom(_) | Constant::String(_), _))
        ) {
            rivals.extend(numeric.iter().rev().take(MOST_COMPARED));
            numeric.push(id);
        }
        for (constant, range) in constants {
            self.refuse_name_of_code(constant, *range);
            let listings = self
                .environment
                .listings
                .entry(constant.clone())
                .or_default();
            rivals.extend(
                listings
                    .iter()
                    .rev()
                    .take(MOST_COMPARED)
                    .map(|(other, _)| *other),
            );
            listings.push((id, *range));
        }
        let environment = &self.environment;
        let mut compared = FxHashSet::default();
        let mut rivals = rivals.into_iter().filter(|other| {
            compared.insert(*other) && !environment.definitions[*other].is_builtin()
        });
        let Some(rival) = rivals.find(|other| environment.overlap_in_part(id, *other)) else {
            return;
        };
        let rival = &environment.definitions[rival];
        let message = format!(
            "`{}` and `{}` overlap only in part",
            definition.name.text, rival.name
        );
        let error = Diagnostic::new(&codes::OVERLAP, definition.name.range, message)
            .with_help("of two enumerations or ranges that share a value, one must hold all values of the other");
        self.report_with(
            error,
            Some((rival.declaration, rival.name_range, "the other type")),
        );
    }

    /// Reported at whichever of the two comes later.
    fn refuse_name_of_code(&mut self, constant: &Constant, range: TextRange) {
        let Constant::Atom(atom) = constant else {
            return;
        };
        let is_code = |definition: &&super::Definition| {
            !definition.is_builtin()
                && definition
                    .code()
                    .is_some_and(|code| code.sort != Sort::Constructor)
        };
        let Some(code) = self
            .environment
            .definition(atom)
            .filter(is_code)
            .filter(|_| self.unit() > 0)
        else {
            return;
        };
        let mut places = [
            (self.declaration, range),
            (code.declaration, code.name_range),
        ];
        places.sort_by_key(|(declaration, _)| *declaration);
        let message = format!(
            "`{atom}` is both an enumerated atom and the name of {}",
            code.noun()
        );
        let error = Diagnostic::new(&codes::DUPLICATE, places[1].1, message);
        let own = std::mem::replace(&mut self.declaration, places[1].0);
        self.report_with(error, Some((places[0].0, places[0].1, "its other meaning")));
        self.declaration = own;
    }
}

impl Environment {
    /// The type of a `type` or `isa` test that has been checked.
    pub fn resolve(&self, written: &TypeExpr) -> Type {
        Resolver::new(self, false).resolve(written)
    }
}
