"""Frames of pandas, polars and pyarrow as numpy's arrays. None of those libraries is imported."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import real_array, unrounded

_SAMPLE = 200
"""So many cells show what a column holds."""


def is_frame(a: Any) -> bool:
    """Whether it has named columns, or is a Series with the ends of its edges in its index."""
    if hasattr(type(a), "iloc"):
        return bool(a.ndim == 2 or a.index.nlevels > 1)
    return hasattr(type(a), "get_column") or hasattr(type(a), "column_names")


def is_series(a: Any) -> bool:
    return hasattr(type(a), "iloc") and a.ndim == 1


def is_unlabelled(axis: Any) -> bool:
    """Whether an index is the one that pandas makes up when it is given none."""
    return getattr(axis, "step", 0) == 1 and axis.start == 0 and axis.name is None


def texts(labels: Any) -> list[str]:
    return list(map(str, labels))


def is_missing(cell: Any) -> bool:
    return cell is None or type(cell).__name__ in ("NAType", "NaTType") or bool(cell != cell)


def missing(cells: NDArray[Any]) -> NDArray[np.bool_]:
    if cells.dtype.kind == "O":
        return np.array(list(map(is_missing, cells.flat)), bool).reshape(cells.shape)
    return np.asarray(cells != cells)


def holds_numbers(column: NDArray[Any]) -> bool:
    if column.dtype.kind != "O":
        return column.dtype.kind in "biuf"
    if set(map(type, column[:_SAMPLE].tolist())) == {str}:
        return False
    filled = (x for x in column if type(x) is str or not is_missing(x))
    return any(
        type(x) is not str and isinstance(x, numbers.Number)
        for x, _ in zip(filled, range(_SAMPLE), strict=False)
    )


def as_numbers(cells: NDArray[Any], empty: float) -> NDArray[Any]:
    """The cells with none rounded, and with `empty` for those that are missing."""
    if cells.dtype.kind == "O":
        return real_array(
            np.where(missing(cells), empty, cells).tolist() or np.zeros(cells.shape), cells.ndim
        )
    is_filled = cells.dtype.kind == "f" and empty == empty
    return real_array(np.where(cells != cells, empty, cells) if is_filled else cells, cells.ndim)


@dataclass
class Frame:
    """Labelled rows and columns. Labels that a library made up are a range."""

    down: Sequence[Hashable]
    across: Sequence[Hashable]
    column: Callable[[int], NDArray[Any]]
    block: Callable[[], NDArray[Any] | None] = lambda: None
    """All the cells at once, if they are plain numbers."""
    axes: tuple[str, str] = ("", "")
    """The names of the rows and of the columns."""

    def only(self, places: Sequence[int]) -> Frame:
        """With just these columns."""
        across = [self.across[place] for place in places]
        return Frame(self.down, across, lambda k: self.column(places[k]), axes=self.axes)

    def cells(self) -> NDArray[Any]:
        """Its numbers, or else objects."""
        block = self.block()
        if block is None:
            columns = [self.column(k) for k in range(len(self.across))]
            dtypes = {column.dtype for column in columns}
            block = np.empty(
                (len(self.down), len(columns)), dtypes.pop() if len(dtypes) == 1 else object
            )
            for k, column in enumerate(columns):
                block[:, k] = column
        return block

    def rows(self) -> list[dict[Hashable, Any]]:
        columns = [self.column(k).tolist() for k in range(len(self.across))]
        return [dict(zip(self.across, row, strict=True)) for row in zip(*columns, strict=True)]


def _plain(column: Any) -> NDArray[Any]:
    """One of pandas' arrays, with None in its empty cells unless it is numpy's own."""
    if isinstance(column, np.ndarray):
        return column
    array = np.asarray(column)
    if array.dtype.kind in "biuO" or not (array.dtype.kind in "mM" or column.isna().any()):
        return array
    return np.where(column.isna(), None, np.asarray(column.astype(object)))  # type: ignore[call-overload,no-any-return]


def _with_ends_in_columns(a: Any) -> Any:
    """A frame in which groupby or set_index has put the ends of edges in the index."""
    if a.ndim == 1:
        a = a.to_frame("weight" if a.name is None else a.name)
    if a.columns.nlevels > 1 and a.index.nlevels != a.columns.nlevels:
        is_pivot = a.index.nlevels == 1 and a.columns.droplevel(-1).nunique() == 1
        if is_pivot:
            a = a.droplevel(list(range(a.columns.nlevels - 1)), axis=1)
        elif a.index.nlevels > 1:
            a = a.set_axis([" ".join(texts(names)) for names in a.columns], axis=1)
    names = a.index.names
    if len(names) == 1 and names[0] is None:
        return a
    if a.shape[1] > _native.MOST_LIST_COLUMNS or not set(a.columns).isdisjoint(a.index[:_SAMPLE]):
        return a
    own = texts(a.columns)
    if _native.names_a_list(own, None) and (len(own) > 2 or len(names) == 1):
        return a
    if _native.names_a_list(["" if name is None else str(name) for name in names] + own, None):
        return a.reset_index(allow_duplicates=True)
    if len(names) == 2 and a.columns.nlevels == 1:
        return a.rename_axis(["from", "to"]).reset_index(allow_duplicates=True)
    return a


def _of_pandas(a: Any) -> Frame:
    if a.ndim == 1 or a.index.name is not None or a.index.nlevels + a.columns.nlevels > 2:
        a = _with_ends_in_columns(a)

    def block() -> NDArray[Any] | None:
        cells = a.to_numpy()
        if cells.dtype.kind == "f":
            return unrounded(a, cells)
        return cells if cells.dtype.kind in "biu" else None

    # The public way to a column builds a Series, which takes longer than a small determinant.
    array = getattr(a, "_get_column_array", None) or (lambda k: a.iloc[:, k].array)
    axes = a.index, a.columns
    down, across = (range(len(axis)) if is_unlabelled(axis) else axis.tolist() for axis in axes)
    rows, columns = ("" if axis.name is None else str(axis.name) for axis in axes)
    converted: dict[int, NDArray[Any]] = {}

    def column(k: int) -> NDArray[Any]:
        if k not in converted:
            converted[k] = _plain(array(k))
        return converted[k]

    return Frame(down, across, column, block, (rows, columns))


def _of_arrow(a: Any) -> Frame:
    is_polars = hasattr(type(a), "get_column")
    names = list(a.columns if is_polars else a.column_names)

    def column(k: int) -> NDArray[Any]:
        own = a.get_column(names[k]) if is_polars else a.column(k)
        array = np.asarray(own)
        if array.dtype.kind in "biuf":
            return array
        return np.fromiter(own.to_list() if is_polars else own.to_pylist(), object, len(own))

    is_made_up = names == [f"column_{k}" for k in range(len(names))]
    return Frame(range(len(a)), range(len(names)) if is_made_up else names, column)


def _with_row_labels(frame: Frame) -> Frame:
    """A table whose first or last column holds its labels, with those in their place."""
    if (
        not isinstance(frame.down, range)
        or isinstance(frame.across, range)
        or len(frame.across) < 2
    ):
        return frame
    names = texts(frame.across)
    for place in (0, len(names) - 1):
        column = frame.column(place)
        if column.dtype.kind == "f" or set(names).isdisjoint(map(str, column[:_SAMPLE].tolist())):
            continue
        others = [k for k in range(len(names)) if k != place]
        labels = column.tolist()
        if _native.holds_labels(names[place], texts(labels), [names[k] for k in others]):
            return replace(frame.only(others), down=labels, axes=(names[place], frame.axes[1]))
    return frame


def frame_of(a: Any) -> Frame:
    return _with_row_labels(_of_pandas(a) if hasattr(type(a), "iloc") else _of_arrow(a))
