//! Reads settings from text, in the same way for every front end. An error says what was expected.

use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

use simlens_sim::Override;

use crate::Change;

/// Reads a size of memory: mebibytes, or a number with `K`, `M`, `G` or `T` (and `B` or `iB`).
pub fn parse_memory(text: &str) -> Result<usize, String> {
    let lower = text.trim().to_ascii_lowercase();
    let digits = lower.trim_end_matches(|letter: char| letter.is_ascii_alphabetic());
    let shift = match &lower[digits.len()..] {
        "k" | "kb" | "kib" => Some(10),
        "" | "m" | "mb" | "mib" => Some(20),
        "g" | "gb" | "gib" => Some(30),
        "t" | "tb" | "tib" => Some(40),
        _ => None,
    };
    match (digits.trim().parse::<f64>(), shift) {
        (Ok(number), Some(shift)) if number > 0.0 => Ok((number * (1u64 << shift) as f64) as usize),
        _ => Err("expected a size such as `512M` or `8G`".into()),
    }
}

/// Reads a time in seconds.
pub fn parse_seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse::<f64>().ok().filter(|seconds| *seconds > 0.0);
    let duration = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "expected a number of seconds above 0".into())
}

/// Reads `NAME=VALUE`.
pub fn parse_override(text: &str) -> Result<Override, &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    Ok(Override::new(name.trim(), value))
}

/// Reads `STEP:NAME=VALUE`.
pub fn parse_change(text: &str) -> Result<Change, &'static str> {
    const EXPECTED: &str = "expected STEP:NAME=VALUE, such as 50:beta=0.01";
    let (step, assignment) = text.split_once(':').ok_or(EXPECTED)?;
    Ok(Change {
        step: step.trim().parse().map_err(|_| EXPECTED)?,
        value: parse_override(assignment).map_err(|_| EXPECTED)?,
    })
}

/// Reads a seed, or draws one for `random`.
pub fn parse_seed(text: &str) -> Result<u64, &'static str> {
    match text {
        // Short enough to type when the run is to be repeated.
        "random" => Ok(RandomState::new().hash_one(()) % 1_000_000_000),
        _ => text
            .parse()
            .map_err(|_| "expected a whole number from 0, or `random`"),
    }
}

#[cfg(test)]
mod tests {
    use super::parse_memory;

    #[test]
    fn sizes_are_read_with_and_without_units() {
        assert_eq!(parse_memory("64"), Ok(64 << 20));
        assert_eq!(parse_memory("1.5GiB"), Ok(3 << 29));
        assert_eq!(parse_memory("100k"), Ok(100 << 10));
        assert!(
            ["", "0", "-1G", "much", "3 parsecs"]
                .iter()
                .all(|text| parse_memory(text).is_err())
        );
    }
}
