"""Determinants, minors and equilibrium weights as formulas."""

from __future__ import annotations

import numbers
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import compress
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _budget, _frames, _lists, _native, _pandas, _tables
from ._inputs import Vertices, one_triangle, read
from ._numbers import Determinant, Extended, determinant
from ._settings import count, settings
from ._triples import (
    USUAL_WEIGHT,
    Triples,
    Weight,
    check_attribute,
    given_name,
    is_graph,
    is_sparse,
    of_array,
    of_graph,
    square,
)
from ._warnings import InputWarning, warn

_Cell = tuple[float | str | None, str | None]
"""What stands in an entry's place for a number, and in that for a name."""


@dataclass(frozen=True)
class Formula:
    """A formula in named weights. ``str()`` gives its text, and calling it gives its value."""

    text: str
    syntax: str
    symbols: dict[str, float | None]
    """Each symbol's value, if it has one."""
    ends: dict[str, tuple[str, str]] = field(repr=False)
    """The labels of the two ends of each symbol's arc."""
    terms: int | None
    """The number of products, unless it is nested."""
    value: Determinant | None
    """If every symbol has one. For dominant terms, its `proven_error` covers all the others."""
    _plain: tuple[str, list[str]] | None = field(default=None, repr=False, compare=False)

    def __call__(self, values: Mapping[str, Any] | None = None, /, **named: Any) -> Extended:
        """Its value in extended range, with some symbols at other values than their own.

        The proof of dominant terms does not carry over; `Dominant.evaluate` gives a fresh one.
        """
        given = {**(values or {}), **named}
        if unknown := given.keys() - self.symbols.keys():
            raise ValueError(f"the formula has no symbol {min(unknown)!r}")
        text, names = self._plain or (self.text, list(self.symbols))
        numbers = zip(names, {**self.symbols, **given}.values(), strict=True)
        parts = [(name, (Extended(1.0, 0) * own).parts) for name, own in numbers if own is not None]
        return Extended(*_native.evaluate_formula(text, parts))

    def to_pandas(self) -> Any:
        """A row for each symbol: from, to and value."""
        rows = [(name, *self.ends[name], value) for name, value in self.symbols.items()]
        return _pandas.records(rows, ["symbol", "from", "to", "value"]).set_index("symbol")

    def __str__(self) -> str:
        return self.text

    def _repr_latex_(self) -> str | None:
        return f"$${self.text}$$" if self.syntax == "latex" else None


def _cell(value: Any, name: Any = None) -> _Cell:
    """A name is a string or a sympy symbol. None and NaN beside a name are no number."""
    name = name if isinstance(name, str) or getattr(name, "is_Symbol", False) else None
    if isinstance(value, numbers.Real | Decimal | np.bool_) or getattr(value, "is_number", False):
        is_missing = name is not None and value != value
        return None if is_missing else float(value), name and str(name)
    return None if value is None else str(value), name and str(name)


def _of_graph(a: Any, kind: str, weight: Weight) -> tuple[Triples, list[_Cell]]:
    attributes = list({key: None for *_, own in a.edges(data=True) for key in own})
    place = _native.name_attribute([str(key) for key in attributes])
    named = None if place is None or attributes[place] == weight else attributes[place]
    if isinstance(weight, str) and (named is None or given_name(weight)):
        check_attribute([own for *_, own in a.edges(data=True)], kind, weight)
    cells: list[_Cell] = []

    def code(u: Any, v: Any, own: dict[Any, Any]) -> int | None:
        value = (
            weight(u, v, own) if callable(weight) else own.get(weight, None if named in own else 1)
        )
        if value is None and callable(weight):
            return None
        cells.append(_cell(value, own.get(named)))
        return len(cells)

    return of_graph(a, kind, code), cells


def _of_list(frame: _frames.Frame, columns: Any, weight: Weight) -> tuple[Triples, list[_Cell]]:
    def column(key: str) -> list[Any]:
        return (
            [None] * len(frame.down)
            if columns[key] is None
            else frame.column(columns[key]).tolist()
        )

    edges = _lists.edges_of(frame, columns)
    values = column("value")
    if callable(weight):
        values = list(map(weight, column("source"), column("target"), frame.rows()))
    elif columns["value"] is None and columns["extra"] is None:
        values = [1] * len(values)
    cells = list(map(_cell, values, column("extra")))
    edges.values += 1
    if callable(weight):
        edges = edges.only(np.array([value is not None for value in values], bool))
    if columns["reverse"] is not None:
        back = np.where(
            _frames.missing(frame.column(columns["reverse"])), 0, edges.values + len(cells)
        )
        edges = _lists.both_ways(edges, edges.values, back)
        edges, cells = edges.only(edges.values > 0), cells + list(map(_cell, column("reverse")))
    return edges, cells


def _of_names(
    array: NDArray[Any], frame: _frames.Frame | None, kind: str
) -> tuple[Triples, list[_Cell]]:
    """An array or a table with some names among its cells."""
    codes = np.arange(1, array.size + 1).reshape(array.shape)
    cells = [_cell(cell) for cell in array.flat]
    if frame is None:
        square(array.shape)
        return of_array(codes, zeros=False), cells
    codes[_frames.missing(array) & (kind != "matrix")] = 0
    return _tables.of_table(replace(frame, block=lambda: codes), kind).triples(zeros=False), cells


def _read(a: Any, kind: str | None, weight: Weight) -> tuple[str, Triples, list[_Cell]]:
    """The input's kind, its triples, and the cell of each."""
    frame = _frames.frame_of(a) if _frames.is_frame(a) else None
    columns = None if frame is None else _lists.list_columns(frame, kind, weight, "names")
    if is_graph(a):
        kind = kind or "arcs"
        coded, cells = _of_graph(a, kind, weight)
    elif frame is not None and columns is not None:
        kind = columns["kind"]
        coded, cells = _of_list(_lists.without_total(frame, columns), columns, weight)
    elif (
        not is_sparse(a)
        and np.asarray(given := a if frame is None else frame.cells()).dtype.kind in "OU"
    ):
        kind = kind or "matrix"
        coded, cells = _of_names(np.array(given, dtype=object), frame, kind)
    else:
        kind, data = read(a, kind, weight, False)
        if not isinstance(data, Triples):
            data = replace(of_array(data[0], zeros=False), labels=data[1])
        return kind, data, [(float(value), None) for value in data.values]
    return kind, coded, [cells[code - 1] for code in coded.values]


def formula(
    a: Any,
    k: float | None = None,
    *,
    state: Hashable | None = None,
    rows: Iterable[Hashable] = (),
    cols: Iterable[Hashable] = (),
    expand: bool = False,
    factor: bool = False,
    tol: float | None = None,
    syntax: Literal["text", "python", "latex"] = "text",
    kind: str | None = None,
    root: Hashable | None = None,
    weight: Weight = USUAL_WEIGHT,
    undirected: bool = False,
    max_arborescences: float | None = None,
    memory: float | None = None,
) -> Formula:
    """The determinant, a minor, or for rates the equilibrium weight of `state`, in named weights.

    A string or a sympy symbol in place of a number is a name, and so is an edge's attribute or
    column "name". What has none is named by its ends. `rows` and `cols` are as in `minor`.

    The formula is nested: one ``name = expression`` on each line, and the result last. With
    `expand` it has one product for each arborescence, up to `max_arborescences` (ten million).
    With `k` or `tol` it has only the heaviest, and its value has a proven error. A `tol` alone
    may take 10,000 terms, unless `max_arborescences` allows more. With `factor`, what all terms
    share is taken out, and repeated symbols are powers.
    """
    if state is not None and (root is not None or kind not in (None, "rates")):
        raise ValueError('state is for kind="rates", and takes the place of root')
    budget = settings(k=k, tol=tol, memory=memory)
    if budget.has_budget:
        budget.hold_input(_budget.symbols(a))
    kind, triples, cells = _read(a, "rates" if state is not None else kind, weight)
    if kind == "edges" and triples.has_positions:
        values = np.array([own if isinstance(own, float) else 1.0 for own, _ in cells])
        is_edge = values != 0
        is_edge[is_edge] = one_triangle(replace(triples, values=values).only(is_edge), weight)
        triples, cells = triples.only(is_edge), list(compress(cells, is_edge))
    vertices = Vertices(triples.labels, triples.has_positions)
    minor = [[vertices.find(vertex) for vertex in vertices.several(some)] for some in (rows, cols)]
    root = root if state is None else state
    if kind == "rates" and root is None and not minor[0]:
        raise ValueError("for rates, give state, or rows and cols")
    interpretation = _native.Interpretation(
        kind,
        root=None if root is None else vertices.find(root),
        undirected=bool(undirected) and not triples.is_undirected,
        needs_root=not minor[0],
    )
    ends = (triples.rows, triples.columns)
    symbolic = _native.Symbolic(len(triples.labels), ends, cells, vertices.texts(), interpretation)
    warn(symbolic.warnings, InputWarning)
    labels, gone = list(vertices.labels), symbolic.root
    if gone is not None:
        if gone in minor[0] + minor[1]:
            raise ValueError(f"{labels[gone]!r} is the root, which has no row")
        minor = [[place - (place > gone) for place in some] for some in minor]
        del labels[gone]
    limit = count(max_arborescences, "max_arborescences")
    found = _native.formula(
        symbolic, (minor[0], minor[1]), (bool(expand), bool(factor)), syntax, limit, budget
    )
    warn(found["warnings"], InputWarning)
    return Formula(
        found["text"],
        syntax,
        {name: value for name, value, _ in found["symbols"]},
        {name: ends for name, _, ends in found["symbols"]},
        found["terms"],
        None if found["value"] is None else determinant(found["value"], labels),
        found["plain"],
    )
