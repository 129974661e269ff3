//! Tests through the [`simlens_base::Language`] and [`Program`] traits.

mod checks;
mod debugging;
mod editing;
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

const EXAMPLES: [&str; 5] = [
    include_str!("template.seal"),
    include_str!("../../../examples/seal/casino.seal"),
    include_str!("../../../examples/seal/greenhouse.seal"),
    include_str!("../../../examples/seal/rescue.seal"),
    include_str!("../../../examples/seal/robots.seal"),
];

fn fixture(text: &str) -> Fixture {
    Fixture::new(&Seal, text)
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
