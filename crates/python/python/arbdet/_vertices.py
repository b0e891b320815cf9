"""The caller's names for vertices."""

from __future__ import annotations

import numbers
import operator
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ._warnings import InputWarning, warn


class Vertices:
    """What the caller calls the vertices of an input."""

    def __init__(self, labels: Sequence[Hashable], has_positions: bool = True) -> None:
        self.labels = labels
        self.has_positions = has_positions

    @cached_property
    def _known(self) -> dict[Hashable, int]:
        return {label: place for place, label in enumerate(self.labels)}

    def texts(self) -> list[str] | None:
        """Distinct labels for messages, unless they are just the indices."""
        if isinstance(self.labels, range):
            return None
        texts = [str(label) for label in self.labels]
        if len(set(texts)) < len(texts):
            texts = [f"{label!r}" for label in self.labels]
        if len(set(texts)) < len(texts):
            texts = [f"{label} (number {place})" for place, label in enumerate(texts)]
        return texts

    def has(self, vertex: Any) -> bool:
        """Whether this is a vertex's label."""
        if isinstance(self.labels, range):
            return isinstance(vertex, numbers.Integral) and 0 <= int(vertex) < len(self.labels)
        try:
            return vertex in self._known
        except TypeError:
            return False

    def find(self, vertex: Any) -> int:
        """The vertex with this label, or in a table the one at this position if none has it."""
        if isinstance(self.labels, range) and self.has(vertex):
            return int(vertex)
        if self.has(vertex):
            return self._known[vertex]
        is_position = self.has_positions and hasattr(vertex, "__index__")
        if not (is_position and 0 <= operator.index(vertex) < len(self.labels)):
            raise ValueError(f"there is no vertex {vertex!r} among these {len(self.labels)}")
        place = operator.index(vertex)
        if not isinstance(self.labels, range) and any(str(x).isdigit() for x in self.labels):
            said = f"no vertex has the label {place}, so it was taken as a position"
            warn([f"{said}: that of {self.labels[place]!r}"], InputWarning)
        return place

    def find_all(self, vertices: Any) -> list[int]:
        """Some vertices, or a single one, or in a table those where a mask is true."""
        if self.has(vertices) or isinstance(vertices, str) or not isinstance(vertices, Iterable):
            return [self.find(vertices)]
        given = list(vertices)
        is_mask = bool(given) and all(isinstance(x, bool | np.bool_) for x in given)
        if is_mask and self.has_positions and len(given) == len(self.labels):
            return [place for place, is_in in enumerate(given) if is_in]
        return [self.find(vertex) for vertex in given]

    def several(self, vertices: Any) -> list[Any]:
        """Those of a collection. A string that is a label is one vertex, and not its letters."""
        is_one = isinstance(vertices, str) and self.has(vertices)
        return [vertices] if is_one or not isinstance(vertices, Iterable) else list(vertices)
