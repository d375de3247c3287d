"""A study of every kind: the examples, combined models on simulated tables, and awkward data."""

from dataclasses import replace
from pathlib import Path

import lifetest_core as lt
from lifetest_core.examples import EXAMPLES
from lifetest_ui.analysis.sources import example_study


def simulated(name, **model):
    table = Path(__file__).parents[1] / "files" / "combined" / f"simulated_{name}.csv"
    return replace(lt.Study.from_table(table), method="profile", **model)


HOT = lt.Stress({"celsius": "arrhenius"}, temperature="C")
COMBINED = {
    "modes × stress": simulated("modes_stress", by=[lt.Modes("mode"), HOT]),
    "cycles × stress": simulated("cycles_stress", by=[lt.Cycles("T1", "T2"), replace(HOT, off={"celsius": 25})]),
    "share × stress": simulated("defectives_stress", by=[lt.Mixture(limited=True), HOT]),
    "spread × stress": simulated("defectives_stress", by=replace(HOT, spread=["celsius"])),
    "groups × schedule": simulated(
        "tubes_two_suppliers", by=lt.Groups("supplier", ratio="common"), schedule=lt.Cycle(16, 8), link="exposure"
    ),
    "modes × schedule": simulated(
        "modes_stress_masked", by=[lt.Modes("mode")], schedule=lt.Cycle(160, 80), law="exponential"
    ),
}
times = lt.LifeData.from_times
AWKWARD = {
    "no failures": lt.Study(data=times([100], [0], [10])),
    "one unit": lt.Study(data=times([5])),
    "one failure": lt.Study(data=times([5, 9], [1, 0], [1, 30])),
    "two failures": lt.Study(data=times([5, 9]), law="lognormal", side="upper"),
    "age zero": lt.Study(data=times([0, 0, 3, 8]), law="exponential"),
    "only age zero": lt.Study(data=times([0, 0]), law="exponential"),
    "all in the first interval": lt.Study(data=lt.LifeData.from_intervals([0], [10], [20])),
    "a billion": lt.Study(data=times([3, 5, 9, 12], [1, 1, 1, 0], 10**9)),
    "late entry": lt.Study(data=times([5, 8, 9, 14, 20], [1, 1, 1, 1, 0], entry=[1, 2, 3, 4, 6])),
    "mixed rows": lt.Study(data=lt.LifeData.from_intervals([0, 2, 4, 5, 7], [3, 6, 4, 9, float("inf")])),
    "one quiet condition": lt.Study(
        data=times([3, 10, 30, 48], [1, 1, 1, 0], [1, 1, 1, 10]), schedule=lt.Cycle(16, 8), law="exponential"
    ),
    "tiny ages": lt.Study(data=times([1e-9, 3e-9, 4e-9, 9e-9]), law="gamma"),
    "three parts": replace(example_study("cycled_normal"), schedule=lt.Cycle(8, 8, 8), law="weibull", link="exposure"),
    "steps": replace(example_study("fans"), schedule=lt.Steps(3000), law="exponential"),
    "a group with no failure": lt.Study(
        data=times([3, 5, 9, 12], [1, 1, 1, 0], [1, 1, 1, 9], factors={"lot": list("aaab")}), by=lt.Groups("lot")
    ),
    "failures at the top stress alone": lt.Study(
        data=times([3, 5, 9, 12], [1, 1, 1, 0], [1, 1, 1, 9], factors={"volts": [9, 9, 9, 5]}),
        by=lt.Stress({"volts": "power"}),
    ),
    "no second population": replace(example_study("wheels"), by=lt.Mixture()),
    "a factor that is gone": replace(example_study("wheels"), by=lt.Groups("lot")),
    "very short cycle": replace(example_study("fans"), schedule=lt.Cycle(0.001, 0.002), law="exponential"),
}
STUDIES = {key: example_study(key) for key in EXAMPLES} | COMBINED | AWKWARD
