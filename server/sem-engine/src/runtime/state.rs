//! All that a run holds, and the roots from which its garbage is collected.

use std::sync::Arc;

use simlens_sim::{Budget, Host, Random};

use super::agenda::Agenda;
use super::fields::ShownField;
use super::heap::{Buffer, Heap, Marker, WORD_BYTES};
use super::mailboxes::Mailboxes;
use super::networks::Networks;
use super::objects::Objects;
use super::space::{Appearance, Space};
use super::word::{Tag, Word, index};
use super::{Cause, Failure, Object, Outcome, Schema, fault, show};
use crate::ir::{ClassId, Dataset, MemberId, Type};
use crate::native::CallContext;

const LINE_CAPACITY: usize = 1 << 12;

#[derive(Clone, Debug)]
pub(crate) struct State {
    pub schema: Arc<Schema>,
    pub budget: Budget,
    /// What each of the model's reads gives in this run.
    pub data: Vec<Arc<Dataset>>,
    pub heap: Heap,
    pub globals: Buffer<Word>,
    /// How many of the top-level variables are initialised.
    pub ready_globals: usize,
    /// `null` in a query.
    pub world: Object,
    /// `null` at top level.
    pub current: Object,
    /// The object whose turn it is.
    pub acting: Object,
    pub time: f64,
    pub random: Random,
    pub next_id: u64,
    /// The objects with this id or a higher one were created in the present step.
    pub first_new_id: u64,
    pub objects: Objects,
    /// By class.
    pub appearances: Vec<Appearance>,
    pub space: Space,
    pub mailboxes: Mailboxes,
    pub networks: Networks,
    /// The actions that `Schedule` has been given and that have not run yet.
    pub agenda: Agenda,
    /// What `ShowField` and `ShowNetwork` have been given, the oldest first.
    pub shown_fields: Vec<ShownField>,
    pub shown_networks: Vec<Word>,
    /// The agents that take a turn in this round.
    pub order: Vec<Object>,
    /// The position in `order` of the first that still waits for it.
    pub next_turn: usize,
    /// The classes of `SetUpdateOrder`, each once.
    pub class_order: Vec<ClassId>,
    /// Why the run ends after this turn.
    pub ending: Option<&'static str>,
    /// The line that `Print` is putting together.
    pub line: String,
    pub call_context: CallContext,
}

impl State {
    pub fn new(schema: Arc<Schema>, seed: u64, budget: Budget, record: bool) -> Self {
        let classes = &schema.model.classes;
        Self {
            heap: Heap::new(schema.scratch_lists, budget.max_memory),
            globals: Buffer::new(vec![0; schema.model.globals.len()]),
            data: Vec::new(),
            ready_globals: 0,
            world: Object::NULL,
            current: Object::NULL,
            acting: Object::NULL,
            time: 0.0,
            random: Random::new(seed),
            next_id: 0,
            first_new_id: 0,
            objects: Objects::new(&schema),
            appearances: classes
                .iter()
                .map(|class| Appearance::new(class.shape.outline))
                .collect(),
            space: Space::new(classes, record),
            mailboxes: Mailboxes::default(),
            networks: Networks::default(),
            agenda: Agenda::default(),
            shown_fields: Vec::new(),
            shown_networks: Vec::new(),
            order: Vec::new(),
            next_turn: 0,
            class_order: Vec::new(),
            ending: None,
            line: String::new(),
            call_context: CallContext::default(),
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
        self.is_initialised(object, member)
            .then(|| self.objects.get(object, self.schema.column(member)))
    }

    /// An element of a sequence, a cell of a field, a field of a record, or a coordinate of a position.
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
            Type::Field(cell) => return Some((cell, *self.heap.field_cells(whole).get(number)?)),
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
        self.mailboxes
            .forget(|object| !self.objects.is_usable(object));
        self.agenda.forget_removed(&self.objects);
        let mut marker = Marker::new(self);
        for (class, layout) in (0..).map(ClassId).zip(&self.schema.layouts) {
            if !layout.references.is_empty() {
                let living = self.objects.living(class);
                marker.keep(
                    self,
                    living.flat_map(|object| self.objects.references(&self.schema, object)),
                );
            }
        }
        let waiting =
            self.order[self.next_turn..]
                .iter()
                .chain([&self.world, &self.current, &self.acting]);
        let removed = waiting.filter(|&&object| !self.objects.is_alive(object));
        if marker.has_removed_objects() {
            marker.keep(self, removed.map(|object| object.0));
        }
        marker.keep(
            self,
            (0..self.schema.scratch_lists).map(|slot| Tag::List.with(slot)),
        );
        marker.keep(self, self.globals.iter().copied());
        marker.keep(self, self.mailboxes.references());
        marker.keep(self, self.agenda.references());
        marker.keep(self, self.shown_fields.iter().map(|shown| shown.field));
        marker.keep(self, self.shown_networks.iter().copied());
        marker.keep(self, roots.iter().flat_map(|words| words.iter().copied()));

        let objects = self.objects.sweep(&self.schema, &marker.objects);
        let stack: usize = roots.iter().map(|words| words.len() * WORD_BYTES).sum();
        let networks = self.networks.sweep(&marker.networks);
        let waiting = self.mailboxes.bytes() + self.agenda.bytes();
        let outside = objects + stack + networks + waiting + self.space.bytes();
        self.heap.sweep(&marker, outside);
    }

    /// About how many bytes a clone takes.
    pub fn footprint(&self) -> usize {
        let idle = self.heap.idle_bytes() + self.objects.idle_bytes(&self.schema);
        size_of::<Self>() + self.globals.len() * WORD_BYTES + self.heap.used() + idle
    }
}
