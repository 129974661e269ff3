//! The making of one routine: registers, labels and instructions.

use rustc_hash::FxHashMap;
use simlens_sim::{Site, deeper};

use super::analysis::Facts;
use super::checks::Notes;
use super::{Setting, Style, Unit};
use crate::code::{
    Home, Instruction, Kind, Label, NamedVariable, Operation, Register, Routine, SourceOrigin,
};
use crate::ir::{Expr, ExprId, Function, FunctionId, LocalId, OwnerId, Type};
use crate::runtime::{Arguments, Helper, Outcome, Schema, State, Word, helper};

pub(crate) struct Builder<'u, 'a> {
    pub(super) unit: &'u mut Unit<'a>,
    pub(super) routine: Routine,
    pub(super) setting: Setting,
    /// Whether the routine can be called again while it runs.
    pub(super) is_reentrant: bool,
    /// The function whose code is being read, and before it those that it is inlined into.
    pub(super) frames: Vec<InlineFrame>,
    /// How many inlined calls stand around the present instruction.
    pub(super) nesting: u32,
    pub(super) origin: SourceOrigin,
    pub(super) notes: Notes,
    /// The position of the latest instruction that may take long: a loop, a call or a helper.
    pub(super) latest_unbounded: Option<usize>,
    /// The latest instruction that may pass a point of the debugger.
    pub(super) latest_passing: Option<usize>,
    /// The innermost statement around the present instruction, if the debugger can stop at it.
    pub(super) statement: Option<(Site, ExprId)>,
    /// The fields of the records that the routine makes.
    pub(super) records: FxHashMap<Register, Vec<Register>>,
    /// Whether the present instruction stands within an `Ask`, which changes the current object.
    pub(super) is_asking: bool,
    constants: FxHashMap<Register, Word>,
}

pub(super) struct InlineFrame {
    pub function: FunctionId,
    pub this: Register,
    pub homes: FxHashMap<LocalId, Home>,
    /// The locals in scope, the innermost last.
    pub visible: Vec<LocalId>,
}

/// What becomes of a list that an expression makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Use {
    Kept,
    /// Nothing refers to it any more by the time that the expression runs again.
    Borrowed,
}

impl<'u, 'a> Builder<'u, 'a> {
    pub(super) fn new(unit: &'u mut Unit<'a>, setting: Setting) -> Self {
        Self {
            unit,
            routine: Routine {
                kinds: vec![Kind::Plain],
                ..Routine::default()
            },
            setting,
            is_reentrant: setting == Setting::Any,
            frames: Vec::new(),
            nesting: 0,
            origin: SourceOrigin::default(),
            notes: Notes::default(),
            latest_unbounded: None,
            latest_passing: None,
            statement: None,
            records: FxHashMap::default(),
            is_asking: false,
            constants: FxHashMap::default(),
        }
    }

    pub(super) fn finish(mut self, result: Register) -> Routine {
        self.emit(Instruction::Return(result));
        if self.is_optimising() {
            self.notes
                .drop_needless_checks(&mut self.routine, &self.unit.schema);
        }
        self.drop_unread_records();
        self.routine
    }

    pub fn schema(&self) -> &Schema {
        &self.unit.schema
    }

    /// Of the expression whose code is being written.
    pub fn site(&self) -> Option<Site> {
        self.origin.site
    }

    pub(super) fn is_optimising(&self) -> bool {
        self.unit.style == Style::Optimised
    }

    pub(super) fn frame(&self) -> &InlineFrame {
        self.frames.last().expect("expressions stand in a function")
    }

    fn frame_mut(&mut self) -> &mut InlineFrame {
        self.frames
            .last_mut()
            .expect("expressions stand in a function")
    }

    pub(super) fn source(&self) -> &'a Function {
        self.unit.functions[self.frame().function.index()]
    }

    pub(super) fn expr(&self, id: ExprId) -> &'a Expr {
        &self.source()[id]
    }

    pub(super) fn facts(&self) -> &'a Facts {
        &self.unit.analysis[self.frame().function]
    }

    pub fn emit(&mut self, instruction: Instruction) {
        if !instruction.allows_hoisting() {
            self.latest_unbounded = Some(self.routine.instructions.len());
        }
        if matches!(
            instruction,
            Instruction::Point(_) | Instruction::Call { .. }
        ) {
            self.latest_passing = Some(self.routine.instructions.len());
        }
        self.routine.instructions.push(instruction);
        self.routine.origins.push(self.origin);
    }

    /// Emits at a site, unless that is in the library. The stack grows as the tree needs it.
    pub(super) fn at<T>(&mut self, site: Site, build: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.origin.site;
        if !self.unit.model.library_sources.contains(&site.source) {
            self.origin.site = Some(site);
        }
        let result = deeper(|| build(self));
        self.origin.site = outer;
        result
    }

    pub fn register(&mut self, kind: Kind) -> Register {
        self.routine.kinds.push(kind);
        Register(self.routine.kinds.len() as u32 - 1)
    }

    pub(super) fn register_for(&mut self, ty: &Type) -> Register {
        if *ty == Type::Void {
            Register::NOTHING
        } else {
            self.register(Kind::of(ty))
        }
    }

    pub(super) fn parameter(&mut self, kind: Kind) -> Register {
        self.routine.parameters += 1;
        self.register(kind)
    }

    /// Notes that a register's object has an owner, which may settle its class.
    pub(super) fn note_owner(&mut self, object: Register, owner: OwnerId) {
        if let Some(class) = self.schema().classes_with(owner).only() {
            self.routine.classes.insert(object, class);
        }
    }

    pub fn constant(&mut self, kind: Kind, word: Word) -> Register {
        let to = self.register(kind);
        self.emit(Instruction::Constant { to, word });
        self.constants.insert(to, word);
        to
    }

    pub fn integer(&mut self, value: i64) -> Register {
        self.constant(Kind::Plain, value as Word)
    }

    pub fn double(&mut self, value: f64) -> Register {
        self.constant(Kind::Double, value.to_bits())
    }

    /// The number by which a helper finds a type in the schema.
    pub fn type_number(&mut self, ty: &Type) -> Register {
        self.unit.schema.types.push(ty.clone());
        self.integer(self.unit.schema.types.len() as i64 - 1)
    }

    pub(super) fn known(&self, register: Register) -> Option<Word> {
        self.constants.get(&register).copied()
    }

    pub fn copy(&mut self, to: Register, from: Register) {
        if to != Register::NOTHING {
            self.emit(Instruction::Copy { to, from });
        }
    }

    /// A new register, which may be written again, with the value of another.
    pub fn duplicate(&mut self, from: Register) -> Register {
        let to = self.register(self.routine.kinds[from.index()]);
        self.copy(to, from);
        to
    }

    pub fn apply_to(&mut self, to: Register, operation: Operation, given: &[Register]) -> Register {
        let mut operands = [Register::NOTHING; 4];
        operands[..given.len()].copy_from_slice(given);
        self.emit(Instruction::Apply {
            to,
            operation,
            operands,
        });
        to
    }

    pub fn apply(&mut self, kind: Kind, operation: Operation, operands: &[Register]) -> Register {
        let to = self.register(kind);
        self.apply_to(to, operation, operands)
    }

    pub fn perform(&mut self, operation: Operation, operands: &[Register]) -> Register {
        self.apply_to(Register::NOTHING, operation, operands)
    }

    /// Reads a word of a block.
    pub fn load_word(&mut self, kind: Kind, block: Register, offset: u32) -> Register {
        self.apply(kind, Operation::Load(offset), &[block])
    }

    pub fn help(&mut self, ty: &Type, helper: &'static Helper, operands: &[Register]) -> Register {
        let to = self.register_for(ty);
        self.apply_to(to, Operation::Helper(helper), operands)
    }

    /// A new block that holds these values.
    pub fn block(&mut self, values: &[Register]) -> Register {
        let words = self.integer(values.len().max(1) as i64);
        let block = self.apply(
            Kind::Reference,
            Operation::Helper(helper!(new_block)),
            &[words],
        );
        for (offset, &value) in values.iter().enumerate() {
            self.perform(Operation::Store(offset as u32), &[block, value]);
        }
        block
    }

    pub fn label(&mut self) -> Label {
        self.routine.labels.push(0);
        Label(self.routine.labels.len() as u32 - 1)
    }

    pub fn place(&mut self, label: Label) {
        self.routine.labels[label.0 as usize] = self.routine.instructions.len();
    }

    pub fn jump(&mut self, target: Label) {
        self.emit(Instruction::Jump(target));
    }

    pub fn jump_if(&mut self, condition: Register, when: bool, target: Label) {
        self.emit(Instruction::Branch {
            condition,
            when,
            target,
        });
    }

    /// Emits code that runs only if the condition holds.
    pub fn when(&mut self, condition: Register, build: impl FnOnce(&mut Self)) {
        let end = self.label();
        self.jump_if(condition, false, end);
        build(self);
        self.place(end);
    }

    /// Emits code whose variables end with it.
    pub(super) fn scoped<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        let (scope, visible) = (self.origin.scope, self.frame().visible.len());
        let result = build(self);
        self.origin.scope = scope;
        self.frame_mut().visible.truncate(visible);
        result
    }

    /// Brings a variable into scope.
    pub(super) fn bind(&mut self, local: LocalId, home: Home) {
        let declared = &self.source().locals[local.index()];
        if self.unit.style == Style::Debug && !declared.name.is_empty() {
            let (name, ty) = (declared.name.clone(), declared.ty.clone());
            let outer = self
                .origin
                .scope
                .replace(self.routine.variables.len() as u32);
            self.routine.variables.push(NamedVariable {
                name,
                ty,
                home,
                outer,
            });
        }
        let frame = self.frame_mut();
        frame.homes.insert(local, home);
        frame.visible.push(local);
    }
}

impl InlineFrame {
    pub fn new(function: FunctionId, this: Register) -> Self {
        Self {
            function,
            this,
            homes: FxHashMap::default(),
            visible: Vec::new(),
        }
    }
}

fn new_block(state: &mut State, [words, ..]: Arguments) -> Outcome {
    state.heap.new_block(words as usize)
}
