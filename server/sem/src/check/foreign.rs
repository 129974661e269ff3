//! The names that NetLogo, Mesa, Python, R and Julia have for SEM's primitives.

use simlens_sem_engine::primitives;

/// Each primitive with its other names, in lower case and without `_`.
const OTHER_NAMES: &[(&str, &[&str])] = &[
    ("AdjacentNeighbors", &["neighbors4"]),
    ("Atan2", &["arctan2"]),
    (
        "Chance",
        &["bernoulli", "flip", "randombool", "randomboolean"],
    ),
    ("Contains", &["member", "ismember", "includes", "elem"]),
    ("Copy", &["clone", "deepcopy"]),
    ("CreateDict", &["dictionary", "hashmap", "createmap"]),
    ("Distinct", &["unique", "uniq", "removeduplicates"]),
    ("ForElements", &["foreach"]),
    ("Forward", &["fd"]),
    ("GetFirst", &["first"]),
    ("GetNth", &["nth", "item"]),
    ("GetTime", &["ticks", "now"]),
    ("GetX", &["xcor"]),
    ("GetY", &["ycor"]),
    ("HasKey", &["containskey"]),
    ("Ln", &["log"]),
    ("MaxBy", &["maxoneof", "argmax"]),
    ("Mean", &["average", "avg"]),
    ("MinBy", &["minoneof", "argmin"]),
    ("MoveTo", &["setxy"]),
    ("Neighbors", &["inradius", "getneighbors"]),
    ("Pow", &["power"]),
    ("Print", &["println", "printf", "show", "write", "writeln"]),
    ("Quantile", &["median", "percentile"]),
    (
        "RandomDouble",
        &["random", "rand", "randomfloat", "runif", "uniform"],
    ),
    ("RandomElement", &["oneof", "choice", "randomchoice"]),
    ("RandomExponential", &["exponential", "expovariate", "rexp"]),
    ("RandomInteger", &["randint", "randomint"]),
    ("RandomNormal", &["normal", "gauss", "randn", "rnorm"]),
    ("RandomPoisson", &["poisson", "rpois"]),
    ("ReadTable", &["readcsv", "readexcel", "loadcsv"]),
    ("Sample", &["nof"]),
    ("Sd", &["std", "stdev", "stddev", "standarddeviation"]),
    ("Select", &["filter", "where"]),
    ("Size", &["length", "len"]),
    ("SortBy", &["sort", "sorted", "sorton"]),
    ("Spawn", &["hatch", "sprout"]),
    ("StopSimulation", &["stop", "halt"]),
    ("Suicide", &["die"]),
    ("ToString", &["str"]),
    ("ceiling", &["ceil"]),
];

/// The primitive that does what `name` does in another tool.
pub fn our_name_for(name: &str) -> Option<&'static str> {
    let plain = name.to_lowercase().replace('_', "");
    let (ours, _) = (OTHER_NAMES.iter()).find(|(_, others)| others.contains(&&*plain))?;
    primitives::find(ours).map(|primitive| primitive.name)
}
