//! Generating the parsers.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use tree_sitter_generate::{OptLevel, generate_parser_in_directory};

/// The newest version that Neovim 0.11 and Emacs 29 both load.
const ABI: usize = 14;

const GENERATED: [&str; 6] = [
    "parser.c",
    "grammar.json",
    "node-types.json",
    "tree_sitter/alloc.h",
    "tree_sitter/array.h",
    "tree_sitter/parser.h",
];

pub fn generate(check: bool) -> Result<()> {
    for entry in fs::read_dir("tree-sitter-sem/grammars")? {
        let grammar = std::path::absolute(entry?.path())?;
        generate_one(&grammar, check).with_context(|| format!("in {}", grammar.display()))?;
    }
    Ok(())
}

fn generate_one(grammar: &Path, check: bool) -> Result<()> {
    let fresh = tempfile::tempdir()?;
    let (native, optimised) = (Some("native"), OptLevel::default());
    generate_parser_in_directory(
        grammar,
        Some(fresh.path()),
        None::<PathBuf>,
        ABI,
        None,
        native,
        true,
        optimised,
        &mut Vec::new(),
    )?;
    for name in GENERATED {
        let (wanted, path) = (
            fs::read(fresh.path().join(name))?,
            grammar.join("src").join(name),
        );
        if fs::read(&path).is_ok_and(|present| present == wanted) {
            continue;
        }
        if check {
            bail!("src/{name} is stale: run `cargo xtask generate`");
        }
        fs::create_dir_all(grammar.join("src/tree_sitter"))?;
        fs::write(path, wanted)?;
    }
    Ok(())
}
