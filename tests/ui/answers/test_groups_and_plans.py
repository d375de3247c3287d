"""Many groups in use, logs that are odd, and plans that must stay as they were set. The tables are simulated."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from studies import HOT, STUDIES

import lifetest_core as lt
from lifetest_core.examples import EXAMPLES
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.sources import example_study
from lifetest_ui.analysis.use_log import read_log
from lifetest_ui.answers.fit import page as fit
from lifetest_ui.answers.forecast import page as forecast
from lifetest_ui.answers.plan import accelerated, demonstration
from lifetest_ui.answers.what_if import page as what_if
from lifetest_ui.answers.what_if import stress as what_if_stress
from lifetest_ui.commands.run import run
from lifetest_ui.outputs.report import sections
from lifetest_ui.outputs.slides.slide import charts_of


def example(key, settings):
    return Analysis(replace(example_study(key), method="wald")).changed(settings)


def lots_in_heat(n_lots):
    lots, celsius = np.repeat([f"L{i:02}" for i in range(n_lots)], 8), np.tile([100, 140], 4 * n_lots)
    ages = np.random.default_rng(0).weibull(2, len(lots)) * np.where(celsius == 100, 1000, 300)
    data = lt.LifeData.from_times(ages, factors={"lot": lots, "celsius": celsius})
    return Analysis(lt.Study(data=data, by=[lt.Groups("lot"), HOT], method="wald", settings={"use.celsius": 60.0}))


@pytest.mark.slow
@pytest.mark.parametrize("page", [fit, what_if])
def test_no_group_drops_out_of_an_answer(page):
    answer = page.answer(lots_in_heat(9))
    shown = [*answer.key_numbers, *answer.parameters, *(x for x in answer.numbers if x.is_in_sentence)]
    assert {f"b10 L{i:02}" for i in range(9)} <= {number.id for number in shown}


@pytest.mark.slow
def test_an_answer_for_the_first_of_too_many_groups_says_so():
    assert "one_group_of_many" in [caveat.code for caveat in fit.answer(lots_in_heat(13)).warnings]


def test_groups_are_compared_after_the_same_burn_in():
    a = example("suppliers", {})
    answer = what_if.answer(a)
    assert "a burn-in of 210 h" in answer.sentence
    assert answer.number("b10 B").estimate.value == approx(
        a.fit.at({"supplier": "B"}).after(210).value_of_quantile(0.1)
    )


@pytest.mark.parametrize("question", ["stress", "cycle", "burn-in"])
def test_every_what_if_says_that_it_is_outside_the_test(question):
    answer = what_if.answer(example("motorettes", {"use.celsius": 20.0, "what_if.in_use": question}))
    assert "extrapolation" in [caveat.code for caveat in answer.caveats]


def test_a_new_cycle_gives_the_change_in_reliability():
    numbers = what_if.answer(example("tubes", {"what_if.t1": 20.0})).key_numbers
    assert "Change in reliability" in [number.label for number in numbers]


def test_a_break_even_pause_keeps_both_bounds():
    found = fit.answer(example("several_cycles", {"study.side": "lower"})).number("break_even").estimate
    assert 0 < found.lower < found.value < found.upper < np.inf


def test_a_demonstration_in_a_format_2_study_keeps_the_shape_that_it_was_planned_at():
    saved = example("suppliers", {"demo.missions": 2.0, "view.used.demonstration": True})
    assert "23 units" in demonstration.answer(saved).sentence  # ln 0.1/(2·ln 0.95) = 22.4


def test_the_report_holds_a_plan_while_the_page_shows_a_demonstration():
    a = example("fans", {"plan.units": 50, "plan.purpose": "demonstrate"})
    assert sections.content(a, "plan", with_panels=False)[0].sentence.startswith("50 units")


@pytest.mark.parametrize("text", ["time,celsius\n", "time,celsius\n0,100,1\n10,120,2\n"])
def test_a_log_with_no_rows_or_too_many_cells_is_refused(text):
    with pytest.raises(lt.DataError, match="The log of use"):
        read_log(text, "h")


def test_a_log_may_have_trailing_commas_and_its_own_name_for_the_temperature(tmp_path, capsys):
    assert read_log("time,celsius\n0,100,\n10,120,\n", "h").readings["celsius"].tolist() == [100, 120]
    (tmp_path / "log.csv").write_text("time (h),Temp (°C)\n0,130\n24,130\n", encoding="utf-8")
    (tmp_path / "t.csv").write_bytes(EXAMPLES["motorettes"].content())
    heat = ["--stress", "celsius=arrhenius", "--temperature", "C", "--method", "wald"]
    assert run(["fit", str(tmp_path / "t.csv"), *heat, "--history", str(tmp_path / "log.csv")]) == 0
    assert "22,800" in capsys.readouterr().out  # survreg, at a constant 130 °C


def test_a_log_in_another_unit_of_temperature_is_converted_and_reaches_the_report_beside_another_what_if():
    log = {"text": "hours,Temp (°F)\n0,302\n24,302\n", "unit": "h", "scale": 1}
    a = example("motorettes", {"what_if.log": log, "what_if.stress.celsius": 140.0})
    at_140, logged = (x.number("b10").estimate.value for x in sections.content(a, "what_if", with_panels=False))
    assert [at_140, logged] == approx([a.fit.at({"celsius": x}).value_of_quantile(0.1) for x in (140, 150)])


def test_groups_that_cannot_be_told_apart_get_no_ratio_of_their_extremes():
    data = lt.LifeData.from_times([3, 5, 9, 14, 4, 6, 9, 15, 3, 6, 8, 13], factors={"lot": list("aaaabbbbcccc")})
    answer = fit.answer(Analysis(lt.Study(data=data, by=lt.Groups("lot"), method="wald")))
    assert sorted(number.id for number in answer.numbers) == ["b10 a", "b10 b", "b10 c"]


def test_no_pause_at_all_is_not_the_answer_to_how_long_a_pause_must_be():
    fitted = example_study("several_cycles").fit()
    never_off, short_pause = (fitted.under(lt.Cycle(1, pause)).value_of_quantile(0.1) for pause in (0, 0.01))
    target = (never_off + short_pause) / 2
    found = lt.planning.solve_target(fitted, "b10", target, lt.Cycle(1, 23))
    assert found.outcome == "shortest"
    assert fitted.under(lt.Cycle(1, found.length)).value_of_quantile(0.1) == approx(target, rel=1e-3)


@pytest.mark.parametrize("change", [{"forecast.limit": 6.0}, {"forecast.shipped": "900"}, {"forecast.horizon": 3.0}])
def test_a_forecast_is_worked_out_anew_when_a_setting_changes(change):
    a = example("warranty", {"forecast.periods": 1})
    before = forecast.answer(a).numbers[0].value
    with_memory = a.changed(change)
    afresh = Analysis(with_memory.study)
    assert forecast.answer(with_memory).numbers[0].value == forecast.answer(afresh).numbers[0].value != before


def test_a_judged_what_if_shows_no_number_twice():
    a = lots_in_heat(2)
    labels = [x.label for x in what_if.answer(Analysis(replace(a.study, requirement=lt.Requirement(100)))).numbers]
    assert "B10 life, L00" in labels
    assert len(labels) == len(set(labels))


def test_the_slide_of_a_safe_stress_says_how_far_it_is_from_the_test():
    a = Analysis(replace(example("motorettes", {}).study, requirement=lt.Requirement(20_000)))
    ((_, shown),) = charts_of(what_if_stress.highest(a), None)
    assert "below the tested 150 to 220 °C" in shown.sentence


def test_a_plan_says_when_it_cannot_start_from_the_fit():
    def warnings(study):
        return [x.code for x in accelerated.answer(Analysis(study)).warnings]

    assert "not_from_the_fit" in warnings(STUDIES["modes × stress"])
    assert "not_from_the_fit" not in warnings(STUDIES["fans"])
    typed = Analysis(STUDIES["modes × stress"]).changed({accelerated.IN_USE.key: 0.5})
    assert "not_from_the_fit" not in warnings(typed.study)
