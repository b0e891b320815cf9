"""Arrays, sparse matrices and networkx graphs as native digraphs."""

from __future__ import annotations

import numbers
import operator
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from ._native import Graph

Settings = tuple[str, int | None, float | None, str | None, int | None, int | None]
Names = Sequence[Hashable] | None
_DOUBLE = np.dtype(np.float64)


class Reading(TypedDict, total=False):
    """The keywords that say what an input means."""

    kind: str | None
    root: Hashable | None
    dt: float | None
    weight: str


def count(value: float | None, name: str) -> int | None:
    """A whole number that may be written as 1e6."""
    if value is None:
        return None
    if not (value >= 1 and (value == float("inf") or value == int(value))):
        raise ValueError(f"{name} must be a whole number of at least 1, not {value}")
    return int(min(value, 2**64 - 1))


def settings(
    method: str,
    k: float | None,
    tol: float | None,
    ranker: str | None,
    limit: float | None,
    memory: float | None,
) -> Settings:
    if k is None and limit is None and memory is None:
        return method, None, tol, ranker, None, None
    return (
        method,
        count(k, "k"),
        tol,
        ranker,
        count(limit, "max_arborescences"),
        count(memory, "memory"),
    )


def is_graph(a: Any) -> bool:
    return hasattr(a, "is_multigraph")


def real_array(a: Any, dimensions: int) -> NDArray[Any]:
    if np.ma.is_masked(a):
        raise ValueError("the array has masked entries")
    array = np.asarray(a)
    if array.dtype.kind not in "biufO":
        raise TypeError(f"expected real numbers, not {array.dtype}")
    if array.ndim != dimensions:
        raise ValueError(
            f"expected an array of {dimensions} dimensions, not of shape {array.shape}"
        )
    return array


def _text(value: Any) -> str:
    if isinstance(value, numbers.Rational):
        return f"{int(value.numerator)}/{int(value.denominator)}"
    if isinstance(value, Decimal | np.longdouble):
        return str(value)
    if isinstance(value, numbers.Real | np.bool_):
        return str(Decimal(float(value)))
    raise TypeError(f"expected a real number, not {value!r}")


def _exact(values: NDArray[Any]) -> NDArray[Any] | list[str]:
    """The values in a form that rounds none of them."""
    if values.dtype.kind == "f" and values.itemsize <= 8:
        return np.require(values, np.float64, ["C", "A"])
    if np.can_cast(values.dtype, np.int64):
        return np.require(values, np.int64, ["C", "A"])
    return [_text(value) for value in values]


@dataclass
class Triples:
    """The (i, j, x) of an input. A graph also has names, and each triple's edge."""

    n: int
    rows: NDArray[np.int64]
    columns: NDArray[np.int64]
    values: NDArray[Any]
    names: list[Hashable] | None = None
    edges: list[tuple[Hashable, ...]] | None = None

    def graph(self, kind: str, root: int | None = None) -> Graph:
        labels = [str(name) for name in self.names] if self.names is not None else None
        if labels is not None and len(set(labels)) < self.n:
            labels = None
        return Graph.sparse(
            kind, self.n, (self.rows, self.columns), _exact(self.values), labels, root
        )


def _square(shape: tuple[int, ...]) -> int:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"the matrix is not square: its shape is {shape}")
    return shape[0]


def triples(a: Any, weight: str = "weight", *, zeros: bool = False) -> Triples:
    """`zeros` keeps the zeros of a dense array."""
    if is_graph(a):
        graph = a if a.is_directed() else a.to_directed(as_view=True)
        keys = {"keys": True} if graph.is_multigraph() else {}
        edges = list(graph.edges(data=weight, default=1, **keys))
        places = {name: place for place, name in enumerate(graph)}
        rows, columns = (
            np.array([places[edge[end]] for edge in edges], np.int64) for end in (0, 1)
        )
        values = real_array([edge[-1] for edge in edges], 1)
        return Triples(
            len(places), rows, columns, values, list(places), [edge[:-1] for edge in edges]
        )
    if hasattr(a, "tocoo"):
        n, sparse = _square(a.shape), a.tocoo()
        return Triples(
            n, sparse.row.astype(np.int64), sparse.col.astype(np.int64), real_array(sparse.data, 1)
        )
    array = real_array(a, 2)
    n = _square(array.shape)
    kept = np.ones(array.shape, bool) if zeros else array != 0
    rows, columns = (np.ascontiguousarray(index, np.int64) for index in np.nonzero(kept))
    return Triples(n, rows, columns, array[kept])


def places(vertices: Iterable[Hashable], n: int, names: Names) -> list[int]:
    """The indices of vertices that are given by name, or else by index."""
    known = {name: place for place, name in enumerate(names)} if names is not None else None
    found = []
    for vertex in vertices:
        place = operator.index(vertex) if known is None else known.get(vertex, -1)  # type: ignore[arg-type]
        if not 0 <= place < n:
            raise ValueError(f"there is no vertex {vertex!r} among these {n}")
        found.append(place)
    return found


def _build(a: Any, kind: str, weight: str) -> tuple[Graph, Names]:
    if not is_graph(a) and not hasattr(a, "tocoo"):
        a = real_array(a, 2)
        small = a.dtype.kind in "biu" and (
            a.size == 0 or -(2**53) <= int(a.min()) <= int(a.max()) <= 2**53
        )
        if small or (a.dtype.kind == "f" and a.itemsize <= 8):
            doubles = np.require(a, np.float64, ["F" if a.flags.f_contiguous else "C", "A"])
            return Graph.dense(doubles, kind == "rates"), None
    found = triples(a, weight)
    return found.graph(kind), found.names


def network(a: Any, weight: str) -> tuple[Graph, Names]:
    return _build(a, "rates", weight)


def default_root(found: Triples) -> int | None:
    """Vertex 0 is the root without being named, if no arc enters it."""
    if found.n == 0 or (found.names is not None and 0 not in found.names):
        return None
    [root] = places([0], found.n, found.names)
    return None if np.any((found.columns == root) & (found.rows != root)) else root


def arcs_root(found: Triples, root: Hashable | None) -> int:
    place = default_root(found) if root is None else places([root], found.n, found.names)[0]
    if place is None:
        raise ValueError("arcs need a root: name it with root=")
    return place


def digraph(
    a: Any,
    kind: str | None = None,
    root: Hashable | None = None,
    dt: float | None = None,
    weight: str = "weight",
) -> tuple[Graph, Names]:
    """The digraph of an input, and its vertices' names unless they are just its indices."""
    if type(a) is np.ndarray and a.dtype is _DOUBLE and a.ndim == 2 and kind is root is dt is None:
        flags = a.flags
        if flags.forc and flags.aligned:
            return Graph.dense(a, False), None
    kind = kind or ("arcs" if is_graph(a) else "matrix")
    if kind not in ("matrix", "arcs", "rates"):
        raise ValueError(f"there is no kind {kind!r}; the choices are matrix, arcs, rates")
    if dt is not None and kind != "rates":
        raise ValueError('dt needs kind="rates"')
    if kind == "arcs":
        found = triples(a, weight)
        place = arcs_root(found, root)
        others = [name for v, name in enumerate(found.names or range(found.n)) if v != place]
        return found.graph(kind, place), others
    if kind == "rates" and root is None and dt is None:
        raise ValueError("the matrix of a rate network is singular: give root= or dt=")
    graph, names = _build(a, kind, weight)
    if dt is not None:
        graph = graph.step(dt)
    if root is not None:
        graph = graph.rooted_at(places([root], graph.size(), names)[0])
    return graph, names
