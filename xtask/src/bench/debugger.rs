//! What the debugger costs.

use std::path::Path;
use std::time::Instant;

use anyhow::{Error, Result, ensure};
use serde_json::json;
use simlens_test_support::dap::Debugger;

use super::harness::{Bench, Measurement, compare};

const MODEL: &str = "\
agent walker =
  def mutable met = 0 end;
  activity roam = [
    MoveToCell(CellX(GetCurrentSimObject()) + RandomInteger(-1, 1), RandomInteger(0, 29));
    for other in GridNeighbors(walker, 1) do met := met + 1 done
  ]; end;
  transition(entry, roam);
end;
world park =
  activity fill = [
    SetMap(30.0, 30.0, true);
    for n = 1 to 200 do Spawn(^walker, RandomDouble(0.0, 30.0), 0.0) done
  ]; end;
  activity watch = [ ]; end;
  activity report = [
    def walkers = GetAllObjectsOfType(walker, true, true) end;
    Print(Sum(Map((fun one -> one->walker->met), walkers)))
  ]; end;
  transition(entry, fill);
  transition(fill, watch);
  transition(watch, report, GetTime() >= 10000.0);
end;
";
const STEPS: u64 = 10_001;
const REPORT_LINE: u64 = 16;
const STEPS_BACK: u32 = 10;

pub fn run(bench: &mut Bench) -> Result<()> {
    let model = bench.write("park.sem", MODEL)?;
    let mut plain = bench.simlens(&["run", &model, "--engine=interpreter"]);
    plain.arg(format!("--steps={STEPS}"));
    let debug = || {
        let start = Instant::now();
        let mut debugger = launch(bench, &model)?;
        debugger.go("configurationDone");
        Ok(Measurement {
            seconds: start.elapsed().as_secs_f64(),
            stdout: debugger.output.clone(),
            ..Measurement::default()
        })
    };
    let [debugged, plain] = compare(debug, || bench.measure_once(&plain))?;
    ensure!(debugged.stdout == plain.stdout, "the debugged run differs");
    let name = "debugger, no breakpoint: time over the interpreter's";
    bench.record_time(name, [debugged.seconds, plain.seconds], 2.0);

    let mut debugger = launch(bench, &model)?;
    debugger.set_breakpoints(json!([{ "line": REPORT_LINE }]));
    let start = Instant::now();
    ensure!(debugger.go("configurationDone") == "breakpoint");
    let there = start.elapsed().as_secs_f64();
    let mut slowest = 0.0_f64;
    for _ in 0..STEPS_BACK {
        let start = Instant::now();
        ensure!(debugger.go("stepBack") == "step");
        slowest = slowest.max(start.elapsed().as_secs_f64());
    }
    ensure!(debugger.evaluate("GetTime()").map_err(Error::msg)? == "9999.0");
    let name = "debugger, slowest of 10 steps back at round 10,000: share of running there";
    bench.record_time(name, [slowest, there], 0.02);
    Ok(())
}

fn launch(bench: &Bench, model: &str) -> Result<Debugger> {
    let mut debugger = Debugger::start(&bench.binary, Path::new(model));
    debugger
        .launch(json!({ "steps": STEPS }))
        .map_err(Error::msg)?;
    Ok(debugger)
}
