"""Results that may leave the range of a float."""

from __future__ import annotations

import math
import numbers
import operator
import warnings
from collections.abc import Callable, Hashable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native

Arrays = tuple[NDArray[np.float64], NDArray[np.int64]]


class AccuracyWarning(RuntimeWarning):
    """A result has few digits, is partial, or does not fit a float."""


def _extended(value: object) -> Extended | None:
    if isinstance(value, Extended):
        return value
    if isinstance(value, numbers.Integral):
        shift = max(0, int(value).bit_length() - 1000)
        return Extended(float(int(value) >> shift), shift)
    return Extended(float(value)) if isinstance(value, numbers.Real) else None


def _arithmetic(operation: str, *, swap: bool = False) -> Callable[[Extended, Any], Extended]:
    def method(self: Extended, other: Any) -> Extended:
        number = _extended(other)
        if number is None:
            return NotImplemented  # type: ignore[no-any-return]
        left, right = (number, self) if swap else (self, number)
        return Extended(*left._combine(operation, right))

    return method


def _comparison(holds: Callable[[float, float], bool]) -> Callable[[Extended, Any], bool]:
    def method(self: Extended, other: Any) -> bool:
        if isinstance(other, float) and not math.isfinite(other):
            return holds(0.0, other)
        number = _extended(other)
        if number is None:
            return NotImplemented  # type: ignore[no-any-return]
        return holds(self._combine("-", number)[0], 0.0)

    return method


class Extended(_native.Number):
    """A float with a 64-bit exponent: ``Extended(value, exponent)`` is value · 2**exponent.

    It adds, multiplies, compares and formats as a number does, and has ``sign``, ``ln_abs`` and
    ``log10_abs``. ``float()`` raises OverflowError where it would give infinity or lose digits
    to underflow.
    """

    __add__, __radd__ = _arithmetic("+"), _arithmetic("+", swap=True)
    __sub__, __rsub__ = _arithmetic("-"), _arithmetic("-", swap=True)
    __mul__, __rmul__ = _arithmetic("*"), _arithmetic("*", swap=True)
    __truediv__, __rtruediv__ = _arithmetic("/"), _arithmetic("/", swap=True)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)

    def __eq__(self, other: object) -> bool:
        return _comparison(operator.eq)(self, other)

    def __hash__(self) -> int:
        value = self._float()
        return hash(self.parts if value is None else value)

    def __float__(self) -> float:
        value = self._float()
        if value is None:
            raise OverflowError(f"{self} is outside the range of a float; use sign and ln_abs")
        return value

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(float(self), dtype=dtype)

    def __bool__(self) -> bool:
        return self.sign != 0

    def __neg__(self) -> Extended:
        return self * -1

    def __abs__(self) -> Extended:
        return self * self.sign

    def __round__(self, digits: int | None = None) -> float:
        return round(float(self), digits)

    def to_decimal(self) -> Decimal:
        """The number to 17 digits."""
        return Decimal(self._text())

    def __str__(self) -> str:
        value = self._float()
        return self._text() if value is None else str(value)

    def __format__(self, spec: str) -> str:
        value = self._float()
        return format(self.to_decimal() if value is None else value, spec) if spec else str(self)

    def __repr__(self) -> str:
        return f"<Extended {self}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self.parts, self.__dict__


def optional(parts: tuple[float, int] | None) -> Extended | None:
    return None if parts is None else Extended(*parts)


class Determinant(Extended):
    """A determinant or a truncated sum: an Extended that knows how far it can be trusted."""

    n: int
    """The dimension of the matrix."""
    method: str
    """The method that was used."""
    status: str = "complete"
    """Or "tolerance-not-met" or "out-of-memory", with the sum that was reached."""
    arborescences: int | None = None
    """How many were summed, if the method sums them one by one."""
    proven_error: float | None = None
    """A proven bound on the relative error."""
    estimated_error: float | None = None
    """An estimate of the relative error, for methods that have no proof."""
    unreachable: Hashable | None = None
    """A vertex that the root cannot reach, which makes the determinant 0."""
    warnings: Sequence[str] = ()
    """What was also issued as AccuracyWarning."""
    _captured: tuple[float, int] | None = None
    _lower: tuple[float, int] | None = None
    _upper: tuple[float, int] | None = None
    _exact: tuple[str, str] | None = None

    @property
    def captured(self) -> Extended | None:
        """The share of the total absolute weight that a truncated sum holds."""
        return optional(self._captured)

    @property
    def lower(self) -> Extended | None:
        """A proven lower bound on the determinant."""
        return optional(self._lower)

    @property
    def upper(self) -> Extended | None:
        """A proven upper bound on the determinant."""
        return optional(self._upper)

    @property
    def exact(self) -> Fraction | None:
        """The exact value, from the method "exact"."""
        if self._exact is None:
            return None
        return Fraction(int(Decimal(self._exact[0])), int(Decimal(self._exact[1])))

    def __repr__(self) -> str:
        return f"<Determinant {self} by {self.method}>"


def warn(messages: Sequence[str], depth: int = 3) -> None:
    for message in messages:
        warnings.warn(message, AccuracyWarning, stacklevel=depth)


def determinant(
    report: tuple[tuple[float, int], dict[str, Any]], names: Sequence[Hashable] | None = None
) -> Determinant:
    parts, keys = report
    result = Determinant(*parts)
    result.__dict__ = keys
    if names is not None and "unreachable" in keys:
        result.unreachable = names[keys["unreachable"]]
    if "status" in keys:
        partial = f"the sum is partial ({result.status}) after {result.arborescences} arborescences"
        result.warnings = [*result.warnings, partial]
    if "warnings" in keys:
        warn(result.warnings, 4)
    return result


def floats(arrays: Arrays, advice: str) -> NDArray[np.float64]:
    """The numbers as floats, with a warning if any does not fit."""
    mantissas, exponents = arrays
    misfits = np.count_nonzero((exponents < -1022) | (exponents > 1023))
    if misfits:
        warn([f"{misfits} values are outside the range of a float; {advice}"], 4)
    with np.errstate(over="ignore", under="ignore"):
        values: NDArray[np.float64] = np.ldexp(
            mantissas, exponents.clip(-9999, 9999).astype(np.intc)
        )
    return values


def logarithms(arrays: Arrays) -> NDArray[np.float64]:
    """The natural logarithms of the magnitudes."""
    with np.errstate(divide="ignore"):
        values: NDArray[np.float64] = np.log(np.abs(arrays[0])) + arrays[1] * math.log(2)
    return values
