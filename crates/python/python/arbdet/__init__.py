"""Determinants by the matrix-tree theorem, with the pathways that make them up.

>>> import arbdet
>>> a = [[4, -1, -1], [-1, 4, -3], [-1, -2, 5]]
>>> round(float(arbdet.det(a)), 9)
42.0
>>> [float(tree.weight) for tree in arbdet.top(a, 3)]
[6.0, 6.0, 4.0]

Every function takes a numpy array of any layout and real dtype, nested lists, a scipy sparse
matrix, a networkx graph, or a frame of pandas, polars or pyarrow that is a table or a list of
edges. These keywords say what the input means:

kind
    ``"matrix"`` (the default for arrays and tables), ``"arcs"`` (the default for graphs and lists
    of edges: cell ``(i, j)`` is the weight of the arc i → j), ``"rates"`` (from state i to j; the
    default for a list whose header says so), ``"scores"`` (as arcs, by the logarithm of the weight,
    with ``-inf`` for no arc) or ``"edges"`` (the spanning trees of an undirected graph; the default
    for one that is given no ``root``).
root
    For arcs, the vertex that is the root, by default 0. Otherwise a vertex to join to the root
    with weight 1.
dt
    For rates, take the matrix I + Λ·dt.
weight
    The edge attribute or the column that holds the number, a function of ``(u, v, attributes)``
    that gives it, or ``None`` for 1. An edge without the attribute has 1.
undirected
    Make each arc stand for both directions.
single_root
    Take only the arborescences with exactly one root arc.
orient
    Transpose the matrix and change signs, where that leaves no negative arc. The determinant stays.

Indices count from 0, and labelled vertices go by their labels. A guess about the input is an
``InputWarning``. ``memory`` is a budget in bytes for the whole call; by default it is 2 GiB beside
the input's digraph. Long calls release the GIL and honour Ctrl-C. ``arbdet.scores`` takes whole
batches of scores, as a parser has them. A result that is a class has ``to_pandas()``, and a
function that returns an array by vertex takes ``as_frame=True``.
"""

from . import _native, scores
from ._arborescence import Arborescences
from ._arrival import arrival_routes, closed_classes, effective_rates, fates, passage_times
from ._bands import det_band, det_pentadiagonal, det_tridiagonal
from ._complex import ComplexDeterminant
from ._curves import Curve, Curves, Forecast, curve, curves, forecast
from ._determinants import SlogdetResult, det, merge, minor, part, slogdet
from ._dominant import Dominant, Evaluation, dominant
from ._equilibrium import equilibrium
from ._evolution import Trajectory, evolve
from ._fluxes import Fluxes, fluxes
from ._formulas import Formula, formula
from ._generated import Generated, generate
from ._marginals import Marginals, marginals
from ._networks import coefficients
from ._numbers import Determinant, Extended
from ._ranking import Arborescence, arborescences, sample, top
from ._routes import Route, Routes, routes
from ._solves import inverse, inverse_entry, solve, solve_band
from ._studies import Study, StudyGroup, study
from ._warnings import AccuracyWarning, InputWarning

__version__ = _native.VERSION
__all__ = [
    "AccuracyWarning",
    "Arborescence",
    "Arborescences",
    "ComplexDeterminant",
    "Curve",
    "Curves",
    "Determinant",
    "Dominant",
    "Evaluation",
    "Extended",
    "Fluxes",
    "Forecast",
    "Formula",
    "Generated",
    "InputWarning",
    "Marginals",
    "Route",
    "Routes",
    "SlogdetResult",
    "Study",
    "StudyGroup",
    "Trajectory",
    "arborescences",
    "arrival_routes",
    "closed_classes",
    "coefficients",
    "curve",
    "curves",
    "det",
    "det_band",
    "det_pentadiagonal",
    "det_tridiagonal",
    "dominant",
    "effective_rates",
    "equilibrium",
    "evolve",
    "fates",
    "fluxes",
    "forecast",
    "formula",
    "generate",
    "inverse",
    "inverse_entry",
    "marginals",
    "merge",
    "minor",
    "part",
    "passage_times",
    "routes",
    "sample",
    "scores",
    "set_threads",
    "slogdet",
    "solve",
    "solve_band",
    "study",
    "top",
]


def set_threads(count: int | None) -> None:
    """Set the number of threads for later calls; ``None`` is one for each core."""
    if count is not None and not 1 <= count <= 4096:
        raise ValueError(f"the number of threads must lie from 1 to 4096, not {count}")
    _native.set_threads(count or 0)
