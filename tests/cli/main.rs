//! The command line, as a user meets it.

mod check;
mod files;
mod limits;
mod manual;
mod run;
mod teleor;
mod test;

/// A SEM model whose world runs `statements` in every round.
fn world(definitions: &str, statements: &str) -> String {
    format!(
        "world w =\n  {definitions}\n  activity a = [ {statements} ]; end;\n  transition(entry, a);\nend;\n"
    )
}

/// The model that `simlens new` writes, for each language, with a name for its file.
fn templates() -> impl Iterator<Item = (String, &'static str)> {
    let languages = simlens_ide::languages().iter();
    languages.map(|language| {
        (
            format!("model.{}", language.extension()),
            language.template(),
        )
    })
}
