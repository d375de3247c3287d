"""Watching and stopping long work, and the budget that ends a search which gets nowhere.

Every fit, bound and simulation runs on the one solver, which calls `report` at each of its steps.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

T = TypeVar("T")
Progress: TypeAlias = Callable[[float], object]


@dataclass
class _Watch:
    """The stage in hand begins at the share `done` of the whole job, and takes the share `width` of it."""

    hook: Progress
    done: float = 0.0
    width: float = 1.0


@dataclass
class Budget:
    """The calls that a search may still make. Calls, unlike seconds, give the same answer on every machine."""

    left: float

    @property
    def is_spent(self) -> bool:
        """Whether no call is left."""
        return self.left <= 0


_WATCH: ContextVar[_Watch | None] = ContextVar("watch", default=None)
_BUDGET: ContextVar[Budget | None] = ContextVar("budget", default=None)


@contextmanager
def watching(hook: Progress) -> Iterator[None]:
    """Follow the progress of long work, or stop it.

    The hook is called at every step of the work that this thread does inside the `with` block. To stop the work, raise
    any error from the hook. It reaches the caller, and the fit stays whole, so the same question can be asked again.

    Args:
        hook: Called with the share of the present job that is done, or with 0 where that is not known.

    Returns:
        A context manager.

    Example:
        >>> import lifetest_core as lt
        >>> def stop(share):
        ...     raise TimeoutError("stopped")
        >>> with lt.watching(stop):
        ...     lt.fit(lt.example("fans"), "gamma")
        Traceback (most recent call last):
        TimeoutError: stopped
    """
    token = _WATCH.set(_Watch(hook))
    try:
        yield
    finally:
        _WATCH.reset(token)


def report() -> None:
    """Tell the watcher, if there is one, that the work goes on."""
    if watch := _WATCH.get():
        watch.hook(watch.done)


def stages(items: Sequence[T]) -> Iterator[T]:
    """Yield the items, and count each as an equal share of the stage in hand."""
    watch = _WATCH.get()
    if watch is None:
        yield from items
        return
    done = watch.done
    width = watch.width
    try:
        for number, item in enumerate(items):
            watch.done = done + width * number / len(items)
            watch.width = width / len(items)
            report()
            yield item
    finally:
        watch.done = done
        watch.width = width


@contextmanager
def budget(calls: float) -> Iterator[Budget]:
    """Count each `spend` inside the block against a budget. A block inside another shares the outer one's."""
    allowed = _BUDGET.get() or Budget(calls)
    token = _BUDGET.set(allowed)
    try:
        yield allowed
    finally:
        _BUDGET.reset(token)


def spend() -> None:
    """Count one call against the budget, if there is one."""
    if allowed := _BUDGET.get():
        allowed.left -= 1
