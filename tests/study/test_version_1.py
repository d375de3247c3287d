import json
from pathlib import Path

import pytest
import sweeps
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import lifetest_core as lt
from lifetest_core.examples import EXAMPLES

VERSION_1 = (Path(__file__).parents[1] / "files" / "study_version_1.json").read_text(encoding="utf-8")


def test_a_version_1_file_opens_whole():
    """The file is never edited: every later version must open it as it is."""
    study = lt.Study.from_json(VERSION_1)
    assert (study.data, study.schedule, study.conditions) == (lt.example("tubes"), lt.Cycle(16, 8), ("on", "off"))
    assert (study.level, study.side, study.scenarios) == (0.9, "lower", {"Even split": lt.Cycle(12, 12)})
    assert study.fit().params == approx({"rate_1": 397 / 63314, "rate_2": 343 / 27968})
    assert study.settings["what_if.t2"] == 4


@pytest.mark.slow
@pytest.mark.parametrize("name", EXAMPLES)
def test_a_study_comes_back_with_the_same_numbers(name):
    study = lt.Study(
        data=lt.example(name),
        schedule=lt.Steps(20),
        use_schedule=False,
        fixed={"shape": 1.1},
        name='“é” <b> "x"',
        settings={"a": [1, {"b": None}]},
    )
    again = lt.Study.from_json(study.to_json().encode())
    assert again == study
    assert (again.fit().params, again.fingerprint()) == (study.fit().params, study.fingerprint())


def test_the_fingerprint_follows_the_data_and_not_their_layout():
    one, same, other = (
        lt.Study(data=lt.LifeData.from_times(*rows)).fingerprint()
        for rows in (([1, 2, 2],), ([2, 1], None, [2, 1]), ([1, 2, 3],))
    )
    assert one == same != other


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (VERSION_1[:300], "cut short"),
        (b"\x80\x04pickle", "not a study file"),
        ("[1, 2]", "not a LifeTest study"),
        ("[" * 100_000, "not a study file"),
        (VERSION_1.replace('"version": 1', '"version": 2'), "newer LifeTest"),
        (VERSION_1.replace('"law"', '"lore"'), "'law' is missing"),
        (VERSION_1.replace('"exponential"', '"gaussian"'), "damaged"),
        (VERSION_1.replace("[92,", "[-92,"), "damaged"),
    ],
    ids=range(8),
)
def test_a_bad_file_gets_a_clear_message(text, message):
    with pytest.raises(lt.DataError, match=message):
        lt.Study.from_json(text)


@pytest.mark.slow
@settings(max_examples=sweeps.draws(300, one_in=8))
@given(st.data(), st.sampled_from([None, "x", -1, 1e300, True, [], [None], ["x"], {}, {"x": []}, [[1]]]))
def test_any_one_damaged_entry_gives_a_study_or_our_error(data, junk):
    saved = json.loads(VERSION_1)
    part = data.draw(st.sampled_from([saved, saved["data"], saved["schedule"], saved["scenarios"]]))
    part[data.draw(st.sampled_from(sorted(part)))] = junk
    try:
        study = lt.Study.from_json(json.dumps(saved))
    except lt.DataError:
        return
    assert lt.Study.from_json(study.to_json()) == study


def test_a_version_from_the_future_asks_for_an_upgrade():
    with pytest.raises(lt.DataError, match=r"version 99, from a newer LifeTest.*Upgrade"):
        lt.Study.from_json(VERSION_1.replace('"version": 1', '"version": 99'))
