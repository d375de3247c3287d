"""Combined models from the commands, and in a notebook. The tables are simulated, and the values are from R."""

import json
from pathlib import Path

import pytest
from pytest import approx
from studies import COMBINED

import lifetest_core as lt
from lifetest_ui import plots
from lifetest_ui.commands.run import run

FILES = Path(__file__).parents[2] / "files"
TEMPERATURE = "Chamber Temp (°C)"
MOTORS = [
    *(str(FILES / "simulated_fan_motors_q3.xlsx"), "--exclude", "FM-1004", "dropped", "--modes", "Failure Mode"),
    *("--stress", f"{TEMPERATURE}=arrhenius", "--temperature", "C", "--groups", "Supplier", "--method", "profile"),
]
HEAT = ["--stress", "celsius=arrhenius", "--temperature", "C", "--method", "profile"]


def table(name):
    return str(FILES / "combined" / f"simulated_{name}.csv")


def as_json(capsys, *arguments):
    assert run(["fit", *arguments, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.slow
def test_the_motors_by_mode_temperature_and_supplier(capsys):
    found = as_json(capsys, *MOTORS, "--at", f"{TEMPERATURE}=40", "--terms")
    lives = [found["groups"][name]["b10"]["value"] for name in ("Acme", "Borealis")]
    assert (found["loglik"], *lives) == approx((-386.4093, 5789.709, 9855.613), rel=1e-6)
    assert found["b10"] is None  # no supplier was named
    assert {"code": "modes_seen", "severity": "note"}.items() <= found["caveats"][-1].items()
    assert {row["mode"] for row in found["terms"]} == {"Bearing", "Winding"}
    assert run(["fit", *MOTORS, "--at", f"{TEMPERATURE}=40", "--at", "supplier=borealis"]) == 0
    text = capsys.readouterr().out
    assert text.startswith("At 40 °C, Supplier Borealis, 10% of units fail by 9,856 h")
    assert "Warning: The use, at 40 °C, is below the tested" in text
    assert "Ended by Bearing" in text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "b10"),
    [
        (
            [
                table("cycles_stress"),
                *HEAT,
                "--cycles",
                "T1",
                "T2",
                "--off",
                "celsius=25",
                "--at",
                "T1=8",
                "--at",
                "T2=16",
            ],
            44879.92,
        ),
        ([table("defectives_stress"), *HEAT, "--mixture", "defective"], 1008.762),
    ],
)
def test_the_flags_of_the_parts_combine(capsys, arguments, b10):
    assert as_json(capsys, *arguments, "--at", "celsius=55")["b10"]["value"] == approx(b10, rel=1e-6)


@pytest.mark.slow
def test_a_log_of_use_and_modes_under_a_cycle(capsys):
    data, week = lt.read_table(table("modes_stress")), table("week_temperatures")
    found = as_json(capsys, table("modes_stress"), *HEAT, "--history", week)
    slope = found["params"]["celsius"]
    assert 0.63 < slope < 0.64  # near the energy at which the week wears as a constant 26.4 °C
    heat = lt.Stress({"celsius": "arrhenius"}, temperature="C")
    constant = lt.fit(data, "weibull", by=heat).at({"celsius": 26.44}).value_of_quantile(0.1)
    assert found["b10"]["value"] == approx(constant, rel=2e-3)
    cycled = as_json(capsys, table("modes_stress"), "--modes", "mode", "--cycle", "16", "8", "--law", "exponential")
    assert set(cycled["params"]) == {"rate_1_bond", "rate_2_bond", "rate_1_oxide", "rate_2_oxide"}


@pytest.mark.slow
def test_the_report_of_a_combined_model_holds_a_script_that_gives_its_answer(tmp_path, capsys):
    output = tmp_path / "report.html"
    assert run(["report", *MOTORS, "--at", f"{TEMPERATURE}=40", "-o", str(output)]) == 0
    text = output.read_text(encoding="utf-8")
    assert all(words in text for words in ("5,790 h", "9,856 h", "act independently", "by=[lt.Modes("))


@pytest.mark.slow
@pytest.mark.parametrize("name", COMBINED)
def test_a_notebook_can_plot_a_combined_model(name):
    fit = COMBINED[name].fit()
    for plot in (plots.probability, plots.reliability, plots.likelihood):
        assert len(plot(fit, method="profile").data) > 1


def test_a_log_in_another_unit_is_converted_and_a_relabelled_unit_is_warned_of(tmp_path, capsys):
    found = {}
    for header, day in (("hours", 24), ("minutes", 1440)):
        (tmp_path / "log.csv").write_text(f"{header},celsius\n0,100\n{day},160\n")
        flags = [*HEAT, "--unit", "h", "--history", str(tmp_path / "log.csv")]
        found[header] = as_json(capsys, table("modes_stress"), *flags)["b10"]["value"]
    assert found["minutes"] == approx(found["hours"], rel=1e-9)
    (tmp_path / "study.json").write_text(lt.Study(data=lt.example("fluid"), unit="h").to_json())
    assert "only relabelled" in as_json(capsys, str(tmp_path / "study.json"), "--unit", "days")["warnings"][0]
