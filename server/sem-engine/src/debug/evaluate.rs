//! Watch expressions. One that could change anything runs in a copy of the state.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;
use simlens_sim::debug::Evaluation;
use simlens_sim::{Budget, Site};

use super::Inspector;
use super::variables::Shown;
use crate::code::{Code, RoutineId};
use crate::compile::compile_watch;
use crate::interpreter::{Context, Interpreter, Pause, StackFrame};
use crate::ir::Type;
use crate::runtime::{Cause, Outcome, State, Word};
use crate::verify::verify_watch;
use crate::watch::{WatchCompiler, WatchScope};

/// The expressions that the debugger has asked about.
pub(crate) struct Watches {
    compiler: Box<dyn WatchCompiler>,
    known: Mutex<Known>,
}

struct Known {
    /// The model's code and that of all watches. It only grows, so older values stay valid.
    code: Arc<Code>,
    watches: FxHashMap<(Place, String), Result<Prepared, String>>,
}

/// A routine, and the site and scope within it.
type Place = Option<(RoutineId, Option<Site>, Option<u32>)>;

#[derive(Clone)]
struct Prepared {
    routine: RoutineId,
    ty: Type,
    has_effects: bool,
}

impl Watches {
    pub fn new(compiler: Box<dyn WatchCompiler>, code: &Code) -> Self {
        let known = Known {
            code: Arc::new(code.clone()),
            watches: FxHashMap::default(),
        };
        Self {
            compiler,
            known: Mutex::new(known),
        }
    }

    fn prepare(
        &self,
        place: Place,
        text: &str,
        scope: impl FnOnce() -> WatchScope,
    ) -> Result<(Arc<Code>, Prepared), String> {
        let Known { code, watches } =
            &mut *self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let prepared = watches.entry((place, text.into())).or_insert_with(|| {
            let watch = self.compiler.compile(&code.schema.model, &scope(), text)?;
            verify_watch(&code.schema.model, &watch).map_err(|fault| fault.message)?;
            let (extended, routine, has_effects) = compile_watch(code, &watch);
            *code = Arc::new(extended);
            Ok(Prepared {
                routine,
                ty: watch.function[watch.function.body].ty.clone(),
                has_effects,
            })
        });
        Ok((code.clone(), prepared.clone()?))
    }
}

impl Inspector<'_> {
    pub(super) fn evaluate_in(
        &mut self,
        frame: Option<&StackFrame>,
        text: &str,
        budget: &Budget,
    ) -> Result<Evaluation, String> {
        let watches = self
            .compiled
            .watches
            .as_ref()
            .ok_or("this run is not being debugged")?;
        let code = &self.compiled.code;
        let origin = frame.map(|frame| frame.origin(code)).unwrap_or_default();
        let this = frame.and_then(|frame| {
            let (owner, register) = frame.routine(code).this?;
            Some((owner, self.interpreter.read(frame, register)))
        });
        let locals = frame.map_or(Vec::new(), |frame| self.locals(frame));
        let place = frame.map(|frame| (frame.routine, origin.site, origin.scope));
        let (code, watch) = watches.prepare(place, text, || WatchScope {
            site: origin.site,
            owner: this.map(|(owner, _)| owner),
            locals: locals
                .iter()
                .map(|(local, _)| (local.name.clone(), local.ty.clone()))
                .collect(),
        })?;

        let arguments: Vec<_> = this
            .iter()
            .map(|this| this.1)
            .chain(locals.iter().map(|local| local.1))
            .collect();
        self.state.schema = code.schema.clone();
        let mut copy = watch.has_effects.then(|| self.state.clone());
        let state = copy.as_mut().unwrap_or(self.state);
        let context = Context {
            code: &code,
            probe: None,
            held: [self.interpreter.words(), &self.results],
        };
        let own_budget = std::mem::replace(&mut state.budget, budget.clone());
        let outcome = run(&context, state, watch.routine, &arguments);
        state.budget = own_budget;
        let word = outcome.map_err(|failure| match failure.cause {
            Cause::Fault(message) => message,
            Cause::Full => budget.memory_message(),
            Cause::Stop(_) => "the expression took too long".into(),
        })?;

        self.results.push(word);
        let truth = (watch.ty == Type::Boolean).then_some(word != 0);
        let shown = Shown {
            ty: watch.ty,
            word,
            copy: copy.is_some().then_some(self.copies.len()),
            key: None,
        };
        self.copies.extend(copy);
        let (is_copied, result) = (shown.copy.is_some(), self.variable(text, shown));
        if is_copied && result.children.is_none() {
            self.copies.pop();
        }
        Ok(Evaluation { result, truth })
    }
}

fn run(context: &Context, state: &mut State, routine: RoutineId, arguments: &[Word]) -> Outcome {
    let mut interpreter = Interpreter::default();
    interpreter.begin(context.code, routine, arguments);
    loop {
        match interpreter.resume(context, state)? {
            Pause::Returned(value) => return Ok(value),
            Pause::Line | Pause::Point(_) => state.line.clear(),
        }
    }
}
