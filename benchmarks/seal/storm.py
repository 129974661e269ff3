#!/usr/bin/env python3
"""Check PRISM MDPs with Storm, and answer for each on one line, as `simlens verify` does in JSON.

    storm.py MODEL.prism... [--checks]          needs the Python package stormpy 2.0

The properties come from MODEL.props if that file exists, else from the model's `//@` lines, which
`simlens export --to prism` writes. They are named as docs/languages/seal.md says.
`seconds` covers parsing, building and checking, but not the start of Python.
"""

import argparse
import json
import math
import os
import re
import sys
import time
from pathlib import Path
from typing import NamedTuple, TypedDict

import stormpy

PROPERTY = re.compile(r'^\s*"(one_minus_)?(max|min)_(\d+)"\s*:\s*(.+?)\s*;\s*$')


class Property(NamedTuple):
    target: int
    bound: str
    complement: bool
    formula: str


class Result(TypedDict):
    states: int
    transitions: int
    targets: list[dict[str, float | str]]
    seconds: float


def read_properties(model: Path) -> list[Property]:
    beside = model.with_suffix(".props")
    if beside.exists():
        lines = beside.read_text(encoding="utf-8").splitlines()
    else:
        text = model.read_text(encoding="utf-8")
        lines = [line[3:] for line in text.splitlines() if line.startswith("//@")]
    found = []
    for line in lines:
        if match := PROPERTY.match(line):
            found.append(Property(int(match[3]), match[2], bool(match[1]), match[4]))
        elif line.strip() and not line.lstrip().startswith("//"):
            raise ValueError(f"not a named property: {line.strip()}")
    return found


def verify(path: Path, checks: bool) -> Result:
    properties = read_properties(path)
    exact = None
    if checks:
        # In rational numbers: with doubles, Storm's checks reject sums such as 0.6 + 0.1 + 0.3.
        strict = stormpy.BuilderOptions()
        strict.set_exploration_checks(True)
        strict.set_build_all_labels()
        strict.set_build_all_reward_models()
        exact = stormpy.build_model[stormpy.Rational](
            stormpy.parse_prism_program(str(path)), options=strict
        )

    start = time.perf_counter()
    program = stormpy.parse_prism_program(str(path))
    # The builder is given no formula, or it would stop exploring where that is decided.
    options = stormpy.BuilderOptions()
    options.set_build_all_labels()
    options.set_build_all_reward_models()
    model = stormpy.build_model(program, options=options)

    # For unbounded properties: a guaranteed error, as small as `simlens verify` promises.
    sound = stormpy.environments.sound()
    sound.solver().min_max().precision = stormpy.Rational("1/10000000000")

    targets: dict[int, dict[str, float | str]] = {}
    for item in properties:
        formula = stormpy.parse_properties(item.formula, program)[0]
        # The error of a probability is absolute, and that of an expected sum relative.
        is_sum = item.formula.startswith("R")
        sound.solver().min_max().relative_termination_criterion = is_sum
        values = stormpy.model_checking(model, formula, only_initial_states=True, environment=sound)
        value = max(0.0, float(values.get_value(model.initial_states[0])))
        if exact is not None and is_sum and math.isfinite(value):
            # With doubles, a loop whose probabilities add up to just over 1 gives a negative sum.
            value = float(stormpy.model_checking(exact, formula).get_value(exact.initial_states[0]))
        if not is_sum:
            value = 1 - min(1.0, value) if item.complement else min(1.0, value)
        targets.setdefault(item.target, {})[item.bound] = "infinity" if math.isinf(value) else value
    return {
        "states": model.nr_states,
        "transitions": model.nr_transitions,
        "targets": [targets[number] for number in sorted(targets)],
        "seconds": round(time.perf_counter() - start, 3),
    }


def main() -> int:
    parser = argparse.ArgumentParser(description="Check a PRISM MDP with Storm.")
    parser.add_argument("models", type=Path, nargs="+")
    parser.add_argument(
        "--checks",
        action="store_true",
        help="look for values out of range and bad distributions, and get sums exactly (slow)",
    )
    arguments = parser.parse_args()
    # Storm logs to standard output, which must carry the result alone.
    with os.fdopen(os.dup(1), "w") as output:
        os.dup2(2, 1)
        for model in arguments.models:
            try:
                result = verify(model, arguments.checks)
            except (OSError, RuntimeError, ValueError, stormpy.exceptions.StormError) as error:
                print(f"{model}: {error}", file=sys.stderr)
                return 1
            print(json.dumps(result), file=output)
    return 0


if __name__ == "__main__":
    sys.exit(main())
