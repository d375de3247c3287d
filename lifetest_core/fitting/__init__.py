"""From a model and rows to the maximum of the likelihood, or to the reason that there is none."""
