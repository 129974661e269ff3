//! FIPA SL and ACL, through the `Language` trait.

mod conversations;
mod debugging;
mod editor;
mod formatting;
mod grammar;
mod incremental;
mod limits;
mod logs;
mod messages;
mod naive;
mod ontologies;
mod protocols;
mod reasoning;
mod recovery;

use simlens_base::testing::Fixture;
use simlens_base::{FilePath, Language};
use simlens_fipa::{ACL, SL};

fn sl(text: &str) -> Fixture {
    Fixture::new(SL, text)
}

/// `@ann` stands for an agent identifier, and `@{ann bob}` for a set of them.
fn acl(text: &str) -> Fixture {
    let mut fixture = Fixture::new(ACL, &with_agents(text));
    for (name, text) in SL.library() {
        fixture.db.set_file(&FilePath::library(name), SL, text);
    }
    fixture
}

fn with_agents(text: &str) -> String {
    let identifier = |name: &str| format!("(agent-identifier :name {name})");
    let mut parts = text.split('@');
    let mut result = parts.next().unwrap().to_string();
    for part in parts {
        if let Some((names, rest)) = part.strip_prefix('{').and_then(|set| set.split_once('}')) {
            let members: Vec<_> = names.split(' ').map(identifier).collect();
            result += &format!("(set {}){rest}", members.join(" "));
        } else {
            let (name, rest) = part.split_at(part.find([' ', ')', '\n']).unwrap_or(part.len()));
            result += &(identifier(name) + rest);
        }
    }
    result
}

/// Each diagnostic as `CODE at TEXT`, where the text is what it stands on.
fn marks(fixture: &Fixture) -> Vec<String> {
    let diagnostics = fixture.diagnostics().into_iter();
    diagnostics
        .map(|found| format!("{} at {}", found.code.name, &fixture.text()[found.range]))
        .collect()
}

/// Each case is a text, and its [`marks`] joined by commas.
#[track_caller]
fn expect_marks(language: &'static dyn Language, cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let fixture = Fixture::new(language, &with_agents(text));
        assert_eq!(
            marks(&fixture).join(", "),
            *expected,
            "in {text}\n{:#?}",
            fixture.messages()
        );
    }
}

/// Each case is a text, and what its first fix makes of it, which must be clean.
#[track_caller]
fn expect_fixes(language: &'static dyn Language, cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let fixed = Fixture::new(language, &with_agents(text)).fixed();
        assert_eq!(fixed, Some(with_agents(expected)));
        assert_eq!(
            Fixture::new(language, &with_agents(expected)).messages(),
            [""; 0]
        );
    }
}
