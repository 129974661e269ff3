//! One routine as a Cranelift function: its registers, its jumps, its calls and its way out.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I8, I32, I64};
use cranelift_codegen::ir::{
    Block, BlockArg, FuncRef, InstBuilder, MemFlagsData, SigRef, Type, Value,
};
use cranelift_frontend::{FunctionBuilder, Switch, Variable};
use cranelift_jit::JITModule;
use cranelift_module::{FuncId, Module};
use rustc_hash::FxHashMap;
use simlens_sim::MAX_CALL_DEPTH;

use super::hoist::HoistableLoop;
use super::registers::Registers;
use super::{c_signature, support};
use crate::code::{Callee, Instruction, Kind, Label, Register, Routine};
use crate::runtime::heap::WORD_BYTES;
use crate::runtime::{Schema, State, Word};

/// Up to here, testing each arm is quicker than a table of jumps.
const MOST_TESTED_ARMS: usize = 4;

/// What the translations of all routines refer to.
pub(super) struct Shared<'a> {
    pub schema: &'a Schema,
    /// By routine.
    pub ids: &'a [Option<FuncId>],
    pub detour: FuncId,
    /// The address of the table of the routines' addresses.
    pub addresses: usize,
}

pub(super) struct Translator<'a> {
    pub builder: FunctionBuilder<'a>,
    pub shared: &'a Shared<'a>,
    pub state: Value,
    pub routine: &'a Routine,
    pub hoistable_loop: Option<HoistableLoop>,
    module: &'a mut JITModule,
    registers: Registers,
    depth: Value,
    first_root: Value,
    /// The instruction that is being translated.
    position: usize,
    /// A register that is written once is a plain value, which keeps the translation linear.
    values: Vec<Option<Value>>,
    variables: FxHashMap<Register, Variable>,
    /// By the position of their first instruction.
    blocks: FxHashMap<usize, Block>,
    /// Takes the position and three operands of an instruction that has failed.
    exit: Block,
    signatures: FxHashMap<usize, SigRef>,
    functions: FxHashMap<FuncId, FuncRef>,
}

pub(super) fn translate<'a>(
    module: &'a mut JITModule,
    shared: &'a Shared<'a>,
    routine: &'a Routine,
    registers: Registers,
    mut builder: FunctionBuilder<'a>,
) {
    let (start, exit) = (builder.create_block(), builder.create_block());
    builder.append_block_params_for_function_params(start);
    builder.switch_to_block(start);
    let parameters = builder.block_params(start).to_vec();
    let top = offset_of!(State, call_context.top) as i32;
    let first_root = builder
        .ins()
        .load(I64, MemFlagsData::trusted(), parameters[0], top);
    let mut blocks = FxHashMap::default();
    for &position in &routine.labels {
        blocks
            .entry(position)
            .or_insert_with(|| builder.create_block());
    }
    let mut translator = Translator {
        builder,
        shared,
        state: parameters[0],
        module,
        routine,
        registers,
        depth: parameters[1],
        first_root,
        position: 0,
        hoistable_loop: None,
        values: vec![None; routine.kinds.len()],
        variables: FxHashMap::default(),
        blocks,
        exit,
        signatures: FxHashMap::default(),
        functions: FxHashMap::default(),
    };
    translator.set_root_count(translator.registers.root_count());
    for (register, &value) in (1..).map(Register).zip(&parameters[2..]) {
        translator.write(register, value);
    }
    translator.body();
    translator.exit();
    translator.builder.seal_all_blocks();
    translator
        .builder
        .finalize(translator.module.target_config());
}

impl Translator<'_> {
    fn body(&mut self) {
        let mut falls_through = true;
        let loops = self.routine.loops();
        for (position, instruction) in self.routine.instructions.iter().enumerate() {
            self.position = position;
            self.hoistable_loop
                .take_if(|hoistable| hoistable.end < position);
            if let Some(&block) = self.blocks.get(&position) {
                if falls_through {
                    self.builder.ins().jump(block, &[]);
                }
                self.builder.switch_to_block(block);
                // Of loops that start together, the outermost ends last.
                if let Some(body) = loops.iter().rfind(|body| body.start == position) {
                    // Only the jumps back are still to come, and they skip what is hoisted.
                    let header = self.builder.create_block();
                    let entrance = self.builder.ins().jump(header, &[]);
                    self.prepare_loop(body.clone(), entrance);
                    self.builder.switch_to_block(header);
                    self.blocks.insert(position, header);
                }
            }
            self.instruction(instruction);
            falls_through = !matches!(
                instruction,
                Instruction::Jump(_) | Instruction::Switch { .. } | Instruction::Return(_)
            );
        }
    }

    fn instruction(&mut self, instruction: &Instruction) {
        match instruction {
            Instruction::Constant { to, word } => {
                let value = match self.type_of(*to) {
                    F64 => self.builder.ins().f64const(f64::from_bits(*word)),
                    _ => self.word(*word),
                };
                self.write(*to, value);
            }
            Instruction::Copy { to, from } => {
                let value = self.read(*from, self.type_of(*to));
                self.write(*to, value);
            }
            Instruction::Apply {
                to,
                operation,
                operands,
            } => {
                if let Some(value) = self.operation(operation, *operands, self.type_of(*to)) {
                    self.write(*to, value);
                }
            }
            Instruction::Jump(target) => {
                let target = self.block(*target);
                self.builder.ins().jump(target, &[]);
            }
            Instruction::Branch {
                condition,
                when,
                target,
            } => {
                let (condition, target) = (self.read(*condition, I64), self.block(*target));
                let next = self.builder.create_block();
                let (yes, no) = if *when {
                    (target, next)
                } else {
                    (next, target)
                };
                self.builder.ins().brif(condition, yes, &[], no, &[]);
                self.enter(next);
            }
            Instruction::Switch {
                subject,
                arms,
                otherwise,
            } => self.switch(*subject, arms, *otherwise),
            Instruction::Call {
                to,
                callee,
                arguments,
                nesting,
            } => {
                let result = self.call(*callee, arguments, *nesting);
                self.write(*to, result);
            }
            Instruction::CheckDepth { nesting } => _ = self.deeper(*nesting),
            Instruction::Return(value) => {
                let value = self.read(*value, I64);
                self.set_root_count(0);
                self.builder.ins().return_(&[value]);
            }
            Instruction::Emit => _ = self.call_support(support::emit as *const (), &[]),
            Instruction::Point(_) | Instruction::Resume { .. } => {
                unreachable!("the debugger uses the interpreter")
            }
        }
    }

    fn switch(&mut self, subject: Register, arms: &[(Word, Label)], otherwise: Label) {
        let (subject, otherwise) = (self.read(subject, I64), self.block(otherwise));
        if arms.len() > MOST_TESTED_ARMS {
            let mut switch = Switch::new();
            arms.iter()
                .for_each(|&(word, label)| switch.set_entry(word.into(), self.block(label)));
            return switch.emit(&mut self.builder, subject, otherwise);
        }
        for &(word, label) in arms {
            let (word, target) = (self.word(word), self.block(label));
            let is_equal = self.builder.ins().icmp(IntCC::Equal, subject, word);
            let next = self.builder.create_block();
            self.builder.ins().brif(is_equal, target, &[], next, &[]);
            self.enter(next);
        }
        self.builder.ins().jump(otherwise, &[]);
    }

    fn call(&mut self, callee: Callee, arguments: &[Register], nesting: u32) -> Value {
        let mut values = vec![self.state, self.deeper(nesting)];
        self.poll();
        values.extend(arguments.iter().map(|&argument| self.read(argument, I64)));
        let result = match callee {
            Callee::Routine(routine) => {
                let function =
                    self.function(self.shared.ids[routine].expect("callees are planned"));
                let call = self.builder.ins().call(function, &values);
                self.builder.inst_results(call)[0]
            }
            Callee::Closure => {
                let (closure, table) = (
                    self.block_address(values[2]),
                    self.word(self.shared.addresses as Word),
                );
                let routine = self.load(I64, closure, 0);
                let entry = self.item_address(table, routine, size_of::<usize>());
                let address = self.load(I64, entry, 0);
                self.call_address(address, &values)
            }
        };
        self.leave_if_failed();
        result
    }

    /// The depth of a callee, once it is known to be within the limit.
    fn deeper(&mut self, nesting: u32) -> Value {
        let depth = self
            .builder
            .ins()
            .iadd_imm_u(self.depth, i64::from(nesting));
        let fits = self.builder.ins().icmp_imm_u(
            IntCC::UnsignedLessThanOrEqual,
            depth,
            MAX_CALL_DEPTH as i64,
        );
        self.require(fits, &[depth]);
        depth
    }

    pub fn poll(&mut self) {
        let flag = self.fixed_field(offset_of!(State, call_context.interrupt));
        let interrupt = self
            .builder
            .ins()
            .atomic_load(I8, MemFlagsData::trusted(), flag);
        self.refuse(interrupt, &[]);
    }

    /// Calls one of the functions in [`support`], which may fail.
    pub fn call_support(&mut self, function: *const (), arguments: &[Value]) -> Value {
        let address = self.word(function.expose_provenance() as Word);
        let result = self.call_address(address, &[&[self.state], arguments].concat());
        self.leave_if_failed();
        result
    }

    fn call_address(&mut self, address: Value, arguments: &[Value]) -> Value {
        let signature = *self.signatures.entry(arguments.len()).or_insert_with(|| {
            self.builder
                .import_signature(c_signature(self.module, arguments.len()))
        });
        let call = self
            .builder
            .ins()
            .call_indirect(signature, address, arguments);
        self.builder.inst_results(call)[0]
    }

    pub fn function(&mut self, id: FuncId) -> FuncRef {
        *self.functions.entry(id).or_insert_with(|| {
            let function = self.module.declare_func_in_func(id, self.builder.func);
            // The pages of one module may lie further apart than a near call reaches.
            self.builder.func.dfg.ext_funcs[function].colocated = false;
            function
        })
    }

    pub fn leave_if_failed(&mut self) {
        let has_failed = self.field(I8, offset_of!(State, call_context.has_failed));
        self.refuse(has_failed, &[]);
    }

    /// Gives up at the present instruction unless the condition holds.
    pub fn require(&mut self, condition: Value, operands: &[Value]) {
        let (next, failed) = (self.builder.create_block(), self.builder.create_block());
        self.builder.ins().brif(condition, next, &[], failed, &[]);
        self.give_up(failed, operands);
        self.enter(next);
    }

    /// Gives up at the present instruction if the condition holds.
    pub fn refuse(&mut self, condition: Value, operands: &[Value]) {
        let (next, failed) = (self.builder.create_block(), self.builder.create_block());
        self.builder.ins().brif(condition, failed, &[], next, &[]);
        self.give_up(failed, operands);
        self.enter(next);
    }

    fn give_up(&mut self, block: Block, operands: &[Value]) {
        self.builder.set_cold_block(block);
        self.enter(block);
        let mut arguments = [self.word(0); 4];
        arguments[0] = self.word(self.position as Word);
        for (argument, &operand) in arguments[1..].iter_mut().zip(operands) {
            *argument = self.convert(operand, I64);
        }
        self.builder
            .ins()
            .jump(self.exit, &arguments.map(BlockArg::Value));
    }

    fn exit(&mut self) {
        let failed = [I64; 4].map(|ty| self.builder.append_block_param(self.exit, ty));
        self.builder.set_cold_block(self.exit);
        self.builder.switch_to_block(self.exit);
        let routine = self.word(std::ptr::from_ref(self.routine).expose_provenance() as Word);
        let give_up = self.word((support::give_up as *const ()).expose_provenance() as Word);
        let nothing = self.call_address(give_up, &[&[self.state, routine], &failed[..]].concat());
        self.builder.ins().return_(&[nothing]);
    }

    /// Goes on in a block to which all jumps have been made.
    pub fn enter(&mut self, block: Block) {
        self.builder.switch_to_block(block);
        self.builder.seal_block(block);
    }

    fn block(&self, label: Label) -> Block {
        self.blocks[&self.routine.target(label)]
    }

    fn set_root_count(&mut self, count: usize) {
        if self.registers.root_count() > 0 {
            let top = self
                .builder
                .ins()
                .iadd_imm_u(self.first_root, (count * WORD_BYTES) as i64);
            self.store(top, self.state, offset_of!(State, call_context.top));
        }
    }

    pub fn word(&mut self, word: Word) -> Value {
        self.builder.ins().iconst(I64, word as i64)
    }

    fn type_of(&self, register: Register) -> Type {
        if self.routine.kinds[register.index()] == Kind::Double {
            F64
        } else {
            I64
        }
    }

    /// The same bits as another type. A narrow value is filled up with zeros.
    pub fn convert(&mut self, value: Value, ty: Type) -> Value {
        match self.builder.func.dfg.value_type(value) {
            present if present == ty => value,
            I8 | I32 => self.builder.ins().uextend(ty, value),
            _ => self.builder.ins().bitcast(ty, MemFlagsData::new(), value),
        }
    }

    pub fn read(&mut self, register: Register, ty: Type) -> Value {
        let value = match (self.values[register.index()], self.variables.get(&register)) {
            (Some(value), _) => value,
            (None, Some(&variable)) => self.builder.use_var(variable),
            (None, None) => self.word(0),
        };
        self.convert(value, ty)
    }

    /// In the register's own type.
    pub fn read_as_is(&mut self, register: Register) -> Value {
        self.read(register, self.type_of(register))
    }

    fn write(&mut self, register: Register, value: Value) {
        if register == Register::NOTHING {
            return;
        }
        let ty = self.type_of(register);
        let value = self.convert(value, ty);
        if self.registers.is_rewritten(register) {
            let variable = *self
                .variables
                .entry(register)
                .or_insert_with(|| self.builder.declare_var(ty));
            self.builder.def_var(variable, value);
        } else {
            self.values[register.index()] = Some(value);
        }
        if let Some(root) = self.registers.root(register) {
            self.store(value, self.first_root, root * WORD_BYTES);
        }
    }
}
