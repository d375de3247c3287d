"""A part registered from outside, in this one file, is in the sidebar, on Fit, in the report and in the command."""

import json
from dataclasses import dataclass, replace

import pytest
from pytest import approx

import lifetest_core as lt
from lifetest_core.caveats import warning
from lifetest_core.models.by import By
from lifetest_core.models.by.combined import KINDS
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.answers.answer import Answer, KeyNumber, Panel
from lifetest_ui.commands.run import run
from lifetest_ui.kinds import part
from lifetest_ui.kinds.choice import choose, chosen
from lifetest_ui.outputs.report import build

RIGS = b"hours,status,rig\n100,F,a\n200,F,a\n300,S,a\n400,F,b\n500,F,b\n900,S,b\n"


@dataclass(frozen=True, eq=False)
class Rigs(By):
    column: str
    kind = "rigs"

    @property
    def factors(self):
        return (self.column,)

    def add_to(self, recipe):
        return lt.Groups(self.column).add_to(recipe)

    def to_json(self):
        return {"column": self.column}


def ratio(a, life):
    a_rig, b_rig = (a.fit.at({"rig": name}) for name in "ab")
    found = KeyNumber("rig_ratio", "Rig b to rig a", a.ask(b_rig.life_ratio, a_rig, 0.1))
    return Answer(f"Rig b is {found.value} times as kind.", [found], [warning("rigs_differ", "Check the rigs.")])


RECORD = part.Part(
    by=Rigs,
    caption=lambda by: [f"on rigs by {by.column}"],
    picker=lambda a: Setting(
        "by.rigs",
        "The rigs differ",
        "toggle",
        read=lambda a: bool(chosen(a, "rigs")),
        write=lambda a, is_on: choose(a, "rigs", [{"column": "rig"}] * is_on),
    ),
    flags={"rigs": {"metavar": "HEADER"}},
    from_flags=lambda given: [Rigs(given.rigs)],
    assumption="A rig treats all its units alike.",
    adds=ratio,
    panels=lambda a: [Panel("rigs", "The rigs", lambda a: ["There are two rigs."])],
)
SAID = "Rig b is 3 times as kind."  # mean lives of 1,800/2 and 600/2 hours


@pytest.fixture(autouse=True)
def registered():
    part.register(RECORD)
    yield
    del part._REGISTERED["rigs"], KINDS["rigs"]


def test_it_is_in_the_sidebar_on_fit_in_the_study_file_and_in_the_report(app):
    page = app(replace(lt.Study.from_table(RIGS), law="exponential")).open("fit")
    assert "The rigs differ" in [toggle.label for toggle in page.test.sidebar.toggle]
    page.set("The rigs differ", True)
    assert all(words in page.text for words in (SAID, "Check the rigs.", "on rigs by rig"))
    assert "The rigs" in [tab.label for tab in page.test.tabs]
    saved = lt.Study.from_json(page.study.to_json())
    report = build.build(Analysis(saved).changed({"report.sections": ["model"]}))
    assert all(words in report for words in (SAID, "A rig treats all its units alike.", "There are two rigs."))


def test_it_is_in_the_command(tmp_path, capsys):
    (tmp_path / "rigs.csv").write_bytes(RIGS)
    command = ["fit", str(tmp_path / "rigs.csv"), "--law", "exponential", "--rigs", "rig"]
    assert run(command) == 0
    assert SAID in capsys.readouterr().out
    assert run([*command, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["numbers"]["rig_ratio"]["value"] == approx(3)
