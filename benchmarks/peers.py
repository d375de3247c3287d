"""Times one peer's fit on saved arrays, and prints JSON. It runs in the peers' own environment."""

import contextlib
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


BOLTZMANN = 8.617333262e-5


def arrhenius_lifelines(lower, upper, celsius):
    import pandas as pd
    from lifelines import WeibullAFTFitter

    x = 1 / (BOLTZMANN * (celsius + 273.15))
    fit = WeibullAFTFitter().fit(pd.DataFrame({"t": lower, "e": np.isfinite(upper), "x": x - x.mean()}), "t", "e")
    return np.exp(fit.params_["rho_"].iloc[0]), fit.params_["lambda_"]["x"]


def modes_lifelines(lower, upper, celsius, mode):
    return [x for own in (1, 2) for x in arrhenius_lifelines(lower, np.where(mode == own, upper, np.inf), celsius)]


def repairs_surpyval(system, age, is_end):
    from surpyval.recurrent import CrowAMSAA, NonParametricCounting

    order = np.lexsort((is_end, age, system))
    rows = {"x": age[order], "i": system[order].astype(int), "c": is_end[order].astype(int)}
    CrowAMSAA.fit(**rows)
    return np.ravel(NonParametricCounting.fit(**rows).mcf(800))


def wear_statsmodels(unit, age, reading):
    from statsmodels.regression.mixed_linear_model import MixedLM

    design = np.column_stack([np.ones(len(age)), age / 50])
    fit = MixedLM(reading, design, unit, design).fit(reml=False)
    return fit.fe_params[1] / 50, np.sqrt(fit.cov_re[1, 1]) / 50, fit.llf


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    name, file, columns = sys.argv[1:]
    rows = np.fromfile(file).reshape(int(columns), -1)
    fit, times = globals()[name], []
    with contextlib.suppress(ValueError):
        fit(*rows[:, :200])  # imports and first-call costs are not timed
    while sum(times) < 2:
        start = time.perf_counter()
        answer = fit(*rows)
        times.append(time.perf_counter() - start)
    print(
        json.dumps(
            {
                "seconds": float(np.median(times)),
                "answer": list(map(float, answer)),
                "version": importlib.metadata.version(name.rpartition("_")[2]),
            }
        )
    )
