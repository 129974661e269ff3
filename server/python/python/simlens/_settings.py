"""Python's values as the text that `--set` takes."""

import numbers
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, cast

from . import _native

Kind = Literal["integer", "real", "boolean", "text", "choice", "other"]


@dataclass(frozen=True)
class Parameter:
    """A value of a model that `set` can replace."""

    name: str
    kind: Kind
    default: str | None
    """The model's own value as it is written, unless it has to be computed."""
    range: tuple[float, float] | None
    choices: tuple[str, ...]


def read_parameters(model: _native.Model) -> dict[str, Parameter]:
    return {
        name: Parameter(
            name, cast(Kind, kind), default, span and (span[0], span[1]) or None, tuple(choices)
        )
        for name, kind, default, span, choices in model.parameters()
    }


def written(value: Any, kind: Kind | None = None, *, nested: bool = False) -> str:
    """Spells a value as the languages do. A whole float serves as an integer, since the designs
    of SciPy and SALib are arrays of floats."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if isinstance(value, str):
        return '"' + value.replace("\\", "\\\\").replace('"', '\\"') + '"' if nested else value
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        number = float(value)
        return str(int(number)) if kind == "integer" and number.is_integer() else repr(number)
    if isinstance(value, Mapping):
        fields = (f"{name}: {written(field, nested=True)}" for name, field in value.items())
        return f"({', '.join(fields)})"
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return f"{{{', '.join(written(item, nested=True) for item in value)}}}"
    raise ValueError(f"{value!r} is no value of a model")


def whole(name: str, value: Any, least: int) -> int:
    """Refuses an argument that is no whole number from `least` on."""
    if isinstance(value, numbers.Real) and least <= float(value) < 2**64 and value % 1 == 0:
        return int(cast(int, value))
    raise ValueError(f"`{name}` must be a whole number from {least} on, not {value!r}")


def whole_or_none(name: str, value: Any, least: int) -> int | None:
    return None if value is None else whole(name, value, least)
