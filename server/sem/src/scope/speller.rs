//! Finds the names that are worth comparing with a misspelt one. Comparing it with all of them
//! would be quadratic in a large file with many errors.

use std::sync::OnceLock;

use simlens_base::nearest;

use super::NameMap;

/// Up to this many names, all are candidates.
const FEW: usize = 200;

/// How many neighbours in a sorted list are candidates, on each side.
const NEIGHBOURS: usize = 12;

/// One slip leaves the start or the end of a name as it was. So the name that was meant stands
/// near the misspelt one when all are sorted, either forwards or backwards.
#[derive(Debug, Default)]
pub struct Speller {
    sorted: OnceLock<[Vec<(String, usize)>; 2]>,
}

impl Speller {
    /// `names` must be the same at each call.
    pub fn candidates<'a, Value>(
        &self,
        names: &'a NameMap<Value>,
        name: &str,
    ) -> impl Iterator<Item = &'a str> + use<'a, Value> {
        let positions = if names.len() <= FEW {
            (0..names.len()).collect()
        } else {
            self.neighbours(names, name)
        };
        positions
            .into_iter()
            .filter_map(|position| names.get_index(position))
            .map(|(name, _)| &**name)
    }

    fn neighbours<Value>(&self, names: &NameMap<Value>, name: &str) -> Vec<usize> {
        let sorted = self.sorted.get_or_init(|| {
            [false, true].map(|backwards| {
                let mut keys: Vec<_> = names
                    .keys()
                    .map(|name| key(name, backwards))
                    .zip(0..)
                    .collect();
                keys.sort_unstable();
                keys
            })
        });
        let mut positions = Vec::new();
        for (keys, wanted) in sorted.iter().zip([key(name, false), key(name, true)]) {
            let middle = keys.partition_point(|(key, _)| *key < wanted);
            let around =
                &keys[middle.saturating_sub(NEIGHBOURS)..keys.len().min(middle + NEIGHBOURS)];
            positions.extend(around.iter().map(|(_, position)| position));
        }
        positions
    }
}

fn key(name: &str, backwards: bool) -> String {
    let folded = name.to_lowercase();
    if backwards {
        folded.chars().rev().collect()
    } else {
        folded
    }
}

/// For names of which there are few in any real model: the rest of a long list is left out.
pub fn nearest_of_few<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    nearest(name, candidates.into_iter().take(FEW))
}
