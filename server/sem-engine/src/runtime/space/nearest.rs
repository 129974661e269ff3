//! The searches that give one object: the oldest that overlaps another, and the nearest. That one
//! is found by searching ever wider circles in a grid of buckets.
//!
//! No width of bucket suits every model, since objects may be spread or packed. So the searches
//! keep a balance of crowded buckets against empty ones. Once either has cost more than building
//! the grid again would, the width changes. The answer never depends on any of this: of objects
//! that are equally near, it is the oldest.

use super::buckets::{Levels, Search, WIDTHS};
use crate::ir::ClassId;
use crate::runtime::{Object, Outcome, State, Word};

/// The balance must pass the population by this much, so that a small class keeps its grid.
const LEAST_IMBALANCE: f64 = 64.0;

/// It is apart from the levels of `Neighbors`, whose order of results it would otherwise change.
#[derive(Clone, Debug)]
pub(super) struct NearestIndex {
    pub levels: Levels,
    width: f64,
    /// The objects that the searches have found, less the buckets that they have looked at.
    balance: f64,
}

impl Default for NearestIndex {
    fn default() -> Self {
        Self {
            levels: Levels::default(),
            width: 1.0,
            balance: 0.0,
        }
    }
}

impl NearestIndex {
    fn retune(&mut self, population: f64) {
        if self.balance.abs() > 4.0 * population + LEAST_IMBALANCE {
            let factor = if self.balance > 0.0 { 0.5 } else { 2.0 };
            *self = Self {
                width: (self.width * factor).clamp(WIDTHS.start, WIDTHS.end),
                ..Self::default()
            };
        }
    }
}

impl State {
    /// The oldest object of a class whose shape overlaps that of `here`, which may be `here` itself;
    /// or `null`. It uses `scratch`, a list.
    pub fn oldest_overlapping(
        &mut self,
        scratch: Word,
        class: ClassId,
        here: Object,
    ) -> Outcome<Object> {
        let [own, other] = [here.class(), class].map(|class| &self.appearances[class.index()]);
        let (map, middle) = (&self.space.map, self.objects.position(here));
        let along = |axis: usize| {
            let shifts = own.shift()[axis].abs() + other.shift()[axis].abs();
            own.extent()[axis] / 2.0 + other.extent()[axis] / 2.0 + shifts
        };
        let reach = along(0).max(along(1));
        let search = Search {
            class,
            middle,
            reach,
            test: |_, position| map.distance((other, position), (own, middle)) < 0.0,
        };
        let levels = &mut self.space.indexes[class.index()].nearest.levels;
        let table = self.objects.table_mut(class);
        levels.gather(&mut self.heap, scratch, map, table, search, reach)?;
        let found = self.heap.list(scratch).iter().map(|&word| Object(word));
        Ok((found.min_by_key(|&object| self.objects.id(object))).unwrap_or(Object::NULL))
    }

    /// The nearest object of a class other than the current one, or `null`. It uses `scratch`, a list.
    pub fn nearest(&mut self, scratch: Word, class: ClassId) -> Outcome<Object> {
        let asker = self.current_object()?;
        let (axes, middle) = (self.space.map.axes, self.objects.position(asker));
        let square = move |[x, y]: [f64; 2]| {
            let (across, down) = (axes[0].gap(middle[0], x), axes[1].gap(middle[1], y));
            across * across + down * down
        };
        let (table, map) = (self.objects.table_mut(class), &self.space.map);
        let (index, population) = (
            &mut self.space.indexes[class.index()].nearest,
            table.living as f64,
        );
        index.retune(population);
        self.heap.list_mut(scratch).clear();
        let mut radius_in_buckets: f64 = 1.0;
        while self.heap.list(scratch).is_empty() {
            let buckets = 4.0 * radius_in_buckets * radius_in_buckets;
            // With so few objects no grid is used, and its width would drift for ever.
            if population > 4.0 {
                index.balance -= buckets.min(population);
            }
            if buckets >= population {
                let all = table.tidy().iter().map(|&slot| Object::new(class, slot).0);
                let found = self.heap.refill(scratch, population as usize)?;
                found.extend(all.filter(|&object| object != asker.0));
                break;
            }
            let reach = radius_in_buckets * index.width;
            let test =
                move |object, position| (square(position) <= reach * reach) & (object != asker);
            let search = Search {
                class,
                middle,
                reach,
                test,
            };
            (index.levels).gather(&mut self.heap, scratch, map, table, search, index.width)?;
            index.balance += self.heap.list(scratch).len() as f64;
            radius_in_buckets *= 2.0;
        }
        let rank = |&object: &Object| {
            let distance = square(self.objects.position(object));
            (distance.to_bits(), self.objects.id(object))
        };
        let found = self.heap.list(scratch).iter().map(|&word| Object(word));
        Ok(found.min_by_key(rank).unwrap_or(Object::NULL))
    }
}
