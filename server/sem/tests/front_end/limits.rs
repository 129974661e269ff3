//! Long chains work, and what nests or grows past a limit is refused.

use simlens_base::{CompileOptions, Refusal};
use simlens_sim::Stop;

use crate::{assert_clean, assert_messages, fixture};

const LINKS: usize = 10_000;

fn numbered(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(line).collect()
}

#[test]
fn flat_chains_are_checked_and_formatted() {
    for chain in [
        "1 + ".repeat(LINKS) + "1",
        "1 :: ".repeat(LINKS) + "{}",
        "if false then 1 else ".repeat(LINKS) + "2",
        format!("{{{}1}}", "1, ".repeat(LINKS)),
        "def x0 = 0 end;".to_owned()
            + &numbered(LINKS, |n| format!("def x{n} = x{} end;", n - 1))
            + &format!("x{LINKS}"),
        format!(
            "case 0 of {} end",
            numbered(LINKS, |n| format!("| {n} => Print({n});"))
        ),
    ] {
        let fixture = fixture(&format!("def a = {chain} end;"));
        assert_eq!(fixture.messages(), [""; 0]);
        assert!(fixture.formatted().is_some());
    }
}

#[test]
fn a_chain_of_definitions_needs_no_stack() {
    assert_clean(
        &(numbered(LINKS, |n| format!("def F{n} = fun x -> F{}(x) end;", n + 1))
            + "def F10001 = fun x -> x end;"),
    );
}

#[test]
fn nesting_has_its_limit_at_a_thousand() {
    for (open, close) in [("(", ")"), ("[", "]"), ("{", "}"), ("Abs(", ")")] {
        let nested = |depth: usize| {
            format!(
                "def a = {}1{} end;\ndef b = a end;",
                open.repeat(depth),
                close.repeat(depth)
            )
        };
        assert_clean(&nested(1000));
        assert_messages(&nested(1001), &["1: limit"]);
        assert_messages(
            &format!("def a = {} end;\ndef b = a end;", open.repeat(5000)),
            &["1: limit"],
        );
    }
}

#[test]
fn a_type_that_doubles_meets_a_limit() {
    let doubling = numbered(40, |n| {
        format!("def F{n} = fun x -> F{0}(F{0}(x)) end; ", n - 1)
    });
    assert_messages(
        &format!("def F0 = fun x -> (fun f -> f(x, x)) end; {doubling}"),
        &["1: limit"],
    );
    assert_messages(
        &format!("def F0 = fun x -> {{x}} end; {doubling}"),
        &["1: limit"],
    );
    assert_messages(
        &format!("def a:integer{} = {{}} end;", " list".repeat(LINKS)),
        &["1: limit"],
    );
}

#[test]
fn a_type_that_doubles_only_in_the_copies_meets_it_too() {
    let doubling = numbered(40, |n| {
        format!(
            "def F{n} = fun x -> F{}((fun f -> f(x, x); 0)) end; ",
            n - 1
        )
    });
    let fixture = fixture(&format!(
        "def F0 = fun x -> 0 end; {doubling} def a = F40(1) end;"
    ));
    let Err(Refusal::Stop {
        stop: Stop::Fault(fault),
        ..
    }) = fixture.compile(&CompileOptions::default())
    else {
        panic!("it is refused")
    };
    assert!(fault.message.contains("limit"), "{}", fault.message);
}

#[test]
fn thousands_of_errors_are_all_reported() {
    let text = numbered(1000, |n| {
        format!("def a{n} = 1 + end;\ndef b{n} = c{n} end;\n")
    });
    assert_eq!(fixture(&text).diagnostics().len(), 2000);
}
