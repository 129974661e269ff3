//! The reference of the primitives is written from their table.
#![allow(
    clippy::disallowed_methods,
    reason = "the test reads and writes the page"
)]

use std::fs;

use simlens_sem_engine::primitives::{COLORS, GROUPS, Primitive};

const PAGE: &str = "../../docs/languages/sem-primitives.md";

const INTRODUCTION: &str = "\
<!-- Generated. To update it: UPDATE_DOCS=1 cargo test -p simlens-sem-engine --test reference -->

# SEM's primitives

Every [SEM](sem.md) model can call these functions, unless it defines the same name itself. **+**
marks those that simlens adds to the ones of SEM's manual.

| in a signature | stands for |
|---|---|
| `'a`, `'b` | any type |
| `'number` | `integer` or `double` |
| `'ordered` | `integer`, `double` or `string` |
| `'scalar` | `integer`, `double`, `boolean`, `string` or an enumeration |
| `'summable` | `integer`, `double` or `boolean` |
| `'cell` | `integer`, `double`, `boolean` or an enumeration |
| `'key` | any type that `=` compares and that holds no double, list, array, field or dictionary |
| `'a sequence` | a list, an array or an iterator |
| `'a collection` | a sequence or a field |
| `'a container` | a sequence, a field, or a dictionary whose values are `'a` |

Acting on `null` or on a removed object is a run-time error, unless a description says otherwise. A
network may be asked about a removed object, which has no links. Distances, offsets and cells respect
a torus; off a bounded map, cells are empty. `Neighbors`, `ObjectsAt`, `GridNeighbors` and
`AdjacentNeighbors` give a new list with each object once, in an order that is
unspecified but the same in every run with the same seed. They use a spatial index, so their cost
follows the size of the answer and not of the population. Every result is the same on every platform.
";

fn row(primitive: &Primitive) -> String {
    let mark = if primitive.is_addition { " **+**" } else { "" };
    format!("| `{primitive}`{mark} | {} |\n", primitive.documentation)
}

fn page() -> String {
    let mut page = INTRODUCTION.to_owned();
    for (heading, primitives) in GROUPS {
        page += &format!("\n## {heading}\n\n| primitive | |\n|---|---|\n");
        page.extend(primitives.iter().map(row));
    }
    page += "\n## Colours\n\n| name | value |\n|---|---|\n";
    page.extend(
        COLORS
            .iter()
            .map(|(name, color)| format!("| `{name}` | `#{color:06x}` |\n")),
    );
    page
}

#[test]
fn the_page_is_fresh() {
    if std::env::var_os("UPDATE_DOCS").is_some() {
        fs::write(PAGE, page()).unwrap();
    }
    let stored = fs::read_to_string(PAGE).unwrap();
    assert!(
        stored == page(),
        "{PAGE} is stale: its first line says how to update it"
    );
}
