"""The manual's study, the known indices of the Ishigami function, and the type stubs."""

import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import simlens
from conftest import REPOSITORY
from SALib.analyze import sobol
from SALib.sample.sobol import sample


def test_the_study_of_the_manual_finds_what_it_says():
    page = (REPOSITORY / "docs/python.md").read_text()
    study = {}
    for block in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(block, study)
    assert study["fit"].x == pytest.approx(0.17, abs=0.03)
    assert study["total_effects"].idxmax() == "beta"
    assert study["total_effects"].idxmin() == "latent_days"


def test_the_sobol_indices_of_the_ishigami_function_are_the_known_ones():
    names = ["x1", "x2", "x3"]
    problem = {"num_vars": 3, "names": names, "bounds": [[-np.pi, np.pi]] * 3}
    design = pd.DataFrame(sample(problem, 2048, calc_second_order=False, seed=1), columns=names)
    runs = simlens.load("ishigami.sem").sweep(design, steps=0)
    found = sobol.analyze(problem, runs["y"].to_numpy(), calc_second_order=False, seed=1)
    assert found["S1"] == pytest.approx([0.3139, 0.4424, 0.0], abs=0.03)
    assert found["ST"] == pytest.approx([0.5576, 0.4424, 0.2437], abs=0.03)


def test_the_stubs_describe_the_native_module(folder):
    (folder / "mypy.ini").write_text("[mypy]\nignore_missing_imports = True\n")
    check = ["mypy.stubtest", "--mypy-config-file", "mypy.ini", "simlens._native"]
    subprocess.run([sys.executable, "-m", *check], check=True)
