"""Results as frames of pandas, which is imported only when one is asked for."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._numbers import Extended, floats, logarithms


def _pandas() -> Any:
    try:
        import pandas
    except ImportError as error:
        raise ImportError("a result as a frame needs pandas: pip install pandas") from error
    return pandas


def index(cells: Iterable[Hashable], name: str | None = None) -> Any:
    """A label that is a tuple stays one label, and None stays None."""
    cells = list(cells)
    dtype = object if any(cell is None for cell in cells) else None
    return _pandas().Index(cells, dtype=dtype, name=name, tupleize_cols=False)


def frame(columns: Mapping[str, Any], rows: Any = None) -> Any:
    return _pandas().DataFrame(columns, index=rows)


def table(cells: NDArray[Any], rows: Any, columns: Any) -> Any:
    return _pandas().DataFrame(cells, index=rows, columns=columns)


def labels(cells: Iterable[Hashable]) -> Any:
    """A column of labels."""
    return index(cells).to_series().reset_index(drop=True)


def ends(sources: Iterable[Hashable], targets: Iterable[Hashable]) -> dict[str, Any]:
    """The columns `from` and `to`, under which every function takes a list of edges."""
    return {"from": labels(sources), "to": labels(targets)}


def joined(frames: Iterable[Any]) -> Any:
    return _pandas().concat(list(frames), ignore_index=True)


def records(rows: list[tuple[Any, ...]], names: list[str]) -> Any:
    return _pandas().DataFrame(rows, columns=names)


def one_row(result: object, names: list[str]) -> Any:
    """These attributes, with NaN for None."""
    values = (getattr(result, name) for name in names)
    return records([tuple(np.nan if value is None else value for value in values)], names)


def with_logarithm(name: str, values: Iterable[Extended | None]) -> dict[str, Any]:
    """A column of floats, and one of logarithms that hold any magnitude. None is NaN."""
    parts = [(np.nan, 0) if value is None else value.parts for value in values]
    arrays = np.array([m for m, _ in parts], float), np.array([e for _, e in parts], np.int64)
    return {name: floats(arrays, f"use the column ln_{name}"), f"ln_{name}": logarithms(arrays)}
