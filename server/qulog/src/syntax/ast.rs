//! The items as the checker and the compiler see them. A chain of operators is a flat list, so only
//! nesting makes a tree deep. Every range counts from the start of its item.

use std::sync::Arc;

use simlens_base::{Diagnostic, TextRange, TextSize};

pub type Word = Arc<str>;

#[derive(Clone, Debug)]
pub struct Name {
    /// Without quotes or escapes.
    pub text: Word,
    pub range: TextRange,
}

#[derive(Debug)]
pub struct Item {
    /// As the user wrote it.
    pub text: Arc<str>,
    pub kind: ItemKind,
    pub scope: Scope,
    /// The first syntax error, and each spelling from before QuLog 1.0.
    pub errors: Vec<Diagnostic>,
    /// Set if the item has a syntax error, so that its kind and scope are partly guessed.
    pub damage: Option<Damage>,
}

/// What a broken item may have been meant to do. No error elsewhere is blamed on these names.
#[derive(Debug)]
pub struct Damage {
    pub declares: Vec<Word>,
    /// The name that it gives a rule for.
    pub head: Option<Word>,
    /// The sign before which a declared name is missing. Any unknown name may be that one.
    pub nameless: Option<TextRange>,
}

#[derive(Debug)]
pub enum ItemKind {
    Type(TypeDefinition),
    Declaration(Declaration),
    Global(Global),
    Include {
        files: Vec<Name>,
        prolog: bool,
    },
    Rule(Rule),
    /// An item whose syntax error could not be repaired.
    Unreadable,
}

/// The variables and names of one item or query.
#[derive(Debug, Default)]
pub struct Scope {
    pub variables: Vec<Variable>,
    /// In the order of the text.
    pub occurrences: Vec<(TextRange, VariableId)>,
    /// Each use of a name, but for those that the item declares, in the order of the text.
    pub mentions: Vec<(Name, Role)>,
}

pub type VariableId = usize;

#[derive(Debug)]
pub struct Variable {
    pub name: Word,
    pub first: TextRange,
    pub last: TextSize,
    pub count: usize,
    /// Whether `exists` or `forall` introduces it.
    pub quantified: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Atom,
    Call,
    Head,
    Type,
    Read,
    Write,
    /// In a broken item, a name whose role its tokens do not tell.
    Unknown,
}

#[derive(Debug)]
pub struct TypeDefinition {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub body: TypeBody,
    pub documentation: Option<Word>,
}

#[derive(Debug)]
pub enum TypeBody {
    Constants(Vec<(Constant, TextRange)>),
    Range(i64, i64),
    Constructors(Vec<Signature>),
    Alias(TypeExpr),
}

#[derive(Debug)]
pub struct Declaration {
    pub keyword: Name,
    pub signatures: Vec<Signature>,
    pub documentation: Option<Word>,
}

#[derive(Debug)]
pub struct Global {
    pub name: Name,
    pub is_integer: bool,
    pub value: Expr,
    pub documentation: Option<Word>,
}

#[derive(Debug)]
pub struct Signature {
    pub name: Name,
    pub parameters: Vec<Parameter>,
    pub result: Option<TypeExpr>,
    pub range: TextRange,
}

#[derive(Debug)]
pub struct Parameter {
    pub name: Option<Name>,
    pub ty: TypeExpr,
    pub default: Option<Arc<Expr>>,
}

#[derive(Debug)]
pub struct TypeExpr {
    pub kind: TypeKind,
    pub range: TextRange,
}

#[derive(Debug)]
pub enum TypeKind {
    Named(Name, Vec<TypeExpr>),
    Parameter(Word),
    Tuple(Vec<TypeExpr>),
    Union(Vec<TypeExpr>),
    Moded(Mode, Box<TypeExpr>),
    Code {
        keyword: Name,
        parameters: Vec<Parameter>,
        result: Option<Box<TypeExpr>>,
    },
}

/// From the strictest to the loosest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Mode {
    In,
    Out,
    Any,
}

#[derive(Debug)]
pub struct Rule {
    pub name: Name,
    /// One for each pair of brackets in the head.
    pub lists: Vec<Vec<Expr>>,
    pub head: TextRange,
    pub guard: Option<Condition>,
    pub body: Body,
}

#[derive(Debug)]
pub enum Body {
    Relation(Option<Condition>),
    Function(Expr),
    Action(Action),
    Procedure(Vec<Reaction>),
}

/// A rule of a TeleoR procedure.
#[derive(Debug)]
pub struct Reaction {
    pub range: TextRange,
    pub guard: Condition,
    pub hold: Option<Hold>,
    /// The steps of a timed sequence. Any other response is one step without a time.
    pub steps: Vec<Step>,
    /// What follows `++`.
    pub action: Option<Action>,
}

/// The `or_while` or `commit_while` part of a rule.
#[derive(Debug)]
pub struct Hold {
    pub commits: bool,
    pub condition: Option<Condition>,
    pub min_time: Option<Expr>,
}

#[derive(Debug, Default)]
pub struct Step {
    /// One procedure call, or any number of robot actions.
    pub calls: Vec<Expr>,
    pub time: Option<Expr>,
}

#[derive(Debug)]
pub struct Query {
    pub range: TextRange,
    pub body: QueryBody,
    pub scope: Scope,
}

#[derive(Debug)]
pub enum QueryBody {
    Solutions(Selection),
    Action(Action),
    Value(Expr),
}

/// `[N of] [Vars ::] Conditions`
#[derive(Debug)]
pub struct Selection {
    pub count: Option<Expr>,
    pub shown: Option<Vec<(TextRange, VariableId)>>,
    pub condition: Condition,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    Atom(Word),
    String(Word),
    Integer(i64),
    /// Its bits.
    Float(u64),
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub range: TextRange,
}

#[derive(Debug)]
pub enum ExprKind {
    Variable(VariableId),
    Constant(Constant),
    /// Prefix operators and handles are calls too.
    Call(Box<Call>),
    List(Vec<Expr>, Option<Box<Expr>>),
    Tuple(Vec<Expr>),
    Set(Vec<Expr>),
    /// Infix operators, applied from the left.
    Chain(Box<Expr>, Vec<(Name, Expr)>),
    Global(Name),
    Comprehension {
        is_set: bool,
        element: Box<Expr>,
        condition: Box<Condition>,
    },
}

#[derive(Debug)]
pub struct Call {
    pub callee: Callee,
    pub arguments: Vec<Expr>,
    pub range: TextRange,
}

#[derive(Debug)]
pub enum Callee {
    Name(Name),
    Value(Expr),
}

#[derive(Debug)]
pub struct Condition {
    pub kind: ConditionKind,
    pub range: TextRange,
}

#[derive(Debug)]
pub enum ConditionKind {
    Truth(bool),
    /// Comparisons are calls too.
    Call(Call),
    Unify(Expr, Expr),
    Match(Expr, Expr),
    Member(Expr, Expr),
    And(Vec<Condition>),
    Not(Box<Condition>),
    Once(Box<Condition>),
    Exists(Box<Condition>),
    Forall(Box<Condition>, Box<Condition>),
    Type {
        value: Expr,
        ty: TypeExpr,
        generates: bool,
    },
    Split {
        whole: Expr,
        parts: Vec<Part>,
        of_string: Option<bool>,
    },
    Remote {
        selection: Box<Selection>,
        agent: Expr,
    },
}

#[derive(Debug)]
pub struct Part {
    pub value: Expr,
    pub regex: Option<Expr>,
    pub guard: Option<Condition>,
}

#[derive(Debug)]
pub struct Action {
    pub kind: ActionKind,
    pub range: TextRange,
}

#[derive(Debug)]
pub enum ActionKind {
    Call(Call),
    Sequence(Vec<Action>),
    Query(Box<Condition>),
    Forall(Box<Alternative>),
    Case(Vec<Alternative>),
    Try(Box<Action>, Vec<Handler>),
    /// `wait` is a `wait_case` with one alternative, which does nothing.
    Wait(Vec<Alternative>, Option<Box<Timeout>>),
    Repeat(Box<Action>, Option<Box<Condition>>),
    Send {
        message: Expr,
        address: Expr,
        to_thread: bool,
    },
    Receive(Vec<Reception>, Option<Box<Timeout>>),
    Atomic(Box<Action>),
    /// `operator` is the `+` of `+:=`.
    Assign {
        global: Name,
        operator: Option<Name>,
        value: Expr,
    },
}

#[derive(Debug)]
pub struct Alternative {
    pub guard: Condition,
    pub body: Action,
}

#[derive(Debug)]
pub struct Handler {
    pub pattern: Expr,
    pub guard: Option<Condition>,
    pub body: Action,
}

#[derive(Debug)]
pub struct Reception {
    pub handler: Handler,
    pub sender: Expr,
    pub from_thread: bool,
}

#[derive(Debug)]
pub struct Timeout {
    pub seconds: Expr,
    pub body: Action,
}

impl Item {
    pub fn range(&self) -> TextRange {
        TextRange::up_to(TextSize::of(&*self.text))
    }

    /// Whether the meaning of other items can depend on this one, other than as a rule.
    pub fn declares(&self) -> bool {
        let may_declare = self
            .damage
            .as_ref()
            .is_some_and(|damage| !damage.declares.is_empty());
        may_declare || !matches!(self.kind, ItemKind::Rule(_) | ItemKind::Unreadable)
    }

    /// Where the names and constants stand that the item introduces.
    pub fn declared_ranges(&self) -> Vec<TextRange> {
        let names = |signatures: &[Signature]| {
            Vec::from_iter(signatures.iter().map(|signature| signature.name.range))
        };
        match &self.kind {
            ItemKind::Declaration(declaration) => names(&declaration.signatures),
            ItemKind::Global(global) => vec![global.name.range],
            ItemKind::Include { files, .. } => files.iter().map(|name| name.range).collect(),
            ItemKind::Type(definition) => {
                let members = match &definition.body {
                    TypeBody::Constants(constants) => {
                        constants.iter().map(|(_, range)| *range).collect()
                    }
                    TypeBody::Constructors(constructors) => names(constructors),
                    TypeBody::Range(..) | TypeBody::Alias(_) => Vec::new(),
                };
                [vec![definition.name.range], members].concat()
            }
            ItemKind::Rule(_) | ItemKind::Unreadable => Vec::new(),
        }
    }
}

impl Reaction {
    /// Whether the response is `()`.
    pub fn does_nothing(&self) -> bool {
        matches!(&self.steps[..], [only] if only.calls.is_empty() && only.time.is_none())
    }

    /// The variables that the guard introduces and the rest of the rule uses.
    pub fn carried_variables(&self, scope: &Scope) -> Vec<VariableId> {
        let guard = self.guard.range;
        let is_carried = |(place, id): &&(TextRange, VariableId)| {
            let variable = &scope.variables[*id];
            variable.first == *place && variable.last > guard.end()
        };
        scope
            .within(guard)
            .iter()
            .filter(is_carried)
            .map(|(_, id)| *id)
            .collect()
    }
}

impl Scope {
    /// Puts the occurrences and the mentions in the order of the text.
    pub fn sort(&mut self) {
        self.occurrences
            .sort_by_key(|(range, _)| (range.start(), range.end()));
        self.mentions.sort_by_key(|(name, _)| name.range.start());
    }
    /// The occurrences of variables that lie in `range`.
    pub fn within(&self, range: TextRange) -> &[(TextRange, VariableId)] {
        let before = |offset| {
            self.occurrences
                .partition_point(|(place, _)| place.start() < offset)
        };
        &self.occurrences[before(range.start())..before(range.end())]
    }
}

impl Variable {
    pub fn is_anonymous(&self) -> bool {
        &*self.name == "_"
    }
}

impl Rule {
    pub fn arguments(&self) -> impl Iterator<Item = &Expr> {
        self.lists.iter().flatten()
    }
}

impl Call {
    pub fn name(&self) -> Option<&Name> {
        match &self.callee {
            Callee::Name(name) => Some(name),
            Callee::Value(_) => None,
        }
    }
}

impl Action {
    pub fn nothing(at: TextSize) -> Self {
        Self {
            kind: ActionKind::Sequence(Vec::new()),
            range: TextRange::empty(at),
        }
    }
}

impl Mode {
    pub fn mark(self) -> &'static str {
        match self {
            Self::In => "!",
            Self::Out => "?",
            Self::Any => "??",
        }
    }
}
