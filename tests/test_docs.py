"""The examples in the README and the manual run, and their links lead somewhere."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

import lifetest_core as lt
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


def test_links_and_public_names():
    for name, text in TEXT.items():
        assert [link for link in re.findall(r"\]\(([^)#]+)", text) if not (PAGES[name].parent / link).exists()] == []
    assert [
        name for module in (lt, lt.exact, lt.estimators) for name in module.__all__ if name not in TEXT["python.md"]
    ] == []


def test_the_planning_names_are_listed():
    assert [name for name in lt.planning.__all__ if name not in TEXT["python.md"]] == []


@pytest.mark.parametrize("line", re.findall(r"(?m)^lifetest (.*)", TEXT["commands.md"]))
def test_each_command_runs(line, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(ROOT / "lifetest_core" / "examples", tmp_path / "examples"))
    assert run(shlex.split(line)) == 0
    assert ("90%" if "--level 0.9" in line else "95%") in capsys.readouterr().out
