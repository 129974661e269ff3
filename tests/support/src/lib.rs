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
    let path = ["SIMLENS_BIN", "CARGO_BIN_EXE_simlens"]
        .into_iter()
        .find_map(std::env::var_os);
    path.expect("Cargo runs this as a test of the binary's crate")
        .into()
}
