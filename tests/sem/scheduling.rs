//! `Schedule`: actions at exact times.

use crate::{fails, once, prints};

#[test]
fn actions_run_after_the_turns_by_time_and_then_in_the_order_of_scheduling() {
    let model = r#"
        def Say = fun text -> (fun () -> Print(GetTime(), " ", text, " ", Self())) end;
        def early = [ Schedule(0.5, Say("top")); 0 ] end;
        agent a =
          activity go = [
            Schedule(1.25, Say("never"));
            Schedule(0.5, (fun () -> Schedule(0.0, Say("third")); Say("second")()))
          ] before; [ Say("turn")() ]; end;
          transition(entry, go);
          transition(go, exit);
        end;"#;
    let lines = [
        "0.0 turn a#1",
        "0.5 top null",
        "0.5 second a#1",
        "0.5 third a#1",
    ];
    prints(model, &lines);
}

#[test]
fn a_run_without_agents_goes_on_while_an_action_is_pending() {
    let model = "
        resource r = end;
        world w =
          def Tick = fun n -> Print(GetTime(), {n}); if n > 0 then Schedule(2.5, (fun () -> Tick(n - 1))) end;
          def started = [
            Ask(Spawn(^r, 0.0, 0.0), (fun () -> Schedule(99.0, (fun () -> Print(1))); Suicide()));
            Tick(2)
          ] end;
        end;";
    let run = crate::run(model);
    assert_eq!(run.output, "0.0{2}\n2.5{1}\n5.0{0}\n");
    assert_eq!(
        (run.outcome.steps, run.outcome.ending),
        (6, Ok("no agent is left".into()))
    );
}

#[test]
fn an_action_keeps_what_it_captured_and_may_end_the_run() {
    let model = r#"
        world w =
          activity go = [
            for n = 1 to 3 do
              def words = {ToString(n)} end;
              Schedule(float(n) / 4.0, (fun () -> CreateArray(90000, 0); Print(words); if n = 2 then StopSimulation()))
            done
          ]; end;
          transition(entry, go);
        end;"#;
    prints(model, &[r#"{"1"}"#, r#"{"2"}"#]);
    fails(
        &once("", "Schedule(-1.0, Self)"),
        "0.0 or more",
        "Schedule(-1.0, Self)",
    );
}
