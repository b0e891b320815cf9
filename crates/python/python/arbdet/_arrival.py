"""How long a network's walks take, where they end, and the rates among some of its states."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from . import _native, _pandas
from ._inputs import network
from ._numbers import floats, logarithms
from ._routes import Routes, listed
from ._settings import count, settings
from ._triples import USUAL_WEIGHT, Weight
from ._warnings import InputWarning, warn

_RATE = 80
"""The bytes for an effective rate on its way into an array."""
_RATE_IN_A_DICT = 300


def passage_times(
    rates: Any,
    targets: Any,
    *,
    log: bool = False,
    as_frame: bool = False,
    weight: Weight = USUAL_WEIGHT,
    undirected: bool = False,
    memory: float | None = None,
) -> Any:
    """The mean first passage time from each state to any of `targets`, a state or several.

    It is an array, or for a graph or a list of edges a dict by node. A target has 0, and a state
    that may never arrive has infinity. For a stochastic matrix the time is in steps. Each has a
    small relative error. With `log` the result is natural logarithms, which hold any time.
    `as_frame` gives a frame by state, with the column `time` or `ln_time`.
    """
    budget = settings(memory=memory)
    source = network(rates, budget, weight, undirected)
    places = source.vertices.find_all(targets)
    found, never = _native.passage_times(source.graph, places, budget)
    times = logarithms(found) if log else floats(found, "give log=True")
    times[never] = np.inf
    if as_frame:
        return _pandas.frame({"ln_" * log + "time": times}, _pandas.index(source.labels, "state"))
    return source.by_vertex(times)


def fates(
    rates: Any,
    targets: Iterable[Any] | None = None,
    *,
    log: bool = False,
    as_frame: bool = False,
    weight: Weight = USUAL_WEIGHT,
    undirected: bool = False,
    memory: float | None = None,
) -> Any:
    """For each state, the probability of reaching each of `targets` before the others.

    Each target is a state or several; by default they are the `closed_classes`. With two, this is
    the committor. The result has a row for each state and a column for each target: an array, or
    for a graph or a list of edges a dict of rows. A row sums to less than 1 if walks may reach no
    target. Each probability has a small relative error, and `log` gives natural logarithms.
    `as_frame` gives a frame, in which a target of several states is labelled by their tuple.
    """
    budget = settings(memory=memory)
    source = network(rates, budget, weight, undirected)
    states = source.vertices
    if (
        isinstance(targets, str)
        and len(targets) > 1
        and not states.has(targets)
        and all(map(states.has, targets))
    ):
        warn([f"there is no state {targets!r}, so each of its letters is a target"], InputWarning)
    elif isinstance(targets, str):
        targets = [targets]
    sets = [] if targets is None else [states.find_all(own) for own in states.several(targets)]
    if targets is not None and not sets:
        raise ValueError("there is no target")
    found = _native.fates(source.graph, sets, budget)
    chances = logarithms(found) if log else floats(found, "give log=True")
    chances = chances.reshape(source.graph.size, -1 if chances.size else 0)
    if not as_frame:
        return source.by_vertex(chances)
    labels = source.labels
    named = (tuple(labels[v] for v in own) for own in sets or _native.closed_classes(source.graph))
    columns = _pandas.index((own[0] if len(own) == 1 else own for own in named), "target")
    return _pandas.table(chances, _pandas.index(labels, "state"), columns)


def closed_classes(
    rates: Any, *, weight: Weight = USUAL_WEIGHT, undirected: bool = False
) -> list[list[Hashable]]:
    """The sets of states that no walk leaves, in the order of the columns of `fates`."""
    source = network(rates, settings(), weight, undirected)
    labels = source.labels
    return [[labels[state] for state in own] for own in _native.closed_classes(source.graph)]


def effective_rates(
    rates: Any,
    keep: Any,
    *,
    log: bool = False,
    as_frame: bool = False,
    sparse: bool = False,
    weight: Weight = USUAL_WEIGHT,
    undirected: bool = False,
    memory: float | None = None,
) -> Any:
    """The rates among the states of `keep`, when the others are passed through in no time.

    They keep the fates, and the ratios of the equilibrium probabilities. The result is a square
    array in the order of `keep`, with zeros on its diagonal, or with `sparse` a scipy array. For a
    graph or a list of edges it is a dict by (from, to). `log` gives natural logarithms. `as_frame`
    gives a list of edges, with the columns `from`, `to`, and `rate` or `ln_rate`.
    """
    if sparse and as_frame:
        raise ValueError("give sparse or as_frame, and not both")
    budget = settings(memory=memory)
    source = network(rates, budget, weight, undirected)
    kept, labels = source.vertices.find_all(keep), source.labels
    if len(set(kept)) < len(kept):
        raise ValueError("keep has a state twice")
    is_square = source.vertices.has_positions and not (sparse or as_frame)
    if is_square:
        try:
            budget = budget.beside_result(8 * len(kept) ** 2)
        except MemoryError as error:
            raise MemoryError(f"{error}, or give sparse=True") from None
    found = _native.effective_rates(source.graph, kept, budget)
    budget.beside_result(
        len(found["sources"]) * (_RATE if is_square or sparse else _RATE_IN_A_DICT)
    )
    for state in found["leaking"][:1]:
        lost = f"from {labels[state]!r}, some walks never reach a kept state again"
        warn([f"{lost}, and the effective rates leave those out"])
    values = logarithms(found["rates"]) if log else floats(found["rates"], "give log=True")
    if not (is_square or sparse):
        ends = [[labels[v] for v in own.tolist()] for own in (found["sources"], found["targets"])]
        if as_frame:
            return _pandas.frame({**_pandas.ends(*ends), "ln_" * log + "rate": values})
        return dict(zip(zip(*ends, strict=True), values.tolist(), strict=True))
    places = np.zeros(source.graph.size, np.int64)
    places[kept] = np.arange(len(kept))
    cells, shape = (places[found["sources"]], places[found["targets"]]), (len(kept), len(kept))
    if sparse:
        from scipy.sparse import csr_array

        return csr_array((values, cells), shape)
    square = np.full(shape, -np.inf if log else 0.0)
    square[cells] = values
    return square


def arrival_routes(
    rates: Any,
    k: float | None = None,
    *,
    source: Hashable,
    targets: Any,
    avoid: Any = None,
    tol: float | None = None,
    max_steps: float | None = None,
    weight: Weight = USUAL_WEIGHT,
    undirected: bool = False,
    memory: float | None = None,
) -> Routes:
    """The likeliest routes by which a walk from `source` reaches `targets` before `avoid`.

    A route is a walk with its loops erased, and its share is its probability given that the walk
    arrives. `k`, `tol` and `max_steps` are as in `routes`.
    """
    chosen = settings(k=k, tol=tol, memory=memory)
    built = network(rates, chosen, weight, undirected)
    states = built.vertices
    found = _native.arrival_routes(
        built.graph,
        states.find(source),
        states.find_all(targets),
        [] if avoid is None else states.find_all(avoid),
        count(max_steps, "max_steps"),
        chosen,
    )
    return listed(found, built, with_root=False)
