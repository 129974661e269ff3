//! What the end-to-end tests and the benchmarks share: a folder to run `simlens` in, and the
//! other programs that they compare it with.

pub mod dap;
pub mod lsp;
pub mod peers;
mod sandbox;
mod wire;

use std::path::PathBuf;

pub use sandbox::{Finished, Sandbox};
pub use wire::Wire;

/// The root of the checkout. Cargo runs tests and `xtask` somewhere within it.
pub fn repository() -> PathBuf {
    let here = std::env::current_dir().expect("there is a current folder");
    let root = here
        .ancestors()
        .find(|folder| folder.join("xtask/Cargo.toml").is_file());
    root.expect("the current folder is within the checkout")
        .into()
}

/// The binary under test: `SIMLENS_BIN`, or else the one that Cargo built with this test.
pub fn binary() -> PathBuf {
    if let Some(path) = std::env::var_os("SIMLENS_BIN") {
        return path.into();
    }
    let test = std::env::current_exe().expect("the test has a path");
    let profile = test.ancestors().nth(2).expect("a test is in PROFILE/deps");
    profile
        .join("simlens")
        .with_extension(std::env::consts::EXE_EXTENSION)
}
