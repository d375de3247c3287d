"""Likelihoods, the solver and simulation. They work for any model, and know models only by their methods."""
