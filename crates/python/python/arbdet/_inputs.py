"""Any input as a native digraph or network. The rules that decide its meaning are in Rust."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import NDArray

from . import _budget, _frames, _lists, _native, _tables
from ._arrays import exact, fits_doubles, real_array, text
from ._generated import Generated
from ._native import Graph, Interpretation, Settings
from ._triples import (
    USUAL_WEIGHT,
    Triples,
    Weight,
    given_name,
    is_graph,
    is_sparse,
    of_array,
    of_graph,
    of_sparse,
    square,
)
from ._vertices import Vertices as Vertices
from ._warnings import InputWarning, warn

_DOUBLE = np.dtype(np.float64)
_MATRIX = Interpretation("matrix")
_Data = Triples | tuple[NDArray[Any], Sequence[Hashable]]


class Reading(TypedDict, total=False):
    """The keywords that say what an input means."""

    kind: str | None
    root: Hashable | None
    dt: float | None
    weight: Weight
    undirected: bool


class Weighing(Reading, total=False):
    """Those keywords, for a function that also takes kind="scores"."""

    single_root: bool
    orient: bool


class Source:
    """A native digraph or network, with the caller's names for its vertices."""

    kind = "matrix"
    """What its numbers were taken for."""
    keys: list[Hashable] | None = None
    """Each edge's key, if it is the arcs of a multigraph."""
    orientation: str | None = None
    """What was done to orient it."""
    listing: tuple[Triples, Interpretation] | None = None
    """If it was asked for: the caller's arcs, rates or scores in order, and the rules for them."""

    def __init__(self, graph: Graph, vertices: Vertices | None = None) -> None:
        self.graph = graph
        if vertices is not None:
            self.vertices = vertices

    @cached_property
    def vertices(self) -> Vertices:
        """Those of the input, among which one may have become the root."""
        return Vertices(range(self.graph.size))

    @property
    def labels(self) -> Sequence[Hashable]:
        """The label of each of the digraph's vertices."""
        labels, root = self.vertices.labels, self.graph.root
        return labels if root is None else [*labels[:root], *labels[root + 1 :]]

    @property
    def root(self) -> Hashable | None:
        """The root's label, if it is a vertex of the input."""
        return None if self.graph.root is None else self.vertices.labels[self.graph.root]

    def place(self, vertex: Any) -> int | None:
        """A vertex's index in the digraph; None if it is the root."""
        place, root = self.vertices.find(vertex), self.graph.root
        return place if root is None or place < root else None if place == root else place - 1

    def places(self, vertices: Iterable[Any]) -> list[int]:
        """The indices of vertices, none of which may be the root."""
        found = []
        for vertex in self.vertices.several(vertices):
            place = self.place(vertex)
            if place is None:
                raise ValueError(f"there is no vertex {vertex!r} but the root, which has no row")
            found.append(place)
        return found

    def orient(self, budget: Settings) -> None:
        """Transpose the matrix and change signs, where that leaves no negative arc."""
        if found := self.graph.oriented(budget):
            (self.graph, self.orientation), self.keys, self.listing = found, None, None

    @contextmanager
    def truncating(self, budget: Settings) -> Iterator[None]:
        """If a tolerance is refused, say whether orienting would help."""
        try:
            yield
        except ValueError:
            warn(self.graph.unoriented(budget))
            raise

    def by_vertex(self, values: NDArray[Any]) -> Any:
        """An array where the caller knows the order of the vertices, and otherwise a dict."""
        if self.vertices.has_positions:
            return values
        return dict(zip(self.labels, values.tolist(), strict=True))


def read(a: Any, kind: str | None, weight: Weight, scored: bool) -> tuple[str, _Data]:
    """The input's kind, and its triples or else a square array of doubles with its labels."""
    scored = scored or kind == "scores"
    if is_graph(a):
        return kind or "arcs", of_graph(a, kind or "arcs", weight)
    if is_sparse(a):
        # A matrix adds its repeated entries with no rounding, and those of arcs are parallel.
        adds_repeats = scored or kind in ("rates", "edges")
        return kind or "matrix", of_sparse(a, adds_repeats=adds_repeats)
    if isinstance(a, Generated):
        return kind or "matrix", Triples(range(a.n), *a._graph.triples())
    if _frames.is_frame(a):
        is_square = kind in (None, "matrix", "rates") and not scored
        if is_square and (plain := _tables.as_it_stands(a, kind or "matrix")):
            return kind or "matrix", plain
        frame = _frames.frame_of(a)
        columns = _lists.list_columns(frame, kind, weight)
        if columns is not None:
            lines, no_arc = _lists.without_total(frame, columns), -np.inf if scored else 0
            return columns["kind"], _lists.of_list(lines, columns, weight, no_arc)
        kind = kind or "matrix"
        table = _tables.of_table(frame, kind)
        if scored or kind in ("arcs", "edges") or not fits_doubles(table.cells):
            return kind, table.triples(zeros=scored)
        return kind, (table.square(), table.labels)
    kind, array = kind or "matrix", real_array(a, 2)
    labels = range(square(array.shape))
    if scored or kind == "edges" or not fits_doubles(array):
        return kind, of_array(array, zeros=scored)
    return kind, (array, labels)


def _with_scores(data: Triples, root: int | None, ranks_only: bool) -> Triples:
    """Those that have a score. For a ranking, either infinity is none, and only arcs are read."""
    if not ranks_only:
        return data.only(data.values != -np.inf)
    data.values = data.values.astype(float, copy=False)
    if np.isfinite(data.values).all():
        return data
    is_unread = (data.rows == data.columns) | (data.columns == root)
    return data.only(~np.isinf(data.values) & ~(np.isnan(data.values) & is_unread))


def _lines(data: _Data, kind: str) -> Triples:
    """All the lines of a list; or the cells of an array that are arcs, row by row."""
    if not isinstance(data, Triples):
        data = replace(of_array(data[0], zeros=False), labels=data[1])
    if not data.has_positions:
        return data
    return _by_rows(data.only((data.rows != data.columns) & is_arc(data.values, kind == "scores")))


def _by_rows(data: Triples) -> Triples:
    order = np.lexsort((data.columns, data.rows))
    return replace(
        data, rows=data.rows[order], columns=data.columns[order], values=data.values[order]
    )


def one_triangle(cells: Triples, weight: Weight) -> NDArray[np.bool_]:
    """Which cells of a table are its edges, each once."""
    values = np.ones(len(cells.rows)) if weight is None else cells.values.astype(float)
    ends, labels = (cells.rows, cells.columns), Vertices(cells.labels).texts()
    is_upper, warnings = _native.triangle(len(cells.labels), ends, values, labels)
    warn(warnings, InputWarning)
    return cells.rows < cells.columns if is_upper else cells.rows > cells.columns


def _edges_of_table(cells: Triples, weight: Weight) -> Triples:
    edges = cells.only(one_triangle(cells, weight))
    if weight is None:
        edges.values = np.ones(len(edges.rows), np.int64)
    return _by_rows(edges)


def _usual_kind(a: Any, weight: Weight, *, takes_edges: bool, scored: bool) -> str | None:
    """The kind of a graph or of scores, when none is given."""
    if not is_graph(a):
        return "arcs" if scored else None
    if not a.is_directed():
        return "edges" if takes_edges else "arcs"
    if (name := given_name(weight)) and not scored:
        warn(_native.says_rates(name) or [], InputWarning)
    return "arcs"


def is_arc(values: NDArray[Any], are_scores: bool) -> NDArray[np.bool_]:
    return np.asarray(values != (-np.inf if are_scores else 0), np.bool_)


def build(
    a: Any,
    budget: Settings,
    /,
    kind: str | None = None,
    root: Hashable | None = None,
    dt: float | None = None,
    weight: Weight = USUAL_WEIGHT,
    undirected: bool = False,
    single_root: bool = False,
    orient: bool = False,
    *,
    _needs_root: bool = True,
    _root_matters: bool = False,
    _as_network: bool = False,
    _any_root: bool = False,
    _scored: bool = False,
    _listed: bool = False,
) -> Source:
    """The input as the keywords of `Weighing` say. The others are for this package alone.

    Its digraph counts against `budget` from now on.
    """
    is_matrix = kind in (None, "matrix") and dt is None and not (undirected or _scored)
    if isinstance(a, Generated) and is_matrix:
        place = None if root is None else Vertices(range(a.n)).find(root)
        return _finished(Source(a._graph.rooted(place, bool(single_root))), budget, orient)
    root_matters = bool(single_root or orient)
    if kind is None:
        takes_edges = root is None and not (root_matters or _root_matters)
        kind = _usual_kind(a, weight, takes_edges=takes_edges, scored=_scored)
    elif kind == "edges" and root_matters:
        raise ValueError(
            'kind="edges" has no root and no direction, and takes neither single_root nor orient'
        )
    if budget.has_budget:
        copied = root is not None or dt is not None or _any_root
        budget.check_input(
            _budget.conversion(a, kind, scored=_scored, undirected=bool(undirected), copied=copied)
        )
    kind, data = read(a, kind, weight, _scored)
    if dt is not None and kind != "rates":
        raise ValueError('dt needs kind="rates"')
    if isinstance(data, Triples):
        vertices = Vertices(data.labels, data.has_positions)
        undirected = undirected and not data.is_undirected
    else:
        vertices = Vertices(data[1])
    place = None if root is None else vertices.find(root)
    lines = _lines(data, kind) if _listed and kind != "matrix" else None
    if isinstance(data, Triples) and (_scored or kind == "scores"):
        data = _with_scores(data, place, _scored)
    if isinstance(data, Triples) and kind == "edges" and data.has_positions:
        data = _edges_of_table(data, weight)
        lines = lines and data
    keys = data.keys if isinstance(data, Triples) else None
    interpretation = Interpretation(
        kind,
        root=place,
        any_root=_any_root and kind == "arcs",
        dt=dt if dt is None or isinstance(dt, float) else text(dt),
        undirected=bool(undirected),
        single_root=bool(single_root),
        needs_root=_needs_root,
        as_network=_as_network,
        tracks_arcs=bool(keys),
        ranks_only=_scored,
    )
    source = Source(_graph(data, vertices, interpretation), vertices)
    source.kind, source.keys = kind, keys
    if lines is not None:
        source.listing = lines, interpretation
    return _finished(source, budget, orient)


def _finished(source: Source, budget: Settings, orient: bool) -> Source:
    if orient:
        source.orient(budget)
    if budget.has_budget:
        budget.hold_input(source.graph.bytes)
    return source


def _graph(data: _Data, vertices: Vertices, interpretation: Interpretation) -> Graph:
    if isinstance(data, Triples):
        size, values = len(data.labels), exact(data.values)
        graph = Graph.sparse(
            size, data.rows, data.columns, values, vertices.texts(), interpretation
        )
    else:
        layout: Literal["F", "C"] = "F" if data[0].flags.f_contiguous else "C"
        doubles = np.require(data[0], np.float64, [layout, "A"])
        graph = Graph.dense(doubles, interpretation, vertices.texts())
    warn(graph.warnings, InputWarning)
    return graph


def digraph(a: Any, budget: Settings, /, **reading: Any) -> Source:
    """`ensemble`, for a function that takes only all arborescences with their own weights."""
    if reading.get("kind") == "scores" or reading.get("single_root"):
        raise ValueError('this function takes neither kind="scores" nor single_root')
    if reading.get("orient"):
        raise ValueError("this function takes no orient")
    return ensemble(a, budget, **reading)


def ensemble(a: Any, budget: Settings, /, **reading: Any) -> Source:
    """`build`, with a short way for a plain matrix."""
    if not reading and is_in_place(a) and not budget.has_budget:
        return Source(Graph.dense(a, _MATRIX, None))
    return build(a, budget, **reading)


def is_in_place(a: Any) -> bool:
    """Whether this is a matrix that the native half can read as it is."""
    if type(a) is np.ndarray and a.dtype is _DOUBLE and a.ndim == 2:
        flags = a.flags
        return flags.forc and flags.aligned
    return False


def as_doubles(a: Any, budget: Settings) -> Any:
    """A matrix that is read in place, if this is a plain one whose numbers doubles hold."""
    if type(a) is np.ndarray and a.ndim == 2 and a.dtype.kind in "biuf" and fits_doubles(a):
        if budget.has_budget:
            budget.hold_input(_budget.copy_bytes(a, np.float64))
        return np.require(a, np.float64, ["F" if a.flags.f_contiguous else "C", "A"])
    return a


def network(a: Any, budget: Settings, weight: Weight, undirected: bool) -> Source:
    return build(a, budget, "rates", weight=weight, undirected=undirected, _as_network=True)


def renumbered_network(a: Any, weight: Weight, undirected: bool, states: Vertices) -> Graph:
    """The network on these states, of which the input may have fewer, or in another order."""
    data = read(a, "rates", weight, False)[1]
    labels = data.labels if isinstance(data, Triples) else data[1]
    if not (isinstance(labels, range) or labels == states.labels):
        unknown = [label for label in labels if not states.has(label)]
        if unknown:
            raise ValueError(f"the first rates have no state {unknown[0]!r}")
        data = data if isinstance(data, Triples) else of_array(data[0], zeros=False)
        places = np.array([states.find(label) for label in labels], np.int64)
        data = replace(
            data, labels=states.labels, rows=places[data.rows], columns=places[data.columns]
        )
    undirected = bool(undirected) and not (isinstance(data, Triples) and data.is_undirected)
    interpretation = Interpretation("rates", undirected=undirected, as_network=True)
    return _graph(
        data, Vertices(data.labels if isinstance(data, Triples) else labels), interpretation
    )
