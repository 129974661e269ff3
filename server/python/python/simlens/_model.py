"""Loading a model, and what can be done with it."""

from __future__ import annotations

import json
import os
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _native
from ._errors import Diagnostic, ModelWarning, read_diagnostics
from ._frames import read_csv
from ._runs import Run, Simulation
from ._settings import Parameter, read_parameters, whole, whole_or_none, written

if TYPE_CHECKING:
    import pandas as pd

Values = Mapping[str, Any]


def load(
    path: str | os.PathLike[str], *, language: str | None = None, world: str | None = None
) -> Model:
    """Reads and checks a model, with its includes and data files. They are not read again.

    Raises `CheckError` if the model has an error. Each warning becomes a `ModelWarning`.
    """
    # This raises Python's usual errors for a file that is missing or may not be read.
    Path(path).open("rb").close()
    model = Model(_native.Model.load(os.fspath(path), language, world), world)
    for found in model.diagnostics:
        if found.severity == "warning":
            place = f"{found.path}:{found.line}:{found.column}"
            warnings.warn(f"{place}: {found.message}", ModelWarning, stacklevel=2)
    return model


def _unpickle(bundle: bytes, world: str | None) -> Model:
    return Model(_native.Model.from_bytes(bundle, world), world)


class Model:
    """A checked model, which is compiled once. Threads can share it, and it can be pickled.

    Its methods take the command line's settings under the same names. `timeout` is in seconds, and
    `max_memory` in bytes.
    """

    def __init__(self, model: _native.Model, world: str | None) -> None:
        self._model, self._world = model, world

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self._model.to_bytes(), self._world)

    @cached_property
    def diagnostics(self) -> list[Diagnostic]:
        """The checker's warnings and hints."""
        return read_diagnostics(self._model.findings())

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        """What `set` can replace, by name."""
        return read_parameters(self._model)

    def run(
        self,
        *,
        seed: int = 1,
        steps: int | None = None,
        set: Values | None = None,
        set_at: Mapping[int, Values] | None = None,
        agents: bool = False,
        every: int = 1,
        timeout: float | None = None,
        max_memory: int | None = None,
    ) -> Run:
        """Runs the model to its end. `set_at` maps a step to the values that change after it."""
        settings = self._settings(set, timeout, max_memory, seed, steps, set_at)
        run = self._model.run(settings, whole("every", every, 1) if agents else None)
        return Run(run, seed, lambda: self._model.page(settings))

    def start(
        self,
        *,
        seed: int = 1,
        steps: int | None = None,
        set: Values | None = None,
        max_memory: int | None = None,
    ) -> Simulation:
        """Gives a run that stands at its initial state. It has no limit but `steps`."""
        settings = self._settings(set, None, max_memory, seed, steps)
        return Simulation(self._model.start(settings), self._spell)

    def sweep(
        self,
        design: pd.DataFrame | Iterable[Values] | None = None,
        *,
        seeds: int = 1,
        steps: int | None = None,
        set: Values | None = None,
        jobs: int | None = None,
        out: str | os.PathLike[str] | None = None,
        timeout: float | None = None,
        max_memory: int | None = None,
    ) -> pd.DataFrame:
        """Runs each row of the design with the seeds 1 to `seeds`, and gives `runs.csv`.

        A run that fails raises nothing; its row has the `status` and the `message`. With `out`, the
        sweep's folder is kept there, and the same call goes on after an interruption.
        """
        settings = self._settings(set, timeout, max_memory, steps=steps)
        columns = [
            (name, [self._spell(name, value) for value in values])
            for name, values in _columns(design)
        ]
        with tempfile.TemporaryDirectory(prefix="simlens-") as temporary:
            folder = temporary if out is None else os.fspath(out)
            jobs = whole_or_none("jobs", jobs, 1)
            self._model.sweep(settings, columns, whole("seeds", seeds, 1), jobs, folder)
            return read_csv(Path(folder, "runs.csv"))

    def verify(
        self,
        *,
        set: Values | None = None,
        max_states: int | None = None,
        jobs: int | None = None,
        timeout: float | None = None,
        max_memory: int | None = None,
    ) -> dict[str, Any]:
        """Gives what `simlens verify --format json` prints for a SEAL model."""
        settings = self._settings(set, timeout, max_memory)
        limits = whole_or_none("max_states", max_states, 1), whole_or_none("jobs", jobs, 1)
        result: dict[str, Any] = json.loads(self._model.verify(settings, *limits))
        return result

    def query(
        self,
        *queries: str,
        seed: int = 1,
        set: Values | None = None,
        timeout: float | None = None,
        max_memory: int | None = None,
    ) -> str:
        """Gives what `simlens run --query` prints for a model in SEM, FIPA SL or QuLog."""
        if not queries:
            raise ValueError("there is no query to answer")
        settings = self._settings(set, timeout, max_memory, seed)
        return self._model.query(settings, list(queries)).output

    def _spell(self, name: str, value: Any) -> str:
        parameter = self.parameters.get(name)
        return written(value, parameter.kind if parameter else None)

    def _settings(
        self,
        values: Values | None,
        timeout: float | None,
        max_memory: int | None,
        seed: int = 1,
        steps: int | None = None,
        changes: Mapping[int, Values] | None = None,
    ) -> _native.Settings:
        return _native.Settings(
            whole("seed", seed, 0),
            whole_or_none("steps", steps, 0),
            [(name, self._spell(name, value)) for name, value in _items(values)],
            [
                (whole("set_at", step, 0), name, self._spell(name, value))
                for step, changed in (changes or {}).items()
                for name, value in _items(changed)
            ],
            timeout,
            whole_or_none("max_memory", max_memory, 1),
        )


def _items(values: Values | None) -> Iterable[tuple[str, Any]]:
    # A row of a DataFrame has items too, but no truth value.
    return () if values is None else values.items()


def _columns(design: Any) -> list[tuple[str, list[Any]]]:
    if design is None:
        return []
    if hasattr(design, "items"):
        # A DataFrame is read by columns, since its rows would turn integers into floats.
        return [(str(name), list(values)) for name, values in design.items()]
    rows = list(design)
    if not rows:
        raise ValueError("the design has no rows")
    for number, row in enumerate(rows):
        if row.keys() != rows[0].keys():
            raise ValueError(f"row {number} of the design has other names than row 0")
    return [(name, [row[name] for row in rows]) for name in rows[0]]
