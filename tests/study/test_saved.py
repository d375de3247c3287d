"""Study files. The samples of versions 1 and 2 were written by those releases, and are never edited."""

import base64
import copy
import json
import random
from dataclasses import replace
from pathlib import Path

import pytest
import sweeps
from pytest import approx

import lifetest_core as lt
from lifetest_core.study.saved import READS_OTHERWISE
from lifetest_core.study.saved_tables import source_from_json

FILES = Path(__file__).parents[1] / "files"
JUNK = [None, "x", "", -1, 0, 5, 1e300, 10**30, True, [], [None], ["x"], {}, {"x": []}, [[1]]]


def sample(name):
    return json.loads((FILES / f"study_version_{name}.json").read_bytes())


def opened(saved):
    return lt.Study.from_json(json.dumps(saved))


def entries(value, path=()):
    """Yield the path of every entry, at every depth, with only the first few of a long list."""
    keys = value if isinstance(value, dict) else range(min(len(value), 8)) if isinstance(value, list) else ()
    for key in keys:
        yield (*path, key)
        if key not in ("lower", "upper", "count", "codes", "rows", "numbers", "profiles") or len(path) > 3:
            yield from entries(value[key], (*path, key))
        elif isinstance(value[key], list) and value[key]:
            yield (*path, key, 0)


def damaged(saved, path, junk):
    """Return a copy with junk in the place of one entry. `...` removes the entry."""
    part = saved = copy.deepcopy(saved)
    for key in path[:-1]:
        part = part[key]
    if junk is ...:
        del part[path[-1]]
    else:
        part[path[-1]] = junk
    return saved


def test_a_version_3_study_opens_whole():
    study = opened(sample(3))
    kinds = ["edit", "exclude", "suspend", "filter", "add survivors", "filter", "add table", "convert"]
    assert [step.kind for step in study.steps] == kinds
    # By hand, in hours: A2 is edited, B1 excluded, B2 suspended, and lot A made up to 5 units at 1,920.
    hours = [480, 960, 1440, 360, 1440, 1920, 48, 240]
    failed, counts = [1, 1, 0, 0, 0, 0, 1, 0], [1, 1, 1, 1, 1, 2, 1, 1]
    assert study.data.lower * 24 == approx(hours)
    assert (study.data.failed.tolist(), study.data.counts.tolist(), study.unit) == (failed, counts, "days")


def test_a_workbook_is_kept_byte_for_byte():
    path = FILES / "simulated_fan_motors_q3.xlsx"
    saved = json.loads(lt.Study.from_table(path).where({"Supplier": "Acme"}).to_json())
    assert base64.b64decode(saved["tables"][0]["base64"]) == path.read_bytes()
    assert opened(saved).where({}).data == lt.read_table(path)


def test_the_options_of_a_table_mean_the_same_after_saving():
    study = lt.Study.from_table(
        "t,code\n5,1\n7,0\n9,-1\n", codes={1: "failed", 0: "running", -1: "left"}, columns={"status": 1}
    )
    assert lt.Study.from_json(study.to_json()) == study
    assert study.data == lt.LifeData.from_intervals([5, 7, 0], [5, float("inf"), 9])


def test_a_table_that_now_gives_other_data_opens_with_a_warning():
    saved = sample(3)
    saved["tables"][0]["text"] = saved["tables"][0]["text"].replace("480", "48")
    with pytest.warns(lt.ReadingWarning, match="was saved with 9 units, 3 failures"):
        assert READS_OTHERWISE in opened(saved).settings


def test_the_filter_of_a_version_2_study_becomes_a_step():
    study = opened(sample(2))
    assert ([str(step) for step in study.steps], study.data.n_units) == (["Filtered to supplier = B."], 4)
    assert (study.without_step(0).data.n_units, "data.table" in study.settings) == (8, False)


def test_a_converted_version_2_study_keeps_its_rows_and_the_table_that_lost_their_survivors():
    study = opened(sample("2_converted"))
    assert (study.unit, study.law, study.data.n_units, study.data.oldest) == ("days", "lognormal", 10, approx(62.5))
    assert study.settings["data.table"] == sample("2_converted")["settings"]["data.table"]


def test_a_version_2_example_gets_its_table_and_keeps_its_profiles():
    study = opened(sample("2_example"))
    assert isinstance(study.record.first.content, bytes)
    assert study.fit().params["volts_per_mil"] == approx(-21.983742)  # as that release gave it


def test_saved_rows_outrank_an_old_table_that_gives_others():
    saved = sample(2)
    saved["settings"]["data.table"]["rows"][4][0] = "999"
    study = lt.Study.from_json(opened(saved).to_json())
    assert (study.data.lower.tolist(), study.data.selection) == ([200, 350, 600, 1500], ("supplier = B",))
    assert study.settings["data.table"] == saved["settings"]["data.table"]


def with_rows_as_its_table():
    rows = lt.Study.from_table("sn,t,lot\nA1,5,x\nA2,7,x\nB1,9,y\n").exclude("A1", reason="x").data
    return json.loads(replace(lt.Study(data=rows).suspend("A2", reason="y"), by=lt.Groups("lot")).to_json())


@pytest.mark.slow
@pytest.mark.parametrize("name", [1, "1_extra_columns", 2, "2_example", 3, "rows"])
def test_damage_to_any_entry_gives_a_study_or_a_refusal(name):
    saved, rng = with_rows_as_its_table() if name == "rows" else sample(name), random.Random(20)
    refused = 0
    cases = [(path, junk) for path in entries(saved) for junk in [..., *rng.sample(JUNK, 2)]]
    for path, junk in sweeps.sample(cases, one_in=7):
        try:
            study = opened(damaged(saved, path, junk))
        except lt.DataError:
            refused += 1
            continue
        assert all(str(step) for step in study.steps), (path, junk)
        assert lt.Study.from_json(study.to_json()) == study, (path, junk)
    assert refused > sweeps.draws(20, one_in=7)


def test_the_second_lot_of_a_version_2_study_keeps_its_reading_and_a_damaged_table_spares_the_rows():
    saved = json.loads((FILES / "study_version_2.json").read_text(encoding="utf-8"))
    rows = [["Pump 7", age] for age in ("120", "340", "560", "910", "1300")]  # today this would be taken for repairs
    lot = {"name": "lot", "options": {}, "headers": ["Machine", "Hours"], "rows": rows, "numbers": [2, 3, 4, 5, 6]}
    saved["settings"] |= {"lot.table": lot, "data.table": {"name": 5}}
    study = lt.Study.from_json(json.dumps(saved))
    assert source_from_json(study.settings["lot.table"]).read().data.n_failures == 5
    assert study.data.n_units == sum(saved["data"]["count"])
