"""Comparisons: each test is a model against the same model with less, or more."""
