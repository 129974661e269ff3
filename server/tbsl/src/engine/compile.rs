//! From the syntax tree to [`Code`].

mod expressions;
mod statements;

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use simlens_base::{TextRange, site};
use simlens_sim::SourceText;
use simlens_sim::debug::Point;

use super::code::{Address, Code, Op, Register, Routine, Shared};
use super::members::Schema;
use crate::arena::Id;
use crate::check::Flow;
use crate::syntax::ast::{Ast, Function, Statement, StatementKind, Use, Variable};

struct Compiler<'a> {
    ast: &'a Ast,
    code: Code,
    debug: bool,
    /// Whether the passes of a top-level `While` are the steps, for want of any `Turns`.
    passes_are_steps: bool,
    /// The register of each constant number, by its bits.
    numbers: FxHashMap<u64, Register>,
    /// The first register of the frame that is not in use.
    free: usize,
    frame_size: usize,
}

/// A jump whose target is not known yet.
#[must_use]
struct Forward(usize);

pub fn compile(ast: Arc<Ast>, flow: Arc<Flow>, source: SourceText, debug: bool) -> Code {
    let code = Code {
        ast: ast.clone(),
        source,
        ops: Vec::new(),
        ranges: Vec::new(),
        points: Vec::new(),
        routines: Vec::new(),
        shared: Vec::new(),
        registers: vec![Register::shared(0); ast.variables.len()],
        settable: IndexMap::new(),
        members: Schema::of(&ast, &flow),
        flow,
    };
    let is_turns = |statement: &Statement| matches!(statement.kind, StatementKind::Turns(_));
    let mut compiler = Compiler {
        ast: &ast,
        code,
        debug,
        passes_are_steps: !ast.statements.iter().any(is_turns),
        numbers: FxHashMap::default(),
        free: 0,
        frame_size: 0,
    };
    for (id, _) in ast
        .variables
        .entries()
        .filter(|(_, variable)| variable.top_level)
    {
        compiler.code.registers[id.index()] = compiler.share(Shared::TopLevel(id));
    }
    compiler.routine(None);
    for (id, _) in ast.functions.entries() {
        compiler.routine(Some(id));
    }
    compiler.code
}

impl Compiler<'_> {
    fn routine(&mut self, function: Option<Id<Function>>) {
        let (ast, entry) = (self.ast, self.code.ops.len());
        (self.free, self.frame_size) = (0, 0);
        if let Some(function) = function.map(|id| &ast.functions[id]) {
            function
                .parameters
                .iter()
                .for_each(|parameter| _ = self.declare(*parameter));
            self.block(&function.body);
            self.emit(Op::Return, function.range);
        } else {
            ast.top_level
                .iter()
                .for_each(|statement| self.top_level_statement(*statement));
            // The debugger may stop here, and then sees all the variables of the top level.
            let last = ast
                .top_level
                .last()
                .map(|last| ast.statements[*last].range.end());
            self.emit(Op::End, TextRange::empty(last.unwrap_or_default()));
        }
        let length = self.code.ops.len() - entry;
        self.code.routines.push(Routine {
            function,
            entry,
            length,
            registers: self.frame_size,
        });
    }

    fn here(&self) -> Address {
        self.code.ops.len() as Address
    }

    fn emit(&mut self, op: Op, range: TextRange) {
        self.code.ops.push(op);
        self.code.ranges.push(range);
    }

    fn emit_forward(&mut self, op: Op, range: TextRange) -> Forward {
        self.emit(op, range);
        Forward(self.code.ops.len() - 1)
    }

    fn land(&mut self, jump: Forward) {
        let here = self.here();
        if let Some(target) = self.code.ops[jump.0].target() {
            *target = here;
        }
    }

    fn point(&mut self, range: TextRange) {
        if self.debug {
            self.emit(Op::Point(self.code.points.len() as u32), range);
            self.code.points.push(Point::start(site(0, range)));
        }
    }

    fn share(&mut self, shared: Shared) -> Register {
        self.code.shared.push(shared);
        Register::shared(self.code.shared.len() - 1)
    }

    fn temporary(&mut self) -> Register {
        self.free += 1;
        self.frame_size = self.frame_size.max(self.free);
        Register::local(self.free - 1)
    }

    /// Frees the registers that `inner` takes.
    fn scoped<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        let free = self.free;
        let result = inner(self);
        self.free = free;
        result
    }

    fn declare(&mut self, variable: Id<Variable>) -> Register {
        if !self.ast.variables[variable].top_level {
            self.code.registers[variable.index()] = self.temporary();
        }
        self.code.registers[variable.index()]
    }

    fn register(&self, used: Id<Use>) -> Register {
        let variable = self.ast.uses[used]
            .variable
            .expect("a checked program has no unknown name");
        self.code.registers[variable.index()]
    }
}
