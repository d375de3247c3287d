"""Numerical integration over panels."""

import numpy as np

from lifetest_core.jets import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)


def gauss_rule(edges: Array) -> tuple[Array, Array]:
    """Return the Gauss–Legendre nodes and weights of the panels between `edges`, along the last axis."""
    half = np.diff(edges)[..., None] / 2
    shape = (*edges.shape[:-1], len(_NODES) * (edges.shape[-1] - 1))
    return (edges[..., :-1, None] + half * (1 + _NODES)).reshape(shape), (half * _WEIGHTS).reshape(shape)
