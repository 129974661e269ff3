//! Joins the items of a file into one program, as a linker joins object files.
//!
//! The arenas of each item are appended to the program's, so all positions in them move by the
//! lengths so far. A name that its item does not define is looked up among the top-level variables.

use std::ops::Range;

use rustc_hash::FxHashMap;
use simlens_base::{TextRange, TextSize};

use super::ast::{
    Ast, Call, Expression, ExpressionKind, Function, Member, Pair, Statement, StatementKind, Use,
    Variable, While, Word,
};
use super::{FileItems, Name};
use crate::arena::Id;

pub fn link(file: &FileItems) -> Ast {
    let mut program = Ast::default();
    let mut top_level = FxHashMap::default();
    let mut names = Vec::new();
    for placed in &file.items {
        let item = &placed.item.ast;
        program.names.merge(&item.names, &mut names);
        let shift = Shift {
            start: placed.range.start(),
            names: &names,
            functions: program.functions.len(),
            statements: program.statements.len(),
            expressions: program.expressions.len(),
            variables: program.variables.len(),
            uses: program.uses.len(),
        };
        for used in item.uses.iter() {
            let mut used = used.moved(&shift);
            used.variable = (used.variable).or_else(|| top_level.get(&used.word.name).copied());
            program.uses.add(used);
        }
        for variable in item.variables.iter() {
            let mut variable = variable.moved(&shift);
            if variable.top_level {
                let id = Id::new(program.variables.len());
                variable.repeats = top_level.insert(variable.word.name, id);
                variable.visible = variable.visible.cover_offset(TextSize::of(&*file.text));
            }
            program.variables.add(variable);
        }
        for function in item.functions.iter().map(|function| function.moved(&shift)) {
            let name = function.word.name;
            let id = program.functions.add(function);
            program.function_named.entry(name).or_insert(id);
        }
        for statement in item.statements.iter() {
            program.statements.add(statement.moved(&shift));
        }
        for expression in item.expressions.iter() {
            program.expressions.add(expression.moved(&shift));
        }
        let statements = item.top_level.iter().map(|id| id.moved(&shift));
        program.top_level.extend(statements);
    }
    // A function also sees the top-level names that are defined after it.
    for used in program.uses.iter_mut().filter(|used| used.in_function) {
        used.variable = (used.variable).or_else(|| top_level.get(&used.word.name).copied());
    }
    program
}

/// Where an item's text, names and arenas lie in the program's.
struct Shift<'a> {
    start: TextSize,
    names: &'a [Name],
    functions: usize,
    statements: usize,
    expressions: usize,
    variables: usize,
    uses: usize,
}

/// A part of an item that can be copied into the program.
trait Move {
    fn moved(&self, by: &Shift<'_>) -> Self;
}

/// Moves a position in an arena.
macro_rules! move_ids {
    ($($kind:ident by $arena:ident),*) => {$(
        impl Move for Id<$kind> {
            fn moved(&self, by: &Shift<'_>) -> Self {
                Id::new(self.index() + by.$arena)
            }
        }
    )*};
}

/// Moves the listed fields of a struct, and copies the others.
macro_rules! move_fields {
    ($($kind:ident { $($field:ident),* })*) => {$(
        impl Move for $kind {
            #[allow(clippy::needless_update, reason = "some structs have no other fields")]
            fn moved(&self, by: &Shift<'_>) -> Self {
                Self { $($field: self.$field.moved(by),)* ..*self }
            }
        }
    )*};
}

move_ids!(Function by functions, Statement by statements, Expression by expressions);
move_ids!(Variable by variables, Use by uses);
move_fields! {
    Word { name, range }
    Variable { word, definition, visible, function, repeats }
    Use { word, variable, member }
    Member { list, index }
    Statement { kind, range }
    Call { callee, arguments }
    Pair { attribute, value, range }
    Expression { kind, range }
}

impl Move for TextRange {
    fn moved(&self, by: &Shift<'_>) -> Self {
        *self + by.start
    }
}

impl Move for Name {
    fn moved(&self, by: &Shift<'_>) -> Self {
        by.names[self.index()]
    }
}

impl<T: Move> Move for Option<T> {
    fn moved(&self, by: &Shift<'_>) -> Self {
        self.as_ref().map(|part| part.moved(by))
    }
}

impl<T: Move> Move for Vec<T> {
    fn moved(&self, by: &Shift<'_>) -> Self {
        self.iter().map(|part| part.moved(by)).collect()
    }
}

fn moved_span(span: &Range<usize>, by: usize) -> Range<usize> {
    span.start + by..span.end + by
}

impl Move for Function {
    fn moved(&self, by: &Shift<'_>) -> Self {
        Self {
            word: self.word.moved(by),
            range: self.range.moved(by),
            parameters: self.parameters.moved(by),
            body: self.body.moved(by),
            statements: moved_span(&self.statements, by.statements),
        }
    }
}

impl Move for StatementKind {
    fn moved(&self, by: &Shift<'_>) -> Self {
        match self {
            Self::Init { variable, pairs } => Self::Init {
                variable: variable.moved(by),
                pairs: pairs.moved(by),
            },
            Self::List(variable) => Self::List(variable.moved(by)),
            Self::Attribute { object, pair } => Self::Attribute {
                object: object.moved(by),
                pair: pair.moved(by),
            },
            Self::Change {
                list,
                change,
                object,
            } => Self::Change {
                list: list.moved(by),
                change: *change,
                object: object.moved(by),
            },
            Self::Sort { list, key } => Self::Sort {
                list: list.moved(by),
                key: key.moved(by),
            },
            Self::If {
                condition,
                then,
                otherwise,
            } => Self::If {
                condition: condition.moved(by),
                then: then.moved(by),
                otherwise: otherwise.moved(by),
            },
            Self::While(repeat) => Self::While(While {
                condition: repeat.condition.moved(by),
                body: repeat.body.moved(by),
                expressions: moved_span(&repeat.expressions, by.expressions),
                statements: moved_span(&repeat.statements, by.statements),
            }),
            Self::For {
                element,
                list,
                body,
            } => Self::For {
                element: element.moved(by),
                list: list.moved(by),
                body: body.moved(by),
            },
            Self::Count {
                counter,
                bounds,
                body,
            } => Self::Count {
                counter: counter.moved(by),
                bounds: bounds.map(|bound| bound.moved(by)),
                body: body.moved(by),
            },
            Self::Call(call) => Self::Call(call.moved(by)),
            Self::Turns(count) => Self::Turns(count.moved(by)),
            Self::Block(statements) => Self::Block(statements.moved(by)),
        }
    }
}

impl Move for ExpressionKind {
    fn moved(&self, by: &Shift<'_>) -> Self {
        match self {
            Self::Number(_) | Self::String(_) | Self::Turn | Self::Invalid => self.clone(),
            Self::Variable(used) => Self::Variable(used.moved(by)),
            Self::Attribute { object, attribute } => Self::Attribute {
                object: object.moved(by),
                attribute: attribute.moved(by),
            },
            Self::Size(list) => Self::Size(list.moved(by)),
            Self::Apply {
                primitive,
                word,
                arguments,
            } => Self::Apply {
                primitive: *primitive,
                word: word.moved(by),
                arguments: arguments.map(|argument| argument.moved(by)),
            },
            Self::Negate(operand) => Self::Negate(operand.moved(by)),
            Self::Not(operand) => Self::Not(operand.moved(by)),
            Self::Binary(operator, left, right) => {
                Self::Binary(*operator, left.moved(by), right.moved(by))
            }
        }
    }
}
