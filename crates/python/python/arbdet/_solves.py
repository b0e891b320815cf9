"""Inverses and linear systems."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _bands, _frames, _native, _pandas
from ._arrays import exact, real_array
from ._inputs import Reading, Source, digraph
from ._numbers import Extended, floats, warn_of_misfits
from ._settings import settings
from ._triples import is_graph
from ._warnings import warn

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _invertible(a: Any, budget: _native.Settings, reading: Reading) -> Source:
    if reading.get("kind") == "edges":
        raise ValueError('the Laplacian of a graph is singular; kind="arcs" with root= grounds it')
    return (
        digraph(a, budget, **reading, _root_matters=True)
        if reading or is_graph(a)
        else digraph(a, budget)
    )


def inverse(
    a: Any,
    *,
    select: Literal["diagonal", "pattern"] | None = None,
    as_frame: bool = False,
    memory: float | None = None,
    **reading: Unpack[Reading],
) -> Any:
    """The inverse. With non-negative arc weights every entry has a small relative error.

    Rows and columns are in the order of a graph's nodes or a frame's index, without the root. A
    singular matrix raises numpy.linalg.LinAlgError.

    `select` gives only the "diagonal", as a vector, or the entries on the transposed "pattern" of
    the matrix, as a scipy array: that is the transpose of the gradient of ln|det|. Either takes a
    few times as long as the determinant, and has errors that are relative to the largest entries.

    `as_frame` gives a labelled table, or for selected entries the columns `row`, `column`, `value`.
    """
    budget = settings(memory=memory)
    source = _invertible(a, budget, reading)
    graph = source.graph
    if select is not None:
        return _selected(source, select, as_frame, budget)
    found = _native.inverse(graph, budget)
    warn(found["warnings"])
    warn_of_misfits(found["misfits"], "inverse_entry gives them")
    entries = found["entries"].reshape(graph.size, graph.size)
    if as_frame:
        return _pandas.table(entries, _pandas.index(source.labels), _pandas.index(source.labels))
    return entries


def inverse_entry(
    a: Any, i: Hashable, j: Hashable, *, memory: float | None = None, **reading: Unpack[Reading]
) -> Extended:
    """One entry of the inverse, however tiny it is."""
    budget = settings(memory=memory)
    source = _invertible(a, budget, reading)
    row, column = source.places([i, j])
    found = _native.inverse_entry(source.graph, row, column, budget)
    warn(found["warnings"])
    return Extended(*found["value"])


def _selected(source: Source, select: str, as_frame: bool, budget: _native.Settings) -> Any:
    graph = source.graph
    found = _native.selected_inverse(graph, select, budget)
    warn(found["warnings"])
    values = floats(found["values"], "inverse_entry gives them")
    if as_frame:
        labels = _pandas.index(source.labels)
        rows, columns = (_pandas.labels(labels[own]) for own in (found["rows"], found["columns"]))
        return _pandas.frame({"row": rows, "column": columns, "value": values})
    if select == "diagonal":
        return values
    from scipy.sparse import csr_array

    starts = np.searchsorted(found["rows"], np.arange(graph.size + 1))
    return csr_array((values, found["columns"], starts), (graph.size, graph.size)).sorted_indices()


def _sides(b: Any, source: Source) -> NDArray[Any]:
    """Labelled right-hand sides go by their labels, and are 0 where they have none."""
    if isinstance(b, Mapping):
        labels, values = list(b), real_array(list(b.values()), np.ndim(list(b.values())))
    elif hasattr(type(b), "iloc") and not _frames.is_unlabelled(b.index):
        labels, values = list(b.index), real_array(b, b.ndim)
    else:
        b = b.toarray() if hasattr(type(b), "toarray") else b
        return real_array(b, np.ndim(b))
    places = source.places(labels)
    if len(set(places)) < len(places):
        raise ValueError("b has a label twice")
    sides = np.zeros((source.graph.size, *values.shape[1:]))
    sides[places] = values
    return sides


def _solved(
    source: Source, b: Any, budget: _native.Settings, return_error: bool, as_frame: bool
) -> Any:
    sides = _sides(b, source)
    if sides.ndim not in (1, 2):
        raise ValueError(f"b must have the shape (n,) or (n, k), not {sides.shape}")
    columns = np.require(sides if sides.ndim == 2 else sides[:, None], np.float64, ["F", "A"])
    found = _native.solve(source.graph, columns, budget)
    warn(found["warnings"])
    x = floats(found["values"], "scale b").reshape(sides.shape, order="F")
    if as_frame:
        names = getattr(b, "columns", ["x"] if x.ndim == 1 else None)
        x = _pandas.table(x, _pandas.index(source.labels), names)
    return (x, found["estimated_error"]) if return_error else x


def solve(
    a: Any,
    b: Any,
    *,
    return_error: bool = False,
    as_frame: bool = False,
    memory: float | None = None,
    **reading: Unpack[Reading],
) -> Any:
    """The x for which a @ x is b, of shape (n,) or (n, k) as b is, from one factorisation.

    An M-matrix is solved with no subtraction, and for a b of one sign every entry then keeps its
    digits. Otherwise the error is estimated, relative to the largest entry of a column, and a large
    one draws a warning. `return_error` gives (x, that estimate), with None for the first case.

    Rows are in the order of `inverse`. A dict, a Series or a frame for b goes by its labels, and
    `as_frame` gives x with them. A singular matrix raises numpy.linalg.LinAlgError.
    """
    budget = settings(memory=memory)
    return _solved(_invertible(a, budget, reading), b, budget, return_error, as_frame)


def solve_band(
    widths: tuple[int, int],
    band: ArrayLike,
    b: Any,
    *,
    return_error: bool = False,
    as_frame: bool = False,
    memory: float | None = None,
) -> Any:
    """As `solve`, for a band that is stored as for `det_band`."""
    diagonals = _bands.diagonals_of(widths, real_array(band, 2))
    values = exact(np.concatenate(diagonals))
    graph = _native.Graph.sparse(
        *_bands.places(diagonals), values, None, _native.Interpretation("matrix")
    )
    return _solved(Source(graph), b, settings(memory=memory), return_error, as_frame)
