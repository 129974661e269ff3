//! Makes sure that an observation neither changes the model nor draws a random number, so that a
//! run is the same whether anything records it or not.
//!
//! The search follows every function that the observation names, called or not. Code may change its
//! own locals, and fill a list that it has made itself. A function may be handed such a list, so it
//! is searched once for each set of its parameters that hold one.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;
use simlens_base::{Diagnostic, Label};
use simlens_sem_engine::primitives::{Pattern, Primitive};

use crate::analysis::{Analysis, Checked};
use crate::codes;
use crate::scope::{ItemId, Scope, Target};
use crate::syntax::ast::{Argument, ExprId, ExprKind, LocalId, LocalKind};
use crate::types::{Basic, Node, Ty};

/// The parameters that hold a list which the observation has made, one bit each.
type OwnParameters = u8;

/// What an expression does that an observation may not, as in `draws a random number`.
type Offence = (ExprId, String);

/// The error for an observation, with its place in its file.
pub fn error(analysis: &Analysis, observation: ItemId) -> Option<Diagnostic> {
    let start = analysis.checked(observation)?;
    let mut visited = FxHashSet::default();
    // Each has the mention in the observation that leads to it.
    let mut pending = VecDeque::from([(start, 0, None)]);
    let (mut stored_function, mut calls_values) = (None, false);
    while let Some((checked, own_parameters, origin)) = pending.pop_front() {
        let body = Body::new(checked, own_parameters);
        let report = |offence| report(analysis, start, origin, checked, offence);
        if let Some(offence) = body.offence(analysis) {
            return Some(report(offence));
        }
        calls_values |= body.calls_values(analysis);
        stored_function = stored_function.or_else(|| body.stored_function(analysis).map(report));
        for (mention, function, own_parameters) in body.named_functions(analysis) {
            if visited.insert((function.id, own_parameters)) {
                pending.push_back((function, own_parameters, origin.or(Some(mention))));
            }
        }
    }
    stored_function.filter(|_| calls_values)
}

fn report(
    analysis: &Analysis,
    observation: Checked<'_>,
    origin: Option<ExprId>,
    culprit: Checked<'_>,
    (expr, deed): Offence,
) -> Diagnostic {
    let place =
        |checked: Checked<'_>, id: ExprId| analysis.locate(checked.id, checked.item.code[id].range);
    let blamed = origin.unwrap_or(expr);
    let message = format!(
        "an observation may only look at the model, but `{}` {deed}",
        crate::excerpt(observation.item.text_of(blamed))
    );
    let help = "do that in an activity, and observe a variable that keeps the result";
    let mut error = Diagnostic::new(
        &codes::OBSERVE_EFFECT,
        place(observation, blamed).range,
        message,
    );
    error.related.extend(origin.map(|_| Label {
        place: place(culprit, expr),
        message: format!("this {deed}"),
    }));
    error.with_help(help)
}

/// The code of the observation, or of a function that it reaches.
struct Body<'a> {
    checked: Checked<'a>,
    /// By local, whether all that it ever holds was made by the observation.
    is_own: Vec<bool>,
}

impl<'a> Body<'a> {
    fn new(checked: Checked<'a>, own_parameters: OwnParameters) -> Self {
        let code = &checked.item.code;
        let is_own = code
            .locals
            .iter()
            .map(|local| local.value.is_some())
            .collect();
        let mut body = Self { checked, is_own };
        let parameters = checked.item.function().map_or(&[][..], |(all, _)| all);
        for (parameter, bit) in parameters.iter().zip(0..OwnParameters::BITS) {
            body.is_own[parameter.0 as usize] = own_parameters >> bit & 1 == 1;
        }
        // One local may get its value from another, so this goes on until nothing changes.
        loop {
            let spoilt: Vec<_> = code.ids().filter_map(|id| body.spoilt_local(id)).collect();
            if spoilt.is_empty() {
                return body;
            }
            spoilt
                .iter()
                .for_each(|local| body.is_own[local.0 as usize] = false);
        }
    }

    /// The local that counts as the observation's own, if this expression gives it another's value.
    fn spoilt_local(&self, id: ExprId) -> Option<LocalId> {
        let code = &self.checked.item.code;
        let local_at = |place| match code[code.unwrapped(place)].kind {
            ExprKind::Local(local) => Some(local),
            _ => None,
        };
        let (local, value) = match code[id].kind {
            ExprKind::Let { local, value } => (local, Some(value)),
            ExprKind::Assign { place, value } => (local_at(place)?, Some(value)),
            ExprKind::Take { place, .. } => (local_at(place)?, None),
            _ => return None,
        };
        let stays_own = value.is_some_and(|value| self.is_own(value));
        (self.is_own[local.0 as usize] && !stays_own).then_some(local)
    }

    /// Whether the model cannot reach the list, dictionary or field that an expression gives.
    fn is_own(&self, id: ExprId) -> bool {
        let code = &self.checked.item.code;
        match code[code.unwrapped(id)].kind {
            ExprKind::List { .. } | ExprKind::Binary { .. } => true,
            ExprKind::Local(local) => self.is_own[local.0 as usize],
            // A primitive that gives a bare type variable hands on what it was given.
            ExprKind::Call { callee, .. } => (self.checked.typed.primitive(callee))
                .is_some_and(|called| !matches!(called.result, Pattern::A | Pattern::B)),
            _ => false,
        }
    }

    fn offence(&self, analysis: &Analysis) -> Option<Offence> {
        let (code, typed) = (&self.checked.item.code, self.checked.typed);
        let mut harmless_callees = FxHashSet::default();
        for id in code.ids() {
            if let Some((callee, arguments)) = code.call(id)
                && (typed.primitive(callee))
                    .is_some_and(|called| self.changes_own(called, arguments))
            {
                harmless_callees.insert(callee);
            }
        }
        code.ids().find_map(|id| {
            let deed = match code[id].kind {
                ExprKind::Assign { place, .. } => self.assignment(analysis, place)?,
                ExprKind::Push { list, .. } => self.change(list)?,
                ExprKind::Take { place, list, .. } => self
                    .change(list)
                    .or_else(|| self.assignment(analysis, place))?,
                _ => match typed.primitive(id)? {
                    primitive if primitive.draws_random() => "draws a random number".into(),
                    primitive if primitive.changes_model() && !harmless_callees.contains(&id) => {
                        "changes it".into()
                    }
                    _ => return None,
                },
            };
            Some((id, deed))
        })
    }

    fn changes_own(&self, primitive: &Primitive, arguments: &[Argument]) -> bool {
        let changed = primitive
            .changes_argument()
            .and_then(|position| arguments.get(position));
        changed.is_some_and(|container| self.is_own(container.value))
    }

    fn assignment(&self, analysis: &Analysis, mut place: ExprId) -> Option<String> {
        let code = &self.checked.item.code;
        loop {
            place = match code[place].kind {
                ExprKind::Field { record: part, .. } | ExprKind::Parenthesized(part) => part,
                ExprKind::Element { list, .. } => return self.change(list),
                _ => break,
            };
        }
        match self.checked.typed.target(place)? {
            Target::Definition(id) => Some(format!("changes `{}`", analysis.scope.name(id))),
            _ => None,
        }
    }

    fn change(&self, list: ExprId) -> Option<String> {
        let text = crate::excerpt(self.checked.item.text_of(list));
        (!self.is_own(list)).then(|| format!("changes `{text}`, which may be a part of it"))
    }

    fn named_functions(&self, analysis: &'a Analysis) -> Vec<(ExprId, Checked<'a>, OwnParameters)> {
        let code = &self.checked.item.code;
        let mut own_parameters = vec![0; code.exprs.len()];
        for (callee, arguments) in code.ids().filter_map(|id| code.call(id)) {
            for (argument, bit) in arguments.iter().zip(0..OwnParameters::BITS) {
                let is_own = self.is_shared_type(argument.value) && self.is_own(argument.value);
                own_parameters[callee.0 as usize] |= OwnParameters::from(is_own) << bit;
            }
        }
        let function = |&mention: &ExprId| {
            let function = analysis.named_function(self.checked, mention)?;
            Some((mention, function, own_parameters[mention.0 as usize]))
        };
        code.mentions.iter().filter_map(function).collect()
    }

    fn is_shared_type(&self, id: ExprId) -> bool {
        let node = self.checked.table.node(self.checked.typed.type_of(id));
        matches!(
            node,
            Node::Sequence(_) | Node::Basic(Basic::Network) | Node::Variable { .. }
        )
    }

    /// A variable of the model that holds a function, of which the search cannot see the code.
    fn stored_function(&self, analysis: &Analysis) -> Option<Offence> {
        let is_stored = |mention: &&ExprId| match self.checked.typed.target(**mention) {
            Some(Target::Definition(id)) if analysis.item(id).function().is_none() => (analysis
                .scheme(id))
            .is_some_and(|scheme| holds_function(&analysis.scope, &scheme.ty)),
            _ => false,
        };
        let mention = self.checked.item.code.mentions.iter().find(is_stored)?;
        Some((
            *mention,
            "leads to a stored function, which might change it".into(),
        ))
    }

    /// Whether it calls, or has a primitive call, a function that is not written out or named.
    fn calls_values(&self, analysis: &Analysis) -> bool {
        let (code, typed) = (&self.checked.item.code, self.checked.typed);
        let is_evident = |id: ExprId| match (&code[code.unwrapped(id)].kind, typed.target(id)) {
            (ExprKind::Function { .. }, _) => true,
            (ExprKind::Local(local), _) => code[*local].kind == LocalKind::Function,
            (_, Some(Target::Primitive(_) | Target::Constructor(_))) => true,
            _ => analysis.named_function(self.checked, id).is_some(),
        };
        code.ids()
            .filter_map(|id| code.call(id))
            .any(|(callee, arguments)| {
                let parameters = typed
                    .primitive(callee)
                    .map_or(&[][..], |called| called.parameters);
                let mut given = parameters.iter().zip(arguments);
                !is_evident(callee)
                    || given.any(|((_, pattern), argument)| {
                        matches!(pattern, Pattern::Function(..)) && !is_evident(argument.value)
                    })
            })
    }
}

fn holds_function(scope: &Scope, ty: &Ty) -> bool {
    match ty.innermost() {
        Ty::Function(_) => true,
        Ty::Named(id) => scope
            .record(*id)
            .is_some_and(|record| record.holds_function),
        _ => false,
    }
}
