//! Brings what the next turns will read into the processor's cache. Agents act in random order, so
//! in a large model each turn would otherwise wait for memory. No result depends on any of this.

mod profile;

pub(crate) use profile::AccessProfile;

use crate::ir::ClassId;
use crate::native::prefetch;
use crate::program::Compiled;
use crate::runtime::word::{Tag, index};
use crate::runtime::{Column, Object, State, Word};

/// Fewer agents and cells than these stay in the cache by themselves.
const CACHED_AGENTS: usize = 1 << 12;
const CACHED_CELLS: usize = 1 << 16;
/// In turns. A cell is fetched later than its agent, whose position must have arrived.
const AGENT_DISTANCE: usize = 12;
const CELL_DISTANCE: usize = 6;
/// A list is fetched in two steps after the variable that holds it: its header, and its elements.
const HEADER_DISTANCE: usize = 8;
const ELEMENTS_DISTANCE: usize = 4;
const MOST_LAYERS: usize = 2;

/// The addresses here go out of date when a vector grows, which only wastes some fetches.
pub(super) struct Lookahead {
    /// By class.
    plans: Vec<Plan>,
    has_cells: bool,
    has_lists: bool,
}

#[derive(Default)]
struct Plan {
    by_slot: Vec<Stream>,
    /// One for each row around the object's own.
    by_cell: Vec<Stream>,
    /// The object's own variables that hold lists which it reads.
    lists: Vec<Column>,
}

#[derive(Clone, Copy)]
struct Stream {
    address: usize,
    item_bytes: usize,
}

impl Lookahead {
    pub fn new(compiled: &Compiled, state: &State) -> Option<Self> {
        let plan = |(class, profile)| Plan::new(state, class, profile);
        let classes = (0..).map(ClassId).zip(&compiled.profiles);
        if state.order.len() <= CACHED_AGENTS {
            return None;
        }
        let plans: Vec<_> = classes.map(plan).collect();
        let has_cells = plans.iter().any(|plan| !plan.by_cell.is_empty());
        let has_lists = plans.iter().any(|plan| !plan.lists.is_empty());
        Some(Self {
            plans,
            has_cells,
            has_lists,
        })
    }

    /// To be called before each turn, with its position in the round's order.
    #[inline(always)]
    pub fn fetch(&self, state: &State, position: usize) {
        let Some(later) = state.order.get(position + AGENT_DISTANCE) else {
            return;
        };
        for stream in &self.plans[later.class().index()].by_slot {
            stream.fetch(later.slot());
        }
        if self.has_cells {
            self.fetch_cells(state, state.order[position + CELL_DISTANCE]);
        }
        if self.has_lists {
            self.fetch_lists(state, position);
        }
    }

    /// A variable of an object that has been removed may hold anything, so no index is trusted.
    #[inline(always)]
    fn fetch_lists(&self, state: &State, position: usize) {
        let lists_of = |distance: usize| {
            let object = state.order[position + distance];
            let columns = self.plans[object.class().index()].lists.iter();
            columns.map(move |&column| index(state.objects.get(object, column)))
        };
        for list in lists_of(HEADER_DISTANCE) {
            Stream::of(&state.heap.lists).fetch(list);
        }
        for list in lists_of(ELEMENTS_DISTANCE).filter_map(|list| state.heap.lists.get(list)) {
            prefetch(list.address);
            prefetch(list.address + list.length.saturating_sub(1) * size_of::<Word>());
        }
    }

    #[inline(always)]
    fn fetch_cells(&self, state: &State, object: Object) {
        let cell = state.space.map.cell_number(state.objects.position(object));
        for stream in &self.plans[object.class().index()].by_cell {
            stream.fetch(cell);
        }
    }
}

impl Plan {
    fn new(state: &State, class: ClassId, profile: &AccessProfile) -> Self {
        let (objects, table) = (&state.objects, state.objects.table(class));
        let mut by_slot = vec![
            Stream::of(&table.flags),
            Stream::of(&table.stages),
            Stream::of(&table.positions),
        ];
        by_slot.extend(profile.columns.iter().map(|column| match column.is_narrow {
            true => Stream::of(&objects.bytes[column.index(class)]),
            false => Stream::of(&objects.words[column.index(class)]),
        }));
        let cells = state.space.map.table_size(state.order.len());
        let lists = profile.lists.clone();
        let Some(cells) = cells.filter(|&cells| cells > CACHED_CELLS) else {
            let by_cell = Vec::new();
            return Self {
                by_slot,
                by_cell,
                lists,
            };
        };
        let columns = state.space.map.cells_along(0);
        // An agent often takes a step before it looks, so the rows beside its own are fetched too.
        let layers = (profile.layers.iter())
            .filter_map(|global| state.global(global.index()))
            .map(|layer| match Tag::List.is_on(layer) {
                true => state.heap.list(layer),
                false => state.heap.field_cells(layer),
            })
            .filter(|items| items.len() == cells)
            .map(|items| (Stream::of(items), 1));
        let asked = (state.space.latest_reading())
            .filter(|_| profile.asks_cells)
            .map(|(heads, reach)| (Stream::of(heads), reach.max(1)));
        let rows = |(stream, reach): (Stream, i64)| {
            (-reach..=reach).map(move |row| stream.shifted(row * columns))
        };
        let by_cell = (layers.take(MOST_LAYERS).chain(asked).flat_map(rows)).collect();
        Self {
            by_slot,
            by_cell,
            lists,
        }
    }
}

impl Stream {
    fn of<T>(items: &[T]) -> Self {
        Self {
            address: items.as_ptr().addr(),
            item_bytes: size_of::<T>(),
        }
    }

    fn shifted(self, items: i64) -> Self {
        let bytes = items as isize * self.item_bytes as isize;
        let address = self.address.wrapping_add_signed(bytes);
        Self { address, ..self }
    }

    #[inline]
    fn fetch(self, index: usize) {
        prefetch(
            self.address
                .wrapping_add(index.wrapping_mul(self.item_bytes)),
        );
    }
}
