//! Contents against the built-in ontology and users' own, and the editor's support for those.

use simlens_base::testing::{Fixture, mutate};
use simlens_base::{FilePath, SourceFile, TextRange, TextSize, diagnostics};
use simlens_sim::Random;

use crate::{ACL, SL, acl, marks, sl, with_agents};

const QUAY: &str = "; ontology: Quay

; Anything that floats.
(concept ship (slots :name string :tons number :due (optional date)))
(concept tug (slots :crew integer) (extends ship))
(concept berth (slots :open boolean :users (set ship) :notes (optional term)))
(agent-action tow (slots :ship ship :by agent-identifier))
(predicate moored ship berth)
(predicate foggy)
";

fn message(act: &str, ontology: &str, content: &str) -> String {
    format!("({act} :language sl :ontology {ontology} :content \"({content})\")\n")
}

/// A log with an SL file beside it.
fn beside(log: &str, name: &str, ontology: &str) -> (Fixture, SourceFile) {
    let mut fixture = acl(log);
    let file = fixture.db.set_file(&FilePath::new(name), SL, ontology);
    (fixture, file)
}

fn at_quay(content: &str) -> Fixture {
    let act = if content.starts_with("(action") {
        "request"
    } else {
        "inform"
    };
    beside(&message(act, "QUAY", content), "/quay.sl", QUAY).0
}

#[test]
fn a_content_is_held_to_the_declarations() {
    let ship = "(ship :name dawn :tons 4.5)";
    let berth = "(berth :open true :users (set))";
    let cases = [
        ("(moored SHIP BERTH) foggy", ""),
        (
            "(MOORED (Tug :crew 2 :NAME a :tons 1 :X-own b) (berth false (set SHIP) (any-thing 1)))",
            "",
        ),
        (
            "(forall ?s (not (moored ?s (iota ?b (moored SHIP ?b)))))",
            "",
        ),
        ("(action a (tow SHIP @rex))", ""),
        ("(action a (inform :content x))", ""),
        (
            "(mored SHIP BERTH) fogy",
            "undeclared-name at mored, undeclared-name at fogy",
        ),
        ("(action a (two SHIP @rex))", "undeclared-name at two"),
        ("(action a SHIP)", "wrong-type at ship"),
        ("(moored (shp :name a) BERTH)", "undeclared-name at shp"),
        (
            "(moored (ship :nmae a :tons 1) BERTH)",
            "undeclared-name at :nmae",
        ),
        ("(moored (tug :crew 1) BERTH)", "missing-slot at tug"),
        ("(action a (tow SHIP))", "missing-slot at tow"),
        ("(moored SHIP)", "wrong-type at moored"),
        (
            "(moored (tug :name 7 :tons x :crew 1.5 :due 3) BERTH)",
            "wrong-type at 7, wrong-type at x, wrong-type at 1.5, wrong-type at 3",
        ),
        ("(moored SHIP SHIP)", "wrong-type at SHIP"),
        (
            "(moored SHIP (berth :open true :users SHIP))",
            "wrong-type at SHIP",
        ),
        ("(action a (tow SHIP rex))", "wrong-type at rex"),
        (
            "(= (iota ?s (moored ?s BERTH)) (sequence (ship :name a)))",
            "missing-slot at ship",
        ),
        ("(mored ?x)", "free-variable at ?x"),
    ];
    for (content, expected) in cases {
        let fill = |text: &str| text.replace("SHIP", ship).replace("BERTH", berth);
        assert_eq!(
            marks(&at_quay(&fill(content))).join(", "),
            fill(expected),
            "{content}"
        );
    }
}

#[test]
fn the_nearest_name_is_the_fix() {
    let right = "(moored (ship :name a :tons 1) (berth :open true :users (set (ship b 2))))";
    for (old, new) in [
        ("moored", "morred"),
        (":tons", ":tonns"),
        ("berth", "birth"),
        ("(set (ship b 2))", "(ship b 2)"),
        ("set", "sequence"),
    ] {
        assert_eq!(
            at_quay(&right.replace(old, new)).fixed().as_deref(),
            Some(at_quay(right).text())
        );
    }
    let log = [
        message("inform", "quay", "foggy"),
        message("inform", "qauy", "foggy"),
    ]
    .concat();
    assert_eq!(
        marks(&beside(&log, "/quay.sl", QUAY).0),
        ["misspelt-name at qauy"]
    );
}

#[test]
fn a_registration_needs_what_the_directory_needs() {
    let service = "(service-description :name tow :type port)";
    let cases = [
        (
            "(register (df-agent-description :name @a :services (set SERVICE)))",
            "",
        ),
        (
            "(search (df-agent-description :services (set (service-description))) (search-constraints :max-results -1))",
            "",
        ),
        (
            "(deregister (df-agent-description :name @a :services (set (service-description))))",
            "",
        ),
        ("(get-description)", ""),
        (
            "(modify (df-agent-description :name @a :languages (set) :language (set) :protocol (set)))",
            "undeclared-name at :protocol",
        ),
        (
            "(register (df-agent-description :name @a :sevices (set SERVICE)))",
            "undeclared-name at :sevices",
        ),
        (
            "(register (df-agent-description :services (set SERVICE)))",
            "missing-slot at df-agent-description",
        ),
        (
            "(modify (df-agent-description :name @a :services (set (service-description :name b))))",
            "missing-slot at service-description",
        ),
        (
            "(register (ams-agent-description :name @a))",
            "missing-slot at ams-agent-description",
        ),
        (
            "(register (df-agent-description :name @a :services SERVICE))",
            "wrong-type at SERVICE",
        ),
        (
            "(register (df-agent-description :name (agent-identifier :nmae a)))",
            "undeclared-name at :nmae",
        ),
        (
            "(registre (df-agent-description :name @a))",
            "undeclared-name at registre",
        ),
        ("(search (df-agent-description))", "missing-slot at search"),
    ];
    for (act, expected) in cases {
        let action = format!("(action df {})", act.replace("SERVICE", service));
        let found = marks(&acl(&message("request", "FIPA-Agent-Management", &action)));
        assert_eq!(
            found.join(", "),
            expected.replace("SERVICE", service),
            "{act}"
        );
    }
}

#[test]
fn what_the_platform_answers_gets_no_warning() {
    let faulty = "(action df (register (df-agent-description)))";
    let returned = r#"(action a (ACLMessage)) (MTS-error @b (internal-error \"not found\"))"#;
    let log = [
        message(
            "refuse",
            "fipa-agent-management",
            &format!("{faulty} (missing-parameter df-agent-description name)"),
        ),
        message(
            "not-understood",
            "fipa-agent-management",
            "unrecognised-value content",
        ),
        message("not-understood", "quay", "(unrecognised-value content)"),
        message("failure", "quay", returned),
    ];
    assert_eq!(
        beside(&log.concat(), "/quay.sl", QUAY).0.messages(),
        [""; 0]
    );
    assert_eq!(sl(SL.library()[0].1).messages(), [""; 0]);
}

#[test]
fn only_a_file_that_says_so_is_an_ontology() {
    let log = message("inform", "quay", "(unheard of)");
    for text in ["(p", "; Notes.\n; ontology: quay\n", "; ontology: port\n"] {
        let (fixture, _) = beside(&log, "/quay.sl", text);
        assert_eq!(fixture.messages(), [""; 0]);
        let links = ACL.includes(&fixture.db, fixture.file);
        assert!(links.iter().all(|link| link.path.as_str() != "/quay.sl"));
    }
    let fixture = acl(&message("inform", "../quay", "foggy"));
    assert_eq!(ACL.includes(&fixture.db, fixture.file), []);
}

#[test]
fn a_faulty_declaration_is_reported_once_in_its_own_file() {
    let cases = [
        (":tons number", ":tons numbr", "faulty-ontology"),
        ("(extends ship)", "(extends shp)", "faulty-ontology"),
        ("(extends ship)", "(extends tug)", "faulty-ontology"),
        (
            "(optional date)))",
            "(optional date)) (extends tug))",
            "faulty-ontology",
        ),
        ("(concept tug", "(concpet tug", "faulty-ontology"),
        ("(slots :crew", "(slot :crew", "faulty-ontology"),
        ("(set ship)", "(set (optional ship))", "faulty-ontology"),
        (
            "(predicate foggy)",
            "(predicate foggy) (concept Ship)",
            "faulty-ontology",
        ),
        (":crew integer)", ":crew integer", "syntax"),
        (":crew integer", ":crew", "syntax"),
    ];
    let log = message(
        "inform",
        "quay",
        "(moored (tug :name a :tons 1 :crew 2) (berth true (set)))",
    )
    .repeat(2);
    for (old, new, code) in cases {
        let (fixture, file) = beside(&log, "/quay.sl", &QUAY.replace(old, new));
        let codes: Vec<_> = (diagnostics(&fixture.db, file).iter())
            .map(|found| found.code.name)
            .collect();
        assert_eq!(codes, [code], "{new}");
        assert_eq!(fixture.messages(), [""; 0], "{new}");
    }
}

#[test]
fn the_editor_knows_the_declarations() {
    let fixture = at_quay("(moored (tug :na‸me a) ?b)");
    let (db, file) = (&fixture.db, fixture.file);
    let hover = ACL.describe(db, file, fixture.cursor).unwrap();
    assert_eq!(
        [hover.signature, hover.documentation],
        [":name string", "A slot of `ship`."]
    );
    let declared = ACL
        .index(db, file)
        .references
        .iter()
        .filter(|used| used.target.file != file);
    let names: Vec<_> = declared
        .map(|used| (&fixture.text()[used.range], &QUAY[used.target.range]))
        .collect();
    assert_eq!(
        names,
        [("moored", "moored"), ("tug", "tug"), ("name", "name")]
    );
    let fixture = at_quay("(moored (sh‸ip");
    let hover = ACL
        .describe(&fixture.db, fixture.file, fixture.cursor)
        .unwrap();
    assert_eq!(hover.documentation, "Anything that floats.");
    let fixture = at_quay("(moored (ship :tons ‸))");
    let signature = ACL
        .signature(&fixture.db, fixture.file, fixture.cursor)
        .unwrap();
    assert_eq!(signature.parameters[signature.active], ":tons number");
}

#[test]
fn completion_offers_what_is_declared() {
    let best = |fixture: &Fixture| {
        let found = fixture
            .language
            .completions(&fixture.db, fixture.file, fixture.cursor)
            .unwrap();
        let best = found.items.into_iter().filter(|item| item.rank == 0);
        best.map(|item| item.label).collect::<Vec<_>>().join(" ")
    };
    for (content, expected) in [
        ("(‸)", "moored"),
        ("(not ‸)", "foggy"),
        ("(action a (‸))", "tow"),
        ("(moored (‸))", "ship tug berth"),
        ("(moored (tug :tons 1 ‸))", ":name :crew"),
        ("(moored (tug :‸", ":name :tons :crew"),
    ] {
        assert_eq!(best(&at_quay(content)), expected, "{content}");
    }
    for (text, expected) in [
        ("(‸", "concept agent-action predicate"),
        ("(concept raft (‸))", "slots extends"),
        ("(concept raft (extends ‸))", "ship tug berth tow raft"),
    ] {
        assert_eq!(best(&sl(&format!("{QUAY}{text}"))), expected, "{text}");
    }
}

fn draft(fixture: &Fixture) -> Option<String> {
    let drafts = ACL.new_files(
        &fixture.db,
        fixture.file,
        TextRange::empty(TextSize::new(1)),
    );
    drafts.into_iter().next().map(|draft| draft.text)
}

#[test]
fn a_draft_has_the_narrowest_types_that_fit_the_log() {
    let log = [
        message(
            "inform",
            "quay",
            "(moored (ship :name dawn :tons 4 :due 20310101T000000000Z) (set north)) foggy",
        ),
        message(
            "request",
            "Quay",
            "(action a (tow (ship :name rex :tons 1.5) @b))",
        ),
        message("inform", "port", "(elsewhere 1)"),
    ];
    let expected = "; ontology: quay

(concept ship (slots :name string :tons number :due (optional date)))

(agent-action tow (slots :arg1 ship :arg2 agent-identifier))

(predicate moored ship (set string))
(predicate foggy)
";
    assert_eq!(draft(&acl(&log.concat())).as_deref(), Some(expected));
    assert_eq!(draft(&beside(&log.concat(), "/quay.sl", "(p a)").0), None);
}

#[test]
fn a_log_fits_its_own_draft() {
    let sample = include_str!("../../../../examples/fipa/haulage.acl");
    let sample = &sample[sample.find("\n(").unwrap() + 1..];
    let mut drafted = 0;
    for seed in 0..150 {
        let log = mutate(sample, &mut Random::new(seed));
        let mut fixture = Fixture::new(ACL, &log);
        let is_odd =
            |found: &simlens_base::Diagnostic| found.code.severity != simlens_base::Severity::Hint;
        let Some(text) = draft(&fixture).filter(|_| !fixture.diagnostics().iter().any(is_odd))
        else {
            continue;
        };
        let name = text.lines().next().unwrap().rsplit(' ').next().unwrap();
        let file = fixture
            .db
            .set_file(&FilePath::new(&format!("/{name}.sl")), SL, &text);
        assert_eq!(diagnostics(&fixture.db, file), [], "{text}");
        let mut found = fixture.messages();
        // No declaration can mend an agent identifier.
        found.retain(|found| {
            found.contains("ontology `")
                || (found.contains("slot") || found.contains("wrong-type"))
                    && !found.contains("agent-identifier")
        });
        assert_eq!(found, [""; 0], "{text}\n{log}");
        drafted += 1;
    }
    assert!(drafted > 20, "{drafted}");
}

#[test]
fn an_edit_to_a_log_reads_its_ontology_no_more() {
    let log = with_agents(
        &(1..9)
            .map(|tons| message("inform", "quay", &format!("(= a (ship b 10{tons}))")))
            .collect::<String>(),
    );
    let (mut fixture, file) = beside(&log, "/quay.sl", QUAY);
    for query in ["declarations", "check_item"] {
        fixture.diagnostics();
        fixture.take_executions(query);
        fixture.edit(" 10", " 20");
        fixture.diagnostics();
        assert_eq!(
            fixture.take_executions(query),
            usize::from(query == "check_item")
        );
    }
    let path = file.path(&fixture.db).clone();
    fixture
        .db
        .set_file(&path, SL, &QUAY.replace(":tons number", ":tons date"));
    assert_eq!(fixture.diagnostics().len(), 8);
}
