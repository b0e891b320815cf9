"""Spanning trees under scores, for parsers: arrays in, and arrays out.

Each function takes `s` of shape (…, n, n), in float32 or float64. Cell (i, j) scores the arc i → j,
and vertex 0 is the root. A tree's probability is proportional to the exponential of its total
score. Scores may be of any size, a mask such as -1e32 disturbs no other score, and -inf is no arc.
The diagonal and the first column are not read.

single_root
    Count only the trees in which the root has exactly one child.
lengths
    Of shape (…): each member's number of vertices, with the root. The rest of it is padding.

The root and the padding have the parent -1. A member with no tree has no parents, the log-partition
-inf, and marginals and entropy of 0. Results are float64, and members are worked on in parallel.

>>> import numpy as np
>>> from arbdet import scores
>>> parents, totals = scores.best(np.array([[0, 1, 5], [0, 0, 1], [0, 3, 0]]))
>>> parents.tolist(), totals.tolist()
([[-1, 2, 0]], [8.0])
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import with_masks
from ._budget import in_rows
from ._native import Question
from ._settings import count, seed_or_random, settings

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._native import _Answer

__all__ = ["best", "entropy", "log_partition", "marginals", "sample"]


class _Keywords(TypedDict, total=False):
    single_root: bool
    lengths: ArrayLike | None
    memory: float | None


class _Batch(NamedTuple):
    cells: NDArray[Any]
    side: int
    lengths: list[int] | None
    single_root: bool


def _lengths(lengths: ArrayLike, shape: tuple[int, ...]) -> list[int]:
    given = np.asarray(lengths)
    if given.size and given.dtype.kind not in "iu":
        raise TypeError(f"lengths must be integers, not {given.dtype}")
    if given.shape not in (shape, ()):
        raise ValueError(f"lengths has the shape {given.shape}, and the batch {shape}")
    return list(np.broadcast_to(given, shape).clip(0, None).ravel().tolist())


def _ask(
    s: ArrayLike,
    question: Question,
    single_root: bool = False,
    lengths: ArrayLike | None = None,
    memory: float | None = None,
) -> tuple[_Answer, tuple[int, ...]]:
    """The flat answer, and the shape of the scores."""
    s = with_masks(s)
    cells = np.asarray(s)
    if cells.dtype.kind not in "biuf":
        raise TypeError(f"scores must be real numbers, not {cells.dtype}")
    if cells.ndim < 2 or cells.shape[-1] != cells.shape[-2]:
        raise ValueError(f"scores must have the shape (…, n, n), not {cells.shape}")
    budget = settings(memory=memory)
    if isinstance(s, np.ma.MaskedArray):
        budget.hold_input(cells.size * 9)
        cells = np.where(np.ma.getmaskarray(s), -np.inf, cells)
    dtype = np.float32 if cells.dtype == np.float32 else np.float64
    batch = _Batch(
        in_rows(cells, dtype, budget).reshape(-1),
        cells.shape[-1],
        None if lengths is None else _lengths(lengths, cells.shape[:-2]),
        bool(single_root),
    )
    return _native.ask_batch(batch, question, budget), cells.shape


def log_partition(s: ArrayLike, **keywords: Unpack[_Keywords]) -> NDArray[np.float64]:
    """The logarithm of the sum of exp(total score) over all trees, of shape (…)."""
    answer, shape = _ask(s, Question.LogPartition(), **keywords)
    return answer["numbers"].reshape(shape[:-2])[()]


def marginals(s: ArrayLike, **keywords: Unpack[_Keywords]) -> NDArray[np.float64]:
    """Each arc's probability, in the shape of `s`. It is the gradient of `log_partition`.

    Each has a small relative error, however far apart the scores are.
    """
    answer, shape = _ask(s, Question.Marginals(), **keywords)
    return answer["numbers"].reshape(shape)


def entropy(s: ArrayLike, **keywords: Unpack[_Keywords]) -> NDArray[np.float64]:
    """The entropy of the distribution of trees in nats, of shape (…)."""
    answer, shape = _ask(s, Question.Entropy(), **keywords)
    return answer["numbers"].reshape(shape[:-2])[()]


def best(
    s: ArrayLike, k: float = 1, **keywords: Unpack[_Keywords]
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """The `k` best trees in order: parents of shape (…, k, n), and totals of shape (…, k).

    Past the last tree the parents are -1 and the total is -inf. Which of several equal trees
    comes first may depend on `k`.
    """
    k = count(k, "k") or 1
    answer, shape = _ask(s, Question.Best(k), **keywords)
    trees = (*shape[:-2], k)
    return answer["parents"].reshape(*trees, shape[-1]), answer["numbers"].reshape(trees)


def sample(
    s: ArrayLike, k: float = 1, *, seed: int | None = None, **keywords: Unpack[_Keywords]
) -> NDArray[np.int64]:
    """The parents in `k` independent exact draws, of shape (…, k, n).

    A `seed` gives the same draws on any number of threads.
    """
    k = count(k, "k") or 1
    answer, shape = _ask(s, Question.Sample(k, seed_or_random(seed)), **keywords)
    return answer["parents"].reshape(*shape[:-2], k, shape[-1])
