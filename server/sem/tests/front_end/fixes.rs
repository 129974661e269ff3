//! Each quick fix leaves a text that has no diagnostic.

use crate::{assert_clean, fixture};

#[track_caller]
fn assert_fix(before: &str, after: &str) {
    assert_eq!(fixture(before).fixed().as_deref(), Some(after));
    assert_clean(after);
}

/// `«old»new»` in `text` marks what the fix changes.
#[track_caller]
pub fn assert_change(text: &str) {
    let (start, rest) = text.split_once('«').expect("the text has a mark");
    let [old, new, end] = rest.splitn(3, '»').collect::<Vec<_>>()[..] else {
        panic!("the mark has two parts")
    };
    assert_fix(&format!("{start}{old}{end}"), &format!("{start}{new}{end}"));
}

#[test]
fn syntax_is_mended() {
    assert_change("def a = 1«» end»;");
    assert_change("def a = 1 end«»;»\ndef b = a end;");
    assert_change("def a = Max(1«»,» 2) end;");
    assert_change("def a = if true «thn»then» 1 else 2 end;");
    assert_change("def a = «“x”»\"x\"» end;");
    assert_change("«//»--» note\ndef a = 1 end;");
    assert_change("«»def »a = 1 end;");
    assert_change("agent a =\n  def x = 1 end;«»\nend;»\n");
    assert_change("def F = fun () ->\n  def x = 1«» end»;\n  Print(x)\nend;");
}

#[test]
fn values_are_converted() {
    assert_change("def n = 1 end; def x = «n»float(n)» * 0.5 end;");
    assert_change("def x:integer = «2.5»int(2.5)» end;");
    assert_change("def n = 1 end; def s = \"n: \" + «n»ToString(n)» end;");
    assert_change("def t:double = GetTime«»()» end;");
    assert_change("agent a = end; def o = Spawn(«»^»a, 0.0, 0.0) end;");
    assert_change("agent a = end; def n = Count(«^»»a) end;");
    assert_change("def n = 1 end; def b = not n«» <> 0» end;");
}

#[test]
fn definitions_are_changed() {
    assert_change("def «»mutable »n = 1 end; def F = fun () -> n := 2 end;");
    assert_change("def F = fun () -> def «»mutable »n = 1 end; n := 2 end;");
    assert_change("agent a = def «private »»x = 1 end; end; def y = null->a->x end;");
    assert_change("def F = fun () -> def mutable L«»:double list» = {} end; L ::+ 0.5 end;");
    assert_change("fun Sqrt : «integer -> integer»double -> double»;");
}

#[test]
fn what_is_missing_is_added() {
    assert_change("agent a =\n  «»use env;\n  »-- Me.\n  def me = AbsI(1) end;\nend;");
    assert_change("«»def limit = 0.0 end;\n»def x = Sqrt(limit) end;");
    assert_change("«»def mutable title = \"\" end;\n»def F = fun () -> title := \"a\" end;");
    assert_change("«»def Tired = fun p1 -> false end;\n»def x = not Tired(1) end;");
    assert_change("agent a =\n  «»activity sleep = [ ]; end;\n  »transition(entry, sleep);\nend;");
    assert_change("agent a =\n  activity go = [ ]; end;«»\n  transition(entry, go);»\nend;");
    assert_change("type P = (x = integer, y = double); def p = P(x:1«», y:0.0») end;");
}

#[test]
fn arms_are_added_and_removed() {
    assert_change(
        "type D = {A, B, C};\ndef F = fun d ->\n  case d of\n    | A => 1.5«»\n    | B => 0.0\n    | C => 0.0»\nend;",
    );
    assert_change("def F = fun n -> case n of | 1 => Print(1)«; | 1 => Print(2)»»; end end;");
}

#[test]
fn a_comparison_becomes_an_assignment() {
    assert_change("def mutable n = 0 end; def F = fun () -> n «=»:=» 1; n end;");
}
