//! SEAL, a language of agents that choose under uncertainty.

use simlens_base::Language;

pub const LANGUAGES: &[&dyn Language] = &[];
