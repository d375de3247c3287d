"""A property that is computed once, with no lock."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Generic, TypeVar

T = TypeVar("T")


class lazy(Generic[T]):
    """Like `functools.cached_property`, which in Python 3.11 holds one lock for all the instances of a class.

    With that lock, one visitor's long computation makes every other visitor wait. Without it, two threads that share
    an object may both compute its value, which is harmless: the objects are frozen, so they get the same one.

    The value is kept in `vars(instance)` under the property's name. Code that knows it already may put it there.
    """

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute = compute
        self.__doc__ = compute.__doc__

    def __get__(self, instance: object, owner: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        value = instance.__dict__[self._compute.__name__] = self._compute(instance)
        return value
