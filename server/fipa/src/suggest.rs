//! Finds the name that a misspelt one was meant to be, where any name at all is allowed.
//!
//! Identifiers, protocols and languages are open sets, so an unknown name is often right. These
//! tests are therefore stricter than [`nearest`] alone.

use simlens_base::nearest;

/// The nearest candidate, unless a program made the names. Those hold a clock or a counter, so
/// their nearness means nothing.
pub(crate) fn near_identifier<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let holds_clock = (name.split(|next: char| !next.is_ascii_digit())).any(|run| run.len() >= 5);
    let letters = |name: &str| name.replace(|next: char| next.is_ascii_digit(), "");
    nearest(name, candidates).filter(|near| !holds_clock && letters(near) != letters(name))
}

/// The standard name, beginning with `fipa-`, that `name` misses only just.
pub(crate) fn near_standard_name(
    name: &str,
    standard: impl IntoIterator<Item = &'static str>,
) -> Option<&'static str> {
    let bare = |name: &str| name.replace(['-', '_', ' ', '.'], "").to_lowercase();
    let name = bare(name);
    let is_prefix = |start: &str| start == "fipa" || nearest(start, ["fipa"]).is_some();
    let has_prefix = name.get(..4).is_some_and(is_prefix);
    let rest = if has_prefix { &name[4..] } else { &name };
    let standard: Vec<_> = (standard.into_iter())
        .map(|full| (bare(&full["fipa-".len()..]), full))
        .collect();
    let rests = standard.iter().map(|(rest, _)| rest.as_str());
    let is_same = rests.clone().any(|other| other == rest);
    let near = match is_same {
        true => rest,
        false => nearest(rest, rests).filter(|_| has_prefix)?,
    };
    (standard.iter()).find_map(|(rest, full)| (rest == near).then_some(*full))
}
