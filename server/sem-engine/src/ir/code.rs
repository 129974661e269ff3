//! The functions of the intermediate form, and their expressions.

use std::ops::Index;

use simlens_sim::Site;

use super::{
    ActivityId, ClassId, EnumId, ExprId, FunctionId, GlobalId, LocalId, MemberId, OwnerId, Type,
};
use crate::primitives::Primitive;

/// A named function at one type, an initialiser, a block of an activity, a condition or a query.
#[derive(Clone, Debug, Default)]
pub struct Function {
    /// For the call stack: `Wander`; the variable's name; the activity's name.
    pub name: String,
    /// The class or feature that it stands in. Only then may it use [`ExprKind::This`].
    pub owner: Option<OwnerId>,
    pub parameters: Vec<LocalId>,
    /// All parameters, locals and loop variables, those of the `fun`s within it too.
    pub locals: Vec<Local>,
    /// In any order. Each is used once, so that they form a tree, which may be of any depth.
    pub exprs: Vec<Expr>,
    /// Its type is the function's result.
    pub body: ExprId,
}

#[derive(Clone, Debug)]
pub struct Local {
    /// Empty for one that the lowering made up, which the debugger does not show.
    pub name: String,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    /// A `Block`, `If`, `Case` or `Statement` of type `Void` drops any value of its parts.
    pub ty: Type,
    /// Where a fault of this very operation is reported.
    pub site: Site,
}

/// Operands are evaluated in the order in which they are listed.
#[derive(Clone, Debug)]
pub enum ExprKind {
    Constant(Constant),
    /// Also one of an enclosing function, from within a `Lambda`.
    Local(LocalId),
    Global(GlobalId),
    /// The object whose variables this function uses, which need not be the current object.
    This,
    /// The head of a path, `object->owner`: gives the object, after a check that it is usable and
    /// that its class has `owner`.
    Through {
        object: ExprId,
        owner: OwnerId,
    },
    /// `object` is `This` or a `Through`.
    Member {
        object: ExprId,
        member: MemberId,
    },
    Field {
        record: ExprId,
        field: usize,
    },
    /// An item of a list, an array, a field or a dictionary, as the type of `list` says.
    Element {
        list: ExprId,
        at: Position,
    },

    /// A new list or array, as the type says.
    List(Vec<ExprId>),
    /// Every field by its number, in the order of the text.
    Record(Vec<(usize, ExprId)>),
    /// A function value. A named function or primitive that is used as a value is lowered to a
    /// `Lambda` that calls it.
    Lambda {
        parameters: Vec<LocalId>,
        body: ExprId,
    },

    Unary(UnaryOp, ExprId),
    Binary(BinaryOp, ExprId, ExprId),
    /// `receiver` is there just if the function has an owner, and becomes its `This`. It is `This`,
    /// a `Through`, or a `Local` that holds one of those.
    Call {
        function: FunctionId,
        receiver: Option<ExprId>,
        arguments: Vec<ExprId>,
    },
    CallValue {
        callee: ExprId,
        arguments: Vec<ExprId>,
    },
    /// Casts to `integer` and `double` are calls of `int` and `float`.
    Primitive {
        primitive: &'static Primitive,
        arguments: Vec<ExprId>,
    },

    /// Gives the value of its last part.
    Block(Vec<ExprId>),
    /// A place where the debugger can stand, just before the inner expression. It goes around
    /// each statement of a body or block, each branch of an `if` or `case`, and each initialiser.
    Statement(ExprId),
    /// Makes a new variable, which is visible to the end of the nearest `Block`, and within
    /// `value` if that is a `Lambda`.
    Let {
        local: LocalId,
        value: ExprId,
    },
    /// `place` is a `Local`, `Global`, `Member` or `Element`, or a `Field` of a place.
    Assign {
        place: ExprId,
        value: ExprId,
    },
    /// `list ::+ value` at the tail, `list +:: value` at the head.
    Push {
        list: ExprId,
        end: End,
        value: ExprId,
    },
    /// Removes an element and gives it. `x ::- list` is an `Assign` of this, at the tail.
    Take {
        list: ExprId,
        end: End,
    },
    If {
        condition: ExprId,
        then: ExprId,
        otherwise: Option<ExprId>,
    },
    /// Runs the first arm that equals the subject. Unless it is `Void`, one always does.
    Case {
        subject: ExprId,
        arms: Vec<(Constant, ExprId)>,
    },
    While {
        condition: ExprId,
        body: ExprId,
    },
    /// `for local = from to limit`, or `downto`.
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
}

#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    Integer(i64),
    Double(f64),
    Boolean(bool),
    String(String),
    /// A position among the enumeration's symbols.
    Symbol(EnumId, usize),
    /// `0xRRGGBB`
    Color(u32),
    /// An `objclass` or an `objinstance`, as the type says.
    Class(ClassId),
    /// `None` is `entry`.
    Activity(Option<ActivityId>),
    Null,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    /// An integer for a sequence, an object for a field, and a key for a dictionary.
    Index(ExprId),
    End(End),
    /// The column and the row of a field's cell.
    Cell(ExprId, ExprId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Head,
    Tail,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Negate,
    Not,
}

/// The type of the operands says which operation is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    /// Also joins strings.
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    And,
    Or,
    /// `element :: list`
    Prepend,
    /// `list @ list`
    Concatenate,
}

impl Function {
    pub fn add(&mut self, kind: ExprKind, ty: Type, site: Site) -> ExprId {
        self.exprs.push(Expr { kind, ty, site });
        ExprId::new(self.exprs.len() - 1)
    }

    pub fn add_local(&mut self, name: impl Into<String>, ty: Type) -> LocalId {
        self.locals.push(Local {
            name: name.into(),
            ty,
        });
        LocalId::new(self.locals.len() - 1)
    }
}

impl Index<ExprId> for Function {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        &self.exprs[id.index()]
    }
}
