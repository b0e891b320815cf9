"""An arborescence, whose fields are made only when they are read."""

from __future__ import annotations

import gc
from collections.abc import Hashable
from dataclasses import MISSING, Field, dataclass, fields
from typing import Any, Protocol

from . import _native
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
