//! Turns a contradiction or an exhausted limit into a fault that names its place.

use simlens_base::text::count_line_ends;
use simlens_sim::{Fault, Site, Stop};

#[derive(Debug)]
pub(crate) enum Failure {
    Stop(Stop),
    /// A fact, and its negation.
    Contradiction([Claim; 2]),
    /// With an equality that has a part in it.
    EqualNumbers([String; 2], Option<Site>),
}

#[derive(Debug)]
pub(crate) struct Claim {
    pub text: String,
    /// Of the fact, or of the rule that concluded it.
    pub site: Option<Site>,
    pub is_stated: bool,
}

impl Failure {
    /// `source` is the file's text, and `asked` the place of what was being worked on.
    pub fn into_stop(self, source: &str, asked: Option<Site>) -> Stop {
        let mut fault = match self {
            Self::Stop(Stop::Fault(fault)) => *fault,
            Self::Stop(stop) => return stop,
            Self::EqualNumbers([one, other], site) => Fault::new(
                site,
                format!("contradiction: the numbers `{one}` and `{other}` are made equal"),
            ),
            Self::Contradiction(claims) => {
                let [fact, negation] = &claims;
                let message = format!(
                    "contradiction: both `{}` and `{}` hold",
                    fact.text, negation.text
                );
                let notes = claims
                    .iter()
                    .filter_map(|claim| claim.origin(source))
                    .collect();
                Fault {
                    notes,
                    ..Fault::new(fact.site.max(negation.site), message)
                }
            }
        };
        fault.site = fault.site.or(asked);
        fault.into()
    }
}

impl Claim {
    fn origin(&self, source: &str) -> Option<String> {
        let how = if self.is_stated {
            "is asserted"
        } else {
            "follows from the rule"
        };
        Some(format!(
            "`{}` {how} on line {}",
            self.text,
            line_of(source, self.site?)
        ))
    }
}

fn line_of(source: &str, site: Site) -> usize {
    count_line_ends(source.get(..site.start as usize).unwrap_or_default()) + 1
}
