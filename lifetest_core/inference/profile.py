"""Profile likelihood: the best fit that holds a quantity at a given value, and the value at which it drops enough."""

from __future__ import annotations

import numpy as np

from lifetest_core.fitting.likelihood import Likelihood
from lifetest_core.fitting.newton import Climb, climb
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.spaces import columns, jets_at
from lifetest_core.inference.quantities import Quantity
from lifetest_core.jets import Array, unpack


def point_values(peak: Peak, quantity: Quantity, theta: Array, at: Array) -> Array:
    """Return ψ at each point, for its own entry of `at`."""
    return np.broadcast_to(np.ravel(quantity.point(columns(peak.space, theta), at[:, None])), len(at))


def _constraint(peak: Peak, quantity: Quantity, theta: Array, psi: Array, at: Array) -> tuple[Array, Array, Array]:
    return unpack(quantity.residual(jets_at(peak.space, theta), psi[:, None], at[:, None]), *theta.shape)


def standard_errors(peak: Peak, quantity: Quantity, theta: Array, psi: Array, at: Array) -> Array:
    """Return the delta-method standard error of ψ at each point."""
    _, slope, _ = _constraint(peak, quantity, theta, psi, at)
    spread, values = np.sqrt((slope * (peak.covariance @ slope)).sum(0)), columns(peak.space, theta)
    nudge = 1e-6 * (np.ones(len(psi)) if quantity.scale.is_logarithmic else np.abs(psi) + spread)
    left, right = (np.ravel(quantity.residual(values, (psi + s * nudge)[:, None], at[:, None])) for s in (-1, 1))
    return spread * 2 * nudge / np.abs(left - right)


def constrained_fit(
    peak: Peak, likelihood: Likelihood, quantity: Quantity, psi: Array, at: Array, start: Array, tolerance: float = 1e-9
) -> Climb:
    """Maximise the likelihood with each problem's quantity held at its `psi`.

    Every trial point is first moved onto the constraint, in the direction that costs the least likelihood. Newton's
    method then sees the gradient and the Lagrangian's Hessian along the constraint, and a stiff spring across it.
    """
    covariance, identity = peak.covariance, np.eye(len(peak.theta))[..., None]

    def objective(theta: Array, members: Array) -> tuple[Array, Array, Array, Array]:
        target, case = psi[members], at[members]
        anchor, last_miss, move = theta, np.full(len(members), np.inf), np.zeros(theta.shape)
        for _ in range(30):
            miss, normal, bend = _constraint(peak, quantity, theta, target, case)
            towards = covariance @ normal
            variance = (normal * towards).sum(0)
            towards /= variance
            usable = np.isfinite(miss + variance)
            near = usable & (miss * miss <= 1e-9 * variance)
            if np.all(near | (~usable & np.isinf(last_miss))):
                break
            closer = usable & (np.abs(miss) < last_miss)
            fresh = -towards * miss
            fresh /= np.maximum(1.0, (np.abs(fresh) / (1.5 + 1.5 * np.abs(theta))).max(0))
            anchor, last_miss = np.where(closer, theta, anchor), np.where(closer, np.abs(miss), last_miss)
            move = np.where(closer, fresh, 0.3 * move)
            theta = np.where(near, theta, anchor + move)
        _, value, gradient, hessian = likelihood(theta, members)
        multiplier = (towards * gradient).sum(0)
        along = identity - towards[:, None] * normal[None]
        reduced = np.einsum("iab,ikb->akb", along, np.einsum("ijb,jkb->ikb", hessian - multiplier * bend, along))
        value = np.where(near, value - multiplier * miss, -np.inf)
        return theta, value, gradient - multiplier * normal, reduced - normal[:, None] * (normal / variance)[None]

    nudged = peak.off_the_edge(start)
    result = climb(objective, nudged, tolerance=tolerance, max_steps=60)
    if not result.settled.all() and np.any(nudged != np.abs(start)) and peak.space.folded:
        # A quantity can be so sensitive to a parameter on its edge that the nudge puts the target out of reach.
        result = result.or_better(climb(objective, start, tolerance=tolerance, max_steps=60))
    return result


def _footing(peak: Peak, quantity: Quantity, at: Array, best: Array) -> tuple[Array, Array, Array]:
    """Return a point to start from, with its ψ and standard error: the maximum, unless ψ is infinite there."""
    theta = np.repeat(peak.theta[:, None], len(at), axis=1)
    psi, error = best.copy(), standard_errors(peak, quantity, theta, best, at)
    lost = ~(np.isfinite(psi) & (error > 0) & np.isfinite(error))
    if lost.any():
        axes = peak.covariance / np.sqrt(np.diag(peak.covariance))
        moves = np.concatenate([k * axes for size in (0.7, 1.5, 2.5, 4.0) for k in (size, -size)], axis=1)
        trials = peak.off_the_edge(peak.theta[:, None] + moves)
        for trial in trials.T[np.argsort(-peak.likelihood.at(trials))]:
            index = np.flatnonzero(lost)
            theta[:, index] = trial[:, None]
            psi[index] = point_values(peak, quantity, theta[:, index], at[index])
            error[index] = standard_errors(peak, quantity, theta[:, index], psi[index], at[index])
            lost = ~(np.isfinite(psi) & (error > 0) & np.isfinite(error))
            if not lost.any():
                break
    return theta, psi, np.where(lost, np.nan, error)


def profile_bounds(
    peak: Peak, quantity: Quantity, at: Array, critical: Array, known: tuple[Array, Array] | None = None
) -> tuple[Array, Array]:
    """Return the ψ at which the signed root of the likelihood ratio equals each `critical` value, and the fit there.

    A positive critical value gives a lower bound. Where the likelihood never drops that far, or the search cannot
    follow it, the bound is infinite: never the end of the range searched. `known` holds values of ψ inside the
    bounds, with their fits, from which to go on.
    """
    best = point_values(peak, quantity, np.repeat(peak.theta[:, None], len(at), axis=1), at)
    way, wanted = np.where(critical > 0, -1.0, 1.0), np.abs(critical)
    theta, anchor, error = _footing(peak, quantity, at, best)
    # The search runs on x = way·ψ, so that it always goes up, from `inner` (inside the bound) to `outer`.
    floor, ceiling = np.sort(way * np.reshape(quantity.scale.limits, (2, 1)), axis=0)
    ceiling, floor = np.minimum(ceiling, way * anchor + 1e9 * error), np.maximum(floor, way * anchor - 1e9 * error)
    inner, outer, inner_theta = way * best, np.full(len(at), np.inf), theta.copy()
    last_x, last_root, reach = way * best, np.zeros(len(at)), error * np.maximum(wanted, 0.1)
    long_stride = 10 * error
    if quantity.scale.is_logarithmic:
        long_stride = np.minimum(long_stride, 10.0)
        reach = np.minimum(reach, 3.0 + np.abs(anchor - np.clip(anchor, *quantity.scale.limits)))
    x = way * anchor + np.where(np.isfinite(best), reach, 0.0)
    if known:
        anchor, theta, inner_theta, x = known[0], known[1].copy(), known[1].copy(), way * known[0]
    good_x, failures = way * anchor, np.zeros(len(at))
    # Where no plausible fit moves the quantity, its value is certain.
    certain = (np.isnan(error) | (wanted < 1e-6)) & ~np.isnan(best)
    bound = np.where(certain, way * best, np.inf)
    active = np.flatnonzero(~certain & (inner < ceiling))
    slack = 2e-5 + 1e-14 * abs(peak.loglik)
    for _ in range(80):
        if not len(active):
            break
        i = active
        fit = constrained_fit(peak, peak.likelihood, quantity, way[i] * x[i], at[i], theta[:, i])
        solved = fit.settled | (peak.kinked & np.isfinite(fit.value))
        root = np.sqrt(2 * np.maximum(peak.loglik - fit.value, 0.0))
        miss = root - wanted[i]
        inside, outside = miss < 0, solved & (miss >= 0)  # any fit that is good enough shows that x is inside
        inner[i], outer[i] = np.where(inside, x[i], inner[i]), np.where(outside, x[i], outer[i])
        inner_theta[:, i] = np.where(inside, fit.theta, inner_theta[:, i])
        theta[:, i] = np.where(fit.interior, fit.theta, inner_theta[:, i])
        told = inside | outside
        failures[i] += ~told

        secant = x[i] - miss * (x[i] - last_x[i]) / (root - last_root[i])
        closed = np.isfinite(inner[i] + outer[i])
        progress = (secant > inner[i]) & (secant < outer[i])
        gaining = np.abs(miss) < 0.7 * np.abs(last_root[i] - wanted[i])
        reach[i] *= np.where(told & ~closed, 3.0, 1.0)
        onward = np.where(progress, secant, np.where(inside, np.inf, -np.inf))
        following = np.where(
            closed,
            np.where(progress & (gaining | (last_root[i] == 0)), secant, (inner[i] + outer[i]) / 2),
            np.clip(onward, x[i] - reach[i], x[i] + reach[i]),
        )
        found = solved & (np.abs(miss) < slack)
        pinched = closed & (outer[i] - inner[i] < 1e-9 * error[i])
        level = told & (np.abs(root - last_root[i]) < 1e-5) & (np.abs(x[i] - last_x[i]) > long_stride[i])
        endless = inside & ~closed & (level | (x[i] >= ceiling[i]))
        never_inside = outside & ~closed & (level | (x[i] <= floor[i]))
        bound[i] = np.select([found & progress, found, never_inside], [secant, x[i], -np.inf], outer[i])
        last_x[i], last_root[i] = np.where(told, x[i], last_x[i]), np.where(told, root, last_root[i])
        good_x[i] = np.where(fit.interior | inside, x[i], np.where(np.isfinite(inner[i]), inner[i], good_x[i]))
        x[i] = np.where(told, np.clip(following, np.minimum(floor[i], x[i]), ceiling[i]), (x[i] + good_x[i]) / 2)
        active = i[~(found | pinched | endless | never_inside | (failures[i] > 10))]
    return way * bound, theta


def thorough_bounds(peak: Peak, quantity: Quantity, at: Array, critical: Array) -> Array:
    """Return `profile_bounds`, after looking for a better fit at each bound from starts all round the maximum.

    With few failures and many parameters, the constrained likelihood can have more than one ridge.
    """
    psi, _ = profile_bounds(peak, quantity, at, critical)
    finite = np.flatnonzero(np.isfinite(psi))
    if not len(finite):
        return psi
    axes = peak.covariance / np.sqrt(np.diag(peak.covariance))
    starts = peak.theta[:, None] + 2 * np.concatenate([axes, -axes], axis=1)
    count = starts.shape[1]
    owner = np.repeat(finite, count)
    trials = constrained_fit(peak, peak.likelihood, quantity, psi[owner], at[owner], np.tile(starts, len(finite)), 1e-4)
    best = trials.value.reshape(-1, count).argmax(axis=1) + count * np.arange(len(finite))
    better = trials.value[best] > peak.loglik - critical[finite] ** 2 / 2 + 2e-3
    if better.any():
        again = finite[better]
        psi[again], _ = profile_bounds(
            peak, quantity, at[again], critical[again], (psi[again], trials.theta[:, best[better]])
        )
    return psi
