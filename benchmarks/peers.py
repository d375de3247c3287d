"""Times one peer's Weibull fit on saved arrays, and prints JSON. It runs in the peers' own environment."""

import importlib.metadata
import json
import sys
import time
import warnings

import numpy as np


def surpyval(lower, upper):
    from surpyval import Weibull

    running, exact = np.isinf(upper), lower == upper
    if np.all(running | exact):
        fit = Weibull.fit(x=lower, c=running.astype(int))
    else:
        fit = Weibull.fit(xl=lower, xr=np.where(running, lower, upper), c=np.select([running, exact], [1, 0], 2))
    return fit.beta, fit.alpha


def lifelines(lower, upper):
    from lifelines import WeibullFitter

    if np.all(np.isinf(upper) | (lower == upper)):
        fit = WeibullFitter().fit(lower, np.isfinite(upper))
    else:
        fit = WeibullFitter().fit_interval_censoring(lower, upper)
    return fit.rho_, fit.lambda_


def reliability(lower, upper):
    from reliability.Fitters import Fit_Weibull_2P

    fit = Fit_Weibull_2P(
        lower[np.isfinite(upper)], lower[np.isinf(upper)], show_probability_plot=False, print_results=False
    )
    return fit.beta, fit.alpha


def scipy(lower, upper):
    from scipy import stats

    shape, _, scale = stats.weibull_min.fit(stats.CensoredData.interval_censored(lower, upper), floc=0)
    return shape, scale


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    name, (lower, upper) = sys.argv[1], np.load(sys.argv[2])
    fit, times = globals()[name], []
    fit(lower[:200], upper[:200])  # imports and first-call costs are not timed
    while sum(times) < 2:
        start = time.perf_counter()
        answer = fit(lower, upper)
        times.append(time.perf_counter() - start)
    print(
        json.dumps(
            {
                "seconds": float(np.median(times)),
                "answer": list(map(float, answer)),
                "version": importlib.metadata.version(name),
            }
        )
    )
