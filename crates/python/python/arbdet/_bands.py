"""Banded matrices, by their diagonals."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _complex, _native
from ._arrays import fits_doubles, real_array, text
from ._numbers import determinant
from ._settings import settings


def places(diagonals: Sequence[NDArray[Any]]) -> tuple[int, NDArray[np.int64], NDArray[np.int64]]:
    """The size of the matrix with these diagonals, the lowest first, and their rows and columns."""
    _native.check_band([np.zeros(len(diagonal)) for diagonal in diagonals])
    offsets = range(-(len(diagonals) // 2), len(diagonals) // 2 + 1)
    steps = [np.arange(len(diagonal), dtype=np.int64) for diagonal in diagonals]
    rows = np.concatenate([step + max(-k, 0) for step, k in zip(steps, offsets, strict=True)])
    columns = np.concatenate([step + max(k, 0) for step, k in zip(steps, offsets, strict=True)])
    return len(diagonals[len(diagonals) // 2]), rows, columns


def diagonals_of(widths: tuple[int, int], band: ArrayLike) -> list[NDArray[Any]]:
    """Those of a band as LAPACK stores it, the lowest first, and as many on either side."""
    lower, upper = map(operator.index, widths)
    stored = np.asarray(band) if _complex.is_complex(band) else real_array(band, 2)
    if min(lower, upper) < 0 or stored.ndim != 2 or len(stored) != lower + upper + 1:
        raise ValueError(
            f"a band with {lower} diagonals below and {upper} above needs an array of "
            f"{lower + upper + 1} rows, and not one of shape {stored.shape}"
        )
    n = stored.shape[1]
    half = max(min(max(lower, upper), n - 1), 1)
    return [
        stored[upper - k, max(k, 0) : max(n + min(k, 0), 0)]
        if -lower <= k <= upper
        else np.zeros(max(n - abs(k), 0), stored.dtype)
        for k in range(-half, half + 1)
    ]


def _band(*diagonals: Any) -> Any:
    if found := _native.band(diagonals):
        return determinant(found)
    if any(map(_complex.is_complex, diagonals)):
        diagonals = tuple(_complex.as_array(own, settings()) for own in diagonals)
        if any(own.ndim != 1 for own in diagonals):
            raise ValueError("a diagonal must have one dimension")
        n, rows, columns = places(diagonals)
        given = (rows, columns), np.concatenate(diagonals), n
        return _complex.result(_native.complex_sparse_det(given, False, settings()))
    if not all(type(d) is np.ndarray and d.dtype == np.float64 for d in diagonals):
        diagonals = tuple(real_array(diagonal, 1) for diagonal in diagonals)
        if not all(map(fits_doubles, diagonals)):
            values = [text(value) for diagonal in diagonals for value in diagonal]
            graph = _native.Graph.sparse(
                *places(diagonals), values, None, _native.Interpretation("matrix")
            )
            return determinant(_native.det(graph, settings()))
    return _band(*(np.require(real_array(d, 1), np.float64, ["C", "A", "E"]) for d in diagonals))


def det_band(widths: tuple[int, int], band: ArrayLike) -> Any:
    """The determinant of a band with (lower, upper) diagonals beside the main one, in linear time.

    It is stored as for scipy.linalg.solve_banded: ``band[upper + i - j, j]`` is ``a[i, j]``. The
    result is a Determinant, or for complex entries a ComplexDeterminant.
    """
    return _band(*diagonals_of(widths, band))


def det_tridiagonal(lower: ArrayLike, diagonal: ArrayLike, upper: ArrayLike) -> Any:
    """The determinant from diagonals of n − 1, n and n − 1 numbers, in linear time."""
    return _band(lower, diagonal, upper)


def det_pentadiagonal(
    second_lower: ArrayLike,
    lower: ArrayLike,
    diagonal: ArrayLike,
    upper: ArrayLike,
    second_upper: ArrayLike,
) -> Any:
    """The determinant from five diagonals, the lowest first, in linear time."""
    return _band(second_lower, lower, diagonal, upper, second_upper)
