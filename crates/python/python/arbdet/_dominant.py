"""The dominant arborescences, chosen once and used at any weights."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _native, _pandas
from ._arborescence import Arborescences, Edge, rows_of
from ._caller import Arcs
from ._formulas import Formula
from ._inputs import Weighing, build, is_arc
from ._numbers import Arrays, Extended, floats, logarithms
from ._problem import total
from ._settings import settings
from ._warnings import warn

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._native import _Sums

_FEW_DIGITS = 1e-6


@dataclass(frozen=True, eq=False)
class Evaluation:
    """Sums at sets of weights of shape (…, arcs). Each field has the shape (…)."""

    sign: Any
    ln_abs: Any
    error: Any
    """The proven bound on the relative distance from the determinant; None without `bound`."""
    gradient: NDArray[np.float64] | None = field(default=None, repr=False)
    """If it was asked for, d ln|sum| / d ln|weight|, of shape (…, arcs)."""
    _values: Arrays | None = field(default=None, repr=False)

    @property
    def value(self) -> Any:
        """The sums as floats, with a warning if any does not fit."""
        assert self._values is not None
        return floats(self._values, "use sign and ln_abs").reshape(np.shape(self.sign))[()]

    def to_pandas(self) -> Any:
        """A row for each set of weights, in C's order: sign, ln_abs and any error."""
        fields = {"sign": self.sign, "ln_abs": self.ln_abs, "error": self.error}
        return _pandas.frame({key: np.ravel(x) for key, x in fields.items() if x is not None})

    @classmethod
    def _of(cls, found: _Sums, shape: tuple[int, ...]) -> Evaluation:
        values = found["values"]
        fields = np.sign(values[0]), logarithms(values), found["errors"]
        sign, ln_abs, error = (own.reshape(shape)[()] for own in fields)
        return cls(sign, ln_abs, error, None, values)


class Dominant:
    """Some arborescences, as a sum that can be evaluated at any weights. `dominant` makes one.

    `sources`, `targets` and `weights` list the arcs in the caller's order: the lines of a list, or
    the arcs of an array row by row. A matrix has an arc from the root, None, for each diagonal
    entry, which weighs its column's sum. With `dt`, the weights are the rates times that, and the
    root's arcs follow them. It can be pickled, and shared among threads.
    """

    def __init__(self, kept: _native.Dominant, arcs: Arcs) -> None:
        self._kept, self._arcs = kept, arcs

    def __len__(self) -> int:
        return len(self._kept)

    def __repr__(self) -> str:
        return f"<Dominant: {len(self)} arborescences on {len(self.sources)} arcs, tol={self.tol}>"

    def __getstate__(self) -> dict[str, Any]:
        # A function that gave the weights may not travel, and only `weights_of` needs it.
        reading = {key: own for key, own in self._arcs.reading.items() if not callable(own)}
        arcs = vars(replace(self._arcs, reading=reading))
        return {"version": 1, "kept": self._kept.stored(), "arcs": arcs}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] != 1:
            raise ValueError("this Dominant was stored by a later release of arbdet")
        self._kept = _native.Dominant.from_stored(state["kept"], settings(memory=math.inf))
        self._arcs = Arcs(**state["arcs"])
        # One that was stored without a kind was read with no regard to its header.
        if self._arcs.reading.get("kind") is None:
            self._arcs.reading["kind"] = "matrix" if self._arcs.root is None else "arcs"

    @property
    def tol(self) -> float | None:
        """The tolerance that chose the trees."""
        return self._kept.tolerance

    @property
    def sources(self) -> NDArray[Any]:
        return self._arcs.sources

    @property
    def targets(self) -> NDArray[Any]:
        return self._arcs.targets

    @property
    def weights(self) -> NDArray[np.float64]:
        """Those at which the trees were chosen."""
        return np.exp(self._arcs.numbers) if self._kept.has_scores else self._arcs.numbers

    @property
    def scores(self) -> NDArray[np.float64] | None:
        """With kind="scores", their logarithms as they were given."""
        return self._arcs.numbers if self._kept.has_scores else None

    @cached_property
    def indices(self) -> NDArray[np.int64]:
        """Each tree as the positions of its arcs, of shape (k, n)."""
        found = self._kept.indices(settings())
        found.flags.writeable = False
        return found.reshape(len(self), len(found) // max(len(self), 1))

    @cached_property
    def trees(self) -> Arborescences:
        """The heaviest in order, and then any that `cover` added, with their weights at first."""
        return Arborescences(rows_of(_Table(self._kept, self._arcs)))

    def to_pandas(self) -> Any:
        """A row for each of the `trees`."""
        return self.trees.to_pandas()

    def weights_of(self, a: Any) -> NDArray[np.float64]:
        """The weights or the scores of another input of the same kind, in the order of the arcs."""
        return self._arcs.weights_of(a, self._kept)

    def evaluate(
        self,
        weights: Any,
        log: bool = False,
        bound: bool = True,
        gradient: bool = False,
        *,
        memory: float | None = None,
    ) -> Evaluation:
        """The sum of the trees at sets of weights of any sign, of shape (…, arcs), on all threads.

        With `log` they are logarithms, and -inf is a weight of 0. An input like the first, or a
        stack of such matrices, can be given in their place. It warns where the proven error is over
        `tol`; without `bound`, nothing tells whether the trees still dominate.
        """
        sets, log = self._arcs.sets(weights, bool(log), self._kept)
        slopes = np.empty(sets.shape) if gradient else None
        flat = None if slopes is None else slopes.reshape(-1)
        found = self._kept.evaluate(
            sets.reshape(-1), log, bool(bound), flat, settings(memory=memory)
        )
        if missing := found["missing"]:
            worst = found["errors"][missing].max()
            said = f"at {len(missing)} of {len(found['errors'])} sets of weights the trees miss"
            said += f" their tolerance of {self.tol:g}, with errors up to {worst:.2g}"
            warn([f"{said}; cover() extends them"])
        result = Evaluation._of(found, sets.shape[:-1])
        return replace(result, error=result.error if bound else None, gradient=slopes)

    def whole(self, weights: Any, log: bool = False, *, memory: float | None = None) -> Evaluation:
        """The whole determinant at the same sets of weights, which takes no longer than a bound.

        A set of both signs may go to LU, whose `error` is an estimate.
        """
        sets, log = self._arcs.sets(weights, bool(log), self._kept)
        found = self._kept.whole(sets.reshape(-1), log, settings(memory=memory))
        if doubtful := int(np.count_nonzero(found["errors"] > _FEW_DIGITS)):
            warn([f"{doubtful} of these determinants have few digits; see error"])
        return Evaluation._of(found, sets.shape[:-1])

    def cover(
        self,
        weights: Any,
        log: bool = False,
        *,
        tol: float | None = None,
        memory: float | None = None,
    ) -> Dominant:
        """These trees and enough others to prove `tol` at each of these sets of weights.

        By default `tol` is the one that chose the trees, or else the error that they had then.
        """
        if tol is None and self.tol is None:
            tol = float(self.evaluate(self._arcs.numbers, self._kept.has_scores).error)
        sets, log = self._arcs.sets(weights, bool(log), self._kept)
        return Dominant(
            self._kept.cover(sets.reshape(-1), log, tol, settings(memory=memory)), self._arcs
        )

    def formula(
        self,
        names: Iterable[str] | None = None,
        syntax: Literal["text", "python", "latex"] = "text",
    ) -> Formula:
        """The sum, with the factors that all terms share taken out, and repeated ones as powers.

        `names` has one for each arc. By default a rate is k_A_B, and an arc v_A_B.
        """
        ends = [
            (str(0 if u is None else u), str(v))
            for u, v in zip(self.sources, self.targets, strict=True)
        ]
        names = self._usual_names(ends) if names is None else [str(name) for name in names]
        found = self._kept.formula(names, syntax, settings())
        warn(found["warnings"])
        plain = None
        if syntax == "latex":
            text = self._kept.formula(names, "text", settings())
            plain = text["text"], [name for name, _ in text["symbols"]]
        weights = self.weights
        symbols: dict[str, float | None] = {
            name: float(weights[place]) for name, place in found["symbols"]
        }
        named_ends = {name: ends[place] for name, place in found["symbols"]}
        return Formula(found["text"], syntax, symbols, named_ends, len(self), None, plain)

    def _usual_names(self, ends: list[tuple[str, str]]) -> list[str]:
        letter, names = "k" if self._arcs.reading.get("kind") == "rates" else "v", dict[str, None]()
        for source, (u, v) in zip(self.sources, ends, strict=True):
            name = stem = f"v_root_{v}" if source is None else f"{letter}_{u}_{v}"
            copies = 1
            while name in names:
                copies += 1
                name = f"{stem}_{copies}"
            names[name] = None
        return list(names)


class _Table:
    """The fields of the kept arborescences."""

    def __init__(self, kept: _native.Dominant, arcs: Arcs) -> None:
        self._kept, self._arcs = kept, arcs

    def __len__(self) -> int:
        return len(self._kept)

    @cached_property
    def _total(self) -> Extended:
        numbers, are_scores = self._kept.weights(), self._kept.has_scores
        found = self._kept.whole(numbers if are_scores else abs(numbers), are_scores, settings())
        return Extended(float(found["values"][0][0]), int(found["values"][1][0]))

    def rank(self, row: int) -> int:
        return row + 1

    def arcs(self, row: int) -> list[Edge]:
        labels, keys = self._arcs.labels, self._arcs.keys
        parents = (self._arcs.root if u is None else labels[u] for u in self._kept.parents(row))
        edges: list[Edge] = list(zip(parents, labels, strict=True))
        if self._arcs.reading["kind"] == "edges":
            edges = [edge for edge in edges if edge[0] is not None]
        places = self._kept.tree(row)
        if keys and len(places) == len(edges) and max(places, default=0) < len(keys):
            return [(*edge, keys[place]) for edge, place in zip(edges, places, strict=True)]
        return edges

    def root(self, row: int) -> Hashable | None:
        if self._arcs.reading["kind"] == "edges":
            return self._arcs.labels[self._kept.parents(row).index(None)]
        return self._arcs.root

    def weight(self, row: int) -> Extended | None:
        return None if self._kept.has_scores else Extended(*self._kept.weight(row))

    def score(self, row: int) -> float | None:
        return (
            total(self._arcs.numbers[self._kept.tree(row)].tolist())
            if self._kept.has_scores
            else None
        )

    def share(self, row: int) -> Extended | None:
        return abs(Extended(*self._kept.weight(row))) / self._total


def dominant(
    a: Any,
    k: float | None = None,
    *,
    tol: float | None = None,
    ranker: str | None = None,
    max_arborescences: float | None = None,
    memory: float | None = None,
    **reading: Unpack[Weighing],
) -> Dominant:
    """The fewest arborescences that prove the relative error `tol`, or the `k` heaviest, to keep.

    Beside `tol`, `k` is a budget. A tolerance that is out of reach is refused at once, with its
    forecast.
    """
    chosen = settings("kbest", k, tol, ranker, max_arborescences, memory)
    source = build(a, chosen, **reading, _listed=True)
    listed = None
    if source.listing:
        lines, interpretation = source.listing
        present = is_arc(lines.values, source.graph.has_scores)
        listed = (
            (np.ascontiguousarray(lines.rows), np.ascontiguousarray(lines.columns), present),
            interpretation,
        )
    with source.truncating(chosen):
        kept = _native.Dominant(source.graph, listed, chosen)
    warn(kept.warnings)
    found = Dominant(kept, Arcs.of(source, kept, {**reading, "kind": source.kind}))
    if k is not None and tol is not None:
        # It warns if the budget has ended the ranking first.
        found.evaluate(kept.weights(), kept.has_scores)
    return found
