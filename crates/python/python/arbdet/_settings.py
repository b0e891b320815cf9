"""Keywords that say how a result is to be computed."""

from __future__ import annotations

import operator
import secrets
from collections.abc import Iterable
from typing import Any

from ._native import Settings

_USUAL = Settings("auto")
IN_DOUBLES = Settings("auto", exact_integers=False)
"""For a caller that keeps only floats, to whom an exact integer is no use."""


def count(value: float | None, name: str) -> int | None:
    """A whole number that may be written as 1e6."""
    if value is None:
        return None
    if not (value >= 1 and (value == float("inf") or value == int(value))):
        raise ValueError(f"{name} must be a whole number of at least 1, not {value}")
    return int(min(value, 2**64 - 1))


def several(values: Any) -> list[Any]:
    """Some values, or a single one, as a list."""
    is_single = isinstance(values, str) or getattr(values, "ndim", 1) == 0
    return [values] if is_single or not isinstance(values, Iterable) else list(values)


def counts(values: Iterable[float] | float, name: str) -> list[int]:
    return [count(value, name) or 0 for value in several(values)]


def settings(
    method: str = "auto",
    k: float | None = None,
    tol: float | None = None,
    ranker: str | None = None,
    limit: float | None = None,
    memory: float | None = None,
    prove: bool = False,
    at: Iterable[float] | float | None = None,
) -> Settings:
    if (
        method == "auto"
        and not prove
        and at is None
        and (k, tol, ranker, limit, memory) == (None,) * 5
    ):
        return _USUAL
    return Settings(
        method,
        k=count(k, "k"),
        tol=tol,
        ranker=ranker,
        limit=count(limit, "max_arborescences"),
        memory=count(memory, "memory"),
        prove=bool(prove),
        at=None if at is None else counts(at, "at"),
    )


def seed_or_random(seed: int | None) -> int:
    """The seed as 64 bits, or fresh ones."""
    if seed is None:
        return secrets.randbits(64)
    if not 0 <= operator.index(seed) < 2**64:
        raise ValueError(f"seed must lie from 0 to 2**64 - 1, not {seed}")
    return operator.index(seed)
