//! Numbers, text, lists, records and functions.

use crate::{once, prints};

/// Each expression prints as the text beside it.
#[track_caller]
fn each_prints(definitions: &str, cases: &[(&str, &str)]) {
    let statements: Vec<_> = cases
        .iter()
        .map(|(expr, _)| format!("Print({expr})"))
        .collect();
    let lines: Vec<_> = cases.iter().map(|&(_, text)| text).collect();
    prints(&once(definitions, &statements.join(";\n")), &lines);
}

#[test]
fn integers_divide_towards_zero_and_reach_both_ends() {
    each_prints(
        "def most = 9223372036854775807 end;",
        &[
            (
                "-9 / 4, \" \", 9 / -4, \" \", -9 % 4, \" \", 9 % -4",
                "-2 -2 -1 1",
            ),
            ("-most - 1", "-9223372036854775808"),
            ("(-most - 1) % -1", "0"),
            (
                "Min(3, -3), Max(3, -3), Sum({most, -1, 1}) = most",
                "-33true",
            ),
        ],
    );
}

#[test]
fn doubles_print_in_their_shortest_form() {
    each_prints(
        "",
        &[
            (
                "4.0, \" \", 0.1, \" \", 1e15, \" \", 1e16",
                "4.0 0.1 1000000000000000.0 1e16",
            ),
            ("0.0001, \" \", 0.000025, \" \", -0.0", "0.0001 2.5e-5 -0.0"),
            (
                "1.0 / 0.0, \" \", -1.0 / 0.0, \" \", Sqrt(-1.0)",
                "inf -inf NaN",
            ),
            (
                "Sqrt(-1.0) = Sqrt(-1.0), Sqrt(-1.0) <> 0.0, Sqrt(-1.0) < 0.0",
                "falsetruefalse",
            ),
            (
                "Pow(2.0, 10.0), \" \", Exp(0.0), \" \", Ln(1.0), \" \", Atan2(1.0, 0.0)",
                "1024.0 1.0 0.0 1.5707963267948966",
            ),
        ],
    );
}

#[test]
fn conversions() {
    each_prints(
        "type A = {A0, A1}; type B = {B0, B1, B2};",
        &[
            (
                "round(-2.5), round(-2.6), round(0.49), trunc(-0.9), floor(-0.1), ceiling(-0.9)",
                "-2-300-10",
            ),
            ("int(B2), \" \", float(B1), \" \", float(true)", "2 1.0 1.0"),
            (
                "int(\"-17\"), \" \", int(\"2.9\"), \" \", float(\"1e3\")",
                "-17 2 1000.0",
            ),
            ("int(\"9223372036854775807\")", "9223372036854775807"),
            ("char(955) + ToString({1.5})", "λ{1.5}"),
        ],
    );
}

#[test]
fn every_type_prints() {
    each_prints(
        "type Tag = (name = string, marks = integer array); resource rock = end;",
        &[
            (r#"Tag("a\"b\n", [|1, 2|])"#, r#"Tag("a\"b\n",[|1,2|])"#),
            ("{{1}, {}}, null, {Self()}", "{{1},{}}null{w#0}"),
            (
                "rock, \" \", ^rock, \" \", Spawn(^rock, 0.0, 0.0)",
                "rock ^rock rock#1",
            ),
            (
                "main, \" \", red, \" \", CreateColor(1, 2, 3)",
                "main red color(1,2,3)",
            ),
            ("CreatePos(1.0, 2.0)", "position(1.0,2.0)"),
        ],
    );
}

#[test]
fn equality_goes_by_content_and_strings_are_ordered() {
    each_prints(
        "type P = (x = double, tags = string list);",
        &[
            ("P(0.0, {\"a\" + \"b\"}) = P(-0.0, {\"ab\"})", "true"),
            ("{1, 2} = {1, 2, 3}, {{1}} <> {{2}}", "falsetrue"),
            ("CreatePos(1.0, 2.0) = CreatePos(1.0, 2.0)", "true"),
            (
                "Contains({2}, {{1}, {2}}), Contains(0.0, {-0.0}), Contains(3, {1})",
                "truetruefalse",
            ),
            (
                "\"Z\" < \"a\", \"ab\" <= \"a\", \"b\" > \"ab\"",
                "truefalsetrue",
            ),
        ],
    );
}

#[test]
fn a_list_that_contains_itself_can_be_printed_and_compared() {
    let statements = "
        def mutable a = Node({}) end; a.next ::+ a;
        def mutable b = Node({}) end; b.next ::+ b;
        Print(a, \" \", a = b)";
    prints(
        &once("type Node = (next = Node list);", statements),
        &["Node({Node({…})}) true"],
    );
}

#[test]
fn sorting_is_stable_and_makes_a_new_list() {
    each_prints(
        "def numbers = {13, 21, 11, 23, 2} end;",
        &[
            (
                "SortBy((fun n -> n % 10), numbers), numbers",
                "{21,11,2,13,23}{13,21,11,23,2}",
            ),
            ("SortBy((fun n -> ToString(n)), numbers)", "{11,13,2,21,23}"),
            (
                "SortBy((fun x:double -> x), {Sqrt(-1.0), 0.0, -0.0, -2.0, -3.0})",
                "{-3.0,-2.0,0.0,-0.0,NaN}",
            ),
        ],
    );
}

#[test]
fn records_are_copied_at_every_level_but_share_their_lists() {
    let types = "type In = (n = integer, seen = integer list); type Out = (a = In, b = In);";
    let statements = "
        def mutable one = Out(In(1, {}), In(2, {})) end;
        def mutable all = {one, one} end;
        one.a.n := 10; all.[tail].b.n := 20; one.b.seen ::+ 7;
        Print(one); Print(all)";
    let lines = [
        "Out(In(10,{}),In(2,{7}))",
        "{Out(In(1,{}),In(2,{7})),Out(In(1,{}),In(20,{7}))}",
    ];
    prints(&once(types, statements), &lines);
}

#[test]
fn a_list_works_as_a_queue_at_both_ends() {
    let statements = "
        def mutable queue:integer list = {} end;
        def mutable x = 0 end;
        for i = 1 to 3000 do
          queue ::+ i; queue +:: -i;
          if i % 3 = 0 then [ x -:: queue; x ::- queue ]
        done;
        for i = 1 to 5000 do x -:: queue; queue ::+ x done;
        Print(Size(queue), \" \", Sum(queue), \" \", queue.[head], \" \", queue.[tail])";
    prints(&once("", statements), &["4000 0 -1499 -1501"]);
}

#[test]
fn walking_a_list_sees_the_elements_that_were_there_at_first() {
    let definitions = "
        def mutable L = {1, 2, 3} end;
        def Spoil = fun n -> L.[tail] := 0; L ::+ n; n end;";
    let statements = "
        for n in L do Print(Spoil(n)) done;
        L := {1, 2, 3}; Print(Map(Spoil, L));
        L := {1, 2, 3}; Print(Size(Select((fun n -> Spoil(n) > 0), L)));
        L := {3, 1, 2}; Print(SortBy(Spoil, L))";
    prints(
        &once(definitions, statements),
        &["1", "2", "3", "{1,2,3}", "3", "{1,2,3}"],
    );
}

#[test]
fn each_pass_makes_new_lists_and_new_variables() {
    let statements = "
        def mutable lists:integer list list = {} end;
        def mutable counters:(void -> integer) list = {} end;
        for i = 1 to 3 do
          def pair = {i, i} end;
          def mutable n = 10 * i end;
          lists ::+ pair;
          counters ::+ (fun () -> n := n + i; n)
        done;
        Print(lists, Map((fun f -> f(); f()), counters))";
    prints(&once("", statements), &["{{1,1},{2,2},{3,3}}{12,24,36}"]);
}

#[test]
fn a_recursive_function_keeps_its_own_lists() {
    let definitions = "
        def Tree = fun depth ->
          def parts = {depth, depth} end;
          def mutable sum = 0 end;
          for part in parts do sum := sum + part + (if depth > 0 then Tree(depth - 1) else 0) done;
          sum
        end;";
    prints(&once(definitions, "Print(Tree(3))"), &["22"]);
}

#[test]
fn operands_are_evaluated_from_the_left() {
    let statements = "
        def mutable n = 1 end;
        def Fact = fun k -> if k = 0 then 1 else k * Fact(k - 1) end;
        Print(n + [ n := 10; n ] + n, \" \", Fact(5));
        def mutable last = 3 end;
        for i = 1 to last do last := 0; Print(i) done;
        Print(false and 1 / 0 = 0, true or 1 / 0 = 0)";
    prints(
        &once("", statements),
        &["21 120", "1", "2", "3", "falsetrue"],
    );
}

#[test]
fn loops_reach_the_ends_of_the_integers() {
    let statements = "
        for i = most - 1 to most do Print(most - i) done;
        for i = -most downto -most - 1 do Print(i + most) done";
    prints(
        &once("def most = 9223372036854775807 end;", statements),
        &["1", "0", "0", "-1"],
    );
}

#[test]
fn case_takes_the_first_arm_that_matches_or_none() {
    let statements = "
        for n in {-1, 2, 5} do case n of | 2 => Print(\"two\"); | -1 => Print(\"less\"); end done;
        case \"b\" + \"\" of | \"a\" => Print(1); | \"b\" => Print(2); end;
        case 0.5 of | 0.5 => Print(\"half\"); end";
    prints(&once("", statements), &["less", "two", "2", "half"]);
}

#[test]
fn random_numbers_keep_to_their_ranges() {
    let statements = "
        def mutable seen = CreateArray(3, 0) end;
        def mutable sum = 0.0 end;
        for n = 1 to 3000 do
          def k = RandomInteger(-1, 1) + 1 end;
          seen.[k] := seen.[k] + 1;
          def x = RandomDouble(2.0, 3.0) end;
          Assert(x >= 2.0 and x < 3.0 and Chance(1.0) and not Chance(0.0), \"out of range\");
          sum := sum + RandomNormal(5.0, 2.0)
        done;
        Print(Size(Select((fun count -> count > 900), seen)), \" \", round(sum / 3000.0));
        Print(SortBy((fun n:integer -> n), Shuffle({1, 2, 3, 4})), RandomElement({7}))";
    prints(&once("", statements), &["3 5", "{1,2,3,4}7"]);
}

#[test]
fn a_long_string_stays_as_it_is_when_more_is_joined_to_it() {
    let statements = r#"
        def mutable text = "" end;
        for n = 1 to 200 do text := text + "é" done;
        def first = text + "a" end;
        def second = text + "b" end;
        def twice = first + first end;
        CreateArray(90000, 0);
        Print(text, first + "c", second, twice)"#;
    let text = "é".repeat(200);
    prints(
        &once("", statements),
        &[&format!("{text}{text}ac{text}b{text}a{text}a")],
    );
}
