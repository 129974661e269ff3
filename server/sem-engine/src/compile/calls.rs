//! Calls of named functions and of primitives, and the inlining of both.

use super::builder::InlineFrame;
use super::{Builder, Setting, Use};
use crate::code::{Callee, Instruction, Kind, Register};
use crate::ir::{ExprId, ExprKind, FunctionId, Type};
use crate::primitives::{Effect, Implementation, Primitive};
use crate::runtime::Helper;

/// In expressions. A part of a turn may be larger, since it has few callers.
const LARGEST_INLINED: usize = 200;
const LARGEST_INLINED_IN_TURN: usize = 1500;
/// A routine with this many instructions takes in no more, since compiling it would be slow.
const FULL_ROUTINE: usize = 2500;
const DEEPEST_INLINING: u32 = 8;

/// A call of a primitive, whose arguments have been evaluated.
pub(crate) struct PrimitiveCall<'a> {
    pub arguments: Vec<Argument<'a>>,
    pub result: &'a Type,
    pub usage: Use,
}

#[derive(Clone, Copy)]
pub(crate) struct Argument<'a> {
    /// Holds nothing for a `fun` that is written in the call, since that becomes no closure.
    pub register: Register,
    pub ty: &'a Type,
    pub(super) expr: ExprId,
}

impl<'a> Argument<'a> {
    /// The type that a function gives.
    pub fn result(&self) -> &'a Type {
        match self.ty {
            Type::Function(signature) => &signature.result,
            _ => &Type::Void,
        }
    }
}

impl PrimitiveCall<'_> {
    pub fn registers(&self) -> Vec<Register> {
        self.arguments
            .iter()
            .map(|argument| argument.register)
            .collect()
    }
}

impl<'a> Builder<'_, 'a> {
    /// The body of a function's own routine.
    pub(super) fn function(&mut self, id: FunctionId) -> Register {
        let function = self.unit.functions[id.index()];
        self.is_reentrant &= !self.unit.analysis[id].is_finite;
        self.routine.name.clone_from(&function.name);
        self.routine.this = function
            .owner
            .map(|owner| (owner, self.parameter(Kind::Reference)));
        let this = self.routine.this.map(|(_, register)| register);
        self.routine
            .this
            .inspect(|&(owner, this)| self.note_owner(this, owner));
        self.routine.acting = this.filter(|_| self.setting == Setting::Turn);
        let kinds = function
            .parameters
            .iter()
            .map(|local| Kind::of(&function.locals[local.index()].ty));
        let arguments: Vec<_> = kinds.map(|kind| self.parameter(kind)).collect();
        self.body(id, this, &arguments, Use::Kept)
    }

    fn body(
        &mut self,
        id: FunctionId,
        this: Option<Register>,
        arguments: &[Register],
        usage: Use,
    ) -> Register {
        self.frames
            .push(InlineFrame::new(id, this.unwrap_or_default()));
        let function = self.source();
        for (&parameter, &argument) in function.parameters.iter().zip(arguments) {
            self.declare(parameter, argument);
        }
        let result = self.value_for(function.body, usage);
        self.frames.pop();
        result
    }

    pub(super) fn call_function(
        &mut self,
        id: FunctionId,
        receiver: Option<ExprId>,
        arguments: &[ExprId],
        usage: Use,
    ) -> Register {
        let this = receiver.map(|receiver| self.value(receiver));
        let parameters = self.unit.functions[id.index()].parameters.iter();
        let arguments: Vec<_> = (arguments.iter().zip(parameters))
            .map(|(&argument, &parameter)| self.value_for(argument, self.use_of(id, parameter)))
            .collect();
        self.call(id, Setting::Any, this, &arguments, usage)
    }

    pub(super) fn call(
        &mut self,
        id: FunctionId,
        setting: Setting,
        this: Option<Register>,
        arguments: &[Register],
        usage: Use,
    ) -> Register {
        if self.should_inline(id, setting) {
            self.check_depth(1);
            self.nesting += 1;
            let result = self.body(id, this, arguments, usage);
            self.nesting -= 1;
            return result;
        }
        let function = self.unit.functions[id.index()];
        let callee = Callee::Routine(self.unit.function(id, setting));
        let arguments = this.iter().chain(arguments).copied().collect();
        self.emit_call(callee, arguments, &function[function.body].ty)
    }

    /// Stands for calls that are left out. The routines that the engine calls are never near the limit.
    pub(super) fn check_depth(&mut self, levels: u32) {
        if self.setting == Setting::Any {
            self.emit(Instruction::CheckDepth {
                nesting: self.nesting + levels,
            });
        }
    }

    pub(super) fn emit_call(
        &mut self,
        callee: Callee,
        arguments: Box<[Register]>,
        ty: &Type,
    ) -> Register {
        let to = self.register_for(ty);
        self.emit(Instruction::Call {
            to,
            callee,
            arguments,
            nesting: self.nesting + 1,
        });
        to
    }

    fn should_inline(&self, id: FunctionId, setting: Setting) -> bool {
        let largest = if setting == Setting::Turn {
            LARGEST_INLINED_IN_TURN
        } else {
            LARGEST_INLINED
        };
        self.is_optimising()
            && self.unit.functions[id.index()].exprs.len() <= largest
            && self.routine.instructions.len() < FULL_ROUTINE
            && self.nesting < DEEPEST_INLINING
            && self.frames.iter().all(|frame| frame.function != id)
    }

    pub(super) fn primitive(
        &mut self,
        primitive: &Primitive,
        arguments: &[ExprId],
        result: &'a Type,
        usage: Use,
    ) -> Register {
        if let [list] = *arguments
            && let Some(result) = self.without_list(primitive, list)
        {
            return result;
        }
        let call = self.evaluate_arguments(primitive, arguments, result, usage);
        match primitive.implementation {
            Implementation::Expansion(expand) => expand(self, &call),
            Implementation::Length => self.size(&call.arguments[0]),
            Implementation::Operation(operation) => {
                let to = self.register_for(result);
                self.apply_to(to, operation, &call.registers())
            }
            Implementation::Helper(helper) => {
                if matches!(
                    primitive.effect,
                    Effect::None | Effect::Internal | Effect::ChangesState
                ) {
                    self.note_harmless();
                }
                self.help(result, helper, &call.registers())
            }
            Implementation::Filler(helper) => self.fill(helper, &call),
            Implementation::Finder(helper) => {
                let list = self.fill(helper, &call);
                self.note_found(list, call.arguments[0].register);
                list
            }
        }
    }

    fn fill(&mut self, helper: &'static Helper, call: &PrimitiveCall) -> Register {
        let list = self.list_to_fill(call.usage);
        self.note_harmless();
        let operands = [&[list], &call.registers()[..]].concat();
        self.help(&Type::Void, helper, &operands);
        list
    }

    /// What `consumer` makes of another primitive's list, if that can be had without making the list.
    fn without_list(&mut self, consumer: &Primitive, list: ExprId) -> Option<Register> {
        let expr = self.expr(list);
        let ExprKind::Primitive {
            primitive,
            arguments,
        } = &expr.kind
        else {
            return None;
        };
        // A fault must be reported where it would be if the list were made.
        let (expand, is_consumers_fault) = match consumer.name {
            _ if !self.is_optimising() => return None,
            "Size" => (primitive.count?, false),
            "RandomElement" => (primitive.pick?, true),
            _ => return None,
        };
        let call = self.at(expr.site, |builder| {
            builder.evaluate_arguments(primitive, arguments, &expr.ty, Use::Borrowed)
        });
        Some(match is_consumers_fault {
            true => expand(self, &call),
            false => self.at(expr.site, |builder| expand(builder, &call)),
        })
    }

    fn evaluate_arguments(
        &mut self,
        primitive: &Primitive,
        arguments: &[ExprId],
        result: &'a Type,
        usage: Use,
    ) -> PrimitiveCall<'a> {
        let evaluate = |(position, &expr): (usize, &ExprId)| {
            let register = match primitive.parameters.get(position) {
                Some((_, pattern)) if primitive.borrows(pattern) => {
                    if self.source().is_lambda(expr) {
                        Register::NOTHING
                    } else {
                        self.value_for(expr, Use::Borrowed)
                    }
                }
                _ => self.value(expr),
            };
            Argument {
                register,
                ty: &self.expr(expr).ty,
                expr,
            }
        };
        PrimitiveCall {
            arguments: arguments.iter().enumerate().map(evaluate).collect(),
            result,
            usage,
        }
    }

    /// Calls a function that a primitive was given.
    pub fn invoke(&mut self, function: &Argument, arguments: &[Register]) -> Register {
        match (&self.expr(function.expr).kind, function.ty) {
            (ExprKind::Lambda { parameters, body }, _) => self.scoped(|builder| {
                for (&parameter, &argument) in parameters.iter().zip(arguments) {
                    builder.declare(parameter, argument);
                }
                builder.value(*body)
            }),
            (_, Type::Function(signature)) => {
                self.call_closure(function.register, arguments, &signature.result)
            }
            _ => unreachable!("the verifier admits only functions here"),
        }
    }
}
