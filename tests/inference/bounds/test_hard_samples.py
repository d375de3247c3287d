"""The quick ones among the hard samples. `benchmarks/hard.py` runs all 500."""

import hard_samples
import pytest
import sweeps


@pytest.mark.slow
@pytest.mark.parametrize("seed", [*sweeps.sample(range(11), one_in=4), 150, 319])
def test_a_hard_sample_gets_a_sound_answer_or_a_true_refusal(seed):
    assert hard_samples.faults(hard_samples.sample(seed)) == []
