use crate::fixture;

#[test]
fn a_cramped_file_is_laid_out() {
    let cramped = "Init a((\"n\",-1)(“m”,2));List l;Func F(x,y){If(x->n>!y)then{l.Append(x);}
Else If(y)Turns;Else{}/* last */}For(x in l)
Attribute (x,(\"n\",(1+2)*Random(0,1)));


While(l.Size())
{
Relation F (a,1);Turns (2);
}";
    let expected = "Init a ((\"n\", -1) (“m”, 2));
List l;

Func F(x, y) {
  If (x->n > !y) then {
    l.Append(x);
  } Else If (y) Turns;
  Else {} /* last */
}

For (x in l)
  Attribute(x, (\"n\", (1 + 2) * Random(0, 1)));

While (l.Size()) {
  Relation F(a, 1);
  Turns(2);
}
";
    assert_eq!(fixture(cramped).formatted().unwrap(), expected);
}

#[test]
fn long_lists_of_pairs_get_a_line_each() {
    let pair = format!("(\"{}\", 1)", "n".repeat(45));
    let formatted = fixture(&format!("Init a ({pair}, {pair});"))
        .formatted()
        .unwrap();
    assert_eq!(formatted, format!("Init a (\n  {pair},\n  {pair}\n);\n"));
}

#[test]
fn a_syntax_error_prevents_formatting() {
    assert_eq!(fixture("Print(1;").formatted(), None);
    assert_eq!(fixture("Turns; /* open").formatted(), None);
    assert_eq!(
        fixture("Print( nothing );").formatted().unwrap(),
        "Print(nothing);\n"
    );
}
