//! Fields: their cells, their edges, and the operations on all their cells.

use crate::{fails, once, prints};

const COUNTED: &str = "
    def Counted = fun w, h ->
      def f = CreateField(w, h, 0) end;
      UpdateField(f, (fun i, j -> 10 * j + i));
      f
    end;";

#[test]
fn a_field_is_shared_and_its_cells_are_found_by_column_and_row_or_by_an_object() {
    let definitions = "
        type Soil = {SAND, CLAY};
        resource r = end;
        def mutable soil : Soil field = CreateField(3, 2, SAND) end;
        def Under = fun f, obj:simobject -> f.[obj] end;";
    let statements = "
        def mutable same = soil end;
        def other = Copy(soil) end;
        def stone = Spawn(^r, 2.9, 0.1) end;
        same.[1, 1] := CLAY;
        same.[stone] := CLAY;
        Print(soil, other, Under(soil, stone));
        Print(FieldWidth(soil), FieldHeight(soil), Size(soil), soil = other, other = Copy(other));
        Print(CreateField(2, 1, 0) = CreateField(1, 2, 0))";
    prints(
        &once(definitions, statements),
        &[
            "field({SAND,SAND,CLAY},{SAND,CLAY,SAND})field({SAND,SAND,SAND},{SAND,SAND,SAND})CLAY",
            "326falsetrue",
            "false",
        ],
    );
}

#[test]
fn an_index_off_the_field_wraps_on_a_torus_and_is_otherwise_an_error() {
    let far =
        "def f = Counted(3, 2) end; Print(f.[-1, 2], \" \", f.[-9223372036854775807 - 1, -3])";
    prints(
        &once(COUNTED, &format!("SetMap(9.0, 9.0, true); {far}")),
        &["2 11"],
    );
    fails(&once(COUNTED, far), "[-1, 2] is off the field", "f.[-1, 2]");
    fails(
        &once(COUNTED, "Counted(3, 2).[null]"),
        "`null`",
        "Counted(3, 2).[null]",
    );
    let call = "NeighborSum(Counted(3, 2), 3, 0)";
    fails(&once(COUNTED, call), "off the field", call);
    fails(
        &once("", "CreateField(0, 1, 0)"),
        "1 or more",
        "CreateField(0, 1, 0)",
    );
}

#[test]
fn neighbours_are_summed_within_the_edges_or_round_a_torus() {
    let definitions = format!(
        "{COUNTED} def IsCrowded = fun f, i, j -> def n = NeighborSum(f, i, j) end; n > 3 end;"
    );
    let statements = "
        def f = Counted(4, 3) end;
        def full = CreateField(3, 3, true) end;
        Print({NeighborSum(f, 1, 1), NeighborSum(f, 0, 0), NeighborSum(f, 3, 1)});
        Print(NeighborSum(CreateField(3, 3, 0.5), 1, 1), IsCrowded(full, 0, 0), IsCrowded(f, 0, 0));
        SetMap(4.0, 3.0, true);
        Print(NeighborSum(f, 0, 0), \" \", NeighborSum(f, 4, -3), IsCrowded(full, 0, 0));
        Print(Sum(f), \" \", Mean(f), \" \", Sum(full), \" \", Mean(full))";
    let lines = [
        "{88,22,62}",
        "4.0falsetrue",
        "102 102true",
        "138 11.5 9 1.0",
    ];
    prints(&once(&definitions, statements), &lines);
}

#[test]
fn an_update_sees_the_old_cells_even_if_its_rule_updates_the_field_too() {
    let statements = "
        SetMap(3.0, 1.0, true);
        def f = Counted(3, 1) end;
        def Shift = fun i, j -> f.[i - 1, j] end;
        for n = 1 to 2 do UpdateField(f, Shift); Print(f) done;
        UpdateField(f, (fun i, j -> UpdateField(f, Shift); f.[0, 0]));
        Scale(f, 3);
        Print(f)";
    let lines = ["field({2,0,1})", "field({1,2,0})", "field({0,6,3})"];
    prints(&once(COUNTED, statements), &lines);
    let call = "Scale(CreateField(1, 1, 2), 9223372036854775807)";
    fails(&once("", call), "overflow", call);
}

#[test]
fn diffusion_follows_its_definition_on_every_shape_of_field() {
    let statements = "
        for torus in {false, true} do for w = 1 to 5 do for h = 1 to 4 do
          SetMap(9.0, 9.0, torus);
          def f = CreateField(w, h, 0.0) end;
          UpdateField(f, (fun i, j -> RandomDouble(0.0, 9.0)));
          def mutable expected = Copy(f) end;
          for i = 0 to w - 1 do for j = 0 to h - 1 do for a = i - 1 to i + 1 do for b = j - 1 to j + 1 do
            if torus or a >= 0 and a < w and b >= 0 and b < h then [
              expected.[a, b] := expected.[a, b] + 0.7 / 8.0 * f.[i, j];
              expected.[i, j] := expected.[i, j] - 0.7 / 8.0 * f.[i, j]
            ]
          done done done done;
          Diffuse(f, 0.7);
          UpdateField(f, (fun i, j -> Abs(f.[i, j] - expected.[i, j])));
          Assert(Sum(f) < 1e-12, ToString(f))
        done done done";
    prints(&once("", statements), &[]);
    let call = "Diffuse(CreateField(1, 1, 0.0), 1.5)";
    fails(&once("", call), "from 0.0 to 1.0", call);
}
