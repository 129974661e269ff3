//! The built-in functions, relations and actions.

use simlens_sim::{Host, RunSettings};

use crate::{asking, assert_answers, fixture};

#[test]
fn arithmetic() {
    let error = |term: &str| {
        format!("error: uncaught exception `arithmetic_function_domain_error({term})`")
    };
    assert_answers(
        "",
        &[
            (
                "[-2 ** 2, 2 ** -1, 2.0 ** 2, -1 ** 101, 7 mod -2, -7 // 2, 6 / 3]",
                "[4, 0.5, 4.0, -1, 1, -3, 2.0]",
            ),
            (
                "[1 << 4, -16 >> 2, 6 /\\ 3, 6 \\/ 3, abs(-2), abs(-2.5), - (1 + 1)]",
                "[16, -4, 2, 7, 2, 2.5, -2]",
            ),
            (
                "[round(-2.5), floor(-0.5), ceiling(0.5), max(1, 2.0), min(1, 2.0), sum([]), prod([2, 1.5])]",
                "[-3, -1, 1, 2.0, 1, 0, 3.0]",
            ),
            (
                "[sqrt(4), log(e()), cos(pi()), atan2(1, 1), now(), start_time()]",
                "[2.0, 1.0, -1.0, 0.785398, 0.0, 0.0]",
            ),
            ("9223372036854775807 + 1", &error("9223372036854775807 + 1")),
            ("1 << 63", &error("1 << 63")),
            ("1 / 0", &error("1 / 0")),
            ("1 mod 0", &error("1 mod 0")),
            ("sqrt(-1)", &error("sqrt(-1)")),
            ("round(1e30)", &error("round(1e+30)")),
            (
                "random_seed(7); ?(_A = random_num()); random_seed(7); ?(_A = random_num() & B = random_int(3, 3))",
                "B = 3 | success",
            ),
            ("random_seed(S)", "S = 1 | success"),
        ],
    );
}

#[test]
fn collections() {
    assert_answers(
        "def pair ::= two(int, int) | one(int)",
        &[
            (
                "{[1], {1}, (1, 2), (1, 2, 0), two(0, 0), one(9), \"a\", b, 'B', 2, 1.5, [], {}}",
                "{1.5, 2, 'B', b, \"a\", one(9), two(0, 0), (1, 2), (1, 2, 0), {}, {1}, [], [1]}",
            ),
            (
                "({1, 2} inter {2, 3}, #{1, 1}, #\"né\", tolist({2, 1}), toset(\"aba\"), [1] <> [] <> [2, 3])",
                "({2}, 1, 2, [1, 2], {\"a\", \"b\"}, [1, 2, 3])",
            ),
            ("[(A, B) :: append(A, B, [1])]", "[([], [1]), ([1], [])]"),
            (
                "append([1], [2], L) & reverse(M, L)",
                "L = [1, 2] | M = [2, 1]",
            ),
            ("append([1], T, L)", "L = [1,..T]"),
            ("[(X, R) :: delete(X, [1, 2], R)]", "[(1, [2]), (2, [1])]"),
            (
                "sort([2, 1, 2, 3], A, >) & sort([2, 1, 2, 3], B, =<) & sort([b, 1, a], C, @<)",
                "A = [3, 2, 1] | B = [1, 2, 2, 3] | C = [1, a, b]",
            ),
            (
                "([X :: range(X, 5, 0, -2)], [X :: range(X, 0, 3)], [X :: range(X, 0, 0)], [X :: between(2, 1, X)])",
                "([5, 3, 1], [0, 1, 2], [], [])",
            ),
            (
                "range(4, 0, 9, 2) & not range(3, 0, 9, 2) & not range(9, 0, 9) & between(1, 9, 9)",
                "yes",
            ),
            ("filter_map(nonvar, abs, [-1, 2])", "[1, 2]"),
        ],
    );
}

#[test]
fn strings_and_terms() {
    assert_answers(
        "def pair ::= two(int, int)",
        &[
            (
                "[P :: sub_string(\"aé\", _, _, _, P)]",
                "[\"\", \"a\", \"aé\", \"\", \"é\", \"\"]",
            ),
            (
                "[(S, A) :: sub_string(\"aaa\", S, _, A, \"aa\")]",
                "[(0, 1), (1, 0)]",
            ),
            ("sub_string(\"hello\", S, 2, 0, P)", "S = 3 | P = \"lo\""),
            (
                "[M :: re_match(\"(\\\\d)+\", \"é12 3\", M)]",
                "[[(1, 3), (2, 3)], [(4, 5), (4, 5)]]",
            ),
            ("(str(\"a\"), str([a, 1]))", "(\"\\\"a\\\"\", \"[a, 1]\")"),
            (
                "string2term(\"[two(1, X), X,..{2, 1}]\", T)",
                "error: uncaught exception `input_term_type_error(string2term, \"[two(1, X), X,..{2, 1}]\")`",
            ),
            (
                "string2term(\"(two(1, X), X, {2, 1})\", T)",
                "T = (two(1, _1), _1, {1, 2})",
            ),
            (
                "string2term(\"two(1\", T)",
                "error: uncaught exception `string2term_syntax_error(\"two(1\")`",
            ),
            (
                "string2term(\"three()\", T)",
                "error: uncaught exception `input_term_error(string2term, \"three()\")`",
            ),
            (
                "term2list(two(1, 2), L) & term2list(T, L)",
                "L = [two, 1, 2] | T = two(1, 2)",
            ),
            ("copy_term([X, X], [1, Y]) & var(X)", "Y = 1"),
            (
                "template(two(_, _)) & not template(a) & not ground([_])",
                "yes",
            ),
            (
                "write_list_to_string([\"a\", sp_(2), wr_(\"b\"), uq_('C d'), nl_], S)",
                "S = \"a  \\\"b\\\"C d\\n\"",
            ),
        ],
    );
}

#[test]
fn hash_tables_keep_the_order_of_insertion() {
    let fill = "hash_table_insert(t, 2, a); hash_table_insert(u, \"k\", b); hash_table_insert(t, 1, c); hash_table_insert(t, 2, d)";
    assert_answers(
        "",
        &[
            (
                &format!("{fill}; ?(L = [(K, V) :: hash_table_search(t, K, V)])"),
                "L = [(2, d), (1, c)] | success",
            ),
            (
                &format!(
                    "{fill}; hash_table_remove(t, 2); ?(hash_table_lookup(u, \"k\", V) & not hash_table_lookup(t, 2, _))"
                ),
                "V = b | success",
            ),
        ],
    );
}

#[test]
fn what_is_not_supported_says_so() {
    assert_answers(
        "tel_action halt()\ntel idle()\nidle() {true ~> halt()}\nact later()",
        &[
            (
                "open(f, read, _)",
                "error: `open` is not supported: a model opens no files",
            ),
            (
                "start_task(idle(), _)",
                "error: `start_task` needs a TeleoR agent, but `main` has not called `start_agent` or `start_embedded_agent`, or has been killed",
            ),
            (
                "idle()",
                "error: `idle` is a TeleoR procedure, which runs only as a task; start it with `start_task`",
            ),
            ("later()", "error: `later` is declared but has no rules"),
        ],
    );
}

#[derive(Default)]
struct Terminal {
    input: Vec<&'static str>,
    shown: String,
}

impl Host for Terminal {
    fn print(&mut self, text: &str) {
        self.shown.push_str(text);
    }

    fn print_aside(&mut self, text: &str) {
        self.shown += &format!("<{text}>");
    }

    fn read_line(&mut self) -> Option<String> {
        self.input.pop().map(String::from)
    }
}

impl simlens_sim::Observer for Terminal {}

#[test]
fn streams() {
    let query = "get_line(L); read_term(T); write_list([a], stderr); try get_line(_) except {stream_not_readable(S) ~> put_line(S)}";
    let program = fixture("").compile(&asking(query)).unwrap();
    let mut terminal = Terminal {
        input: vec!["[1, b].", "", "first"],
        ..Terminal::default()
    };
    simlens_sim::run(
        program.start(&RunSettings::default()).unwrap().as_mut(),
        &mut terminal,
    );
    assert_eq!(
        terminal.shown,
        "<a>stdin\nL = \"first\"\nT = [1, b]\nS = \"stdin\"\nsuccess\n"
    );
}

#[test]
fn a_term_is_read_until_its_brackets_close() {
    let query = "read_term(A); read_term(B); try read_term(_) except {read_term_syntax_error() ~> put_line(\"cut\")}";
    let program = fixture("").compile(&asking(query)).unwrap();
    let mut terminal = Terminal {
        input: vec!["[1,", "c", "b\"]).", "(1, [\"a", "% (", ""],
        ..Terminal::default()
    };
    simlens_sim::run(
        program.start(&RunSettings::default()).unwrap().as_mut(),
        &mut terminal,
    );
    assert_eq!(
        terminal.shown,
        "cut\nA = (1, [\"a\\nb\"])\nB = c\nsuccess\n"
    );
}
