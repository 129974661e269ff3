//! The table of all languages. A new language is registered here, and nowhere else.

use std::sync::LazyLock;

use simlens_base::Language;

static LANGUAGES: LazyLock<Vec<&'static dyn Language>> = LazyLock::new(|| {
    [
        simlens_sem::LANGUAGES,
        simlens_seal::LANGUAGES,
        simlens_tbsl::LANGUAGES,
        simlens_fipa::LANGUAGES,
        simlens_qulog::LANGUAGES,
    ]
    .concat()
});

pub fn languages() -> &'static [&'static dyn Language] {
    &LANGUAGES
}

pub fn language_by_id(id: &str) -> Option<&'static dyn Language> {
    languages()
        .iter()
        .copied()
        .find(|language| language.id().eq_ignore_ascii_case(id))
}

/// The language that a file name's extension stands for, in any letter case.
pub fn language_of_path(path: &str) -> Option<&'static dyn Language> {
    let (_, extension) = path.rsplit_once('.')?;
    languages()
        .iter()
        .copied()
        .find(|language| language.extension().eq_ignore_ascii_case(extension))
}
