"""Determinants of stacks of matrices."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _complex, _native
from ._arrays import fits_doubles, real_array
from ._budget import in_rows
from ._inputs import Weighing, ensemble
from ._numbers import Extended
from ._triples import is_sparse, square
from ._warnings import warn

if TYPE_CHECKING:
    from ._native import _Stack

_MOST_NAMED = 10
_BYTES_PER_MEMBER = 32
"""Its determinant in extended range, and as a sign and a logarithm."""


def is_stack(a: Any) -> bool:
    if isinstance(a, list | tuple):
        return len(a) > 0 and np.ndim(a[0]) >= 2
    return getattr(a, "ndim", 0) > 2 and not is_sparse(a)


def slogdet(
    a: Any, chosen: _native.Settings, reading: Weighing
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    stack = real_array(a, np.ndim(a))
    shape, n = stack.shape[:-2], square(stack.shape[-2:])
    members = math.prod(shape)
    if chosen.has_budget:
        chosen.hold_input(_BYTES_PER_MEMBER * members)
    if reading or not fits_doubles(stack):
        found = _one_by_one((stack[index] for index in np.ndindex(shape)), chosen, reading)
    else:
        cells = in_rows(stack, np.float64, chosen).reshape(members, n, n)
        found = _native.slogdet_of_stack(cells, chosen)
    return _shaped(found, shape)


def complex_slogdet(a: Any, chosen: _native.Settings) -> tuple[NDArray[Any], NDArray[np.float64]]:
    stack = _complex.as_array(a, chosen)
    shape, n = stack.shape[:-2], square(stack.shape[-2:])
    return _shaped(_native.complex_stack(stack.reshape(math.prod(shape), n, n), chosen), shape)


def _shaped(found: _Stack, shape: tuple[int, ...]) -> tuple[NDArray[Any], NDArray[np.float64]]:
    """The signs and the logarithms, with one warning for the doubtful members."""
    members = math.prod(shape)
    if doubtful := found["doubtful"]:
        places = (np.unravel_index(index, shape) for index, _ in doubtful[:_MOST_NAMED])
        names = [str(list(map(int, place))) for place in places]
        more = f" and {len(doubtful) - len(names)} more" if len(doubtful) > len(names) else ""
        warn(
            [
                f"{len(doubtful)} of {members} determinants are doubtful: "
                f"{', '.join(names)}{more}. For the first, {doubtful[0][1][0]}"
            ]
        )
    return found["signs"].reshape(shape), found["logarithms"].reshape(shape)


def _one_by_one(members: Iterable[Any], chosen: _native.Settings, reading: Weighing) -> _Stack:
    """For members that are no plain matrices of doubles."""
    reports = []
    for member in members:
        own = chosen.copy()
        reports.append(_native.det(ensemble(member, own, **reading).graph, own))
    values = [Extended(*report["value"]) for report in reports]
    warnings = (report["attributes"].get("warnings") for report in reports)
    return {
        "signs": np.array([value.sign for value in values], float),
        "logarithms": np.array([value.ln_abs for value in values], float),
        "doubtful": [(index, own) for index, own in enumerate(warnings) if own],
    }
