"""The figures and the summary for notebooks."""

import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

import lifetest_core as lt
from lifetest_ui import plots
from lifetest_ui.analysis.sources import example_study

ROOT = Path(__file__).parents[2]


@pytest.mark.slow
@pytest.mark.parametrize("key", ["fans", "tubes", "suppliers", "motorettes", "several_cycles", "pumps", "boards"])
def test_plots_take_any_fit(key):
    fit = example_study(key).fit()
    figures = [
        plot(fit, method="profile", unit="h") for plot in (plots.probability, plots.reliability, plots.likelihood)
    ]
    assert [figure.layout.xaxis.title.text for figure in figures[:2]] == ["Age (h)"] * 2
    assert any(trace.type == "contour" for trace in figures[2].data)


def test_a_plot_draws_the_fit_that_it_was_given():
    totals = lt.fit_from_totals(lt.example("tubes"), lt.Cycle(16, 8), (26778, 25304))
    line = plots.reliability(totals).data[0]
    assert line.y == approx(totals.band(line.x).value)
    in_use = plots.probability(example_study("motorettes").fit(), at={"celsius": 130}, method="profile")
    assert "In use: 130 °C" in [trace.name for trace in in_use.data]


def test_plots_import_no_streamlit():
    code = "import sys, lifetest_ui.plots, lifetest_ui.commands.run; sys.exit('streamlit' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0


def test_a_fit_sums_itself_up_in_a_notebook():
    assert "B10 is 3,137" in lt.fit(lt.example("fans"), "weibull")._repr_html_()
    data = lt.LifeData.from_times([3, 5, 9, 4, 8, 12], factors={"<i>": ["<b>"] * 3 + ["x"] * 3})
    shown = lt.fit(data, "weibull", by=lt.Groups("<i>"))._repr_html_()
    assert ("scale_&lt;b&gt;" in shown, "<i>" in shown) == (True, False)
