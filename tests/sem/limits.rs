//! The budgets for depth, memory and time, and models that are very long.

use std::thread;
use std::time::Duration;

use simlens_base::Engine;
use simlens_sim::{Budget, Interrupt, MAX_CALL_DEPTH, RunSettings, Stop};

use crate::{Run, compile, fails, once, prints, run_with};

const ENGINES: [Engine; 2] = [Engine::Interpreter, Engine::Native];

fn small_memory() -> RunSettings {
    RunSettings {
        budget: Budget::new(2 << 20),
        ..RunSettings::default()
    }
}

#[test]
fn calls_nest_up_to_the_limit_and_no_further() {
    let definitions = "
        def One = fun () -> 1 end;
        def Down = fun n -> if n = 0 then 0 else One() + Down(n - 1) end;";
    // The activity and the last call take a level each.
    let deepest = MAX_CALL_DEPTH - 2;
    prints(
        &once(definitions, &format!("Print(Down({deepest}))")),
        &[&deepest.to_string()],
    );
    fails(
        &once(definitions, &format!("Print(Down({deepest} + 1))")),
        "nested deeper",
        "One()",
    );
}

#[test]
fn every_kind_of_endless_recursion_is_a_fault() {
    let closure = "def mutable f = fun n:integer -> n end;";
    fails(
        &once(closure, "f := (fun n -> f(n) + 1); f(0)"),
        "nested deeper",
        "f(n)",
    );
    let creation = "resource r = def twin = Spawn(^r, 0.0, 0.0) end; end;";
    fails(
        &once(creation, "Spawn(^r, 1.0, 1.0)"),
        "nested deeper",
        "Spawn(^r, 0.0, 0.0)",
    );
    let walking = "def Deep = fun n:integer -> Sum(Map((fun k -> Deep(k)), {n})) end;";
    fails(&once(walking, "Deep(0)"), "nested deeper", "Deep(k)");
}

#[test]
fn every_kind_of_endless_allocation_is_a_fault() {
    let definitions = "
        type Key = {K};
        type Tree = (parts = Tree list);
        resource r = end;
        def mutable numbers = {0} end;
        def mutable text = \"ab\" end;
        def mutable tree = Tree({}) end;
        def mutable table : (integer, integer) dict = CreateDict() end;
        def net = CreateNetwork(true) end;
        def Nodes = fun () -> BuildArray(3000, (fun i -> Spawn(^r, 0.0, 0.0))) end;
        def mutable f = fun () -> 0 end;";
    for statement in [
        "while true do numbers ::+ 1 done",
        "while true do numbers +:: 1 done",
        "while true do numbers := numbers @ numbers done",
        "while true do text := text + text done",
        "while true do Spawn(^r, 0.0, 0.0) done",
        "while true do def g = f end; f := (fun () -> g()) done",
        "while true do out1(K) done",
        "while true do Signal(Self(), K, 0) done",
        "while true do SetTimer(1.0, K) done",
        "for n = 1 to 60 do tree := Tree({tree, tree}) done; Assert(tree = tree, \"\"); Print(tree)",
        "CreateArray(9223372036854775807, 0)",
        "CreateField(9223372036854775807, 3, 0)",
        "Range(-9223372036854775807 - 1, 9223372036854775807)",
        "while true do table.[Size(table)] := 0 done",
        "while true do Schedule(1.0, f) done",
        "LinkRandom(net, Nodes(), 1.0)",
        "def all = Nodes() end; for a in all do for b in all do if a <> b then Link(net, a, b) done done",
    ] {
        let run = run_with(&once(definitions, statement), &small_memory());
        assert!(
            run.fault().message.contains("memory limit of 2 MiB"),
            "{statement}: {run:?}"
        );
        assert!(run.fault().site.is_some(), "{statement}");
    }
}

#[test]
fn garbage_is_reclaimed_within_a_turn_and_what_is_held_survives() {
    let definitions = "
        type Key = {K};
        type Note = (text = string, by = simobject);
        resource r = def notes = {ToString(GetTime())} end; end;
        resource tool =
          use os;
          def Churn = fun () ->
            for n = 1 to 4000 do
              def one = Spawn(^r, 0.0, 0.0) end;
              def note = Note(ToString(n) + ToString(Size(CreateArray(200, n))), one) end;
              Signal(one, K, Size({(fun () -> note)}));
              Kill(one)
            done;
            \"\"
          end;
        end;";
    let statements = "
        def gone = Spawn(^r, 0.0, 0.0) end;
        def kept = Spawn(^r, 0.0, 0.0) end;
        def worker = Spawn(^tool, 0.0, 0.0) end;
        def mutable seen = {Note(\"a\" + \"b\", gone)} end;
        def peek = fun () -> seen end;
        Kill(gone); out2(K, 5);
        for word in {\"c\" + \"d\"} do Print(word + \"e\", worker->tool->Churn(), {word}) done;
        Print(peek(), IsAlive(gone), kept->r->notes, ts_take(K))";
    let run = run_with(&once(definitions, statements), &small_memory());
    assert_eq!(
        run.output, "cde{\"cd\"}\n{Note(\"ab\",r#1)}false{\"0.0\"}{5}\n",
        "{run:?}"
    );
}

#[test]
fn a_population_that_turns_over_needs_no_more_memory_with_time() {
    let model = "
        agent fly =
          use env;
          def wings = CreateArray(100, 0) end;
          activity live = [ Neighbors(fly, 1.0); Spawn(^fly, GetX(Self()) + 3.0, GetY(Self())); Suicide() ]; end;
          transition(entry, live);
        end;
        world w = def all = [ for n = 1 to 10 do Spawn(^fly, 0.0, float(n)) done; 0 ] end; end;";
    let run = run_with(model, &small_memory());
    assert_eq!(run.outcome.steps, 1000, "{run:?}");
}

#[test]
fn an_interrupt_ends_loops_recursion_and_rounds() {
    let branching = "def Wide = fun n -> if n = 0 then 0 else Wide(n - 1) + Wide(n - 1) end;";
    let models = [
        once("", "while true do [ ] done"),
        once("", "for n = 0 to 9223372036854775807 do [ ] done"),
        once(branching, "Wide(200)"),
        "agent idle = end;".to_owned(),
    ];
    for (model, engine) in models
        .iter()
        .flat_map(|model| ENGINES.map(|engine| (model, engine)))
    {
        let settings = RunSettings {
            steps: Some(u64::MAX),
            ..RunSettings::default()
        };
        let program = compile(model, engine);
        let run = thread::scope(|scope| {
            scope.spawn(|| {
                thread::sleep(Duration::from_millis(100));
                settings.budget.interrupt(Interrupt::TimedOut);
            });
            Run::of(&*program, &settings)
        });
        assert_eq!(
            run.outcome.ending,
            Err(Stop::Interrupted(Interrupt::TimedOut)),
            "{model}"
        );
    }
}

#[test]
fn chains_of_ten_thousand_links_run() {
    let chain = |link: &str, end: &str| link.repeat(10_000) + end;
    let statements = [
        format!("Print({})", chain("n + ", "0")),
        format!("Print(Size({}))", chain("n :: ", "{}")),
        format!("Print(Sum({{{}}}))", chain("2, ", "0")),
        format!("Print({})", chain("n = 1 and ", "true")),
        format!("Print({})", chain("if n = 0 then 0 else ", "7")),
        chain("n := n + 1; ", "Print(n)"),
    ];
    let model = once("def mutable n = 1 end;", &statements.join(";\n"));
    let check = move || prints(&model, &["10000", "10000", "20000", "true", "7", "10001"]);
    thread::Builder::new()
        .stack_size(64 << 20)
        .spawn(check)
        .unwrap()
        .join()
        .unwrap();
}

#[test]
fn threads_share_one_program() {
    let model = once(
        "",
        "Print(Sum(Map((fun n -> RandomInteger(1, 1000)), CreateArray(5000, 0))))",
    );
    let program = compile(&model, Engine::Native);
    let run = |seed| {
        Run::of(
            &*program,
            &RunSettings {
                seed,
                ..RunSettings::default()
            },
        )
    };
    let together = thread::scope(|scope| {
        [1, 2, 3]
            .map(|seed| scope.spawn(move || run(seed)))
            .map(|thread| thread.join().unwrap())
    });
    assert_eq!(together, [1, 2, 3].map(run));
}
