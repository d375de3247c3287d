"""The report's summary, and the Python that it prints."""

import contextlib
import html
import io
import re
from pathlib import Path

import pytest

import lifetest_core as lt
from lifetest_ui.analysis import analysis
from lifetest_ui.analysis.settings import changed
from lifetest_ui.analysis.sources import example_study
from lifetest_ui.answers import words
from lifetest_ui.answers.fit import page as fit
from lifetest_ui.outputs.report import build

VERSION_1 = (Path(__file__).parents[2] / "files" / "study_version_1.json").read_bytes()


def test_the_reports_summary_says_which_section_a_warning_is_about():
    worn = lt.Study(data=lt.LifeData.from_times([70, 85, 92, 100, 104, 111, 125]), law="weibull")
    report = build.build(analysis.Analysis(changed(worn, {"report.sections": ["exact_tests"]})))
    assert "<b>Warning:</b> Exact tests: The data contradict" in report


@pytest.mark.slow
@pytest.mark.parametrize(
    "study",
    [
        lt.Study.from_json(VERSION_1),
        example_study("fans"),
        example_study("normal_staggered"),
        example_study("cycled_normal"),
    ],
)
def test_the_reports_python_reproduces_its_numbers(study, tmp_path):
    a, printed = analysis.Analysis(changed(study, {"report.sections": []})), io.StringIO()
    code = html.unescape(re.search(r'(?s)<pre id="python">(.*?)</pre>', build.build(a))[1])
    for name in re.findall(r'read_table\("(.*?)"', code):
        (tmp_path / name).write_text(study.data.to_csv())
    with contextlib.chdir(tmp_path), contextlib.redirect_stdout(printed):
        exec(code, {})
    b10 = eval(printed.getvalue().splitlines()[1], {"Estimate": lt.Estimate, "inf": float("inf")})
    assert words.with_bounds(b10, "h") in fit.answer(a).sentence
