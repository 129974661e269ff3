mod checks;
mod debugging;
mod editor;
mod formatting;
mod incremental;
mod limits;
mod properties;
mod running;
mod studies;
mod syntax;

use simlens_base::testing::Fixture;
use simlens_tbsl::Tbsl;

const MARKET: &str = include_str!("../../../../examples/tbsl/market.tbsl");

const EXAMPLES: [&str; 5] = [
    MARKET,
    include_str!("../../src/template.tbsl"),
    include_str!("../../../../examples/tbsl/ferry.tbsl"),
    include_str!("../../../../examples/tbsl/outbreak.tbsl"),
    include_str!("../../../../examples/tbsl/price_war.tbsl"),
];

fn fixture(text: &str) -> Fixture {
    Fixture::new(&Tbsl, text)
}

/// Each of `expected` is the start of a line of [`Fixture::messages`].
#[track_caller]
fn check(text: &str, expected: &[&str]) {
    let messages = fixture(text).messages();
    let same = messages.len() == expected.len()
        && messages
            .iter()
            .zip(expected)
            .all(|(message, start)| message.starts_with(start));
    assert!(same, "{text}\ngives {messages:#?}\nand not {expected:#?}");
}

#[track_caller]
fn prints(text: &str, expected: &str) {
    assert_eq!(fixture(text).output().trim_end(), expected, "{text}");
}
