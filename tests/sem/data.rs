//! Tables and grids, from the command line.

use simlens_test_support::Sandbox;

const MODEL: &str = r#"type Job = {BAKER, SMITH};
type Person = (job = Job, name = string, age = integer, mass = double, smoker = boolean);
def census = "data/people.csv" end;
def People = fun () -> def all:Person list = ReadTable(census) end; all end;
world w =
  activity go = [
    def mutable first = People() end;
    first.[0].name := "changed";
    def mutable land = ReadGrid("land.asc") end;
    land.[0, 0] := 9.0;
    CreateArray(100000, 0);
    Print(People(), " ", land.[2, 0], " ", land.[1, 1], " ", ReadGrid("land.asc").[0, 0]);
    StopSimulation()
  ] before; end;
  transition(entry, go);
end;
"#;

fn study() -> Sandbox {
    Sandbox::new()
        .with_file("study/m.sem", MODEL)
        .with_file(
            "study/data/people.csv",
            "name;age;mass;smoker;job\nAmes;31;70,5;yes;smith\nAmes;8;24;no;baker\n",
        )
        .with_file(
            "study/land.asc",
            "ncols 3\nnrows 2\nNODATA_value -1\n1 2 3.5\n4 -1 6\n",
        )
}

#[test]
fn each_read_gives_a_new_copy_of_the_data() {
    let sandbox = study();
    for engine in ["native", "interpreter"] {
        assert_eq!(
            sandbox
                .run(&["run", "study/m.sem", "--engine", engine])
                .output(),
            "{Person(SMITH,\"Ames\",31,70.5,true),Person(BAKER,\"Ames\",8,24.0,false)} 3.5 NaN 1.0\n"
        );
    }
    let query = ["run", "study/m.sem", "--query", "ReadGrid(\"land.asc\")"];
    sandbox
        .run(&query)
        .says("only the model's own files can read data");
}

#[test]
fn set_names_a_file_from_the_current_folder() {
    let header = "name,age,mass,smoker,job\n";
    let sandbox = study()
        .with_file("data/people.csv", format!("{header}Cole,1,NA,0,BAKER\n"))
        .with_file("wrong.csv", format!("{header}Cole,ten,1,0,BAKER\n"));
    let run = |setting| sandbox.run(&["run", "study/m.sem", "--set", setting]);
    let other = run("census=\"data/people.csv\"");
    assert!(
        other
            .stdout
            .starts_with("{Person(BAKER,\"Cole\",1,NaN,false)}"),
        "{}",
        other.stdout
    );
    other
        .expect(0)
        .says("warning: data/people.csv, line 2, column `mass`: 1 cell is empty");
    run("census=wrong.csv")
        .expect(1)
        .says("wrong.csv, line 2, column `age`: `ten` is no integer");
    run("census=nowhere.csv").says("there is no such file");
}

#[test]
fn data_counts_against_the_memory_limit() {
    let sandbox = study().with_file(
        "study/land.asc",
        format!("{}\n", "1 ".repeat(500)).repeat(300),
    );
    let finished = sandbox.run(&["run", "study/m.sem", "--max-memory", "1"]);
    finished.expect(1).says("memory limit").says("ReadGrid");
}
