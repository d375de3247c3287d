import numpy as np
import pytest

from lifetest_core.jets import Jet


def test_a_jet_is_never_written_into_a_plain_array():
    jet = Jet(np.ones(2), {0: 1.0}, {})
    plain = np.ones(2)
    with pytest.raises(TypeError):
        np.exp(jet, out=plain)
    with pytest.raises(TypeError):
        plain *= jet
