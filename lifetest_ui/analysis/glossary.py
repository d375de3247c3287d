"""The terms that need explaining, as the help beside a control or a number."""

HELP = {
    "b10": "B10 is the age by which 10% of the units have failed. B1 and B50 are the same for 1% and 50%.",
    "mean": "The average life of all units, also those that outlive the test. It leans on the distribution's tail.",
    "reliability": "The share of units that still work at the mission time.",
    "censoring": "A unit is censored when it had not failed by the time that it left the test. "
    "The scheme is the rule by "
    "which units left. It decides which bounds are exact, and how the test is simulated.",
    "method": "Exact bounds come from a formula that holds at any size. Likelihood-ratio bounds take every value that "
    "the data do not rule out. With few failures they are too hopeful, so they are calibrated by simulating your own "
    "test, or adjusted by a formula. Fisher-matrix bounds are estimate ± standard errors: too hopeful on small tests, "
    "and here to compare with other tools. Automatic takes the best that applies.",
    "side": "One-sided, each question takes its safe side: a life its lower bound, and a forecast of failures its "
    "upper one. A comparison stays two-sided. A one-sided bound is nearer the estimate than a two-sided one.",
    "link": "Switching: each condition has its own hazard at each age. It suits conditions that bring different risks. "
    "Cumulative damage: the conditions wear out one life at different speeds. It suits wear-out.",
    "distribution": "The family of curves that life is taken to follow. Weibull suits most parts.",
    "shape": "Below 1 the failure rate falls with age, at 1 it is constant, and above 1 the parts wear out.",
    "scale": "For a Weibull distribution, the characteristic life: the age by which 63.2% have failed.",
    "energy": "How strongly heat shortens life. Most mechanisms lie between 0.3 and 1.5 eV.",
    "acceleration": "How many times as long the units last in use as at the harshest test level.",
    "change": "Both lives come from the same fit, so the change is known better than their own bounds suggest.",
    "ratio": "How many times as fast the second condition uses up life as the first. For constant rates, their ratio.",
    "power": "The chance that the test finds an effect of this size when it is really there.",
    "alpha": "The accepted chance of rejecting a claim that is true (α).",
    "guarantee": "The threshold (G), or guarantee time, is an age before which nothing fails.",
    "precision": "The standard error as a share of the value. A 95% interval is about twice this to each side.",
}
TERM_NAMES = {
    "arrhenius": "Arrhenius",
    "eyring": "Eyring",
    "power": "Inverse power",
    "linear": "Log-linear",
    "reciprocal": "Reciprocal",
    "factor": "Factor",
}
