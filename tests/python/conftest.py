import os
import shutil
import subprocess
from pathlib import Path

import pytest
import simlens

REPOSITORY = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test works in a folder of its own, outside the checkout, with the models in it."""
    shutil.copytree(REPOSITORY / "examples", tmp_path / "examples")
    shutil.copytree(REPOSITORY / "tests/python/models", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def command():
    def run(line, *more):
        arguments = [os.environ["SIMLENS_BIN"], *line.split(), *more]
        return subprocess.run(arguments, check=True, capture_output=True, text=True).stdout

    return run


@pytest.fixture
def savers(folder):
    return simlens.load("savers.sem")
