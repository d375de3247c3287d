"""Exact first and second derivatives, carried through ordinary NumPy code.

A law is written once, with `np.exp`, `np.log1p` and so on. Given arrays it returns arrays. Given jets it returns
its value with its gradient and Hessian. Entries that are zero are left out, so the parameters of one condition
cost nothing in another's hazard.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import special

Array: TypeAlias = NDArray[Any]


class ArrayOrJet(Protocol):
    """What an array and a `Jet` have in common: arithmetic, indexing, and NumPy's functions such as `np.exp`.

    Code that takes one cannot ask for its shape, or compare it, without first taking its `plain` value.
    """

    def __add__(self, other: Any, /) -> Any: ...
    def __radd__(self, other: Any, /) -> Any: ...
    def __sub__(self, other: Any, /) -> Any: ...
    def __rsub__(self, other: Any, /) -> Any: ...
    def __mul__(self, other: Any, /) -> Any: ...
    def __rmul__(self, other: Any, /) -> Any: ...
    def __truediv__(self, other: Any, /) -> Any: ...
    def __rtruediv__(self, other: Any, /) -> Any: ...
    def __neg__(self) -> Any: ...
    def __getitem__(self, key: Any, /) -> Any: ...
    def __array_ufunc__(self, ufunc: np.ufunc, method: Any, *inputs: Any, **options: Any) -> Any: ...


Number: TypeAlias = float | ArrayOrJet
"""A float, an array or a `Jet`. Whatever is written for one also gives derivatives."""
Values: TypeAlias = Sequence[Number]
"""A model's parameter values in order. For a batch, each is a column with one row a member."""
_FIRST_ORDER = ContextVar("first order", default=False)


@contextmanager
def first_order() -> Iterator[None]:
    """Leave out the second derivatives, which are most of the work, inside the block."""
    token = _FIRST_ORDER.set(True)
    try:
        yield
    finally:
        _FIRST_ORDER.reset(token)


class Jet:
    """A value, its first derivatives by variable, and its second derivatives by pair (i ≤ j)."""

    __slots__ = ("first", "second", "value")

    def __init__(self, value: Any, first: dict[int, Any], second: dict[tuple[int, int], Any]) -> None:
        self.value = value
        self.first = first
        self.second = second

    def each(self, value: Any, change: Callable[[Any], Any]) -> Jet:
        """Return a jet with this `value`, and `change` applied to every derivative."""
        return Jet(value, {i: change(d) for i, d in self.first.items()}, {i: change(d) for i, d in self.second.items()})

    def mapped(self, operation: Callable[[Array], Array]) -> Jet:
        """Return the jet with a linear array operation applied to its value and its derivatives."""
        shape = self.value.shape
        return self.each(
            operation(self.value), lambda d: operation(d if np.shape(d) == shape else np.broadcast_to(d, shape))
        )

    def chain(self, value: Any, slope: Any, curve: Any) -> Jet:
        """Apply a function whose value, slope and curvature at `self.value` are given."""
        result = self.each(value, lambda d: slope * d)
        if _FIRST_ORDER.get():
            return result
        for i, left in self.first.items():
            scaled = curve * left
            for j, right in self.first.items():
                if i <= j:
                    _accumulate(result.second, (i, j), scaled * right)
        return result

    def __add__(self, other: Number) -> Jet:
        if not isinstance(other, Jet):
            return Jet(self.value + other, self.first, self.second)
        result = Jet(self.value + other.value, dict(self.first), dict(self.second))
        for i, d in other.first.items():
            _accumulate(result.first, i, d)
        for pair, d in other.second.items():
            _accumulate(result.second, pair, d)
        return result

    def __mul__(self, other: Number) -> Jet:
        if not isinstance(other, Jet):
            return self.each(self.value * other, lambda d: d * other)
        result = self * other.value + other.each(0.0, lambda d: d * self.value)
        if _FIRST_ORDER.get():
            return result
        for i, left in self.first.items():
            for j, right in other.first.items():
                _accumulate(result.second, (min(i, j), max(i, j)), (2 * left if i == j else left) * right)
        return result

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Jet:
        return self.each(-self.value, np.negative)

    def __sub__(self, other: Number) -> Jet:
        return self + -other

    def __rsub__(self, other: Number) -> Jet:
        return -self + other

    def __truediv__(self, other: Number) -> Jet:
        return self * (1.0 / other)

    def __rtruediv__(self, other: Number) -> Jet:
        inverse = 1.0 / self.value
        return self.chain(inverse, -inverse * inverse, 2 * inverse * inverse * inverse) * other

    def __getitem__(self, key: Any) -> Jet:
        return self.mapped(lambda d: d[key])

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Jet:
        if options:  # a jet cannot honour out= or where=, so NumPy is left to raise
            return NotImplemented
        if ufunc in _REFLECTED:
            return getattr(self, _REFLECTED[ufunc])(inputs[0])
        value = ufunc(self.value)
        return self.chain(value, *_SLOPES[ufunc](self.value, value))


def _accumulate(entries: dict[Any, Any], key: Any, term: Any) -> None:
    entries[key] = entries[key] + term if key in entries else term


def _log_slopes(x: Array) -> tuple[Array, Array]:
    inverse = 1.0 / x
    return inverse, -inverse * inverse


def _exprel_slopes(x: Array, f: Array) -> tuple[Array, Array]:
    near = np.abs(x) < 1e-2
    safe = np.where(near, 1.0, x)
    slope = np.where(near, 1 / 2 + x * (1 / 3 + x * (1 / 8 + x * (1 / 30 + x / 144))), (np.exp(safe) - f) / safe)
    series = 1 / 3 + x * (1 / 4 + x * (1 / 10 + x * (1 / 36 + x / 168)))
    return slope, np.where(near, series, (np.exp(safe) - 2 * slope) / safe)


_REFLECTED: dict[Any, str] = {
    np.add: "__radd__",
    np.subtract: "__rsub__",
    np.multiply: "__rmul__",
    np.true_divide: "__rtruediv__",
}
_SLOPES: dict[Any, Callable[[Any, Any], tuple[Any, Any]]] = {
    np.exp: lambda x, f: (f, f),
    np.expm1: lambda x, f: (np.exp(x), np.exp(x)),
    np.log: lambda x, f: _log_slopes(x),
    np.log1p: lambda x, f: _log_slopes(1 + x),
    np.sinh: lambda x, f: (np.cosh(x), f),
    special.gammaln: lambda x, f: (special.digamma(x), special.zeta(2, x)),
    special.log_expit: lambda x, f: (special.expit(-x), -special.expit(x) * special.expit(-x)),
    special.exprel: _exprel_slopes,
}


def variables(values: Sequence[Any]) -> list[Jet]:
    """Return one jet for each value, numbered in order."""
    return [Jet(value, {i: 1.0}, {}) for i, value in enumerate(values)]


def plain(x: Number) -> Any:
    """Return the value without its derivatives: a float or an array, whichever it holds."""
    return x.value if isinstance(x, Jet) else x


def linear(x: Number, operation: Callable[[Array], Array]) -> Number:
    """Apply a linear array operation, such as a slice or a sum, to a value and its derivatives."""
    return x.mapped(operation) if isinstance(x, Jet) else operation(plain(x))


def total(x: Number, weights: Array) -> Number:
    """Return the weighted sum along the last axis, as a column."""
    if weights.ndim == 1:
        return linear(x, lambda d: (d @ weights)[..., None])
    return linear(x, lambda d: np.einsum("...n,...n->...", d, weights)[..., None])


def running_total(x: Array) -> Array:
    """Return, along the last axis, the sum of the entries before each one."""
    result = np.zeros(x.shape)
    np.cumsum(x[..., :-1], axis=-1, out=result[..., 1:])
    return result


def look_up(table: Number, index: Array) -> Number:
    """Return entries along a table's last axis. In a batch, each member may have its own row of `index`."""
    if index.ndim < 2:
        return linear(table, lambda d: d.take(index, axis=-1))
    return linear(table, lambda d: np.take_along_axis(np.atleast_2d(d), index, axis=-1))


def where(mask: Any, chosen: Number, other: Number) -> Number:
    """`np.where` for jets. A NaN on the side that is not chosen does not spread."""
    value = np.where(mask, plain(chosen), plain(other))
    if not isinstance(chosen, Jet) and not isinstance(other, Jet):
        return value
    a, b = (x if isinstance(x, Jet) else Jet(x, {}, {}) for x in (chosen, other))
    return Jet(
        value,
        {i: np.where(mask, a.first.get(i, 0.0), b.first.get(i, 0.0)) for i in a.first | b.first},
        {i: np.where(mask, a.second.get(i, 0.0), b.second.get(i, 0.0)) for i in a.second | b.second},
    )


def apply(x: Number, function: Callable[[Array], tuple[Any, Any, Any]]) -> Number:
    """Apply a function that returns its own value, slope and curvature."""
    return x.chain(*function(x.value)) if isinstance(x, Jet) else function(plain(x))[0]


def log_sum(terms: Sequence[Number]) -> Number:
    """Return ln Σ exp(term), without overflow."""
    top = np.nan_to_num(np.max(np.broadcast_arrays(*map(plain, terms)), axis=0), neginf=0.0)
    return np.log(sum(np.exp(term - top) for term in terms)) + top


def _log_failing(hazard: Array) -> tuple[Array, Array, Array]:
    odds = 1.0 / np.expm1(hazard)
    return np.log(-np.expm1(-hazard)), odds, -odds * (1 + odds)


def log_failing(hazard: Number) -> Number:
    """Return ln(1 − exp(−hazard)): the log of the chance of failing under that much cumulative hazard."""
    return apply(hazard, _log_failing)


def unpack(x: Number, count: int, size: int) -> tuple[Array, Array, Array]:
    """Return a jet of `size` values in `count` variables as value, gradient and Hessian, the batch axis last."""
    value = np.empty(size)
    gradient = np.zeros((count, size))
    hessian = np.zeros((count, count, size))
    value[:] = np.ravel(plain(x))
    if isinstance(x, Jet):
        for i, d in x.first.items():
            gradient[i] = np.ravel(d)
        for (i, j), d in x.second.items():
            hessian[i, j] = hessian[j, i] = np.ravel(d)
    return value, gradient, hessian
