"""A study's settings, and its memory of results."""

from lifetest_ui.analysis import analysis, common
from lifetest_ui.analysis.settings import changed
from lifetest_ui.analysis.sources import example_study


def test_stored_settings_that_are_not_valid_give_way_to_defaults():
    assert [
        common.MISSION(analysis.Analysis(changed(example_study("tubes"), {"mission": junk})))
        for junk in ("x", -1, None, [3], 7)
    ] == [100] * 4 + [7]


def test_the_memory_is_bounded_and_forgets_other_data():
    a = analysis.Analysis(example_study("tubes"))
    assert [a.cached(i, "", lambda i=i: i) for i in range(1000)][-1] == 999
    assert len(a.memory) <= analysis.MOST_REMEMBERED + 1
    assert analysis.Analysis(example_study("fans"), a.memory).cached(999, "", lambda: "new") == "new"
