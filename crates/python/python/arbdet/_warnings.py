"""What the package warns of."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Iterable

from ._native import ORIENT


class AccuracyWarning(RuntimeWarning):
    """A result has few digits, is partial, or does not fit a float."""


class InputWarning(AccuracyWarning):
    """The input could be read in more than one way, and the result rests on a guess."""


def warn(messages: Iterable[str], category: type[Warning] = AccuracyWarning) -> None:
    """Issue each as coming from the first caller outside this package."""
    for message in messages:
        depth, frame = 1, inspect.currentframe()
        while frame is not None and frame.f_globals.get("__package__") == __package__:
            depth, frame = depth + 1, frame.f_back
        own = InputWarning if message.endswith(ORIENT) else category
        warnings.warn(message, own, stacklevel=depth)
