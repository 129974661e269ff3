//! Signals, timers and tuple spaces.

use crate::{fails, once, prints};

#[test]
fn signals_queue_by_symbol_whatever_its_enumeration() {
    let statements = "
        Signal(Self(), A, 1); Signal(Self(), B, 2); Signal(Self(), A, 3);
        Print(TakeSignal(A), TakeSignal(A), HasSignal(A), HasSignal(B))";
    prints(
        &once("type One = {A}; type Two = {B};", statements),
        &["13falsetrue"],
    );
}

#[test]
fn a_timer_rings_at_the_start_of_the_first_round_that_is_late_enough() {
    let model = "
        type Bell = {NOW, SOON, NEVER};
        world w =
          use os;
          activity listen =
            [ SetTimer(0.0, NOW); SetTimer(2.5, SOON); SetTimer(1.0 / 0.0, NEVER) ] before;
            [ for bell in {NOW, SOON, NEVER} do
                if HasSignal(bell) then Print(GetTime(), \" \", bell, TakeSignal(bell))
              done ];
          end;
          transition(entry, listen);
        end;";
    prints(model, &["1.0 NOW0", "3.0 SOON0"]);
}

#[test]
fn each_server_has_its_own_tuples() {
    let statements = "
        out1(K); out4(K, 1, 2, 3);
        ts_init(Spawn(^depot, 0.0, 0.0));
        out2(K, 9);
        def mutable read = ts_read(K) end;
        read ::+ 0;
        Print(ts_count(K), ts_take(K), ts_exists(K));
        ts_init(null);
        Print(ts_take(K), ts_take(K))";
    let definitions = "type Key = {K}; resource depot = use ts_server; end;";
    prints(&once(definitions, statements), &["1{9}false", "{}{1,2,3}"]);
}

#[test]
fn a_server_needs_a_space() {
    let model = once(
        "type Key = {K}; resource rock = end;",
        "ts_init(Spawn(^rock, 0.0, 0.0)); out1(K)",
    );
    fails(&model, "rock#1 has no tuple space", "out1(K)");
}
