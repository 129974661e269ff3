//! A machine that stands still, as the debugger sees it.

use simlens_base::site;
use simlens_sim::Budget;
use simlens_sim::debug::{self, Evaluation, FrameId, Handle, Inspect, Variable};
use simlens_sim::words::counted;

use super::code::Code;
use super::evaluate::evaluate;
use super::heap::{Heap, List, Object};
use super::machine::{Frame, Machine, Relation};
use super::operators::Datum;
use super::print;
use super::value::Packed;
use crate::arena::Id;
use crate::syntax::ast::{self, Ast};

/// The most characters of a string, and the most attributes of an object, in a summary.
const SHOWN_CHARACTERS: usize = 200;
const SHOWN_ATTRIBUTES: usize = 6;

pub struct Inspector<'a> {
    code: &'a Code,
    machine: &'a Machine,
}

/// What a [`Handle`] stands for.
#[derive(Clone, Copy)]
enum Parent {
    /// Of the frame at this position.
    Locals(usize),
    TopLevel,
    Relations,
    Object(Id<Object>),
    List(Id<List>),
}

impl Parent {
    fn handle(self) -> Handle {
        let (tag, index) = match self {
            Self::Locals(frame) => (1, frame),
            Self::TopLevel => (2, 0),
            Self::Relations => (3, 0),
            Self::Object(object) => (4, object.index()),
            Self::List(list) => (5, list.index()),
        };
        (index as Handle) << 3 | tag
    }

    fn from_handle(handle: Handle) -> Option<Self> {
        let index = (handle >> 3) as usize;
        Some(match handle & 7 {
            1 => Self::Locals(index),
            2 => Self::TopLevel,
            3 => Self::Relations,
            4 => Self::Object(Id::new(index)),
            5 => Self::List(Id::new(index)),
            _ => return None,
        })
    }
}

/// One short line.
pub fn summary(ast: &Ast, heap: &Heap, datum: &Datum) -> String {
    match datum {
        Datum::Number(number) => print::number(*number),
        Datum::String(text) => match text.char_indices().nth(SHOWN_CHARACTERS) {
            Some((cut, _)) => format!("\"{}…\"", &text[..cut]),
            None => format!("\"{text}\""),
        },
        Datum::List(list) => counted(heap.lists[*list].objects.len(), "object"),
        Datum::Object(object) => {
            let object = &heap.objects[*object];
            let shown =
                object
                    .attributes
                    .iter()
                    .take(SHOWN_ATTRIBUTES)
                    .filter_map(|(name, value)| {
                        Some(format!(
                            " {}={}",
                            ast.names.text(*name),
                            summary(ast, heap, &Datum::of(*value, heap)?)
                        ))
                    });
            let more = (object.attributes.len() > SHOWN_ATTRIBUTES).then(|| " …".to_owned());
            format!(
                "{}:{}",
                ast.variable_name(object.variable),
                shown.chain(more).collect::<Vec<_>>().join(",")
            )
        }
    }
}

impl<'a> Inspector<'a> {
    pub fn new(code: &'a Code, machine: &'a Machine) -> Self {
        Self { code, machine }
    }

    /// The innermost first.
    fn stack(&self) -> impl Iterator<Item = Frame> {
        std::iter::once(self.machine.frame).chain(self.machine.callers.iter().rev().copied())
    }

    /// As in `Pay(shop, 10)`, if the frame is a function's.
    pub fn call_text(&self, frame: Frame) -> Option<String> {
        let function = &self.code.ast.functions[self.code.routine_at(frame.address).function?];
        let arguments = &self.machine.stack[frame.base..frame.base + function.parameters.len()];
        Some(self.spell_call(self.code.ast.text(function.word), arguments))
    }

    fn spell_call(&self, name: &str, arguments: &[Packed]) -> String {
        let (ast, heap) = (&self.code.ast, &self.machine.heap);
        let arguments = arguments
            .iter()
            .filter_map(|value| Datum::of(*value, heap))
            .map(|datum| match datum {
                Datum::Object(object) => {
                    ast.variable_name(heap.objects[object].variable).to_owned()
                }
                _ => summary(ast, heap, &datum),
            });
        format!("{name}({})", arguments.collect::<Vec<_>>().join(", "))
    }

    fn variable(&self, name: &str, datum: &Datum) -> Variable {
        let heap = &self.machine.heap;
        let mut variable = Variable::new(name, summary(&self.code.ast, heap, datum));
        variable.type_name = datum.in_prose().rsplit(' ').next().map(str::to_owned);
        match *datum {
            Datum::Object(id) => variable.with_children(
                Parent::Object(id).handle(),
                heap.objects[id].attributes.len(),
                false,
            ),
            Datum::List(id) => {
                let list = &heap.lists[id];
                variable.watch_key = Some(format!("list/{}/{}/", id.index(), list.serial));
                variable.with_children(Parent::List(id).handle(), list.objects.len(), true)
            }
            Datum::Number(_) | Datum::String(_) => variable,
        }
    }

    /// The variables of a scope that have a value, in the order of the text.
    fn members(&self, parent: Parent) -> Vec<(Id<ast::Variable>, Datum)> {
        let ast = &self.code.ast;
        let (frame, mut variables): (_, Vec<_>) = match parent {
            Parent::Locals(position) => {
                let Some(frame) = self.stack().nth(position) else {
                    return Vec::new();
                };
                let mut names = rustc_hash::FxHashSet::default();
                let visible = ast.visible_at(self.code.ranges[frame.address].start());
                let local = visible.filter(|id| !ast.variables[*id].top_level);
                (
                    frame,
                    local
                        .filter(|id| names.insert(ast.variables[*id].word.name))
                        .collect(),
                )
            }
            _ => {
                let top_level = ast
                    .variables
                    .entries()
                    .filter(|(_, variable)| variable.top_level);
                (self.machine.frame, top_level.map(|(id, _)| id).collect())
            }
        };
        variables.sort_by_key(|id| id.index());
        let value = |id: Id<_>| self.machine.stack[self.code.registers[id.index()].at(frame.base)];
        variables
            .into_iter()
            .filter_map(|id| Some((id, Datum::of(value(id), &self.machine.heap)?)))
            .collect()
    }

    fn attribute(&self, id: Id<Object>, position: usize) -> Option<Variable> {
        let heap = &self.machine.heap;
        let object = heap.objects.get(id)?;
        let (name, value) = object.attributes.get(position)?;
        let name = self.code.ast.names.text(*name);
        let watch_key = Some(format!("attribute/{}/{}/{name}", id.index(), object.serial));
        Some(Variable {
            watch_key,
            ..self.variable(name, &Datum::of(*value, heap)?)
        })
    }

    fn element(&self, list: Id<List>, position: usize) -> Option<Variable> {
        let object = self.machine.heap.lists.get(list)?.objects.get(position)?;
        Some(self.variable(&format!("[{position}]"), &Datum::Object(*object)))
    }

    fn relation(&self, position: usize) -> Option<Variable> {
        let Relation { callee, arguments } = self.machine.relations.get(position)?;
        let name = self
            .code
            .name_of(&self.code.routines[callee.0 as usize])
            .unwrap_or("Print");
        let call = self.spell_call(name, &self.machine.related[arguments.clone()]);
        Some(Variable::new(format!("[{position}]"), call))
    }
}

impl Inspect for Inspector<'_> {
    fn step(&self) -> u64 {
        self.machine.clock.steps + u64::from(self.machine.clock.started)
    }

    fn depth(&self) -> usize {
        self.machine.callers.len() + 1
    }

    fn frames(&mut self, _thread: u32) -> Vec<debug::Frame> {
        let describe = |frame: Frame| debug::Frame {
            name: self.call_text(frame).unwrap_or_else(|| "top level".into()),
            site: Some(site(0, self.code.ranges[frame.address])),
        };
        self.stack().map(describe).collect()
    }

    fn scopes(&mut self, frame: FrameId) -> Vec<Variable> {
        let scope = |name, parent: Parent| {
            Variable::new(name, "").with_children(
                parent.handle(),
                self.members(parent).len(),
                false,
            )
        };
        let relations = self.machine.relations.len();
        vec![
            scope("Locals", Parent::Locals(frame.index)),
            scope("Top level", Parent::TopLevel),
            Variable::new("Relations", "").with_children(
                Parent::Relations.handle(),
                relations,
                true,
            ),
        ]
    }

    fn children(&mut self, handle: Handle, start: usize, count: usize) -> Vec<Variable> {
        let positions = start..start.saturating_add(count);
        match Parent::from_handle(handle) {
            Some(Parent::Object(object)) => positions
                .map_while(|position| self.attribute(object, position))
                .collect(),
            Some(Parent::List(list)) => positions
                .map_while(|position| self.element(list, position))
                .collect(),
            Some(Parent::Relations) => positions
                .map_while(|position| self.relation(position))
                .collect(),
            Some(scope) => {
                let members = self.members(scope).into_iter().skip(start).take(count);
                members
                    .map(|(id, datum)| self.variable(self.code.ast.variable_name(id), &datum))
                    .collect()
            }
            None => Vec::new(),
        }
    }

    fn evaluate(
        &mut self,
        frame: FrameId,
        text: &str,
        budget: &Budget,
    ) -> Result<Evaluation, String> {
        let frame = self
            .stack()
            .nth(frame.index)
            .ok_or("there is no such frame")?;
        let datum = evaluate(self.code, self.machine, frame, text, budget)?;
        let mut result = self.variable(text, &datum);
        // `object->attribute` can be watched, as the attribute itself can.
        if let Some((object, name)) = text.rsplit_once("->")
            && let Ok(Datum::Object(id)) = evaluate(self.code, self.machine, frame, object, budget)
            && let Some(name) = self.code.ast.names.find(name.trim())
            && let Some(position) = self.machine.heap.objects[id].position(name)
        {
            result.watch_key = self
                .attribute(id, position)
                .and_then(|attribute| attribute.watch_key);
        }
        Ok(Evaluation {
            result,
            truth: datum.condition().ok(),
        })
    }

    fn watch(&mut self, key: &str) -> Option<String> {
        let (ast, heap) = (&self.code.ast, &self.machine.heap);
        let mut parts = key.splitn(4, '/');
        let (kind, place, serial) = (
            parts.next()?,
            parts.next()?.parse().ok()?,
            parts.next()?.parse::<u64>().ok()?,
        );
        if kind == "list" {
            heap.lists
                .get(Id::new(place))
                .filter(|list| list.serial == serial)?;
            return Some(summary(ast, heap, &Datum::List(Id::new(place))));
        }
        let object = heap
            .objects
            .get(Id::new(place))
            .filter(|object| object.serial == serial)?;
        // In full, since a change beyond what is shown is a change too.
        Some(
            match Datum::of(object.get(ast.names.find(parts.next()?)?)?, heap)? {
                Datum::String(text) => format!("\"{text}\""),
                datum => datum.number("->").ok()?.to_string(),
            },
        )
    }
}
