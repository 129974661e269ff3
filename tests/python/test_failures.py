"""Each failure is an exception, and the interpreter goes on."""

import os
import pickle
import signal
import threading
from pathlib import Path

import pytest
import simlens


def test_a_faulty_model_has_diagnostics():
    Path("m.sem").write_text("def energy = 1 end;\ndef spare = enrgy end;\n")
    with pytest.raises(simlens.CheckError, match="did you mean `energy`") as raised:
        simlens.load("m.sem")
    [found] = pickle.loads(pickle.dumps(raised.value)).diagnostics
    assert (found.line, found["column"], found.code) == (2, 13, "unknown-name")
    with pytest.raises(FileNotFoundError):
        simlens.load("missing.sem")


def test_a_warning_of_the_checker_is_one_of_python():
    Path("m.sem").write_text("def a = 1 end; def half = float(a / 2) end;")
    with pytest.warns(simlens.ModelWarning, match="m.sem:1:27"):
        simlens.load("m.sem")


def test_a_run_time_error_shows_its_place(savers):
    with pytest.raises(simlens.RunError, match=r"savers.sem:\d+") as raised:
        savers.run(set={"fails_at": 3})
    assert "\x1b" not in str(raised.value)
    simulation = savers.start(set={"fails_at": 3})
    with pytest.raises(simlens.RunError):
        simulation.step(9)
    assert (simulation.finished, simulation.values["day"]) == (True, 2)


@pytest.mark.parametrize(
    "settings, complaint",
    [
        ({"set": {"rat": 1}}, "`set`: .*`rate`"),
        ({"set": {"savers": 1.5}}, "integer"),
        ({"set": {"rate": float("nan")}}, "rate"),
        ({"set": {"rate": None}}, "None"),
        ({"set_at": {3: {"savers": 1}}}, "range"),
        ({"seed": -1}, "`seed`"),
        ({"steps": "many"}, "`steps`"),
        ({"timeout": 0}, "`timeout`"),
    ],
)
def test_an_unfit_setting_is_a_value_error(savers, settings, complaint):
    with pytest.raises(ValueError, match=complaint):
        savers.run(**settings)


def test_an_unfit_design_is_a_value_error(savers):
    for design in [], [{"rate": 1}, {"savers": 2}], [{"rate": 1}, {"rate": "high"}]:
        with pytest.raises(ValueError):
            savers.sweep(design)
    with pytest.raises(ValueError, match="only SEAL"):
        savers.verify()


@pytest.mark.parametrize(
    "model, complaint",
    [
        ("Func Down(n) { Down(n + 1); } Down(0);", "calls|deep"),
        ('While (1) Print("more and more and more and more and more and more");', "`max_memory`"),
        ("List all; While (1) { Init one (); all.Append(one); }", "`max_memory`"),
    ],
)
@pytest.mark.filterwarnings("ignore::simlens.ModelWarning")
def test_a_model_that_has_no_bounds_meets_a_limit(model, complaint):
    Path("m.tbsl").write_text(model)
    with pytest.raises(simlens.RunError, match=complaint):
        simlens.load("m.tbsl").run(max_memory=8 << 20)


def test_a_run_that_never_ends_is_ended_by_its_time_out_or_by_ctrl_c(savers):
    endless = {"set": {"spins": True}}
    with pytest.raises(TimeoutError):
        savers.run(**endless, timeout=0.05)
    simulation = savers.start(**endless)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    for work in (
        lambda: savers.run(**endless),
        lambda: savers.sweep(**endless, seeds=4),
        lambda: simulation.step(9),
    ):
        # The timer is a Python thread, so it can only fire if the run has let go of the lock.
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
            work()
    signal.signal(signal.SIGINT, handler)
    assert simulation.values["day"] == simulation.steps <= 2
