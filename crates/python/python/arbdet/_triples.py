"""Arrays, sparse matrices and networkx graphs as lists of (i, j, x)."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import real_array
from ._warnings import InputWarning, warn

Weight = str | Callable[[Any, Any, Any], Any] | None


class _Usual(str):
    """A name that the caller did not give."""


USUAL_WEIGHT = _Usual("weight")


def given_name(weight: Weight) -> str | None:
    """The name of the weights, if the caller gave one."""
    is_named = not (weight is None or callable(weight) or isinstance(weight, _Usual))
    return str(weight) if is_named else None


@dataclass
class Triples:
    """The (i, j, x) of an input."""

    labels: Sequence[Hashable]
    """Each vertex's; a range for an input that has none."""
    rows: NDArray[np.int64]
    columns: NDArray[np.int64]
    values: NDArray[Any]
    keys: list[Hashable] | None = None
    """Each triple's key, in a multigraph."""
    has_positions: bool = True
    """Whether the vertices have an order that the caller knows, as in an array or a table."""
    is_undirected: bool = False
    """Whether each edge is there in both directions, under one name."""

    def only(self, kept: NDArray[np.bool_]) -> Triples:
        keys = self.keys and [key for key, keep in zip(self.keys, kept, strict=True) if keep]
        rows, columns, values = self.rows[kept], self.columns[kept], self.values[kept]
        return replace(self, rows=rows, columns=columns, values=values, keys=keys)


def is_graph(a: Any) -> bool:
    return hasattr(type(a), "is_multigraph")


def is_sparse(a: Any) -> bool:
    return hasattr(type(a), "tocoo")


def square(shape: tuple[int, ...]) -> int:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"the matrix is not square: its shape is {shape}")
    return shape[0]


def of_array(array: NDArray[Any], *, zeros: bool) -> Triples:
    """`zeros` keeps the cells that are zero. The array need not be square."""
    kept = np.ones(array.shape, bool) if zeros else array != 0
    rows, columns = (np.ascontiguousarray(index, np.int64) for index in np.nonzero(kept))
    return Triples(range(len(array)), rows, columns, array[kept])


def of_sparse(a: Any, *, adds_repeats: bool) -> Triples:
    """A stored zero is no arc, whatever the numbers mean. Booleans always add as scipy has it."""
    labels, stored = range(square(a.shape)), a.tocoo()
    if (adds_repeats or stored.dtype.kind == "b") and not getattr(a, "has_canonical_format", False):
        stored = stored.tocsr().tocoo()
    rows, columns = stored.row.astype(np.int64), stored.col.astype(np.int64)
    found = Triples(labels, rows, columns, real_array(stored.data, 1))
    return found if found.values.all() else found.only(found.values != 0)


def compressed(a: Any) -> tuple[tuple[NDArray[Any], NDArray[Any]], NDArray[Any], int | None]:
    """A sparse matrix's own indices and values, with its size if they are those of triplets."""
    size = square(a.shape)
    stored = a if a.format in ("csc", "csr") else a.tocoo()
    indices = (
        (stored.row, stored.col) if stored.format == "coo" else (stored.indptr, stored.indices)
    )
    dtype = np.int32 if all(own.dtype == np.int32 for own in indices) else np.int64
    first, second = (np.require(own, dtype, ["C", "A"]) for own in indices)
    return (first, second), stored.data, size if stored.format == "coo" else None


def of_graph(a: Any, kind: str, weight: Weight) -> Triples:
    is_mirrored = not a.is_directed() and kind != "edges"
    graph = a.to_directed(as_view=True) if is_mirrored else a
    is_multigraph = graph.is_multigraph()
    edges = list(graph.edges(data=True, keys=True) if is_multigraph else graph.edges(data=True))
    if callable(weight):
        weighed = [(edge, weight(edge[0], edge[1], edge[-1])) for edge in edges]
        edges = [edge for edge, value in weighed if value is not None]
        values = [value for _, value in weighed if value is not None]
    else:
        if weight is not None and edges:
            attributes = [edge[-1] for edge in edges]
            others = check_attribute(attributes, kind, weight)
            if others and kind == "rates":
                cells = {name: [own.get(name) for own in attributes] for name in others}
                check_others(cells, (edge[:2] for edge in edges), kind)
        values = [edge[-1].get(weight, 1) for edge in edges]
    places = {name: place for place, name in enumerate(graph)}
    rows, columns = (np.array([places[edge[end]] for edge in edges], np.int64) for end in (0, 1))
    return Triples(
        list(places),
        rows,
        columns,
        real_array(values, 1),
        keys=[edge[2] for edge in edges] if is_multigraph else None,
        has_positions=False,
        is_undirected=is_mirrored,
    )


def check_attribute(attributes: list[dict[Any, Any]], kind: str, weight: str) -> list[Any]:
    """Warn if another attribute may hold the weights, and give the names of all the others."""
    examples: dict[Any, Any] = {}
    for own in attributes:
        examples.update(own)
    names = [
        (str(name), isinstance(value, numbers.Number) and not isinstance(value, bool))
        for name, value in examples.items()
    ]
    warn(_native.edge_attribute(names, kind, given_name(weight)), InputWarning)
    return [name for name in examples if name != weight]


def _codes(cells: Iterable[Any]) -> list[int]:
    """Equal numbers for equal cells, and 0 for an empty one."""
    known = dict.fromkeys(["", "None", "nan", "<NA>", "NaT"], 0)
    return [known.setdefault(text, len(known)) for text in map(str, cells)]


def check_others(others: Mapping[Any, list[Any]], pairs: Iterable[Any], kind: str) -> None:
    """Warn or refuse if a column or an attribute that is not read changes what the edges mean."""
    known: dict[Any, int] = {}
    lines = [known.setdefault(pair, len(known)) for pair in pairs]
    columns = [(str(name), _codes(cells)) for name, cells in others.items()]
    warn(_native.other_columns(columns, lines, kind), InputWarning)
