"""Turns native tables into those of pandas, which is imported only when one is wanted."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _native

if TYPE_CHECKING:
    import pandas as pd

MISSING, INTEGER, REAL, BOOLEAN, TEXT = range(5)


def data_frame(frame: _native.Frame) -> pd.DataFrame:
    import pandas as pd

    columns = frame.columns()
    names = distinct(column[0] for column in columns)
    arrays = (array(tags, words, texts) for _, tags, words, texts in columns)
    return pd.DataFrame(dict(zip(names, arrays, strict=True)))


def read_csv(path: Path) -> pd.DataFrame:
    import pandas as pd

    # Before version 3.1, pandas reads the last digit of a float wrongly unless it is told not to.
    version = tuple(int(part) for part in pd.__version__.split(".")[:2])
    return (
        pd.read_csv(path) if version >= (3, 1) else pd.read_csv(path, float_precision="round_trip")
    )


def first_row(frame: _native.Frame) -> dict[str, Any]:
    columns = frame.columns()
    names = distinct(column[0] for column in columns)
    cells = (cell(tags[0], words[:8], texts) for _, tags, words, texts in columns)
    return dict(zip(names, cells, strict=True))


def distinct(names: Iterable[str]) -> list[str]:
    """Numbers a repeated name, as pandas does in a CSV file."""
    found: dict[str, None] = {}
    for name in names:
        unique, number = name, 0
        while unique in found:
            number += 1
            unique = f"{name}.{number}"
        found[unique] = None
    return list(found)


def cell(tag: int, word: bytes, texts: list[str]) -> Any:
    if tag == REAL:
        return memoryview(word).cast("d")[0]
    integer = memoryview(word).cast("q")[0]
    if tag == TEXT:
        return texts[integer]
    return {MISSING: None, INTEGER: integer, BOOLEAN: bool(integer)}[tag]


def array(tag_bytes: bytes, words: bytes, texts: list[str]) -> Any:
    """Gives a column the type that `pandas.read_csv` would: numbers with a gap become floats."""
    import numpy as np

    tags = np.frombuffer(tag_bytes, np.uint8)
    integers, reals = np.frombuffer(words, np.int64), np.frombuffer(words, np.float64)
    present = {tag for tag in range(TEXT + 1) if (tags == tag).any()}
    if present == {INTEGER}:
        return integers.copy()
    if present == {BOOLEAN}:
        return integers.astype(bool)
    if present <= {MISSING, INTEGER, REAL}:
        return np.select([tags == REAL, tags == INTEGER], [reals, integers], np.nan)
    cells = np.full(len(tags), np.nan, object)
    for tag in present - {MISSING}:
        rows = tags == tag
        if tag == TEXT:
            cells[rows] = np.array(texts, object)[integers[rows]]
        elif tag == BOOLEAN:
            cells[rows] = integers[rows].astype(bool)
        else:
            cells[rows] = (reals if tag == REAL else integers)[rows]
    return cells
