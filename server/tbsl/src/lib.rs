//! TBSL, a language of turn-based simulations.

use simlens_base::Language;

pub const LANGUAGES: &[&dyn Language] = &[];
