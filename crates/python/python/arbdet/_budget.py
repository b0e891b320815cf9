"""The memory that Python's side of a call takes, known before it is taken."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from . import _frames
from ._native import Settings
from ._triples import is_graph, is_sparse

_ARC = 12
"""An arc of a digraph that is built straight from an array."""
_ENTRY = 40
"""One that passes through a list of entries."""
_TRIPLE = 40
"""Its indices and its value in numpy's arrays, before that."""
_SCORE = 40
"""What a score adds, as it is sifted and traced to its arc."""
_OBJECT = 240
"""An edge of a graph or a frame, or a number that goes as text."""
_SYMBOL = 1000
"""An arc with its name, its spellings and its ends, in Rust and again in Python."""


def conversion(a: Any, kind: str | None, *, scored: bool, undirected: bool, copied: bool) -> int:
    """About the most bytes that are in use while an input becomes a digraph.

    It is `copied` if a root or a time step makes a second digraph of the first.
    """
    scored = scored or kind == "scores"
    undirected = undirected or kind == "edges"
    listed = (_ENTRY + _SCORE * scored) * (1 + undirected) + _ARC * copied
    if is_graph(a):
        edges: int = a.number_of_edges() * (1 if a.is_directed() else 2)
        return (edges + len(a)) * (_OBJECT + listed)
    if is_sparse(a):
        return int(a.nnz) * (_TRIPLE + listed) + int(a.shape[0]) * _ENTRY
    if _frames.is_frame(a):
        cells = math.prod(a.shape)
        is_list = 2 * cells < len(a) ** 2
        return len(a) * (_OBJECT + listed) if is_list else cells * (_TRIPLE + listed)
    if not isinstance(a, np.ndarray):
        return len(a) ** 2 * (_TRIPLE + listed) if hasattr(a, "__len__") else 0
    if scored or kind == "edges" or a.dtype.kind == "O" or a.itemsize > 8:
        return a.size * ((_TRIPLE if a.dtype.kind != "O" and a.itemsize <= 8 else _OBJECT) + listed)
    each = listed if kind == "arcs" or undirected else _ARC * (1 + copied)
    return copy_bytes(a, np.float64) + int(np.count_nonzero(a)) * each


def symbols(a: Any) -> int:
    """The same for a digraph whose arcs each become a named symbol."""
    if is_graph(a):
        return int(a.number_of_edges()) * _SYMBOL
    if is_sparse(a) or isinstance(a, np.ndarray):
        return int(a.nnz if is_sparse(a) else np.count_nonzero(a)) * _SYMBOL
    return int(np.size(a)) * _SYMBOL // (3 if _frames.is_frame(a) else 1)


def copy_bytes(array: np.ndarray[Any, Any], dtype: Any) -> int:
    """What it takes to have an array contiguous and of this type."""
    is_ready = array.dtype == dtype and array.flags.forc and array.flags.aligned
    return 0 if is_ready else array.size * int(np.dtype(dtype).itemsize)


def in_rows(array: np.ndarray[Any, Any], dtype: Any, budget: Settings) -> np.ndarray[Any, Any]:
    """The array in C's order and of this type. If that takes a copy, it counts against `budget`."""
    if budget.has_budget and (copy_bytes(array, dtype) or not array.flags.c_contiguous):
        budget.hold_input(array.size * np.dtype(dtype).itemsize)
    return np.require(array, dtype, ["C", "A"])
