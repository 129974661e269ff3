"""A run that has ended, and one that is stepped."""

from __future__ import annotations

import html
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

from . import _native
from ._frames import data_frame, first_row
from ._settings import whole

if TYPE_CHECKING:
    import pandas as pd


class Run:
    """What `Model.run` gives. In a notebook it shows as the run view."""

    def __init__(self, run: _native.Run, seed: int, page: Callable[[], str]) -> None:
        self._run, self._page = run, page
        self.seed: int = seed
        self.steps: int = run.steps
        self.reason: str = run.reason
        """Why the run ended."""

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each step, as in `run --csv`."""
        return data_frame(self._run.table)

    @cached_property
    def agents(self) -> pd.DataFrame | None:
        """A row for each agent at each step, as in `run --agents`, if that was asked for."""
        return self._run.agents and data_frame(self._run.agents)

    @property
    def output(self) -> str:
        """What the model printed."""
        return self._run.output

    def html(self) -> str:
        """The run view as one page. Recording it costs time, so the model runs again for it."""
        return self._page()

    def _repr_html_(self) -> str:
        return (
            f'<iframe srcdoc="{html.escape(self.html())}" title="The run view"'
            ' sandbox="allow-scripts allow-downloads"'
            ' style="width: 100%; height: 700px; border: 0"></iframe>'
        )

    def __repr__(self) -> str:
        return f"<simlens.Run of {self.steps} steps with seed {self.seed}: {self.reason}>"


class Simulation:
    """What `Model.start` gives: a run that stands at a step until it is told to go on."""

    def __init__(self, simulation: _native.Simulation, spell: Callable[[str, Any], str]) -> None:
        self._simulation, self._spell = simulation, spell

    def step(self, count: int = 1) -> None:
        """Goes on for `count` steps, or until the model ends. After Ctrl-C the run stands at the
        last step that it completed."""
        self._simulation.step(whole("count", count, 0))

    def set(self, name: str, value: Any) -> None:
        """Changes a value for the steps that follow, as `run --set-at` does."""
        self._simulation.set(name, self._spell(name, value))

    @property
    def values(self) -> dict[str, Any]:
        """The table's row for the present step."""
        return first_row(self._simulation.row())

    @property
    def steps(self) -> int:
        return self._simulation.steps()

    @property
    def finished(self) -> bool:
        """Whether a step has found that the model has ended or failed."""
        return self._simulation.is_finished()

    @property
    def output(self) -> str:
        """What the model has printed so far."""
        return self._simulation.output()
