"""The solver that a specialist would pick for a sparse determinant."""

from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from kvxopt import cholmod, klu, umfpack
from kvxopt.base import spmatrix
from scipy.sparse.linalg import splu

import arbdet

from .cases import Call, Case, fastest

ORDERS = ("COLAMD", "MMD_AT_PLUS_A")
LARGEST_DENSE = 3000


def _by_splu(a: Any, order: str) -> None:
    # A singular matrix is found to be so, which is an answer too.
    with suppress(RuntimeError):
        splu(a, permc_spec=order)


def _by_suitesparse(solver: Any, matrix: Any) -> None:
    solver.numeric(matrix, solver.symbolic(matrix))


def beside_the_fastest(
    work: str, a: Any, most: float | None = None, orders: Iterable[str] = ORDERS
) -> Case:
    """`slogdet` of a sparse matrix. In some orders, row exchanges make `splu` take minutes."""
    names: dict[Call, str] = {partial(_by_splu, a, order): "`splu`" for order in orders}
    listed = a.tocoo()
    theirs = spmatrix(
        listed.data.astype(float).tolist(), listed.row.tolist(), listed.col.tolist(), a.shape
    )
    solvers = {"KLU": klu, "UMFPACK": umfpack}
    if (a != a.T).nnz == 0:
        solvers["CHOLMOD"] = cholmod
    for name, solver in solvers.items():
        # CHOLMOD gives up on some indefinite matrices.
        with suppress(ArithmeticError):
            _by_suitesparse(solver, theirs)
            names[partial(_by_suitesparse, solver, theirs)] = name
    if a.shape[0] <= LARGEST_DENSE:
        names[partial(np.linalg.slogdet, a.toarray())] = "numpy"
    best = fastest(names)
    return Case(work, partial(arbdet.slogdet, a), names[best], best, most)
