"""The equilibrium of a rate network, or of each in a stack."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _budget, _frames, _native, _pandas
from ._arrays import real_array
from ._inputs import Vertices, network, read
from ._numbers import Arrays, floats, logarithms
from ._settings import settings
from ._stacks import is_stack
from ._triples import USUAL_WEIGHT, Triples, Weight, is_graph, is_sparse, square

_Clusters = Sequence[tuple[Iterable[Hashable], float]]


def equilibrium(
    rates: Any,
    *,
    clusters: Iterable[tuple[Iterable[Hashable], float]] = (),
    log: bool = False,
    log_rates: bool = False,
    as_frame: bool = False,
    weight: Weight = USUAL_WEIGHT,
    undirected: bool = False,
    memory: float | None = None,
) -> Any:
    """The equilibrium probabilities: an array, or for a graph or a list of edges a dict by node.

    rates[i, j] is the rate from state i to state j. The diagonal is ignored, so a generator or a
    row-stochastic matrix will do. Each of `clusters` is some states and their share, for a
    quasi-equilibrium. With `log` the result is natural logarithms, which hold any probability.

    With `log_rates` the numbers are natural logarithms of the rates, and -inf is no transition; so
    is a zero that is stored in a sparse matrix.

    A stack of shape (…, n, n) gives the shape (…, n). Its members are worked on in parallel, and
    each pattern of transitions is analysed once. A list of frames, graphs or sparse matrices gives
    a row for each, in the order of the first one's states.

    `as_frame` gives a frame by state, or for a stack one with a row for each member.
    """
    budget = settings(memory=memory)
    frozen = [(_kept(states), share) for states, share in clusters]
    if isinstance(rates, list | tuple) and any(map(_is_labelled, rates)):
        states, found, shape = _of_several(rates, frozen, log_rates, weight, undirected, budget)
    elif is_stack(rates):
        states, found, shape = _of_stack(rates, frozen, log_rates, undirected, budget)
    else:
        (states, found), shape = _of_one(rates, frozen, log_rates, weight, undirected, budget), ()
    values = logarithms(found) if log else floats(found, "give log=True")
    if as_frame:
        labels = _pandas.index(states.labels, "state")
        if shape:
            members = range(shape[0]) if len(shape) == 1 else np.ndindex(shape)
            rows = _pandas.index(members, "member")
            return _pandas.table(values.reshape(len(rows), len(labels)), rows, labels)
        return _pandas.frame({"ln_" * log + "probability": values}, labels)
    if shape:
        return values.reshape(*shape, len(states.labels))
    if states.has_positions:
        return values
    return dict(zip(states.labels, values.tolist(), strict=True))


def _kept(states: Any) -> Any:
    """A cluster's states, in a form that can be read for each member."""
    return list(states) if hasattr(states, "__next__") else states


def _is_labelled(member: Any) -> bool:
    return type(member) is not list and (
        is_graph(member) or is_sparse(member) or _frames.is_frame(member)
    )


@contextmanager
def _naming(member: int) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise type(error)(f"in member {member}, {error}") from error


def _groups(clusters: _Clusters, states: Vertices) -> list[_native.Cluster]:
    return [
        _native.Cluster([states.find(state) for state in states.several(own)], float(share))
        for own, share in clusters
    ]


def _of_one(
    rates: Any,
    clusters: _Clusters,
    are_logs: bool,
    weight: Weight,
    undirected: bool,
    budget: _native.Settings,
) -> tuple[Vertices, Arrays]:
    if not are_logs:
        source = network(rates, budget, weight, undirected)
        groups = _groups(clusters, source.vertices)
        return source.vertices, _native.equilibrium(source.graph, groups, budget)
    if budget.has_budget:
        budget.check_input(
            _budget.conversion(rates, "rates", scored=True, undirected=undirected, copied=False)
        )
    listed = read(rates, "rates", weight, True)[1]
    assert isinstance(listed, Triples), "logarithms are always listed"
    listed.values = listed.values.astype(float)
    listed = listed.only((listed.values != -np.inf) & (listed.rows != listed.columns))
    states = Vertices(listed.labels, listed.has_positions)
    return states, _native.equilibrium_of_logs(
        len(states.labels),
        (listed.rows, listed.columns),
        listed.values,
        states.texts(),
        bool(undirected) and not listed.is_undirected,
        _groups(clusters, states),
        budget,
    )


def _of_stack(
    rates: Any, clusters: _Clusters, are_logs: bool, undirected: bool, budget: _native.Settings
) -> tuple[Vertices, Arrays, tuple[int, ...]]:
    stack = real_array(rates, np.ndim(rates))
    shape, n = stack.shape[:-2], square(stack.shape[-2:])
    cells: NDArray[np.float64] = _budget.in_rows(stack, np.float64, budget)
    cells = cells.reshape(int(np.prod(shape)), n, n)
    if not are_logs and (member := _native.doubtful_table(cells, budget)) is not None:
        # Reading it by itself gives the warning or the refusal.
        with _naming(member):
            network(cells[member], budget.copy(), USUAL_WEIGHT, undirected)
    if undirected:
        cells = (np.logaddexp if are_logs else np.add)(cells, cells.transpose(0, 2, 1), order="C")
    states = Vertices(range(n))
    return (
        states,
        _native.equilibria(cells, bool(are_logs), _groups(clusters, states), budget),
        shape,
    )


def _of_several(
    members: Sequence[Any],
    clusters: _Clusters,
    are_logs: bool,
    weight: Weight,
    undirected: bool,
    budget: _native.Settings,
) -> tuple[Vertices, Arrays, tuple[int, ...]]:
    first, rows = None, []
    for member, rates in enumerate(members):
        with _naming(member):
            states, found = _of_one(rates, clusters, are_logs, weight, undirected, budget.copy())
            first = first or states
            if set(states.labels) != set(first.labels):
                raise ValueError("the states are not those of the first member")
        order = [states.find(label) for label in first.labels]
        rows.append((found[0][order], found[1][order]))
    assert first, "some member is labelled"
    mantissas, exponents = (np.concatenate(column) for column in zip(*rows, strict=True))
    return first, (mantissas, exponents), (len(members),)
