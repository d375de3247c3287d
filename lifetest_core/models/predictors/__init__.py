"""Predictors: how a law's parameters follow the stresses and the groups."""
