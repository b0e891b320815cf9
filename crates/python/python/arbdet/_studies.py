"""Curves for whole families of random matrices."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _cluster, _native, _pandas
from ._charts import Charted
from ._numbers import Extended
from ._settings import count, counts, settings, several
from ._warnings import warn

if TYPE_CHECKING:
    from ._native import _Member, _Trial

_TASKS_FOR_A_WORKER = 8


@dataclass(frozen=True, eq=False)
class StudyGroup:
    """The median and the quantiles of the errors, over the seeds."""

    family: str
    n: int
    decades: float
    k: NDArray[np.int64] = field(repr=False)
    low: NDArray[np.float64] = field(repr=False)
    median: NDArray[np.float64] = field(repr=False)
    high: NDArray[np.float64] = field(repr=False)
    log10_k_needed: tuple[float, ...] | None = None
    """With `tol`, the low, median and high k that it needs, if some k proves it for every seed."""

    def to_pandas(self) -> Any:
        """A row for each count: k, low, median and high."""
        return _pandas.frame({name: getattr(self, name) for name in ("k", "low", "median", "high")})


@dataclass(frozen=True, eq=False)
class Study(Charted):
    """The curves of many matrices. In a notebook it shows as its chart."""

    quantile: float
    """Each band goes from this quantile to 1 less it."""
    _trials: list[_Trial] = field(repr=False)
    _axis: str = field(default="k", repr=False)

    @cached_property
    def groups(self) -> list[StudyGroup]:
        """One for each family, size and spread."""
        groups = []
        for own in _native.study_groups(self._trials, self.quantile):
            low, median, high = np.array(own["errors"]).reshape(-1, 3).T
            needed = tuple(own["log10_k_needed"] or ()) or None
            groups.append(
                StudyGroup(*own["member"][:3], np.array(own["k"]), low, median, high, needed)
            )
        return groups

    def to_pandas(self) -> Any:
        """A row for each point: family, n, decades, seed, k, error, bound and lu_error.

        With `tol` there is also log10_k_needed. What is not known is NaN.
        """

        def number(parts: tuple[float, int] | None) -> float:
            return math.nan if parts is None else float(Extended(*parts))

        rows = [
            (*trial["member"], k, number(error), number(bound), number(trial["lu_error"]))
            for trial in self._trials
            for k, error, bound in zip(trial["k"], trial["errors"], trial["bounds"], strict=True)
        ]
        columns = ["family", "n", "decades", "seed", "k", "error", "bound", "lu_error"]
        frame = _pandas.records(rows, columns)
        if self._trials[0]["tolerance"] is not None:
            frame["log10_k_needed"] = [
                Extended(*trial["needed"]).log10_abs if trial["needed"] else math.nan
                for trial in self._trials
                for _ in trial["k"]
            ]
        return frame

    def _figure(self, framing: _native.Framing) -> _native.Figure:
        return _native.study_figure(self._trials, self.quantile, framing)

    def _usual_axis(self) -> str:
        return self._axis

    def _names(self, label: str | Sequence[str], against: str) -> list[str]:
        """One label for several lines goes before what tells them apart."""
        if not isinstance(label, str):
            return super()._names(label, against)
        keys = [(own.family, f"n = {own.n}", f"{own.decades:g} decades") for own in self.groups]
        lines = list(dict.fromkeys(key[::2] if against == "n" else key for key in keys))
        differs = [len(set(column)) > 1 for column in zip(*lines, strict=True)]
        return [", ".join([label, *compress(line, differs)]) for line in lines]


def _run(members: list[_Member], keywords: dict[str, Any]) -> list[_Trial]:
    return _native.trials(members, settings(**keywords))


def study(
    families: str | Iterable[str],
    n: float | Iterable[float],
    *,
    decades: float | Iterable[float] = 12.0,
    seeds: float = 10,
    k: float | None = None,
    at: Iterable[float] | None = None,
    tol: float | None = None,
    quantile: float = 0.1,
    memory: float | None = None,
    client: Any = None,
) -> Study:
    """The curve of `generate` for every family, size, spread, and seed from 1 to `seeds`.

    Each has the counts `at`, or forty to a decade up to `k` (by default 10,000). With `tol`, the k
    that proves it is forecast too, and can be charted against n. The work is shared among all
    threads, or among the workers of a dask.distributed `client`.
    """
    keywords: dict[str, Any] = {"k": k, "tol": tol, "memory": memory}
    keywords["at"] = None if at is None else counts(at, "at")
    sizes, last_seed = counts(n, "n"), count(seeds, "seeds") or 0
    members = _native.members(
        several(families), sizes, several(decades), last_seed, settings(**keywords)
    )
    # A fault in the quantile shows before the work is done.
    _native.study_groups([], quantile)
    if client is None:
        trials = _run(members, keywords)
    else:
        each = -(-len(members) // (_TASKS_FOR_A_WORKER * _cluster.workers(client)))
        calls = [
            partial(_run, members[i : i + each], keywords) for i in range(0, len(members), each)
        ]
        trials = [trial for share in _cluster.spread(client, calls) for trial in share]
    warn(message for trial in trials for message in trial["warnings"])
    return Study(quantile, trials, "n" if tol is not None and k is None and at is None else "k")
