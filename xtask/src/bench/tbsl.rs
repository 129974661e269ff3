//! TBSL against the same programs over dictionaries in CPython.

use std::process::Command;

use anyhow::{Error, Result, ensure};
use simlens_test_support::peers;

use super::Bench;

pub fn run(bench: &mut Bench) -> Result<()> {
    let python = peers::python("cpython", &["pip"]).map_err(Error::msg)?;
    for name in ["accounts", "market"] {
        let [ours, theirs] = bench.compare(
            &bench.simlens(&["run", &format!("benchmarks/tbsl/{name}.tbsl")]),
            Command::new(&python).arg(format!("benchmarks/tbsl/{name}.py")),
        )?;
        ensure!(
            ours.stdout == theirs.stdout,
            "{name} gives {:?}, and in CPython {:?}",
            ours.stdout,
            theirs.stdout
        );
        let name = format!("TBSL {name}: times as fast as CPython");
        bench.record_speed(&name, [ours.seconds, theirs.seconds], 3.0);
    }
    Ok(())
}
