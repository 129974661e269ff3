//! What users install: the VS Code extension that holds the server, the archive, and the wheel.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Error, Result};

use crate::editors::Node;
use crate::shell::{self, Profile, output};

/// Where in the archive each stands, and the arguments with which simlens prints it.
const PRINTED: [(&str, &[&str]); 4] = [
    ("share/man/man1/simlens.1", &["man"]),
    (
        "share/bash-completion/completions/simlens",
        &["completions", "bash"],
    ),
    ("share/zsh/site-functions/_simlens", &["completions", "zsh"]),
    (
        "share/fish/vendor_completions.d/simlens.fish",
        &["completions", "fish"],
    ),
];

/// These keep their places under `share/simlens`, where the plug-in finds the grammars, and the
/// manual its links.
const COPIED: [&str; 8] = [
    "README.md",
    "LICENSE-APACHE",
    "LICENSE-MIT",
    "docs",
    "examples",
    "editors/helix",
    "editors/neovim",
    "tree-sitter-sem/grammars",
];

pub struct Packages {
    pub extension: PathBuf,
    pub archive: PathBuf,
}

pub fn run() -> Result<()> {
    let node = Node::install().map_err(Error::msg)?;
    let binary = shell::simlens(Profile::Release)?;
    let packages = make(&node, &binary, Path::new("target/package"))?;
    let wheel = crate::python::wheel(&binary, Path::new("target/package"))?;
    for path in [packages.extension, packages.archive, wheel] {
        println!("{}", path.display());
    }
    Ok(())
}

/// Packs `binary`, which is for this machine, into `folder`.
pub fn make(node: &Node, binary: &Path, folder: &Path) -> Result<Packages> {
    fs::create_dir_all(folder)?;
    let folder = std::path::absolute(folder)?;
    let name = format!("simlens-{}-{}", env!("CARGO_PKG_VERSION"), platform());
    let extension = folder.join(format!("{name}.vsix"));
    output(
        node.build("vscode")
            .arg(&extension)
            .arg(binary)
            .arg(platform()),
    )?;

    let stage = tempfile::tempdir()?;
    lay_out(binary, &stage.path().join(&name))?;
    let archive = folder.join(format!("{name}.tar.gz"));
    shell::run(
        Command::new("tar")
            .arg("-czf")
            .arg(&archive)
            .arg(&name)
            .current_dir(&stage),
    )?;
    Ok(Packages { extension, archive })
}

/// As VS Code names it.
fn platform() -> String {
    let system = if OS == "macos" { "darwin" } else { OS };
    let processor = if ARCH == "aarch64" { "arm64" } else { "x64" };
    format!("{system}-{processor}")
}

/// The layout of a prefix such as `~/.local`.
fn lay_out(binary: &Path, root: &Path) -> Result<()> {
    copy(binary, &root.join("bin/simlens"))?;
    for (path, arguments) in PRINTED {
        let path = root.join(path);
        create_parent(&path)?;
        fs::write(path, output(Command::new(binary).args(arguments))?)?;
    }
    let shared = root.join("share/simlens");
    COPIED
        .iter()
        .try_for_each(|path| copy(Path::new(path), &shared.join(path)))
}

pub fn copy(from: &Path, to: &Path) -> Result<()> {
    if from.is_dir() {
        return fs::read_dir(from)?.try_for_each(|entry| {
            let name = entry?.file_name();
            copy(&from.join(&name), &to.join(&name))
        });
    }
    create_parent(to)?;
    fs::copy(from, to).with_context(|| format!("cannot copy {}", from.display()))?;
    Ok(())
}

fn create_parent(path: &Path) -> std::io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)
}
