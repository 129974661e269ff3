"""The package gives what the command line gives."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import simlens
from pandas.testing import assert_frame_equal
from simlens._frames import read_csv


def test_a_run_has_the_commands_tables_and_output(savers, command):
    flags = "--seed 3 --steps 9 --set savers=4 --set-at 5:rate=2 --every 4"
    output = command(f"run savers.sem {flags} --csv t.csv --agents a.csv")
    settings = {"seed": 3, "steps": 9, "set": {"savers": 4.0}, "set_at": {5: {"rate": 2}}}
    run = savers.run(**settings, agents=True, every=4)
    assert_frame_equal(run.table, read_csv("t.csv"), check_exact=True)
    assert_frame_equal(run.agents, read_csv("a.csv"), check_exact=True)
    assert (run.output, run.steps, set(run.agents.step)) == (output, 9, {4, 8, 9})
    assert savers.run(steps=1).agents is None


@pytest.mark.parametrize("model", ["tbsl/outbreak.tbsl", "seal/casino.seal"])
def test_other_languages_run_too(model, command):
    output = command(f"run examples/{model} --seed 2 --steps 7 --csv t.csv")
    run = simlens.load(f"examples/{model}").run(seed=2, steps=7)
    assert_frame_equal(run.table, read_csv("t.csv"), check_exact=True)
    assert run.output == output


def test_lists_and_records_can_be_set(savers):
    town = {"name": 'NY, "old"', "moods": np.array(["RASH", "CALM"])}
    output = savers.run(steps=1, set={"town": town}).output
    assert output == 'Town("NY, \\"old\\"",{RASH,CALM})\n'


def test_a_sweep_gives_the_table_of_runs(savers, command):
    design = pd.DataFrame({"rate": [0.1, 1 / 3, 0.1], "fails_at": [-1, -1, 2]})
    design.to_csv("d.csv", index=False)
    with pytest.raises(Exception, match="exit status 1"):
        command("sweep savers.sem --design d.csv --seeds 2 --steps 4 --out out")
    for given in design, design.astype(float), design.to_dict("records"):
        runs = savers.sweep(given, seeds=2, steps=4)
        assert_frame_equal(runs, read_csv("out/runs.csv"), check_exact=True)
    assert list(runs.status) == ["finished"] * 4 + ["failed"] * 2
    assert len(savers.sweep(seeds=5, steps=1)) == 5


def test_a_stepped_run_equals_one_with_set_at(savers):
    table = savers.run(seed=4, steps=1200, set_at={5: {"rate": 0.01}}).table
    simulation = savers.start(seed=4)
    assert simulation.values == table.iloc[0].to_dict()
    simulation.step(5)
    simulation.set("rate", 0.01)
    simulation.step()
    assert simulation.values == table.iloc[6].to_dict()
    simulation.step(1194)
    assert simulation.values == table.iloc[1200].to_dict()
    assert (simulation.steps, simulation.finished) == (1200, False)


def test_verify_and_query_print_what_the_commands_do(command):
    verified = command("verify examples/seal/casino.seal --format json")
    assert simlens.load("examples/seal/casino.seal").verify() == json.loads(verified)
    Path("kin.sl").write_text("((parent ann) (parent bob))")
    query = "(all ?x (parent ?x))"
    answer = simlens.load("kin.sl").query(query)
    assert answer == command("run kin.sl --query", query) and "bob" in answer


def test_another_data_file_can_be_set():
    Path("m.sem").write_text(
        'type Row = (n = integer); def file = "a.csv" end;\n'
        "def rows:Row list = ReadTable(file) end; def mutable count = Size(rows) end;\n"
        "world w = activity rest = [ ]; end; transition(entry, rest); end;"
    )
    Path("a.csv").write_text("n\n1\n")
    Path("b.csv").write_text("n\n1\n2\n")
    model = simlens.load("m.sem")
    Path("a.csv").unlink()
    assert model.run(steps=0, set={"file": Path("b.csv")}).table["count"][0] == 2
    assert pickle.loads(pickle.dumps(model)).run(steps=0).table["count"][0] == 1
    with pytest.raises(ValueError, match="cannot read `c.csv`"):
        model.run(set={"file": "c.csv"})


def test_threads_share_a_model(savers):
    def total(seed):
        return savers.run(seed=seed, steps=20).table.total.iloc[-1]

    with ThreadPoolExecutor(4) as pool:
        totals = list(pool.map(total, range(1, 9)))
    assert totals == list(savers.sweep(seeds=8, steps=20).total)


def test_a_notebook_shows_the_run_view(savers, command):
    command("run savers.sem --steps 5 --html page.html")
    run = savers.run(steps=5)
    assert run.html() == Path("page.html").read_text()
    shown = run._repr_html_()
    assert shown.startswith("<iframe srcdoc=") and shown.count("<") == 2
