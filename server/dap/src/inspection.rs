//! Looking at a run that stands still.

use rustc_hash::FxHashMap;
use serde::Deserialize;
use simlens_sim::debug::{Children, FrameId, Inspect, Variable};

use super::evaluator::{Evaluator, top_frame};
use super::inbox::Request;
use super::sources::Sources;
use crate::messages::{self, Body, Reply, Scope, StackFrame, Structure, Thread};

/// The most variables in one answer to a client that asks for no page.
const MAX_VARIABLES: usize = 100_000;

const STALE: &str = "the run has moved on since that reference was given";

/// The numbers by which the client refers to frames and variables. None is used twice.
#[derive(Default)]
pub struct References {
    last: u64,
    frames: FxHashMap<u64, FrameId>,
    parents: FxHashMap<u64, Children>,
    /// The watch keys of the variables that the client has seen, by parent and name.
    watch_keys: FxHashMap<(u64, String), String>,
}

pub struct Inspection<'a> {
    pub state: &'a mut dyn Inspect,
    pub references: &'a mut References,
    pub sources: &'a Sources,
    pub evaluator: &'a Evaluator,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Arguments {
    thread_id: Option<u32>,
    frame_id: Option<u64>,
    variables_reference: Option<u64>,
    start_frame: usize,
    levels: usize,
    filter: Option<String>,
    start: usize,
    count: usize,
    expression: String,
    name: String,
}

impl References {
    pub fn expire(&mut self) {
        *self = Self {
            last: self.last,
            ..Self::default()
        };
    }

    fn next(&mut self) -> u64 {
        self.last += 1;
        self.last
    }
}

impl Inspection<'_> {
    /// `None` if the request is of another kind.
    pub fn serve(&mut self, request: &Request) -> Option<Reply> {
        let serve = match request.command.as_str() {
            "threads" => Self::threads,
            "stackTrace" => Self::stack_trace,
            "scopes" => Self::scopes,
            "variables" => Self::variables,
            "evaluate" => Self::evaluate,
            "dataBreakpointInfo" => Self::data_breakpoint_info,
            _ => return None,
        };
        Some(
            request
                .arguments()
                .and_then(|arguments| serve(self, arguments)),
        )
    }

    fn threads(&mut self, _: Arguments) -> Reply {
        let threads = self.state.threads().into_iter().map(|thread| Thread {
            id: thread.id,
            name: thread.name,
        });
        Ok(Body::Threads {
            threads: threads.collect(),
        })
    }

    fn stack_trace(&mut self, arguments: Arguments) -> Reply {
        let thread = arguments.thread_id.unwrap_or(self.state.thread());
        if !self.state.threads().iter().any(|known| known.id == thread) {
            return Err(format!("there is no thread {thread}"));
        }
        let frames = self.state.frames(thread);
        let levels = if arguments.levels == 0 {
            usize::MAX
        } else {
            arguments.levels
        };
        let mut described = Vec::new();
        for (index, frame) in frames
            .iter()
            .enumerate()
            .skip(arguments.start_frame)
            .take(levels)
        {
            let id = self.references.next();
            self.references.frames.insert(id, FrameId { thread, index });
            let site = frame.site;
            described.push(StackFrame {
                id,
                name: frame.name.clone(),
                source: site.map(|site| self.sources.source(site.source)),
                location: site
                    .map(|site| self.sources.location(site))
                    .unwrap_or_default(),
                presentation_hint: site.is_none().then_some("subtle"),
            });
        }
        Ok(Body::StackTrace {
            stack_frames: described,
            total_frames: frames.len(),
        })
    }

    fn scopes(&mut self, arguments: Arguments) -> Reply {
        let frame = self.frame(arguments.frame_id)?;
        let scopes = self.state.scopes(frame);
        let describe = |scope: Variable| Scope {
            structure: self.structure(&scope),
            name: scope.name,
            expensive: false,
        };
        let scopes = scopes.into_iter().map(describe).collect();
        Ok(Body::Scopes { scopes })
    }

    fn variables(&mut self, arguments: Arguments) -> Reply {
        let reference = arguments.variables_reference.unwrap_or(0);
        let parent = *self.references.parents.get(&reference).ok_or(STALE)?;
        if arguments
            .filter
            .is_some_and(|filter| (filter == "indexed") != parent.indexed)
        {
            return Ok(Body::Variables {
                variables: Vec::new(),
            });
        }
        let mut described = Vec::new();
        for variable in self.page(parent, arguments.start, arguments.count) {
            described.push(messages::Variable {
                structure: self.structure(&variable),
                name: variable.name.clone(),
                value: variable.value,
            });
            if let Some(key) = variable.watch_key {
                self.references
                    .watch_keys
                    .insert((reference, variable.name), key);
            }
        }
        Ok(Body::Variables {
            variables: described,
        })
    }

    fn evaluate(&mut self, arguments: Arguments) -> Reply {
        let frame = self.frame(arguments.frame_id)?;
        let result = self
            .evaluator
            .evaluate(self.state, frame, &arguments.expression)?
            .result;
        Ok(Body::Evaluate {
            structure: self.structure(&result),
            result: result.value,
        })
    }

    fn data_breakpoint_info(&mut self, arguments: Arguments) -> Reply {
        let name = arguments.name;
        let key = match arguments.variables_reference {
            Some(reference @ 1..) => self.watch_key(reference, &name)?,
            _ => {
                let frame = self.frame(arguments.frame_id)?;
                self.evaluator
                    .evaluate(self.state, frame, &name)
                    .ok()
                    .and_then(|found| found.result.watch_key)
            }
        };
        Ok(Body::DataBreakpointInfo {
            description: match key {
                Some(_) => name,
                None => format!("`{name}` cannot be watched"),
            },
            access_types: key.is_some().then_some(["write"]),
            data_id: key,
        })
    }

    fn watch_key(&mut self, reference: u64, name: &str) -> Result<Option<String>, String> {
        if let Some(key) = self.references.watch_keys.get(&(reference, name.into())) {
            return Ok(Some(key.clone()));
        }
        let parent = *self.references.parents.get(&reference).ok_or(STALE)?;
        let child = self
            .page(parent, 0, 0)
            .into_iter()
            .find(|child| child.name == name);
        Ok(child.and_then(|child| child.watch_key))
    }

    /// A count of 0 means all.
    fn page(&mut self, parent: Children, start: usize, count: usize) -> Vec<Variable> {
        let start = start.min(parent.count);
        let count = if count == 0 { MAX_VARIABLES } else { count };
        self.state
            .children(parent.handle, start, count.min(parent.count - start))
    }

    fn frame(&self, id: Option<u64>) -> Result<FrameId, String> {
        id.map_or(Ok(top_frame(self.state)), |id| {
            self.references.frames.get(&id).copied().ok_or(STALE.into())
        })
    }

    /// Describes a variable's type and children, and gives those a reference.
    fn structure(&mut self, variable: &Variable) -> Structure {
        let reference = variable.children.map(|children| {
            let reference = self.references.next();
            self.references.parents.insert(reference, children);
            reference
        });
        let count = |indexed| {
            let children = variable
                .children
                .filter(|children| children.indexed == indexed);
            children.map(|children| children.count)
        };
        Structure {
            type_name: variable.type_name.clone(),
            variables_reference: reference.unwrap_or(0),
            indexed_variables: count(true),
            named_variables: count(false),
        }
    }
}
