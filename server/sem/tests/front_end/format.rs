use crate::{SAMPLE, fixture};

#[track_caller]
fn assert_formats(text: &str, expected: &str) {
    assert_eq!(fixture(text).formatted().as_deref(), Some(expected));
    assert_eq!(fixture(expected).formatted().as_deref(), Some(expected));
}

#[test]
fn the_sample_and_the_template_are_formatted() {
    for text in [SAMPLE, fixture("").language.template()] {
        assert_formats(text, text);
    }
}

#[test]
fn indentation_is_restored() {
    let flat: String = SAMPLE
        .lines()
        .map(|line| format!("{}\n", line.trim()))
        .collect();
    assert_formats(&flat, SAMPLE);
}

#[test]
fn spaces_are_put_right() {
    assert_formats(
        "def   F=fun x : integer list,y->( y :: double )*- -x .[ 0 ]::{ 1,2 }end ;",
        "def F = fun x:integer list, y -> (y::double) * - -x.[0] :: {1, 2} end;\n",
    );
}

#[test]
fn ranges_observations_tests_and_cells_are_laid_out() {
    assert_formats(
        "def b=1  in 0 to  2 end;observe n=f.[1,2]->x end;test \"t\"  after 3 over 2 seeds=\nb in 1 to 2 end;",
        "def b = 1 in 0 to 2 end;\nobserve n = f.[1, 2]->x end;\ntest \"t\" after 3 over 2 seeds =\n  b in 1 to 2\nend;\n",
    );
    assert_formats(
        "def  synchronous d:( string,double  field )dict=x end;",
        "def synchronous d:(string, double field) dict = x end;\n",
    );
}

#[test]
fn members_get_their_own_lines() {
    assert_formats(
        "def n=1 end;agent a(color:red)=activity b=[]before;[n];end;transition(entry,b);end;",
        "def n = 1 end;\n\nagent a(color:red) =\n  activity b =\n    [ ] before;\n    [ n ];\n  end;\n  transition(entry, b);\nend;\n",
    );
}

#[test]
fn long_lines_are_broken() {
    let [one, two, three] = ["a", "b", "c"].map(|letter| letter.repeat(40));
    assert_formats(
        &format!("def F = fun () -> Print({one}, {two}, {three}); {one} + {two} * {three} end;"),
        &format!(
            "def F = fun () ->\n  Print(\n    {one}, {two},\n    {three}\n  );\n  {one}\n    + {two} * {three}\nend;\n"
        ),
    );
}

#[test]
fn comments_stay_where_they_are() {
    let text =
        "agent a = -- head\n  activity b = [\n    -- nothing yet\n  ]; end;\n  -- last\nend;\n";
    assert_formats(text, text);
}

#[test]
fn a_file_with_a_syntax_error_has_no_layout() {
    assert_eq!(fixture("def a = ( end;").formatted(), None);
}
