"""A call from Python beside another, and the table of many such."""

import warnings
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from threadpoolctl import threadpool_limits

import arbdet

from .bench import Bench, timed

Call = Callable[[], Any]
OWN = "its own determinant"
"""What a call stands beside where no peer does the work."""


class Case(NamedTuple):
    work: str
    ours: Call
    peer: str
    theirs: Call
    most: float | None = None
    """What tuning aims at for our time over theirs."""
    calls: int = 1
    """How often to call each between two looks at the clock."""
    more: tuple[object, ...] = ()
    """Further cells of its row."""


def fastest(calls: Iterable[Call]) -> Call:
    """A peer at the best of several settings."""
    return min(calls, key=lambda call: timed(call, seconds=0.02)().seconds)


def _repeated(call: Call, times: int) -> Call:
    return call if times == 1 else lambda: [call() for _ in range(times)]


def table(bench: Bench, stem: str, cases: Iterable[Case], more: Iterable[str] = ()) -> str:
    """Times each case on one thread. Those with a peer also go into the opening chart."""
    rows: list[list[object]] = []
    arbdet.set_threads(1)
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("ignore", PendingDeprecationWarning)
        warnings.simplefilter("ignore", arbdet.AccuracyWarning)
        for case in cases:
            calls = (_repeated(call, case.calls) for call in (case.ours, case.theirs))
            timers = (timed(call, items=case.calls, seconds=0.1) for call in calls)
            ours, theirs = bench.race(*timers, rounds=3)
            ratio = ours.each / theirs.each
            rows.append([case.work, ours.each, case.peer, theirs.each, ratio, *case.more])
            if not case.peer.startswith("its own"):
                bench.versus(case.work, case.peer, ours, theirs)
            if case.most:
                bench.target(case.work, ratio, f"× the time of {case.peer}", most=case.most)
    arbdet.set_threads(None)
    return bench.table(stem, ["work", "arbdet, s", "beside", "its time, s", "ratio", *more], rows)
