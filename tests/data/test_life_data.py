import dataclasses

import numpy as np
import pytest

import lifetest_core as lt

times, INF = lt.LifeData.from_times, np.inf


@pytest.mark.parametrize(
    ("data", "scheme"),
    [
        (times([1, 2, 3]), "complete"),
        (times([1, 2, 5], [1, 1, 0]), "type I"),
        (times([1, 2, 2], [1, 1, 0]), "type II"),
        (times([1, 1, 2, 2], [1, 0, 1, 0]), "progressive"),
        (times([1, 3, 4, 6], [1, 0, 1, 0], [1, 5, 1, 9]), "progressive"),
        (times([1, 6, 2, 3], [1, 0, 1, 0], batch=[1, 1, 2, 2]), "staggered"),
        (lt.LifeData.from_intervals([0, 5], [5, INF]), "inspection"),
        (times([1, 3, 4, 6], [1, 0, 1, 0]), "field"),
        (times([4, 6], entry=[0, 2]), "field"),
    ],
)
def test_the_scheme_is_recognised(data, scheme):
    assert data.scheme == scheme


@pytest.mark.parametrize(
    ("scheme", "reason"),
    [
        ("complete", "2 of the units did not fail"),
        ("type_1", "2 different ages"),
        ("inspection", "exact age"),
        ("nope", "no scheme"),
    ],
)
def test_a_contradicted_scheme_is_refused_with_the_reason(scheme, reason):
    with pytest.raises(lt.DataError, match=reason):
        times([1, 3, 4, 6], [1, 0, 1, 0], scheme=scheme)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"times": [1, -2, np.nan]}, r"Row 2, time: -2.*\nRow 3, time: nan"),
        ({"times": [1, 2], "failed": [1, 2]}, "Row 2, failed"),
        ({"times": [1, 2], "failed": [1]}, "one for each row"),
        ({"times": [1, 2], "counts": [1, 0.5]}, "whole number"),
        ({"times": [1, 2], "entry": [0, 3]}, "Row 2, entry"),
        ({"times": ["a"]}, "plain numbers"),
        ({"times": []}, "no units"),
    ],
)
def test_bad_arrays_are_named(arguments, message):
    with pytest.raises(lt.DataError, match=message):
        times(**arguments)


def test_data_are_frozen_copies():
    given = np.array([1.0, 0.0])
    data = times(given, [1, 0])
    given[0] = 9
    assert (data.lower.tolist(), data.upper.tolist()) == ([1, 0], [1, INF])
    with pytest.raises(ValueError, match="read-only"):
        data.lower[0] = 5
    with pytest.raises(dataclasses.FrozenInstanceError):
        lt.fit(data, "exponential").data = data


def test_a_failure_at_a_switch_belongs_to_the_part_that_ends_there():
    assert lt.Cycle(0.1, 0.1).condition_at(np.array([0, 0.1, 0.2, 3 * 0.1, 0.3, 0.30001])).tolist() == [
        0,
        0,
        1,
        0,
        0,
        1,
    ]
    assert lt.Cycle(0.1, 0.2).condition_at(np.array([3 * 0.1, 0.3, 0.7, 0.9])).tolist() == [1, 1, 0, 1]
    assert lt.Cycle(0, 5).condition_at(np.array([0, 5, 7.0])).tolist() == [1, 1, 1]
    assert lt.Cycle(5, 0).condition_at(np.array([0, 5, 10.0])).tolist() == [0, 0, 0]


@pytest.mark.parametrize(
    "make",
    [
        lambda: lt.Cycle(5),
        lambda: lt.Cycle(0, 0),
        lambda: lt.Cycle(-1, 4),
        lambda: lt.Cycle(INF, 4),
        lambda: lt.Steps(5, 3),
        lt.Steps,
    ],
)
def test_bad_schedules_are_refused(make):
    with pytest.raises(lt.LifeTestError):
        make()


def test_a_masked_array_of_failures_reads_as_a_plain_one():
    data = times([10, 20, 30, 40], np.ma.array([1, 1, 0, 0]) == 1)
    assert (data.n_failures, data.upper.tolist()) == (2, [10, 20, INF, INF])
