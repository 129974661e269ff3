//! The primitives that simlens adds for objects, lists, statistics and chance.

use simlens_sim::RunSettings;

use crate::{fails, once, prints, run_with};

#[test]
fn ask_changes_the_current_object_until_its_action_ends() {
    let definitions = "resource r = def mutable n = 4 end; end; def Who = fun () -> Self() end;";
    let statements = "
        def a = Spawn(^r, 1.0, 0.0) end;
        def b = Spawn(^r, 5.0, 0.0) end;
        Ask(a, (fun () -> Print(Self(), Ask(b, Who), Who(), DeltaX(b))));
        Ask(a, (fun () -> Ask(a, Suicide); Print(IsAlive(a), a->n)));
        Print(Self(), Ask(b, (fun () -> GetX(Self()))))";
    prints(
        &once(definitions, statements),
        &["r#1r#2r#14.0", "false4", "w#05.0"],
    );
    let gone = format!("{statements}; Print(a->n + 1, [ Ask(b, Suicide); 1 ])");
    fails(&once(definitions, &gone), "has been removed", "a->n");
    fails(
        &once(definitions, "Ask(null, Who)"),
        "`null`",
        "Ask(null, Who)",
    );
}

#[test]
fn the_counts_by_activity_follow_transitions_births_and_deaths() {
    let model = r#"
        agent p =
          activity a = [ if Chance(0.1) then Suicide() ] after; [ if Chance(0.2) then Spawn(^p, 0.0, 0.0) ]; end;
          activity b = [ if Chance(0.1) then Kill(RandomElement(Self() :: All(p))) ]; end;
          transition(entry, a); transition(a, b, Chance(0.5)); transition(a, a, Chance(0.3));
          transition(b, a, Chance(0.5)); transition(b, exit, Chance(0.1));
        end;
        world w =
          activity go = [ for n = 1 to 60 do Spawn(^p, 0.0, 0.0) done ] before; [
            for x in {entry, a, b, go} do
              Assert(CountIn(p, x) = CountIf((fun one -> GetActivity(one) = x), All(p)), ToString(x))
            done;
            if GetTime() = 15.0 then [ Print(CountIn(p, b) > 5, CountIn(w, go)); StopSimulation() ]
          ]; end;
          transition(entry, go);
        end;"#;
    prints(model, &["true1"]);
}

#[test]
fn a_random_object_is_any_living_one_but_the_caller() {
    let statements = "
        Print(RandomObject(r), RandomObject(w));
        for n = 1 to 5 do Spawn(^r, 0.0, 0.0) done;
        Kill(All(r).[1]);
        def drawn = Ask(All(r).[0], (fun () -> BuildArray(3000, (fun i -> RandomObject(r))))) end;
        Print(Map((fun one -> round(float(CountIf((fun x -> x = one), drawn)) / 200.0)), All(r)))";
    prints(
        &once("resource r = end;", statements),
        &["nullnull", "{0,5,5,5}"],
    );
}

#[test]
fn the_nearest_object_is_the_one_that_a_search_of_all_finds() {
    let definitions = "
        resource r = end;
        def Square = fun one -> DeltaX(one) * DeltaX(one) + DeltaY(one) * DeltaY(one) end;
        def Check = fun side ->
          for n = 1 to 120 do
            Spawn(^r, float(RandomInteger(0, 20)) * side, float(RandomInteger(0, 20)) * side);
            if n % 3 = 0 then Kill(RandomObject(r));
            Ask(RandomObject(r), (fun () ->
              Forward(side);
              def others = Select((fun one -> one <> Self()), All(r)) end;
              Assert(Nearest(r) = GetFirst(SortBy(Square, others)), ToString(Nearest(r)))))
          done;
          for one in All(r) do Kill(one) done
        end;";
    let statements = "
        Check(1000.0); Check(0.001);
        SetMap(30.0, 21.0, true); Check(1.0);
        SetMap(10.0, 10.0, false); Check(1.0);
        Print(Nearest(r))";
    prints(&once(definitions, statements), &["null"]);
}

#[test]
fn adjacent_cells_share_an_edge() {
    let statements = "
        for j = 0 to 2 do for i = 0 to 2 do Spawn(^r, float(i), float(j)) done done;
        def Around = fun () -> SortBy(ToString, AdjacentNeighbors(r)) end;
        MoveToCell(1, 1); Print(Around());
        SetMap(3.0, 3.0, false); MoveToCell(0, 0); Print(Around());
        SetMap(3.0, 3.0, true); Print(Around())";
    let lines = ["{r#2,r#4,r#6,r#8}", "{r#2,r#4}", "{r#2,r#3,r#4,r#7}"];
    prints(&once("resource r = end;", statements), &lines);
}

#[test]
fn an_object_goes_the_way_that_it_faces() {
    let statements = "
        SetMap(10.0, 10.0, true);
        def Where = fun () -> {round(GetX(Self())), round(GetY(Self())), round(Heading(Self()) / Pi * 2.0)} end;
        Forward(1.0); Print(Where());
        Turn(Pi / 2.0); Forward(2.0); Print(Where());
        Face(Self()); Print(Where());
        Face(Spawn(^r, 9.0, 2.0)); Forward(2.0); Print(Where())";
    let lines = ["{1,0,0}", "{1,2,1}", "{1,2,1}", "{9,2,2}"];
    prints(&once("resource r = end;", statements), &lines);
    fails(
        &once("", "Turn(0.0 / 0.0)"),
        "cannot be NaN",
        "Turn(0.0 / 0.0)",
    );
}

#[test]
fn lists_and_numbers_give_their_documented_values() {
    let cases = [
        (
            "Range(3, 1), Range(-1, 1), BuildArray(2, (fun i -> {i}))",
            "{}{-1,0,1}[|{0},{1}|]",
        ),
        (
            "Distinct({{1}, {2}, {1}}), Distinct({0.0, nan, -0.0, nan})",
            "{{1},{2}}{0.0,NaN,NaN}",
        ),
        (
            "MaxBy(Abs, {nan, 1.0, -2.0}), MinBy(Abs, {nan, 1.0, -2.0})",
            "-2.01.0",
        ),
        (
            "MinBy(ToString, {9, 10}), MaxBy(GetX, Select(IsAlive, {null}))",
            "10null",
        ),
        (
            "{Mean(Range(1, 0)), Sd({1}), Quantile(0.5, {1.0, nan})}",
            "{NaN,NaN,NaN}",
        ),
        (
            "{Quantile(0.0, {3, 1}), Quantile(0.75, {3, 1}), Quantile(1.0, {3, 1})}",
            "{1.0,2.5,3.0}",
        ),
        (
            "Sd({1e9 + 1.0, 1e9 + 2.0, 1e9 + 3.0}), Sum({true, false, true})",
            "1.02",
        ),
        (
            "{Mod(7, 3), Mod(-7, 3), Mod(7, -3), Mod(-7, -3), Mod(-6, 3)}",
            "{1,2,-2,-1,0}",
        ),
        (
            "{Mod(-0.5, 2.0), Mod(0.5, -2.0), Mod(-1e-20, 1.0), Mod(1.0, 0.0)}",
            "{1.5,-1.5,0.0,NaN}",
        ),
        (
            "{Max(nan, 1.0), Max(1.0, nan), Min(nan, 1.0), Min(1.0, nan)}",
            "{NaN,NaN,NaN,NaN}",
        ),
        (
            "IsNaN(nan), IsNaN(Pi), black = CreateColor(0, 0, 0), white",
            "truefalsetruecolor(255,255,255)",
        ),
    ];
    let statements = cases
        .map(|(values, _)| format!("Print({values})"))
        .join(";\n");
    prints(
        &once("def nan = 0.0 / 0.0 end;", &statements),
        &cases.map(|case| case.1),
    );
}

#[test]
fn unfit_arguments_are_errors() {
    for (call, problem) in [
        ("BuildArray(-1, (fun i -> i))", "cannot have -1 elements"),
        ("MaxBy(AbsI, Range(1, 0))", "empty list"),
        ("Quantile(1.5, {1})", "from 0.0 to 1.0"),
        ("Mod(1, 0)", "division by zero"),
        ("Sample(2, {1})", "cannot choose 2 of 1"),
        ("Sample(-1, {1})", "cannot choose -1 of 1"),
        ("WeightedElement(AbsI, {0})", "above 0"),
        ("WeightedElement(float, {2, -1})", "0 or more, not -1.0"),
        ("RandomExponential(-1.0)", "0.0 or more"),
        ("RandomPoisson(1e30)", "from 0.0 to 1e18"),
        ("RandomBinomial(-1, 0.5)", "cannot be -1"),
        ("RandomGamma(0.0, 1.0)", "above 0.0"),
    ] {
        fails(&once("", call), problem, call);
    }
}

#[test]
fn draws_have_the_mean_and_the_variance_of_their_distributions() {
    const DRAWS: f64 = 3000.0;
    let cases: [(&str, f64, f64); 15] = [
        ("RandomExponential(2.0)", 2.0, 4.0),
        ("RandomGamma(0.5, 2.0)", 1.0, 2.0),
        ("RandomGamma(9.0, 0.5)", 4.5, 2.25),
        ("RandomPoisson(0.7)", 0.7, 0.7),
        ("RandomPoisson(12.5)", 12.5, 12.5),
        ("RandomPoisson(1e12)", 1e12, 1e12),
        ("RandomBinomial(1, 0.3)", 0.3, 0.21),
        ("RandomBinomial(10, 0.9)", 9.0, 0.9),
        ("RandomBinomial(30, 0.45)", 13.5, 7.425),
        ("RandomBinomial(1000000000000, 0.25)", 2.5e11, 1.875e11),
        (
            "RandomBinomial(7, 1.0) + RandomBinomial(7, 0.0) + RandomPoisson(0.0)",
            7.0,
            0.0,
        ),
        ("WeightedElement(AbsI, {0, 1, 3, 0})", 2.5, 0.75),
        ("Sum(Sample(2, {1, 2, 3, 4}))", 5.0, 5.0 / 3.0),
        ("Sample(4, {1, 2, 3, 4}).[3]", 2.5, 1.25),
        ("MaxBy((fun n -> n % 2), Range(1, 6))", 3.0, 8.0 / 3.0),
    ];
    let statements = cases.map(|(draw, ..)| {
        format!("[ def all = BuildArray({DRAWS}, (fun i -> {draw})) end; Print(Mean(all)); Print(Sd(all)) ]")
    });
    let run = run_with(&once("", &statements.join(";\n")), &RunSettings::default());
    let mut numbers = run.output.lines().map(|line| line.parse::<f64>().unwrap());
    for (draw, mean, variance) in cases {
        let (found, deviation) = (numbers.next().unwrap(), numbers.next().unwrap());
        assert!(
            (found - mean).abs() <= 4.0 * (variance / DRAWS).sqrt(),
            "{draw}: mean {found}"
        );
        let error = (deviation - variance.sqrt()).abs();
        assert!(
            error <= 0.1 * variance.sqrt(),
            "{draw}: deviation {deviation}"
        );
    }
}
