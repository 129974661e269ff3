//! After any walk forward and backward, the state is that of a plain run to the same point.

use serde_json::json;
use simlens_sim::Random;
use simlens_test_support::dap::Debugger;

use super::{launched, variables};

/// Long enough to hold several checkpoints.
const POINTS: usize = 1200;
const MOVES: usize = 40;

/// Births, deaths, chance, shared lists and closures: all that a snapshot could get wrong.
const POND: &str = "\
def mutable log:integer list = {} end;
agent fish =
  def mutable food = RandomInteger(1, 3) end;
  def Eat = fun n -> food := food + n end;
  activity swim = [
    MoveTo(RandomDouble(0.0, 9.0), 1.0);
    ForElements((fun other -> other->fish->Eat(1)), Neighbors(fish, 1.0));
    if Chance(0.2) then Suicide();
    Print(food)
  ]; end;
  transition(entry, swim);
end;
world pond =
  activity fill = [
    if Count(fish) < 4 then Spawn(^fish, 0.0, 0.0);
    log ::+ Count(fish);
    if Size(log) > 3 then log := {1}
  ]; end;
  transition(entry, fill);
end;
";

const MARKET: &str = "\
Init a ((\"cash\", 5)); Init b ((\"cash\", 7));
Func Pay (from, to) {
  Attribute(from, (\"cash\", from->cash - Random(0, 1)));
  Attribute(to, (\"cash\", to->cash + 1));
  Print(to);
}
Relation Pay(a, b); Relation Pay(b, a);
Turns(300);
";

/// Where the run stands, and all that can be seen there.
fn state(debugger: &mut Debugger) -> Vec<String> {
    let frames = debugger
        .frames()
        .into_iter()
        .map(|frame| format!("{} {}:{}", frame["name"], frame["line"], frame["column"]));
    frames.chain(variables(debugger, 3)).collect()
}

/// Moves by single points, and gives false if the run ends.
fn travel(debugger: &mut Debugger, from: usize, to: usize) -> bool {
    for _ in to..from {
        debugger.ask(
            "stepBack",
            json!({ "threadId": debugger.stop["threadId"], "granularity": "instruction" }),
        );
        debugger.stop = debugger.wait_for(&["stopped"])["body"].take();
    }
    (from..to).all(|_| debugger.go("stepIn") != "terminated")
}

fn walk(name: &str, model: &str) {
    let start = || {
        let (sandbox, mut debugger) = launched(name, model, json!({ "stopOnEntry": true }));
        assert_eq!(debugger.go("configurationDone"), "entry");
        (sandbox, debugger)
    };
    let (_sandbox, mut plain) = start();
    let length = (1..POINTS)
        .find(|_| !travel(&mut plain, 0, 1))
        .unwrap_or(POINTS);
    let mut random = Random::new(9);
    let next = |from: &usize| {
        let stride = random.integer(-8, 3 * (length / MOVES) as i64 + 8);
        let stride = if random.index(2) == 0 {
            stride
        } else {
            random.integer(-8, -1)
        };
        Some(from.saturating_add_signed(stride as isize).min(length - 1))
    };
    let route: Vec<_> = std::iter::successors(Some(0), next)
        .take(MOVES * 2)
        .collect();

    let (sandbox, mut walker) = start();
    let mut seen = Vec::new();
    for leg in route.windows(2) {
        assert!(travel(&mut walker, leg[0], leg[1]));
        seen.push((leg[1], state(&mut walker)));
    }
    walker.go("reverseContinue");
    assert_eq!(walker.go("continue"), "terminated");
    assert_eq!(walker.output, sandbox.run(&["run", name]).output());

    seen.sort();
    let ((_sandbox, mut plain), mut position) = (start(), 0);
    for (point, state_seen) in seen {
        travel(&mut plain, position, point);
        position = point;
        assert_eq!(state_seen, state(&mut plain), "{name} at point {point}");
    }
}

#[test]
fn sem_with_births_and_deaths() {
    walk("m.sem", POND);
}

#[test]
fn tbsl_with_chance() {
    walk("m.tbsl", MARKET);
}

#[test]
fn the_template_of_each_language_that_has_steps() {
    for language in simlens_ide::languages()
        .iter()
        .filter(|language| language.id() != "fipa-sl")
    {
        walk(&format!("m.{}", language.extension()), language.template());
    }
}
