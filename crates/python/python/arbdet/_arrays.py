"""Numbers from the caller, with none of them rounded."""

from __future__ import annotations

import math
import numbers
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

CONSECUTIVE = 2**53
"""A double holds every integer up to this."""


def _has_masks(a: Any) -> bool:
    if not isinstance(a, list | tuple):
        return isinstance(a, np.ma.MaskedArray)
    return not set(map(type, a)) <= {float, int} and any(map(_has_masks, a))


def with_masks(a: Any) -> Any:
    """A list that holds masked arrays as one, since numpy would drop their masks."""
    if isinstance(a, list | tuple) and _has_masks(a):
        return np.ma.stack([np.ma.asarray(with_masks(member)) for member in a])
    return a


def real_array(a: Any, dimensions: int) -> NDArray[Any]:
    if type(a) is not np.ndarray and np.ma.is_masked(with_masks(a)):
        raise ValueError("the array has masked entries")
    array = np.asarray(a)
    if array.dtype.kind not in "biufO":
        hint = "; only whole determinants take complex ones" if array.dtype.kind == "c" else ""
        raise TypeError(f"expected real numbers, not {array.dtype}{hint}")
    if array.ndim != dimensions:
        raise ValueError(
            f"expected an array of {dimensions} dimensions, not of shape {array.shape}"
        )
    if not isinstance(a, np.ndarray) and array.dtype.kind == "f":
        return unrounded(a, array)
    return array


def unrounded(given: Any, array: NDArray[Any]) -> NDArray[Any]:
    """numpy makes floats of all numbers if some are, or if integers have no type in common."""
    is_large = np.abs(array) >= np.float64(CONSECUTIVE)
    if not (is_large.any() and (is_large := is_large & np.isfinite(array)).any()):
        return array
    objects = np.array(given.astype(object) if hasattr(given, "astype") else given, dtype=object)
    is_kept = (
        not isinstance(x, numbers.Integral) or int(x) == int(double)
        for x, double in zip(objects[is_large], array[is_large], strict=True)
    )
    return array if all(is_kept) else objects


def fits_doubles(array: NDArray[Any]) -> bool:
    """Whether float64 holds every number of the array as it is."""
    if array.dtype.kind in "biu":
        return array.size == 0 or max(-int(array.min()), int(array.max())) <= CONSECUTIVE
    if array.dtype.kind == "O":
        return all(isinstance(x, float) for x in array.flat)
    return array.itemsize <= 8


def text(value: Any) -> str:
    """A number's exact value, as a decimal or a fraction."""
    if isinstance(value, numbers.Rational):
        return f"{int(value.numerator)}/{int(value.denominator)}"
    if isinstance(value, Decimal):
        return str(value)
    if isinstance(value, np.longdouble) and math.isfinite(value):
        return "{}/{}".format(*value.as_integer_ratio())
    if isinstance(value, numbers.Real | np.bool_):
        return str(Decimal(float(value)))
    raise TypeError(f"expected a real number, not {value!r}")


def exact(values: NDArray[Any]) -> NDArray[Any] | list[str]:
    """The values in a form that the native half takes, and that rounds none of them."""
    if values.dtype.kind == "f" and values.itemsize <= 8:
        return np.require(values, np.float64, ["C", "A"])
    if np.can_cast(values.dtype, np.int64):
        return np.require(values, np.int64, ["C", "A"])
    return [text(value) for value in values]
