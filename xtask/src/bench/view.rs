//! What the run view costs: steering a live run, and looking at its steps.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::harness::{Bench, Measurement, compare};

const WOLF_SHEEP: &str = "examples/sem/wolf_sheep.sem";
const ALLOWANCE_SECONDS: f64 = 0.05;
const LOOKS: u64 = 40;

pub fn run(bench: &mut Bench) -> Result<()> {
    move_slider(bench)?;
    look_at_steps(bench)
}

fn move_slider(bench: &mut Bench) -> Result<()> {
    let mut watch = Watch::start(bench, &[WOLF_SHEEP])?;
    let mut regrowth = 10;
    let slide = || {
        watch.until(|update| !update["ending"].is_null())?;
        regrowth = 10 + (regrowth + 1) % 5;
        let (start, wanted) = (Instant::now(), json!([["regrowth", regrowth.to_string()]]));
        watch.steer(json!({"kind": "set", "name": "regrowth", "value": regrowth.to_string()}))?;
        watch.until(|update| {
            let frames = update["frames"]["added"].as_array();
            let has_objects = |frame: &Value| frame["value"]["objects"] != "";
            update["live"]["settings"]["set"] == wanted
                && frames.is_some_and(|frames| frames.iter().any(has_objects))
        })?;
        Ok(Measurement {
            seconds: start.elapsed().as_secs_f64(),
            ..Measurement::default()
        })
    };
    let one_step = bench.simlens(&["run", WOLF_SHEEP, "--steps=1"]);
    let [slid, one_step] = compare(slide, || bench.measure_once(&one_step))?;
    let allowed = 2.0 * one_step.seconds + ALLOWANCE_SECONDS;
    let name =
        "view, moved slider to the first new picture: share of twice `run --steps 1` plus 50 ms";
    bench.record_time(name, [slid.seconds, allowed], 1.0);
    Ok(())
}

fn look_at_steps(bench: &mut Bench) -> Result<()> {
    let model = [WOLF_SHEEP, "--set=rounds=10000", "--steps=10000"];
    let there = bench.measure(bench.simlens(&["run"]).args(model))?;
    let mut watch = Watch::start(bench, &model)?;
    watch.until(|update| !update["ending"].is_null())?;
    ensure!(watch.latest["steps"] == 10_000, "the run ended early");
    let mut slowest = 0.0_f64;
    for look in 0..LOOKS {
        // They jump back and forth over the whole run, and fall anywhere between two snapshots.
        let (step, start) = ((9_999 + look * 6_181) % 10_000, Instant::now());
        watch.steer(json!({"kind": "look", "step": step}))?;
        watch.until(|update| update["exact"]["step"] == step)?;
        slowest = slowest.max(start.elapsed().as_secs_f64());
        ensure!(
            watch.latest["exact"]["frames"].is_object(),
            "step {step} has no map"
        );
    }
    let name =
        format!("view, slowest of {LOOKS} jumps among 10,000 steps: share of running them all");
    bench.record_time(&name, [slowest, there.seconds], 0.02);
    Ok(())
}

/// A `simlens watch`, and a client that asks as its page does.
struct Watch {
    process: Child,
    host: String,
    path: String,
    have: Value,
    latest: Value,
}

impl Watch {
    fn start(bench: &Bench, arguments: &[&str]) -> Result<Self> {
        let mut command = bench.simlens(&["watch"]);
        let process = command
            .args(arguments)
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()?;
        let (host, path, have, latest) = Default::default();
        let mut watch = Self {
            process,
            host,
            path,
            have,
            latest,
        };
        let mut address = String::new();
        BufReader::new(watch.process.stdout.take().context("no output")?)
            .read_line(&mut address)?;
        let parts = address
            .trim()
            .strip_prefix("http://")
            .and_then(|rest| rest.split_once('/'));
        let (host, path) = parts.context("`watch` printed no address")?;
        (watch.host, watch.path) = (host.into(), path.into());
        Ok(watch)
    }

    fn steer(&self, command: Value) -> Result<()> {
        self.post("request", &json!({"kind": "steer", "command": command}))
            .map(drop)
    }

    fn until(&mut self, holds: impl Fn(&Value) -> bool) -> Result<()> {
        while !holds(&self.latest) {
            let mut answer = self.post("update", &self.have)?;
            ensure!(answer["have"] != self.have, "`watch` has nothing new");
            (self.have, self.latest) = (answer["have"].take(), answer["update"].take());
        }
        Ok(())
    }

    fn post(&self, name: &str, body: &Value) -> Result<Value> {
        let (Self { host, path, .. }, body) = (self, body.to_string());
        let length = body.len();
        let request = format!(
            "POST /{path}{name} HTTP/1.1\r\nHost: {host}\r\nContent-Length: {length}\r\n\r\n{body}"
        );
        let (mut stream, mut response) = (TcpStream::connect(host)?, String::new());
        stream.write_all(request.as_bytes())?;
        stream.read_to_string(&mut response)?;
        let (_, body) = response.split_once("\r\n\r\n").context("no answer")?;
        Ok(serde_json::from_str(body)?)
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}
