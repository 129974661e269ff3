//! Machine code is really made, and a run says so when it is not.

use simlens_base::Engine;
use simlens_sim::{Capture, RunSettings};
use simlens_test_support::Sandbox;

use crate::{compile, once};

#[test]
fn the_native_engine_makes_machine_code_and_says_nothing() {
    let model = once("", "Print(1)");
    assert_eq!(compile(&model, Engine::Interpreter).machine_code_bytes(), 0);
    let (program, mut host) = (compile(&model, Engine::Native), Capture::default());
    assert!(program.machine_code_bytes() > 0);
    simlens_sim::run(
        &mut *program.start(&RunSettings::default()).unwrap(),
        &mut host,
    );
    assert_eq!((&*host.output, &*host.aside), ("1\n", ""));
}

#[test]
fn a_run_that_falls_back_to_the_interpreter_says_so_on_standard_error() {
    let statements = "n := n + 1; ".repeat(4000) + "Print(n)";
    let sandbox = Sandbox::new().with_file("long.sem", once("def mutable n = 0 end;", &statements));
    let output = sandbox.run(&["run", "long.sem"]);
    assert_eq!(output.stdout, "4000\n");
    let notice = "the slower interpreter runs a part of this model";
    assert_eq!(
        output.stderr.matches(notice).count(),
        1,
        "{}",
        output.stderr
    );
}
