//! The lowered syntax of one item. Every range counts from the start of the item, so that an
//! item stays the same when text around it changes.

use std::ops::Index;
use std::sync::Arc;

use simlens_base::{Diagnostic, TextRange};
use simlens_sem_engine::ir::{BinaryOp, ClassKind, End, UnaryOp};

use crate::types::Basic;

/// A definition, an activity, a transition or the like; of a class or feature, only the head.
#[derive(Debug)]
pub struct Item {
    pub text: Box<str>,
    pub header: Arc<Header>,
    pub code: Code,
    pub errors: Vec<Diagnostic>,
    /// Whether the text has a syntax error, so that all else here is a guess.
    pub broken: bool,
}

/// All of an item is made from its text.
impl PartialEq for Item {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl Eq for Item {}

/// What other items can know of an item without checking its code.
#[derive(Debug, PartialEq, Eq)]
pub enum Header {
    /// The text of `path` is the path itself, and its range is what stands between the quotes.
    Include {
        path: Name,
    },
    Import(Name),
    Declaration {
        name: Name,
        ty: TypeRef,
    },
    Enumeration {
        name: Name,
        symbols: Vec<Name>,
    },
    Record {
        name: Name,
        fields: Vec<(Name, TypeRef)>,
    },
    Definition(Definition),
    Observation(Name),
    Test(Test),
    Owner {
        name: Name,
        kind: OwnerKind,
    },
    Activity(Name),
    Transition,
    /// Text of which nothing could be made.
    Junk,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Definition {
    pub name: Name,
    /// Where the word `private` stands.
    pub private: Option<TextRange>,
    /// Also true for a synchronous variable.
    pub mutable: bool,
    /// Where the word `synchronous` stands.
    pub synchronous: Option<TextRange>,
    pub annotation: Option<TypeRef>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Test {
    /// The text is the string's value, and the range includes its quotes.
    pub name: Name,
    pub rounds: u64,
    pub seeds: u64,
}

/// Classes and features own members.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OwnerKind {
    Class(ClassKind),
    Feature,
}

/// The text is empty where a name is missing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name {
    pub text: Arc<str>,
    pub range: TextRange,
}

/// A type as written: `base`, in each of `sequences` in turn.
#[derive(Debug, PartialEq, Eq)]
pub struct TypeRef {
    pub base: BaseType,
    pub sequences: Vec<Basic>,
    pub range: TextRange,
}

#[derive(Debug, PartialEq, Eq)]
pub enum BaseType {
    Name(Name),
    /// Without its quote.
    Variable(Arc<str>),
    Function {
        parameters: Vec<TypeRef>,
        result: Box<TypeRef>,
    },
    /// `T field`, with the type of a cell.
    Field(Box<TypeRef>),
    Dict {
        key: Box<TypeRef>,
        value: Box<TypeRef>,
    },
}

/// The expressions of an item, and where they stand in it.
#[derive(Debug, Default)]
pub struct Code {
    /// A part comes before the expression that holds it.
    pub exprs: Vec<Expr>,
    pub locals: Vec<Local>,
    /// The body of a definition, an observation or a test.
    pub value: Option<ExprId>,
    /// The range after the body of a definition or a test.
    pub bounds: Option<Bounds>,
    /// Of a class.
    pub attributes: Vec<(Name, ExprId)>,
    /// Of an activity.
    pub actions: Vec<(Time, ExprId)>,
    pub transitions: Vec<Transition>,
    /// Every [`ExprKind::Name`] and [`ExprKind::Path`].
    pub mentions: Vec<ExprId>,
}

/// `in low to high`
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub low: ExprId,
    pub high: ExprId,
    pub range: TextRange,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Time {
    Before,
    Main,
    After,
}

#[derive(Debug)]
pub struct Transition {
    pub from: Name,
    pub to: Name,
    pub condition: Option<ExprId>,
    /// Without the `;`.
    pub range: TextRange,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ExprId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LocalId(pub u32);

#[derive(Debug)]
pub struct Local {
    pub name: Name,
    pub kind: LocalKind,
    pub annotation: Option<TypeRef>,
    /// The whole definition.
    pub range: TextRange,
    /// The text in which it can be named.
    pub scope: TextRange,
    pub used: bool,
    /// Of a `def`.
    pub value: Option<ExprId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LocalKind {
    Parameter,
    LoopVariable,
    Constant,
    Mutable,
    Function,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub range: TextRange,
}

#[derive(Debug)]
pub enum ExprKind {
    /// Stands in for what a syntax error left out.
    Missing,
    Literal(Literal),
    Local(LocalId),
    /// A name that is no local.
    Name(Arc<str>),
    Instance(Name),
    List {
        kind: Basic,
        elements: Vec<ExprId>,
    },
    Parenthesized(ExprId),
    /// A block, or a body.
    Block(Vec<ExprId>),
    Unary(UnaryOp, ExprId),
    Binary {
        operator: BinaryOp,
        operator_range: TextRange,
        left: ExprId,
        right: ExprId,
    },
    Cast {
        value: ExprId,
        to: Basic,
        type_range: TextRange,
    },
    Call {
        callee: ExprId,
        arguments: Vec<Argument>,
    },
    Field {
        record: ExprId,
        field: Name,
    },
    Element {
        list: ExprId,
        at: Position,
    },
    /// One step of a path, `object->name`. Only the scope can tell whether the name is a member, or
    /// the class in which the next step looks for one: see [`crate::scope::Qualifiers`].
    Path {
        object: ExprId,
        name: Name,
    },
    If {
        condition: ExprId,
        then: ExprId,
        otherwise: Option<ExprId>,
    },
    Case {
        subject: ExprId,
        arms: Vec<Arm>,
        procedural: bool,
    },
    Function {
        parameters: Vec<LocalId>,
        body: ExprId,
    },
    Let {
        local: LocalId,
        value: ExprId,
    },
    Assign {
        place: ExprId,
        value: ExprId,
    },
    Push {
        list: ExprId,
        end: End,
        value: ExprId,
    },
    Take {
        place: ExprId,
        end: End,
        list: ExprId,
    },
    ForRange {
        local: LocalId,
        from: ExprId,
        limit: ExprId,
        downward: bool,
        body: ExprId,
    },
    ForEach {
        local: LocalId,
        list: ExprId,
        body: ExprId,
    },
    While {
        condition: ExprId,
        body: ExprId,
    },
}

/// A number includes its sign.
#[derive(Debug)]
pub enum Literal {
    /// It may be too large for an integer and still be a good double.
    Integer {
        exact: Option<i64>,
        as_double: f64,
    },
    Double(f64),
    String(String),
    Boolean(bool),
    Null,
}

#[derive(Debug)]
pub struct Argument {
    pub label: Option<Name>,
    pub value: ExprId,
}

#[derive(Clone, Copy, Debug)]
pub enum Position {
    Index(ExprId),
    End(End),
    Cell { column: ExprId, row: ExprId },
}

#[derive(Debug)]
pub struct Arm {
    /// A literal or a name.
    pub pattern: ExprId,
    pub body: ExprId,
    pub range: TextRange,
}

impl Header {
    /// The name that the item defines.
    pub fn name(&self) -> Option<&Name> {
        let name = match self {
            Self::Enumeration { name, .. }
            | Self::Record { name, .. }
            | Self::Definition(Definition { name, .. })
            | Self::Owner { name, .. }
            | Self::Observation(name)
            | Self::Activity(name) => name,
            _ => return None,
        };
        Some(name).filter(|name| !name.is_missing())
    }

    pub fn is_owner(&self) -> bool {
        matches!(self, Self::Owner { .. })
    }

    pub fn definition(&self) -> Option<&Definition> {
        match self {
            Self::Definition(definition) => Some(definition),
            _ => None,
        }
    }
}

impl Item {
    /// The parameters and the body, if this defines a function rather than a variable.
    pub fn function(&self) -> Option<(&[LocalId], ExprId)> {
        self.header
            .definition()
            .filter(|definition| !definition.mutable)?;
        self.code.function(self.code.value?)
    }

    pub fn text_of(&self, id: ExprId) -> &str {
        &self.text[self.code[id].range]
    }
}

impl OwnerKind {
    pub fn from_keyword(keyword: &str) -> Option<Self> {
        Some(match keyword {
            "agent" => Self::Class(ClassKind::Agent),
            "world" => Self::Class(ClassKind::World),
            "resource" => Self::Class(ClassKind::Resource),
            "feature" => Self::Feature,
            _ => return None,
        })
    }

    pub fn keyword(self) -> &'static str {
        match self {
            Self::Class(ClassKind::Agent) => "agent",
            Self::Class(ClassKind::World) => "world",
            Self::Class(ClassKind::Resource) => "resource",
            Self::Feature => "feature",
        }
    }

    pub fn may_have_activities(self) -> bool {
        matches!(self, Self::Class(ClassKind::Agent | ClassKind::World))
    }
}

impl Name {
    pub fn is_missing(&self) -> bool {
        self.text.is_empty()
    }
}

impl Code {
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = ExprId> + use<> {
        (0..self.exprs.len() as u32).map(ExprId)
    }

    pub fn local_ids(&self) -> impl DoubleEndedIterator<Item = LocalId> + use<> {
        (0..self.locals.len() as u32).map(LocalId)
    }

    /// What stands within any brackets that hold just one expression.
    pub fn unwrapped(&self, mut id: ExprId) -> ExprId {
        loop {
            id = match &self[id].kind {
                ExprKind::Parenthesized(inner) => *inner,
                ExprKind::Block(parts) if parts.len() == 1 => parts[0],
                _ => return id,
            };
        }
    }

    /// The value of a number literal, in any brackets.
    pub fn number(&self, id: ExprId) -> Option<f64> {
        match self[self.unwrapped(id)].kind {
            ExprKind::Literal(Literal::Integer { as_double, .. } | Literal::Double(as_double)) => {
                Some(as_double)
            }
            _ => None,
        }
    }

    /// The operands of a chain of `and`, in order. Any other expression is its only operand.
    pub fn conjuncts(&self, id: ExprId) -> Vec<ExprId> {
        let (mut conjuncts, mut pending) = (Vec::new(), vec![id]);
        while let Some(id) = pending.pop().map(|id| self.unwrapped(id)) {
            match self[id].kind {
                ExprKind::Binary {
                    operator: BinaryOp::And,
                    left,
                    right,
                    ..
                } => pending.extend([right, left]),
                _ => conjuncts.push(id),
            }
        }
        conjuncts
    }

    /// The callee and the arguments, if the expression is a call.
    pub fn call(&self, id: ExprId) -> Option<(ExprId, &[Argument])> {
        match &self[id].kind {
            ExprKind::Call { callee, arguments } => Some((*callee, arguments)),
            _ => None,
        }
    }

    /// What a chain of fields and elements starts at, and whether an element is in it.
    pub fn root(&self, mut id: ExprId) -> (ExprId, bool) {
        let mut has_element = false;
        loop {
            id = match self[id].kind {
                ExprKind::Field { record: inner, .. } | ExprKind::Parenthesized(inner) => inner,
                ExprKind::Element { list, .. } => {
                    has_element = true;
                    list
                }
                _ => return (id, has_element),
            };
        }
    }

    /// The parts of brackets, a block, an `if` or a `case` of which one gives it its value.
    pub fn outcomes(&self, id: ExprId) -> Vec<ExprId> {
        match &self[id].kind {
            ExprKind::Parenthesized(inner) => vec![*inner],
            ExprKind::Block(parts) => parts.last().copied().into_iter().collect(),
            ExprKind::If {
                then,
                otherwise: Some(otherwise),
                ..
            } => vec![*then, *otherwise],
            ExprKind::Case { arms, .. } => arms.iter().map(|arm| arm.body).collect(),
            _ => Vec::new(),
        }
    }

    /// The parameters and the body, if the expression is a `fun`.
    pub fn function(&self, id: ExprId) -> Option<(&[LocalId], ExprId)> {
        match &self[self.unwrapped(id)].kind {
            ExprKind::Function { parameters, body } => Some((parameters, *body)),
            _ => None,
        }
    }
}

impl Index<ExprId> for Code {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        &self.exprs[id.0 as usize]
    }
}

impl Index<LocalId> for Code {
    type Output = Local;

    fn index(&self, id: LocalId) -> &Local {
        &self.locals[id.0 as usize]
    }
}
