//! Compares the TeleoR evaluator with a naive one, on generated programs and scripts.
//!
//! The naive evaluator knows no timers and no changes. At every tick of the clock it builds each
//! stack afresh from its root, and consults the old stack only to see which rules are held.

use std::fmt::Write;

use simlens_sim::{Random, RunSettings};

use crate::fixture;
use crate::teleor::{run_among, scripted};

const PROCEDURES: usize = 4;
const PERCEPTS: usize = 4;
const TICKS: usize = 30;

/// For each percept, its argument if it holds.
type World = [Option<usize>; PERCEPTS];

#[derive(Clone, Copy)]
enum Response {
    /// With the value that the guard has found, if the flag is set.
    Act(usize, bool),
    Call(usize),
}

struct Rule {
    /// The last rule of a procedure has none.
    guard: Option<usize>,
    hold: Option<Hold>,
    /// Each with its time, which only the last may lack.
    steps: Vec<(Response, Option<usize>)>,
}

struct Hold {
    commits: bool,
    condition: usize,
    min_time: usize,
}

#[derive(Clone, PartialEq)]
struct Frame {
    rule: usize,
    key: Option<usize>,
    fired_at: usize,
    step: usize,
    step_began: usize,
}

fn generate_rule(procedure: usize, is_last: bool, random: &mut Random) -> Rule {
    let count = [1, 1, 2, 3][random.index(4)];
    let step = |position: usize| {
        let response = match procedure + 1 + random.index(PROCEDURES) {
            callee if callee < PROCEDURES => Response::Call(callee),
            _ => Response::Act(random.index(3), !is_last && random.index(2) == 0),
        };
        let is_timed = position + 1 < count || (count > 1 && random.index(2) == 0);
        (response, is_timed.then(|| 1 + random.index(3)))
    };
    Rule {
        steps: (0..count).map(step).collect(),
        guard: (!is_last).then(|| random.index(PERCEPTS)),
        hold: (random.index(2) == 0).then(|| Hold {
            commits: random.index(2) == 0,
            condition: random.index(PERCEPTS),
            min_time: random.index(4),
        }),
    }
}

fn write_program(procedures: &[Vec<Rule>]) -> String {
    let mut text = "tel_percept sees(int, int)\ntel_action a(int, int)\nact main()
main() ~> start_agent(robot, all); start_named_task(p0(), t0); start_named_task(p1(), t1)\n"
        .to_string();
    for (number, rules) in procedures.iter().enumerate() {
        _ = writeln!(text, "tel p{number}()\np{number}() {{");
        for Rule { guard, hold, steps } in rules {
            let guard = guard.map_or("true".into(), |percept| format!("sees({percept}, _X)"));
            let hold = hold.as_ref().map_or(String::new(), |hold| {
                let word = if hold.commits {
                    "commit_while"
                } else {
                    "or_while"
                };
                format!(
                    "{word} sees({}, _) min_time {}",
                    hold.condition, hold.min_time
                )
            });
            let step = |(response, time): &(Response, Option<usize>)| {
                let time = time.map_or(String::new(), |time| format!(":{time}"));
                match response {
                    Response::Act(action, keyed) => {
                        format!("a({action}, {}){time}", if *keyed { "_X" } else { "9" })
                    }
                    Response::Call(callee) => format!("p{callee}(){time}"),
                }
            };
            _ = writeln!(
                text,
                "    {guard} {hold} ~> [{}]",
                Vec::from_iter(steps.iter().map(step)).join(", ")
            );
        }
        text.push_str("    }\n");
    }
    text
}

/// Gives the new stack and its action.
fn evaluate(
    procedures: &[Vec<Rule>],
    root: usize,
    mut old: &[Frame],
    world: &World,
    now: usize,
) -> (Vec<Frame>, String) {
    let (mut stack, mut rules) = (Vec::new(), &procedures[root]);
    loop {
        let before = old.first();
        let held = |commits: bool| {
            let frame = before?;
            let hold = rules[frame.rule]
                .hold
                .as_ref()
                .filter(|hold| hold.commits == commits)?;
            (now < frame.fired_at + hold.min_time || world[hold.condition].is_some())
                .then_some(frame)
        };
        let fits = |rule: &Rule| rule.guard.is_none_or(|percept| world[percept].is_some());
        let rule = rules.iter().position(fits).unwrap();
        let is_keyed = rules[rule]
            .steps
            .iter()
            .any(|step| matches!(step.0, Response::Act(_, true)));
        let key = rules[rule]
            .guard
            .and_then(|percept| world[percept])
            .filter(|_| is_keyed);
        let kept = held(true)
            .or(held(false).filter(|frame| frame.rule <= rule))
            .or(before.filter(|frame| (frame.rule, frame.key) == (rule, key)));
        let mut frame = kept.cloned().unwrap_or(Frame {
            rule,
            key,
            fired_at: now,
            step: 0,
            step_began: now,
        });
        let steps = &rules[frame.rule].steps;
        if steps[frame.step]
            .1
            .is_some_and(|time| frame.step_began + time <= now)
        {
            (frame.step, frame.step_began) = ((frame.step + 1) % steps.len(), now);
        }
        old = if Some(&frame) == before {
            &old[1..]
        } else {
            &[]
        };
        let (response, key) = (steps[frame.step].0, frame.key);
        stack.push(frame);
        match response {
            Response::Call(callee) => rules = &procedures[callee],
            Response::Act(action, keyed) => {
                return (
                    stack,
                    format!("a({action}, {})", key.filter(|_| keyed).unwrap_or(9)),
                );
            }
        }
    }
}

fn has_deadline(
    procedures: &[Vec<Rule>],
    mut procedure: usize,
    stack: &[Frame],
    now: usize,
) -> bool {
    stack.iter().any(|frame| {
        let rule = &procedures[procedure][frame.rule];
        let (response, time) = rule.steps[frame.step];
        if let Response::Call(callee) = response {
            procedure = callee;
        }
        time.is_some_and(|time| frame.step_began + time == now)
            || rule
                .hold
                .as_ref()
                .is_some_and(|hold| frame.fired_at + hold.min_time == now)
    })
}

#[test]
fn the_evaluator_agrees_with_one_that_builds_every_stack_afresh() {
    let mut sent = 0;
    for seed in 0..40 {
        let random = &mut Random::new(seed);
        let procedure =
            |number| Vec::from_iter((0..4).map(|rule| generate_rule(number, rule == 3, random)));
        let procedures: Vec<_> = (0..PROCEDURES).map(procedure).collect();
        let (mut world, mut stacks) = (World::default(), [Vec::new(), Vec::new()]);
        let (mut script, mut wanted, mut last) = (String::new(), Vec::new(), stacks.clone());
        let mut round = |world: &World, now: usize| {
            for task in [1, 0] {
                let (stack, action) = evaluate(&procedures, task, &stacks[task], world, now);
                if stack != stacks[task] {
                    wanted.push(format!("{now}.0 actions(t{task}, [{action}])"));
                }
                stacks[task] = stack;
            }
            stacks.clone()
        };
        for now in 0..=TICKS {
            let has_deadline =
                |(stack, root): (&Vec<Frame>, usize)| has_deadline(&procedures, root, stack, now);
            // A deadline and a batch at one instant would be two rounds, in an order that this model does not know.
            if now == 0 || (random.index(2) == 0 && !last.iter().zip(0..).any(has_deadline)) {
                world[random.index(PERCEPTS)] = [None, Some(1), Some(2)][random.index(3)];
                let facts = world
                    .iter()
                    .enumerate()
                    .filter_map(|(percept, value)| Some(format!("sees({percept}, {})", (*value)?)));
                _ = writeln!(script, "{now} [{}]", Vec::from_iter(facts).join(", "));
            }
            last = round(&world, now);
        }
        let mut surroundings = scripted(&script);
        surroundings.until = Some(TICKS as f64);
        let program = write_program(&procedures);
        let found = run_among(&fixture(&program), &surroundings, &RunSettings::default());
        assert_eq!(found, wanted, "seed {seed}\n{program}\n{script}");
        sent += found.len();
    }
    assert!(sent > 500, "only {sent} lists were compared");
}
