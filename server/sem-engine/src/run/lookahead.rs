//! Brings what the next turns will read into the processor's cache. Agents act in random order, so
//! in a large model each turn would otherwise wait for memory. No result depends on any of this.

use crate::code::{Instruction, Operation, Routine};
use crate::ir::{ClassId, GlobalId, Model};
use crate::native::prefetch;
use crate::program::Compiled;
use crate::runtime::word::Tag;
use crate::runtime::{Column, Object, State, Word};

/// Fewer agents and cells than these stay in the cache by themselves.
const CACHED_AGENTS: usize = 1 << 12;
const CACHED_CELLS: usize = 1 << 16;
/// In turns. A cell is fetched later than its agent, whose position must have arrived.
const AGENT_DISTANCE: usize = 12;
const CELL_DISTANCE: usize = 6;
const MOST_COLUMNS: usize = 6;
const MOST_LAYERS: usize = 2;

/// The first few things that a class's turn is seen to use.
#[derive(Default)]
pub(crate) struct AccessProfile {
    /// The object's own variables that it reads.
    columns: Vec<Column>,
    lists: Vec<GlobalId>,
    asks_cells: bool,
}

/// The addresses here go out of date when a vector grows, which only wastes some fetches.
pub(super) struct Lookahead {
    /// By class.
    plans: Vec<Plan>,
    has_cells: bool,
}

#[derive(Default)]
struct Plan {
    by_slot: Vec<Stream>,
    /// One for each row around the object's own.
    by_cell: Vec<Stream>,
}

#[derive(Clone, Copy)]
struct Stream {
    address: usize,
    item_bytes: usize,
}

impl AccessProfile {
    pub fn of(turn: &Routine, model: &Model) -> Self {
        let mut profile = Self {
            asks_cells: turn.finds_objects,
            ..Self::default()
        };
        for instruction in &turn.instructions {
            let Instruction::Apply {
                operation,
                operands,
                ..
            } = instruction
            else {
                continue;
            };
            match *operation {
                Operation::Get(column)
                    if turn.acting == Some(operands[0]) && !profile.columns.contains(&column) =>
                {
                    profile.columns.push(column);
                }
                Operation::Global(global) | Operation::FixedGlobal(global)
                    if model.globals[global.index()].ty.has_content()
                        && !profile.lists.contains(&global) =>
                {
                    profile.lists.push(global);
                }
                _ => {}
            }
        }
        profile.columns.truncate(MOST_COLUMNS);
        profile
    }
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
        Some(Self { plans, has_cells })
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
        let Some(cells) = cells.filter(|&cells| cells > CACHED_CELLS) else {
            let by_cell = Vec::new();
            return Self { by_slot, by_cell };
        };
        // A list with an element for each cell is taken for a layer of the map. And an agent often
        // takes a step before it looks.
        let layers = (profile.lists.iter())
            .filter_map(|global| elements(state, state.global(global.index())?))
            .filter(|elements| elements.len() == cells)
            .map(|elements| (Stream::of(elements), 1));
        let asked = (state.space.latest_reading())
            .filter(|_| profile.asks_cells)
            .map(|(heads, reach)| (Stream::of(heads), reach.max(1)));
        let columns = state.space.map.cells_along(0);
        let rows = |(stream, reach): (Stream, i64)| {
            (-reach..=reach).map(move |row| stream.shifted(row * columns))
        };
        let by_cell = (layers.take(MOST_LAYERS).chain(asked).flat_map(rows)).collect();
        Self { by_slot, by_cell }
    }
}

fn elements(state: &State, value: Word) -> Option<&[Word]> {
    Tag::List.is_on(value).then(|| state.heap.list(value))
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
