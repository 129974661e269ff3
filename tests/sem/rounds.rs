//! Rounds, turns, transitions, and the lives of objects.

use simlens_sim::RunSettings;

use crate::{once, prints, run, run_with};

#[test]
fn a_transition_to_the_same_activity_runs_after_and_before() {
    let model = r#"
        world w =
          activity a =
            [ Print("after in ", GetActivity(GetWorld())) ] after;
            [ Print("main 1") ];
            [ Print("before") ] before;
            [ Print("main 2") ];
          end;
          transition(entry, a);
          transition(a, a, GetTime() = 1.0);
          transition(a, exit, GetTime() = 2.0);
        end;"#;
    let pass = ["before", "main 1", "main 2", "after in a"];
    prints(model, &[pass, pass].concat());
    assert_eq!(run(model).outcome.steps, 3);
}

#[test]
fn every_condition_is_tested_once_in_the_order_of_the_text() {
    let model = r#"
        def Say = fun n:integer, holds:boolean -> Print(n); holds end;
        agent a =
          activity x = [ Print("x") ]; end;
          activity y = [ Print("y"); StopSimulation() ]; end;
          transition(entry, x, Say(1, false));
          transition(entry, x);
          transition(entry, y, Say(2, true));
          transition(entry, x, Say(3, false));
        end;"#;
    prints(model, &["1", "2", "3", "y"]);
}

#[test]
fn transitions_of_one_kind_are_picked_evenly() {
    for condition in ["", ", true"] {
        let model = format!(
            "def mutable counts = CreateArray(3, 0) end;
            def Note = fun k -> counts.[k] := counts.[k] + 1; Suicide() end;
            agent die =
              activity a = [ Note(0) ]; end; activity b = [ Note(1) ]; end; activity c = [ Note(2) ]; end;
              transition(entry, a{condition}); transition(entry, b{condition}); transition(entry, c{condition});
            end;
            world w =
              def dice = [ for n = 1 to 3000 do Spawn(^die, 0.0, 0.0) done; 0 ] end;
              activity report = [ Print(Map((fun n -> n > 900 and n < 1100), counts)) ]; end;
              transition(entry, report, GetTime() = 1.0);
              transition(report, exit);
            end;"
        );
        prints(&model, &["{true,true,true}"]);
    }
}

#[test]
fn the_order_of_turns_is_fresh_in_each_round_and_follows_the_seed() {
    let model = "
        agent a = activity go = [ Print(GetCurrentSimObject()) ]; end; transition(entry, go); end;
        world w = def all = [ for n = 1 to 8 do Spawn(^a, 0.0, 0.0) done; 0 ] end; end;";
    let output = |seed| {
        run_with(
            model,
            &RunSettings {
                seed,
                steps: Some(2),
                ..RunSettings::default()
            },
        )
        .output
    };
    let first = output(1);
    let mut lines: Vec<_> = first.lines().collect();
    assert_ne!(lines[..8], lines[8..]);
    lines[..8].sort_unstable();
    lines[8..].sort_unstable();
    assert_eq!(lines[..8], lines[8..]);
    assert_eq!(first, output(1));
    assert_ne!(first, output(2));
}

#[test]
fn an_agent_that_is_killed_loses_its_turn() {
    let model = "
        agent prey = activity go = [ Print(\"prey\") ]; end; transition(entry, go); end;
        agent hunter =
          activity go = [ ForElements(Kill, GetAllObjectsOfType(prey, true, true)); Suicide() ]; end;
          transition(entry, go);
        end;
        world w =
          def all = [ SetUpdateOrder({hunter, hunter}); {Spawn(^prey, 0.0, 0.0), Spawn(^hunter, 0.0, 0.0)} ] end;
        end;";
    let run = run(model);
    assert_eq!((run.output.as_str(), run.outcome.steps), ("", 1));
    assert_eq!(run.outcome.ending, Ok("no agent is left".into()));
}

#[test]
fn an_object_that_removes_itself_finishes_its_turn_but_is_not_found() {
    let model = "
        resource probe = def seen = Size(Neighbors(a, 9.0)) + Size(ObjectsAt(a, 2, 2)) end; end;
        agent a =
          use env;
          def mutable n = 1 end;
          activity go = [
            SetMap(5.0, 5.0, false);
            Print(Spawn(^probe, 0.0, 0.0)->probe->seen);
            Suicide();
            MoveToCell(2, 2);
            Self()->a->n := 2;
            Print(n, GetX(Self()), IsAlive(Self()), Count(a), Spawn(^probe, 0.0, 0.0)->probe->seen)
          ]; end;
          transition(entry, go);
        end;";
    prints(model, &["1", "22.5false00"]);
}

#[test]
fn stopping_ends_the_round_after_the_turn() {
    let model = "
        agent a = activity go = [ StopSimulation(); Print(\"turn\") ]; end; transition(entry, go); end;
        world w = def two = {Spawn(^a, 0.0, 0.0), Spawn(^a, 0.0, 0.0)} end; end;";
    let run = run(model);
    assert_eq!((run.output.as_str(), run.outcome.steps), ("turn\n", 1));
}

#[test]
fn a_run_ends_at_the_step_limit() {
    let model = "world w = activity idle = [ ]; end; transition(entry, idle); end;";
    assert_eq!(run(model).outcome.steps, 1000);
    assert_eq!(
        run_with(
            model,
            &RunSettings {
                steps: Some(0),
                ..RunSettings::default()
            }
        )
        .outcome
        .steps,
        0
    );
}

#[test]
fn initialisers_run_in_order_with_the_new_object_as_the_current_one() {
    let definitions = "
        def Say = fun what:string -> Print(what, \" \", GetCurrentSimObject()); 0 end;
        def top = Say(\"top\") end;
        feature base = def first = Say(\"import\") end; end;
        resource r = def own = Say(ToString(GetX(GetCurrentSimObject()))) end; use base; end;";
    let statements = "
        Spawn(^r, 4.0, 0.0);
        CreateObjectAndRemember(^r, (fun made -> Say(ToString(made))))";
    prints(
        &once(definitions, statements),
        &[
            "top null",
            "import r#1",
            "4.0 r#1",
            "import r#2",
            "0.0 r#2",
            "r#2 w#0",
        ],
    );
}

#[test]
fn a_function_reached_by_a_path_uses_that_objects_variables() {
    let definitions = "
        feature purse =
          def mutable coins = 0 end;
          def Pay = fun n -> coins := coins + n; Print(coins, \" from \", GetCurrentSimObject()) end;
          def Teller = fun () -> (fun () -> coins) end;
        end;
        feature padding = def pad = 9 end; end;
        resource bank = use padding; use purse; end;
        resource tin = def lid = 5 end; use purse; end;";
    let statements = "
        def b = Spawn(^bank, 0.0, 0.0) end;
        def t = Spawn(^tin, 0.0, 0.0) end;
        def tell = t->purse->Teller() end;
        b->purse->Pay(3); t->tin->Pay(4); b->bank->Pay(3);
        Print(b->bank->pad, t->tin->lid);
        Kill(t);
        Print(tell(), \" \", t)";
    prints(
        &once(definitions, statements),
        &["3 from w#0", "4 from w#0", "6 from w#0", "95", "4 tin#2"],
    );
}

#[test]
fn a_feature_works_in_any_number_of_classes() {
    let classes: String = (0..70)
        .map(|n| format!("resource r{n} = use f; end;\n"))
        .collect();
    let definitions = format!("feature f = def n = 7 end; end;\n{classes}");
    let statements =
        "Print(Map((fun kind -> Spawn(kind, 0.0, 0.0)->f->n), {^r0, ^r63, ^r64, ^r69}))";
    prints(&once(&definitions, statements), &["{7,7,7,7}"]);
}
