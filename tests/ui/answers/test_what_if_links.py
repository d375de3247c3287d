"""The What-if page's own address."""

import pytest

from lifetest_ui.analysis import analysis
from lifetest_ui.analysis.settings import changed
from lifetest_ui.analysis.sources import example_study
from lifetest_ui.answers.what_if import cycle as what_if
from lifetest_ui.answers.what_if import links


@pytest.mark.parametrize(
    "settings",
    [
        {
            "study.law": "weibull",
            "study.link": "exposure",
            "study.fixed": {"shape": 1.2},
            "study.side": "lower",
            "study.conditions": ("on", "off"),
        },
        {"study.totals": (26778, 25304), "study.level": 0.9},
        {"what_if.source": "typed", "typed.law": "normal", "typed.normal.mu_2": 77.7, "typed.t1": 5.0},
    ],
)
def test_a_link_reopens_the_same_answer(settings):
    sent = analysis.Analysis(changed(example_study("tubes"), {**settings, "what_if.t2": 1 / 3, "mission": 55.0}))
    received = analysis.Analysis(links.opened(example_study("fans"), links.address(sent)))
    answers = [what_if.answer(a) for a in (sent, received)]
    said = [(x.sentence, x.caveats, [repr(number.estimate) for number in x.numbers]) for x in answers]
    assert said[0] == said[1]


@pytest.mark.parametrize(
    "query",
    [
        {"data": "own", "fingerprint": "abc", "t1": "12"},
        {"data": "gone"},
        {"t1": "x"},
        {"t1": "-1"},
        {"data": "typed", "law": "weibull"},
    ],
)
def test_a_link_never_shows_other_data_as_the_senders(app, query):
    page = app()
    page.test.switch_page("pages/what_if.py").query_params.update(query)
    assert "link" in page.run().test.warning[0].value
    assert not page.test.metric
