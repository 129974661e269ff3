//! The debug adapter, over its protocol.

mod backwards;
mod breakpoints;
mod data;
mod languages;
mod protocol;
mod trouble;
mod walks;

use serde_json::{Value, json};
use simlens_test_support::dap::Debugger;
use simlens_test_support::{Sandbox, binary};

/// Each round adds the square of its number to `total`.
const SQUARES: &str = "\
def mutable total = 0 end;
def Square = fun x:integer ->
  def product = x * x end;
  product
end;
world w =
  def mutable n = 0 end;
  activity count = [
    n := n + 1;

    total := total + Square(n);
    Print(total)
  ]; end;
  activity rest = [ ]; end;
  transition(entry, count);
  transition(count, rest, n = 6);
  transition(rest, exit);
end;
";

/// A launched model that waits for `configurationDone`. The sandbox must outlive it.
fn launched(name: &str, model: &str, settings: Value) -> (Sandbox, Debugger) {
    let sandbox = Sandbox::new().with_file(name, model);
    let mut debugger = Debugger::start(&binary(), &sandbox.path(name));
    debugger.launch(settings).unwrap();
    (sandbox, debugger)
}

/// A SEM model that has run to its first breakpoint.
fn stopped_at(model: &str, breakpoints: Value) -> (Sandbox, Debugger) {
    let (sandbox, mut debugger) = launched("m.sem", model, json!({}));
    debugger.set_breakpoints(breakpoints);
    assert_eq!(debugger.go("configurationDone"), "breakpoint");
    (sandbox, debugger)
}

/// The line at which the run stands, and the value of an expression there.
#[track_caller]
fn at(debugger: &mut Debugger, expression: &str) -> (u64, String) {
    (debugger.line(), debugger.evaluate(expression).unwrap())
}

/// Every variable to some depth, as `path = value` lines.
fn variables(debugger: &mut Debugger, depth: usize) -> Vec<String> {
    fn add(
        debugger: &mut Debugger,
        parent: &Value,
        path: &str,
        depth: usize,
        lines: &mut Vec<String>,
    ) {
        if depth == 0 || parent["variablesReference"] == 0 {
            return;
        }
        for child in debugger.children(parent) {
            let path = format!("{path}/{}", child["name"].as_str().unwrap());
            lines.push(format!("{path} = {}", child["value"].as_str().unwrap()));
            add(debugger, &child, &path, depth - 1, lines);
        }
    }
    let mut lines = Vec::new();
    for scope in debugger.scopes() {
        add(
            debugger,
            &scope,
            scope["name"].as_str().unwrap(),
            depth,
            &mut lines,
        );
    }
    lines
}
