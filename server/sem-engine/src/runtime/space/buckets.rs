//! The objects of one class in square buckets, for questions about any distance on any map.
//!
//! Buckets work best when they are about as wide as the distance asked for. So a class has a level
//! of buckets for each range of distances in use.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Map;
use crate::ir::ClassId;
use crate::runtime::heap::Heap;
use crate::runtime::objects::Table;
use crate::runtime::word::floor;
use crate::runtime::{Object, Outcome, Word};

const MOST_LEVELS: usize = 8;
/// A level serves distances that are within this factor of its width.
const FIT: f64 = 2.0;
pub(super) const WIDTHS: Range<f64> = 1e-9..1e300;
/// A bucket is a plain vector entry, and not a hash table's, up to this many.
const SMALL_GRID_BUCKETS: usize = 1 << 14;
const ENTRY_BYTES: usize = 2 * size_of::<Entry>();

#[derive(Clone, Debug, Default)]
pub(super) struct Levels {
    levels: Vec<Level>,
    /// Up to date only while there is a level.
    population: usize,
    changes: u64,
}

#[derive(Clone, Debug)]
struct Level {
    width: f64,
    /// Buckets per unit of length. A whole number of them fits a bounded map.
    scale: [f64; 2],
    last: [i64; 2],
    /// Where only the buckets with objects exist, their positions in `buckets`.
    directory: Option<FxHashMap<[i64; 2], u32>>,
    buckets: Vec<Vec<Entry>>,
    free_buckets: Vec<u32>,
    /// By slot, the bucket and the position in it.
    places: Vec<[u32; 2]>,
    first_population: usize,
    /// The count of changes when it last answered.
    last_use: u64,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    position: [f64; 2],
    object: Object,
}

/// A question: which objects near a point pass a test?
pub(super) struct Search<F> {
    pub class: ClassId,
    pub middle: [f64; 2],
    /// No object passes that is further than this along an axis.
    pub reach: f64,
    pub test: F,
}

impl Levels {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.levels.is_empty()
    }

    pub fn update(&mut self, object: Object, was_there: bool, to: Option<[f64; 2]>) {
        for level in &mut self.levels {
            match to.map(|position| Entry { position, object }) {
                Some(entry) if was_there => level.relocate(entry),
                Some(entry) => level.insert(entry),
                None => level.remove(object),
            }
        }
        self.population = self.population + usize::from(to.is_some()) - usize::from(was_there);
        self.changes += 1;
        if self.changes.is_multiple_of(1024) {
            // A level goes if it has cost more to keep than to build again, or is outgrown.
            self.levels.retain(|level| {
                self.changes - level.last_use <= 4 * self.population as u64 + 1024
                    && self.population <= 4 * level.first_population + SMALL_GRID_BUCKETS
            });
        }
    }

    /// Fills a list with the answer, from buckets of about this width.
    #[inline]
    pub fn gather(
        &mut self,
        heap: &mut Heap,
        list: Word,
        map: &Map,
        table: &mut Table,
        search: Search<impl Fn(Object, [f64; 2]) -> bool + Copy>,
        width: f64,
    ) -> Outcome<()> {
        let width = width.clamp(WIDTHS.start, WIDTHS.end);
        let fits = |level: &Level| width <= level.width * FIT && level.width <= width * FIT;
        let level = match self.levels.iter().position(fits) {
            Some(level) => level,
            None => self.add_level(heap, map, table, search.class, width)?,
        };
        self.levels[level].last_use = self.changes;
        self.levels[level].gather(heap, list, map, &search)
    }

    /// With no room for another, it gives the nearest level.
    #[cold]
    fn add_level(
        &mut self,
        heap: &mut Heap,
        map: &Map,
        table: &mut Table,
        class: ClassId,
        width: f64,
    ) -> Outcome<usize> {
        if self.levels.len() == MOST_LEVELS {
            let misfit =
                |&at: &usize| (self.levels[at].width / width).max(width / self.levels[at].width);
            return Ok((0..MOST_LEVELS)
                .min_by(|a, b| misfit(a).total_cmp(&misfit(b)))
                .unwrap_or(0));
        }
        self.population = table.tidy().len();
        let mut level = Level::new(map, width, self.population);
        heap.charge(level.bytes() + self.population * ENTRY_BYTES)?;
        for &slot in &table.roster {
            level.insert(Entry {
                position: table.positions[slot as usize],
                object: Object::new(class, slot),
            });
        }
        self.levels.push(level);
        Ok(self.levels.len() - 1)
    }

    pub fn bytes(&self) -> usize {
        self.levels.iter().map(Level::bytes).sum()
    }
}

impl Level {
    fn new(map: &Map, width: f64, population: usize) -> Self {
        let mut level = Self {
            width,
            scale: [1.0 / width; 2],
            last: [i64::MAX; 2],
            directory: Some(FxHashMap::default()),
            buckets: Vec::new(),
            free_buckets: Vec::new(),
            places: Vec::new(),
            first_population: population,
            last_use: 0,
        };
        if map.is_bounded {
            let counts = map
                .axes
                .map(|axis| (axis.length / width).floor().clamp(1.0, 1e15));
            level.scale = [0, 1].map(|axis| counts[axis] / map.axes[axis].length);
            level.last = counts.map(|count| count as i64 - 1);
            if counts[0] * counts[1] <= SMALL_GRID_BUCKETS.max(2 * population) as f64 {
                level.directory = None;
                level.buckets = vec![Vec::new(); (counts[0] * counts[1]) as usize];
            }
        }
        level
    }

    #[inline]
    fn key(&self, position: [f64; 2]) -> [i64; 2] {
        // Never the largest integer, which no range of keys could hold.
        let along = |axis: usize| floor(position[axis] * self.scale[axis]).min(i64::MAX - 1);
        [along(0).min(self.last[0]), along(1).min(self.last[1])]
    }

    #[inline]
    fn find(&self, key: [i64; 2]) -> Option<u32> {
        match &self.directory {
            Some(directory) => directory.get(&key).copied(),
            None => Some((key[1] * (self.last[0] + 1) + key[0]) as u32),
        }
    }

    fn insert(&mut self, entry: Entry) {
        let key = self.key(entry.position);
        let bucket = self.find(key).unwrap_or_else(|| self.add_bucket(key));
        let (entries, slot) = (&mut self.buckets[bucket as usize], entry.object.slot());
        if self.places.len() <= slot {
            self.places.resize(slot + 1, [0; 2]);
        }
        self.places[slot] = [bucket, entries.len() as u32];
        if entries.len() == entries.capacity() {
            // Most buckets stay small, and a vector's own growth would waste much of them.
            entries.reserve_exact(entries.len() / 2 + 1);
        }
        entries.push(entry);
    }

    fn add_bucket(&mut self, key: [i64; 2]) -> u32 {
        let bucket = self.free_buckets.pop().unwrap_or_else(|| {
            self.buckets.push(Vec::new());
            self.buckets.len() as u32 - 1
        });
        self.directory.get_or_insert_default().insert(key, bucket);
        bucket
    }

    fn remove(&mut self, object: Object) {
        let [bucket, at] = self.places[object.slot()];
        let entries = &mut self.buckets[bucket as usize];
        let removed = entries.swap_remove(at as usize);
        if let Some(moved) = entries.get(at as usize) {
            self.places[moved.object.slot()][1] = at;
        }
        if entries.capacity() > 4 * entries.len() + 32 {
            entries.shrink_to(2 * entries.len());
        }
        if self.directory.is_some() && entries.is_empty() {
            let key = self.key(removed.position);
            self.free_buckets
                .extend(self.directory.as_mut().and_then(|keys| keys.remove(&key)));
        }
    }

    #[inline]
    fn relocate(&mut self, entry: Entry) {
        let [bucket, at] = self.places[entry.object.slot()];
        if self.find(self.key(entry.position)) == Some(bucket) {
            self.buckets[bucket as usize][at as usize] = entry;
        } else {
            self.remove(entry.object);
            self.insert(entry);
        }
    }

    /// The keys along an axis whose buckets the search touches.
    #[inline]
    fn spans(&self, map: &Map, axis: usize, middle: f64, reach: f64) -> [Range<i64>; 2] {
        // The margin covers the rounding here and in the test.
        let wrapped = if map.is_torus {
            map.axes[axis].length
        } else {
            0.0
        };
        let reach = reach + (reach + middle.abs() + wrapped) * 1e-14;
        let key = |coordinate: f64| floor(coordinate * self.scale[axis]).min(i64::MAX - 1);
        let first = key(middle - reach).min(self.last[axis]);
        map.spans(
            first,
            key(middle + reach),
            self.last[axis].saturating_add(1),
        )
    }

    #[inline]
    fn gather(
        &self,
        heap: &mut Heap,
        list: Word,
        map: &Map,
        search: &Search<impl Fn(Object, [f64; 2]) -> bool + Copy>,
    ) -> Outcome<()> {
        heap.list_mut(list).clear();
        let columns = self.spans(map, 0, search.middle[0], search.reach);
        let rows = self.spans(map, 1, search.middle[1], search.reach);
        let size = |[a, b]: &[Range<i64>; 2]| a.end.saturating_sub(a.start).saturating_add(b.end);
        if size(&columns).saturating_mul(size(&rows)) > self.buckets.len() as i64 {
            return sift(heap, list, &self.buckets, search.test);
        }
        for span in rows {
            for row in span {
                for span in columns.iter().filter(|span| !span.is_empty()) {
                    self.gather_row(heap, list, row, span.clone(), search.test)?;
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn gather_row(
        &self,
        heap: &mut Heap,
        list: Word,
        row: i64,
        columns: Range<i64>,
        test: impl Fn(Object, [f64; 2]) -> bool + Copy,
    ) -> Outcome<()> {
        let Some(directory) = &self.directory else {
            let first = row * (self.last[0] + 1);
            let span = (first + columns.start) as usize..(first + columns.end) as usize;
            return sift(heap, list, &self.buckets[span], test);
        };
        for &bucket in columns.filter_map(|column| directory.get(&[column, row])) {
            let bucket = std::slice::from_ref(&self.buckets[bucket as usize]);
            sift(heap, list, bucket, test)?;
        }
        Ok(())
    }

    fn bytes(&self) -> usize {
        let keys = self.directory.as_ref().map_or(0, FxHashMap::capacity);
        let buckets = self.buckets.len() * size_of::<Vec<Entry>>();
        self.places.len() * ENTRY_BYTES + buckets + keys * size_of::<([i64; 2], u32)>()
    }
}

/// Appends to a list the objects in these buckets that pass a test.
#[inline(always)]
fn sift(
    heap: &mut Heap,
    list: Word,
    buckets: &[Vec<Entry>],
    test: impl Fn(Object, [f64; 2]) -> bool,
) -> Outcome<()> {
    let found = heap.reserve(list, buckets.iter().map(Vec::len).sum())?;
    let (spare, mut count) = (found.spare(), 0);
    for entries in buckets {
        for entry in entries {
            spare[count] = entry.object.0;
            count += usize::from(test(entry.object, entry.position));
        }
    }
    found.length += count;
    Ok(())
}
