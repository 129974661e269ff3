//! QuLog, a typed logic language with communicating agents.

use simlens_base::Language;

pub const LANGUAGES: &[&dyn Language] = &[];
