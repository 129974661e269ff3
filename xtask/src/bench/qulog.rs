//! QuLog against the same programs in SWI-Prolog, and the memory of a long-running server.

use std::process::Command;

use anyhow::{Error, Result, ensure};
use simlens_test_support::peers;

use super::Bench;
use super::harness::Measurement;

/// The name, the query, and the first line of the answer.
const PROGRAMS: [(&str, &str, &str); 3] = [
    ("fib", "X = fib(30)", "X = 832040"),
    ("queens", "X = placements(11)", "X = 2680"),
    ("sieve", "sieve(20000); ?(X = $primes)", "X = 2262"),
];

pub fn run(bench: &mut Bench) -> Result<()> {
    peers::debian(&["swipl"], &["swi-prolog-nox"]).map_err(Error::msg)?;
    for (name, query, answer) in PROGRAMS {
        let twin = format!("benchmarks/qulog/{name}.pl");
        let [ours, theirs] = bench.compare(
            &command(bench, name, query),
            Command::new("swipl").args(["-O", "-g", "main", "-t", "halt", &twin]),
        )?;
        check(&ours, answer)?;
        check(&theirs, answer)?;
        let name = format!("QuLog {name}: times as fast as SWI-Prolog");
        bench.record_speed(&name, [ours.seconds, theirs.seconds], 1.0);
    }
    let serve = |requests: u32| {
        let served = bench.measure(&command(bench, "server", &format!("exchange({requests})")))?;
        check(&served, &requests.to_string()).map(|()| served.bytes)
    };
    let sizes = [serve(1_000_000)?, serve(100_000)?];
    let name = "QuLog server: memory after 1,000,000 requests, against 100,000";
    bench.record_memory(name, sizes, 1.1);
    Ok(())
}

fn command(bench: &Bench, name: &str, query: &str) -> Command {
    let file = format!("benchmarks/qulog/{name}.qlg");
    bench.simlens(&["run", &file, "--query", query])
}

fn check(measured: &Measurement, answer: &str) -> Result<()> {
    let found = measured.stdout.lines().next();
    ensure!(found == Some(answer), "{found:?} in place of {answer:?}");
    Ok(())
}
