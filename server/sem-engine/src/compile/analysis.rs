//! What the compiler needs to know of each function before it starts on any.

use std::ops::Index;

use crate::graph::{reversed, without_cycles};
use crate::ir::{BinaryOp, ClassKind, ExprId, ExprKind, Function, FunctionId, Model, Type};
use crate::primitives::{Effect, Pattern};

/// A set of things that running some code may do.
type Effects = u8;

const CHANGES_LISTS: Effects = 1;
const CHANGES_STATE: Effects = 2;
const CALLS_VALUES: Effects = 4;
const ANYTHING: Effects = CHANGES_LISTS | CHANGES_STATE | CALLS_VALUES;

pub(super) struct Analysis(Vec<Facts>);

#[derive(Default)]
pub(super) struct Facts {
    /// By expression, its parts included.
    effects: Vec<Effects>,
    whole: Effects,
    pub locals: Vec<LocalFacts>,
    /// Whether it cannot be called again while it runs.
    pub is_finite: bool,
    pub has_closures: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct LocalFacts {
    pub is_assigned: bool,
    /// Whether a closure uses it from outside.
    pub is_captured: bool,
    /// Whether its value may be kept beyond the variable's own life.
    pub escapes: bool,
}

impl Analysis {
    pub fn new(model: &Model, functions: &[&Function]) -> Self {
        let orders: Vec<_> = functions
            .iter()
            .map(|function| function.walk(function.body))
            .collect();
        let graph = CallGraph::new(model, functions, &orders);
        let whole = graph.effects();
        let mut all: Vec<_> = functions.iter().map(|_| Facts::default()).collect();
        // Callees come first, so that a caller can see what they do with their parameters.
        let finite = without_cycles(&graph.callees);
        for &id in finite.iter().filter(|&&id| id < functions.len()) {
            all[id].is_finite = whole[id] & CALLS_VALUES == 0;
        }
        let mut is_done = vec![false; functions.len()];
        for id in finite
            .into_iter()
            .chain(0..functions.len())
            .filter(|&id| id < functions.len())
        {
            if !std::mem::replace(&mut is_done[id], true) {
                let (function, order) = (functions[id], &orders[id]);
                let (locals, has_closures) = local_facts(function, order, functions, &all);
                let effects = expression_effects(function, order, &whole);
                all[id] = Facts {
                    effects,
                    whole: whole[id],
                    locals,
                    has_closures,
                    ..all[id]
                };
            }
        }
        Self(all)
    }
}

impl Index<FunctionId> for Analysis {
    type Output = Facts;

    fn index(&self, function: FunctionId) -> &Facts {
        &self.0[function.index()]
    }
}

impl Facts {
    pub fn has_effects(&self) -> bool {
        self.whole != 0
    }

    pub fn may_change_state(&self) -> bool {
        self.whole & CHANGES_STATE != 0
    }

    pub fn may_change_lists(&self, expr: ExprId) -> bool {
        self.effects[expr.index()] & CHANGES_LISTS != 0
    }
}

/// A node for each function, and a last one for creating an object of any class.
struct CallGraph {
    callees: Vec<Vec<usize>>,
    own_effects: Vec<Effects>,
}

impl CallGraph {
    fn new(model: &Model, functions: &[&Function], orders: &[Vec<ExprId>]) -> Self {
        let creation = functions.len();
        let mut graph = Self {
            callees: Vec::new(),
            own_effects: Vec::new(),
        };
        for (function, order) in functions.iter().zip(orders) {
            let callees = order
                .iter()
                .filter_map(|&expr| callee(function, expr, creation));
            graph.callees.push(callees.collect());
            let effects = order.iter().map(|&expr| own_effects(function, expr));
            graph
                .own_effects
                .push(effects.fold(0, |all, one| all | one));
        }
        let members = model
            .classes
            .iter()
            .filter(|class| class.kind != ClassKind::World);
        let members = members.flat_map(|class| &class.members);
        let initialisers = members.map(|member| model.members[member.index()].initialiser.index());
        graph.callees.push(initialisers.collect());
        graph.own_effects.push(CHANGES_STATE);
        graph
    }

    /// By node, with those of all that it calls.
    fn effects(&self) -> Vec<Effects> {
        let callers = reversed(&self.callees);
        let mut effects = self.own_effects.clone();
        let mut changed: Vec<_> = (0..effects.len()).collect();
        while let Some(node) = changed.pop() {
            for &caller in &callers[node] {
                if effects[node] & !effects[caller] != 0 {
                    effects[caller] |= effects[node];
                    changed.push(caller);
                }
            }
        }
        effects
    }
}

fn callee(function: &Function, expr: ExprId, creation: usize) -> Option<usize> {
    match &function[expr].kind {
        ExprKind::Call { function, .. } => Some(function.index()),
        ExprKind::Primitive { primitive, .. } if primitive.effect == Effect::Creates => {
            Some(creation)
        }
        _ => None,
    }
}

/// Those of the operation itself, without its operands and its callee.
fn own_effects(function: &Function, expr: ExprId) -> Effects {
    match &function[expr].kind {
        ExprKind::CallValue { .. } => ANYTHING,
        ExprKind::Push { .. } | ExprKind::Take { .. } => CHANGES_LISTS,
        ExprKind::Assign { place, .. } => match function[function.root_of(*place)].kind {
            ExprKind::Local(_) => 0,
            ExprKind::Element { list, .. }
                if matches!(function[list].ty, Type::List(_) | Type::Array(_)) =>
            {
                CHANGES_LISTS
            }
            _ => CHANGES_STATE,
        },
        ExprKind::Primitive {
            primitive,
            arguments,
        } => {
            let mut given = primitive.parameters.iter().zip(arguments);
            if given.any(|((_, pattern), &argument)| {
                matches!(pattern, Pattern::Function(..)) && !function.is_lambda(argument)
            }) {
                return ANYTHING;
            }
            match primitive.effect {
                Effect::None => 0,
                Effect::ChangesList => CHANGES_LISTS,
                _ => CHANGES_STATE,
            }
        }
        _ => 0,
    }
}

fn expression_effects(function: &Function, order: &[ExprId], whole: &[Effects]) -> Vec<Effects> {
    let mut effects = vec![0; function.exprs.len()];
    for &expr in order.iter().rev() {
        let called = callee(function, expr, whole.len() - 1).map_or(0, |callee| whole[callee]);
        let mut all = own_effects(function, expr) | called;
        function[expr]
            .kind
            .for_each_part(|part| all |= effects[part.index()]);
        effects[expr.index()] = all;
    }
    effects
}

/// Also tells whether the function makes any closure.
fn local_facts(
    function: &Function,
    order: &[ExprId],
    functions: &[&Function],
    known: &[Facts],
) -> (Vec<LocalFacts>, bool) {
    let mut locals = vec![LocalFacts::default(); function.locals.len()];
    // The closure that each expression and each declaration stands in.
    let mut around: Vec<Option<ExprId>> = vec![None; function.exprs.len()];
    let mut declared_in = vec![None; function.locals.len()];
    let mut is_borrowed = vec![false; function.exprs.len()];
    let mut has_closures = false;
    for &expr in order {
        let kind = &function[expr].kind;
        let is_closure = function.is_lambda(expr) && !is_borrowed[expr.index()];
        let closure = if is_closure {
            Some(expr)
        } else {
            around[expr.index()]
        };
        has_closures |= is_closure;
        kind.for_each_part(|part| around[part.index()] = closure);
        kind.declared()
            .iter()
            .for_each(|local| declared_in[local.index()] = closure);
        for_each_borrowed(kind, functions, known, |part| {
            is_borrowed[part.index()] = true
        });
        match kind {
            ExprKind::Local(local) => {
                let facts = &mut locals[local.index()];
                facts.is_captured |= declared_in[local.index()] != closure;
                facts.escapes |= facts.is_captured || !is_borrowed[expr.index()];
            }
            ExprKind::Let { local, value } => {
                locals[local.index()].is_assigned |= function.is_lambda(*value);
            }
            ExprKind::Assign { place, .. } => {
                if let ExprKind::Local(local) = function[function.root_of(*place)].kind {
                    locals[local.index()].is_assigned = true;
                }
            }
            _ => {}
        }
    }
    (locals, has_closures)
}

/// Visits the lists and functions that an operation uses but does not keep.
fn for_each_borrowed(
    kind: &ExprKind,
    functions: &[&Function],
    known: &[Facts],
    mut visit: impl FnMut(ExprId),
) {
    match kind {
        ExprKind::Element { list, .. }
        | ExprKind::Push { list, .. }
        | ExprKind::Take { list, .. }
        | ExprKind::ForEach { list, .. }
        | ExprKind::Binary(BinaryOp::Prepend, _, list) => visit(*list),
        ExprKind::Binary(BinaryOp::Concatenate, left, right) => {
            [*left, *right].into_iter().for_each(visit)
        }
        ExprKind::Primitive {
            primitive,
            arguments,
        } => {
            for ((_, pattern), &argument) in primitive.parameters.iter().zip(arguments) {
                if primitive.borrows(pattern) {
                    visit(argument);
                }
            }
        }
        ExprKind::Call {
            function,
            arguments,
            ..
        } => {
            let (callee, facts) = (functions[function.index()], &known[function.index()]);
            for (parameter, &argument) in callee.parameters.iter().zip(arguments) {
                let is_list = *callee.locals[parameter.index()].ty.element() != Type::Void;
                if is_list
                    && facts
                        .locals
                        .get(parameter.index())
                        .is_some_and(|local| !local.escapes)
                {
                    visit(argument);
                }
            }
        }
        _ => {}
    }
}
