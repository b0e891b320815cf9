"""Results that may leave the range of a float."""

from __future__ import annotations

import math
import numbers
import operator
from collections.abc import Callable, Hashable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._warnings import warn

if TYPE_CHECKING:
    from typing_extensions import Self

    from ._native import _Report

Arrays = tuple[NDArray[np.float64], NDArray[np.int64]]
_MOST_BITS = 10**8
"""No integer or fraction longer than this is formed."""


def fraction(parts: tuple[str, str]) -> Fraction:
    """From the digits of a numerator and a denominator."""
    # Through Decimal, because Python limits the digits that `int` reads.
    return Fraction(*(int(Decimal(digits)) for digits in parts))


def _rounded(value: Fraction) -> Extended:
    shift = value.numerator.bit_length() - value.denominator.bit_length()
    return Extended(float(value / Fraction(2) ** shift), shift)


def _exactly(value: Fraction) -> Extended:
    number = _rounded(value)
    number._exact = value
    return number


def _extended(value: object) -> Extended | None:
    if isinstance(value, Extended):
        return value
    if isinstance(value, numbers.Rational) and not (isinstance(value, int) and abs(value) < 2**53):
        return _rounded(Fraction(int(value.numerator), int(value.denominator)))
    return Extended(float(value)) if isinstance(value, numbers.Real) else None


def _arithmetic(operation: str, *, swap: bool = False) -> Callable[[Extended, Any], Extended]:
    def method(self: Extended, other: Any) -> Extended:
        number = _extended(other)
        if number is None:
            return NotImplemented  # type: ignore[no-any-return]
        left, right = (number, self) if swap else (self, number)
        return Extended(*left._combine(operation, right))

    return method


def _as_fraction(value: Any) -> Fraction:
    if isinstance(value, Extended):
        return value._as_fraction()
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    return Fraction(float(value))


def _comparison(holds: Callable[[float, float], bool]) -> Callable[[Extended, Any], bool]:
    def method(self: Extended, other: Any) -> bool:
        if isinstance(other, float) and not math.isfinite(other):
            return holds(0.0, other)
        number = _extended(other)
        if number is None:
            return NotImplemented  # type: ignore[no-any-return]
        # Rounding keeps an order, so only numbers that round alike need their exact values.
        difference = self._combine("-", number)[0]
        if difference == 0 and abs(self.parts[1]) <= _MOST_BITS:
            own, others = self._as_fraction(), _as_fraction(other)
            difference = (own > others) - (own < others)
        return holds(difference, 0.0)

    return method


class Extended(_native.Number):
    """A float with a 64-bit exponent: ``Extended(value, exponent)`` is value · 2**exponent.

    It adds, multiplies, compares and formats as a number does, and has ``sign``, ``ln_abs`` and
    ``log10_abs``. ``float()`` raises OverflowError where it would give infinity or lose digits
    to underflow. Comparisons, ``int()``, ``round()`` and ``**`` use the exact value, if known.
    """

    _exact: tuple[str, str] | Fraction | None = None

    __add__, __radd__ = _arithmetic("+"), _arithmetic("+", swap=True)
    __sub__, __rsub__ = _arithmetic("-"), _arithmetic("-", swap=True)
    __mul__, __rmul__ = _arithmetic("*"), _arithmetic("*", swap=True)
    __truediv__, __rtruediv__ = _arithmetic("/"), _arithmetic("/", swap=True)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)

    def __eq__(self, other: object) -> bool:
        return _comparison(operator.eq)(self, other)

    def __hash__(self) -> int:
        if self._exact is None and (value := self._float()) is not None:
            return hash(value)
        return hash(self._as_fraction() if abs(self.parts[1]) <= _MOST_BITS else self.parts)

    def __float__(self) -> float:
        value = self._float()
        if value is None:
            raise OverflowError(f"{self} is outside the range of a float; use sign and ln_abs")
        return value

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(float(self), dtype=dtype)

    def __bool__(self) -> bool:
        return self.sign != 0

    def _fraction(self) -> Fraction | None:
        """The exact value, if it is known."""
        if isinstance(self._exact, tuple):
            return fraction(self._exact)
        return self._exact

    def _as_fraction(self) -> Fraction:
        """The exact value if it is known, and otherwise the number as it is held."""
        exact, (mantissa, exponent) = self._fraction(), self.parts
        return Fraction(mantissa) * Fraction(2) ** exponent if exact is None else exact

    def _times_sign(self, sign: int) -> Extended:
        exact = self._fraction()
        return self * sign if exact is None else _exactly(exact * sign)

    def __pos__(self) -> Self:
        return self

    def __neg__(self) -> Extended:
        return self._times_sign(-1)

    def __abs__(self) -> Extended:
        return self._times_sign(self.sign)

    def _to_integer(self, rounding: Callable[[Fraction], int]) -> int:
        exact = self._fraction()
        if exact is not None:
            return rounding(exact)
        mantissa, exponent = self.parts
        if exponent > _MOST_BITS:
            raise OverflowError(f"{self} is too large for an integer; use sign and ln_abs")
        # Every number under a quarter rounds as a quarter does.
        return rounding(Fraction(mantissa) * Fraction(2) ** max(exponent, -3))

    def __int__(self) -> int:
        return self._to_integer(math.trunc)

    def __trunc__(self) -> int:
        return self._to_integer(math.trunc)

    def __floor__(self) -> int:
        return self._to_integer(math.floor)

    def __ceil__(self) -> int:
        return self._to_integer(math.ceil)

    def __round__(self, digits: int | None = None) -> float:
        return self._to_integer(round) if digits is None else round(float(self), digits)

    def __pow__(self, power: Any) -> Extended:
        if not isinstance(power, numbers.Real | Extended):
            return NotImplemented
        ratio = Fraction(float(power))
        exact = self._fraction()
        if exact is not None and ratio.denominator == 1:
            bits = max(exact.numerator.bit_length(), exact.denominator.bit_length())
            if bits * abs(ratio) <= _MOST_BITS // 100:
                return _exactly(exact**ratio.numerator)
        if self.sign == 0:
            return Extended(0.0 ** float(power))
        if self.sign < 0 and ratio.denominator != 1:
            raise ValueError("a negative number has no real power that is not whole")
        mantissa, exponent = self.parts
        octaves = ratio * exponent
        if abs(ratio) > 1000:
            mantissa, octaves = 1.0, octaves + ratio * Fraction(math.log2(abs(mantissa)))
        whole = math.floor(octaves)
        size = abs(mantissa) ** float(power) * 2.0 ** float(octaves - whole)
        return Extended(-size if self.sign < 0 and ratio.numerator % 2 else size, whole)

    def __rpow__(self, base: Any) -> Extended:
        number = _extended(base)
        return NotImplemented if number is None else number**self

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
    orientation: str | None = None
    """What `orient=True` did to the matrix, if it did anything."""
    _captured: tuple[float, int] | None = None
    _lower: tuple[float, int] | None = None
    _upper: tuple[float, int] | None = None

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
        """The exact value: from the method "exact", or where it is an integer that was proven."""
        return self._fraction()

    def to_pandas(self) -> Any:
        """One row: n, method, status, sign, ln_abs, arborescences and the two errors."""
        from . import _pandas

        names = ["n", "method", "status", "sign", "ln_abs", "arborescences"]
        return _pandas.one_row(self, [*names, "proven_error", "estimated_error"])

    def _to_integer(self, rounding: Callable[[Fraction], int]) -> int:
        if self._exact is None and self.parts[1] >= 53:
            warn(['only the first digits of this integer are known; method="exact" gives them all'])
        return super()._to_integer(rounding)

    def __repr__(self) -> str:
        return f"<Determinant {self} by {self.method}>"


def determinant(report: _Report, labels: Sequence[Hashable] | None = None) -> Determinant:
    """The result, with its warnings issued. `labels` has each vertex's."""
    result = Determinant(*report["value"])
    keys = result.__dict__ = report["attributes"]
    if labels is not None and "unreachable" in keys:
        result.unreachable = labels[keys["unreachable"]]
    if "status" in keys:
        partial = f"the sum is partial ({result.status}) after {result.arborescences} arborescences"
        result.warnings = [*result.warnings, partial]
    if "warnings" in keys:
        warn(result.warnings)
    return result


def warn_of_misfits(count: int, advice: str) -> None:
    if count:
        warn([f"{count} values are outside the range of a float; {advice}"])


def floats(arrays: Arrays, advice: str) -> NDArray[np.float64]:
    """The numbers as floats, with a warning if any does not fit."""
    mantissas, exponents = arrays
    warn_of_misfits(int(np.count_nonzero((exponents < -1022) | (exponents > 1023))), advice)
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
