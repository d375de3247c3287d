"""Steps, second uploads, typing and switched-off choices, as the pages offer them."""

import json
import random
from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx

import lifetest_core as lt
from lifetest_core.examples import EXAMPLES
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.sources import example_study
from lifetest_ui.answers.fit import page as fit
from lifetest_ui.outputs.report import build
from lifetest_ui.shell import browser_store
from lifetest_ui.shell.history import UndoHistory
from lifetest_ui.shell.intake import templates, typing_in
from lifetest_ui.shell.intake.editor import GridContents

FILES = Path(__file__).parents[2] / "files"
Q3 = FILES / "simulated_fan_motors_q3.xlsx"
LOTS = b"sn,hours,status,lot\nA1,500,F,A\nA2,900,F,A\nA3,1500,S,A\nB1,200,F,B\nB2,350,F,B\nB3,1500,S,B\n"


def fill(page, **values):
    """Fill the boxes of a form, which must all be set before its button is clicked."""
    for box in (*page.test.number_input, *page.test.text_input):
        if box.label.replace(" ", "_") in values:
            box.set_value(values[box.label.replace(" ", "_")])
    return page


def with_lots(app):
    return app().open("data").upload("export.csv", LOTS)


def motors(**fields):
    return replace(lt.Study.from_table(Q3, name="q3").exclude("FM-1004", reason="dropped in <set-up>"), **fields)


def test_a_new_table_of_the_same_name_starts_from_no_answer(app):
    page = app().open("data").upload("export.csv", b"hours,failed,lot\n5,1,A\n7,1,A\n9,0,A\n8,1,B\n6,0,B\n")
    page.click("Switch: read").set("Filter by lot", "A")
    fill(page, Units_on_test=5000).click("Add the survivors").set("Time unit", "days").click("Only relabel")
    other = b"hours,failed,lot\n20,1,A\n31,1,A\n25,1,B\n40,0,B\n"
    assert "What should be done with “export”" in page.upload("export.csv", other).text
    assert page.study.data.n_units == 5000
    assert (page.click("Replace").study.data, page.steps, page.study.unit) == (lt.read_table(other), [], "h")
    assert page.click("Undo").study.data.n_units == 5000


def test_a_corrected_copy_keeps_the_model_the_answers_and_the_exclusions(app):
    text = b"sn,hours,censor\nA1,5,0\nA2,7,0\nA3,9,0\nA4,12,1\n"
    page = app().open("data").upload("t.csv", text).click("0 means failed")
    page.test.session_state["study"] = replace(
        page.study.exclude("A2", reason="x").edit("A3", {"hours": 8}), law="gamma"
    )
    study = page.run().upload("v2.csv", text.replace(b"A1,5", b"A0,4,0\nA1,6")).click("corrected copy").study
    assert (study.law, study.data) == ("gamma", lt.LifeData.from_times([4, 6, 9, 12], [1, 1, 1, 0]))
    assert "1 step did not carry over" in page.text


def test_several_files_are_compared_in_one_action(app):
    page = app().open("data").upload("old.csv", LOTS, more=[("new.csv", b"Life (days),State\n50,F\n70,F\n80,S\n")])
    study = page.click("Compare them").study
    assert (study.by, study.data.levels("file"), study.data.oldest) == (lt.Groups("file"), ["old", "new"], 1920)
    assert page.click("Undo").study.name == "Vacuum tubes"
    assert page.click("Redo").study == study


def test_a_unit_that_cannot_be_converted_is_asked_about(app):
    page = with_lots(app).upload("rig.csv", b"cycles\n50\n70\n").click("Add its rows")
    assert "“rig” is in cycles" in page.text
    next(box for box in page.test.number_input if box.label.startswith("Multiply")).set_value(0.5)
    assert page.click("Add the table").study.where({"file": "rig"}).data.lower.tolist() == [25, 35]


def test_a_filter_on_a_large_table_outlasts_every_other_action(app):
    rows = "".join(f"S{i},{i + 1},{'FS'[i % 3 == 0]},{'AB'[i % 2]}\n" for i in range(5001))
    page = app().open("data").upload("large.csv", f"sn,hours,status,lot\n{rows}".encode()).set("Filter by lot", "A")
    page.set("Name of the data", "x").click("Undo").upload("bad.csv", b"time\nabc\n5\n").click("Discard")
    saved = page.set("Time unit", "days").click("Convert").study.to_json().encode()
    study = app().open("data").upload("s.json", saved, "study file").set("Filter by lot", "").study
    assert (study.data.n_units, study.data.oldest, study.data.origins[5000].serial) == (5001, 5001 / 24, "S5000")


def test_a_new_unit_waits_for_its_answer_and_is_one_undo(app):
    page = with_lots(app).set("Time unit", "days")
    assert (page.open("fit").study.unit, page.open("data").click("Convert").study.data.oldest) == ("h", 62.5)
    assert (page.click("Undo").study.unit, page.study.data.oldest) == ("h", 1500)


def test_a_unit_is_left_out_with_a_reason_and_taken_back(app):
    page = with_lots(app).click("Exclude a unit").set("Serial or row number", "B1")
    assert "Give a reason" in page.click("Count as suspended").text
    fill(page, Reason="rig fault").click("Count as suspended")
    assert "1. Counted B1 (row 5 of “export”) as suspended, not failed: rig fault." in page.text.replace("\\", "")
    assert (page.study.data.n_failures, page.click("Take back").study.data.n_failures) == (3, 4)


def test_every_page_says_how_many_units_are_excluded(app):
    page = app(lt.Study.from_table(LOTS).exclude("A1", reason="x"))
    for name in ("data", "fit", "likelihood", "what_if", "forecast", "plan", "report", "exact_tests", "estimators"):
        assert "(1 unit excluded)" in page.open(name).text, name


def test_the_report_gives_the_reason_and_the_answer_with_and_without():
    summary = build.build(Analysis(motors(method="wald"))).partition("</section>")[0]
    assert "dropped in &lt;set-up&gt;" in summary
    assert "Without them: 10% of units fail by 269.9 h" in summary
    assert "With them, as the table has them: 10% of units fail by 221 h" in summary


@pytest.mark.slow
@pytest.mark.parametrize(
    ("by", "peers"),
    [
        (None, 60),
        (lt.Modes("Failure Mode"), 60),
        (lt.Groups("Supplier"), 30),
        (lt.Stress({"Chamber Temp (°C)": "arrhenius"}, temperature="C"), 20),
    ],
)
def test_an_excluded_point_stays_hollow_where_it_stood(by, peers):
    a = Analysis(motors(by=by, method="wald"))
    chart = fit.answer(a).panel("probability").build(a)[0]
    index, hollow = next((i, trace) for i, trace in enumerate(chart.figure.data) if trace.name == "Excluded")
    assert (hollow.marker.symbol, hollow.x[0]) == ("circle-open", 3)
    assert hollow.customdata[0] == approx(0.5 / peers)  # the middle of the first step of Kaplan–Meier
    assert "<b>FM-1004 (row 7)</b>: failed at 3 h<br>Supplier: Acme, Chamber Temp (°C): 85" in hollow.text[0]
    assert [place.serial for place in chart.places_at(index, 0)] == ["FM-1004"]


def test_an_excluded_point_of_a_step_stress_test_is_moved_to_use_like_the_rest():
    study = replace(example_study("cable"), method="wald")
    first = int(study.data.origins.rows[study.data.failed][0])
    a = Analysis(study.exclude(first, reason="x"))
    points = {trace.name: trace.x for trace in fit.answer(a).panel("probability").build(a)[0].figure.data}
    age, use, power = (
        study.data.lower[first - 2],
        EXAMPLES["cable"].use["volts_per_mil"],
        -a.fit.params["volts_per_mil"],
    )
    steps = study.by.steps[study.data.levels("profile")[0]]
    by_hand = sum(max(min(x.end, age) - x.start, 0) * (x.stresses["volts_per_mil"] / use) ** power for x in steps)
    assert points["Excluded"][0] == approx(by_hand)


def test_step_profiles_come_back_in_the_present_unit(app):
    page = app(replace(example_study("cable"), method="wald")).open("fit")
    before = page.study
    page.set("Stress", []).open("data").set("Time unit", "h").click("Convert")
    after = page.open("fit").set("Stress", ["volts_per_mil"]).study
    assert after.fit().params["volts_per_mil"] == approx(before.fit().params["volts_per_mil"], rel=1e-6)


def test_a_schedule_and_totals_come_back(app):
    page = app(replace(example_study("tubes"), totals=(26000, 25000))).open("data")
    page.set("Totals of ages at failure are known", False).set("Totals of ages at failure are known", True)
    assert page.study.totals == (26000, 25000)
    page = app(lt.Study(data=lt.example("fans"), schedule=lt.Cycle(7, 3))).open("data").set("Schedule", "none")
    assert page.set("Schedule", "cycle").study.schedule == lt.Cycle(7, 3)


def test_editing_the_cycle_does_not_switch_the_conditions_back_on(app):
    study = (
        app(example_study("tubes"))
        .open("fit")
        .set("The conditions differ", False)
        .open("data")
        .set("T2 (h)", 4.0)
        .study
    )
    assert (study.use_schedule, study.schedule, study.data.oldest) == (False, lt.Cycle(16, 4), 160)


def test_a_typed_table_takes_its_units_and_its_cycle_from_above_the_grid():
    cycles, ages = templates.TEMPLATES["cycle table"], templates.TEMPLATES["type I"]
    table = typing_in.typed_table(
        cycles, GridContents(cycles.headers, {2: ("1", "9", "", "8", "")}), {"n_units": 100, "T1": 16, "T2": 8}
    )
    assert table.read().data == lt.LifeData.from_intervals([0, 16, 24], [16, 24, float("inf")], [9, 8, 83])
    table = typing_in.typed_table(ages, GridContents(ages.headers, {2: ("5", "", "")}), {"n_units": 3, "stopped_at": 9})
    assert table.read().data == lt.LifeData.from_times([5, 9], [1, 0], [1, 2])


def test_a_column_that_only_renames_the_modelled_levels_is_no_pooling():
    factors = {"celsius": [85, 85, 105, 105], "Subset ID": list("xxyy"), "lot": list("ABAB")}
    study = lt.Study(data=lt.LifeData.from_times([9, 7, 3, 2], factors=factors), by=lt.Groups("celsius"))
    assert list(Analysis(study).pooled) == ["lot"]


def test_undo_shares_the_table_and_keeps_no_rows():
    study, history = lt.Study.from_table(LOTS), UndoHistory()
    for now in (study, study.exclude("A1", reason="x"), study.exclude("A1", reason="x").convert("days")):
        history.note(now, "")
    assert all(
        moment.record.first is study.record.first and "_outcome" not in vars(moment.record) for moment in history.past
    )
    assert (history.undo().study(now).data.n_units, history.undo().study(now), len(history.future)) == (5, study, 2)


def test_what_a_browser_kept_with_format_2_opens_whole():
    """The file was written by that release, and is never edited."""
    study = browser_store.unpacked((FILES / "browser_copy_version_2.txt").read_text())
    assert study.data == lt.LifeData.from_times([500, 900, 1300, 1500], [1, 1, 1, 0], [1, 1, 1, 7])
    assert (study.law, [step.kind for step in study.steps]) == ("lognormal", ["filter", "add survivors"])
    assert study.where({}).exclude("B2", reason="x").data.n_units == 12


JUNK = [None, 5, "x", [], ["x"], {}, {"x": 5}]
SETTINGS = {
    "by.draft": {"kind": "stress", "terms": {}, "temperature": None, "interactions": [], "profiles": None},
    "off.by.stress": {
        "value": {"kind": "stress", "terms": {"lot": "factor"}, "profiles": "start,end,v\n0,,5"},
        "scale": 2,
    },
    "off.schedule.cycle": {"value": [16, 8], "scale": 1},
    "data.table": {"name": "t", "options": {"where": {"lot": "A"}, "columns": {}}, "text": LOTS.decode()},
    "lot.table": {"name": "t", "options": {"n_units": 5}, "factor": 1, "text": "time\n5\n7\n"},
}


@pytest.mark.parametrize("key", SETTINGS)
def test_damage_inside_a_setting_never_breaks_a_page(app, key):
    saved, rng, page = json.loads(lt.Study.from_table(LOTS).to_json()), random.Random(key), app().open("data")
    inner = SETTINGS[key].get("value") or SETTINGS[key].get("options") or {}
    for name in [*SETTINGS[key], *(inner if isinstance(inner, dict) else ())]:
        setting, junk = json.loads(json.dumps(SETTINGS[key])), {"terms": 5, "where": ["x"]}.get(name, rng.choice(JUNK))
        (setting if name in setting else setting.get("value") or setting["options"])[name] = junk
        text = json.dumps({**saved, "method": "wald", "name": f"{name} {junk}", "settings": {key: setting}})
        page.open("data").upload("s.json", text.encode(), "study file")
        assert page.study.name == f"{name} {junk}" or "The current study is unchanged" in page.text
        if key == "off.schedule.cycle":
            page.set("Schedule", "cycle")
        elif key != "data.table":
            page.open("exact_tests" if key == "lot.table" else "fit")
        if key == "off.by.stress":
            page.set("Profiles: profile, start, end and each stress", "start,end,v\n0,,5")


def test_units_that_may_be_counted_twice_are_named_in_the_question_and_beside_the_answer(app):
    page = with_lots(app).upload("later.csv", LOTS.replace(b"1500", b"1900"))
    assert "The study has 6 of its serials" in page.text
    study = page.click("Add its rows").study
    assert any("6 serials, such as A1" in warning.text for warning in fit.answer(Analysis(study)).warnings)
    assert "counted_twice" not in [x.code for x in fit.answer(Analysis(study.where({"file": "later"}))).caveats]


def test_typed_ages_come_along_to_a_scheme_with_more_columns_and_never_to_one_with_fewer():
    ages, units = ("time",), ("time", "status", "count")
    assert typing_in.typed_so_far({ages: GridContents(ages, {2: ("5",)})}, units).rows == {2: ("5", "failed", "")}
    assert not typing_in.typed_so_far({units: GridContents(units, {2: ("5", "running", "")})}, ages).rows
