//! Completion and signature help, in text that is half typed.

use simlens_base::Completion;

use crate::fixture;

const MODEL: &str = "type Wind = {CALM, STORM}; type Spot = (X = integer, Y = double);
-- Moves by a step.
def Move = fun from:Spot, by:integer -> from end;
def gust = 1.5 end;
feature sail = def area = 1 end; def private cut = area end; def Cut = fun () -> cut end; end;
agent boat =
  use sail;
  def mutable at = Spot(0, 0.0) end;
  def mutable wind = CALM end;
  activity drift = [ ]; end;
  transition(entry, drift);
";

fn in_class(member: &str) -> String {
    format!("{MODEL}  {member}\nend;\n")
}

fn in_body(statements: &str) -> String {
    in_class(&format!(
        "def F = fun other:simobject ->\n    {statements}\n  end;"
    ))
}

/// The best first.
fn items(text: &str) -> Vec<Completion> {
    let fixture = fixture(text);
    let found = fixture
        .language
        .completions(&fixture.db, fixture.file, fixture.cursor);
    let mut items = found.map(|found| found.items).unwrap_or_default();
    items.sort_by_key(|item| item.rank);
    items
}

fn labels(text: &str) -> Vec<String> {
    items(text).into_iter().map(|item| item.label).collect()
}

#[test]
fn a_path_offers_classes_and_then_their_public_members() {
    assert_eq!(labels(&in_body("other->‸"))[..2], ["sail", "boat"]);
    assert_eq!(labels(&in_body("Print(other->sail->‸")), ["area", "Cut"]);
    assert_eq!(
        labels(&in_body("if other→boat→‸")),
        ["at", "wind", "F", "area", "Cut"]
    );
}

#[test]
fn a_dot_offers_the_fields_of_the_record() {
    for statements in [
        "at.‸",
        "if Max(1, Move(at, 1).‸",
        "def spots = {at} end; for s in spots do s.‸",
    ] {
        assert_eq!(
            labels(&format!(
                "type Other = (Z = integer);{}",
                in_body(statements)
            )),
            ["X", "Y"],
            "{statements}"
        );
    }
    assert_eq!(labels(&in_body("gust.‸")), [""; 0]);
}

#[test]
fn what_has_the_expected_type_comes_first() {
    assert_eq!(
        labels(&in_body("wind := ‸"))[..3],
        ["wind", "CALM", "STORM"]
    );
    assert_eq!(
        labels(&in_body("if wind = ‸ then 1"))[..3],
        ["wind", "CALM", "STORM"]
    );
    assert_eq!(labels(&in_body("Move(‸)"))[0], "at");
    assert_eq!(labels(&in_body("Spawn(‸"))[0], "^boat");
}

#[test]
fn only_the_locals_in_scope_are_offered() {
    let offered = labels(&in_body(
        "def early = 1 end; [ def inner = 1 end ]; Map((fun each -> 1), {}); ‸; def late = 1 end",
    ));
    let locals = ["early", "other", "inner", "each", "late", "cut"]
        .map(|name| offered.iter().any(|label| label == name));
    assert_eq!(locals, [true, true, false, false, false, false]);
}

#[test]
fn each_special_place_has_its_own_words() {
    assert_eq!(labels(&in_class("transition(‸")), ["drift", "entry"]);
    assert_eq!(
        labels(&in_class("transition(drift, ‸);")),
        ["drift", "exit"]
    );
    assert_eq!(
        labels(&in_class("use ‸")),
        ["sail", "env", "os", "ts_server", "ts_client"]
    );
    assert_eq!(
        labels(&in_class("activity more = [ ] ‸")),
        ["before", "after"]
    );
    assert_eq!(labels(&in_class("def x:‸"))[..2], ["Wind", "Spot"]);
    assert_eq!(
        labels(&in_class("def G = fun p:(integer ‸")),
        ["list", "array", "iterator", "field"]
    );
    assert_eq!(
        labels(&in_body("case wind of | CALM => 1 | ‸")),
        ["STORM", "CALM"]
    );
    assert_eq!(labels(&in_body("^‸")), ["boat"]);
    assert_eq!(
        labels("agent a(color:red, fill:true, ‸) = end;"),
        ["shape", "size", "center"]
    );
    assert_eq!(
        labels("agent a(shape:‸) = end;"),
        ["circle", "ellipse", "rectangle", "square"]
    );
    assert_eq!(
        labels("agent a(color:‸) = end;")[..2],
        ["CreateColor", "grey"]
    );
}

#[test]
fn short_paths_tests_and_observations_are_completed() {
    let class = "agent ant = def load = 1 end; def nest = null end; end;";
    for path in ["o->", "o->nest->"] {
        let offered = labels(&format!("{class} def F = fun o -> {path}‸ end;"));
        assert!(
            ["ant", "load"]
                .iter()
                .all(|name| offered.iter().any(|label| label == name)),
            "{offered:?}"
        );
    }
    assert_eq!(labels("test \"t\" ‸"), ["after", "over"]);
    assert_eq!(labels("test \"t\" after 3 over 2 ‸"), ["seeds"]);
    let has = |text: &str, word: &str| labels(text).iter().any(|label| label == word);
    let world = "world w = def level = 1 end; end;";
    assert!(has(&format!("{world}\ntest \"t\" = lev‸ end;"), "level"));
    assert!(has(&format!("{world}\ntest \"t\" = true end;\n‸"), "agent"));
    assert!(has("‸", "observe") && !has(&in_class("‸"), "observe"));
    assert!(has(&in_class("def ‸"), "synchronous") && !has("def ‸", "synchronous"));
}

#[test]
fn an_item_starts_with_a_keyword_that_fits_its_place() {
    let has = |text: &str, word: &str| labels(text).iter().any(|label| label == word);
    assert!(has(&in_class("act‸"), "activity") && !has(&in_class("‸"), "agent"));
    assert!(has(&(in_class("") + "‸"), "agent") && !has(&(in_class("") + "‸"), "activity"));
    assert!(has("‸", "world") && !has("resource r =\n  ‸\nend;", "activity"));
}

#[test]
fn comments_and_strings_offer_nothing_but_paths() {
    assert_eq!(labels("-- de‸"), [""; 0]);
    assert_eq!(labels("def a = \"Pri‸\" end;"), [""; 0]);
    let fixture = fixture("include \"‸\";").with_file("lib/part.sem", "");
    let found = fixture
        .language
        .completions(&fixture.db, fixture.file, fixture.cursor)
        .expect("there are paths");
    assert_eq!(
        found
            .items
            .iter()
            .map(|item| &item.label)
            .collect::<Vec<_>>(),
        ["lib/part.sem"]
    );
}

#[test]
fn a_function_comes_with_its_type_its_comment_and_its_brackets() {
    let item = items(&in_body("Mov‸"))
        .into_iter()
        .find(|item| item.label == "Move")
        .expect("it is offered");
    assert_eq!(
        (&*item.detail, &*item.documentation),
        ("Spot * integer -> Spot", "Moves by a step.")
    );
    assert_eq!(item.snippet.as_deref(), Some("Move($0)"));
}

#[test]
fn signature_help_follows_the_innermost_call() {
    let shown = |text: &str| {
        let fixture = fixture(text);
        let found = fixture
            .language
            .signature(&fixture.db, fixture.file, fixture.cursor)?;
        Some(format!(
            "{}{}{}",
            found.prefix, found.parameters[found.active], found.suffix
        ))
    };
    assert_eq!(
        shown(&in_body("Move(Spot(1, 2), ‸")).as_deref(),
        Some("Move(by: integer) -> Spot")
    );
    assert_eq!(
        shown(&in_body("Move(Spot(Y:‸), 1)")).as_deref(),
        Some("Spot(Y: double) -> Spot")
    );
    assert_eq!(
        shown(&in_body("Pow(Size({1, 2, ‸")).as_deref(),
        Some("Size(list: 'a list) -> integer")
    );
    assert_eq!(
        shown(&in_class("transition(drift, exit, ‸")).as_deref(),
        Some("transition(condition: boolean)")
    );
    assert_eq!(shown(&in_body("Move(at, 1)‸")), None);
}
