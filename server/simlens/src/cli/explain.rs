use std::collections::BTreeSet;

use simlens_base::{Code, Language, did_you_mean};

use super::{arguments, print};
use simlens_model::Failure;

#[derive(clap::Args)]
pub struct Arguments {
    /// The code that a diagnostic shows, such as unknown-name; without one, all are listed
    code: Option<String>,
    /// Explain it for this language alone
    #[arg(long, value_name = "ID", ignore_case = true, value_parser = arguments::language())]
    language: Option<&'static dyn Language>,
}

/// A code, and its language unless it is common to all.
type Entry = (&'static Code, Option<&'static dyn Language>);

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let entries = entries(arguments.language);
    let names: BTreeSet<_> = entries.iter().map(|(code, _)| code.name).collect();
    let Some(wanted) = &arguments.code else {
        return print(
            names
                .iter()
                .map(|name| format!("{name}\n"))
                .collect::<String>(),
        );
    };
    let matching = entries
        .iter()
        .filter(|(code, _)| code.name.eq_ignore_ascii_case(wanted));
    let pages: Vec<_> = matching.map(page).collect();
    if pages.is_empty() {
        return Err(Failure::usage(format!(
            "no diagnostic has the code `{wanted}`{}",
            did_you_mean(wanted, names)
        )));
    }
    print(pages.join("\n"))
}

fn entries(only: Option<&'static dyn Language>) -> Vec<Entry> {
    let mut entries: Vec<Entry> = Code::COMMON.iter().map(|&code| (code, None)).collect();
    for &language in simlens_ide::languages() {
        if only.is_none_or(|only| only == language) {
            entries.extend(language.codes().iter().map(|&code| (code, Some(language))));
        }
    }
    entries
}

/// Markdown.
fn page((code, language): &Entry) -> String {
    let (id, name) = language.map_or(("", "any language"), |language| {
        (language.id(), language.name())
    });
    let mut page = format!(
        "# {}: {} in {name}\n\n{}\n",
        code.name,
        code.severity.name(),
        code.explanation
    );
    for (heading, example) in [("Wrong", code.wrong), ("Right", code.right)] {
        if !example.is_empty() {
            page += &format!(
                "\n{heading}:\n\n```{id}\n{}\n```\n",
                example.trim_matches('\n')
            );
        }
    }
    page
}
