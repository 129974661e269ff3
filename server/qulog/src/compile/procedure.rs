//! Compiles TeleoR procedures. The evaluator decides when a rule is tested, held or fired, so each
//! of those becomes a small routine of its own.
//!
//! Every routine takes the tuple of the call's arguments and the tuple of the values that the
//! guard gave its variables when the rule fired.

use simlens_base::TextRange;

use super::Compiler;
use super::expression::NIL;
use super::variables::Known;
use crate::check::{DefinitionId, Located, Model};
use crate::engine::Operator;
use crate::engine::instruction::{MachineOp, Op, Operand, Routine};
use crate::engine::natives::control;
use crate::engine::teleor::{Hold, Procedure, ProcedureKind, ProcedureRule};
use crate::engine::value::{Atoms, Value};
use crate::syntax::ast::{Body, Condition, ConditionKind, Expr, Reaction, Rule, VariableId};

/// The length of a rule or a condition in the run view and the debugger.
const LONGEST_SHOWN: usize = 160;

/// One definition of a procedure, and where it stands.
#[derive(Clone, Copy)]
struct Clause<'a> {
    located: Located<'a>,
    rule: &'a Rule,
}

/// The guard's variables that the rest of the rule uses, with what the guard makes known of them.
type Bindings = Vec<(VariableId, Known)>;

impl<'a> Compiler<'a> {
    /// Gives one procedure for each definition of the name. The first whose head matches is used.
    pub fn procedures(
        &mut self,
        model: &'a Model,
        id: DefinitionId,
        routines: &mut Vec<Routine>,
    ) -> Vec<Procedure> {
        let definition = &self.environment.definitions[id];
        let Some(code) = definition.code() else {
            return Vec::new();
        };
        let kind = match &*code.keyword {
            "tel_start" => ProcedureKind::Start,
            "tel_atomic" => ProcedureKind::Atomic(self.environment.resource_positions(code)),
            _ => ProcedureKind::Plain,
        };
        let mut procedures = Vec::new();
        for (located, rule) in model.rules_of(id) {
            let Body::Procedure(reactions) = &rule.body else {
                continue;
            };
            let clause = Clause { located, rule };
            let head = self.test_routine(clause, &[], |_| {});
            let site = self.site(rule.head);
            let rules = reactions.iter();
            let rules = rules.map(|reaction| self.procedure_rule(clause, reaction, routines));
            procedures.push(Procedure {
                name: definition.name.clone(),
                kind: kind.clone(),
                site,
                head,
                rules: rules.collect(),
            });
        }
        procedures
    }

    /// The routine that asks the program's `overlapping_resources`, if that has rules.
    pub fn overlap_test(&mut self) -> Option<Routine> {
        const HOOK: &str = "overlapping_resources";
        self.callable(HOOK).filter(|callable| callable.has_rules)?;
        Some(self.routine(2, |this, lists| {
            this.finish_with_truth(|this| _ = this.invoke(HOOK, lists, false))
        }))
    }

    fn procedure_rule(
        &mut self,
        clause: Clause<'a>,
        reaction: &'a Reaction,
        routines: &mut Vec<Routine>,
    ) -> ProcedureRule {
        let conditions = conjuncts(&reaction.guard);
        let (guard, bindings) = self.guard_routine(clause, reaction, conditions);
        let hold = reaction.hold.as_ref().map(|hold| Hold {
            commits: hold.commits,
            condition: hold.condition.as_ref().map(|condition| {
                self.test_routine(clause, &bindings, |this| this.condition(condition, false))
            }),
        });
        let fire = self.routine(2, |this, arguments| {
            this.open_clause(clause, arguments, &bindings);
            this.enter();
            this.point(reaction.range);
            let firing = this.firing(reaction);
            this.finish(firing);
        });
        let attached = reaction.action.as_ref().map(|action| {
            routines.push(self.routine(2, |this, arguments| {
                this.open_clause(clause, arguments, &bindings);
                this.assume_as_checked(clause.located.item);
                this.enter();
                this.action(action, false);
                this.emit(Op::Return(NIL));
            }));
            routines.len() - 1
        });
        let shown = |range: TextRange| crate::shorten(&self.origin.text[range], LONGEST_SHOWN);
        ProcedureRule {
            site: self.site(reaction.range),
            text: shown(reaction.range),
            conditions: conditions.iter().map(|one| shown(one.range)).collect(),
            guard,
            hold,
            fire,
            attached,
        }
    }

    /// Starts a routine by giving the head's variables, and the guard's `bindings`, their values.
    fn open_clause(
        &mut self,
        clause: Clause<'a>,
        given: &[Operand],
        bindings: &[(VariableId, Known)],
    ) {
        let Clause { located, rule } = clause;
        self.open(located, &rule.name.text);
        self.at(rule.head);
        let first = self.take_tuple(given[0], rule.arguments().count());
        for (pattern, slot) in rule.arguments().zip(first..) {
            self.take(pattern, slot);
        }
        if !bindings.is_empty() {
            let first = self.take_tuple(given[1], bindings.len());
            for (&(id, known), slot) in bindings.iter().zip(first..) {
                self.adopt(id, slot, known);
            }
        }
    }

    /// Puts the parts of a tuple in a row of slots, and gives the first.
    fn take_tuple(&mut self, tuple: Operand, count: usize) -> u32 {
        let (from, to) = (self.in_slot(tuple), self.out.slots(count));
        let header = Value::header(Atoms::TUPLE, count);
        self.emit(Op::TakeCompound { from, header, to });
        to
    }

    /// Ends a routine that the evaluator runs by itself.
    fn finish(&mut self, result: Operand) {
        self.native(control::set_result, "$result", &[result]);
        self.machine(MachineOp::Halt);
    }

    /// Ends a routine with the result `[]` if `test` has a solution, and 0 otherwise.
    fn finish_with_truth(&mut self, test: impl FnOnce(&mut Self)) {
        let failed = self.out.label();
        self.first_solution(failed, test);
        self.finish(NIL);
        self.out.place(failed);
        self.finish(Operand::Constant(Value::Integer(0)));
    }

    fn test_routine(
        &mut self,
        clause: Clause<'a>,
        bindings: &[(VariableId, Known)],
        test: impl FnOnce(&mut Self),
    ) -> Routine {
        self.routine(2, |this, arguments| {
            this.finish_with_truth(|this| {
                this.open_clause(clause, arguments, bindings);
                test(this);
            });
        })
    }

    /// The routine gives the pair of the key and the bindings of the guard's first solution. With
    /// no solution it gives the position of the furthest condition that it reached, which is the
    /// one to blame.
    fn guard_routine(
        &mut self,
        clause: Clause<'a>,
        reaction: &Reaction,
        conditions: &[Condition],
    ) -> (Routine, Bindings) {
        let scope = &clause.located.item.scope;
        let mut bindings = Bindings::new();
        let routine = self.routine(2, |this, arguments| {
            this.open_clause(clause, arguments, &[]);
            let reached = this.copy(Operand::Constant(Value::Integer(0)));
            let (failed, note) = (this.out.label(), this.out.note);
            this.first_solution(failed, |this| {
                for (position, condition) in conditions.iter().enumerate() {
                    if position > 0 {
                        this.emit(Op::Arithmetic {
                            operator: Operator::Max,
                            to: reached,
                            left: Operand::Slot(reached),
                            right: Operand::Constant(Value::count(position)),
                        });
                    }
                    this.condition(condition, false);
                }
            });
            bindings = (reaction.carried_variables(scope).into_iter())
                .map(|id| (id, this.variables.known(id)))
                .filter(|(_, known)| *known != Known::Unset)
                .collect();
            let in_key = this.environment.key_variables(scope, reaction);
            let ids = || bindings.iter().map(|(id, _)| *id);
            let key = this.tuple_of(ids().filter(|id| in_key.contains(id)));
            let values = this.tuple_of(ids());
            let pair = this.build(Atoms::TUPLE, &[key, values]);
            this.finish(pair);
            this.out.place(failed);
            this.out.note = note;
            this.finish(Operand::Slot(reached));
        });
        (routine, bindings)
    }

    fn tuple_of(&mut self, variables: impl Iterator<Item = VariableId>) -> Operand {
        let slots: Vec<_> = variables
            .map(|id| Operand::Slot(self.slot_of(id)))
            .collect();
        self.build(Atoms::TUPLE, &slots)
    }

    /// A tuple of the `min_time`, and then of each step's list of calls and its time.
    fn firing(&mut self, reaction: &Reaction) -> Operand {
        let time = |this: &mut Self, time: Option<&Expr>| time.map_or(NIL, |time| this.value(time));
        let min_time = reaction
            .hold
            .as_ref()
            .and_then(|hold| hold.min_time.as_ref());
        let mut parts = vec![time(self, min_time)];
        for step in &reaction.steps {
            let calls = self.values(&step.calls);
            parts.push(self.list(&calls, NIL));
            parts.push(time(self, step.time.as_ref()));
        }
        self.build(Atoms::TUPLE, &parts)
    }
}

fn conjuncts(guard: &Condition) -> &[Condition] {
    match &guard.kind {
        ConditionKind::And(conditions) => conditions,
        _ => std::slice::from_ref(guard),
    }
}
