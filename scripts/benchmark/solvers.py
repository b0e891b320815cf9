"""The solver that a specialist would pick for a sparse determinant."""

from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from kvxopt import cholmod, klu, umfpack
from kvxopt.base import matrix, spmatrix
from scipy.sparse.linalg import splu

import arbdet

from .cases import Call, Case, fastest

ORDERS = ("COLAMD", "MMD_AT_PLUS_A")
LARGEST_DENSE = 3000


def _by_splu(a: Any, order: str) -> None:
    # A singular matrix is found to be so, which is an answer too.
    with suppress(RuntimeError):
        splu(a, permc_spec=order)


def _by_suitesparse(solver: Any, a: Any) -> Any:
    analysis = solver.symbolic(a)
    solver.numeric(a, analysis)
    return analysis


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
        with suppress(ArithmeticError):
            factors = _by_suitesparse(solver, theirs)
            if solver is cholmod:
                # It may give up on an indefinite matrix, and says so only here.
                cholmod.solve(factors, matrix(1.0, (a.shape[0], 1)))
            names[partial(_by_suitesparse, solver, theirs)] = name
    if a.shape[0] <= LARGEST_DENSE:
        names[partial(np.linalg.slogdet, a.toarray())] = "numpy"
    best = fastest(names)
    return Case(f"determinant, {work}", partial(arbdet.slogdet, a), names[best], best, most)
