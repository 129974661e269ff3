//! Finds a `While` whose body cannot change its condition.

use rustc_hash::FxHashSet;
use simlens_base::Diagnostic;

use super::{Checker, Flow, Fuel};
use crate::arena::Id;
use crate::codes;
use crate::syntax::Name;
use crate::syntax::ast::{
    Ast, ExpressionKind, Function, Statement, StatementKind, Variable, While,
};

/// A part of the state.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Slot(u32),
    List(Id<Variable>),
    /// In a function that nothing calls, only the name of an attribute is known.
    AnyAttribute(Name),
    AnyList,
    Turn,
}

struct Search<'a> {
    ast: &'a Ast,
    flow: &'a Flow,
    relations: Vec<Id<Function>>,
    fuel: Fuel,
}

impl Checker<'_> {
    pub(super) fn check_loops(&mut self) {
        let ast = self.ast;
        let relations = ast
            .calls()
            .filter(|call| call.relation)
            .filter_map(|call| ast.callee(call));
        let relations = relations.collect();
        let mut search = Search {
            ast,
            flow: self.flow,
            relations,
            fuel: Fuel::for_program(ast),
        };
        for statement in ast.statements.iter() {
            if let StatementKind::While(repeat) = &statement.kind
                && search.never_changes(repeat).is_some()
            {
                let range = ast.expressions[repeat.condition].range;
                let message = "the body of this `While` cannot change its condition";
                let warning = Diagnostic::new(&codes::UNCHANGING_CONDITION, range, message);
                self.report(warning.with_help("the loop either never starts or never ends"));
            }
        }
    }
}

impl Search<'_> {
    /// Gives `None` if the condition may change, or if the search was given up.
    fn never_changes(&mut self, repeat: &While) -> Option<()> {
        let read = self.parts_read(repeat)?;
        let mut visited = FxHashSet::default();
        let mut pending = vec![&repeat.statements];
        while let Some(span) = pending.pop() {
            for statement in self.ast.statements.span(span) {
                let (written, called) = self.effects(statement);
                self.fuel.burn(1 + written.len() + called.len())?;
                if written.iter().any(|part| read.contains(part)) {
                    return None;
                }
                let new = called
                    .into_iter()
                    .filter(|function| visited.insert(*function));
                pending.extend(new.map(|function| &self.ast.functions[function].statements));
            }
        }
        Some(())
    }

    /// Gives `None` if the condition changes by itself, or has an error.
    fn parts_read(&mut self, repeat: &While) -> Option<FxHashSet<Part>> {
        let mut parts = FxHashSet::default();
        for expression in self.ast.expressions.span(&repeat.expressions) {
            let mut read = Vec::new();
            match expression.kind {
                ExpressionKind::Apply { primitive, .. } if primitive.is_random() => return None,
                ExpressionKind::Turn => read.push(Part::Turn),
                ExpressionKind::Size(list) => {
                    read.extend(
                        self.flow
                            .origins(self.ast.uses[list].variable?)
                            .iter()
                            .copied()
                            .map(Part::List),
                    );
                    read.extend(read.is_empty().then_some(Part::AnyList));
                }
                // Which object `Get` gives may change with any list.
                ExpressionKind::Attribute { object, .. }
                    if self.ast.uses[object].member.is_some() =>
                {
                    return None;
                }
                ExpressionKind::Attribute { attribute, .. } => {
                    let access = self.ast.read_access(expression)?;
                    read.extend(self.flow.slots(access).iter().copied().map(Part::Slot));
                    if self.flow.origins(access.0).is_empty() {
                        read.push(Part::AnyAttribute(attribute.name));
                    }
                    read.first()?;
                }
                _ => {}
            }
            self.fuel.burn(read.len())?;
            parts.extend(read);
        }
        Some(parts)
    }

    /// What the statement itself may change, and the functions that it may call.
    fn effects(&self, statement: &Statement) -> (Vec<Part>, Vec<Id<Function>>) {
        let (ast, flow) = (self.ast, self.flow);
        match &statement.kind {
            StatementKind::Attribute { object, pair } => {
                let name = pair.attribute.name;
                let slots = ast.uses[*object]
                    .variable
                    .map_or(&[][..], |object| flow.slots((object, name)));
                let slots = slots.iter().copied().map(Part::Slot);
                (
                    slots.chain([Part::AnyAttribute(name)]).collect(),
                    Vec::new(),
                )
            }
            StatementKind::Change { list, .. } => {
                let lists = ast.uses[*list]
                    .variable
                    .map_or(&[][..], |list| flow.origins(list));
                (
                    lists
                        .iter()
                        .copied()
                        .map(Part::List)
                        .chain([Part::AnyList])
                        .collect(),
                    Vec::new(),
                )
            }
            StatementKind::Turns(_) => (vec![Part::Turn], self.relations.clone()),
            StatementKind::Call(call) if !call.relation => {
                (Vec::new(), Vec::from_iter(ast.callee(call)))
            }
            _ => (Vec::new(), Vec::new()),
        }
    }
}
