"""The search for the values of a quantity at which the likelihood has dropped by a given amount.

Many ends are searched for at once. Each goes through the same steps, over and over:

1. **Probe:** fit with the quantity held at a trial value.
2. **Bracket:** note whether that value is inside the bound or outside it.
3. **Judge:** stop with an `Outcome`, if there is one.
4. **Close in:** choose the next trial value.

The search runs on x = way·ψ, with way −1 for a lower bound, so that it always goes up, from inside to outside.
"""

from __future__ import annotations

from contextlib import AbstractContextManager
from dataclasses import dataclass, fields
from enum import IntEnum

import numpy as np

from lifetest_core import work
from lifetest_core.fitting.newton import Climb
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.quantity import LOG, Quantity
from lifetest_core.inference.bounds.profile import constrained_fit, estimates, standard_errors, starting_point
from lifetest_core.jets import Array

_MOST_PROBES = 80
"""Enough to stride out to the floating-point limits and then halve the bracket down to rounding."""
_MOST_FAILURES = 14
"""Each failed probe halves the step, so after this many it is a ten-thousandth of what it was."""
_CALLS = 600
"""The budget of one search with its restarts, in calls of the constraint. No example needs over 100. Once it is spent,
an end is given up at its next failed probe."""
_COSTLY_CALLS = 300
"""The same where each call takes an integral, and so costs some tens of times as much."""
_MOST_STEPS = 30
"""A fit that needs more steps than this is quicker to reach by way of a nearer trial value."""
_STRIDE_GROWTH = 3.0
"""Until a value outside is found, each stride may be this many times the last, which crosses 460 powers of e in six."""
_FIRST_LOG_STRIDE = 3.0
"""A larger standard error of a logarithm says only that the parabola is a poor guide, so the first step stops here."""
_FURTHEST_ERRORS = 1e9
"""So many standard errors out, the quantity has lost the digits that tell one parameter value from another."""
_HORIZON = np.log(1e6)
"""A quantity that takes an integral is followed to this factor of its estimate. Beyond, each probe can take seconds."""
_LONG_STRIDE = 5.0
"""In standard errors, or in powers of e if that is less: a likelihood that stays level for so long has its limit."""
_LEVEL_ROOT = 1e-5
"""The likelihood is level if the signed root moves by less than this over a long stride."""
_LEVEL_SHARE = 1e-3
"""It is level too if the root moves by less than this share of what is still missing."""
_PLATEAU_SHARE = 0.01
"""Where rounding stops the fits further out, a looser rule must do: this share of the missing drop."""
_PLATEAU_LENGTH = 0.8
"""That rule needs only this much of a long stride."""
_SECANT_GAIN = 0.7
"""The secant is trusted while each step leaves less than this share of the miss. Otherwise the bracket is halved."""
_STALLS = 3
"""One or two poor steps are usual where the root is curved. A third suggests two ridges."""
_ROOT_SLACK = 2e-5
"""An end is found within this much of the wanted root. One more secant step then gives about eight digits."""
_PINCHED = 1e-3
"""A bracket this many standard errors wide that will not close holds a cliff, as at a switch. Its far side is taken."""
_STUCK = 0.02
"""Where the quantity's standard error has shrunk to this share, no change of the parameters takes it further."""


class Outcome(IntEnum):
    """How the search for one end finished."""

    FOUND = 0
    """The likelihood has dropped by the wanted amount."""
    UNBOUNDED = 1
    """It never drops that far."""
    ON_EDGE = 2
    """It has not dropped that far, but the model allows no value further out."""
    UNSETTLED = 3
    """The search lost the best fit. The end is not known."""
    PAST_THE_HORIZON = 4
    """It has not dropped that far where the search stops. The end is given as the limit of the range."""
    FROM_INSIDE = 5
    """The search lost the best fit, and the end was reached from inside. No fit beyond it was shown to be outside."""


@dataclass(frozen=True)
class Ends:
    """The ends of a quantity, on its working scale: NaN where not settled. The last axis is the end."""

    psi: Array
    outcome: Array
    inside: Array
    """The furthest ψ that is known to be inside the bound, or NaN if there is none but an infinite estimate."""
    theta: Array
    """The best fit at the end, or else at `inside`. It is NaN on a plateau, where no one fit is the end's."""

    @property
    def has_fit(self) -> Array:
        """Which ends were found at one best fit, so that a correction can be worked out there."""
        return (self.outcome == Outcome.FOUND) & ~np.isnan(self.theta[0])

    def only(self, keep: Array) -> Ends:
        """Return some of the ends."""
        return Ends(*(getattr(self, field.name)[..., keep] for field in fields(self)))

    def with_some(self, index: Array, new: Ends) -> Ends:
        """Return these ends with some replaced."""
        columns = [getattr(self, field.name).copy() for field in fields(self)]
        for column, field in zip(columns, fields(self), strict=True):
            column[..., index] = getattr(new, field.name)
        return Ends(*columns)


@dataclass
class _State:
    """The ends that are still being searched for."""

    index: Array
    way: Array
    at: Array
    wanted: Array
    """The size of the signed root at the end."""
    error: Array
    """The standard error of ψ, which sets the scale of every step."""
    floor: Array
    ceiling: Array
    long_stride: Array
    x: Array
    """The next trial value, to be fitted from `start`."""
    start: Array
    stride: Array
    inner: Array
    """The highest x known to be inside, with its fit in `inner_theta`."""
    inner_theta: Array
    outer: Array
    """The lowest x known to be outside."""
    last_outer: Array
    last_x: Array
    last_root: Array
    safe_x: Array
    """Where a fit last succeeded. After a failure the search retreats halfway to it."""
    failures: Array
    stalls: Array
    """How many probes in a closed bracket have not brought the root much nearer."""

    def only(self, keep: Array) -> _State:
        return _State(*(getattr(self, field.name)[..., keep] for field in fields(self)))

    @property
    def is_closed(self) -> Array:
        return np.isfinite(self.inner + self.outer)


@dataclass(frozen=True)
class _Probe:
    """What the fits at the trial values showed."""

    fit: Climb
    root: Array
    solved: Array
    inside: Array
    outside: Array
    secant: Array
    """Where the line through this root and the last reaches the wanted one."""

    @property
    def told(self) -> Array:
        return self.inside | self.outside


def search_bounds(
    peak: Peak,
    quantity: Quantity,
    at: Array,
    critical: Array,
    known: tuple[Array, Array] | None = None,
    *,
    is_inside: bool = False,
) -> Ends:
    """Return the ψ at which the signed root of the likelihood ratio equals each `critical` value.

    A positive critical value gives a lower bound. `known` holds values of ψ, with fits, at which to begin, and
    `is_inside` says that they are already shown to lie within the bounds.
    """
    best = estimates(peak, quantity, at)
    state = _set_out(peak, quantity, at, critical, best, known)
    if is_inside:
        state.inner, state.x = state.x, state.x + state.stride / _STRIDE_GROWTH**2
    # Where no plausible fit moves the quantity, or it is as far out as it can be, the estimate is the end.
    certain = np.isnan(state.error) | (state.wanted < 1e-6)
    outcome = np.where(np.isinf(best) | (state.inner >= state.ceiling), Outcome.UNBOUNDED, Outcome.FOUND)
    ends = Ends(np.where(certain, best, state.way * np.inf), outcome, best, state.start.copy())
    state = state.only(~certain & (state.inner < state.ceiling))
    with budget_for(quantity) as budget:
        for probes in range(1, _MOST_PROBES + 1):
            if not len(state.index):
                break
            probe = _probe(peak, quantity, state)
            _bracket(state, probe)
            is_last = (budget.is_spent & ~probe.solved) | (probes == _MOST_PROBES)
            finished, so_far = _judge(peak, quantity, state, probe, is_last)
            ends = ends.with_some(state.index, so_far)
            _close_in(state, probe)
            state = state.only(~finished)
    return ends


def budget_for(quantity: Quantity) -> AbstractContextManager[work.Budget]:
    """Return the block within which the searches for some ends share one budget."""
    return work.budget(_COSTLY_CALLS if quantity.costly else _CALLS)


def _has_horizon(quantity: Quantity) -> bool:
    return quantity.costly and quantity.scale is LOG


def _set_out(
    peak: Peak, quantity: Quantity, at: Array, critical: Array, best: Array, known: tuple[Array, Array] | None
) -> _State:
    """Return the first state. The first trial value is where a parabola would put the end."""
    way = np.where(critical > 0, -1.0, 1.0)
    wanted = np.abs(critical)
    limits = quantity.scale.limits
    theta, anchor, error = starting_point(peak, quantity, at, best)
    if known and (is_lost := np.isnan(error) & np.isinf(best) & np.isfinite(known[0])).any():
        anchor = np.where(is_lost, known[0], anchor)
        error = np.where(is_lost, standard_errors(peak, quantity, known[1], known[0], at), error)
    floor, ceiling = np.sort(way * np.reshape(limits, (2, 1)), axis=0)
    stride = error * np.maximum(wanted, 0.1)
    long_stride = _LONG_STRIDE * error
    if quantity.scale.is_logarithmic:
        stride = np.minimum(stride, _FIRST_LOG_STRIDE + np.abs(anchor - np.clip(anchor, *limits)))
        long_stride = np.minimum(long_stride, _LONG_STRIDE)
    if _has_horizon(quantity):
        ceiling = np.fmin(ceiling, way * anchor + _HORIZON)
    first = np.where(np.isfinite(best), way * best + stride, way * anchor)
    safe = way * anchor
    if known:
        first = way * known[0]
        safe = way * known[0]
        theta = known[1]
    return _State(
        index=np.arange(len(at)),
        way=way,
        at=at,
        wanted=wanted,
        error=error,
        floor=np.fmax(floor, way * anchor - _FURTHEST_ERRORS * error),
        ceiling=np.fmin(ceiling, way * anchor + _FURTHEST_ERRORS * error),
        long_stride=long_stride,
        x=first,
        start=theta,
        stride=stride,
        inner=way * best,
        inner_theta=theta,
        outer=np.full(len(at), np.inf),
        last_outer=np.full(len(at), np.inf),
        last_x=way * best,
        last_root=np.zeros(len(at)),
        safe_x=safe,
        failures=np.zeros(len(at)),
        stalls=np.zeros(len(at)),
    )


def _probe(peak: Peak, quantity: Quantity, state: _State) -> _Probe:
    """Fit at each trial value. Any fit that is good enough shows it inside; only the best shows it outside."""
    fit = constrained_fit(
        peak, peak.likelihood, quantity, state.way * state.x, state.at, state.start, max_steps=_MOST_STEPS
    )
    solved = fit.settled | ((peak.kinked or quantity.kinked) & np.isfinite(fit.value))
    root = np.sqrt(2 * np.maximum(peak.loglik - fit.value, 0.0))
    slope = (root - state.last_root) / (state.x - state.last_x)
    secant = state.x + (state.wanted - root) / slope
    return _Probe(fit, root, solved, root < state.wanted, solved & (root >= state.wanted), secant)


def _bracket(state: _State, probe: _Probe) -> None:
    """Move one side of each bracket to the trial value."""
    reopened = probe.inside & (state.x >= state.outer)
    state.stride = np.where(reopened, state.outer - state.inner, state.stride)
    state.last_outer = state.outer
    state.inner = np.where(probe.inside, state.x, state.inner)
    state.inner_theta = np.where(probe.inside, probe.fit.theta, state.inner_theta)
    state.outer = np.where(probe.outside, state.x, np.where(reopened, np.inf, state.outer))
    state.failures = state.failures + ~probe.told


def _in_bracket(state: _State, x: Array) -> Array:
    return (x > state.inner) & (x < state.outer)


def _judge(peak: Peak, quantity: Quantity, state: _State, probe: _Probe, is_last: Array) -> tuple[Array, Ends]:
    """Return which searches have finished, and each one's end as it stands."""
    miss = np.abs(probe.root - state.wanted)
    is_found = probe.solved & (miss < _ROOT_SLACK + 1e-14 * abs(peak.loglik))

    went_far = probe.told & (np.abs(state.x - state.last_x) > state.long_stride)
    level = went_far & (np.abs(probe.root - state.last_root) < np.maximum(_LEVEL_ROOT, _LEVEL_SHARE * miss))
    plateau = (state.failures > 0) & (state.x - state.last_x > _PLATEAU_LENGTH * state.long_stride)
    plateau &= np.abs(probe.root**2 - state.last_root**2) < _PLATEAU_SHARE * (state.wanted**2 - probe.root**2)
    never_outside = probe.inside & ~state.is_closed & (level | plateau | (state.x >= state.ceiling))

    gave_up = (state.failures > _MOST_FAILURES) | is_last
    # From an infinite estimate the search comes in from finite values, and may find that none of them is inside.
    only_outside = np.isinf(state.inner) & np.isfinite(state.outer)
    never_inside = only_outside & (gave_up | (probe.outside & level))
    never_inside |= probe.outside & (state.x <= state.floor)  # as is R(t) far past the data, which is 0 to all digits

    at_cliff = probe.outside & (state.x == state.last_outer) & (state.outer - state.inner < _PINCHED * state.error)
    inside = np.where(np.isfinite(state.inner), state.way * state.inner, np.nan)
    stuck = np.zeros(len(miss), bool)
    if gave_up.any():
        stuck = gave_up & (standard_errors(peak, quantity, state.inner_theta, inside, state.at) < _STUCK * state.error)

    x = np.full(len(miss), np.nan)
    outcome = np.full(len(miss), Outcome.UNSETTLED)
    for applies, verdict, end in (  # a later verdict outranks an earlier one
        (stuck, Outcome.ON_EDGE, state.inner),
        (at_cliff, Outcome.FOUND, state.outer),
        (never_outside, Outcome.UNBOUNDED, np.inf),
        (never_outside & ~(level | plateau) & _has_horizon(quantity), Outcome.PAST_THE_HORIZON, np.inf),
        (never_inside, Outcome.UNBOUNDED, -np.inf),
        (is_found, Outcome.FOUND, np.where(_in_bracket(state, probe.secant), probe.secant, state.x)),
    ):
        x = np.where(applies, end, x)
        outcome = np.where(applies, verdict, outcome)
    theta = np.where(is_found, probe.fit.theta, state.inner_theta)
    return gave_up | (outcome != Outcome.UNSETTLED), Ends(state.way * x, outcome, inside, theta)


def _close_in(state: _State, probe: _Probe) -> None:
    """Choose each next trial value: stride on while the bracket is open, narrow it once closed, retreat on failure."""
    usable = _in_bracket(state, probe.secant)
    state.stride = state.stride * np.where(probe.told & ~state.is_closed, _STRIDE_GROWTH, 1.0)
    onward = np.where(usable, probe.secant, np.where(probe.inside, np.inf, -np.inf))
    onward = np.clip(onward, state.x - state.stride, state.x + state.stride)

    miss = np.abs(probe.root - state.wanted)
    last_miss = np.abs(state.last_root - state.wanted)
    gaining = (miss < _SECANT_GAIN * last_miss) | (state.last_root == 0)
    narrower = np.where(usable & gaining, probe.secant, (state.inner + state.outer) / 2)
    following = np.clip(np.where(state.is_closed, narrower, onward), np.minimum(state.floor, state.x), state.ceiling)

    fallback = np.where(np.isfinite(state.inner), state.inner, state.safe_x)
    state.safe_x = np.where(probe.fit.interior | probe.inside, state.x, fallback)
    state.start = np.where(probe.fit.interior, probe.fit.theta, state.inner_theta)
    state.last_x = np.where(probe.told, state.x, state.last_x)
    state.last_root = np.where(probe.told, probe.root, state.last_root)
    state.x = np.where(probe.told, following, (state.x + state.safe_x) / 2)

    # A bracket that will not close may owe its outer side to a fit on a lower ridge. Try that side from the inner fit.
    stalled = state.is_closed & probe.told & ~gaining
    state.stalls = state.stalls + stalled
    retry = stalled & (state.stalls % _STALLS == 0)
    state.x, state.start = np.where(retry, state.outer, state.x), np.where(stalled, state.inner_theta, state.start)
