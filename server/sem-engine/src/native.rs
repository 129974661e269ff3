//! The machine-code back end: register code, translated by Cranelift.
//!
//! This is the only module with `unsafe`. The generated code is sound because the register code
//! comes from a model that [`crate::verify`] has found well typed: each reference that it follows
//! is of the right kind and is kept from the collector, and it checks every index.
#![allow(unsafe_code)]

mod access;
mod fields;
mod hoist;
mod memory;
mod operations;
mod plan;
mod registers;
mod support;
mod translate;

use std::marker::PhantomData;
use std::num::NonZero;
use std::sync::Arc;

use cranelift_codegen::ir::{AbiParam, InstBuilder, Signature, types};
use cranelift_codegen::isa::CallConv;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, default_libcall_names};

pub(crate) use support::{CallContext, Caller, Entry, Roots, help, prefetch};

use self::plan::Plan;
use self::registers::Registers;
use self::translate::{Shared, translate};
use crate::code::{Code, Entries, Routine, RoutineId};
use crate::runtime::Schema;

/// For the run time and the host, below the deepest call.
const STACK_MARGIN: usize = 512 << 10;
/// A model whose deepest recursion could need more than this, on either stack, is interpreted.
const LARGEST_STACK: usize = 256 << 20;

/// The machine code of a model. It holds no state, so any number of runs can share it.
pub(crate) struct Native {
    module: Option<JITModule>,
    /// By routine; 0 for those that are left to the interpreter. Closures are called through it.
    addresses: Box<[usize]>,
    /// The code points into these, to explain its faults.
    _routines: Vec<Arc<Routine>>,
    /// And into this, for the classes that have a feature.
    schema: Arc<Schema>,
    stack_bytes: usize,
    root_words: usize,
    code_bytes: usize,
}

/// The outcome of translating a model. With neither part, nothing in it was worth translating.
#[derive(Default)]
pub(crate) struct Translation {
    pub native: Option<Native>,
    /// A line for the user, if the interpreter runs something that should have been machine code.
    pub notice: Option<String>,
}

/// Why machine code could not be made.
type Obstacle = Box<dyn std::error::Error>;

// SAFETY: once it is built, nothing touches the module but `drop`, which has it exclusively.
unsafe impl Sync for Native {}

impl Translation {
    pub fn new(code: &Code, entries: &Entries) -> Self {
        let plan = Plan::new(code, entries);
        let notice = |what, why: &dyn std::fmt::Display| {
            format!("note: the slower interpreter runs {what}, because {why}\n")
        };
        let made = (!plan.routines.is_empty()).then(|| Native::new(code, &plan));
        match made.transpose() {
            Ok(native) => Self {
                native,
                notice: plan
                    .leaves_some_out
                    .then(|| notice("a part of this model", &"that part is too large to compile")),
            },
            Err(obstacle) => Self {
                native: None,
                notice: Some(notice("this model", &obstacle)),
            },
        }
    }
}

impl Native {
    fn new(code: &Code, plan: &Plan) -> Result<Self, Obstacle> {
        if size_of::<usize>() != 8 || cfg!(target_endian = "big") {
            return Err("machine code needs a little-endian 64-bit processor".into());
        }
        if plan.is_too_large {
            return Err("it is too large to compile".into());
        }
        let failed = |error| format!("Cranelift failed: {error}");
        let mut native = Self {
            module: Some(new_module().map_err(failed)?),
            addresses: vec![0; code.routines.len()].into(),
            _routines: code.routines.clone(),
            schema: code.schema.clone(),
            stack_bytes: 0,
            root_words: 0,
            code_bytes: 0,
        };
        native.generate(code, plan).map_err(failed)?;
        if native.stack_bytes.max(native.root_words * 8) > LARGEST_STACK {
            return Err("its recursion could need too large a stack".into());
        }
        Ok(native)
    }

    pub fn code_bytes(&self) -> usize {
        self.code_bytes
    }

    fn generate(&mut self, code: &Code, plan: &Plan) -> Result<(), Obstacle> {
        let module = self.module.as_mut().expect("only `drop` takes it");
        let mut builder_context = FunctionBuilderContext::new();
        let mut ids = vec![None; code.routines.len()];
        for &routine in &plan.routines {
            let signature = routine_signature(module, code.routines[routine].parameters);
            ids[routine] = Some(module.declare_anonymous_function(&signature)?);
        }
        let detour = define_detour(module, &mut builder_context)?;
        let addresses = self.addresses.as_mut_ptr().expose_provenance();
        let shared = Shared {
            schema: &self.schema,
            ids: &ids,
            detour,
            addresses,
        };

        let declared = |routine: RoutineId| ids[routine].expect("it is planned");
        let mut context = module.make_context();
        let (mut frame_bytes, mut root_words) = (Vec::new(), Vec::new());
        for &id in &plan.routines {
            let routine = &*code.routines[id];
            let registers = Registers::new(routine);
            root_words.push(registers.root_count());
            module.clear_context(&mut context);
            context.func.signature = routine_signature(module, routine.parameters);
            let builder = FunctionBuilder::new(&mut context.func, &mut builder_context);
            translate(module, &shared, routine, registers, builder);
            module.define_function(declared(id), &mut context)?;
            let compiled = context.compiled_code().ok_or("it gave no code")?;
            let frame = compiled.buffer.frame_layout().ok_or("it gave no frame")?;
            self.code_bytes += compiled.code_buffer().len();
            // Beyond the frame come the return address, the frame pointer and the arguments.
            frame_bytes.push(frame.frame_to_fp_offset as usize + 32 + 8 * routine.parameters);
        }
        module.finalize_definitions()?;
        for &routine in &plan.routines {
            self.addresses[routine] = module
                .get_finalized_function(declared(routine))
                .expose_provenance();
        }
        self.stack_bytes = plan.deepest(&frame_bytes) + STACK_MARGIN;
        self.root_words = plan.deepest(&root_words);
        Ok(())
    }

    /// Makes sure of enough stack for the deepest calls. [`Self::entry`] is used only within this.
    pub fn with_stack<T>(&self, run: impl FnOnce() -> T) -> T {
        stacker::maybe_grow(self.stack_bytes, self.stack_bytes + STACK_MARGIN, run)
    }

    /// One of the [`Entries`], unless it is left to the interpreter.
    #[inline]
    pub fn entry(&self, routine: RoutineId) -> Option<Entry<'_>> {
        Some(Entry {
            address: NonZero::new(self.addresses[routine])?,
            native: PhantomData,
        })
    }
}

impl Drop for Native {
    fn drop(&mut self) {
        if let Some(module) = self.module.take() {
            // SAFETY: the code runs only through an `Entry`, which borrows `self`.
            unsafe { module.free_memory() };
        }
    }
}

fn new_module() -> Result<JITModule, Obstacle> {
    let mut flags = settings::builder();
    let verify = if cfg!(debug_assertions) {
        "true"
    } else {
        "false"
    };
    for (name, value) in [
        ("opt_level", "speed"),
        ("enable_verifier", verify),
        ("unwind_info", "false"),
        ("is_pic", "false"),
        ("use_colocated_libcalls", "false"),
        // Windows needs the pages of a large frame touched in order.
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
    ] {
        flags.set(name, value)?;
    }
    let isa = cranelift_native::builder()?.finish(settings::Flags::new(flags))?;
    Ok(JITModule::new(JITBuilder::with_isa(
        isa,
        default_libcall_names(),
    )))
}

/// A C function that takes words and gives one.
fn c_signature(module: &JITModule, parameters: usize) -> Signature {
    let mut signature = module.make_signature();
    signature.params = vec![AbiParam::new(types::I64); parameters];
    signature.returns.push(AbiParam::new(types::I64));
    signature
}

/// A routine takes the state and the depth of calls before its own parameters.
fn routine_signature(module: &JITModule, parameters: usize) -> Signature {
    c_signature(module, 2 + parameters)
}

/// Calls [`support::perform`] and keeps every register, so that a rare case which rejoins the
/// common one does not drive the common one's values out of their registers.
fn define_detour(
    module: &mut JITModule,
    builder_context: &mut FunctionBuilderContext,
) -> Result<FuncId, Obstacle> {
    let mut context = module.make_context();
    let inner = c_signature(module, 4);
    context.func.signature = Signature {
        params: inner.params.clone(),
        ..Signature::new(CallConv::PreserveAll)
    };
    let id = module.declare_anonymous_function(&context.func.signature)?;
    let mut builder = FunctionBuilder::new(&mut context.func, builder_context);
    let block = builder.create_block();
    builder.append_block_params_for_function_params(block);
    builder.switch_to_block(block);
    let (arguments, inner) = (
        builder.block_params(block).to_vec(),
        builder.import_signature(inner),
    );
    let callee = builder
        .ins()
        .iconst(types::I64, support::perform as *const () as i64);
    builder.ins().call_indirect(inner, callee, &arguments);
    builder.ins().return_(&[]);
    builder.seal_all_blocks();
    builder.finalize(module.target_config());
    module.define_function(id, &mut context)?;
    Ok(id)
}
