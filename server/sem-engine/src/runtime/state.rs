use std::sync::Arc;

use simlens_sim::{Budget, Host, Random};

use super::heap::{Buffer, Heap, Marker, WORD_BYTES};
use super::object::{LISTING_BYTES, Roster};
use super::post::Post;
use super::space::{Look, Space};
use super::word::{NULL, Tag, Word, index};
use super::{Cause, Failure, Object, Outcome, Schema, fault, show};
use crate::ir::{ClassId, MemberId, Type};
use crate::native::Link;

const LINE_CAPACITY: usize = 1 << 12;

pub(crate) type Arguments = [Word; 4];

/// A part of the run time that both engines call.
pub(crate) type Helper = fn(&mut State, Arguments) -> Outcome;

#[derive(Clone, Debug)]
pub(crate) struct State {
    pub schema: Arc<Schema>,
    pub budget: Budget,
    pub heap: Heap,
    pub globals: Buffer<Word>,
    /// How many of the top-level variables are initialised.
    pub ready_globals: usize,
    /// `null` in a query.
    pub world: Word,
    /// `null` at top level.
    pub current: Word,
    /// The object whose turn it is.
    pub acting: Object,
    pub time: f64,
    pub random: Random,
    pub next_id: u64,
    /// By class, as are the looks.
    pub rosters: Vec<Roster>,
    pub looks: Vec<Look>,
    pub space: Space,
    pub post: Post,
    /// The agents that take a turn in this round.
    pub order: Vec<Object>,
    /// The classes of `SetUpdateOrder`, each once.
    pub class_order: Vec<ClassId>,
    /// Why the run ends after this turn.
    pub ending: Option<&'static str>,
    /// The line that `Print` is putting together.
    pub line: String,
    pub link: Link,
}

impl State {
    pub fn new(schema: Arc<Schema>, seed: u64, budget: Budget, record: bool) -> Self {
        let classes = &schema.model.classes;
        Self {
            heap: Heap::new(schema.scratch_lists, budget.max_memory),
            globals: Buffer::new(vec![0; schema.model.globals.len()]),
            ready_globals: 0,
            world: NULL,
            current: NULL,
            acting: Object::NULL,
            time: 0.0,
            random: Random::new(seed),
            next_id: 0,
            rosters: vec![Roster::default(); classes.len()],
            looks: classes
                .iter()
                .map(|class| Look::new(class.shape.outline))
                .collect(),
            space: Space::new(classes, record),
            post: Post::default(),
            order: Vec::new(),
            class_order: Vec::new(),
            ending: None,
            line: String::new(),
            link: Link::default(),
            budget,
            schema,
        }
    }

    #[inline]
    pub fn poll(&self) -> Outcome<()> {
        Ok(self.budget.poll()?)
    }

    pub fn text(&self, string: Word) -> &str {
        if Tag::Literal.is_on(string) {
            &self.schema.literals[index(string)]
        } else {
            self.heap.string(string)
        }
    }

    /// Its value, once it is initialised.
    pub fn global(&self, global: usize) -> Option<Word> {
        self.globals[..self.ready_globals].get(global).copied()
    }

    /// Its value, once it is initialised.
    pub fn member(&self, object: Object, member: MemberId) -> Option<Word> {
        let offset = self.schema.offset(member) as usize;
        self.is_initialised(object, member)
            .then(|| object.get(&self.heap, offset))
    }

    /// An element of a list or an array, a field of a record, or a coordinate of a position.
    pub fn part<'a>(
        &'a self,
        ty: &'a Type,
        whole: Word,
        number: usize,
    ) -> Option<(&'a Type, Word)> {
        let field = match ty {
            Type::List(element) | Type::Array(element) => {
                return Some((element, *self.heap.list(whole).get(number)?));
            }
            Type::Record(record) => {
                &self.schema.model.records[record.index()]
                    .fields
                    .get(number)?
                    .1
            }
            Type::Position if number < 2 => &Type::Double,
            _ => return None,
        };
        Some((field, self.heap.load(whole, number)))
    }

    pub fn add_to_line(&mut self, ty: &Type, value: Word) -> Outcome {
        let mut line = std::mem::take(&mut self.line);
        let outcome = show::append(self, ty, value, &mut line);
        self.line = line;
        outcome.map(|()| 0)
    }

    pub fn print_line(&mut self, host: &mut dyn Host) {
        self.line.push('\n');
        host.print(&self.line);
        self.line.clear();
        self.line.shrink_to(LINE_CAPACITY);
    }

    /// Deals with the failure of an operation: if the heap was full, collects and tries `again`.
    /// `roots` are the words that the running code holds.
    #[cold]
    pub fn recover(
        &mut self,
        failure: Box<Failure>,
        roots: &[&[Word]],
        again: impl FnOnce(&mut Self) -> Outcome,
    ) -> Outcome {
        if !matches!(failure.cause, Cause::Full) {
            return Err(failure);
        }
        self.collect(roots);
        let limit = self.budget.max_memory;
        // With less room than this, a run would do little but collect.
        let outcome = if self.heap.used() > limit - limit / 16 {
            Err(failure)
        } else {
            self.heap.allow_up_to(limit);
            again(self)
        };
        self.heap.plan_collection(limit);
        match outcome {
            Err(failure) if matches!(failure.cause, Cause::Full) => {
                fault(self.budget.memory_message())
            }
            outcome => outcome,
        }
    }

    fn collect(&mut self, roots: &[&[Word]]) {
        let mut post = std::mem::take(&mut self.post);
        post.forget(|object| !self.is_usable(object));
        self.post = post;

        let heap = &self.heap;
        let mut marker = Marker::new(heap);
        for (roster, layout) in self.rosters.iter_mut().zip(&self.schema.layouts) {
            let objects = roster.tidy(heap).iter().map(|object| object.word());
            if layout.holds_references {
                marker.keep(heap, objects);
            } else {
                objects.for_each(|object| marker.keep_leaf(object));
            }
        }
        marker.keep(heap, self.order.iter().map(|object| object.word()));
        marker.keep(heap, [self.world, self.current, self.acting.word()]);
        marker.keep(
            heap,
            (0..self.schema.scratch_lists).map(|slot| Tag::List.with(slot)),
        );
        marker.keep(heap, self.globals.iter().copied());
        marker.keep(heap, self.post.references());
        marker.keep(heap, roots.iter().flat_map(|words| words.iter().copied()));

        let objects: usize = self.rosters.iter().map(|roster| roster.living).sum();
        let stack: usize = roots.iter().map(|words| words.len() * WORD_BYTES).sum();
        let outside = objects * LISTING_BYTES + stack + self.space.bytes() + self.post.bytes();
        self.heap.sweep(&marker, outside);
    }

    /// About how many bytes a clone takes.
    pub fn footprint(&self) -> usize {
        let tables = self.globals.len() * WORD_BYTES + self.rosters.len() * 256;
        size_of::<Self>() + tables + self.heap.used() + self.heap.idle_bytes()
    }
}
