"""The examples in the README and the manual run, and their links lead somewhere."""

import doctest
import inspect
import pkgutil
import re
import shlex
import shutil
from pathlib import Path

import pytest
import reference

import lifetest_core as lt
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.sources import example_study
from lifetest_ui.answers.pages import page_of
from lifetest_ui.commands.run import run

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
TEXT = {name: path.read_text(encoding="utf-8") for name, path in PAGES.items()}


@pytest.mark.parametrize("name", [name for name in PAGES if ">>>" in TEXT[name]])
def test_python_sessions(name):
    result = doctest.testfile(str(PAGES[name]), module_relative=False, encoding="utf-8")
    assert (result.failed, result.attempted > 0) == (0, True)


def test_the_readme_example(capsys):
    code = re.search(r"(?s)```python\n(.*?)```", TEXT["README.md"])[1]
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print.*  # (.*)", code)


def test_each_layout_example_reads():
    *tables, pairs = re.findall(r"(?s)```csv\n(.*?)```", TEXT["input.md"])
    assert [lt.read_table(table, cycle=lt.Cycle(16, 8)).n_units for table in tables] == [
        5,
        5,
        3,
        20,
        20,
        45,
        1000,
        50,
        2,
    ]
    assert lt.read_pairs(pairs).n_units == 2


def test_links_lead_to_a_file_and_a_heading():
    for name, text in TEXT.items():
        for file, heading in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
            assert (PAGES[name].parent / file).exists(), (name, file)
            if heading:
                titles = re.findall(r"(?m)^#+ (.*)", TEXT[Path(file).name or name])
                assert heading in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles], name


def test_the_reference_is_current_and_lists_every_public_name():
    assert TEXT["reference.md"] == reference.page(), "run `make reference`"
    listed = list(reference.public_objects())
    for module in (lt, lt.exact, lt.estimators, lt.planning):
        named = {name: getattr(module, name) for name in module.__all__}
        assert [name for name, one in named.items() if one not in listed and not inspect.ismodule(one)] == []


def test_each_public_docstring_has_its_arguments_its_result_and_an_example():
    for public in reference.public_objects():
        text = inspect.getdoc(public)
        assert ">>>" in text, public
        if not inspect.isclass(public):
            described = " ".join(re.findall(r"(?m)^    ([*\w, ]+):", text.partition("Args:")[2]))
            assert {x.name for x in reference.arguments(public)} <= set(re.findall(r"\w+", described)), public
            assert "Returns:" in text, public


LIMITS = {
    "A table's file": "core.tables.problems.MAX_BYTES",
    "A table of profiles": "ui.shell.widgets._MOST_MB",
    "Rows; columns": "core.tables.problems.MAX_ROWS core.tables.problems.MAX_COLUMNS core.tables.problems.MAX_CELLS",
    "Rows in the grid": "core.tables.rows.role_reader.MAX_EDITABLE",
    "Groups, for": "core.models.recipe._MOST_GROUPS",
    "Groups in any other": "core.models.recipe._MOST_GENERAL_GROUPS",
    "Failure modes": "core.models.by.modes._MOST_MODES",
    "Conditions in a schedule": "ui.shell.schedule_controls._MOST_CONDITIONS",
    "Parts of a schedule": "core.data.schedules.MAX_PARTS",
    "Rows times parts": "core.models.lives.phases._MOST_TERMS",
    "Switches between": "core.models.causes._MOST_SWITCHES",
    "Readings in a log": "core.data.history.MOST_READINGS",
    "Stresses in a model": "core.wear.sample._MOST_STRESSES",
    "Failures, levels": "core.inference.bounds.intervals.MOST_CALIBRATED core.data.levels.MOST_LEVELS "
    "core.fitting.simulation.MAX_INSPECTIONS",
    "Removals in a plan": "core.planning.plans.MAX_STOPS core.planning.power.MAX_SIMULATED_FAILURES",
    "Failures for exact": "core.data.ordered.MAX_EXPANDED core.exact.aids.MOST_FAILURES "
    "core.estimators.comparison.MOST_SIMULATED",
    "Periods in a forecast": "ui.answers.forecast.fleet._MOST_PERIODS",
    "A study file": "core.study.saved.MAX_STUDY_MB",
    "Characters in a link": "ui.outputs.link.LONGEST",
    "Actions that Undo": "ui.shell.history._MOST_UNDONE ui.shell.history._MOST_BYTES",
    "Results that each": "ui.analysis.analysis.MOST_REMEMBERED",
}


@pytest.mark.parametrize("row", LIMITS)
def test_the_stated_limits_are_those_of_the_code(row):
    stated = re.search(rf"(?m)^\| {row}[^|]*\| (.*) \|", TEXT["limits.md"])[1]
    in_the_code = []
    for name in LIMITS[row].split():
        value = pkgutil.resolve_name(f"lifetest_{name}")
        in_the_code.append(value // 1024**2 if name.endswith("BYTES") else value)
    assert [int(number.replace(",", "")) for number in re.findall(r"\d[\d,]*", stated)] == in_the_code


@pytest.mark.slow
@pytest.mark.parametrize(
    ("guide", "example", "page", "figures"),
    [
        ("guides.md", "fans", "fit", "3,140 1,330 5,530"),
        ("guides.md", "suppliers", "fit", "1.88"),
        ("guides.md", "motorettes", "fit", "22,800"),
        ("guides.md", "warranty", "forecast", "437 302 622"),
        ("wear.md", "leds", "fit", "27,500"),
    ],
)
def test_a_guides_figures_are_those_of_its_page(guide, example, page, figures):
    a = Analysis(example_study(example))
    sentence = page_of(a, page).answer(a).sentence
    assert [figure for figure in figures.split() if figure not in sentence or figure not in TEXT[guide]] == []


@pytest.mark.slow
@pytest.mark.parametrize("line", re.findall(r"(?m)^lifetest (.*)", TEXT["commands.md"]))
def test_each_command_runs(line, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(ROOT / "lifetest_core" / "examples", tmp_path / "examples"))
    assert run(shlex.split(line)) == 0
    assert ("90%" if "--level 0.9" in line else "95%") in capsys.readouterr().out
