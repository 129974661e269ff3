//! Loading a population and its contacts from CSV files, against pandas and networkx.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::fs;
use std::process::Command;

use anyhow::{Error, Result, ensure};
use simlens_test_support::peers;

use super::Bench;
use super::harness::{Target, bytes};
use super::sem::result;

const PEOPLE: u64 = 100_000;
const LINKS: usize = 500_000;

pub fn run(bench: &mut Bench) -> Result<()> {
    write_tables(bench)?;
    let model = bench.write(
        "population.sem",
        &fs::read_to_string("benchmarks/sem/population.sem")?,
    )?;
    let ours = bench.measure(&bench.simlens(&["run", &model]))?;
    let python = peers::python("networkx", &["pandas>=2,<4", "networkx"]).map_err(Error::msg)?;
    let mut twin = Command::new(python);
    twin.arg("benchmarks/sem/population.py")
        .arg(bench.scratch(""));
    let twin = bench.measure(&twin)?.stdout;
    for name in ["people", "links", "years"] {
        let (found, expected) = (result(&ours.stdout, name)?, result(&twin, name)?);
        ensure!(
            found == expected,
            "{name} is {found}, and {expected} in networkx"
        );
    }
    // The twin's own figure leaves out the start of Python and the imports.
    let name = "SEM, loading 100,000 people and 500,000 links: time over pandas and networkx";
    bench.record_time(name, [ours.seconds, result(&twin, "seconds")?], 1.0);
    let name = "SEM, loading 100,000 people and 500,000 links: peak memory";
    bench.record(
        name,
        &bytes(ours.bytes),
        "150 MB",
        ours.bytes / 150e6,
        Target::AtMost(1.0),
    );
    Ok(())
}

/// Writes synthetic people, and distinct links between random pairs of them in random order.
fn write_tables(bench: &Bench) -> Result<()> {
    let mut random = simlens_sim::Random::new(1);
    let mut people = String::from("id,age,income,smoker\n");
    for id in 1..=PEOPLE {
        let (age, income, smoker) = (random.below(100), random.unit() * 9e4, random.below(5) == 0);
        writeln!(people, "{id},{age},{income:.2},{smoker}")?;
    }
    let (mut contacts, mut links) = (String::from("first,second\n"), BTreeSet::new());
    while links.len() < LINKS {
        let [first, second] = [(); 2].map(|()| 1 + random.below(PEOPLE));
        if first != second && links.insert((first.min(second), first.max(second))) {
            writeln!(contacts, "{first},{second}")?;
        }
    }
    bench.write("people.csv", &people)?;
    bench.write("contacts.csv", &contacts).map(drop)
}
