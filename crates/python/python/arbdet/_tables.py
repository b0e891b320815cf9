"""Frames that are tables, aligned by their labels."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import CONSECUTIVE
from ._frames import Frame, as_numbers, holds_numbers, missing, texts
from ._triples import Triples, of_array
from ._warnings import InputWarning, warn

_SMALL = 100
"""Up to this many rows, reading a frame takes longer than most work on it."""


@dataclass
class Table:
    """A frame's cells, with the vertex of each column. Row i is vertex i."""

    labels: Sequence[Hashable]
    cells: NDArray[Any]
    is_missing: NDArray[np.bool_] | None
    columns: list[int]
    is_by_columns: bool
    """Whether each column, and not each row, holds what leaves a vertex."""

    def square(self) -> NDArray[Any]:
        """By rows, with the columns in their order, and zeros where there is no cell."""
        n, square = len(self.labels), self.cells
        if square.shape != (n, n) or self.columns != list(range(n)):
            square = np.zeros((n, n), self.cells.dtype)
            square[: len(self.cells), self.columns] = self.cells
        return square.T if self.is_by_columns else square

    def triples(self, *, zeros: bool) -> Triples:
        found = of_array(self.cells, zeros=zeros)
        if self.is_missing is not None:
            found = found.only(~self.is_missing[found.rows, found.columns])
        rows, columns = found.rows, np.array(self.columns, np.int64)[found.columns]
        if self.is_by_columns:
            rows, columns = columns, rows
        return replace(found, labels=self.labels, rows=rows, columns=columns)


@lru_cache(maxsize=64)
def _need_no_alignment(labels: tuple[str, ...], kind: str) -> bool:
    """Whether the rules leave a table with these labels both ways alone, whatever its cells."""

    def cells() -> NDArray[np.float64]:
        asked.append(True)
        return np.zeros((len(labels), len(labels)))

    asked: list[bool] = []
    down, across = (_native.Axis(list(labels), False) for _ in range(2))
    try:
        found = _native.align(down, across, kind, cells, [])
    except ValueError:
        return False
    is_in_order = found["height"] == len(labels) and found["columns"] == list(range(len(labels)))
    return found["is_labelled"] and is_in_order and not (asked or found["warnings"])


def as_it_stands(a: Any, kind: str) -> tuple[NDArray[np.float64], list[Hashable]] | None:
    """The cells and labels of a small pandas frame of doubles, if that is all there is to it."""
    if not hasattr(type(a), "iloc") or a.ndim != 2:
        return None
    down, across = a.index, a.columns
    if not 0 < len(down) == len(across) <= _SMALL or (down.name, across.name) != (None, None):
        return None
    labels = down.tolist()
    if labels != across.tolist() or set(map(type, labels)) != {str}:
        return None
    cells = a.to_numpy()
    # This also turns away a missing value, and an integer that has been rounded.
    if cells.dtype != np.float64 or not abs(cells).max() < CONSECUTIVE:
        return None
    return (cells, labels) if _need_no_alignment(tuple(labels), kind) else None


def _notes(frame: Frame, down: list[str]) -> list[int]:
    """The columns that hold words, and are no vertices."""
    rows = set(down)
    columns = ((k, frame.column(k)) for k, name in enumerate(frame.across) if str(name) not in rows)
    return [k for k, column in columns if not (holds_numbers(column) or missing(column).all())]


def of_table(frame: Frame, kind: str) -> Table:
    """Among arcs or rates, a missing value is no arc."""
    down, cells, dropped = texts(frame.down), frame.block(), []
    if cells is None:
        if notes := _notes(frame, down):
            dropped = [str(frame.across[k]) for k in notes]
            frame = frame.only([k for k in range(len(frame.across)) if k not in notes])
        cells = frame.cells()
    empty = None if kind == "matrix" or cells.dtype.kind in "biu" else missing(cells)
    empty = empty if empty is not None and empty.any() else None
    filled = as_numbers(cells, np.nan if empty is None else 0)
    found = _native.align(
        _native.Axis(down, isinstance(frame.down, range)),
        _native.Axis(texts(frame.across), isinstance(frame.across, range)),
        kind,
        lambda: np.nan_to_num(np.ascontiguousarray(filled, np.float64)),
        dropped,
    )
    warn(found["warnings"], InputWarning)
    height, columns = found["height"], found["columns"]
    labels = list(frame.across if found["labelled_by_columns"] else frame.down)[:height]
    labels += [own for own, place in zip(frame.across, columns, strict=False) if place >= height]
    kept = np.s_[:height, : len(columns)]
    has_direction = kind not in ("matrix", "edges") and any(frame.axes)
    return Table(
        labels if found["is_labelled"] else list(range(height)),
        filled[kept],
        None if empty is None else empty[kept],
        columns,
        has_direction and _native.is_stored_by_columns(*frame.axes),
    )
