//! Builds and tests the Python package.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX, EXE_SUFFIX};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Error, Result};
use simlens_test_support::peers;

use crate::package::copy;
use crate::shell::{self, Profile, cargo, run};

const SOURCES: &str = "server/python/python/simlens";

/// `server/python/pyproject.toml` names this folder too.
const WHEEL_DATA: &str = "target/wheel-data";

/// What the tests and the manual's study need beside the package and its own requirements.
const FOR_TESTS: [&str; 4] = [
    "pytest>=8,<10",
    "mypy==1.18.2",
    "SALib>=1.5,<2",
    "scipy>=1.11,<2",
];

/// Tests the package with the native module that the workspace's own build makes. Building the wheel
/// would compile every dependency a second time, so [`test_wheel`] is a task of its own.
pub fn test(binary: &Path) -> Result<()> {
    let requirements = [&FOR_TESTS[..], &["pandas>=2,<4"]].concat();
    let Some(python) = peers::or_skip(peers::python("python", &requirements)) else {
        return Ok(());
    };
    // With `--tests` the dependencies have the features of `cargo test`, and are not built again.
    let built = shell::build(&["--workspace", "--lib", "--tests"])?;
    let library = format!("{DLL_PREFIX}_native{DLL_SUFFIX}");
    let files = built
        .iter()
        .filter_map(|message| message["filenames"][0].as_str());
    let module = files.map(Path::new).find(|path| path.ends_with(&library));

    let site = tempfile::tempdir()?;
    let package = site.path().join("simlens");
    copy(Path::new(SOURCES), &package)?;
    let name = if cfg!(windows) {
        "_native.pyd"
    } else {
        "_native.abi3.so"
    };
    copy(
        module.context("cargo built no Python module")?,
        &package.join(name),
    )?;
    run(pytest(&python, binary)?.env("PYTHONPATH", site.path()))
}

/// Installs the wheel in an empty environment outside the checkout, and runs the same tests on it
/// and on the command that it brings.
pub fn test_wheel() -> Result<()> {
    let wheel = wheel(
        &shell::simlens(Profile::Release)?,
        Path::new("target/package"),
    )?;
    let environment = tempfile::tempdir()?;
    let python = install(&wheel, environment.path(), &FOR_TESTS)?;
    run(&mut pytest(&python, &python.with_file_name("simlens"))?)
}

/// Makes a virtual environment with the wheel and `others` in it, and gives its interpreter.
pub fn install(wheel: &Path, environment: &Path, others: &[&str]) -> Result<PathBuf> {
    run(Command::new("python3")
        .args(["-m", "venv"])
        .arg(environment))?;
    let python = environment.join("bin/python");
    let mut pip = Command::new(&python);
    peers::quietly(pip.args(["-m", "pip", "install"]).arg(wheel).args(others))
        .map_err(Error::msg)?;
    Ok(python)
}

/// Builds the one wheel for all versions of Python, with `binary` as its command.
pub fn wheel(binary: &Path, folder: &Path) -> Result<PathBuf> {
    let python = peers::python("maturin", &["maturin==1.16.0"]).map_err(Error::msg)?;
    copy(
        binary,
        &Path::new(WHEEL_DATA).join(format!("scripts/simlens{EXE_SUFFIX}")),
    )?;
    let made = tempfile::tempdir()?;
    let mut maturin = Command::new(python.with_file_name("maturin"));
    maturin.args([
        "build",
        "--release",
        "--locked",
        "--manifest-path",
        "server/python/Cargo.toml",
    ]);
    maturin.env("CARGO", cargo().get_program());
    // Its messages must not get among the paths that `package` prints.
    run(maturin
        .arg("--out")
        .arg(made.path())
        .stdout(std::io::stderr()))?;
    let made = fs::read_dir(made.path())?
        .next()
        .context("maturin made no wheel")??;
    let wheel = std::path::absolute(folder)?.join(made.file_name());
    copy(&made.path(), &wheel)?;
    Ok(wheel)
}

fn pytest(python: &Path, binary: &Path) -> Result<Command> {
    let mut command = Command::new(python);
    command.args([
        "-m",
        "pytest",
        "--quiet",
        "-p",
        "no:cacheprovider",
        "tests/python",
    ]);
    command.env("SIMLENS_BIN", std::path::absolute(binary)?);
    Ok(command)
}
