//! The pieces from which models are generated.
//!
//! Each type has forms, in which `$I` stands for an expression of type `I`, `$;` for a statement,
//! `$=I` for a variable that can be assigned, and `$+I` for a new one that the rest can use.

pub struct Type {
    pub letter: char,
    pub name: &'static str,
    pub leaves: &'static [&'static str],
    pub forms: &'static [&'static str],
    /// Forms that are apt to fail, and so are seldom used.
    pub risky: &'static [&'static str],
}

pub const TYPES: &[Type] = &[
    Type {
        letter: 'I',
        name: "integer",
        leaves: &[
            "0",
            "1",
            "7",
            "(-3)",
            "fixed",
            "Count(ant)",
            "RandomInteger(-5, 5)",
            "Churn()",
            "CountIn(ant, a)",
            "RandomPoisson(14.0)",
            "LinkCount(net)",
            "tick",
            "RandomElement(Rows()).count",
        ],
        forms: &[
            "(($I + $I) % 1000)",
            "($I - $I)",
            "($I % 100 * $I % 1000)",
            "($I / 3)",
            "(-$I)",
            "Min($I, $I)",
            "Size($L)",
            "Sum($L)",
            "($I :: $L).[tail]",
            "($R).n",
            "($F)($I)",
            "int($B)",
            "CellX($O)",
            "Size(Select((fun $+I -> $B), $L))",
            "Size(Select((fun $+O -> $B), $N))",
            "($O)->body->mass",
            "round(Sin($D) * 9.0)",
            "Walk($I % 4, $L)",
            "($O)->body->Feed($I)",
            "Mod($I, -7)",
            "($O)->mass",
            "Ask($O, (fun () -> $I))",
            "CountIf((fun $+I -> $B), $L)",
            "MaxBy((fun $+I -> $D), $L @ {2})",
            "MinBy((fun $+I -> $I % 3), 1 :: $L)",
            "WeightedElement((fun $+I -> AbsI($I % 5) + 1), 1 :: $L)",
            "RandomBinomial(AbsI($I % 90), 0.4)",
            "BuildArray(3, (fun $+I -> $I)).[1]",
            "($G).[Mod($I, 3), Mod($I, 2)]",
            "NeighborSum($G, Mod($I, 4), 1)",
            "NeighborSum(alive, CellY($O), FieldHeight($G))",
            "Sum($G) % 1000",
            "Size($M)",
            "Lookup($M, $S)",
            "Degree(net, $O)",
        ],
        risky: &[
            "($I / $I)",
            "($L).[$I]",
            "($I * 4611686018427387904)",
            "int($D * 1e18)",
            "AbsI(GetFirst($L))",
            "($G).[$I, $I]",
            "($M).[$S]",
        ],
    },
    Type {
        letter: 'D',
        name: "double",
        leaves: &[
            "0.0",
            "0.1",
            "(-2.5)",
            "GetTime()",
            "RandomDouble(0.0, 9.0)",
            "Pi",
            "RandomExponential(2.0)",
            "RandomGamma(0.7, 1.0)",
            "RandomNormal(1.0, 2.0)",
        ],
        forms: &[
            "($D + $D)",
            "($D - $D)",
            "($D * 0.7)",
            "($D / 3.0)",
            "(-$D)",
            "float($I)",
            "Sqrt(Abs($D))",
            "Max($D, $D)",
            "GetY($O)",
            "DeltaX($O)",
            "($R).x",
            "Mod($D, 2.5)",
            "Heading($O)",
            "scent.[$O]",
            "NeighborSum(scent, CellX($O), 1)",
            "Mean(1 :: $L)",
            "Sd({1, 2} @ $L)",
            "Quantile(0.3, $G)",
            "Atan2(DeltaY($O), Cos($D))",
            "Pow(0.5, Exp(Sin($D)))",
            "GetX($O)",
            "Sum(Map((fun $+O -> $D), $N))",
            "Distance(GetSpatialInfo($O), GetSpatialInfo($O))",
        ],
        risky: &["($D / $D)", "Ln($D)", "Weight(net, $O, $O)"],
    },
    Type {
        letter: 'B',
        name: "boolean",
        leaves: &["true", "false", "Chance(0.5)"],
        forms: &[
            "($B and $B)",
            "($B or $B)",
            "(not $B)",
            "($I < $I)",
            "($I <> $I)",
            "($D >= $D)",
            "($D = $D)",
            "($S < $S)",
            "($L = $L)",
            "($R <> $R)",
            "($O = $O)",
            "Contains($I, $L)",
            "IsAlive($O)",
            "IsNaN($D)",
            "alive.[$O]",
            "HasKey($S, $M)",
            "($M = $M)",
            "($G = $G)",
            "AreLinked(net, $O, $O)",
            "(GetActivity($O) = a)",
        ],
        risky: &["(GetFirst($N)->ant->mass > 0)"],
    },
    Type {
        letter: 'S',
        name: "string",
        leaves: &["\"\"", "\"a\""],
        forms: &[
            "($S + \"b\")",
            "ToString($L)",
            "ToString($D)",
            "ToString($N)",
            "($R).s",
            "ToString(Keys($M) = {$S})",
            "ToString($I % 4)",
        ],
        risky: &["char($I)"],
    },
    Type {
        letter: 'L',
        name: "integer list",
        leaves: &["{1}", "{3, 1, 2}", "{1, 2, 3, 4, 5, 6, 7, 8, 9}"],
        forms: &[
            "{$I, $I}",
            "($I :: $L)",
            "Short($L @ $L)",
            "Copy($L)",
            "Shuffle($L)",
            "Range($I % 3, 3)",
            "Distinct($L)",
            "Sample(1, 1 :: $L)",
            "Short(Values($M))",
            "($R).l",
            "Map($F, $L)",
            "Map((fun $+I -> $I), $L)",
            "Select((fun $+I -> $B), $L)",
            "SortBy((fun $+I -> $D), $L)",
        ],
        risky: &["VectorSub($L, $L)"],
    },
    Type {
        letter: 'R',
        name: "Record",
        leaves: &["Record(1, 2.0, \"c\", {4})"],
        forms: &[
            "Record($I, $D, $S, $L)",
            "Record(l: $L, x: $D, n: $I, s: $S)",
        ],
        risky: &["GetFirst(Map((fun $+I -> $R), $L))"],
    },
    Type {
        letter: 'O',
        name: "simobject",
        leaves: &["Self()", "GetWorld()"],
        forms: &[
            "RandomElement(Self() :: $N)",
            "Hatch(^ant, $D)",
            "Hatch(^stone, $D)",
            "OrSelf(RandomObject(ant))",
            "OrSelf(Nearest(ant))",
            "OrSelf(Nearest(stone))",
        ],
        risky: &["GetFirst($N)"],
    },
    Type {
        letter: 'N',
        name: "simobject list",
        leaves: &[
            "Neighbors(ant, 3.0)",
            "GridNeighbors(stone, 2)",
            "GetAllObjectsOfType(ant, true, true)",
            "All(stone)",
            "AdjacentNeighbors(ant)",
        ],
        forms: &[
            "Select((fun $+O -> $B), $N)",
            "ObjectsAt(ant, $I, $I)",
            "Neighbors(stone, $D)",
            "{$O}",
            "Few(Linked(net, $O))",
            "Few(LinkedFrom(net, $O))",
            "Few(ShortestPath(net, $O, $O))",
        ],
        risky: &["{$O, null}"],
    },
    Type {
        letter: 'F',
        name: "(integer -> integer)",
        leaves: &["AbsI", "Feed"],
        forms: &["(fun $+I -> $I)", "(fun $+I -> $;; $I)"],
        risky: &["(fun $+I -> 1 / $I)"],
    },
    Type {
        letter: 'G',
        name: "integer field",
        leaves: &["CreateField(4, 3, 1)"],
        forms: &["Copy($G)", "CreateField(FieldWidth($G), 3, $I)"],
        risky: &["CreateField($I % 9, 3, 0)"],
    },
    Type {
        letter: 'M',
        name: "(string, integer) dict",
        leaves: &["NewDict()"],
        forms: &["Copy($M)"],
        risky: &["NewDict()"],
    },
];

pub const STATEMENTS: &[&str] = &[
    "$=I := $I",
    "$=D := $D",
    "$=L := Short($L)",
    "$=R := $R",
    "$=R.n := $I",
    "$=S := $S",
    "(if HasRoom() then $=L ::+ $I)",
    "(if HasRoom() then $=L +:: $I)",
    "if HasRoom() then [ $=L ::+ 0; $=R.l := $L ]",
    "($O)->body->mass := $I",
    "Print($I, \" \", $D, $B, $S)",
    "Print($L, $R, $N)",
    "(if $B then $;)",
    "(if $B then $; else $;)",
    "MoveTo($D, $D)",
    "MoveToFreeCell()",
    "[ def last = $I % 3 end; for $-I = 0 to last do $; done ]",
    "[ def all = Short($L) end; for $-I in all do $; done ]",
    "for $-O in Neighbors(ant, 2.0) do $; done",
    "for $-O in Neighbors(ant, 3.0) do Print(($O)->body->mass, DeltaX($O)); $;; Print(GetY($O)) done",
    "MoveToCell($I, $I)",
    "Turn($D); Forward($D)",
    "Face($O)",
    "Ask($O, (fun () -> $;))",
    "Schedule(RandomDouble(0.0, 2.0), (fun () -> $;; Print(GetTime(), Self())))",
    "tick := $I",
    "$=G.[Mod($I, 4), Mod($I, 3)] := $I % 1000",
    "UpdateField($=G, (fun $+I, row -> ($I + row) % 1000)); Scale($=G, -1)",
    "scent.[$O] := $D; alive.[$O] := $B; SetCellColor(1, 1, white)",
    "$=M.[$S] := $I % 1000",
    "RemoveKey($S, $=M)",
    "Print($G, $M)",
    "Print(Rows(), ReadGrid(\"grid.asc\").[1, Mod($I, 2)])",
    "Join($O, $O, $D)",
    "Unlink(net, $O, $O)",
    "ForElements((fun $+I -> $;), Short($L))",
    "while Chance(0.4) do $; done",
    "(case $I % 3 of | 0 => $;; | 1 => $;; end)",
    "(if Chance(0.02) then Kill(RandomElement(Spawn(^stone, 0.0, 0.0) :: $N)))",
];

pub const DATA: [(&str, &str); 2] = [
    (
        "rows.csv",
        "label,count,share,is on\na,3,0.5,yes\nb,-1,2,no\na,8,1e3,no\n",
    ),
    ("grid.asc", "1 2.5\n-3 4\n"),
];

pub const PRELUDE: &str = "
type Record = (n = integer, x = double, s = string, l = integer list);
def fixed = 5 in 0 to 9 end;
type Row = (count = integer, share = double, label = string, is_on = boolean);
def Rows = fun () -> def rows : Row list = ReadTable(\"rows.csv\") end; rows end;
-- Allocates so much that the garbage is collected.
def Churn = fun () -> Size(CreateArray(if Chance(0.3 / float(ants)) then 40000 else 1, 0)) % 7 end;
-- A list that grew in each walk over it would double without end.
def mutable room = 60 end;
def HasRoom = fun () -> room := room - 1; room >= 0 end;
def Short = fun all:integer list -> if Size(all) > 6 then {all.[0], all.[tail]} else all end;
def Walk = fun depth, all:integer list ->
  if depth <= 0 then Size(all) else Sum(Map((fun n -> Walk(depth - 1, {n, Churn()})), Short(all)))
end;
def Few = fun all -> Sample(Min(3, Size(all)), all) end;
def OrSelf = fun other -> if other = null then GetWorld() else other end;
def NewDict = fun () -> def mutable d : (string, integer) dict = CreateDict() end; d.[\"a\"] := 1; d end;
def Lookup = fun d, key -> if HasKey(key, d) then d.[key] else 0 end;
def mutable scent = CreateField(side + 1, side + 1, 0.5) end;
def mutable alive = CreateField(side + 1, side + 1, true) end;
def net = CreateNetwork(Chance(0.5)) end;
def Join = fun x, y, weight ->
  if x <> y and IsAlive(x) and IsAlive(y) then [ Link(net, x, y); SetWeight(net, x, y, Abs(weight)) ]
end;
def Hatch = fun kind:objinstance, x ->
  if Count(ant) + Count(stone) < ants + 9 then Spawn(kind, x, 1.0) else GetWorld()
end;
feature body =
  use env;
  def mutable mass = RandomInteger(0, 9) end;
  def synchronous tick = 0 end;
  def Feed = fun n -> mass := (mass + n) % 100; mass end;
end;
resource stone = use body; end;
world w =
  use body;
  def Scatter = fun kind -> Spawn(kind, RandomDouble(0.0, float(side)), RandomDouble(0.0, float(side))) end;
  def started = [
    SetMap(float(side), float(side - 1), Chance(0.5));
    SetUpdateOrder({ant});
    for n = 1 to ants do Scatter(^ant) done;
    case RandomInteger(0, 2) of
      | 0 => LinkRandom(net, All(ant), 0.5 / float(ants));
      | 1 => LinkSmallWorld(net, Few(All(ant)), 2, 0.5);
      | 2 => LinkScaleFree(net, Few(All(ant)), 1);
    end;
    ShowField(scent, red); ShowNetwork(net);
    true
  ] end;
  activity go = [
    Diffuse(scent, 0.3);
    -- Slots are freed and used again, at moments when no code holds their objects.
    if GetTime() > 2.0 then [ Ask(RandomElement(Scatter(^stone) :: All(stone)), Suicide); Replace() ]
  ]; end;
  def Replace = fun () -> if Count(ant) > 3 then [ Kill(RandomObject(ant)); Scatter(^ant) ] end;
  transition(entry, go);
end;
observe smell = Sum(scent) end;
observe masses = Map((fun one -> one->mass + one->tick), All(ant)) end;
observe crowding = Sum(Map((fun one -> Ask(one, (fun () -> Size(Neighbors(stone, 1.0))))), All(ant))) end;
test \"the scent stays faint\" after 1 over 2 seeds = Sum(scent) in 0 to 1 end;
";
/// The state chart of the ants. `NAME` and `OTHER` stand for its two activities in turn.
pub const ACTIVITY: &str = "
activity NAME = [ $; ] before; [ $;; $;; Print($I, $L, tick) ]; end;
transition(entry, NAME); transition(NAME, OTHER, $B); transition(NAME, NAME, $B);
transition(NAME, OTHER, $B and Rate(0.3)); transition(NAME, NAME, Rate(0.2));
";

pub fn all_text() -> String {
    let of_types = TYPES.iter().flat_map(|ty| [ty.leaves, ty.forms, ty.risky]);
    let forms = of_types.chain([STATEMENTS, &[PRELUDE, ACTIVITY]]).flatten();
    forms.copied().collect::<Vec<_>>().join(" ")
}
