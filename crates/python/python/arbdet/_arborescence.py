"""An arborescence, whose fields are made only when they are read."""

from __future__ import annotations

import gc
from collections.abc import Hashable
from dataclasses import MISSING, Field, dataclass, fields
from typing import Any, Protocol

from . import _native, _pandas
from ._numbers import Extended

Edge = tuple[Hashable, ...]
_MANY = 500


class Table(Protocol):
    """Arborescences in arrays. It has a method for each field, which takes a row's number."""

    def __len__(self) -> int: ...


class _Row:
    """A place in a table. An arborescence that was made from its fields has none."""

    __slots__ = ("__dict__", "__weakref__", "_row", "_table")
    _row: int
    _table: Table


_stored = vars(_Row)["__dict__"].__get__
"""The fields that have been made so far."""


@dataclass(frozen=True)
class Arborescence(_Row):
    """A spanning tree, directed away from its root."""

    rank: int
    """Its place, from 1."""
    arcs: list[Edge]
    """(source, target), or (source, target, key) in a multigraph. A matrix's root is None."""
    root: Hashable | None
    weight: Extended | None
    """The product of its arc weights, unless it is ranked by score."""
    score: float | None = None
    """The sum of its arcs' scores, if it is ranked by them."""
    share: Extended | None = None
    """From `sample`, and `top` without `score`: its absolute weight over that of them all."""

    def to_pandas(self) -> Any:
        """A row for each arc: from, to, and in a multigraph key."""
        columns = _pandas.ends((arc[0] for arc in self.arcs), (arc[1] for arc in self.arcs))
        if any(len(arc) > 2 for arc in self.arcs):
            columns["key"] = _pandas.labels(arc[2] if len(arc) > 2 else None for arc in self.arcs)
        return _pandas.frame(columns)

    @property
    def __dict__(self) -> dict[str, Any]:  # type: ignore[override]
        stored: dict[str, Any] = _stored(self)
        if hasattr(self, "_table"):
            for field in fields(self):
                getattr(self, field.name)
        return stored

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)


class _MadeWhenRead:
    """A field's value from the table. Python looks here only while the instance has none."""

    def __init__(self, field: Field[Any]) -> None:
        self.name, self.default = field.name, field.default

    def __get__(self, tree: _Row | None, owner: type | None = None) -> Any:
        if tree is not None:
            value = getattr(tree._table, self.name)(tree._row)
            return _stored(tree).setdefault(self.name, value)
        if self.default is MISSING:
            raise AttributeError(self.name)
        return self.default


for _field in fields(Arborescence):
    setattr(Arborescence, _field.name, _MadeWhenRead(_field))


def rows_of(table: Table) -> list[Arborescence]:
    """An arborescence for each row."""
    # The collector would find nothing among them, and would take longer than making them.
    is_paused = len(table) > _MANY and gc.isenabled()
    try:
        if is_paused:
            gc.disable()
        return _native.blank_rows(Arborescence, table, len(table))
    finally:
        if is_paused:
            gc.enable()


class Arborescences(list[Arborescence]):
    """A list of arborescences."""

    def to_pandas(self) -> Any:
        """A row for each, by rank: its score, or its weight and share; its root and its arcs."""
        columns: dict[str, Any] = {}
        if self and self[0].score is not None:
            columns["score"] = [tree.score for tree in self]
        else:
            columns |= _pandas.with_logarithm("weight", (tree.weight for tree in self))
        if not self or self[0].share is not None:
            columns |= _pandas.with_logarithm("share", (tree.share for tree in self))
        columns["root"] = _pandas.index(tree.root for tree in self)
        columns["arcs"] = [tuple(tree.arcs) for tree in self]
        return _pandas.frame(columns, _pandas.index((tree.rank for tree in self), "rank"))
