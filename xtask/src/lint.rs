use std::process::Command;

use anyhow::{Error, Result};
use simlens_test_support::peers;

use crate::editors;
use crate::shell::{cargo, output, run};

pub fn all() -> Result<()> {
    run(cargo().args(["fmt", "--all", "--check"]))?;
    run(cargo().args([
        "clippy",
        "--locked",
        "--workspace",
        "--all-targets",
        "--",
        "-D",
        "warnings",
    ]))?;
    python()?;
    editors::lint()
}

fn python() -> Result<()> {
    let python = peers::python("linters", &["ruff==0.14.0", "mypy==1.18.2"]).map_err(Error::msg)?;
    let listed = output(Command::new("git").args(["ls-files", "*.py"]))?;
    let tool = |arguments: &[&str], files: &[&str]| {
        run(Command::new(&python).arg("-m").args(arguments).args(files))
    };
    let mut files: Vec<_> = listed.lines().collect();
    tool(&["ruff", "check"], &files)?;
    tool(&["ruff", "format", "--check"], &files)?;
    files.retain(|file| !file.starts_with("tests/"));
    tool(&["mypy"], &files)
}
