"""pandas objects, known by their attributes so that pandas is never imported."""

from __future__ import annotations

import numbers
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import real_array
from ._triples import Triples, Weight, given_name, of_array
from ._warnings import InputWarning, warn

if TYPE_CHECKING:
    from ._native import _ListColumns


def is_frame(a: Any) -> bool:
    return hasattr(type(a), "iloc") and hasattr(a, "columns")


def is_series(a: Any) -> bool:
    return hasattr(type(a), "iloc") and a.ndim == 1


def is_unlabelled(axis: Any) -> bool:
    """Whether an index is the one that pandas makes up when it is given none."""
    return getattr(axis, "step", 0) == 1 and axis.start == 0 and axis.name is None


def _texts(labels: Any) -> list[str]:
    return [str(label) for label in labels]


def _holds_numbers(column: Any) -> bool:
    if column.dtype.kind in "biuf":
        return True
    return any(isinstance(x, numbers.Number) for x in column.dropna().iloc[:200])


def _holds_indices(column: Any) -> bool:
    return all(isinstance(x, numbers.Real) and x >= 0 and x % 1 == 0 for x in column)  # type: ignore[operator]


def list_columns(
    frame: Any, kind: str, weight: Weight, extra: Literal["times", "names"] | None = None
) -> _ListColumns | None:
    """Where a list of edges has its ends, its numbers and any `extra`; None for a table."""
    names = _texts(frame.columns)
    if len(names) > _native.MOST_LIST_COLUMNS or set(names) & set(_texts(frame.index[:1000])):
        return None
    columns = [frame.iloc[:, place] for place in range(len(names))]
    is_square = len(frame) == len(names)
    described = [
        _native.Column(name, _holds_numbers(column), is_square and _holds_indices(column))
        for name, column in zip(names, columns, strict=True)
    ]
    reads_weights = not (weight is None or callable(weight))
    return _native.list_columns(
        described, kind, given_name(weight), reads_weights, is_square, extra
    )


def of_list(frame: Any, columns: _ListColumns, kind: str, weight: Weight) -> Triples:
    warn(columns["warnings"], InputWarning)
    ends = frame.iloc[:, [columns["source"], columns["target"]]]
    if ends.isna().to_numpy().any():
        raise ValueError(f"the edge at {ends.isna().any(axis=1).idxmax()!r} lacks an end")
    pairs = list(zip(ends.iloc[:, 0].tolist(), ends.iloc[:, 1].tolist(), strict=True))
    values: Any = np.ones(len(pairs), np.int64)
    if callable(weight):
        values = [
            weight(*pair, row) for pair, row in zip(pairs, frame.to_dict("records"), strict=True)
        ]
        pairs = [pair for pair, value in zip(pairs, values, strict=True) if value is not None]
        values = [value for value in values if value is not None]
    elif columns["value"] is not None:
        values = frame.iloc[:, columns["value"]].to_numpy()
    known: dict[Hashable, int] = {}
    given = np.array(
        [known.setdefault(end, len(known)) for pair in pairs for end in pair], np.int64
    )
    found = _native.vertices(_texts(known), kind)
    warn(found["warnings"], InputWarning)
    labels: list[Any] = list(range(found["first"], found["first"] + found["count"]))
    for label, place in reversed(list(zip(known, found["places"], strict=True))):
        labels[place] = label
    places = np.array(found["places"], np.int64)[given]
    rows, targets = np.ascontiguousarray(places[::2]), np.ascontiguousarray(places[1::2])
    return Triples(labels, rows, targets, real_array(values, 1), has_positions=False)


@dataclass
class Table:
    """A frame's cells, with the vertex of each column. Row i is vertex i."""

    labels: list[Hashable]
    cells: NDArray[Any]
    is_missing: NDArray[np.bool_]
    columns: NDArray[np.int64]

    def square(self) -> NDArray[Any]:
        """With the columns in the order of the rows, and zeros where there is no cell."""
        n = len(self.labels)
        if self.cells.shape == (n, n) and (self.columns == np.arange(n)).all():
            return self.cells
        square = np.zeros((n, n), self.cells.dtype)
        square[: len(self.cells), self.columns] = self.cells
        return square

    def triples(self, *, zeros: bool) -> Triples:
        found = of_array(self.cells, zeros=zeros)
        found = found.only(~self.is_missing[found.rows, found.columns])
        return replace(found, labels=self.labels, columns=self.columns[found.columns])


def of_table(frame: Any, kind: str) -> Table:
    """The frame aligned by its labels. Among arcs or rates, a missing value is no arc."""
    down = _texts(frame.index)
    words = [
        place
        for place, dtype in enumerate(frame.dtypes)
        if dtype.kind not in "biuf" and not _holds_numbers(frame.iloc[:, place])
    ]
    notes = [place for place in words if str(frame.columns[place]) not in down]
    dropped = _texts(frame.columns[notes])
    if notes:
        frame = frame.iloc[:, [place for place in range(frame.shape[1]) if place not in notes]]
    is_missing = frame.isna().to_numpy()
    is_filled = kind != "matrix" and is_missing.any()
    cells = real_array(frame.mask(is_missing, 0) if is_filled else frame, 2)
    found = _native.align(
        _native.Axis(down, is_unlabelled(frame.index)),
        _native.Axis(_texts(frame.columns), is_unlabelled(frame.columns)),
        kind,
        lambda: np.nan_to_num(np.ascontiguousarray(cells, np.float64)),
        dropped,
    )
    warn(found["warnings"], InputWarning)
    height, columns = found["height"], found["columns"]
    labels = list(frame.columns if found["labelled_by_columns"] else frame.index)[:height]
    labels += [
        label for label, place in zip(frame.columns, columns, strict=False) if place >= height
    ]
    kept = np.s_[:height, : len(columns)]
    if not found["is_labelled"]:
        labels = list(range(height))
    return Table(labels, cells[kept], is_missing[kept], np.array(columns, np.int64))
