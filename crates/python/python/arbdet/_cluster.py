"""Spreading calls over a dask.distributed client, whose scheduler does the rest."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

Result = TypeVar("Result")


def workers(client: Any) -> int:
    return max(1, len(client.nthreads()))


def spread(client: Any, calls: Iterable[Callable[[], Result]]) -> list[Result]:
    """The result of each call, in order.

    Inputs travel inside the tasks and are not scattered, so that the scheduler can run a task
    again when its worker dies.
    """
    futures = [client.submit(call, pure=False) for call in calls]
    try:
        return list(client.gather(futures))
    except BaseException:
        client.cancel(futures)
        raise
