//! The crate's modules are layers, and imports point one way.

use std::path::Path;

/// The lowest first.
const LAYERS: &[&str] = &[
    "syntax", "check", "engine", "compile", "analysis", "editor", "run",
];

#[expect(
    clippy::disallowed_methods,
    reason = "this test reads the crate's own source"
)]
fn source_of(module: &Path) -> String {
    let mut text = std::fs::read_to_string(module.with_extension("rs")).unwrap_or_default();
    for entry in module.read_dir().into_iter().flatten().flatten() {
        if entry.path().is_file() {
            text += &source_of(&entry.path().with_extension(""));
        }
    }
    text
}

#[test]
fn no_layer_imports_a_higher_one() {
    for (position, layer) in LAYERS.iter().enumerate() {
        let source = source_of(
            &Path::new(env!("CARGO_MANIFEST_DIR"))
                .join("src")
                .join(layer),
        );
        assert!(!source.is_empty(), "there is no layer `{layer}`");
        for higher in &LAYERS[position + 1..] {
            assert!(
                !source.contains(&format!("crate::{higher}::")),
                "`{layer}` imports `{higher}`"
            );
        }
    }
}
