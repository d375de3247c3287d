"""Watching and stopping long work, and the budget of a search."""

import pytest

import lifetest_core as lt
from lifetest_core.inference.bounds import search

FEW = lt.LifeData.from_times([120, 260, 340, 410, 700], [1, 1, 1, 1, 0], [1, 1, 1, 1, 30])


def test_progress_rises_through_a_calibration():
    fit, shares = lt.fit(FEW, "weibull"), []
    with lt.watching(shares.append):
        fit.quantile(0.1)
    reported = [share for share in shares if share]
    assert reported == sorted(reported)
    assert 0 < reported[0] < reported[-1] < 1


@pytest.mark.slow
@pytest.mark.parametrize("steps", [1, 10, 40])
def test_work_that_was_stopped_gives_the_same_answer_when_asked_again(steps):
    fit, calls = lt.fit(FEW, "gamma"), iter(range(steps))

    def stop(share):
        if next(calls, None) is None:
            raise TimeoutError

    with pytest.raises(TimeoutError), lt.watching(stop):
        fit.quantile(0.1)
    assert fit.quantile(0.1) == lt.fit(FEW, "gamma").quantile(0.1)


@pytest.mark.slow
def test_a_search_whose_budget_is_spent_gives_up_at_its_next_failed_probe(monkeypatch):
    def steps_and_bound():
        fit, shares = lt.fit(lt.example("fans"), "weibull", schedule=lt.Cycle(1000, 6000)), []
        with lt.watching(shares.append):
            found = fit.quantile(0.1, side="lower", method="profile")
        return len(shares), found

    with_the_budget, _ = steps_and_bound()
    monkeypatch.setattr(search, "_CALLS", 0)
    with_none, found = steps_and_bound()
    assert with_none < with_the_budget / 2
    assert found.doubts
