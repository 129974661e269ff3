//! Tests through the [`simlens_base::Language`] and [`Program`] traits.

mod checks;
mod debugging;
mod editing;
mod games;
mod incremental;
mod questions;
mod robustness;
mod running;
mod syntax_errors;
mod verifying;

use std::sync::Arc;

use serde_json::Value;
use simlens_base::CompileOptions;
use simlens_base::testing::Fixture;
use simlens_sim::{Program, Silent, VerifySettings};

use crate::Seal;

const EXAMPLES: [&str; 8] = [
    include_str!("template.seal"),
    include_str!("../../../examples/seal/casino.seal"),
    include_str!("../../../examples/seal/greenhouse.seal"),
    include_str!("../../../examples/seal/rescue.seal"),
    include_str!("../../../examples/seal/robots.seal"),
    include_str!("../../../examples/seal/relay.seal"),
    include_str!("../../../examples/seal/surroundings.seal"),
    include_str!("../../../examples/seal/crowd.seal"),
];

fn fixture(text: &str) -> Fixture {
    let fixture = Fixture::new(&Seal, text);
    // One example names another as its view.
    match text.contains("surroundings.seal") {
        true => fixture.with_file("surroundings.seal", EXAMPLES[6]),
        false => fixture,
    }
}

fn program(text: &str) -> Arc<dyn Program> {
    fixture(text).compile(&CompileOptions::default()).unwrap()
}

fn verified(text: &str) -> Value {
    let verification = program(text)
        .verify(&VerifySettings::default(), &mut Silent)
        .unwrap();
    serde_json::from_str(&verification.json).unwrap()
}
