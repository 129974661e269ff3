/// How well a name fits what was typed, the best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    Whole,
    Start,
    /// The typed letters stand together, somewhere in the name.
    Part,
    /// They come in the same order, with others between them.
    Scattered,
}

/// What was typed. Letter case does not count.
pub(crate) struct Pattern(String);

impl Pattern {
    pub fn new(typed: &str) -> Self {
        Self(typed.to_lowercase())
    }

    pub fn fit(&self, name: &str) -> Option<Fit> {
        if self.0.is_empty() {
            return Some(Fit::Start);
        }
        let name = name.to_lowercase();
        match name.find(&self.0) {
            Some(0) if name.len() == self.0.len() => Some(Fit::Whole),
            Some(0) => Some(Fit::Start),
            Some(_) => Some(Fit::Part),
            None => {
                let mut rest = name.chars();
                self.0
                    .chars()
                    .all(|typed| rest.any(|letter| letter == typed))
                    .then_some(Fit::Scattered)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Fit, Pattern};

    #[test]
    fn names_fit_better_or_worse() {
        let fits = ["Rate", "rates", "birthRate", "RandomInteger", "tear"]
            .map(|name| Pattern::new("rate").fit(name));
        assert_eq!(
            fits,
            [
                Some(Fit::Whole),
                Some(Fit::Start),
                Some(Fit::Part),
                Some(Fit::Scattered),
                None
            ]
        );
    }
}
