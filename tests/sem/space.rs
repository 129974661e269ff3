//! The map, and the spatial indexes against brute force.

use simlens_sim::{Override, RunSettings};

use crate::{Run, compile, once, prints};

#[test]
fn a_position_off_the_map_wraps_or_goes_to_the_edge() {
    let statements = "
        def Show = fun () -> Print(GetX(Self()), \" \", GetY(Self()), \" \", CellX(Self()), \" \", CellY(Self())) end;
        MoveTo(-2.5, 17.0); Show();
        SetMap(10.0, 5.0, false); Show();
        MoveToCell(12, 1); Show();
        SetMap(10.0, 5.0, true); Show();
        MoveTo(-1e-20, -5.0); Show();
        MoveToCell(-1, 7); Show()";
    let lines = [
        "-2.5 17.0 -3 17",
        "0.0 5.0 0 4",
        "10.0 1.5 9 1",
        "0.0 1.5 0 1",
        "0.0 0.0 0 0",
        "9.5 2.5 9 2",
    ];
    prints(&once("", statements), &lines);
}

#[test]
fn the_distance_is_the_gap_between_shapes() {
    let definitions = "
        resource dot = end;
        resource disc(size:{4.0, 1.0}) = end;
        resource slab(shape:ellipse, size:{4.0, 2.0}) = end;
        resource post(shape:square, size:{2.0, 2.0}, center:{9.0, 9.0}) = end;
        def Gap = fun a:objinstance, b:objinstance, x, y ->
          Distance(GetSpatialInfo(Spawn(a, 0.0, 0.0)), GetSpatialInfo(Spawn(b, x, y)))
        end;";
    let statements = "
        Print({Gap(^dot, ^dot, 3.0, 4.0), Gap(^dot, ^dot, 1.0, 0.0), Gap(^dot, ^dot, 0.9, 0.0)});
        Print({Gap(^disc, ^dot, 0.0, 3.0), Gap(^slab, ^dot, 5.0, 5.0), Gap(^slab, ^disc, 0.0, 2.0)});
        Print({Gap(^slab, ^slab, 7.0, 6.0), Gap(^slab, ^slab, 4.0, 1.0), Gap(^slab, ^slab, 3.0, 1.0)});
        Print({Gap(^dot, ^post, 0.0, 0.0), Gap(^dot, ^post, 8.0, 8.0), Gap(^dot, ^post, 8.0, 11.0)});
        SetMap(10.0, 10.0, true);
        Print(Gap(^dot, ^dot, 8.0, 0.0))";
    let lines = [
        "{4.0,0.0,-1.0}",
        "{0.5,4.5,-1.0}",
        "{5.0,0.0,-1.0}",
        "{-1.0,-1.0,1.5}",
        "1.0",
    ];
    prints(&once(definitions, statements), &lines);
}

#[test]
fn free_cells_are_used_up_and_then_nobody_moves() {
    let definitions = "
        resource rock = end;
        agent settler = def home = [ MoveToFreeCell(); 0 ] end; end;";
    let statements = "
        SetMap(3.0, 2.0, false);
        def stone = Spawn(^rock, 3.0, 2.0) end;
        MoveToCell(1, 1);
        for n = 1 to 6 do Spawn(^settler, 0.5, 0.5) done;
        def Counts = fun () -> Map((fun k -> Size(ObjectsAt(settler, k % 3, k / 3))), {0, 1, 2, 3, 4, 5}) end;
        Print(Counts());
        Kill(stone);
        Spawn(^settler, 0.5, 0.5);
        Print(Counts());
        SetMap(1e9, 1e9, true);
        Print(GetX(Spawn(^settler, 0.5, 0.5)) > 3.0)";
    prints(
        &once(definitions, statements),
        &["{2,1,1,1,1,0}", "{2,1,1,1,1,1}", "true"],
    );
}

/// Agents move, breed and die, and compare each answer with a look at every object.
const BRUTE_FORCE: &str = r#"
def width = 0.0 end;
def height = 0.0 end;
def torus = false end;
def spread = 10.0 end;
def mutable found = 0 end;

def Apart = fun a:integer, b:integer, length ->
  def direct = Max(a - b, b - a) end;
  if torus then Min(direct, ceiling(length) - direct) else direct
end;

def Anywhere = fun () ->
  def x = RandomDouble(-spread, spread) end;
  if Chance(0.3) then float(round(x)) else x
end;

agent ant =
  use env;
  def Same = fun answer:simobject list, test:(simobject -> boolean) ->
    def expected = Select(test, GetAllObjectsOfType(ant, true, true)) end;
    Assert(Size(answer) = Size(expected), ToString(answer) + " for " + ToString(expected));
    for one in expected do Assert(Contains(one, answer), "one is missing") done;
    found := found + Size(answer)
  end;

  activity roam = [
    if Chance(0.5) then MoveTo(Anywhere(), Anywhere()) else MoveTo(GetX(Self()) + 0.3, GetY(Self()));
    def radius = RandomElement({0.0, 1.0, 2.0, 1e300, spread * Pow(2.0, RandomDouble(-12.0, 1.0))}) end;
    Same(Neighbors(ant, radius), (fun o ->
      o <> Self() and Sqrt(DeltaX(o) * DeltaX(o) + DeltaY(o) * DeltaY(o)) <= radius));
    def i = CellX(Self()) end;
    def j = CellY(Self()) end;
    def r = RandomElement({0, 1, 2, 5, 9, 9223372036854775807}) end;
    Same(GridNeighbors(ant, r), (fun o ->
      (CellX(o) <> i or CellY(o) <> j) and Apart(CellX(o), i, width) <= r and Apart(CellY(o), j, height) <= r));
    Same(ObjectsAt(ant, i, j), (fun o -> CellX(o) = i and CellY(o) = j));
    if Chance(0.1) then [ Suicide(); Spawn(^ant, GetX(Self()), Anywhere()) ]
  ]; end;
  transition(entry, roam);
end;

world w =
  activity setup = [
    if width > 0.0 then SetMap(width, height, torus);
    for n = 1 to 40 do Spawn(^ant, Anywhere(), Anywhere()) done
  ]; end;
  activity report = [ if GetTime() = 30.0 then [ Print(found > 1000); StopSimulation() ] ]; end;
  transition(entry, setup);
  transition(setup, report);
end;
"#;

#[test]
fn the_indexes_answer_as_brute_force_does() {
    let program = compile(BRUTE_FORCE, simlens_base::Engine::Native);
    let maps = [
        ["0", "0", "6"],
        ["0", "0", "1e12"],
        ["12", "7", "12"],
        ["3", "1", "4"],
        ["6.5", "4.25", "8"],
        ["0.01", "0.02", "0.02"],
        ["40", "30", "40"],
        ["1e7", "1e7", "6"],
    ];
    for [width, height, spread] in maps {
        for torus in if width == "0" {
            &["false"][..]
        } else {
            &["false", "true"]
        } {
            let values = [
                ("width", width),
                ("height", height),
                ("spread", spread),
                ("torus", torus),
            ];
            let overrides = values
                .map(|(name, value)| Override::new(name, value))
                .into();
            let run = Run::of(
                &*program,
                &RunSettings {
                    overrides,
                    ..RunSettings::default()
                },
            );
            assert_eq!(run.output, "true\n", "{values:?}: {:?}", run.outcome);
        }
    }
}

#[test]
fn cells_are_right_after_any_number_of_changes_between_two_questions() {
    let definitions =
        "agent ant = def Jump = fun () -> MoveTo(RandomDouble(0.0, 4.0), 0.5) end; end;";
    let statements = "
        SetMap(4.0, 1.0, false);
        for n = 1 to 80 do Spawn(^ant, 0.5, 0.5) done;
        def mutable compared = 0 end;
        for changes = 0 to 120 do
          for n = 1 to changes do
            def one = RandomElement(GetAllObjectsOfType(ant, true, true)) end;
            if Chance(0.8) then one->ant->Jump()
            else if Count(ant) > 80 then Kill(one)
            else [ Spawn(^ant, RandomDouble(0.0, 4.0), 0.5)->ant->Jump() ]
          done;
          for i = 0 to 3 do
            def answer = ObjectsAt(ant, i, 0) end;
            def expected = Select((fun o -> CellX(o) = i), GetAllObjectsOfType(ant, true, true)) end;
            Assert(Size(answer) = Size(expected), \"too few or too many\");
            for one in expected do Assert(Contains(one, answer), \"one is missing\") done;
            compared := compared + 1
          done
        done;
        Print(compared)";
    prints(&once(definitions, statements), &["484"]);
}

#[test]
fn a_top_level_variable_sees_the_size_of_a_class() {
    let definitions = "
        def first = Spawn(^wall, 0.0, 0.0) end;
        def width = 6.0 end;
        def gap = Distance(GetSpatialInfo(first), GetSpatialInfo(Spawn(^wall, 10.0, 0.0))) end;
        resource wall(shape:square, size:{width, width}) = end;";
    prints(&once(definitions, "Print(gap)"), &["4.0"]);
}

#[test]
fn get_agent_finds_the_oldest_object_that_overlaps() {
    let definitions = "
        resource box(shape:rectangle, size:{3.0, 0.5}, center:{-1.0, 2.0}) = use env; end;
        resource dot(size:{0.0, 0.0}) = use env; end;
        resource disc(size:{2.0, 2.0}) = use env; end;
        def Overlaps = fun one -> Distance(GetSpatialInfo(one), GetSpatialInfo(Self())) < 0.0 end;
        def Somewhere = fun () -> float(RandomInteger(0, 24)) / 2.0 end;";
    let statements = r#"
        def mutable found = 0 end;
        for n = 1 to 150 do
          if n % 50 = 0 then SetMap(12.0, 9.0, n = 50);
          def asker = Spawn(RandomElement({^box, ^dot, ^disc}), Somewhere(), Somewhere()) end;
          for class in {box, dot, disc} do
            def oldest = Ask(asker, (fun () -> GetFirst(Select(Overlaps, All(class))))) end;
            Assert(Ask(asker, (fun () -> GetAgent(class))) = oldest, ToString(asker));
            found := found + int(oldest <> null and oldest <> asker)
          done
        done;
        Print(found > 100)"#;
    prints(&once(definitions, statements), &["true"]);
}
