//! How types stand to each other. Where a question takes too long, the answer is the lenient one.

use std::cell::Cell;
use std::sync::Arc;

use super::{DefinitionId, Environment, Meaning, Shape, Signature, Sort, Type};
use crate::syntax::ast::{Constant, Mode};

/// Aliases can be recursive, and can double in size with each level.
const MOST_STEPS: usize = 50_000;
const MOST_EXPANSIONS: usize = 500;
const DEEPEST: usize = 200;

/// One question about two types.
struct Comparison<'a> {
    environment: &'a Environment,
    steps: Cell<usize>,
    depth: Cell<usize>,
}

impl Environment {
    /// Looks through aliases and modes.
    pub fn expand(&self, ty: &Type) -> Type {
        let mut ty = ty.clone();
        for _ in 0..MOST_EXPANSIONS {
            ty = match &ty {
                Type::Moded(_, inner) => Type::clone(inner),
                Type::Defined(id, arguments) => match &self.definitions[*id].meaning {
                    Meaning::Type {
                        parameters,
                        shape: Shape::Alias(body),
                    } if parameters.is_empty() => body.clone(),
                    Meaning::Type {
                        parameters,
                        shape: Shape::Alias(body),
                    } => body.substitute(parameters, arguments).bounded(),
                    _ => return ty,
                },
                _ => return ty,
            };
        }
        Type::Unknown
    }

    /// The expanded alternatives of a type, in the order written. None of them is a union.
    pub fn members(&self, ty: &Type) -> Vec<Type> {
        let (mut members, mut pending) = (Vec::new(), vec![ty.clone()]);
        let mut unions = 0;
        while let Some(next) = pending.pop() {
            match self.expand(&next) {
                Type::Union(_) if unions == MOST_EXPANSIONS => return vec![Type::Unknown],
                Type::Union(parts) => {
                    unions += 1;
                    pending.extend(parts.iter().rev().cloned());
                }
                Type::Never => {}
                member => members.push(member),
            }
        }
        members
    }

    /// The type of a part of a value of type `ty`, where `part` gives it for one alternative.
    pub fn project(&self, ty: &Type, part: impl Fn(&Type) -> Option<Type>) -> Type {
        let of_member = |member: &Type| {
            matches!(member, Type::Term | Type::Unknown)
                .then(|| member.clone())
                .or_else(|| part(member))
        };
        let parts: Vec<_> = self.members(ty).iter().filter_map(of_member).collect();
        if parts.is_empty() {
            Type::Unknown
        } else {
            Type::union(parts)
        }
    }

    pub fn element(&self, list: &Type) -> Type {
        self.project(list, |member| {
            if let Type::List(element) = member {
                Some(Type::clone(element))
            } else {
                None
            }
        })
    }

    pub fn is_below(&self, narrow: &Type, wide: &Type) -> bool {
        self.comparison().below(narrow, wide)
    }

    /// Whether the types may have a value in common. A constant is given the benefit of its base
    /// type against another constant, so that `1 = 2` is false and no error.
    pub fn overlap(&self, left: &Type, right: &Type) -> bool {
        self.comparison().overlap(left, right)
    }

    /// What is known of a value that has both types.
    pub fn meet(&self, known: &Type, new: &Type) -> Type {
        let narrows = self.is_below(known, new);
        match (known, new) {
            (Type::Unknown, only) | (only, Type::Unknown) => only.clone(),
            _ if narrows && !known.has_unknown() => known.clone(),
            _ if self.is_below(new, known) => new.clone(),
            _ if narrows => known.clone(),
            _ => Type::Unknown,
        }
    }

    pub fn has_member(&self, id: DefinitionId, constant: &Constant) -> bool {
        match (self.shape(id), constant) {
            (Some(Shape::Constants { members, .. }), _) => members.contains(constant),
            (Some(Shape::Range(low, high)), Constant::Integer(value)) => {
                (low..=high).contains(&value)
            }
            _ => false,
        }
    }

    /// Whether `isa` can list the type's values.
    pub fn is_finite(&self, ty: &Type) -> bool {
        self.comparison().finite(ty, &mut Vec::new())
    }

    /// The argument types of a constructor, in a value whose type has `arguments`.
    pub fn fields(&self, constructor: DefinitionId, arguments: &[Type]) -> Vec<Type> {
        let Some(code) = self.definitions[constructor].code() else {
            return Vec::new();
        };
        let Signature {
            parameters,
            generics,
            ..
        } = &*code.signatures[0];
        let mut arguments = arguments.to_vec();
        arguments.resize(generics.len(), Type::Unknown);
        parameters
            .iter()
            .map(|field| field.ty.substitute(generics, &arguments).bounded())
            .collect()
    }

    pub(super) fn overlap_in_part(&self, left: DefinitionId, right: DefinitionId) -> bool {
        self.share_a_value(left, right)
            && !self.is_subset(left, right)
            && !self.is_subset(right, left)
    }

    fn share_a_value(&self, left: DefinitionId, right: DefinitionId) -> bool {
        match (self.shape(left), self.shape(right)) {
            (Some(Shape::Range(low, high)), Some(Shape::Range(from, to))) => {
                low <= to && from <= high
            }
            (Some(Shape::Constants { members, .. }), _) => {
                members.iter().any(|member| self.has_member(right, member))
            }
            (Some(Shape::Constructors(own)), _) => own
                .iter()
                .any(|constructor| self.has_constructor(right, *constructor)),
            (Some(Shape::Range(..)), Some(Shape::Constants { .. })) => {
                self.share_a_value(right, left)
            }
            _ => false,
        }
    }

    fn is_subset(&self, narrow: DefinitionId, wide: DefinitionId) -> bool {
        match (self.shape(narrow), self.shape(wide)) {
            (Some(Shape::Range(low, high)), Some(Shape::Range(from, to))) => {
                from <= low && high <= to
            }
            (Some(Shape::Range(low, high)), _) => {
                (*low..=*high).all(|value| self.has_member(wide, &Constant::Integer(value)))
            }
            (Some(Shape::Constants { members, .. }), _) => {
                members.iter().all(|member| self.has_member(wide, member))
            }
            (Some(Shape::Constructors(own)), _) => {
                !own.is_empty()
                    && own
                        .iter()
                        .all(|constructor| self.has_constructor(wide, *constructor))
            }
            _ => false,
        }
    }

    /// The narrowest built-in type that holds an atomic type.
    fn base(&self, ty: &Type) -> Option<Type> {
        match ty {
            Type::Constant(constant) => Some(Type::base_of(constant)),
            Type::Defined(id, _) => match self.shape(*id)? {
                Shape::Constants { base, .. } => Some(base.clone()),
                Shape::Range(low, _) => Some(Type::base_of(&Constant::Integer(*low))),
                _ => None,
            },
            Type::Nat | Type::Int | Type::Num | Type::Atom | Type::String | Type::Atomic => {
                Some(ty.clone())
            }
            _ => None,
        }
    }

    fn comparison(&self) -> Comparison<'_> {
        Comparison {
            environment: self,
            steps: Cell::new(0),
            depth: Cell::new(0),
        }
    }
}

fn base_is_below(narrow: &Type, wide: &Type) -> bool {
    narrow == wide
        || matches!(
            (narrow, wide),
            (Type::Nat, Type::Int) | (Type::Nat | Type::Int, Type::Num) | (_, Type::Atomic)
        )
}

impl Comparison<'_> {
    /// Gives true without asking `question` once the comparison has gone on too long.
    fn step(&self, question: impl FnOnce() -> bool) -> bool {
        self.steps.set(self.steps.get() + 1);
        if self.depth.get() == DEEPEST {
            self.steps.set(MOST_STEPS);
        }
        if self.steps.get() >= MOST_STEPS {
            return true;
        }
        self.depth.set(self.depth.get() + 1);
        let answer = question();
        self.depth.set(self.depth.get() - 1);
        answer
    }

    fn below(&self, narrow: &Type, wide: &Type) -> bool {
        let expand = |ty| self.environment.expand(ty);
        narrow == wide || self.step(|| self.expanded_below(&expand(narrow), &expand(wide)))
    }

    fn all_below(&self, narrow: &[Type], wide: &[Type]) -> bool {
        narrow.len() == wide.len()
            && narrow
                .iter()
                .zip(wide)
                .all(|(narrow, wide)| self.below(narrow, wide))
    }

    fn expanded_below(&self, narrow: &Type, wide: &Type) -> bool {
        let environment = self.environment;
        match (narrow, wide) {
            (Type::Unknown | Type::Never, _) | (_, Type::Unknown | Type::Term) => true,
            (Type::Union(members), _) => members.iter().all(|member| self.below(member, wide)),
            (_, Type::Union(members)) => {
                members.iter().any(|member| self.below(narrow, member))
                    || self.each_value_below(narrow, wide)
            }
            (Type::List(narrow), Type::List(wide)) | (Type::Set(narrow), Type::Set(wide)) => {
                self.below(narrow, wide)
            }
            (Type::Tuple(narrow), Type::Tuple(wide)) => self.all_below(narrow, wide),
            (Type::Defined(id, narrow), Type::Defined(other, wide)) if id == other => {
                self.all_below(narrow, wide)
            }
            (Type::Defined(narrow, _), Type::Defined(wide, _)) => {
                environment.is_subset(*narrow, *wide)
            }
            (Type::Constant(constant), Type::Defined(id, _)) => {
                environment.has_member(*id, constant)
            }
            (Type::Call(narrow), Type::Call(wide)) => narrow.is_below(*wide),
            (Type::Constant(Constant::Atom(name)), Type::Code(..))
                if environment.doubtful.contains(name) =>
            {
                true
            }
            (_, Type::Code(sort, wanted)) => self.serves(narrow, *sort, wanted),
            (Type::Code(..), Type::Atom | Type::Atomic) => true,
            (_, Type::Nat | Type::Int | Type::Num | Type::Atom | Type::String | Type::Atomic) => {
                environment
                    .base(narrow)
                    .is_some_and(|base| base_is_below(&base, wide))
            }
            _ => narrow == wide,
        }
    }

    /// An enumeration can be covered by several types together.
    fn each_value_below(&self, narrow: &Type, wide: &Type) -> bool {
        let Type::Defined(id, _) = narrow else {
            return false;
        };
        let below =
            |constant| self.steps.get() < MOST_STEPS && self.below(&Type::Constant(constant), wide);
        let all = match self.environment.shape(*id) {
            Some(Shape::Constants { members, .. }) => members.iter().cloned().all(below),
            Some(Shape::Range(low, high)) => (*low..=*high).map(Constant::Integer).all(below),
            _ => false,
        };
        all || self.steps.get() >= MOST_STEPS
    }

    fn serves(&self, code: &Type, sort: Sort, wanted: &Signature) -> bool {
        let Some((own_sort, signatures)) = self.environment.callable(code) else {
            return false;
        };
        let given: Vec<_> = wanted
            .parameters
            .iter()
            .map(|parameter| parameter.ty.clone())
            .collect();
        let fits = |signature: &Arc<Signature>| {
            let signature = self
                .environment
                .instantiate(signature, &given, &Type::Unknown);
            let parameters = signature.parameters.iter().zip(&wanted.parameters);
            let results = signature.result.iter().zip(&wanted.result);
            results
                .into_iter()
                .all(|(own, wanted)| self.below(own, wanted))
                && parameters
                    .into_iter()
                    .all(|(own, wanted)| match (own.mode, wanted.mode) {
                        (Mode::In, Mode::In) => self.below(&wanted.ty, &own.ty),
                        (Mode::In, _) | (Mode::Any, Mode::Out) => false,
                        (Mode::Out, Mode::Out) => self.below(&own.ty, &wanted.ty),
                        _ => self.overlap(&own.ty, &wanted.ty),
                    })
        };
        own_sort.serves_as(sort)
            && signatures
                .iter()
                .filter(|signature| signature.takes(given.len()))
                .any(fits)
    }

    fn overlap(&self, left: &Type, right: &Type) -> bool {
        let expand = |ty| self.environment.expand(ty);
        left == right || self.step(|| self.expanded_overlap(&expand(left), &expand(right)))
    }

    fn all_overlap(&self, left: &[Type], right: &[Type]) -> bool {
        left.len() == right.len()
            && left
                .iter()
                .zip(right)
                .all(|(left, right)| self.overlap(left, right))
    }

    fn expanded_overlap(&self, left: &Type, right: &Type) -> bool {
        let environment = self.environment;
        let is_open = |ty: &Type| {
            matches!(
                ty,
                Type::Unknown | Type::Never | Type::Term | Type::Parameter(_)
            )
        };
        match (left, right) {
            _ if is_open(left) || is_open(right) => true,
            (Type::Union(members), other) | (other, Type::Union(members)) => {
                members.iter().any(|member| self.overlap(member, other))
            }
            (Type::List(left), Type::List(right)) | (Type::Set(left), Type::Set(right)) => {
                self.overlap(left, right)
            }
            (Type::Tuple(left), Type::Tuple(right)) => self.all_overlap(left, right),
            // A constructor without arguments belongs to the type whatever its parameters are.
            (Type::Defined(left, _), Type::Defined(right, _)) => {
                left == right || environment.share_a_value(*left, *right)
            }
            (Type::Constant(constant), Type::Defined(id, _))
            | (Type::Defined(id, _), Type::Constant(constant)) => {
                environment.has_member(*id, constant)
            }
            (Type::Call(left), Type::Call(right)) => left.is_below(*right) || right.is_below(*left),
            (Type::Code(..), other) | (other, Type::Code(..)) => {
                matches!(other, Type::Code(..)) || self.overlap(other, &Type::Atom)
            }
            (Type::Constant(_), Type::Constant(_)) => self.bases_overlap(left, right),
            (constant @ Type::Constant(_), other) | (other, constant @ Type::Constant(_)) => {
                self.below(constant, other)
            }
            _ => self.bases_overlap(left, right),
        }
    }

    fn bases_overlap(&self, left: &Type, right: &Type) -> bool {
        let bases = self
            .environment
            .base(left)
            .zip(self.environment.base(right));
        bases.is_some_and(|(left, right)| {
            base_is_below(&left, &right) || base_is_below(&right, &left)
        })
    }

    /// `open` holds the constructor types that are being looked into.
    fn finite(&self, ty: &Type, open: &mut Vec<Type>) -> bool {
        let environment = self.environment;
        self.step(|| {
            environment.members(ty).iter().all(|member| match member {
                Type::Tuple(parts) => parts.iter().all(|part| self.finite(part, open)),
                Type::Defined(..) if open.contains(member) => false,
                Type::Defined(id, arguments) => {
                    let Some(Shape::Constructors(constructors)) = environment.shape(*id) else {
                        return true;
                    };
                    open.push(member.clone());
                    let mut fields = constructors
                        .iter()
                        .flat_map(|constructor| environment.fields(*constructor, arguments));
                    let is_finite = fields.all(|field| self.finite(&field, open));
                    open.pop();
                    is_finite
                }
                _ => *member == Type::Unknown,
            })
        })
    }
}
