//! Installing the real programs that tests and benchmarks use. All but Debian's packages go
//! under `target/peers`.

use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

/// What is missing, and why.
pub type Missing = String;

pub fn folder() -> PathBuf {
    crate::repository().join("target/peers")
}

/// The interpreter of a virtual environment called `name` that has `requirements` (`mesa==3.3.1`).
/// Their other commands stand beside it.
pub fn python(name: &str, requirements: &[&str]) -> Result<PathBuf, Missing> {
    let _lock = lock(name)?;
    let environment = folder().join(name);
    let (python, stamp) = (
        environment.join("bin/python"),
        environment.join("requirements.txt"),
    );
    let wanted = requirements.join("\n");
    if fs::read_to_string(&stamp).is_ok_and(|installed| installed == wanted) {
        return Ok(python);
    }
    let create = || {
        quietly(
            Command::new("python3")
                .args(["-m", "venv", "--clear"])
                .arg(&environment),
        )
    };
    create().or_else(|_| install_debian(&["python3", "python3-venv"]).and_then(|()| create()))?;
    quietly(
        Command::new(&python)
            .args(["-m", "pip", "install", "--quiet"])
            .args(requirements),
    )?;
    fs::write(stamp, wanted).map_err(|error| error.to_string())?;
    Ok(python)
}

/// The folder of an environment called `name` that has a package of conda-forge (`helix=25.07.1`).
/// Its programs are in `bin`. Any of conda's clients installs it.
pub fn conda(name: &str, package: &str) -> Result<PathBuf, Missing> {
    let _lock = lock(name)?;
    // Packages write their own place into their files, so the path must not depend on a link.
    let environment = fs::canonicalize(folder())
        .map_err(|error| error.to_string())?
        .join(name);
    let stamp = environment.join("requirements.txt");
    if fs::read_to_string(&stamp).is_ok_and(|installed| installed == package) {
        return Ok(environment);
    }
    let client = ["micromamba", "mamba", "conda"]
        .into_iter()
        .find_map(find_program)
        .ok_or_else(|| format!("to install {package}, put micromamba, mamba or conda on PATH"))?;
    _ = fs::remove_dir_all(&environment);
    quietly(
        Command::new(client)
            .args(["create", "--yes", "--quiet", "--prefix"])
            .arg(&environment)
            .args(["--override-channels", "--channel", "conda-forge", package]),
    )?;
    fs::write(stamp, package).map_err(|error| error.to_string())?;
    Ok(environment)
}

/// Makes sure that `programs` are there, by installing Debian's `packages` if they are not.
pub fn debian(programs: &[&str], packages: &[&str]) -> Result<(), Missing> {
    let missing = || {
        programs
            .iter()
            .find(|program| find_program(program).is_none())
    };
    if missing().is_some() {
        install_debian(packages)?;
    }
    missing().map_or(Ok(()), |program| Err(format!("`{program}` is not on PATH")))
}

fn install_debian(packages: &[&str]) -> Result<(), Missing> {
    let _lock = lock("apt")?;
    let apt = |arguments: &[&str]| {
        let mut command = Command::new("apt-get");
        command
            .env("DEBIAN_FRONTEND", "noninteractive")
            .args(["-o", "DPkg::Lock::Timeout=300"]);
        quietly(command.args(arguments))
    };
    let install = [&["install", "-y", "--no-install-recommends"], packages].concat();
    apt(&["update"])
        .and_then(|()| apt(&install))
        .map_err(|error| {
            format!(
                "install {} (as root, this does it by itself): {error}",
                packages.join(" ")
            )
        })
}

pub fn find_program(name: &str) -> Option<PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let folders = std::env::split_paths(&path).chain(["/usr/sbin".into()]);
    folders
        .map(|folder| folder.join(name))
        .find(|candidate| candidate.is_file())
}

/// For a test that needs a peer: says that it is skipped if the peer is missing, or fails under CI.
#[track_caller]
pub fn or_skip<T>(peer: Result<T, Missing>) -> Option<T> {
    peer.inspect_err(|missing| {
        assert!(std::env::var_os("CI").is_none(), "{missing}");
        // Unlike `eprintln!`, this is not swallowed when the test passes.
        _ = writeln!(std::io::stderr(), "skipped: {missing}");
    })
    .ok()
}

/// Keeps other tests, in any process, from installing the same thing at once.
pub fn lock(name: &str) -> Result<File, Missing> {
    let locked = fs::create_dir_all(folder())
        .and_then(|()| File::create(folder().join(format!("{name}.lock"))))
        .and_then(|file| file.lock().map(|()| file));
    locked.map_err(|error| format!("cannot lock `{name}`: {error}"))
}

/// Runs a command, and shows its output only if it fails.
pub fn quietly(command: &mut Command) -> Result<(), Missing> {
    let output = command
        .stdin(Stdio::null())
        .output()
        .map_err(|error| format!("{command:?}: {error}"))?;
    if output.status.success() {
        return Ok(());
    }
    let [stdout, stderr] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    Err(format!("{command:?} failed:\n{stdout}{stderr}"))
}
