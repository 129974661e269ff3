//! FIPA SL, and the ACL messages that carry it.

use simlens_base::Language;

pub const LANGUAGES: &[&dyn Language] = &[];
