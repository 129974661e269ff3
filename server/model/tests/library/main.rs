//! The library as a program that depends on it sees it.

mod bundles;
mod driver;
mod first_release;

use simlens_model::{BuildOptions, Bundle, Model};

fn compile(name: &str, text: &str) -> Model {
    let checked = Bundle::from_memory([(name, text)])
        .unwrap()
        .check()
        .unwrap();
    checked.compile(&BuildOptions::default()).unwrap()
}
