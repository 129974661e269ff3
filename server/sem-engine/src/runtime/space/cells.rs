//! A table that leads from each cell of the map to the objects of one class that stand in it.

use super::Map;
use crate::ir::ClassId;
use crate::native::prefetch;
use crate::runtime::heap::{Heap, List};
use crate::runtime::objects::Table;
use crate::runtime::{Object, Outcome, Word};

/// A slot plus 1, so that 0 is none.
type Link = u32;

/// This many changes after a question are made at once.
const PROMPT_CHANGES: usize = 32;
/// How far a filling looks ahead, in objects.
const FETCH_DISTANCE: usize = 16;

/// The objects of one class by cell, on a map that is small enough for a table.
///
/// When many objects move between two questions, filling it afresh costs less than following each
/// move. So it follows a few at once, notes some more for the next question, and is then stale.
#[derive(Clone, Debug)]
pub(super) struct Cells {
    /// Added to a link, it gives the reference.
    origin: Word,
    /// By cell, the first of a chain.
    heads: Vec<Link>,
    /// By link, the next and the previous in the chain. Writing those of link 0 saves branches.
    links: Vec<[Link; 2]>,
    /// How many objects stand behind another in a cell.
    followers: usize,
    /// Since the latest question.
    changes: usize,
    /// So many changes make it stale.
    patience: usize,
    backlog: Vec<Change>,
}

/// An object has left one cell, or entered one, or both.
#[derive(Clone, Copy, Debug)]
pub(super) struct Change {
    pub object: Object,
    pub from: Option<usize>,
    pub to: Option<usize>,
}

impl Cells {
    /// It starts stale.
    pub fn new(heap: &mut Heap, class: ClassId, size: usize) -> Outcome<Self> {
        heap.charge(size * size_of::<Link>())?;
        let origin = Object::new(class, 0).0 - 1;
        Ok(Self {
            origin,
            heads: vec![0; size],
            links: Vec::new(),
            followers: 0,
            changes: usize::MAX,
            patience: 0,
            backlog: Vec::new(),
        })
    }

    /// Gets ready for a question.
    #[inline]
    pub fn refresh(&mut self, map: &Map, table: &mut Table) {
        if !self.is_current() {
            self.catch_up(map, table);
        }
        self.changes = 0;
    }

    #[inline]
    pub fn is_current(&self) -> bool {
        self.changes <= PROMPT_CHANGES
    }

    #[inline]
    pub fn is_stale(&self) -> bool {
        self.changes >= self.patience
    }

    #[inline(never)]
    fn catch_up(&mut self, map: &Map, table: &mut Table) {
        if self.is_stale() {
            self.fill(map, table);
        } else {
            for position in 0..self.backlog.len() {
                self.apply(self.backlog[position]);
            }
        }
        self.backlog.clear();
    }

    /// Each pass reads one large table at random, so that its reads can overlap.
    fn fill(&mut self, map: &Map, table: &mut Table) {
        table.tidy();
        let cell_of = |&slot: &u32| map.cell_number(table.positions[slot as usize]) as u32;
        let cells: Vec<_> = table.roster.iter().map(cell_of).collect();
        self.heads.fill(0);
        self.links.resize(table.flags.len() + 1, [0; 2]);
        self.followers = 0;
        for (position, (&slot, &cell)) in table.roster.iter().zip(&cells).enumerate() {
            if let Some(&later) = cells.get(position + FETCH_DISTANCE) {
                prefetch(self.heads.as_ptr().wrapping_add(later as usize).addr());
            }
            self.link(slot + 1, cell as usize);
        }
        self.patience = 2 * PROMPT_CHANGES + table.living / 8 + self.heads.len() / 256;
    }

    /// For a table that is not stale.
    #[inline]
    pub fn follow(&mut self, change: Change) {
        self.changes += 1;
        if self.is_current() {
            self.apply(change);
        } else {
            self.backlog.push(change);
        }
    }

    #[inline]
    fn apply(&mut self, Change { object, from, to }: Change) {
        from.inspect(|&cell| self.remove(object, cell));
        to.inspect(|&cell| self.insert(object, cell));
    }

    fn insert(&mut self, object: Object, cell: usize) {
        if self.links.len() < object.slot() + 2 {
            self.links.resize(object.slot() + 2, [0; 2]);
        }
        self.link(object.slot() as Link + 1, cell);
    }

    #[inline]
    fn link(&mut self, link: Link, cell: usize) {
        let next = std::mem::replace(&mut self.heads[cell], link);
        self.links[link as usize] = [next, 0];
        self.links[next as usize][1] = link;
        self.followers += usize::from(next != 0);
    }

    fn remove(&mut self, object: Object, cell: usize) {
        let [next, previous] = self.links[object.slot() + 1];
        let head = &mut self.heads[cell];
        *head = std::hint::select_unpredictable(previous == 0, next, *head);
        self.links[previous as usize][0] = next;
        self.links[next as usize][1] = previous;
        self.followers -= usize::from(next | previous != 0);
    }

    /// Fills a list with the objects of one cell.
    #[inline]
    pub fn gather_cell(&self, heap: &mut Heap, list: Word, cell: usize) -> Outcome<()> {
        heap.list_mut(list).clear();
        let mut link = self.heads[cell];
        while link != 0 {
            heap.reserve(list, 1)?.push(self.origin + Word::from(link));
            link = self.links[link as usize][0];
        }
        Ok(())
    }

    /// As [`Self::gather_cell`], unless the list has too little room.
    #[inline]
    pub fn gather_cell_at_once(&mut self, found: &mut List, cell: usize) -> Option<()> {
        let (room, mut link, mut count) = (found.all_room(), *self.heads.get(cell)?, 0);
        while link != 0 {
            *room.get_mut(count)? = self.origin + Word::from(link);
            link = self.links.get(link as usize)?[0];
            count += 1;
        }
        (found.length, self.changes) = (count, 0);
        Some(())
    }

    /// Fills a list with the objects of the cells around `middle`.
    #[inline]
    pub fn gather_around(
        &mut self,
        heap: &mut Heap,
        list: Word,
        map: &Map,
        middle: [i64; 2],
        reach: i64,
    ) -> Outcome<()> {
        let side = 2 * reach as usize + 1;
        let found = heap.refill(list, side * side)?;
        if self.gather_square(found, map, middle, reach).is_none() {
            let own_cell = map.number_of(middle);
            let own = std::mem::take(&mut self.heads[own_cell]);
            found.length = self.heads_around(map, middle, reach, found.spare());
            self.heads[own_cell] = own;
        }
        if self.followers > 0 {
            self.gather_followers(heap, list)
        } else {
            Ok(())
        }
    }

    /// As [`Self::gather_around`], for a small square where no cell holds two objects.
    #[inline]
    pub fn gather_around_at_once(
        &mut self,
        found: &mut List,
        map: &Map,
        middle: [i64; 2],
        reach: i64,
    ) -> Option<()> {
        (self.followers == 0).then_some(())?;
        self.gather_square(found, map, middle, reach)?;
        self.changes = 0;
        Some(())
    }

    /// [`Self::heads_around`] for a small square that no edge cuts, so that its loops unroll.
    #[inline(always)]
    fn gather_square(
        &self,
        found: &mut List,
        map: &Map,
        middle: [i64; 2],
        reach: i64,
    ) -> Option<()> {
        let is_inside =
            |axis: usize| middle[axis] >= reach && middle[axis] + reach <= map.axes[axis].last_cell;
        (is_inside(0) && is_inside(1)).then_some(())?;
        let corner = map.number_of(middle.map(|along| along - reach));
        let (heads, columns) = (self.heads.get(corner..)?, map.cells_along(0) as usize);
        let room = found.all_room();
        found.length = match reach {
            1 => self.heads_of_square::<3, 9>(heads, columns, room.first_chunk_mut()?),
            2 => self.heads_of_square::<5, 25>(heads, columns, room.first_chunk_mut()?),
            3 => self.heads_of_square::<7, 49>(heads, columns, room.first_chunk_mut()?),
            _ => None,
        }?;
        Some(())
    }

    #[inline(always)]
    fn heads_of_square<const SIDE: usize, const AREA: usize>(
        &self,
        heads: &[Link],
        columns: usize,
        found: &mut [Word; AREA],
    ) -> Option<usize> {
        let mut count = 0;
        for row in 0..SIDE {
            let heads: &[Link; SIDE] = heads.get(row * columns..)?.first_chunk()?;
            for (column, &head) in heads.iter().enumerate() {
                if [row, column] != [SIDE / 2; 2] {
                    *found.get_mut(count)? = self.origin + Word::from(head);
                    count += usize::from(head != 0);
                }
            }
        }
        Some(count)
    }

    /// Writes the first object of each cell, and gives their number.
    #[inline(never)]
    fn heads_around(&self, map: &Map, middle: [i64; 2], reach: i64, found: &mut [Word]) -> usize {
        let spans = |axis| {
            map.spans(
                middle[axis] - reach,
                middle[axis] + reach,
                map.cells_along(axis),
            )
        };
        let (columns, mut count) = (spans(0), 0);
        for row in spans(1).into_iter().flatten() {
            for columns in &columns {
                let cells = map.number_of([columns.start, row])..map.number_of([columns.end, row]);
                count += self.write_heads(&self.heads[cells], &mut found[count..]);
            }
        }
        count
    }

    #[inline(always)]
    fn write_heads(&self, heads: &[Link], found: &mut [Word]) -> usize {
        let mut count = 0;
        for &head in heads {
            found[count] = self.origin + Word::from(head);
            count += usize::from(head != 0);
        }
        count
    }

    /// Appends to a list of the heads of chains the rest of each chain.
    #[inline(never)]
    fn gather_followers(&self, heap: &mut Heap, list: Word) -> Outcome<()> {
        let mut done = 0;
        while let pending @ 1.. = heap.list(list).len() - done {
            let found = heap.reserve(list, pending)?;
            let mut length = found.length;
            let words = found.all_room();
            for position in done..done + pending {
                let next = self.links[(words[position] - self.origin) as usize][0];
                words[length] = self.origin + Word::from(next);
                length += usize::from(next != 0);
            }
            found.length = length;
            done += pending;
        }
        Ok(())
    }

    pub fn heads(&self) -> &[Link] {
        &self.heads
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.heads[..]) + size_of_val(&self.links[..]) + size_of_val(&self.backlog[..])
    }
}
