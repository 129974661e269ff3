//! Hover, references, completion, signatures, hints and lenses.

use simlens_base::testing::Fixture;
use simlens_base::text::apply_edits;
use simlens_base::{CompileOptions, SymbolKind, TextEdit, TextRange, TextSize};
use simlens_sim::RunSettings;

use crate::{acl, sl, with_agents};

fn hover(fixture: &Fixture) -> String {
    let hover = fixture
        .language
        .describe(&fixture.db, fixture.file, fixture.cursor)
        .unwrap();
    format!("{} | {}", hover.signature, hover.documentation)
}

/// The text, with the definition of the name at the cursor in `«»`, and its uses in `‹›`.
fn occurrences(fixture: &Fixture) -> String {
    let index = fixture.language.index(&fixture.db, fixture.file);
    let used = index
        .references
        .iter()
        .map(|reference| (reference.range, reference.target.range));
    let defined = index
        .symbols
        .iter()
        .map(|symbol| (symbol.name_range, symbol.name_range));
    let (_, target) = defined
        .chain(used.clone())
        .find(|(range, _)| range.contains(fixture.cursor))
        .unwrap();
    let mark = |range: TextRange, [open, close]: [&str; 2]| {
        [
            TextEdit::insert(range.start(), open),
            TextEdit::insert(range.end(), close),
        ]
    };
    let uses = used
        .filter(|(_, other)| *other == target)
        .flat_map(|(range, _)| mark(range, ["‹", "›"]));
    apply_edits(
        fixture.text(),
        &uses.chain(mark(target, ["«", "»"])).collect::<Vec<_>>(),
    )
}

fn completions(fixture: &Fixture) -> String {
    let found = fixture
        .language
        .completions(&fixture.db, fixture.file, fixture.cursor);
    found
        .into_iter()
        .flat_map(|found| found.items)
        .map(|item| item.label)
        .collect::<Vec<_>>()
        .join(" ")
}

fn signature(fixture: &Fixture) -> String {
    let mut found = fixture
        .language
        .signature(&fixture.db, fixture.file, fixture.cursor)
        .unwrap();
    found.parameters[found.active] = format!("‹{}›", found.parameters[found.active]);
    format!(
        "{}{}{}",
        found.prefix,
        found.parameters.join(found.separator),
        found.suffix
    )
}

#[test]
fn hover_explains_sl() {
    let cases = [
        (
            "(‸b ann p)",
            "(B agent formula) | *modal operator*: the agent believes that the formula holds.",
        ),
        ("(exists ?x (p ‸?x))", "?x | A variable, bound by `exists`."),
        ("(any ?x (p ?x ?‸y))", "?y | An existential variable"),
        (
            "(p a) (P b) (p a b) (implies (‸p c) (p d))",
            "p/1 | A predicate, given by 2 facts and 1 rule.",
        ),
        (
            "(p 2031‸0704T093000250)",
            "20310704T093000250 | 2031-07-04 09:30:00.250 local time",
        ),
        (
            "(p -0000‸0002T010000005)",
            "-00000002T010000005 | 2 days, 1 hour and 5 milliseconds ago",
        ),
    ];
    for (text, expected) in cases {
        assert!(
            hover(&sl(text)).starts_with(expected),
            "{}",
            hover(&sl(text))
        );
    }
}

#[test]
fn hover_explains_messages() {
    let text = "(request :sender @ann :receiver @{bob} :protocol fipa-request :conversation-id c1 :reply-with r1)
(agree :sender @BOB :receiver @{ann} :conversation-id c1 :in-reply-to r1)";
    let at = |word: &str| {
        hover(&acl(&text.replacen(
            word,
            &format!("{}‸{}", &word[..word.len() - 1], &word[word.len() - 1..]),
            1,
        )))
    };
    let both = "in 2 messages:\n\n- line 1: `request ann → bob`\n- line 2: `agree BOB → ann`";
    assert_eq!(at("BOB"), format!("BOB | An agent, {both}"));
    assert_eq!(at("c1"), format!("c1 | A conversation, {both}"));
    assert!(at(":in-reply-to r1").starts_with("(request :sender"));
    assert!(at(":reply-with").contains("a reply refers to this message"));
    assert!(at("agree").contains("Content: an action and a proposition (the condition)."));
    assert!(at("agree").contains("`bob` may send `inform`, `failure` or `not-understood`"));
}

#[test]
fn names_are_found_within_their_scope() {
    let cases = [
        (
            "(all ?x (and (p ?x ‸?y) (exists ?y (q ?y)))) (any ?y (q ?y))",
            "(all ?x (and (p ?x «?y») (exists ?y (q ?y)))) (any ?y (q ?y))",
        ),
        (
            "(implies (‸p a) (q (p))) (implies r (P b)) (\"p\" c)",
            "(implies (‹p› a) (q (p))) (implies r («P» b)) (\"‹p›\" c)",
        ),
        (
            "(p ‸tea \"tea\" Tea (tea))",
            "(p «tea» \"‹tea›\" Tea (tea))",
        ),
    ];
    for (text, expected) in cases {
        assert_eq!(occurrences(&sl(text)), expected);
    }
    let agents = r#"(inform :sender @‸ann :language sl :content "((B ann (p @\"ANN\" Ann)))")"#;
    let expected =
        r#"(inform :sender @«ann» :language sl :content "((B ‹ann› (p @\"‹ANN›\" Ann)))")"#;
    assert_eq!(occurrences(&acl(agents)), with_agents(expected));
    assert_eq!(
        occurrences(&acl(
            "(cfp :reply-with a) (cfp :reply-with a) (agree :in-reply-to ‸a)"
        )),
        "(cfp :reply-with a) (cfp :reply-with «a») (agree :in-reply-to ‹a›)"
    );
}

#[test]
fn the_outline_and_the_colours_come_from_the_index() {
    let listed = |fixture: &Fixture| {
        let symbols = &fixture.language.index(&fixture.db, fixture.file).symbols;
        symbols
            .iter()
            .filter(|symbol| symbol.listed)
            .map(|symbol| symbol.name.to_string())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        listed(&sl("(p a) (all  ?x\n (p ?x)) q")),
        ["p", "(all ?x (p ?x))", "q"]
    );
    let fixture = acl(r#"(inform :content "((not (p 1 \"a b\")))" :language sl) (cancel)"#);
    assert_eq!(listed(&fixture), ["inform", "cancel"]);
    let tokens = &fixture.language.index(&fixture.db, fixture.file).tokens;
    let colours: Vec<_> = tokens[2..5]
        .iter()
        .map(|token| (&fixture.text()[token.range], token.kind))
        .collect();
    assert_eq!(
        colours,
        [
            ("not", SymbolKind::Keyword),
            ("1", SymbolKind::Number),
            (r#"\"a b\""#, SymbolKind::String)
        ]
    );
}

#[test]
fn a_new_name_must_be_of_its_kind_and_no_keyword() {
    let fixture = sl("(forall ?x (p ?x))");
    let symbols = &fixture.language.index(&fixture.db, fixture.file).symbols;
    let accepted = |symbol| {
        ["?y", "y", "ALL", "true", "a b", "3rd", "?1"]
            .into_iter()
            .filter(move |name| fixture.language.check_name(symbol, name).is_ok())
    };
    assert_eq!(
        symbols.iter().flat_map(accepted).collect::<Vec<_>>(),
        ["?y", "y"]
    );
}

#[test]
fn completion_in_sl_knows_the_place_and_the_profile() {
    let cases = [
        ("; language: sl1\n(p a) (not (‸", "not and or done result p"),
        ("(p a) (done (ac‸))", "action | ;"),
        ("(p a \"b\") q (forall ?x (exists ?y (p ‸", "?y ?x b a"),
        ("(and (forall ?x (p ?x)) (all ?y (r ?z ?‸)))", "?y ?z"),
        ("(p a) foggy (not f‸)", "foggy true false"),
        ("(p (car :hue red :size 1)) (p (car :size 2 :‸))", ":hue"),
        ("; language: f‸", "fipa-sl fipa-sl0 fipa-sl1 fipa-sl2"),
        ("(p a) ; (p ‸", ""),
        ("(p a) (p \"‸\")", ""),
    ];
    for (text, expected) in cases {
        assert_eq!(completions(&sl(text)), expected, "{text}");
    }
}

#[test]
fn completion_in_messages_knows_the_parameter() {
    let earlier = r#"(cfp :sender @ann :reply-with r1 :conversation-id c1 :language sl :content "((\"p q\" a))")"#;
    let cases = [
        ("(inform :in-reply-to ‸) (cfp :reply-with r2)", "r1"),
        ("(inform :conversation-id ‸", "c1"),
        ("(inform :receiver (set (agent-identifier :name a‸", "ann"),
        ("(inform :sender ‸)", "@ann"),
        ("(inform :receiver (‸))", "set"),
        (
            "(inform :sender (agent-identifier :name x ‸))",
            ":addresses :resolvers",
        ),
        (
            "(inform :language sl0 :content \"((‸))\")",
            r#"done result action \"p q\""#,
        ),
        (
            "(inform :content \"((all ?x (p ‸\" :language sl)",
            "?x a ann",
        ),
        ("(inform :content \"((‸))\" :language prolog)", ""),
    ];
    for (text, expected) in cases {
        assert_eq!(
            completions(&acl(&format!("{earlier}\n{text}"))),
            with_agents(expected),
            "{text}"
        );
    }
    assert_eq!(completions(&acl("(in‸")).split(' ').count(), 22);
    assert_eq!(
        completions(&acl("(inform :protocol ‸")).split(' ').count(),
        9
    );
    let parameters = completions(&acl("(inform :SENDER @a :re‸ :content b)"));
    assert!(
        parameters.starts_with(":receiver :language"),
        "{parameters}"
    );
}

#[test]
fn signature_help_follows_the_cursor() {
    assert_eq!(
        signature(&sl("(done (action a b) ‸")),
        "(done action ‹[formula]›)"
    );
    assert_eq!(
        signature(&sl("(implies (‸) q)")),
        "(implies ‹condition› conclusion)"
    );
    assert_eq!(
        signature(&sl("(all ?x (price ?x ‸)) (price tea 3)")),
        "(price tea ‹3›)"
    );
    assert_eq!(
        signature(&acl("(refuse :language sl :content \"((action a b) ‸)\")")),
        "(action ‹reason›)"
    );
    assert_eq!(
        signature(&acl("(refuse :protocol ‸)")),
        ":protocol ‹a word›"
    );
}

#[test]
fn hints_name_the_roles_in_a_content() {
    let fixture = acl(
        r#"(reject-proposal :language sl :content "((action a b) p q)") (inform :language sl :content "(true p)")"#,
    );
    let hints = fixture.language.hints(
        &fixture.db,
        fixture.file,
        TextRange::up_to(TextSize::of(fixture.text())),
    );
    let edits: Vec<_> = hints
        .into_iter()
        .map(|hint| TextEdit::insert(hint.offset, hint.label))
        .collect();
    let shown = apply_edits(fixture.text(), &edits);
    assert!(
        shown.contains("(action:(action a b) condition:p reason:q)") && shown.contains("(true p)"),
        "{shown}"
    );
}

#[test]
fn each_query_has_a_lens_that_answers_it_alone() {
    let fixture = sl("(any ?x (p ?x)) ((p 1) (all ?x (p ?x))) (p (iota ?x (p ?x)))");
    let answers = fixture
        .language
        .runnables(&fixture.db, fixture.file)
        .into_iter()
        .map(|lens| {
            let options = CompileOptions {
                target: lens.target,
                ..CompileOptions::default()
            };
            fixture.run_with(&options, &RunSettings::default()).0.output
        });
    assert_eq!(answers.collect::<Vec<_>>(), ["1\n", "(set 1)\n"]);
}

#[test]
fn a_keyword_is_no_name_to_rename() {
    for fixture in [acl("(inform)"), sl("(all ?x (p ?x))")] {
        let symbols = &fixture.language.index(&fixture.db, fixture.file).symbols;
        assert!(symbols[0].listed && symbols[0].name_range.is_empty());
    }
}
