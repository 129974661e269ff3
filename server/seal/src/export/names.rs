//! Names that PRISM and Storm take.

use rustc_hash::{FxHashMap, FxHashSet};

/// Those of PRISM, and those that Storm adds.
const KEYWORDS: &str = "A C E F G I LRA P Pmax Pmin R Rmax Rmin S T U W X atLeastOneOf atMostOneOf \
    bool ceil clock const cos csg ctmc ctmdp deadlock double dtmc endinit endinvariant endmodule \
    endobservables endplayer endrewards endsystem exactlyOneOf false filter floor formula func global \
    init int invariant label log lts ma max mdp min mod module multi nondeterministic observable \
    observables of player pomdp popta pow prob probabilistic pta quantile rate rewards round sin smg \
    stochastic system true minmin minmax maxmin maxmax Pminmin Pminmax Pmaxmin Pmaxmax Rminmin \
    Rminmax Rmaxmin Rmaxmax";

pub struct Names {
    taken: FxHashSet<String>,
    /// For each name that has clashed, the last number that was tried after it.
    numbers: FxHashMap<String, usize>,
}

impl Names {
    pub fn new() -> Self {
        Self {
            taken: KEYWORDS.split(' ').map(str::to_owned).collect(),
            numbers: FxHashMap::default(),
        }
    }

    /// Gives out `wanted`, in ASCII, and changed if it is taken.
    pub fn claim(&mut self, wanted: &str) -> String {
        let wanted = ascii(wanted);
        let mut name = wanted.clone();
        while !self.taken.insert(name.clone()) {
            let number = self.numbers.entry(wanted.clone()).or_default();
            *number += 1;
            name = format!("{wanted}_{number}_");
        }
        name
    }
}

/// Writes other letters by their numbers.
fn ascii(name: &str) -> String {
    let letter = |letter: char| {
        if letter.is_ascii() {
            letter.to_string()
        } else {
            format!("u{:04X}", u32::from(letter))
        }
    };
    name.chars().map(letter).collect()
}
