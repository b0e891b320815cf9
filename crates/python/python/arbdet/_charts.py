"""What every result with a chart can do. The chart itself is laid out in Rust."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypedDict

from . import _native
from ._settings import several

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Framing(TypedDict, total=False):
    """The keywords of a chart."""

    label: str | Sequence[str] | None
    title: str | None
    xlim: tuple[float, float] | None
    ylim: tuple[float, float] | None
    against: str | None


class Charted:
    """A result that shows as its chart in a notebook."""

    def _figure(self, framing: _native.Framing) -> _native.Figure:
        raise NotImplementedError

    def _usual_axis(self) -> str:
        return "k"

    def _names(self, label: str | Sequence[str], against: str) -> list[str]:
        """The legend's name for each line."""
        return [str(name) for name in several(label)]

    def _framed(
        self,
        label: str | Sequence[str] | None = None,
        title: str | None = None,
        xlim: tuple[float, float] | None = None,
        ylim: tuple[float, float] | None = None,
        against: str | None = None,
    ) -> _native.Figure:
        against = against or self._usual_axis()
        names = None if label is None else self._names(label, against)
        return self._figure(_native.Framing(against, title, names, xlim, ylim))

    def to_svg(self, **framing: Unpack[Framing]) -> str:
        """The chart, which needs no other package.

        `label` is the legend's name for each line, and `title`, `xlim` and `ylim` are as in
        matplotlib. `against` is "k", "time" for a curve that was `timed`, or "n" for a study with
        a `tol`.
        """
        return self._framed(**framing).svg()

    def plot(self, ax: Any = None, **framing: Unpack[Framing]) -> Any:
        """Draw the chart on matplotlib axes, by default new ones, and return those.

        The keywords are those of `to_svg`. What is on the axes already stays there.
        """
        from ._matplotlib import draw

        return draw(json.loads(self._framed(**framing).json()), ax)

    def _repr_svg_(self) -> str:
        return self.to_svg()
