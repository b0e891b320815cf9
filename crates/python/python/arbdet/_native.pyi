from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeAlias, TypedDict, TypeVar

import numpy as np
from numpy.typing import NDArray
from typing_extensions import Self

# One extended-range number, and many: mantissas and powers of two.
_Parts: TypeAlias = tuple[float, int]
_Arrays: TypeAlias = tuple[NDArray[np.float64], NDArray[np.int64]]
# Compressed columns, or with a size triplets.
_Sparse: TypeAlias = tuple[tuple[NDArray[Any], NDArray[Any]], NDArray[Any], int | None]
_Row = TypeVar("_Row")

VERSION: str
ORIENT: str
MOST_LIST_COLUMNS: int

class _Report(TypedDict):
    value: _Parts
    attributes: dict[str, Any]

class _First(TypedDict):
    arcs: NDArray[np.uint32]
    sources: NDArray[np.uint32]

class Trees:
    def __len__(self) -> int: ...
    def first(self) -> _First: ...
    def weight(self, row: int) -> _Parts: ...
    def share(self, row: int) -> _Parts | None: ...
    def changes(self, row: int) -> list[tuple[int, int]]: ...

class _Complex(TypedDict):
    n: int
    magnitude: _Parts
    phase: tuple[float, float]
    estimated_error: float
    warnings: list[str]

class _Solved(TypedDict):
    values: _Arrays
    rows: NDArray[np.int64]
    columns: NDArray[np.int64]
    estimated_error: float | None
    warnings: list[str]

class _Top(TypedDict):
    trees: Trees
    sum: _Report
    defers_shares: bool

class _Stack(TypedDict):
    signs: NDArray[np.float64]
    logarithms: NDArray[np.float64]
    doubtful: list[tuple[int, list[str]]]

class _Curve(TypedDict):
    k: list[int]
    sum: _Arrays
    error: _Arrays
    error_vs_lu: _Arrays
    bound: _Arrays
    forecast_k: _Arrays
    forecast_bound: _Arrays
    forecast_error: list[float]
    joins: list[bool]
    lu_error: float | None
    times: list[tuple[int, float, float]]
    lu_seconds: float | None
    warnings: list[str]
    traces: str
    last: _Report
    reference: _Report
    lu: _Parts | None
    svg: str
    routes: _Routes | None

class _Forecast(TypedDict):
    k: _Parts
    at_least: _Parts
    total: _Parts
    counted: bool
    unproven_k: _Parts | None
    warnings: list[str]

_Member = tuple[str, int, float, int]

class _Trial(TypedDict):
    member: _Member
    k: list[int]
    errors: list[_Parts]
    bounds: list[_Parts]
    joins: list[bool]
    lu_error: _Parts | None
    tolerance: float | None
    needed: _Parts | None
    warnings: list[str]

class _Group(TypedDict):
    member: _Member
    k: list[int]
    errors: list[list[float]]
    log10_k_needed: list[float] | None

class _Inverse(TypedDict):
    entries: NDArray[np.float64]
    misfits: int
    warnings: list[str]

class _InverseEntry(TypedDict):
    value: _Parts
    warnings: list[str]

class _Trajectory(TypedDict):
    times: list[float]
    probabilities: _Arrays
    promise: tuple[Literal["relative", "absolute"], float] | None
    warning: str | None

class _ListColumns(TypedDict):
    source: int
    target: int
    value: int | None
    reverse: int | None
    extra: int | None
    others: list[int]
    kind: str
    warnings: list[str]

class _Vertices(TypedDict):
    count: int
    first: int
    places: list[int]
    warnings: list[str]

class _Aligned(TypedDict):
    height: int
    columns: list[int]
    is_labelled: bool
    labelled_by_columns: bool
    warnings: list[str]

class Number:
    def __new__(cls, value: float, exponent: int = 0) -> Self: ...
    @property
    def parts(self) -> _Parts: ...
    @property
    def sign(self) -> int: ...
    @property
    def ln_abs(self) -> float: ...
    @property
    def log10_abs(self) -> float: ...
    def _float(self) -> float | None: ...
    def _text(self) -> str: ...
    def _combine(self, operation: str, other: Number) -> _Parts: ...

class Settings:
    def __new__(
        cls,
        method: str,
        *,
        k: int | None = None,
        tol: float | None = None,
        ranker: str | None = None,
        limit: int | None = None,
        memory: int | None = None,
        exact_integers: bool = True,
        prove: bool = False,
        bytes_kept_each: int = 0,
        at: list[int] | None = None,
    ) -> Self: ...
    @property
    def has_budget(self) -> bool: ...
    def check_input(self, bytes: float) -> None: ...
    def hold_input(self, bytes: float) -> None: ...
    def beside_result(self, bytes: int) -> Settings: ...
    def copy(self) -> Settings: ...

class Interpretation:
    def __new__(
        cls,
        kind: str,
        *,
        root: int | None = None,
        any_root: bool = False,
        dt: float | str | None = None,
        undirected: bool = False,
        single_root: bool = ...,
        needs_root: bool = True,
        as_network: bool = False,
        tracks_arcs: bool = False,
        ranks_only: bool = False,
    ) -> Self: ...

class Graph:
    size: int
    bytes: int
    root: int | None
    has_any_root: bool
    is_undirected: bool
    has_scores: bool
    warnings: list[str]
    @staticmethod
    def dense(
        array: NDArray[np.float64], interpretation: Interpretation, labels: list[str] | None
    ) -> Graph: ...
    @staticmethod
    def sparse(
        size: int,
        rows: NDArray[np.int64],
        columns: NDArray[np.int64],
        values: NDArray[Any] | list[str],
        labels: list[str] | None,
        interpretation: Interpretation,
    ) -> Graph: ...
    @staticmethod
    def generated(
        family: str, n: int, decades: float, seed: int, column_sum: float | None, settings: Settings
    ) -> Graph: ...
    def rooted(self, root: int | None, single_root: bool) -> Graph: ...
    def oriented(self, settings: Settings) -> tuple[Graph, str] | None: ...
    def unoriented(self, settings: Settings) -> list[str]: ...
    def triples(self) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.float64]]: ...
    def ends(self, arc: int) -> tuple[int, int]: ...
    def arcs_between(self, source: int | None, target: int) -> list[int]: ...
    def scores(self, arcs: NDArray[np.uint32]) -> list[float]: ...
    def edge(self, arc: int) -> int | None: ...
    def entry(self, arc: int) -> int | None: ...

class Order:
    def __new__(
        cls,
        graph: Graph,
        *,
        ranker: str | None,
        sign: float,
        required: list[int],
        forbidden: list[int],
    ) -> Self: ...

class Ranking:
    def __new__(cls, graph: Graph, order: Order, settings: Settings) -> Self: ...
    def take(self, count: int, settings: Settings) -> Trees: ...

class Cluster:
    def __new__(cls, states: list[int], share: float) -> Self: ...

class Column:
    def __new__(cls, name: str, holds_numbers: bool, holds_indices: bool) -> Self: ...

class Axis:
    def __new__(cls, labels: list[str], is_made_up: bool) -> Self: ...

def set_threads(count: int) -> None: ...
def panic_in_engine(brief: bool) -> None: ...
def edge_attribute(names: list[tuple[str, bool]], kind: str, weight: str | None) -> list[str]: ...
def list_columns(
    columns: list[Column],
    kind: str | None,
    weight: str | None,
    reads_weights: bool,
    is_square: bool,
    extra: str | None,
) -> _ListColumns | None: ...
def names_a_list(names: list[str], weight: str | None) -> bool: ...
def says_rates(weight: str) -> list[str] | None: ...
def other_columns(
    columns: list[tuple[str, list[int]]], pairs: list[int], kind: str
) -> list[str]: ...
def totals_line(
    label: str, ends: list[str], numbers: Callable[[], list[float]]
) -> list[str] | None: ...
def holds_labels(name: str, cells: list[str], others: list[str]) -> bool: ...
def is_stored_by_columns(rows: str, columns: str) -> bool: ...
def triangle(
    size: int,
    ends: tuple[NDArray[np.int64], NDArray[np.int64]],
    values: NDArray[np.float64],
    labels: list[str] | None,
) -> tuple[bool, list[str]]: ...
def name_attribute(attributes: list[str]) -> int | None: ...
def vertices(labels: list[str], kind: str) -> _Vertices: ...
def align(
    rows: Axis, columns: Axis, kind: str, cells: Callable[[], NDArray[np.float64]], notes: list[str]
) -> _Aligned: ...
def det(graph: Graph, settings: Settings) -> _Report: ...
def det_of_array(array: NDArray[np.float64], settings: Settings) -> _Report: ...
def slogdet_of_array(
    array: NDArray[np.float64], settings: Settings
) -> tuple[tuple[float, float], list[str] | None]: ...
def slogdet_of_stack(stack: NDArray[np.float64], settings: Settings) -> _Stack: ...
def minor(graph: Graph, rows: list[int], columns: list[int], settings: Settings) -> _Report: ...
def band(diagonals: tuple[Any, ...]) -> _Report | None: ...
def check_band(diagonals: Sequence[NDArray[np.float64]]) -> None: ...
def slogdet_of_sparse(
    given: _Sparse, settings: Settings
) -> tuple[tuple[float, float], list[str] | None] | None: ...
def complex_det(array: NDArray[np.complex128], settings: Settings) -> _Complex: ...
def complex_sparse_det(given: _Sparse, is_transposed: bool, settings: Settings) -> _Complex: ...
def complex_stack(stack: NDArray[np.complex128], settings: Settings) -> _Stack: ...
def solve(graph: Graph, sides: NDArray[np.float64], settings: Settings) -> _Solved: ...
def selected_inverse(graph: Graph, select: str, settings: Settings) -> _Solved: ...
def blank_rows(of_class: type[_Row], table: object, count: int, /) -> list[_Row]: ...
def top(graph: Graph, order: Order, settings: Settings) -> _Top: ...
def best_alone(
    scores: NDArray[np.float64], root: int | None, sign: float, single_root: bool
) -> list[int] | None: ...
def curve(
    graph: Graph, settings: Settings, forecast: bool, timed: bool, name: str, routes: int | None
) -> _Curve: ...
def forecast(graph: Graph, tolerance: float, settings: Settings) -> _Forecast: ...

class Framing:
    def __new__(
        cls,
        against: str,
        title: str | None,
        names: list[str] | None,
        xlim: Sequence[float] | None,
        ylim: Sequence[float] | None,
    ) -> Self: ...

class Figure:
    def svg(self) -> str: ...
    def json(self) -> str: ...

def curves_figure(traces: list[str], framing: Framing) -> Figure: ...
def evolution_figure(
    labels: list[str], times: list[float], logarithms: list[list[float]], framing: Framing
) -> Figure: ...
def members(
    families: list[str], sizes: list[int], decades: list[float], seeds: int, settings: Settings
) -> list[_Member]: ...
def trials(members: list[_Member], settings: Settings) -> list[_Trial]: ...
def study_groups(trials: list[_Trial], quantile: float) -> list[_Group]: ...
def study_figure(trials: list[_Trial], quantile: float, framing: Framing) -> Figure: ...
def inverse(graph: Graph, settings: Settings) -> _Inverse: ...
def inverse_entry(graph: Graph, i: int, j: int, settings: Settings) -> _InverseEntry: ...
def equilibrium(graph: Graph, clusters: list[Cluster], settings: Settings) -> _Arrays: ...
def part(graph: Graph, index: int, shards: int, settings: Settings) -> str: ...
def merge(parts: list[str]) -> _Report: ...

class _Marginals(TypedDict):
    shares: _Arrays
    sources: NDArray[np.int32]
    targets: NDArray[np.int32]
    entropy: float
    effective_count: _Parts
    log_total: float
    accuracy: str
    warnings: list[str]
    svg: str | None

class _Route(TypedDict):
    path: list[int]
    share: _Parts
    captured: _Parts
    uncaptured: _Parts
    is_proven: bool

class _Routes(TypedDict):
    routes: list[_Route]
    captured: _Parts
    uncaptured: _Parts
    largest_left: _Parts
    status: str
    warnings: list[str]
    svg: str | None

def marginals(graph: Graph, settings: Settings, *, flow: bool, draw: bool) -> _Marginals: ...
def routes(
    graph: Graph,
    settings: Settings,
    *,
    source: int | None,
    target: int,
    flow: bool,
    steps: int | None,
    draw: bool,
) -> _Routes: ...
def sample(
    graph: Graph, settings: Settings, *, k: int, seed: int, bytes_kept_each: int
) -> Trees: ...
def total_weight(graph: Graph, settings: Settings) -> _Parts: ...

class Question:
    class LogPartition(Question): ...
    class Marginals(Question): ...
    class Entropy(Question): ...

    class Best(Question):
        def __init__(self, k: int) -> None: ...

    class Sample(Question):
        def __init__(self, k: int, seed: int) -> None: ...

class _Answer(TypedDict):
    numbers: NDArray[np.float64]
    parents: NDArray[np.int64]

def ask_batch(batch: object, question: Question, settings: Settings) -> _Answer: ...

_Start: TypeAlias = list[tuple[int, float]]
_Ends: TypeAlias = tuple[NDArray[np.int64], NDArray[np.int64]]

class Schedule:
    def __new__(cls, dt: float, steps: int, growth: float) -> Self: ...
    def first_time(self) -> float: ...

class Evolution:
    def __new__(
        cls, graph: Graph, start: _Start, schedule: Schedule, settings: Settings
    ) -> Self: ...
    def next_time(self) -> float | None: ...
    def step(self, graph: Graph, settings: Settings) -> None: ...
    def trajectory(self) -> _Trajectory: ...

class VaryingRates:
    def __new__(
        cls,
        labels: list[str],
        ends: _Ends,
        rates: NDArray[np.float64],
        times: NDArray[np.float64],
        interpolation: str,
        undirected: bool,
    ) -> Self: ...
    def warning(self) -> str | None: ...
    def evolve(self, start: _Start, schedule: Schedule, settings: Settings) -> _Trajectory: ...

class Times:
    def __new__(cls, times: list[float], tolerance: float | None) -> Self: ...

_Rates: TypeAlias = Graph | VaryingRates | Callable[[float], Graph]

def course(
    rates: _Rates, states: int, start: _Start, times: Times, settings: Settings
) -> _Trajectory: ...
def step_error(
    rates: _Rates, states: int, times: list[float], values: _Arrays, settings: Settings
) -> float: ...

class _Fluxes(TypedDict):
    sources: NDArray[np.int64]
    targets: NDArray[np.int64]
    net: _Arrays
    forward: _Arrays
    backward: _Arrays
    error: _Arrays
    warning: str | None
    svg: str | None

def fluxes(graph: Graph, draw: bool, settings: Settings) -> _Fluxes: ...
def doubtful_table(cells: NDArray[np.float64], settings: Settings) -> int | None: ...
def equilibria(
    cells: NDArray[np.float64], are_logs: bool, clusters: list[Cluster], settings: Settings
) -> _Arrays: ...
def equilibrium_of_logs(
    size: int,
    ends: _Ends,
    logarithms: NDArray[np.float64],
    labels: list[str] | None,
    undirected: bool,
    clusters: list[Cluster],
    settings: Settings,
) -> _Arrays: ...

class _EffectiveRates(TypedDict):
    sources: NDArray[np.int64]
    targets: NDArray[np.int64]
    rates: _Arrays
    leaking: list[int]

def evolve(graph: Graph, start: _Start, schedule: Schedule, settings: Settings) -> _Trajectory: ...
def coefficients(
    graph: Graph, entry: tuple[int, int] | None, settings: Settings
) -> list[tuple[str, str]]: ...
def passage_times(
    graph: Graph, targets: list[int], settings: Settings
) -> tuple[_Arrays, list[int]]: ...
def fates(graph: Graph, targets: list[list[int]], settings: Settings) -> _Arrays: ...
def closed_classes(graph: Graph) -> list[list[int]]: ...
def effective_rates(graph: Graph, keep: list[int], settings: Settings) -> _EffectiveRates: ...
def arrival_routes(
    graph: Graph,
    start: int,
    targets: list[int],
    avoided: list[int],
    steps: int | None,
    settings: Settings,
) -> _Routes: ...

class Symbolic:
    root: int | None
    warnings: list[str]
    def __new__(
        cls,
        size: int,
        ends: _Ends,
        cells: list[tuple[float | str | None, str | None]],
        labels: list[str] | None,
        interpretation: Interpretation,
    ) -> Self: ...

class _Formula(TypedDict):
    text: str
    plain: tuple[str, list[str]] | None
    symbols: list[tuple[str, float | None, tuple[str, str]]]
    terms: int | None
    value: _Report | None
    warnings: list[str]

def formula(
    symbolic: Symbolic,
    minor: tuple[list[int], list[int]],
    form: tuple[bool, bool],
    syntax: str,
    limit: int | None,
    settings: Settings,
) -> _Formula: ...
def evaluate_formula(text: str, values: list[tuple[str, _Parts]]) -> _Parts: ...

class _Sums(TypedDict):
    values: _Arrays
    errors: NDArray[np.float64]
    missing: list[int]

class _Factored(TypedDict):
    text: str
    symbols: list[tuple[str, int]]
    warnings: list[str]

_Lines = tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.bool_]]

class Dominant:
    tolerance: float | None
    has_scores: bool
    warnings: list[str]
    def __new__(
        cls, graph: Graph, listed: tuple[_Lines, Interpretation] | None, settings: Settings
    ) -> Self: ...
    @staticmethod
    def from_stored(own: dict[str, Any], settings: Settings) -> Dominant: ...
    def stored(self) -> dict[str, Any]: ...
    def __len__(self) -> int: ...
    def weights(self) -> NDArray[np.float64]: ...
    def ends(self) -> list[tuple[int | None, int] | None]: ...
    def indices(self, settings: Settings) -> NDArray[np.int64]: ...
    def tree(self, tree: int) -> list[int]: ...
    def parents(self, tree: int) -> list[int | None]: ...
    def weight(self, tree: int) -> _Parts: ...
    def weights_of(self, graph: Graph) -> NDArray[np.float64]: ...
    def evaluate(
        self,
        weights: NDArray[np.float64],
        logarithms: bool,
        bound: bool,
        gradients: NDArray[np.float64] | None,
        settings: Settings,
    ) -> _Sums: ...
    def whole(
        self, weights: NDArray[np.float64], logarithms: bool, settings: Settings
    ) -> _Sums: ...
    def cover(
        self,
        weights: NDArray[np.float64],
        logarithms: bool,
        tolerance: float | None,
        settings: Settings,
    ) -> Dominant: ...
    def formula(self, names: list[str], syntax: str, settings: Settings) -> _Factored: ...
