//! Networks: links, weights, paths and the random graphs.

use crate::{fails, once, prints};

const NODES: &str = "
    resource n = end;
    def Nodes = fun count -> Map((fun i -> Spawn(^n, 0.0, 0.0)), Range(1, count)) end;
    def Degrees = fun net, nodes -> Map((fun node -> Degree(net, node)), nodes) end;";

#[test]
fn links_keep_their_order_and_go_with_their_objects() {
    let statements = "
        def v = Nodes(4) end;
        def both = CreateNetwork(false) end;
        def one = CreateNetwork(true) end;
        for net in {both, one} do
          Link(net, v.[0], v.[2]); Link(net, v.[1], v.[0]); Link(net, v.[0], v.[3]);
          Link(net, v.[2], v.[0]); Link(net, v.[0], v.[2]);
          SetWeight(net, v.[0], v.[2], 2.5);
          Print(net, Linked(net, v.[0]), LinkedFrom(net, v.[0]), Weight(net, v.[2], v.[0]))
        done;
        Kill(v.[2]);
        Unlink(both, v.[0], v.[1]); Unlink(one, v.[0], v.[1]);
        Print(LinkCount(both), LinkCount(one), AreLinked(one, v.[0], v.[2]), Linked(one, v.[2]))";
    prints(
        &once(NODES, statements),
        &[
            "network(3 links){n#3,n#2,n#4}{n#3,n#2,n#4}2.5",
            "network(4 links){n#3,n#4}{n#2,n#3}1.0",
            "12false{}",
        ],
    );
}

#[test]
fn a_network_agrees_with_lists_of_neighbours_through_any_changes() {
    let definitions = "resource n = def mutable out : simobject list = {} end; end;
        def Drop = fun a, b -> a->out := Select((fun x -> x <> b), a->out) end;
        def Add = fun a, b -> if not Contains(b, a->out) then a->out ::+ b end;";
    let statements = "
        for directed in {false, true} do
          def net = CreateNetwork(directed) end;
          for step = 1 to 700 do
            while Count(n) < 12 do Spawn(^n, 0.0, 0.0) done;
            def pair = Sample(2, All(n)) end;
            def a = pair.[0] end;
            def b = pair.[1] end;
            -- This one becomes garbage while its objects live on.
            Link(CreateNetwork(false), a, b);
            CreateArray(300, 0);
            if Chance(0.02) then [ Kill(a); for x in All(n) do Drop(x, a) done ]
            else if Chance(if step % 300 < 150 then 0.9 else 0.1) then [
              Link(net, a, b); Add(a, b); if not directed then Add(b, a)
            ] else [ Unlink(net, a, b); Drop(a, b); if not directed then Drop(b, a) ];
            for x in All(n) do Assert(Linked(net, x) = x->out, \"order\") done;
            def ends = Sum(Map((fun x -> Size(x->out)), All(n))) end;
            Assert(LinkCount(net) = if directed then ends else ends / 2, \"count\")
          done;
          for x in All(n) do Kill(x) done;
          Print(net)
        done";
    prints(&once(definitions, statements), &["network(0 links)"; 2]);
}

#[test]
fn a_shortest_path_follows_the_weights_and_the_directions() {
    let statements = "
        def v = Nodes(5) end;
        def net = CreateNetwork(true) end;
        for i = 0 to 2 do Link(net, v.[i], v.[i + 1]) done;
        Link(net, v.[0], v.[3]);
        Print(ShortestPath(net, v.[0], v.[3]), ShortestPath(net, v.[3], v.[0]));
        SetWeight(net, v.[0], v.[3], -1.0);
        SetWeight(net, v.[0], v.[3], 3.5);
        Print(ShortestPath(net, v.[0], v.[3]), ShortestPath(net, v.[4], v.[4]), ShortestPath(net, v.[0], v.[4]))";
    prints(
        &once(NODES, statements),
        &["{n#1,n#4}{}", "{n#1,n#2,n#3,n#4}{n#5}{}"],
    );
}

#[test]
fn the_random_graphs_have_their_known_sizes_and_degrees() {
    let statements = "
        def v = Nodes(1000) end;
        def Made = fun directed, make -> def net = CreateNetwork(directed) end; make(net); net end;
        def few = Sample(9, v) end;
        for directed in {false, true} do for p in {0.0, 1.0} do
          Print(Made(directed, (fun net -> LinkRandom(net, few, p); LinkRandom(net, few, p))))
        done done;
        -- The degrees are binomial, with the mean 7.99 and the deviation 2.82.
        def random = Degrees(Made(false, (fun net -> LinkRandom(net, v, 0.008))), v) end;
        Print(Abs(Mean(random) - 7.99) < 0.5, Abs(Sd(random) - 2.82) < 0.3);
        Print(Distinct(Degrees(Made(false, (fun net -> LinkSmallWorld(net, v, 6, 0.0))), v)));
        def small = Made(false, (fun net -> LinkSmallWorld(net, v, 6, 0.2))) end;
        def kept = CountIf((fun i -> AreLinked(small, v.[i], v.[(i + 1) % 1000])), Range(0, 999)) end;
        Print(small, kept > 750 and kept < 850, Made(false, (fun net -> LinkSmallWorld(net, few, 8, 1.0))));
        -- A share of 2 / (m + 2) of the nodes keep just their own m links.
        def free = Made(false, (fun net -> LinkScaleFree(net, v, 3))) end;
        def least = CountIf((fun d -> d = 3), Degrees(free, v)) end;
        Print(free, least > 350 and least < 450, Quantile(1.0, Degrees(free, v)) > 50.0)";
    prints(
        &once(NODES, statements),
        &[
            "network(0 links)",
            "network(36 links)",
            "network(0 links)",
            "network(72 links)",
            "truetrue",
            "{6}",
            "network(3000 links)truenetwork(36 links)",
            "network(2991 links)truetrue",
        ],
    );
}

#[test]
fn what_a_network_cannot_do_is_an_error() {
    let set_up =
        "def v = Nodes(4) end; def net = CreateNetwork(false) end; Link(net, v.[0], v.[1])";
    for (before, call, problem) in [
        (
            "",
            "Link(net, v.[0], v.[0])",
            "n#1 cannot be linked to itself",
        ),
        (
            "Kill(v.[2]);",
            "Link(net, v.[0], v.[2])",
            "n#3 has been removed",
        ),
        ("", "Linked(net, null)", "`null`"),
        ("", "Weight(net, v.[0], v.[2])", "no link from n#1 to n#3"),
        ("", "SetWeight(net, v.[0], v.[2], 1.0)", "no link"),
        (
            "SetWeight(net, v.[0], v.[1], -1.0);",
            "ShortestPath(net, v.[2], v.[3])",
            "0.0 or more",
        ),
        ("", "LinkRandom(net, v, 1.5)", "from 0.0 to 1.0"),
        (
            "",
            "LinkRandom(net, v @ v, 0.5)",
            "n#1 is among the nodes twice",
        ),
        ("", "LinkSmallWorld(net, v, 3, 0.1)", "must be even"),
        (
            "",
            "LinkSmallWorld(net, v, 4, 0.1)",
            "less than the number of nodes",
        ),
        ("", "LinkScaleFree(net, v, 0)", "at least 1"),
    ] {
        fails(
            &once(NODES, &format!("{set_up}; {before} {call}")),
            problem,
            call,
        );
    }
}
