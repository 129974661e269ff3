//! Dictionaries: their keys, their order and their growth.

use crate::{fails, once, prints};

#[test]
fn keys_compare_by_content_and_keep_the_order_of_first_insertion() {
    let definitions = "
        type Spot = (name = string, n = integer);
        def mutable d : (Spot, integer list) dict = CreateDict() end;
        def Read = fun table, key:Spot -> table.[key] end;
        def Count = fun words, word ->
          words.[word] := if HasKey(word, words) then words.[word] + 1 else 1
        end;";
    let statements = r#"
        d.[Spot("ab", 1)] := {1};
        d.[Spot("c", 1)] := {};
        d.[Spot("a" + "b", 1)] ::+ 2;
        def before = Copy(d) end;
        RemoveKey(Spot("ab", 1), d);
        RemoveKey(Spot("ab", 1), d);
        Print(d, d = before, Size(d));
        d.[Spot("ab", 1)] := {1, 2};
        Print(d, d = before, Values(before), Read(d, Spot("c", 1)));
        def words : (string, integer) dict = CreateDict() end;
        for word in {"b", "a", "b"} do Count(words, word) done;
        Print(Keys(words), Values(words))"#;
    prints(
        &once(definitions, statements),
        &[
            r#"dict(Spot("c",1):{})false1"#,
            r#"dict(Spot("c",1):{},Spot("ab",1):{1,2})true{{1,2},{}}{}"#,
            r#"{"b","a"}{2,1}"#,
        ],
    );
    fails(
        &once(definitions, r#"d.[Spot("x", 2)]"#),
        r#"no key Spot("x",2)"#,
        r#"d.[Spot("x", 2)]"#,
    );
}

#[test]
fn a_dictionary_agrees_with_a_list_through_growth_and_removal() {
    let statements = "
        def mutable d : (integer, integer) dict = CreateDict() end;
        def mutable keys : integer list = {} end;
        for step = 1 to 1500 do
          def key = RandomInteger(0, 60) * 4096 end;
          Assert(HasKey(key, d) = Contains(key, keys), \"has\");
          if Chance(if step % 500 < 250 then 0.9 else 0.05) then [
            if not HasKey(key, d) then keys ::+ key;
            d.[key] := -key
          ] else [
            RemoveKey(key, d);
            keys := Select((fun k -> k <> key), keys)
          ];
          Assert(Keys(d) = keys and Sum(Values(d)) = -Sum(keys) and Size(d) = Size(keys), \"keys\")
        done";
    prints(&once("", statements), &[]);
}

#[test]
fn a_dictionary_may_hold_itself() {
    let definitions = "type Node = (next = (integer, Node) dict);";
    let statements = "
        def mutable d : (integer, Node) dict = CreateDict() end;
        d.[1] := Node(d);
        Print(d, d = Copy(d))";
    prints(
        &once(definitions, statements),
        &["dict(1:Node(dict(…)))true"],
    );
}
