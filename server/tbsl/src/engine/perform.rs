//! The ops and the cases that the inner loop leaves, with all errors.

mod calls;
mod data;
mod table;

use simlens_sim::{Host, Progress};

pub use self::table::recorded_bytes;
use super::code::{Address, Code, Op, Operands, Register};

use super::inspect::Inspector;
use super::machine::{Machine, STINT, Trouble};
use super::operators::{self, Datum};
use super::print;
use super::value::Value;
use crate::syntax::ast::Operator;

/// What follows an op.
pub enum Next {
    Following,
    Jump(usize),
    /// The run rests, and goes on at the address.
    Rest(Rest, usize),
}

#[derive(Clone, Copy)]
pub enum Rest {
    Step,
    Working,
    StepLimit,
    End,
}

pub type Performed = Result<Next, Trouble>;

impl From<Rest> for Progress {
    fn from(rest: Rest) -> Self {
        match rest {
            Rest::Step => Self::Step,
            Rest::Working => Self::Working,
            Rest::StepLimit => Self::step_limit(),
            Rest::End => Self::Finished("the program came to its end".into()),
        }
    }
}

fn jump_if(jumps: bool, target: Address) -> Next {
    if jumps {
        Next::Jump(target as usize)
    } else {
        Next::Following
    }
}

impl Machine {
    /// Does the op at which [`Self::run_simple_ops`] gave up.
    #[inline]
    pub fn perform(&mut self, code: &Code, host: &mut dyn Host) -> Performed {
        match code.ops[self.frame.address] {
            Op::Call(call) => self.call(code, call, host),

            Op::Repeat(target) => Ok(self.rest_a_while(target as usize)),
            Op::Next { exit, .. } => Ok(Next::Jump(exit as usize)),
            Op::BeginPass => Ok(self.hold_back_step()),
            Op::BeginTurn { count, exit } => Ok(self.begin_turn(count, exit)),
            Op::NextRelation { free, exit } => self.next_relation(code, free, exit, host),
            Op::EndStep { next } => Ok(self.end_step(next)),
            Op::End => Ok(self
                .show_initial_state()
                .unwrap_or(Next::Rest(Rest::End, self.frame.address))),
            op => self.perform_rare(code, op, host),
        }
    }

    #[inline(never)]
    fn perform_rare(&mut self, code: &Code, op: Op, host: &mut dyn Host) -> Performed {
        match op {
            Op::JumpIf {
                truth,
                condition,
                target,
            } => {
                return Ok(jump_if(
                    self.load(code, condition)?.condition()? == truth,
                    target,
                ));
            }
            Op::JumpUnless {
                comparison,
                left,
                right,
                target,
            } => {
                let holds = self
                    .operate(code, Operator::Compare(comparison), left, right)?
                    .condition()?;
                return Ok(jump_if(!holds, target));
            }
            Op::Setting { index, to, skip } => {
                let Some(value) = self.settings[index as usize].clone() else {
                    return Ok(Next::Following);
                };
                self.reserve_string(code, value.length())?;
                self.store(to, value);
                return Ok(Next::Jump(skip as usize));
            }
            Op::Set { object, name, from } => self.set_attribute(code, object, name, from)?,
            Op::NewObject { variable, capacity } => {
                self.new_object(code, variable, capacity as usize)?
            }
            Op::NewList { to } => self.new_list(code, to)?,
            Op::CopyList { to, list } => self.copy_list(code, to, list)?,
            Op::Change {
                change,
                list,
                object,
            } => self.change_list(code, change, list, object)?,
            Op::Sort { list, key } => self.sort_list(code, list, key)?,
            Op::CheckBound(bound) => operators::check_bound(&self.load(code, bound)?)?,
            Op::Record { name, value } => self.record(code, name, value)?,
            Op::KeepRow => self.keep_row(code, host.records_values()),
            Op::Relate(call) => self.relate(code, call)?,
            Op::Point(point) => host.at_point(point, &mut Inspector::new(code, self))?,
            _ => {
                let (to, result) = self.work_out(code, op)?;
                self.store(to, result);
            }
        }
        Ok(Next::Following)
    }

    /// The result of an op that has one, and where it goes.
    fn work_out(&mut self, code: &Code, op: Op) -> Result<(Register, Datum), Trouble> {
        let mut binary = |operator, Operands { to, left, right }| {
            Ok((to, self.operate(code, operator, left, right)?))
        };
        Ok(match op {
            Op::Add(operands) => return binary(Operator::Add, operands),
            Op::Subtract(operands) => return binary(Operator::Subtract, operands),
            Op::Multiply(operands) => return binary(Operator::Multiply, operands),
            Op::Divide(operands) => return binary(Operator::Divide, operands),
            Op::Remainder(operands) => return binary(Operator::Remainder, operands),
            Op::Compare {
                comparison,
                to,
                left,
                right,
            } => {
                return binary(Operator::Compare(comparison), Operands { to, left, right });
            }
            Op::Move { to, from } => (to, self.load(code, from)?),
            Op::Get { object, name, .. } => {
                let object = &self.heap.objects[self.load(code, object)?.object("->")?];
                return Err(operators::missing_attribute(
                    &code.ast,
                    object,
                    code.ast.names.text(name),
                )
                .into());
            }
            Op::Negate { to, from } => (to, Datum::Number(-self.load(code, from)?.number("-")?)),
            Op::Test { wanted, to, from } => (
                to,
                Datum::truth(self.load(code, from)?.condition()? == wanted),
            ),
            Op::Size { to, list } => (
                to,
                Datum::Number(
                    self.heap.lists[self.load(code, list)?.list("Size")?]
                        .objects
                        .len() as f64,
                ),
            ),
            Op::Turn { to } => (to, Datum::Number(self.clock.turns_begun as f64)),
            Op::Apply(primitive, Operands { to, left, right }) => {
                let (first, second) = (self.load(code, left)?, self.load(code, right)?);
                let result = operators::apply(primitive, &first, &second, &mut self.random)?;
                if let Datum::String(text) = &result {
                    self.reserve_string(code, text.len())?;
                }
                (to, result)
            }
            Op::Member(Operands { to, left, right }) => {
                let (list, index) = (self.load(code, left)?, self.load(code, right)?);
                (to, operators::member(&self.heap, &list, &index)?)
            }
            Op::CountTurns { to, from } => (
                to,
                self.count_turns(self.load(code, from)?.number("Turns")?)?,
            ),
            _ => unreachable!("the other ops have no result, or never leave the inner loop"),
        })
    }

    fn operate(
        &mut self,
        code: &Code,
        operator: Operator,
        left: Register,
        right: Register,
    ) -> Result<Datum, Trouble> {
        let (left, right) = (self.load(code, left)?, self.load(code, right)?);
        match operator {
            Operator::Add => self.reserve_string(code, left.length() + right.length())?,
            _ => self.spend(left.length().min(right.length()))?,
        }
        Ok(operators::binary(operator, &left, &right)?)
    }

    fn rest_a_while(&mut self, address: usize) -> Next {
        self.fuel = STINT;
        Next::Rest(Rest::Working, address)
    }

    fn count_turns(&self, count: f64) -> Result<Datum, String> {
        if self.clock.playing.is_some() {
            return Err("`Turns` cannot be used during a turn".into());
        }
        if count < 0.0 || count.fract() != 0.0 {
            return Err(format!(
                "`Turns` needs a whole number from 0, but is given {}",
                print::number(count)
            ));
        }
        Ok(Datum::Number(count))
    }

    /// Rests for step 0 if that has not been shown. The same op then runs again.
    fn show_initial_state(&mut self) -> Option<Next> {
        let started = std::mem::replace(&mut self.clock.started, true);
        (!started).then_some(Next::Rest(Rest::Step, self.frame.address))
    }

    /// What happens in place of a step that may not begin.
    fn hold_back_step(&mut self) -> Next {
        self.show_initial_state()
            .unwrap_or(Next::Rest(Rest::StepLimit, self.frame.address))
    }

    fn begin_turn(&mut self, count: Register, exit: Address) -> Next {
        let Some(left @ 1.0..) = self.value(count).number() else {
            return Next::Jump(exit as usize);
        };
        if !self.clock.may_begin_step() {
            return self.hold_back_step();
        }
        self.put(count, Value::Number(left - 1.0));
        self.clock.in_step = true;
        self.clock.turns_begun += 1;
        self.clock.playing = Some(0..self.relations.len());
        Next::Following
    }

    fn end_step(&mut self, next: Address) -> Next {
        self.clock.steps += 1;
        self.clock.in_step = false;
        self.clock.playing = None;
        Next::Rest(Rest::Step, next as usize)
    }
}
