//! How much of a run the view keeps. `docs/run-view.md` states these figures.

use std::io;

use serde::Serialize;

pub const KIB: usize = 1 << 10;
pub const MIB: usize = 1 << 20;

/// The most entries of one kind, and the most bytes that they may take in the page.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub count: usize,
    pub bytes: usize,
}

pub const FRAMES: Allowance = Allowance {
    count: 2_048,
    bytes: 12 * MIB,
};
pub const ROWS: Allowance = Allowance {
    count: 16_384,
    bytes: 2 * MIB,
};
pub const ACTIVITIES: Allowance = Allowance {
    count: 16_384,
    bytes: MIB,
};
pub const HISTOGRAMS: Allowance = Allowance {
    count: 2_048,
    bytes: MIB,
};
pub const LISTS: Allowance = Allowance {
    count: 2_048,
    bytes: 3 * MIB,
};

/// Objects' variables get what the frames leave of this.
pub const FRAMES_AND_VARIABLES: Allowance = Allowance {
    count: 2_048,
    bytes: 16 * MIB,
};

/// A live view finds any object's variables by running again, and needs these only while it plays.
pub const LIVE_VARIABLES: usize = MIB;
pub const VARIABLES_OF_A_STEP: usize = 2 * MIB;

/// The oldest objects have their names and variables in every frame.
pub const DESCRIBED_IN_A_FRAME: Allowance = Allowance {
    count: 64,
    bytes: 64 * KIB,
};

// These apply twice: to the first entries, and to the last.
pub const OUTPUT: Allowance = Allowance {
    count: 2_000,
    bytes: 256 * KIB,
};
pub const MESSAGES: Allowance = Allowance {
    count: 10_000,
    bytes: 2 * MIB,
};
pub const FAULTS: Allowance = Allowance {
    count: 10,
    bytes: 64 * KIB,
};

pub const COLUMNS: usize = 1_000;
pub const CURVE_POINTS: usize = 1_000;
pub const OBJECTS: usize = 50_000;
pub const CELLS: usize = 250_000;
/// For all fields of a frame together.
pub const FIELD_CELLS: usize = 1 << 20;
pub const LINKS: usize = 50_000;
/// Of fields, of networks, of histograms and of lists.
pub const LAYERS: usize = 16;
/// For all lists of a step together.
pub const MEMBERS_OF_A_STEP: usize = 512 * KIB;
pub const NOTES: usize = 50;

// Lengths of texts, in bytes.
pub const NAME: usize = 120;
pub const SENTENCE: usize = 2_000;

/// The text, with `…` for what comes after `most` bytes.
pub fn shorten(text: &str, most: usize) -> String {
    if text.len() <= most {
        return text.to_owned();
    }
    format!("{}…", &text[..text.floor_char_boundary(most)])
}

/// The bytes that a value takes in the page.
pub fn size_in_page(value: &impl Serialize) -> usize {
    let mut counter = Counter(0);
    _ = serde_json::to_writer(&mut counter, value);
    counter.0
}

struct Counter(usize);

impl io::Write for Counter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let escaped = bytes.iter().filter(|&&byte| byte == b'<').count();
        self.0 += bytes.len() + escaped * (r"\u003c".len() - 1);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
