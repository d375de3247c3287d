"""What every chart shares."""

import numpy as np

from lifetest_ui.figures import canvas


def test_a_thinned_curve_keeps_its_sparse_tail():
    ages = np.append(np.linspace(0, 1, 100_000), [2, 3, 4])
    kept = ages[canvas.thinned(ages)]
    assert len(kept) <= canvas.MOST_POINTS
    assert kept[-3:].tolist() == [2, 3, 4]
