//! TBSL against the same programs over dictionaries in CPython.

use std::process::Command;

use anyhow::{Error, Result, ensure};
use simlens_test_support::peers;

use super::Bench;
use super::harness::{Target, seconds};

pub fn run(bench: &mut Bench) -> Result<()> {
    let python = peers::python("cpython", &["pip"]).map_err(Error::msg)?;
    for name in ["accounts", "market"] {
        let ours =
            bench.measure(&bench.simlens(&["run", &format!("benchmarks/tbsl/{name}.tbsl")]))?;
        let theirs =
            bench.measure(Command::new(&python).arg(format!("benchmarks/tbsl/{name}.py")))?;
        ensure!(
            ours.stdout == theirs.stdout,
            "{name} gives {:?}, and in CPython {:?}",
            ours.stdout,
            theirs.stdout
        );
        bench.record(
            &format!("TBSL {name}: times as fast as CPython"),
            &seconds(ours.seconds),
            &seconds(theirs.seconds),
            theirs.seconds / ours.seconds,
            Target::AtLeast(3.0),
        );
    }
    Ok(())
}
