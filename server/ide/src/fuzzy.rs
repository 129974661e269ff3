//! Fuzzy matching of names, for completion and for the search of workspace symbols.

/// How well a name matches what was typed. Better matches sort first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum MatchQuality {
    Exact,
    Prefix,
    Substring,
    /// The typed letters appear in order, with others between them.
    Subsequence,
}

/// What the user typed. Matching ignores letter case.
pub(crate) struct Pattern(String);

impl Pattern {
    pub fn new(typed: &str) -> Self {
        Self(typed.to_lowercase())
    }

    pub fn quality(&self, name: &str) -> Option<MatchQuality> {
        if self.0.is_empty() {
            return Some(MatchQuality::Prefix);
        }
        let name = name.to_lowercase();
        match name.find(&self.0) {
            Some(0) if name.len() == self.0.len() => Some(MatchQuality::Exact),
            Some(0) => Some(MatchQuality::Prefix),
            Some(_) => Some(MatchQuality::Substring),
            None => {
                let mut rest = name.chars();
                self.0
                    .chars()
                    .all(|typed| rest.any(|letter| letter == typed))
                    .then_some(MatchQuality::Subsequence)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{MatchQuality, Pattern};

    #[test]
    fn matches_are_ranked() {
        let qualities = ["Rate", "rates", "birthRate", "RandomInteger", "tear"]
            .map(|name| Pattern::new("rate").quality(name));
        assert_eq!(
            qualities,
            [
                Some(MatchQuality::Exact),
                Some(MatchQuality::Prefix),
                Some(MatchQuality::Substring),
                Some(MatchQuality::Subsequence),
                None
            ]
        );
    }
}
