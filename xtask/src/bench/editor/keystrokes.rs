//! What a keystroke in a file of 10,000 lines costs in each language, as a share of opening it.

use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::json;
use simlens_test_support::lsp::{self, Client};

use super::models::{self, Pattern};
use super::start_server;
use crate::bench::{Bench, harness};

const LINES: usize = 10_000;
const OPENINGS: usize = 3;
const KEYSTROKES: usize = 21;

struct Case {
    extension: &'static str,
    /// The text after which a digit may be typed.
    before_digit: &'static str,
    new_item: &'static str,
    target: f64,
}

const CASES: [Case; 6] = [
    Case {
        extension: "sem",
        before_digit: "energy - 2",
        new_item: "def Twice = fun x -> Limit1(x, 9) * 2 end;",
        target: 0.15,
    },
    Case {
        extension: "seal",
        before_digit: "<9",
        new_item: "module Gate { bool shut = true; shut [load] => <1> shut = false; }",
        target: 0.35,
    },
    Case {
        extension: "tbsl",
        before_digit: "price < 10",
        new_item: "Func Show(shop) { Print(\"cash \", shop->cash); }",
        target: 0.35,
    },
    Case {
        extension: "sl",
        before_digit: "(price ?x tea ",
        new_item: "(forall ?y (implies (offers1 ?y) (offers2 ?y)))",
        target: 0.35,
    },
    Case {
        extension: "acl",
        before_digit: "(price item",
        new_item: "(inform :language fipa-sl :content \"((price tea 3))\")",
        target: 0.35,
    },
    Case {
        extension: "qlg",
        before_digit: "([]) -> 0",
        new_item: "total§([X, Y]) -> X + total1([Y])",
        target: 0.15,
    },
];

struct Document {
    client: Client,
    uri: String,
    text: String,
}

impl Document {
    /// Gives the time until the diagnostics of the new text, and how many errors they hold.
    fn replace(&mut self, start: usize, length: usize, new: &str) -> (f64, usize) {
        let [from, to] = [start, start + length].map(|offset| lsp::position(&self.text, offset));
        self.text.replace_range(start..start + length, new);
        let begun = Instant::now();
        (self.client).change(&self.uri, json!({"start": from, "end": to}), new);
        let errors = self.client.checked(&self.uri).len();
        (begun.elapsed().as_secs_f64(), errors)
    }

    /// The median time of typing one character, which is taken back each time.
    fn type_key(&mut self, offset: usize, key: &str, breaks: bool) -> Result<f64> {
        let mut times = Vec::new();
        for _ in 0..KEYSTROKES {
            let (time, errors) = self.replace(offset, 0, key);
            ensure!((errors > 0) == breaks, "`{key}` gives {errors} errors");
            times.push(time);
            self.replace(offset, key.len(), "");
        }
        Ok(harness::median(times, |time| *time))
    }

    /// The mean time of a keystroke while `item` is typed on a line of its own.
    fn type_item(&mut self, offset: usize, item: &str) -> Result<f64> {
        self.replace(offset, 0, "\n");
        let keys =
            (0..item.len()).map(|typed| self.replace(offset + typed, 0, &item[typed..=typed]));
        let keys: Vec<_> = keys.collect();
        ensure!(keys[item.len() - 1].1 == 0, "`{item}` has errors");
        Ok(keys.iter().map(|(time, _)| time).sum::<f64>() / item.len() as f64)
    }
}

pub fn in_each_language(bench: &mut Bench) -> Result<()> {
    for pattern in &models::ALL {
        let case = CASES
            .iter()
            .find(|case| case.extension == pattern.extension);
        measure(bench, pattern, case.context("a language has no case")?)?;
    }
    Ok(())
}

fn measure(bench: &mut Bench, pattern: &Pattern, case: &Case) -> Result<()> {
    let text = pattern.model(LINES);
    let uri = lsp::uri(&bench.scratch(&format!("typed.{}", pattern.extension)));
    let id = pattern.name.to_lowercase().replace(' ', "-");
    let open = || {
        let (mut client, begun) = (start_server(bench, None), Instant::now());
        client.open(&uri, &id, &text);
        client.checked(&uri);
        (begun.elapsed().as_secs_f64(), client)
    };
    let opening = harness::median((0..OPENINGS).map(|_| open().0).collect(), |time| *time);
    let client = open().1;

    let middle = pattern.model(LINES / 2).len();
    let found = text[middle..].find(case.before_digit);
    let digit = middle + found.context("the model has no digit")? + case.before_digit.len();
    // QuLog's rules of one name must stand together, so `§` is the number of the part above.
    let part_above = pattern.parts_in(LINES / 2) - 1;
    let new_item = case.new_item.replace('§', &part_above.to_string());
    let mut document = Document { client, uri, text };
    let times = [
        ("a digit", document.type_key(digit, "1", false)?),
        ("a stray bracket", document.type_key(digit, ")", true)?),
        ("a new item", document.type_item(middle, &new_item)?),
    ];
    for (what, time) in times {
        let name = format!(
            "{}, 10,000 lines: typing {what}, against opening",
            pattern.name
        );
        bench.record_time(&name, [time, opening], case.target);
    }
    Ok(())
}
