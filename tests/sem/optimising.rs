//! What the compiler's shortcuts must not get wrong. The interpreter takes none of them.

use crate::{fails, once, prints, run};

const HERD: &str = "
    resource cow = def mutable milk = 2 end; end;
    resource hen = end;
    def Herd = fun () -> for n = 1 to 3 do Spawn(^cow, 0.5, 0.5) done end;";

fn with_cows(statements: &str) -> String {
    let found = "Herd(); def mutable cows = Neighbors(cow, 2.0) end; def mutable sum = 0 end";
    once(HERD, &format!("{found}; {statements}; Print(sum)"))
}

#[test]
fn an_object_that_was_found_may_be_removed_before_it_is_used() {
    let milk = "for one in cows do sum := sum + one->cow->milk done";
    prints(&with_cows(milk), &["6"]);
    for statements in [
        format!("Kill(cows.[1]); {milk}"),
        format!("for day = 1 to 2 do {milk}; Kill(cows.[0]) done"),
        "for one in cows do sum := sum + one->cow->milk; Kill(cows.[2]) done".into(),
        "for one in cows do Print(GetX(one)); Kill(one); sum := one->cow->milk done".into(),
    ] {
        fails(&with_cows(&statements), "removed", "one->cow->milk");
    }
}

#[test]
fn a_list_that_was_found_may_come_to_hold_other_objects() {
    let hen = "Spawn(^hen, 0.0, 0.0)";
    for (change, problem) in [
        ("cows ::+ null".into(), "null"),
        ("cows.[0] := null".into(), "null"),
        (
            "def mutable same = cows end; same ::+ GetWorld()".into(),
            "no class",
        ),
        (format!("cows +:: {hen}"), "no class"),
    ] {
        let statements = format!("{change}; for one in cows do sum := sum + one->cow->milk done");
        fails(&with_cows(&statements), problem, "one->cow->milk");
    }
}

#[test]
fn a_loop_sees_what_it_changes() {
    let model = "
        def mutable total = 1 end;
        def mutable cells = CreateArray(4, 1) end;
        agent counter =
          use env;
          def mutable own = 1 end;
          activity count = [
            for n = 1 to 3 do
              Self()->counter->own := own * 2;
              total := total + own;
              cells.[n] := cells.[n - 1] + total
            done;
            Print(own, \" \", total, \" \", cells.[3]);
            StopSimulation()
          ]; end;
          transition(entry, count);
        end;";
    prints(model, &["8 15 26"]);
}

#[test]
fn the_engines_agree_on_a_crowd_that_outgrows_the_cache() {
    let model = "
        def mutable marks = CreateArray(300 * 300, 0) end;
        def mutable met = 0 end;
        agent walker =
          use env;
          activity walk = [
            MoveToCell(CellX(Self()) + RandomInteger(-1, 1), CellY(Self()) + RandomInteger(-1, 1));
            def cell = CellY(Self()) * 300 + CellX(Self()) end;
            marks.[cell] := marks.[cell] + 1;
            met := met + Size(GridNeighbors(post, 2)) + Size(ObjectsAt(walker, CellX(Self()), 7))
          ]; end;
          transition(entry, walk);
        end;
        resource post = end;
        world park =
          activity fill = [
            SetMap(299.5, 300.0, false);
            for n = 0 to 4999 do
              Spawn(^walker, RandomDouble(0.0, 300.0), RandomDouble(0.0, 300.0));
              Spawn(^post, float(n * 17 % 300), float(n * 17 / 300))
            done
          ]; end;
          activity wait = [ ]; end;
          activity report = [ Print(Sum(marks)); Print(met); StopSimulation() ]; end;
          transition(entry, fill);
          transition(fill, wait);
          transition(wait, report, GetTime() > 3.0);
        end;";
    let output = run(model).output;
    let numbers: Vec<u32> = output.lines().map(|line| line.parse().unwrap()).collect();
    assert!(numbers[0] == 15_000 && numbers[1] > 15_000, "{numbers:?}");
}

#[test]
fn a_random_one_of_all_is_drawn_alike_while_objects_come_and_go() {
    let statements = "
        for n = 1 to 600 do
          if Chance(0.6) or Count(hen) = 0 then Spawn(^hen, 0.0, 0.0) else Kill(RandomElement(All(hen)));
          if Count(hen) > 0 then Print(RandomElement(GetAllObjectsOfType(hen, true, true)));
          if n % 170 = 0 then All(hen)
        done";
    assert!(run(&once(HERD, statements)).output.lines().count() > 500);
    fails(
        &once(HERD, "RandomElement(All(hen))"),
        "empty list",
        "RandomElement(All(hen))",
    );
}
