import pytest

import lifetest_core as lt
from lifetest_core.examples import EXAMPLES


@pytest.fixture
def fitted():
    """Fit an example with its own model, or with changes to it."""

    def fit(name, **changes):
        example = EXAMPLES[name]
        return lt.fit(lt.example(name), **{"law": example.law, "by": example.by, **changes})

    return fit
