//! Running other programs. The current folder is the root of the checkout.

use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Profile {
    Debug,
    Release,
}

pub fn cargo() -> Command {
    Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
}

/// Runs a command in view, and fails if it does.
pub fn run(command: &mut Command) -> Result<()> {
    let status = command
        .status()
        .with_context(|| format!("cannot start {command:?}"))?;
    ensure!(status.success(), "{command:?} ended with {status}");
    Ok(())
}

/// What a command that must succeed prints.
pub fn output(command: &mut Command) -> Result<String> {
    let output = command
        .stderr(Stdio::inherit())
        .output()
        .with_context(|| format!("cannot start {command:?}"))?;
    ensure!(
        output.status.success(),
        "{command:?} ended with {}",
        output.status
    );
    Ok(String::from_utf8(output.stdout)?)
}

/// Builds the binary and gives its path, unless `SIMLENS_BIN` names one to use instead.
pub fn simlens(profile: Profile) -> Result<PathBuf> {
    if let Some(path) = std::env::var_os("SIMLENS_BIN") {
        return Ok(std::path::absolute(path)?);
    }
    let selection: &[&str] = match profile {
        // With these the dependencies have the features of `cargo test`, and are not built again.
        Profile::Debug => &["--workspace", "--tests"],
        Profile::Release => &["--release"],
    };
    build(selection)?
        .into_iter()
        .filter(|message| {
            message["target"]["name"] == "simlens" && message["profile"]["test"] == false
        })
        .find_map(|message| message["executable"].as_str().map(PathBuf::from))
        .context("cargo built no simlens")
}

/// Runs `cargo build`, and gives its messages about what it has built.
pub fn build(selection: &[&str]) -> Result<Vec<serde_json::Value>> {
    let format = "--message-format=json-render-diagnostics";
    let messages = output(cargo().args(["build", "--locked", format]).args(selection))?;
    let messages = messages.lines().map(serde_json::from_str);
    Ok(messages.filter_map(Result::ok).collect())
}
