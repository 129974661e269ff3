//! Every model and command in the README, the manual, the examples and `explain` does what they say.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use simlens_base::testing::Fixture;
use simlens_base::{Code, Language};
use simlens_test_support::{Finished, Sandbox, binary, repository};

/// A fenced block of Markdown.
struct Block {
    /// What follows the opening fence: `sem fragment`, `output --steps 3`.
    info: String,
    text: String,
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let walk = ignore::WalkBuilder::new(folder)
        .sort_by_file_name(Ord::cmp)
        .build();
    walk.map(|entry| entry.unwrap().into_path())
        .filter(|path| path.is_file())
        .collect()
}

fn pages() -> Vec<PathBuf> {
    let mut pages = files_in(&repository().join("docs"));
    pages.retain(|path| path.extension().is_some_and(|extension| extension == "md"));
    pages.push(repository().join("README.md"));
    pages
}

fn blocks(page: &Path) -> Vec<Block> {
    let text = format!("\n{}", fs::read_to_string(page).unwrap());
    let block = |inside: &str| {
        let (info, text) = inside
            .split_once('\n')
            .map_or((inside, String::new()), |(info, text)| {
                (info, format!("{text}\n"))
            });
        Block {
            info: info.trim().into(),
            text,
        }
    };
    text.split("\n```").skip(1).step_by(2).map(block).collect()
}

/// Runs a command line in the sandbox, with `simlens` on the path.
fn shell(sandbox: &Sandbox, line: &str) -> Finished {
    let path = format!(
        "{}:{}",
        binary().parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    let mut command = Command::new("sh");
    command
        .args(["-c", line])
        .current_dir(sandbox.root())
        .env_clear()
        .env("PATH", path)
        .env("TMPDIR", sandbox.root());
    Finished::of(&mut command, b"")
}

/// A session is `$ command` lines, each followed by some of what it prints, in order.
fn play_session(sandbox: &Sandbox, session: &str) {
    for exchange in format!("\n{session}").split("\n$ ").skip(1) {
        let (line, shown) = exchange.split_once('\n').unwrap_or((exchange, ""));
        let finished = shell(sandbox, &format!("{{ {line}\n}} 2>&1"));
        let mut rest = finished.stdout.as_str();
        for piece in shown
            .lines()
            .flat_map(|line| line.split('…'))
            .map(str::trim_end)
        {
            rest = rest
                .split_once(piece)
                .unwrap_or_else(|| {
                    panic!("`{line}` does not print {piece:?}:\n{}", finished.stdout)
                })
                .1;
        }
        let shows_failure = ["error[", "error:", "\"error\"", "FAIL "]
            .iter()
            .any(|sign| shown.contains(sign));
        assert_eq!(
            finished.status != Some(0),
            shows_failure,
            "`{line}`:\n{}",
            finished.stdout
        );
    }
}

/// A block tagged with a language is a whole model, unless it is also tagged `fragment`. If it is
/// tagged with a file name, sessions further down the page can use it.
fn play_page(page: &Path) {
    let sandbox = Sandbox::new();
    for example in files_in(&repository().join("examples")) {
        sandbox.write(
            example
                .strip_prefix(repository())
                .unwrap()
                .to_str()
                .unwrap(),
            fs::read(&example).unwrap(),
        );
    }
    let mut model = String::new();
    for Block { info, text } in blocks(page) {
        let (tag, rest) = info.split_once(' ').unwrap_or((&info, ""));
        let context = format!("in {}:\n{text}", page.display());
        match (tag, simlens_ide::language_by_id(tag)) {
            (_, Some(_)) if rest == "fragment" => {}
            (_, Some(language)) => {
                let (name, is_faulty) = rest
                    .strip_suffix(" faulty")
                    .map_or((rest, false), |name| (name, true));
                model = if name.is_empty() {
                    format!("model.{}", language.extension())
                } else {
                    name.into()
                };
                sandbox.write(&model, &text);
                let checked = sandbox.run(&["check", &model]);
                assert_eq!(
                    checked.status,
                    Some(is_faulty.into()),
                    "{}{context}",
                    checked.stdout
                );
            }
            ("output", _) => assert_eq!(
                shell(&sandbox, &format!("simlens run {model} {rest}")).stdout,
                text,
                "{context}"
            ),
            ("console", _) => play_session(&sandbox, &text),
            _ => {}
        }
    }
}

#[test]
fn models_and_sessions_in_the_manual_work() {
    pages().iter().for_each(|page| play_page(page));
}

#[test]
fn links_in_the_manual_lead_somewhere() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let prose: String = text.split('`').step_by(2).collect();
        for target in prose
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next())
        {
            let exists =
                target.starts_with("https://") || page.parent().unwrap().join(target).exists();
            assert!(exists, "{} links to {target}", page.display());
        }
    }
}

#[test]
fn every_flag_is_in_the_manual() {
    let manual = fs::read_to_string(repository().join("docs/commands.md")).unwrap();
    for command in ["check", "run", "verify", "export", "fmt", "new", "explain"] {
        let help = Sandbox::new().run(&[command, "--help"]).output();
        for flag in help
            .split([' ', '\n', ','])
            .filter(|word| word.starts_with("--") && *word != "--help")
        {
            assert!(manual.contains(&format!("`{flag}")), "{command} {flag}");
        }
    }
}

#[test]
fn examples_are_clean_and_formatted_and_run() {
    let (sandbox, examples) = (Sandbox::new(), repository().join("examples"));
    sandbox
        .run(&["check", examples.to_str().unwrap(), "--deny-warnings"])
        .expect(0);
    sandbox
        .run(&["fmt", examples.to_str().unwrap(), "--check"])
        .expect(0);
    let paths = files_in(&examples);
    let models: Vec<_> = paths
        .iter()
        .filter_map(|path| path.to_str())
        .filter(|path| simlens_ide::language_of_path(path).is_some())
        .collect();
    for language in simlens_ide::languages() {
        assert!(
            models
                .iter()
                .any(|path| path.ends_with(&format!(".{}", language.extension()))),
            "{language:?}"
        );
    }
    for model in models {
        // An ontology only declares names, so it has nothing to print.
        let is_ontology = fs::read(model).unwrap().starts_with(b"; ontology:");
        let is_silent = sandbox.run(&["run", model]).output().is_empty();
        assert_eq!(is_silent, is_ontology, "{model}");
    }
}

#[test]
fn each_explanation_has_a_wrong_and_a_right_example() {
    let codes_of = |language: &'static dyn Language, text: &str| {
        let mut fixture = Fixture::new(language, text);
        // A log is checked against an ontology from the library of SL.
        let others = simlens_ide::languages().iter().copied();
        for other in others.filter(|other| other.id() != language.id()) {
            for (name, text) in other.library() {
                let path = simlens_base::FilePath::library(name);
                fixture.db.set_file(&path, other, text);
            }
        }
        let diagnostics = fixture.diagnostics();
        diagnostics
            .iter()
            .map(|diagnostic| diagnostic.code.name)
            .collect::<Vec<_>>()
    };
    for &language in simlens_ide::languages() {
        for code in language
            .codes()
            .iter()
            .filter(|code| !code.wrong.is_empty())
        {
            assert!(
                codes_of(language, code.wrong).contains(&code.name),
                "{language:?} {}",
                code.name
            );
            assert_eq!(
                codes_of(language, code.right),
                [""; 0],
                "{language:?} {}",
                code.name
            );
        }
    }
}

#[test]
fn the_page_of_diagnostics_is_fresh() {
    let mut page = String::from(
        "# Diagnostics\n\n<!-- Generated from the codes; INSTA_UPDATE=always cargo test --test cli writes it. -->\n\n\
         Every diagnostic has a code. `simlens explain CODE` gives the text below with a wrong and a right\n\
         example. A warning fails `check` only with `--deny-warnings`, and never stops a run.\n",
    );
    let languages = simlens_ide::languages()
        .iter()
        .map(|language| (language.name(), language.codes()));
    for (name, codes) in [("All languages", Code::COMMON)]
        .into_iter()
        .chain(languages)
    {
        page += &format!("\n## {name}\n\n| code | severity | meaning |\n|---|---|---|\n");
        for code in codes {
            let meaning = code
                .explanation
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" ")
                .replace('|', "\\|");
            page += &format!(
                "| `{}` | {} | {meaning} |\n",
                code.name,
                code.severity.name()
            );
        }
    }
    let path = repository().join("docs/diagnostics.md");
    if std::env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always") {
        fs::write(&path, &page).unwrap();
    }
    assert!(
        fs::read_to_string(path).unwrap() == page,
        "docs/diagnostics.md is stale"
    );
}
