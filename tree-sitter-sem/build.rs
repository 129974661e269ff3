//! Compiles each grammar's generated parser, and its scanner if it has one.

use std::path::Path;

const GRAMMARS: [&str; 5] = ["sem", "seal", "tbsl", "fipa", "qulog"];

fn main() {
    let mut build = cc::Build::new();
    // Unoptimised parsers would slow every test, and flatter the benchmarks that compare with them.
    build
        .opt_level(2)
        .std("c11")
        .warnings(false)
        .flag_if_supported("-utf-8");
    for grammar in GRAMMARS {
        let folder = Path::new("grammars").join(grammar).join("src");
        let sources = ["parser.c", "scanner.c"].map(|name| folder.join(name));
        build.files(sources.iter().filter(|source| source.exists()));
        println!("cargo::rerun-if-changed={}", folder.display());
    }
    build.compile("simlens-grammars");
}
