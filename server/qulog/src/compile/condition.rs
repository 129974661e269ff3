//! Compiles conditions, which may fail or have several solutions.

use simlens_base::TextRange;

use super::Compiler;
use super::assembler::Label;
use super::expression::NIL;
use super::variables::Known;
use crate::check::{Shape, Sort, Type};
use crate::engine::instruction::{MachineOp, Op, Operand, Request, Slot};
use crate::engine::natives::{self, collections, control};
use crate::engine::value::Value;
use crate::syntax::ast::{
    Condition, ConditionKind, Expr, ExprKind, Mode, Part, Selection, TypeExpr, VariableId,
};

impl Compiler<'_> {
    /// `is_last` says that the routine does nothing more but return.
    pub fn condition(&mut self, condition: &Condition, is_last: bool) {
        self.at(condition.range);
        match &condition.kind {
            ConditionKind::Truth(true) => {}
            ConditionKind::Truth(false) => self.emit(Op::Jump),
            ConditionKind::Call(call) => self.run(call, Sort::Relation, is_last),
            ConditionKind::Unify(left, right) => self.unify(left, right),
            ConditionKind::Match(pattern, value) => {
                let is_ground = self.variables.are_ground(value.range);
                let arguments = [self.value(pattern), self.value(value)];
                self.native(control::match_one_way, "=@", &arguments);
                self.needs_undoing = true;
                if is_ground {
                    self.variables.ground(pattern.range);
                }
            }
            ConditionKind::Member(element, collection) => self.member(element, collection),
            ConditionKind::And(conditions) => {
                for (position, condition) in conditions.iter().enumerate() {
                    self.condition(condition, is_last && position + 1 == conditions.len());
                }
            }
            ConditionKind::Not(body) => self.negate(|this| this.condition(body, false)),
            ConditionKind::Once(body) => self.once(body),
            ConditionKind::Exists(body) => self.exists(condition.range, body, is_last),
            ConditionKind::Forall(premise, conclusion) => self.negate(|this| {
                this.condition(premise, false);
                this.negate(|this| this.condition(conclusion, false));
            }),
            ConditionKind::Type {
                value,
                ty,
                generates,
            } => self.type_test(value, ty, *generates),
            ConditionKind::Split {
                whole,
                parts,
                of_string,
            } => self.split(whole, parts, *of_string == Some(true)),
            ConditionKind::Remote { selection, agent } => {
                self.remote(selection, agent, condition.range)
            }
        }
    }

    pub fn optional_condition(&mut self, condition: Option<&Condition>) {
        condition
            .into_iter()
            .for_each(|condition| self.condition(condition, false));
    }

    fn once(&mut self, body: &Condition) {
        self.needs_undoing |=
            self.first_solution(self.on_failure, |this| this.condition(body, false));
    }

    fn negate(&mut self, test: impl FnOnce(&mut Self)) {
        let holds = self.out.label();
        let mut has_bound = false;
        self.locally(|this| has_bound = this.first_solution(holds, test));
        self.needs_undoing |= has_bound;
        self.emit(Op::Jump);
        self.out.place(holds);
    }

    /// If it binds no variable but its own, it succeeds at most once.
    fn exists(&mut self, range: TextRange, body: &Condition, is_last: bool) {
        let scope = self.variables.scope;
        let is_own = |id: &VariableId| {
            let variable = &scope.variables[*id];
            (variable.quantified || variable.name.starts_with('_'))
                && range.contains_range(TextRange::new(variable.first.start(), variable.last))
        };
        let others: Vec<_> = self
            .variables
            .within(range)
            .filter(|id| !is_own(id) && self.variables.known(*id) != Known::Ground)
            .collect();
        if others.is_empty() {
            return self.once(body);
        }
        // A variable that is new here is bound by the body, unless it is local to a part of it.
        let (new, open): (Vec<_>, Vec<_>) = others
            .into_iter()
            .partition(|id| self.variables.known(*id) == Known::Unset);
        if new.iter().any(|id| scope.variables[*id].last > range.end()) {
            return self.condition(body, is_last);
        }
        let open: Vec<_> = open
            .into_iter()
            .map(|id| Operand::Slot(self.slot_of(id)))
            .collect();
        // A mark that is no number cuts nothing.
        let (mark, keeps_choices) = (self.copy(NIL), self.out.label());
        self.failing_to(keeps_choices, |this| {
            this.native(control::all_ground, "ground", &open)
        });
        self.out.emit(Op::Guard(mark), Label::FAIL);
        self.out.place(keeps_choices);
        self.condition(body, false);
        if new
            .iter()
            .all(|id| self.variables.known(*id) == Known::Unset)
        {
            self.emit(Op::Cut(mark));
        }
        self.needs_undoing = true;
    }

    /// Whether evaluating `value` gives a ground term, as far as can be told beforehand.
    fn is_ground(&self, value: &Expr) -> bool {
        match &value.kind {
            ExprKind::Chain(..) | ExprKind::Comprehension { .. } | ExprKind::Set(_) => true,
            _ => self.variables.are_ground(value.range),
        }
    }

    fn unify(&mut self, left: &Expr, right: &Expr) {
        let (left_ground, right_ground) = (self.is_ground(left), self.is_ground(right));
        if left_ground || right_ground {
            let (ground, pattern) = if left_ground {
                (left, right)
            } else {
                (right, left)
            };
            let value = self.value(ground);
            return self.match_ground(pattern, value);
        }
        for (variable, other) in [(left, right), (right, left)] {
            if let ExprKind::Variable(id) = variable.kind
                && self.variables.known(id) == Known::Unset
                && !self.variables.within(other.range).any(|other| other == id)
            {
                let value = self.value(other);
                return self.assign(id, value, Known::Set);
            }
        }
        let left = self.value(left);
        self.unify_with(right, left);
    }

    /// Unifies a pattern with a ground value.
    pub fn match_ground(&mut self, pattern: &Expr, value: Operand) {
        match pattern.kind {
            ExprKind::Variable(id) if self.variables.known(id) == Known::Unset => {
                self.assign(id, value, Known::Ground)
            }
            _ => {
                let slot = self.in_slot(value);
                self.take(pattern, slot);
            }
        }
    }

    /// Gives each element of a list in turn.
    pub fn each_element(&mut self, list: Operand) -> Slot {
        let (list, to) = (self.copy(list), self.out.slot());
        self.emit(Op::NextElement { to, list });
        self.needs_undoing = true;
        to
    }

    fn member(&mut self, element: &Expr, collection: &Expr) {
        let is_ground = self.is_ground(collection);
        let sought = self.is_ground(element).then(|| self.value(element));
        let arguments: Vec<_> = [self.value(collection)].into_iter().chain(sought).collect();
        let list = self.native(collections::elements, "in", &arguments);
        let next = self.each_element(list);
        match sought {
            Some(left) => self.emit(Op::Unify {
                left,
                right: Operand::Slot(next),
                may_cycle: false,
            }),
            None if is_ground => self.take(element, next),
            None => self.unify_with(element, Operand::Slot(next)),
        }
    }

    fn type_test(&mut self, written: &Expr, ty: &TypeExpr, generates: bool) {
        let ty = self.environment.resolve(ty);
        let (value, grounds) = (self.value(written), ty.loosest() <= Mode::Out);
        if !generates {
            self.machine(MachineOp::HasType { value, ty });
        } else if let Type::Defined(id, _) = self.environment.expand(&ty)
            && let Some(Shape::Range(low, high)) = self.environment.shape(id)
        {
            let [low, high, step] =
                [*low, *high, 1].map(|integer| Operand::Constant(Value::Integer(integer)));
            self.count_through("between", [value, low, high, step]);
        } else {
            let members = self.make(|to| {
                Op::Machine(MachineOp::Members {
                    to,
                    sought: value,
                    ty,
                })
            });
            let right = Operand::Slot(self.each_element(members));
            self.emit(Op::Unify {
                left: value,
                right,
                may_cycle: false,
            });
        }
        if grounds {
            self.variables.ground(written.range);
        }
    }

    fn split(&mut self, whole: &Expr, parts: &[Part], of_string: bool) {
        let mut rest = self.value(whole);
        for (
            position,
            Part {
                value,
                regex,
                guard,
            },
        ) in parts.iter().enumerate()
        {
            let is_last = position + 1 == parts.len();
            if is_last && regex.is_none() {
                self.match_ground(value, rest);
            } else {
                let front = self.value(value);
                let back = if is_last {
                    self.string("")
                } else {
                    self.make(Op::NewVariable)
                };
                match regex.as_ref().map(|regex| self.value(regex)) {
                    Some(regex) => self.invoke("$take", &[rest, regex, front, back], false),
                    None => self.invoke(
                        if of_string {
                            "$split_string"
                        } else {
                            "$split_list"
                        },
                        &[rest, front, back],
                        false,
                    ),
                };
                self.variables.ground(value.range);
                rest = back;
            }
            self.optional_condition(guard.as_ref());
        }
    }

    fn remote(&mut self, selection: &Selection, agent: &Expr, range: TextRange) {
        let count = selection.count.as_ref().map(|count| self.value(count));
        let request = Box::new(Request {
            count,
            ..self.request(selection)
        });
        let agent = self.value(agent);
        self.at(range);
        let left = self.make(|to| Op::Machine(MachineOp::Ask { to, agent, request }));
        let answers = self.native(natives::answers, "query_at", &[]);
        let right = Operand::Slot(self.each_element(answers));
        self.emit(Op::Unify {
            left,
            right,
            may_cycle: true,
        });
    }

    fn request(&mut self, selection: &Selection) -> Request {
        let (scope, text, range) = (
            self.variables.scope,
            self.origin.text,
            selection.condition.range,
        );
        let shown = selection.shown.as_ref().map(|shown| {
            shown
                .iter()
                .map(|(_, id)| self.occurrence(*id))
                .collect::<Vec<_>>()
        });
        let mut pieces = Vec::new();
        let mut written = range.start();
        for &(place, id) in scope.within(range) {
            let variable = &scope.variables[id];
            let is_local = variable.is_anonymous()
                || (variable.quantified && range.contains_range(variable.first));
            if !is_local && (shown.is_none() || self.variables.known(id) != Known::Unset) {
                pieces.push((
                    text[TextRange::new(written, place.start())].to_string(),
                    variable.name.clone(),
                    self.occurrence(id),
                ));
                written = place.end();
            }
        }
        Request {
            count: None,
            shown,
            pieces,
            ending: text[TextRange::new(written, range.end())].to_string(),
        }
    }
}
