"""The caller's own arcs, in the caller's order, and later inputs as sets of their weights."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _frames, _native
from ._arrays import real_array
from ._generated import Generated
from ._inputs import Source, build
from ._settings import settings
from ._triples import is_graph, is_sparse
from ._warnings import InputWarning, warn


def _array(labels: Sequence[Hashable]) -> NDArray[Any]:
    is_whole = all(isinstance(label, int | np.integer) for label in labels)
    array = np.fromiter(labels, np.int64 if is_whole else object, len(labels))
    array.flags.writeable = False
    return array


@dataclass(frozen=True)
class Arcs:
    """What the caller calls each position and each vertex."""

    sources: NDArray[Any]
    targets: NDArray[Any]
    numbers: NDArray[np.float64]
    """The weights, or the scores."""
    keys: list[Hashable] | None
    inputs: Sequence[Hashable]
    """The labels of the input, among which one may be the root."""
    labels: Sequence[Hashable]
    root: Hashable | None
    reading: dict[str, Any]

    @classmethod
    def of(cls, source: Source, kept: _native.Dominant, reading: dict[str, Any]) -> Arcs:
        labels, ends, numbers = source.labels, kept.ends(), kept.weights()
        pairs: list[tuple[Hashable, Hashable]] = []
        keys = None
        if source.listing:
            lines = source.listing[0]
            listed = zip(lines.rows.tolist(), lines.columns.tolist(), strict=True)
            pairs, keys = [(lines.labels[i], lines.labels[j]) for i, j in listed], lines.keys
            # A line that is no arc, such as one into the root, still shows its number.
            idle = [place for place, own in enumerate(ends[: len(pairs)]) if own is None]
            numbers[idle] = lines.values[idle].astype(float) * float(reading.get("dt") or 1)
        for u, v in filter(None, ends[len(pairs) :]):
            pairs.append((source.root if u is None else labels[u], labels[v]))
        numbers.flags.writeable = False
        sources, targets = (_array([pair[end] for pair in pairs]) for end in (0, 1))
        inputs = source.vertices.labels
        return cls(sources, targets, numbers, keys, inputs, labels, source.root, reading)

    def weights_of(self, a: Any, kept: _native.Dominant) -> NDArray[np.float64]:
        other = build(a, settings(), **self.reading, _listed=True)
        labels = other.vertices.labels
        if not isinstance(labels, range) and list(labels) != list(self.inputs):
            raise ValueError(
                "this input has other vertices than the first, or has them in another order"
            )
        if other.listing and self._are(other.listing[0]):
            return other.listing[0].values.astype(float)
        return kept.weights_of(other.graph)

    def _are(self, lines: Any) -> bool:
        """Whether these are the same lines, which then keep their places even if some are zero."""
        names = np.fromiter(self.inputs, object, len(self.inputs))
        if len(lines.rows) != len(self.sources) or len(lines.labels) != len(names):
            return False
        same = (names[lines.rows] == self.sources) & (names[lines.columns] == self.targets)
        return self.reading.get("dt") is None and bool(same.all())

    def sets(
        self, given: Any, log: bool, kept: _native.Dominant
    ) -> tuple[NDArray[np.float64], bool]:
        """Sets of weights of shape (…, arcs), and whether they are logarithms."""
        count, square = len(self.numbers), (len(self.inputs),) * 2
        if (
            is_graph(given)
            or is_sparse(given)
            or _frames.is_frame(given)
            or isinstance(given, Generated)
        ):
            inputs, shape = [given], ()
        else:
            array = real_array(given, np.ndim(given))
            if array.shape[-1:] == (count,):
                if array.shape[-2:] == square:
                    said = (
                        "each row was taken as a set of weights; for a matrix, pass its weights_of"
                    )
                    warn([said], InputWarning)
                return np.require(array, np.float64, ["C", "A"]), log
            if array.shape[-2:] != square:
                raise ValueError(f"expected the shape (…, {count}) or {square}, not {array.shape}")
            inputs, shape = list(array.reshape(-1, *square)), array.shape[:-2]
        if log and not kept.has_scores:
            raise ValueError("logarithms go by the arcs' positions, and not as a matrix or a graph")
        sets = np.array([self.weights_of(own, kept) for own in inputs], np.float64)
        return sets.reshape(*shape, count), kept.has_scores
