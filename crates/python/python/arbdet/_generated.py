"""Seeded random test matrices."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native, _pandas
from ._settings import count, seed_or_random, settings


@dataclass(frozen=True)
class Generated:
    """A test matrix, which every function takes and numpy.asarray makes dense.

    It holds the weights of its arcs, so it keeps root arcs that a diagonal of floats would lose.
    """

    family: str
    n: int
    seed: int
    decades: float
    column_sum: float | None = None
    _memory: float | None = field(default=None, repr=False, compare=False)

    @cached_property
    def _graph(self) -> _native.Graph:
        budget = settings(memory=self._memory)
        return _native.Graph.generated(
            self.family, self.n, self.decades, self.seed, self.column_sum, budget
        )

    @property
    def shape(self) -> tuple[int, int]:
        return self.n, self.n

    def toarray(self) -> NDArray[np.float64]:
        """The matrix, rounded to floats."""
        dense = np.zeros(self.shape)
        rows, columns, values = self._graph.triples()
        dense[rows, columns] = values
        return dense

    def tocsr(self) -> Any:
        """The same as a scipy sparse array."""
        from scipy.sparse import csr_array

        rows, columns, values = self._graph.triples()
        return csr_array((values, (rows, columns)), self.shape)

    def to_pandas(self) -> Any:
        """The same as a table."""
        return _pandas.table(self.toarray(), None, None)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return self.toarray().astype(dtype or np.float64, copy=False)

    def __getstate__(self) -> dict[str, Any]:
        """Only its settings travel, and make the same matrix on any machine."""
        return {key: value for key, value in vars(self).items() if key != "_graph"}


def generate(
    family: str,
    n: float,
    seed: int = 1,
    decades: float = 12.0,
    *,
    column_sum: float | None = None,
    memory: float | None = None,
) -> Generated:
    """The n × n matrix of the command `arbdet generate`, with the same bits on every machine.

    The families are "uniform", "spread", "dominant", "sparse", "tridiagonal", "pentadiagonal",
    "signed", "stiff", "landscape", "power-grid", "nested", "tied-mesh", "hubs", "circuit",
    "linear-program" and "plant". `decades` is the spread of the weights of "spread" and
    "landscape", or how much smaller the root arcs of "stiff" are. With `column_sum`, every root arc
    has that weight.
    """
    size = count(n, "n") or 0
    matrix = Generated(family, size, seed_or_random(seed), float(decades), column_sum, memory)
    # A fault in the settings shows here, and not at the first use.
    _ = matrix._graph
    return matrix
