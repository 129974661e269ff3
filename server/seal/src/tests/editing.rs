use simlens_base::{Language, RunnableKind, TextRange, TextSize};

use super::{EXAMPLES, fixture};
use crate::Seal;

/// A model with `member` in the subject, and `rest` at the end.
fn model(member: &str, rest: &str) -> String {
    format!(
        "actions {{ go, rest }}
         subject module Cat {{
             int lives = 9;
             bool fed = false;
             {member}
         }}
         module Mouse {{
             // Whether it has been caught.
             bool caught = false;
             float speed = 1;
             true [go] => <1> noaction;
         }}
         {rest}"
    )
}

/// The best completions first.
fn labels(member: &str, rest: &str) -> String {
    let fixture = fixture(&model(member, rest));
    let mut items = Seal
        .completions(&fixture.db, fixture.file, fixture.cursor)
        .map_or(Vec::new(), |found| found.items);
    items.sort_by_key(|item| item.rank);
    items
        .into_iter()
        // The functions and other rarer words come last, and have a test of their own.
        .filter(|item| item.rank < 3)
        .map(|item| item.label)
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn completion_knows_the_place_in_text_that_does_not_parse() {
    let in_module = [
        ("fed [‸", "go rest"),
        ("exists m:‸", "Cat Mouse"),
        ("exists m:Mouse ‸", "such that"),
        ("exists m:Mouse such that (m.‸", "caught speed"),
        ("∃ Mouse m : m.sp‸", "caught speed"),
        ("E m : Mouse . (m.caught) and m.‸", ""),
        (
            "E m : Mouse . ‸",
            "fed m lives this exists forall true false not",
        ),
        ("fed [go] => <1> this.‸", "lives fed"),
        ("fed [go] => <1> ‸", "lives fed noaction env this"),
        (
            "fed [go] => <1> fed = true, ‸",
            "lives fed noaction env this",
        ),
        ("fed [go] => <1> lives = ‸", "lives fed this"),
        (
            "fed [go] => <1, ‸",
            "lives fed this exists forall true false not",
        ),
        ("fed [go] => <1> env.‸", "add remove"),
        ("fed [go] => <1> env.add Mouse || ‸", "Cat Mouse"),
        ("target ‸", "reach never always expect"),
        (
            "target reach fed ‸",
            "within unbounded and or while against environment require target",
        ),
        ("int ‸", ""),
        ("// no ‸", ""),
    ];
    for (member, expected) in in_module {
        assert_eq!(labels(member, ""), expected, "{member}");
    }
    let outside = [
        (
            "‸",
            "actions subject module environment ranges target const formula reward view",
        ),
        ("environment ‸", "Cat Mouse is empty"),
        ("environment Mouse |{go, ‸", "go rest"),
        ("environment Mouse(‸", "true false not"),
        ("ranges { Mouse.‸", "speed"),
        ("ranges { Mouse.speed in [0, 1] ‸", "Cat Mouse delta"),
    ];
    for (rest, expected) in outside {
        assert_eq!(labels("", rest), expected, "{rest}");
    }
}

#[test]
fn completion_and_hover_know_constants_formulas_rewards_and_functions() {
    let declared = "const int N = 2; formula full = lives > N; reward cost { fed : 1; }";
    let cases = [
        ("target expect ‸", "cost steps"),
        ("target expect cost ‸", "until within"),
        ("target reach fed within ‸", "N"),
        (
            "target reach fed within N against environment ‸",
            "require target",
        ),
        ("target reach fed require ‸", "min max"),
        ("Mouse.‸", "caught speed"),
        ("sum m:Mouse ‸", "of"),
        ("sum m:Mouse of (m.‸", "caught speed"),
        ("fed [go] => <1> lives = min(1, ‸", "lives N fed full this"),
    ];
    for (member, expected) in cases {
        assert_eq!(labels(member, declared), expected, "{member}");
    }
    let outside = [
        ("const ‸", "int float bool"),
        ("ranges { Cat.lives in [0, ‸", "N"),
        ("environment || i in 0..‸", "N"),
        ("reward more { [‸", "go rest"),
    ];
    for (rest, expected) in outside {
        assert_eq!(
            labels("", &format!("{declared}\n{rest}")),
            expected,
            "{rest}"
        );
    }
    let fixture = fixture(&model("fed and ‸", declared));
    let all = Seal
        .completions(&fixture.db, fixture.file, fixture.cursor)
        .unwrap()
        .items;
    assert!(
        ["count", "sum", "floor", "Mouse"]
            .iter()
            .all(|label| all.iter().any(|item| item.label == *label))
    );
    let hovers = [
        ("target reach fl‸oor(lives) > 1", "greatest int"),
        (
            "target reach co‸unt m:Mouse such that (m.caught) > 1",
            "number of other instances",
        ),
        ("target exp‸ect cost within N", "first 2 steps"),
        ("target reach fed aga‸inst environment", "A game"),
    ];
    for (member, expected) in hovers {
        assert!(
            hover(member, declared).unwrap().contains(expected),
            "{member}"
        );
    }
}

fn hover(member: &str, rest: &str) -> Option<String> {
    let fixture = fixture(&model(member, rest));
    Seal.describe(&fixture.db, fixture.file, fixture.cursor)
        .map(|hover| hover.documentation)
}

#[test]
fn hovers_explain_actions_weights_and_targets() {
    let teams = hover(
        "fed [g‸o] => <1> noaction;",
        "environment Mouse |{}| (Mouse || Mouse)",
    )
    .unwrap();
    assert_eq!(
        teams,
        "Used by `Cat` and `Mouse`.\n\nIt is taken by:\n- `Cat` and `Mouse` together\n- `Cat` and 2 × `Mouse` together"
    );
    assert_eq!(
        hover("fed [go] => <‸1 / 2> noaction # <1> noaction;", "").unwrap(),
        "This branch has probability 0.333333."
    );
    assert_eq!(
        hover("fed [go] => <‸1> noaction # <1, fed> noaction;", ""),
        None
    );
    assert!(
        hover("target nev‸er fed", "")
            .unwrap()
            .contains("`fed` is true in none of the states 0 to 10")
    );
}

#[test]
fn symbols_carry_their_comments_and_ranges() {
    let fixture = fixture(&model(
        "",
        "environment Mouse || Mouse ranges { Mouse.speed in (0, 2, 0.5) }",
    ));
    let about = |name: &str| {
        Seal.index(&fixture.db, fixture.file)
            .symbols
            .iter()
            .find(|symbol| &*symbol.name == name)
            .unwrap()
            .documentation
            .to_string()
    };
    assert_eq!(
        about("caught"),
        "Whether it has been caught.\n\nA variable of `Mouse`."
    );
    assert_eq!(
        about("speed"),
        "A variable of `Mouse`, in `[0, 2] delta = 0.5`."
    );
    assert_eq!(about("Mouse"), "It has 2 instances.");
}

#[test]
fn names_in_a_broken_rule_still_lead_to_their_definitions() {
    let fixture = fixture(&model(
        "fed and exists m:Mouse such that (m.caught [rest] => <1> lives = ;",
        "",
    ));
    let text = fixture.text();
    let references = Seal.index(&fixture.db, fixture.file).references.iter();
    let names: Vec<_> = references
        .map(|reference| &text[reference.target.range])
        .collect();
    assert_eq!(
        names,
        ["fed", "Mouse", "m", "caught", "rest", "lives", "go"]
    );
}

#[test]
fn arguments_have_a_signature_and_hints() {
    let fixture = fixture(&model("", "environment Mouse(true, (1‸))"));
    let signature = Seal
        .signature(&fixture.db, fixture.file, fixture.cursor)
        .unwrap();
    assert_eq!(signature.parameters[signature.active], "float speed = 1");
    let hints = Seal.hints(
        &fixture.db,
        fixture.file,
        TextRange::up_to(TextSize::of(fixture.text())),
    );
    assert_eq!(
        hints.iter().map(|hint| &hint.label).collect::<Vec<_>>(),
        ["caught:", "speed:"]
    );
}

#[test]
fn lenses_come_in_the_order_of_the_text() {
    let fixture = fixture("target reach true subject module M { target never false }");
    let lenses: Vec<_> = Seal
        .runnables(&fixture.db, fixture.file)
        .into_iter()
        .map(|lens| (lens.kind, lens.target))
        .collect();
    assert_eq!(
        lenses,
        [
            (RunnableKind::Verify, Some("1".into())),
            (RunnableKind::Run, None),
            (RunnableKind::Verify, Some("2".into()))
        ]
    );
}

#[test]
fn new_names_are_words_that_are_not_reserved() {
    let verdicts = ["größe", "within", "env", "2x", "a b", ""]
        .map(|name| crate::editor::check_name(name).is_ok());
    assert_eq!(verdicts, [true, true, false, false, false, false]);
}

#[test]
fn the_formatter_spaces_both_spellings() {
    let messy = "actions{a,b}subject module M{int x=-1;// why\n¬E M:v.(v.x=x)[a]⇒<1,x>0>x=0;⊕<2>noaction;\n\n\n\
        ∃ M v:v.x<=-x*2[b]=><1>env.add M(1)||_{a}M=><1>this.x=1;target reach!tt within 2;}environment M|{ a b }|(M||M)ranges{M.x in(-1,1)}";
    let expected = "actions { a, b }

subject module M {
    int x = -1; // why
    ¬E M:v . (v.x = x) [a] ⇒ <1, x > 0> x = 0; ⊕ <2> noaction;

    ∃ M v : v.x <= -x * 2 [b]
        => <1> env.add M(1) ||_{a} M
        => <1> this.x = 1;
    target reach !tt within 2;
}

environment M |{a b}| (M || M)

ranges { M.x in (-1, 1) }
";
    assert_eq!(fixture(messy).formatted().unwrap(), expected);
}

#[test]
fn the_formatter_spaces_the_words_for_questions() {
    let messy = "const int N=2;const bool B=N%2==0?tt:ff;formula f=min(1,N)+count m:M such that(B);reward r{[a]B:1;f>0:sum m:M of(N);}\
        subject module M{true[a]=><1>noaction;target expect r until f>1 against environment require min<=N;}environment|{}|i in 0..N-1:M view\"v.seal\"{C[1].x=f;}";
    let expected = "const int N = 2;
const bool B = N % 2 == 0 ? tt : ff;

formula f = min(1, N) + count m:M such that (B);

reward r { [a] B : 1; f > 0 : sum m:M of (N); }

subject module M {
    true [a] => <1> noaction;
    target expect r until f > 1 against environment require min <= N;
}

environment |{}| i in 0..N - 1 : M

view \"v.seal\" { C[1].x = f; }
";
    assert_eq!(fixture(messy).formatted().unwrap(), expected);
}

#[test]
fn the_examples_are_clean_and_formatted() {
    for example in EXAMPLES {
        assert_eq!(fixture(example).messages(), [""; 0]);
        assert_eq!(fixture(example).formatted().unwrap(), example);
    }
}
