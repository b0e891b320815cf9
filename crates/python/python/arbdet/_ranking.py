"""Arborescences in order, or at random."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arborescence import Arborescence as Arborescence  # Pickles name it in this module too.
from ._arborescence import Arborescences, Edge
from ._inputs import Weighing
from ._numbers import determinant
from ._problem import Problem, total
from ._settings import count, seed_or_random, settings

if TYPE_CHECKING:
    from typing_extensions import Unpack

_BYTES_PER_TREE = 240
"""What an Arborescence and its row take until its fields are read, apart from its changes."""
_BYTES_PER_CHANGE = 16
"""With room for their array to grow."""
_MOST_PER_BATCH = 2048
_ARCS_PER_BATCH = 1 << 18
_NO_EDGES: Iterable[Edge] = ()
_SIGNS = {"max": 1.0, "min": -1.0}


def top(
    a: Any,
    k: float | None = None,
    *,
    tol: float | None = None,
    score: str | None = None,
    require: Iterable[Edge] = (),
    forbid: Iterable[Edge] = (),
    ranker: str | None = None,
    memory: float | None = None,
    **reading: Unpack[Weighing],
) -> Arborescences:
    """The `k` heaviest arborescences in order, each with its share of the total.

    With `tol` they are the fewest that prove that relative error, and `k` is then a budget. A
    tolerance that is out of reach is refused at once, with its forecast.

    `score`, `require` and `forbid` are as in `arborescences`. Shares stay those of all
    arborescences. The list counts against `memory`, and is cut short with a warning if it must be.
    It holds the trees in arrays: a list of `arcs` is made, beyond that budget, when it is read.
    On a large digraph, the elimination for the shares also waits until one is read.
    """
    if k is None and tol is None:
        raise TypeError("top needs k or tol")
    chosen = _native.Settings(
        "kbest",
        k=count(k, "k"),
        tol=tol,
        ranker=ranker,
        memory=count(memory, "memory"),
        bytes_kept_each=_BYTES_PER_TREE,
    )
    problem = Problem(a, chosen, reading, score, any_root=score is not None)
    order = problem.order(require, forbid, ranker)
    with nullcontext() if tol is None else problem.source.truncating(chosen):
        found = _native.top(problem.graph, order, chosen)
    determinant(found["sum"])
    return Arborescences(problem.trees(found["trees"], defers_shares=found["defers_shares"]))


def arborescences(
    a: Any,
    *,
    score: str | None = None,
    require: Iterable[Edge] = _NO_EDGES,
    forbid: Iterable[Edge] = _NO_EDGES,
    ranker: str | None = None,
    memory: float | None = None,
    **reading: Unpack[Weighing],
) -> Iterator[Arborescence]:
    """A lazy iterator over arborescences, by falling absolute weight.

    With `score="max"` or `"min"` the numbers are scores that add, and the largest or smallest sum
    comes first. Cell (i, j) of an array is then the score of the arc i → j: zero is a score like
    any other, and an infinity means that there is no such arc.

    Arcs are ranked under `root`, or without it under any root. Each tree has every edge of
    `require`, in that direction, and no edge of `forbid`: if the input is undirected, in neither.
    Among edges, each spanning tree is listed once, and a required edge may run either way.
    """
    if score in _SIGNS and require is forbid is _NO_EDGES and (ranker, memory) == (None, None):
        scores = _square_of_floats(a)
        if scores is not None and (best := _best_alone(scores, score, reading)):
            return _after(best, scores, score, reading)
    problem = Problem(a, settings(memory=memory), reading, score, any_root=True)
    return _rank(problem, require, forbid, ranker)


def sample(
    a: Any,
    k: float = 1,
    *,
    seed: int | None = None,
    memory: float | None = None,
    **reading: Unpack[Weighing],
) -> Arborescences:
    """`k` independent arborescences, drawn exactly in proportion to absolute weight.

    However stiff the weights are, it takes at most one elimination. Where random walks end soon
    they make the draws, and that is left until a `share` is read. A `seed` gives the same draws on
    any number of threads. With no arborescence, numpy.linalg.LinAlgError is raised.
    """
    problem = Problem(a, settings(memory=memory), reading, None, any_root=False)
    found = _native.sample(
        problem.graph,
        problem.budget,
        k=count(k, "k") or 1,
        seed=seed_or_random(seed),
        bytes_kept_each=_BYTES_PER_TREE + _BYTES_PER_CHANGE * problem.graph.size,
    )
    return Arborescences(problem.trees(found, defers_shares=True))


def _rank(
    problem: Problem,
    require: Iterable[Edge] = (),
    forbid: Iterable[Edge] = (),
    ranker: str | None = None,
) -> Iterator[Arborescence]:
    order = problem.order(require, forbid, ranker)
    return _stream(_native.Ranking(problem.graph, order, problem.budget), problem)


def _stream(ranking: _native.Ranking, problem: Problem) -> Iterator[Arborescence]:
    given, most = 0, min(1 + _ARCS_PER_BATCH // (problem.graph.size + 1), _MOST_PER_BATCH)
    while batch := ranking.take(min(given + 1, most), problem.budget):
        yield from problem.trees(batch, given + 1)
        given += len(batch)


def _square_of_floats(a: Any) -> NDArray[np.float64] | None:
    """A copy by rows, if this is a plain square array whose numbers a double holds."""
    is_square = type(a) is np.ndarray and a.ndim == 2 and a.shape[0] == a.shape[1] > 1
    return a.astype(np.float64, "C") if is_square and a.dtype.char in "efd" else None


def _best_alone(scores: NDArray[np.float64], score: str, reading: Weighing) -> Arborescence | None:
    """The first tree, with no digraph built. None leaves it, and any fault, to a ranking."""
    root, n = reading.get("root"), len(scores)
    if root is not None and not (isinstance(root, int) and 0 <= root < n):
        return None
    if not reading.keys() <= {"root", "single_root"}:
        return None
    parents = _native.best_alone(scores, root, _SIGNS[score], bool(reading.get("single_root")))
    if parents is None:
        return None
    head = parents.index(n)
    arcs: list[Any] = list(zip(parents, range(n), strict=True))
    del arcs[head]
    return Arborescence(1, arcs, head, None, total(list(map(scores.item, arcs))))


def _after(
    best: Arborescence, scores: NDArray[np.float64], score: str, reading: Weighing
) -> Iterator[Arborescence]:
    """Sets up a ranking only if more than the best is wanted."""
    yield best
    yield from islice(_rank(Problem(scores, settings(), reading, score, any_root=True)), 1, None)
