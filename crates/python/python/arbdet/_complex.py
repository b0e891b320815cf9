"""Determinants of complex matrices."""

from __future__ import annotations

import cmath
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _native, _pandas
from ._arrays import with_masks
from ._budget import copy_bytes
from ._numbers import Extended
from ._triples import compressed, is_sparse, square
from ._warnings import warn

if TYPE_CHECKING:
    from ._native import _Complex


@dataclass(frozen=True)
class ComplexDeterminant:
    """The determinant of a complex matrix: `sign` times `magnitude`.

    ``complex()`` gives its value, and raises OverflowError if floats cannot hold that.
    """

    n: int
    """The dimension of the matrix."""
    sign: complex
    """A number of magnitude 1, or 0 if the determinant is."""
    magnitude: Extended
    estimated_error: float
    """An estimate of the distance from the truth, over the magnitude."""
    warnings: Sequence[str] = ()
    """What was also issued as AccuracyWarning."""

    @property
    def ln_abs(self) -> float:
        return self.magnitude.ln_abs

    @property
    def phase(self) -> float:
        """In radians, from −π to π."""
        return cmath.phase(self.sign)

    @property
    def real(self) -> Extended:
        return self.magnitude * self.sign.real

    @property
    def imag(self) -> Extended:
        return self.magnitude * self.sign.imag

    def to_pandas(self) -> Any:
        """One row: n, ln_abs, phase and estimated_error."""
        return _pandas.one_row(self, ["n", "ln_abs", "phase", "estimated_error"])

    def __abs__(self) -> Extended:
        return self.magnitude

    def __complex__(self) -> complex:
        return self.sign * float(self.magnitude)


def is_complex(a: Any) -> bool:
    if isinstance(a, list | tuple):
        return not set(map(type, a)) <= {float, int} and any(map(is_complex, a))
    # A frame would look for a column of that name, slowly.
    dtype = None if hasattr(type(a), "iloc") else getattr(a, "dtype", None)
    return isinstance(a, complex) or getattr(dtype, "kind", "") == "c"


def refuse_keywords(given: bool) -> None:
    if given:
        raise ValueError(
            "a complex matrix has only its determinant by LU, and no keyword but memory"
        )


def as_array(a: Any, budget: _native.Settings) -> NDArray[np.complex128]:
    """Contiguous, and with no number rounded."""
    if np.ma.is_masked(with_masks(a)):
        raise ValueError("the array has masked entries")
    array = np.asarray(a)
    if array.dtype.kind == "c" and array.itemsize > 16:
        raise TypeError(f"expected complex numbers of up to 128 bits, not {array.dtype}")
    if budget.has_budget:
        budget.hold_input(copy_bytes(array, np.complex128))
    is_by_columns = array.ndim == 2 and array.flags.f_contiguous
    return np.require(array, np.complex128, ["F" if is_by_columns else "C", "A"])


def result(found: _Complex) -> ComplexDeterminant:
    warn(found["warnings"])
    sign, magnitude = complex(*found["phase"]), Extended(*found["magnitude"])
    return ComplexDeterminant(
        found["n"], sign, magnitude, found["estimated_error"], tuple(found["warnings"])
    )


def det(a: Any, budget: _native.Settings) -> ComplexDeterminant:
    if is_sparse(a):
        indices, values, size = compressed(a)
        given = indices, as_array(values, budget), size
        return result(_native.complex_sparse_det(given, a.format == "csr", budget))
    array = as_array(a, budget)
    square(array.shape)
    return result(_native.complex_det(array, budget))
