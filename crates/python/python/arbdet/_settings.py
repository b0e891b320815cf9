"""Keywords that say how a result is to be computed."""

from __future__ import annotations

import operator
import secrets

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


def settings(
    method: str = "auto",
    k: float | None = None,
    tol: float | None = None,
    ranker: str | None = None,
    limit: float | None = None,
    memory: float | None = None,
    prove: bool = False,
) -> Settings:
    if method == "auto" and not prove and (k, tol, ranker, limit, memory) == (None,) * 5:
        return _USUAL
    return Settings(
        method,
        k=count(k, "k"),
        tol=tol,
        ranker=ranker,
        limit=count(limit, "max_arborescences"),
        memory=count(memory, "memory"),
        prove=bool(prove),
    )


def seed_or_random(seed: int | None) -> int:
    """The seed as 64 bits, or fresh ones."""
    if seed is None:
        return secrets.randbits(64)
    if not 0 <= operator.index(seed) < 2**64:
        raise ValueError(f"seed must lie from 0 to 2**64 - 1, not {seed}")
    return operator.index(seed)
