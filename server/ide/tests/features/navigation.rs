use simlens_base::{Access, FileRange};
use simlens_ide::{Calls, Definition, Destinations};

use crate::fixture::Workspace;

fn places(found: Option<Destinations>) -> Vec<FileRange> {
    found.map(|found| found.places).unwrap_or_default()
}

fn names(found: Vec<Definition<'_>>) -> Vec<&str> {
    found.iter().map(|found| &*found.symbol.name).collect()
}

fn calls(found: Vec<Calls<'_>>) -> Vec<String> {
    let show = |calls: Calls<'_>| {
        let caller = calls
            .caller
            .map_or("the top level", |caller| &caller.symbol.name);
        format!(
            "{caller} > {} x{}",
            calls.callee.symbol.name,
            calls.ranges.len()
        )
    };
    found.into_iter().map(show).collect()
}

#[test]
fn a_name_is_found_from_its_end_too() {
    let w = Workspace::sem("def a = 1 end; def b = a‸ + 1 end;");
    let found = places(simlens_ide::definition(&w.db, w.file, w.cursor));
    assert_eq!(
        w.marked("m.sem", found),
        "def «a» = 1 end; def b = a + 1 end;"
    );
}

#[test]
fn an_include_leads_to_its_file() {
    let w = Workspace::new(&[
        ("m.sem", r#"include "li‸b.sem";"#),
        ("lib.sem", "def a = 1 end;"),
    ]);
    assert_eq!(
        w.marked(
            "lib.sem",
            places(simlens_ide::definition(&w.db, w.file, w.cursor))
        ),
        "«»def a = 1 end;"
    );
}

#[test]
fn a_value_leads_to_its_type() {
    let w = Workspace::sem("type Tide = {EBB, FLOOD}; def now = EBB end; def later = n‸ow end;");
    let found = places(simlens_ide::type_definition(&w.db, w.file, w.cursor));
    assert_eq!(
        w.marked("m.sem", found),
        "type «Tide» = {EBB, FLOOD}; def now = EBB end; def later = now end;"
    );
}

#[test]
fn references_reach_every_model_that_shares_a_file_and_no_other() {
    let user = r#"include "lib.sem"; def b = a end;"#;
    let w = Workspace::new(&[
        ("one.sem", r#"include "lib.sem"; def b = ‸a end;"#),
        ("two.sem", user),
        ("lib.sem", "def a = 1 end;"),
        ("apart.sem", "def a = 1 end; def b = a end;"),
    ]);
    let found = simlens_ide::references(&w.db, w.file, w.cursor);
    let files: Vec<_> = found
        .iter()
        .map(|found| found.place.file.path(&w.db).file_name())
        .collect();
    assert_eq!(files, ["lib.sem", "one.sem", "two.sem"]);
    assert_eq!(simlens_ide::highlights(&w.db, w.file, w.cursor).len(), 1);
}

#[test]
fn highlights_tell_reading_from_writing() {
    let w = Workspace::sem("def mutable ‸n = 0 end; def Bump = fun () -> n := n + 1 end;");
    let found: Vec<_> = simlens_ide::highlights(&w.db, w.file, w.cursor)
        .iter()
        .map(|found| found.access)
        .collect();
    assert_eq!(found, [None, Some(Access::Write), Some(Access::Read)]);
}

#[test]
fn calls_are_grouped_by_caller_and_callee() {
    let w = Workspace::tbsl(
        "Func Ring () { Print(1); }\nFunc ‸Toll () { Ring(); Ring(); }\nToll();\nRing();\n",
    );
    let toll = simlens_ide::callable_at(&w.db, w.file, w.cursor)[0].place();
    let outgoing = simlens_ide::outgoing_calls(&w.db, w.file, Some(toll.range));
    let ring = outgoing[0].callee.place();
    assert_eq!(calls(outgoing), ["Toll > Ring x2"]);
    assert_eq!(
        calls(simlens_ide::incoming_calls(&w.db, ring)),
        ["Toll > Ring x2", "the top level > Ring x1"]
    );
    assert_eq!(
        calls(simlens_ide::outgoing_calls(&w.db, w.file, None)),
        ["the top level > Toll x1", "the top level > Ring x1"]
    );
}

#[test]
fn a_rule_calls_and_implements_on_behalf_of_its_declaration() {
    let text = "rel low(?int)\nlow(1)\nrel ‸fit(?int)\nfit(0)\nfit(N) <= low(N)\n";
    let w = Workspace::new(&[("m.qlg", text)]);
    let found = places(simlens_ide::implementations(&w.db, w.file, w.cursor));
    assert_eq!(
        w.marked("m.qlg", found),
        "rel low(?int)\nlow(1)\nrel fit(?int)\n«fit»(0)\n«fit»(N) <= low(N)\n"
    );
    let fit = simlens_ide::callable_at(&w.db, w.file, w.cursor)[0].place();
    assert_eq!(
        calls(simlens_ide::outgoing_calls(&w.db, w.file, Some(fit.range))),
        ["fit > low x1"]
    );
}

#[test]
fn imports_make_a_type_hierarchy() {
    let w = Workspace::sem(
        "feature alive = end; feature ‸winged = use alive; end; resource bat = use winged; end;",
    );
    let winged = simlens_ide::type_at(&w.db, w.file, w.cursor)[0].place();
    assert_eq!(names(simlens_ide::supertypes(&w.db, winged)), ["alive"]);
    assert_eq!(names(simlens_ide::subtypes(&w.db, winged)), ["bat"]);
}
