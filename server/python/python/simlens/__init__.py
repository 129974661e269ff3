"""Run, sweep and verify agent models in SEM, SEAL, TBSL, FIPA SL and QuLog.

>>> import simlens
>>> run = simlens.load("outbreak.sem").run(seed=3, steps=200, set={"beta": 0.05})
>>> run.table.plot(x="step")
"""

from . import _native
from ._errors import CheckError, Diagnostic, ModelWarning, RunError
from ._model import Model, load
from ._runs import Run, Simulation
from ._settings import Parameter

__version__: str = _native.VERSION

__all__ = [
    "CheckError",
    "Diagnostic",
    "Model",
    "ModelWarning",
    "Parameter",
    "Run",
    "RunError",
    "Simulation",
    "load",
]
