//! What the debugger sees of a run that stands still.

mod evaluate;
mod keys;
mod variables;

use rustc_hash::FxHashSet;
use simlens_sim::Budget;
use simlens_sim::debug::{Evaluation, Frame, FrameId, Handle, Inspect, Variable};
use simlens_sim::scene::{Layers, Scene};

pub(crate) use evaluate::Watches;

use self::variables::Node;
use crate::code::{Home, NamedVariable};
use crate::interpreter::{self, Interpreter};
use crate::program::Compiled;
use crate::runtime::{Object, State, Word};

pub(crate) struct Inspector<'a> {
    compiled: &'a Compiled,
    state: &'a mut State,
    interpreter: &'a Interpreter,
    step: u64,
    /// By handle.
    nodes: Vec<Node>,
    /// The results of expressions, which must outlive the collections of later ones.
    results: Vec<Word>,
    /// The states that expressions with effects ran in, as long as their results can be opened.
    copies: Vec<State>,
}

impl<'a> Inspector<'a> {
    pub fn new(
        compiled: &'a Compiled,
        state: &'a mut State,
        interpreter: &'a Interpreter,
        step: u64,
    ) -> Self {
        let (nodes, results, copies) = Default::default();
        Self {
            compiled,
            state,
            interpreter,
            step,
            nodes,
            results,
            copies,
        }
    }

    /// The frames that stand in the model's own text, the innermost first.
    fn shown_frames(&self) -> impl Iterator<Item = &'a interpreter::StackFrame> + use<'a> {
        let code = &self.compiled.code;
        self.interpreter
            .frames()
            .filter(|frame| frame.origin(code).site.is_some())
    }

    /// The variables that a frame can name, with their values, the outermost first.
    fn locals(&self, frame: &interpreter::StackFrame) -> Vec<(&'a NamedVariable, Word)> {
        let code = &self.compiled.code;
        let variable = |scope: Option<u32>| Some(&frame.routine(code).variables[scope? as usize]);
        let in_scope = std::iter::successors(variable(frame.origin(code).scope), |inner| {
            variable(inner.outer)
        });
        let mut names = FxHashSet::default();
        let value = |variable: &NamedVariable| match variable.home {
            Home::Register(register) => self.interpreter.read(frame, register),
            Home::Cell(register) => self
                .state
                .heap
                .load(self.interpreter.read(frame, register), 0),
        };
        let visible = in_scope.filter(|variable| names.insert(&variable.name));
        let mut locals: Vec<_> = visible
            .map(|variable| (variable, value(variable)))
            .collect();
        locals.reverse();
        locals
    }
}

impl Inspect for Inspector<'_> {
    fn step(&self) -> u64 {
        self.step
    }

    fn depth(&self) -> usize {
        let innermost = self.shown_frames().next();
        innermost.map_or(0, |frame| frame.shown_callers) + 1
    }

    fn frames(&mut self, _thread: u32) -> Vec<Frame> {
        let code = &self.compiled.code;
        let describe = |frame: &interpreter::StackFrame| {
            let routine = frame.routine(code);
            let this = routine
                .this
                .map(|(_, register)| self.interpreter.read(frame, register));
            let object = this.map(|this| self.state.name_of(Object(this)));
            let name = object.map_or(routine.name.clone(), |object| {
                format!("{} ({object})", routine.name)
            });
            Frame {
                name,
                site: frame.origin(code).site,
            }
        };
        let frames: Vec<_> = self.shown_frames().map(describe).collect();
        if frames.is_empty() {
            vec![Frame {
                name: "model".into(),
                site: None,
            }]
        } else {
            frames
        }
    }

    fn scopes(&mut self, frame: FrameId) -> Vec<Variable> {
        self.scopes_of(frame.index)
    }

    fn children(&mut self, handle: Handle, start: usize, count: usize) -> Vec<Variable> {
        let node = self.nodes.get(handle as usize).cloned();
        node.map_or(Vec::new(), |node| self.page(&node, start, count))
    }

    fn evaluate(
        &mut self,
        frame: FrameId,
        text: &str,
        budget: &Budget,
    ) -> Result<Evaluation, String> {
        self.evaluate_in(self.shown_frames().nth(frame.index), text, budget)
    }

    fn watch(&mut self, key: &str) -> Option<String> {
        keys::value(self.state, key)
    }

    fn scene(&self, detailed: usize) -> Option<Scene> {
        crate::run::scene(self.compiled, self.state, detailed)
    }

    fn layers(&self) -> Layers {
        crate::run::layers(self.state)
    }
}
