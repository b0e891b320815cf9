"""Determinants and minors."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from contextlib import nullcontext, suppress
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from . import _cluster, _complex, _native, _stacks
from ._arrays import fits_doubles
from ._inputs import Reading, Weighing, as_doubles, digraph, ensemble, is_in_place
from ._numbers import Determinant, determinant
from ._settings import IN_DOUBLES, count, settings
from ._tables import as_it_stands
from ._triples import compressed, is_sparse
from ._warnings import warn

if TYPE_CHECKING:
    from typing_extensions import Unpack

_BYTES_PER_ENTRY = 56
"""An entry of a sparse matrix, on its way to the native half."""


class SlogdetResult(NamedTuple):
    """As from numpy.linalg.slogdet."""

    sign: Any
    logabsdet: Any


def det(
    a: Any,
    *,
    method: str = "auto",
    k: float | None = None,
    tol: float | None = None,
    ranker: str | None = None,
    max_arborescences: float | None = None,
    memory: float | None = None,
    client: Any = None,
    shards: int | None = None,
    prove: bool = False,
    **reading: Unpack[Weighing],
) -> Any:
    """The determinant, or with `k` or `tol` the sum of the heaviest arborescences with a proof.

    `method` is "auto", "kbest", "threshold", "enumerate", "banded", "eliminate", "lu", "band-lu"
    or "exact". With a dask.distributed `client`, an enumeration is divided into `shards` (by
    default eight for each worker), and gives the same bits as a local one.

    With `prove`, the result has `lower`, `upper` and `proven_error` whatever the signs, or a
    ValueError says why it cannot.

    The result is a Determinant, or for a complex array or sparse matrix a ComplexDeterminant.
    """
    if _complex.is_complex(a):
        others = (k, tol, ranker, max_arborescences, client, shards) != (None,) * 6
        _complex.refuse_keywords(others or prove or bool(reading) or method not in ("auto", "lu"))
        return _complex.det(a, settings(memory=memory))
    if client is None and shards is None:
        chosen = settings(method, k, tol, ranker, max_arborescences, memory, prove)
        if not reading:
            a = as_doubles(a, chosen)
            if is_in_place(a) and tol is None:
                return determinant(_native.det_of_array(a, chosen))
            if tol is None and (plain := as_it_stands(a, "matrix")) and is_in_place(plain[0]):
                # Only a fault or a warning would name a vertex, and those take the long way.
                with suppress(ValueError):
                    found = _native.det_of_array(plain[0], chosen)
                    if found["attributes"].keys().isdisjoint(("warnings", "status")):
                        return determinant(found, plain[1])
        source = ensemble(a, chosen, **reading)
        with nullcontext() if tol is None else source.truncating(chosen):
            result = determinant(_native.det(source.graph, chosen), source.labels)
        if source.orientation:
            result.orientation = source.orientation
        return result
    # A fault in the input shows here, and not on a worker.
    digraph(a, settings(memory=memory), **reading)
    if client is None or method not in ("auto", "enumerate") or k is not None or tol is not None:
        raise ValueError('a client and its shards go with method="enumerate", and no k or tol')
    shards = count(shards, "shards") or 8 * _cluster.workers(client)
    keywords: Any = {key: value for key, value in reading.items() if key in Reading.__annotations__}
    task = partial(
        part, a, shards=shards, max_arborescences=max_arborescences, memory=memory, **keywords
    )
    return determinant(
        _native.merge(_cluster.spread(client, [partial(task, i) for i in range(shards)]))
    )


def slogdet(
    a: Any, *, method: str = "auto", memory: float | None = None, **reading: Unpack[Weighing]
) -> SlogdetResult:
    """The sign and the natural logarithm of the magnitude, as from numpy.linalg.slogdet.

    They are floats, or for a stack of shape (…, n, n) arrays of shape (…). Members are worked on in
    parallel, and one warning names those that are doubtful. A complex matrix has a complex sign.
    """
    chosen = IN_DOUBLES
    if method != "auto" or memory is not None:
        chosen = _native.Settings(method, memory=count(memory, "memory"), exact_integers=False)
    found = None
    if not is_in_place(a):
        if _complex.is_complex(a):
            _complex.refuse_keywords(bool(reading) or method not in ("auto", "lu"))
            if _stacks.is_stack(a):
                return SlogdetResult(*_stacks.complex_slogdet(a, chosen))
            own = _complex.det(a, chosen)
            return SlogdetResult(own.sign, own.ln_abs)
        if _stacks.is_stack(a):
            return SlogdetResult(*_stacks.slogdet(a, chosen, reading))
        if not reading and is_sparse(a):
            found = _of_sparse(a, chosen)
        a = a if reading else as_doubles(a, chosen)
    if not reading and is_in_place(a):
        found = _native.slogdet_of_array(a, chosen)
    if found is None:
        result = determinant(_native.det(ensemble(a, chosen, **reading).graph, chosen))
        return SlogdetResult(float(result.sign), result.ln_abs)
    if found[1]:
        warn(found[1])
    return tuple.__new__(SlogdetResult, found[0])


def _of_sparse(
    a: Any, chosen: _native.Settings
) -> tuple[tuple[float, float], list[str] | None] | None:
    """From the matrix's own arrays; None if its digraph is needed."""
    if chosen.has_budget:
        chosen.check_input(_BYTES_PER_ENTRY * (a.nnz + a.shape[0]))
    indices, values, size = compressed(a)
    if values.dtype.kind not in "iuf" or not fits_doubles(values):
        return None
    return _native.slogdet_of_sparse(
        (indices, np.require(values, np.float64, ["C", "A"]), size), chosen
    )


def minor(
    a: Any,
    rows: Iterable[Hashable],
    cols: Iterable[Hashable],
    *,
    method: str = "auto",
    k: float | None = None,
    tol: float | None = None,
    ranker: str | None = None,
    max_arborescences: float | None = None,
    memory: float | None = None,
    **reading: Unpack[Reading],
) -> Determinant:
    """The determinant with column cols[i] replaced by zeros and a 1 in row rows[i].

    For ascending indices, the ordinary minor is this times (−1)**(sum(rows) + sum(cols)).
    """
    chosen = settings(method, k, tol, ranker, max_arborescences, memory)
    source = digraph(a, chosen, **reading, _needs_root=False, _root_matters=True)
    found = _native.minor(source.graph, source.places(rows), source.places(cols), chosen)
    return determinant(found, source.labels)


def part(
    a: Any,
    index: int,
    shards: int,
    *,
    max_arborescences: float | None = None,
    memory: float | None = None,
    **reading: Unpack[Reading],
) -> str:
    """The part file of shard `index` of an enumeration, counted from 0."""
    chosen = settings("enumerate", limit=max_arborescences, memory=memory)
    return _native.part(digraph(a, chosen, **reading).graph, index, shards, chosen)


def merge(parts: Iterable[str]) -> Determinant:
    """The whole sum from the texts of its part files; a missing or foreign one is an error."""
    return determinant(_native.merge(list(parts)))
