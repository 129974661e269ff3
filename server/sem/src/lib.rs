//! SEM, a language of state-based agents.

use simlens_base::Language;

pub const LANGUAGES: &[&dyn Language] = &[];
