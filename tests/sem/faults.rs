//! Run-time errors: what they say, and where.

use crate::{fails, once, run};

const DEFINITIONS: &str = "
def most = 9223372036854775807 end;
def mutable none:integer list = {} end;
type Key = {PING};
feature heavy = def mass = 1 end; end;
resource rock = use heavy; end;
resource leaf = def shade = 1 end; end;
def Gone = fun () -> def one = Spawn(^rock, 0.0, 0.0) end; Kill(one); Kill(one); one end;
";

/// Each expression fails as a whole, with a message that has the piece beside it.
#[track_caller]
fn each_fails(cases: &[(&str, &str)]) {
    for (expr, piece) in cases {
        fails(&once(DEFINITIONS, &format!("Print({expr})")), piece, expr);
    }
}

#[test]
fn arithmetic() {
    each_fails(&[
        ("most + 1", "overflow: 9223372036854775807 + 1"),
        ("-2 - most", "overflow"),
        ("most * 2", "overflow"),
        ("-(-1 - most)", "overflow"),
        ("(-1 - most) / -1", "overflow"),
        ("Sum({most, 1})", "overflow"),
        ("1 / Size(none)", "division by zero"),
        ("1 % Size(none)", "division by zero"),
    ]);
}

#[test]
fn conversions() {
    each_fails(&[
        ("int(1e19)", "1e19 does not fit"),
        ("round(Sqrt(-1.0))", "NaN does not fit"),
        ("float(\"nan\")", "\"nan\" is not a number"),
        ("char(-1)", "no character"),
        ("CreateColor(0, 256, 0)", "not 256"),
    ]);
}

#[test]
fn lists_and_chance() {
    each_fails(&[
        (
            "GetNth(-1, {1, 2})",
            "index -1 is out of range: the indexes are 0 to 1",
        ),
        ("none.[tail]", "empty"),
        ("GetFirst(none)", "empty"),
        ("RandomElement(none)", "empty"),
        ("CreateArray(-1, 0)", "-1 elements"),
        ("RandomInteger(2, 1)", "from 2 to 1"),
    ]);
    let taking = once(DEFINITIONS, "def mutable x = 0 end; x -:: none");
    fails(&taking, "empty", "x -:: none");
}

#[test]
fn objects() {
    each_fails(&[
        ("GetX(null)", "`null`"),
        ("CellY(Gone())", "rock#1 has been removed"),
        ("GetActivity(Gone())", "rock#1 has been removed"),
        ("Spawn(^w, 0.0, 0.0)", "is a world"),
        (
            "Spawn(^rock, Sqrt(-1.0), 0.0)",
            "cannot stand at (NaN, 0.0)",
        ),
    ]);
    for (statement, piece) in [
        ("Kill(null)", "`null`"),
        ("MoveToFreeCell()", "SetMap"),
        ("SetMap(0.0, 5.0, true)", "above 0"),
        ("Assert(1 > 2, \"too few\")", "assertion failed: too few"),
    ] {
        fails(&once(DEFINITIONS, statement), piece, statement);
    }
}

#[test]
fn paths() {
    for (object, piece) in [
        (
            "GetFirst(GetAllObjectsOfType(rock, true, true))",
            "goes through `null`",
        ),
        ("Gone()", "rock#1, which has been removed"),
        (
            "Spawn(^leaf, 0.0, 0.0)",
            "leaf#1, which has no class or feature `heavy`",
        ),
    ] {
        let run = run(&once(DEFINITIONS, &format!("Print({object}->heavy->mass)")));
        assert!(run.fault().message.contains(piece), "{run:?}");
    }
}

#[test]
fn a_fault_in_the_library_is_reported_at_the_models_call() {
    each_fails(&[
        ("GetMatrixI({{1}}, 0, 3)", "index 3"),
        ("MatrixSub({{1, 2}}, {{1}})", "index 1"),
        ("AbsI(-1 - most)", "overflow"),
        ("ts_take(PING)", "no tuple `PING`"),
        ("TakeSignal(PING)", "no signal `PING`"),
    ]);
}

#[test]
fn a_variable_cannot_be_read_before_it_is_initialised() {
    let global =
        "def Peek = fun () -> late end; def early = Peek() end; def late = 1 end; agent a = end;";
    fails(global, "`late` is read before", "late");
    let member =
        "agent a = def Peek = fun () -> late end; def early = Peek() end; def late = 1 end; end;";
    fails(member, "`late` is read before", "late");
    let creator = "
        resource r = def n = GetWorld()->w->late end; end;
        world w = def one = Spawn(^r, 0.0, 0.0) end; def late = 1 end; end;";
    assert_eq!(
        run(creator).fault().notes,
        ["in step 0, in r#1, which w#0 is creating"]
    );
}

#[test]
fn a_fault_names_the_step_and_the_agent_and_keeps_the_output() {
    let run = run("
        agent idle = end;
        agent counter =
          def mutable left = 2 end;
          activity count = [ Print(6 / left); left := left - 1 ]; end;
          transition(entry, count);
        end;");
    assert_eq!(run.fault().notes, ["in step 3, in counter#2"]);
    assert_eq!((run.output.as_str(), run.outcome.steps), ("3\n6\n", 2));
}
