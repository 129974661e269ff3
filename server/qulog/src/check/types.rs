//! Types and signatures, and how they are shown.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{DefinitionId, Environment};
use crate::syntax::ast::{Constant, Expr, Mode, Word};

/// Inferred types with more parts than this are forgotten, since they can double with each step.
const LARGEST: usize = 200;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// The checker cannot tell, so it fits everywhere.
    Unknown,
    /// Has no values: the element of `[]`.
    Never,
    Term,
    Atomic,
    Num,
    Int,
    Nat,
    Atom,
    String,
    /// Has this one value.
    Constant(Constant),
    Defined(DefinitionId, Arc<[Type]>),
    List(Arc<Type>),
    Set(Arc<Type>),
    Tuple(Arc<[Type]>),
    Union(Arc<[Type]>),
    Parameter(Word),
    Code(Sort, Arc<Signature>),
    Call(CallTerm),
    /// A part of an argument with a mode of its own.
    Moded(Mode, Arc<Type>),
}

/// What a name with arguments is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Constructor,
    Function,
    Relation,
    Belief,
    Percept,
    Global,
    Action,
    Procedure,
    RobotAction,
}

/// The type of a call that is held as data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CallTerm {
    Relation,
    Belief,
    Percept,
    Action,
    Procedure,
    RobotAction,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    pub parameters: Vec<Parameter>,
    pub result: Option<Type>,
    /// The type parameters that each call chooses anew.
    pub generics: Vec<Word>,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: Option<Word>,
    pub mode: Mode,
    pub ty: Type,
    pub default: Option<Arc<Expr>>,
}

pub const NAMED_TYPES: &[(&str, Type, &str)] = &[
    ("nat", Type::Nat, "The integers from 0 up."),
    ("int", Type::Int, "The 64-bit integers."),
    ("num", Type::Num, "Integers and floats."),
    ("atom", Type::Atom, "Names such as `red` and `'Two words'`."),
    ("string", Type::String, "Text in double quotes."),
    ("atomic", Type::Atomic, "Numbers, atoms and strings."),
    ("term", Type::Term, "Every value."),
    (
        "rel_term",
        Type::Call(CallTerm::Relation),
        "A call of a relation, held as data.",
    ),
    (
        "dyn_term",
        Type::Call(CallTerm::Belief),
        "A fact of a belief, held as data.",
    ),
    (
        "act_term",
        Type::Call(CallTerm::Action),
        "A call of an action, held as data.",
    ),
    (
        "tel_term",
        Type::Call(CallTerm::Procedure),
        "A call of a TeleoR procedure, held as data.",
    ),
    (
        "tel_percept_term",
        Type::Call(CallTerm::Percept),
        "A TeleoR percept, held as data.",
    ),
    (
        "tel_action_term",
        Type::Call(CallTerm::RobotAction),
        "A robot action, held as data.",
    ),
    ("$nothing", Type::Never, ""),
];

/// The built-in types that take one type.
pub const APPLIED_TYPES: &[(&str, &str)] = &[
    ("list", "Lists of values of one type."),
    (
        "set",
        "Sets of values of one type: ground, sorted and free of duplicates.",
    ),
    ("atom_naming", "Read as the type inside."),
    ("term_naming", "Read as the type inside."),
];

impl PartialEq for Parameter {
    fn eq(&self, other: &Self) -> bool {
        self.mode == other.mode && self.ty == other.ty
    }
}

impl Eq for Parameter {}

impl Hash for Parameter {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.mode, &self.ty).hash(state);
    }
}

impl Parameter {
    /// The loosest mode of any part.
    pub fn loosest(&self) -> Mode {
        self.mode.max(self.ty.loosest())
    }
}

impl Signature {
    pub fn required(&self) -> usize {
        self.parameters
            .iter()
            .filter(|parameter| parameter.default.is_none())
            .count()
    }

    pub fn takes(&self, count: usize) -> bool {
        (self.required()..=self.parameters.len()).contains(&count)
    }
}

impl Sort {
    pub fn of_keyword(keyword: &str) -> Self {
        match keyword {
            "fun" | "mfun" => Self::Function,
            "rel" | "mrel" => Self::Relation,
            "dyn" => Self::Belief,
            "act" => Self::Action,
            "tel_percept" => Self::Percept,
            "tel_action" => Self::RobotAction,
            _ => Self::Procedure,
        }
    }

    pub fn keyword(self) -> &'static str {
        match self {
            Self::Constructor | Self::Function => "fun",
            Self::Relation | Self::Global => "rel",
            Self::Belief | Self::Percept => "dyn",
            Self::Action => "act",
            Self::Procedure | Self::RobotAction => "tel",
        }
    }

    /// With its article.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Constructor => "a constructor",
            Self::Function => "a function",
            Self::Relation => "a relation",
            Self::Belief => "a belief",
            Self::Percept => "a percept",
            Self::Global => "a global",
            Self::Action => "an action",
            Self::Procedure => "a TeleoR procedure",
            Self::RobotAction => "a robot action",
        }
    }

    pub fn is_belief(self) -> bool {
        matches!(self, Self::Belief | Self::Percept)
    }

    pub fn is_condition(self) -> bool {
        self.is_belief() || matches!(self, Self::Relation | Self::Global)
    }

    /// Whether code of this sort can be passed for code of the sort `wanted`.
    pub fn serves_as(self, wanted: Self) -> bool {
        self.keyword() == wanted.keyword() || (self.is_condition() && wanted == Self::Relation)
    }

    /// `None` where a call gives a value of another type.
    pub fn call_term(self) -> Option<CallTerm> {
        Some(match self {
            Self::Constructor | Self::Function => return None,
            Self::Relation | Self::Global => CallTerm::Relation,
            Self::Belief => CallTerm::Belief,
            Self::Percept => CallTerm::Percept,
            Self::Action => CallTerm::Action,
            Self::Procedure => CallTerm::Procedure,
            Self::RobotAction => CallTerm::RobotAction,
        })
    }
}

impl CallTerm {
    pub fn is_below(self, other: Self) -> bool {
        self == other
            || matches!(
                (self, other),
                (Self::Percept, Self::Belief) | (Self::Percept | Self::Belief, Self::Relation)
            )
    }
}

impl Type {
    pub fn list(element: Self) -> Self {
        Self::List(Arc::new(element))
    }

    pub fn base_of(constant: &Constant) -> Self {
        match constant {
            Constant::Atom(_) => Self::Atom,
            Constant::String(_) => Self::String,
            Constant::Integer(0..) => Self::Nat,
            Constant::Integer(_) => Self::Int,
            Constant::Float(_) => Self::Num,
        }
    }

    pub fn union(types: impl IntoIterator<Item = Self>) -> Self {
        let mut seen = FxHashSet::default();
        let mut members = Vec::new();
        for ty in types {
            let parts = if let Self::Union(parts) = &ty {
                parts
            } else {
                std::slice::from_ref(&ty)
            };
            members.extend(
                parts
                    .iter()
                    .filter(|part| **part != Self::Never && seen.insert((*part).clone()))
                    .cloned(),
            );
        }
        match members.len() {
            0 => Self::Never,
            1 => members.remove(0),
            _ => Self::Union(members.into()),
        }
    }

    fn parts(&self) -> &[Self] {
        match self {
            Self::Defined(_, parts) | Self::Tuple(parts) | Self::Union(parts) => parts,
            Self::List(part) | Self::Set(part) | Self::Moded(_, part) => std::slice::from_ref(part),
            _ => &[],
        }
    }

    /// Replaces each outermost part for which `change` gives a type.
    pub fn rewrite(&self, change: &impl Fn(&Self) -> Option<Self>) -> Self {
        let all = |parts: &[Self]| parts.iter().map(|part| part.rewrite(change)).collect();
        change(self).unwrap_or_else(|| match self {
            Self::Defined(id, arguments) if !arguments.is_empty() => {
                Self::Defined(*id, all(arguments))
            }
            Self::List(element) => Self::list(element.rewrite(change)),
            Self::Set(element) => Self::Set(Arc::new(element.rewrite(change))),
            Self::Tuple(parts) => Self::Tuple(all(parts)),
            Self::Union(members) => Self::Union(all(members)),
            Self::Moded(mode, inner) => Self::Moded(*mode, Arc::new(inner.rewrite(change))),
            Self::Code(sort, signature) => {
                let parameter = |old: &Parameter| Parameter {
                    ty: old.ty.rewrite(change),
                    ..old.clone()
                };
                let parameters = signature.parameters.iter().map(parameter).collect();
                let result = signature
                    .result
                    .as_ref()
                    .map(|result| result.rewrite(change));
                Self::Code(
                    *sort,
                    Arc::new(Signature {
                        parameters,
                        result,
                        generics: Vec::new(),
                    }),
                )
            }
            _ => self.clone(),
        })
    }

    pub fn substitute(&self, names: &[Word], types: &[Self]) -> Self {
        if names.is_empty() {
            return self.clone();
        }
        self.rewrite(&|part| match part {
            Self::Parameter(name) => names
                .iter()
                .position(|other| other == name)
                .and_then(|at| types.get(at).cloned()),
            _ => None,
        })
    }

    pub fn loosest(&self) -> Mode {
        let own = if let Self::Moded(mode, _) = self {
            *mode
        } else {
            Mode::In
        };
        self.parts().iter().map(Self::loosest).fold(own, Mode::max)
    }

    pub fn without_modes(&self) -> Self {
        if self.loosest() == Mode::In {
            return self.clone();
        }
        self.rewrite(&|part| {
            if let Self::Moded(_, inner) = part {
                Some(inner.without_modes())
            } else {
                None
            }
        })
    }

    pub fn has_unknown(&self) -> bool {
        *self == Self::Unknown || self.parts().iter().any(Self::has_unknown)
    }

    /// This type, unless it is too large to keep.
    pub fn bounded(self) -> Self {
        let mut room = LARGEST;
        if self.fits_in(&mut room) {
            self
        } else {
            Self::Unknown
        }
    }

    fn fits_in(&self, room: &mut usize) -> bool {
        let Some(rest) = room.checked_sub(1) else {
            return false;
        };
        *room = rest;
        match self {
            Self::Code(_, signature) => {
                let parameters = signature.parameters.iter().map(|parameter| &parameter.ty);
                parameters
                    .chain(&signature.result)
                    .all(|part| part.fits_in(room))
            }
            _ => self.parts().iter().all(|part| part.fits_in(room)),
        }
    }
}

impl Environment {
    /// As a user would write it: a constant stands for its enumeration or its base type.
    pub fn show(&self, ty: &Type) -> String {
        let all = |parts: &[Type]| {
            parts
                .iter()
                .map(|part| self.show(part))
                .collect::<Vec<_>>()
                .join(", ")
        };
        match ty {
            Type::Unknown | Type::Never => "_".into(),
            Type::Constant(constant) => self.show(&self.type_of_constant(constant)),
            Type::Defined(id, arguments) => match (&*self.definitions[*id].name, arguments.len()) {
                ("$agent", _) => "agent_handle".into(),
                ("$thread", _) => "thread_handle".into(),
                (name, _) if name.starts_with('$') => "term".into(),
                (name, 0) => name.into(),
                (name, _) => format!("{name}({})", all(arguments)),
            },
            Type::List(element) => format!("list({})", self.show(element)),
            Type::Set(element) => format!("set({})", self.show(element)),
            Type::Tuple(parts) => format!("({})", all(parts)),
            Type::Union(members) => {
                let widest = self.widest(members.iter().take(LARGEST));
                widest
                    .iter()
                    .map(|member| self.show(member))
                    .collect::<Vec<_>>()
                    .join(" || ")
            }
            Type::Parameter(name) => name.to_string(),
            Type::Code(sort, signature) => self.show_code(*sort, signature),
            Type::Moded(mode, inner) => format!("{}{}", mode.mark(), self.show(inner)),
            _ => NAMED_TYPES
                .iter()
                .find(|(_, named, _)| named == ty)
                .map_or("", |(name, ..)| name)
                .into(),
        }
    }

    fn show_code(&self, sort: Sort, signature: &Signature) -> String {
        let parameter = |parameter: &Parameter| {
            let is_marked = parameter.mode != Mode::In && !sort.is_belief();
            format!(
                "{}{}",
                if is_marked { parameter.mode.mark() } else { "" },
                self.show(&parameter.ty)
            )
        };
        let parameters: Vec<_> = signature.parameters.iter().map(parameter).collect();
        let result = signature
            .result
            .as_ref()
            .map_or_else(String::new, |result| format!(" -> {}", self.show(result)));
        format!("{}({}){result}", sort.keyword(), parameters.join(", "))
    }

    /// Those of `types` that are not below another, with constants widened.
    fn widest<'a>(&self, types: impl Iterator<Item = &'a Type>) -> Vec<Type> {
        let mut widest: Vec<Type> = Vec::new();
        for ty in types.filter(|ty| **ty != Type::Unknown) {
            let ty = if let Type::Constant(constant) = ty {
                self.type_of_constant(constant)
            } else {
                ty.clone()
            };
            if !widest.iter().any(|wider| self.is_below(&ty, wider)) {
                widest.retain(|narrower| !self.is_below(narrower, &ty));
                widest.push(ty);
            }
        }
        widest
    }

    fn type_of_constant(&self, constant: &Constant) -> Type {
        let Constant::Atom(name) = constant else {
            return Type::base_of(constant);
        };
        match (self.enumeration_of(constant), self.code(name)) {
            (Some((id, _)), _) => Type::Defined(id, Arc::default()),
            (_, Some(code)) if !self.is_builtin(name) => {
                Type::Code(code.sort, code.signatures[0].clone())
            }
            _ => Type::Atom,
        }
    }
}
