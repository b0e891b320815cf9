"""Frames that are lists of edges."""

from __future__ import annotations

import numbers
from collections.abc import Hashable
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import real_array
from ._frames import Frame, as_numbers, holds_numbers, is_missing, texts
from ._triples import Triples, Weight, check_others, given_name
from ._warnings import InputWarning, warn

if TYPE_CHECKING:
    from ._native import _ListColumns


def _holds_indices(column: NDArray[Any]) -> bool:
    return all(isinstance(x, numbers.Real) and x >= 0 and x % 1 == 0 for x in column.tolist())  # type: ignore[operator]


@lru_cache(maxsize=64)
def _found(described: tuple[tuple[str, bool, bool], ...], *settings: Any) -> _ListColumns | None:
    return _native.list_columns([_native.Column(*column) for column in described], *settings)


def list_columns(
    frame: Frame, kind: str | None, weight: Weight, extra: Literal["times", "names"] | None = None
) -> _ListColumns | None:
    """Where a list of edges has its ends, its numbers and any `extra`; None for a table."""
    if len(frame.across) > _native.MOST_LIST_COLUMNS or isinstance(frame.across, range):
        return None
    names = texts(frame.across)
    may_name_rows = not isinstance(frame.down, range) or any(map(str.isdigit, names))
    if may_name_rows and not set(names).isdisjoint(map(str, frame.down[:1000])):
        return None
    is_square = len(frame.down) == len(names)
    described = []
    for name, column in zip(names, map(frame.column, range(len(names))), strict=True):
        are_numbers = holds_numbers(column)
        described.append((name, are_numbers, is_square and are_numbers and _holds_indices(column)))
    reads_weights = not (weight is None or callable(weight))
    return _found(tuple(described), kind, given_name(weight), reads_weights, is_square, extra)


def without_total(frame: Frame, columns: _ListColumns) -> Frame:
    """The list without its last line, if that is a total."""
    if not frame.down:
        return frame
    label = frame.down[-1] if isinstance(frame.down[-1], str) else ""
    last = frame.column(columns["source"])[-1], frame.column(columns["target"])[-1]
    if not (label or any(is_missing(end) or end == "" for end in last)):
        return frame
    place = columns["value"]
    said = _native.totals_line(
        label,
        ["" if is_missing(end) else str(end) for end in last],
        lambda: (
            [] if place is None else as_numbers(frame.column(place), np.nan).astype(float).tolist()
        ),
    )
    if said is None:
        return frame
    warn(said, InputWarning)

    def column(k: int) -> NDArray[Any]:
        own = frame.column(k)[:-1]
        # The empty cell has made floats of whole labels.
        is_end = k in (columns["source"], columns["target"]) and own.dtype.kind == "f"
        return own.astype(np.int64) if is_end and (own % 1 == 0).all() else own

    return Frame(frame.down[:-1], frame.across, column)


def edges_of(frame: Frame, columns: _ListColumns) -> Triples:
    """The ends of each line, with its place for a number."""
    warn(columns["warnings"], InputWarning)
    ends: list[Hashable] = [None] * (2 * len(frame.down))
    ends[::2], ends[1::2] = (
        frame.column(k).tolist() for k in (columns["source"], columns["target"])
    )
    known = list(dict.fromkeys(ends))
    if any(type(end) is not str and is_missing(end) for end in known):
        line = next(place for place, end in enumerate(ends) if is_missing(end)) // 2
        raise ValueError(f"the edge at {frame.down[line]!r} lacks an end")
    found = _native.vertices(texts(known), columns["kind"])
    warn(found["warnings"], InputWarning)
    labels: list[Any] = list(range(found["first"], found["first"] + found["count"]))
    place_of = dict(zip(known, found["places"], strict=True))
    for label in reversed(known):
        labels[place_of[label]] = label
    places = np.fromiter(map(place_of.__getitem__, ends), np.int64, len(ends))
    return Triples(
        labels,
        places[::2].copy(),
        places[1::2].copy(),
        np.arange(len(frame.down)),
        has_positions=False,
    )


def both_ways(lines: Triples, forward: NDArray[Any], reverse: NDArray[Any]) -> Triples:
    """Each reversible step from left to right, and then back."""
    dtype = forward.dtype if forward.dtype == reverse.dtype else object
    pairs = (lines.rows, lines.columns), (lines.columns, lines.rows)
    rows, columns = (np.stack(pair, axis=1).ravel() for pair in pairs)
    values = np.stack([forward.astype(dtype), reverse.astype(dtype)], axis=1).ravel()
    return Triples(lines.labels, rows, columns, values, has_positions=False)


def of_list(frame: Frame, columns: _ListColumns, weight: Weight, no_arc: float = 0) -> Triples:
    """The frame must have no total. A step with no reverse has `no_arc` for that."""
    lines = edges_of(frame, columns)
    if columns["others"]:
        keys = [lines.rows.tolist(), lines.columns.tolist()]
        if columns["extra"] is not None:
            keys.append(frame.column(columns["extra"]).tolist())
        others = {frame.across[k]: frame.column(k).tolist() for k in columns["others"]}
        check_others(others, zip(*keys, strict=True), columns["kind"])
    if callable(weight):
        ends = (frame.column(k).tolist() for k in (columns["source"], columns["target"]))
        values = list(map(weight, *ends, frame.rows()))
        lines = lines.only(np.array([value is not None for value in values], bool))
        lines.values = real_array([value for value in values if value is not None], 1)
    elif columns["value"] is None:
        lines.values = np.ones(len(frame.down), np.int64)
    else:
        lines.values = as_numbers(frame.column(columns["value"]), np.nan)
    if columns["reverse"] is None:
        return lines
    return both_ways(lines, lines.values, as_numbers(frame.column(columns["reverse"]), no_arc))
