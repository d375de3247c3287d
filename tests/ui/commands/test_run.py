"""`lifetest fit` and `lifetest report`."""

import json
import re
import shlex
from pathlib import Path

import pytest
from pytest import approx

import lifetest_core as lt
from lifetest_core.examples import EXAMPLES
from lifetest_core.study.source import Source
from lifetest_core.tables.problems import QuestionError
from lifetest_ui.analysis.sources import example_study
from lifetest_ui.commands import flags
from lifetest_ui.commands.run import run

ROOT = Path(__file__).parents[3]
TABLES, FILES = ROOT / "lifetest_core" / "examples", ROOT / "tests" / "files"


def table(key):
    return str(TABLES / f"{EXAMPLES[key].file}.csv")


@pytest.fixture
def command(capsys):
    def call(*arguments):
        code = run([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        return code, printed.out + printed.err

    return call


def test_the_answer_as_text_and_as_json(command):
    assert "10% of units fail by 3,137 h" in command("fit", table("fans"), "--unit", "h")[1]
    found = json.loads(command("fit", table("fans"), "--json", "--side", "lower", "--level", "0.9")[1])
    assert found["params"] == approx({"shape": 1.058446, "scale": 26296.85}, rel=1e-6)  # R's survreg
    ours = lt.fit(lt.example("fans"), "weibull").quantile(0.1, level=0.9, side="lower")
    assert [found["b10"][key] for key in ("value", "lower", "upper")] == [ours.value, ours.lower, None]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("key", "given"),
    [
        ("tubes", "--law exponential --cycle 16 8"),
        ("suppliers", "--groups supplier"),
        (
            "capacitors",
            "--stress celsius=arrhenius --stress volts=power --temperature C --at celsius=150 --at volts=150",
        ),
        ("cable", f"--stress volts_per_mil=power --profiles '{TABLES / 'simulated_cable_steps_profiles.csv'}'"),
        ("several_cycles", "--cycles T1 T2"),
        ("pumps", "--modes 'failure mode'"),
        ("boards", "--mixture defective"),
    ],
)
def test_flags_give_each_kind_of_model(command, key, given):
    found = json.loads(command("fit", table(key), "--json", "--method", "profile", *shlex.split(given))[1])
    assert found["params"] == approx(dict(example_study(key).fit().params))
    assert (found["b10"] is None) == (key in ("suppliers", "cable", "several_cycles"))  # no one life was named


@pytest.mark.parametrize(
    ("arguments", "code", "text"),
    [
        ([table("tubes")], 2, "--cycle T1 T2"),
        ([FILES / "faults" / "status_as_mark.csv"], 2, "--failed-code x"),
        ([table("motorettes"), "--stress", "celsius=arrhenius"], 2, "--temperature C, F or K"),
        ([table("fans"), "--shapes", "separate"], 2, "--shapes goes with --groups"),
        ([table("fans"), "--level", "95"], 2, "level"),
        ([FILES / "nothing.csv"], 2, "cannot be opened"),
        ([FILES / "study_version_1.json", "--sheet", "a"], 2, "--sheet is for a table"),
        ([table("motorettes"), "--where", "celsius=170", "--stress", "celsius=linear"], 1, "One level"),
        ([table("suppliers")], 0, "Pooled over supplier"),
    ],
)
def test_questions_and_errors_name_their_flags(command, arguments, code, text):
    found = command("fit", *arguments)
    assert (found[0], text in found[1]) == (code, True), found[1]


def outcome(source):
    try:
        reading = source.read()
    except lt.LifeTestError as error:
        return str(error)
    return reading.data, list(reading.data.factors), [doubt.question for doubt in reading.doubts]


@pytest.mark.slow
def test_each_offered_flag_gives_the_answer_that_it_stands_for():
    tried = 0
    for path in sorted((FILES / "faults").glob("*.csv")):
        try:
            questions = Source(path.read_bytes(), "").read().doubts
        except QuestionError as error:
            questions = [error]
        for question in questions[:1]:
            for line, (_, answer) in zip(flags.message(question).splitlines()[1:], question.in_a_study, strict=False):
                given = flags.parser().parse_args(["fit", "table", *shlex.split(line.partition("    (")[0])])
                by_flags, by_answer = (Source(path.read_bytes(), "", x) for x in (flags.reader_options(given), answer))
                assert outcome(by_flags) == outcome(by_answer), line
                tried += 1
    assert tried > 15


def test_the_commands_print_the_readers_notes_the_steps_and_the_exclusions(command, tmp_path):
    motors = (FILES / "simulated_fan_motors_q3.xlsx", "--exclude", "FM-1004", "dropped", "--method", "wald")
    for printed in (command("fit", *motors)[1], command("report", *motors, "-o", tmp_path / "r.html")[1]):
        assert "269.9 h" in printed
        assert "(1 unit excluded): 59 units" in printed
        assert "Note: Passed over as titles or notes: row 1." in printed
        assert "Step: Excluded FM-1004 (row 7" in printed
    record = json.loads(command("fit", *motors[:1], "--suspend", 7, "rig", "--method", "wald", "--json")[1])
    assert (record["excluded"], record["b10"]["value"], len(record["steps"])) == (0, approx(269.8723), 1)  # survreg
    assert (
        json.loads(command("fit", FILES / "study_version_3.json", "--method", "profile", "--json")[1])["excluded"] == 1
    )


def test_a_column_that_a_flag_names_is_a_factor_and_missing_survivors_are_said(command):
    """The values are from separate SciPy code."""
    flags_ = ("--stress", "salinity=linear", "--method", "wald", "--json")
    params = json.loads(command("fit", FILES / "faults" / "stress_flag_measured_column.csv", *flags_)[1])["params"]
    assert (params["shape"], params["salinity"]) == approx((1.972690, -2.673123), rel=1e-6)
    assert "Note: The table shows no survivors" in command("fit", FILES / "faults" / "no_survivors_listed.csv")[1]
    twin = command("fit", FILES / "faults" / "pooled_over_twin_column.csv", "--groups", "celsius", "--method", "wald")
    assert (twin[0], "Pooled" in twin[1]) == (0, False)


def test_a_tables_text_cannot_drive_the_terminal(command, tmp_path):
    (tmp_path / "t.csv").write_text("hours,lot\n5,a\x1b[2J\n7,a\x1b[2J\n9,b\n12,b\n")
    for more in (["--method", "wald"], ["--where", "lot=c"]):
        printed = command("fit", tmp_path / "t.csv", *more)[1]
        assert ("\x1b" in printed, r"a\x1b[2J" in printed) == (False, True)


@pytest.mark.slow
def test_a_report_from_a_table_and_from_a_study(command, tmp_path):
    out = tmp_path / "r.html"
    assert command("report", table("suppliers"), "--groups", "supplier", "-o", out, "--appendix", "checks")[0] == 0
    assert re.search(r"(?s)Supplier B lasts longer.*<h2>Checks of fit", out.read_text(encoding="utf-8"))
    assert command("report", FILES / "study_version_1.json", "-o", out)[0] == 0
    assert "Even split: the mean life is 10.6% shorter" in out.read_text(encoding="utf-8")
    (own := tmp_path / "own.csv").write_text("time\n5\n7\n")
    assert (command("report", own, "-o", own)[0], own.read_text()) == (2, "time\n5\n7\n")
