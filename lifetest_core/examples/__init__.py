"""The example tables, with their credits."""

from __future__ import annotations

import io
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import resources
from types import MappingProxyType

import pandas as pd

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.schedules import Cycle
from lifetest_core.errors import check_choice
from lifetest_core.models.by import By
from lifetest_core.models.by.cycles import Cycles
from lifetest_core.models.by.groups import Groups
from lifetest_core.models.by.mixture import Mixture
from lifetest_core.models.by.modes import Modes
from lifetest_core.models.by.stress import Stress
from lifetest_core.tables.reader import read_table


@dataclass(frozen=True)
class Example:
    """An example, and the model that suits it. `totals` are the totals of the ages at failure, where known."""

    file: str
    title: str
    credit: str
    law: str = "weibull"
    unit: str = "h"
    cycle: Cycle | None = None
    totals: tuple[float, ...] | None = None
    change_at: float | None = None
    by: By | None = None
    use: Mapping[str, float] = field(default_factory=dict)
    """The stresses in use, for an accelerated test."""
    kind: str | None = None
    """What the table holds, if not lives."""
    settings: Mapping[str, object] = field(default_factory=dict)

    def content(self) -> bytes:
        """Return the table as CSV."""
        return _table(self.file)


def _table(file: str) -> bytes:
    return resources.files(__name__).joinpath(f"{file}.csv").read_bytes()


_TUBES = "Srivastava and Sreedharan, Life tests with periodic change in failure rate, Table"
_CARRIED = "as carried by R's survival package"
_NELSON = f"Nelson (1982), {_CARRIED}"
_DAY = Cycle(16, 8)
_CYCLED = "Simulated: normal distributions with mu 120, sigma 45 and mu 90, sigma 35"

EXAMPLES = MappingProxyType(
    {
        "tubes": Example(
            "vacuum_tubes_progressive", "Vacuum tubes", f"{_TUBES} I", "exponential", cycle=_DAY, totals=(26778, 25304)
        ),
        "tubes_staggered": Example(
            "vacuum_tubes_staggered",
            "Vacuum tubes, staggered",
            f"{_TUBES} 2",
            "exponential",
            cycle=_DAY,
            totals=(532.16, 588),
        ),
        "fans": Example("diesel_fans", "Diesel fans", _NELSON),
        "wheels": Example("turbine_wheels", "Turbine wheels", _NELSON, unit="hundred h"),
        "fluid": Example("insulating_fluid_34kv", "Insulating fluid at 34 kV", _NELSON, unit="min"),
        "cycled_normal": Example(
            "simulated_cycled_normal_progressive", "Cycled wear-out (simulated)", _CYCLED, "normal", cycle=_DAY
        ),
        "cycled_normal_staggered": Example(
            "simulated_cycled_normal_staggered", "Cycled wear-out, staggered (simulated)", _CYCLED, "normal", cycle=_DAY
        ),
        "normal_staggered": Example(
            "simulated_normal_staggered",
            "Wear-out, staggered (simulated)",
            "Simulated: a normal distribution with mu 1000, sigma 200",
            "normal",
        ),
        "suppliers": Example(
            "simulated_suppliers",
            "Two suppliers (simulated)",
            "Simulated: Weibull distributions with shape 2.2, and scales 1,500 and 2,400",
            by=Groups("supplier"),
        ),
        "motorettes": Example(
            "motorettes",
            "Motor insulation",
            f"Nelson and Hahn (1972), {_CARRIED}",
            by=Stress({"celsius": "arrhenius"}, temperature="C"),
            use={"celsius": 130.0},
        ),
        "capacitors": Example(
            "glass_capacitors",
            "Glass capacitors",
            f"Zelen (1959), {_CARRIED}",
            by=Stress({"celsius": "arrhenius", "volts": "power"}, temperature="C"),
            use={"celsius": 150.0, "volts": 150.0},
        ),
        "cable": Example(
            "simulated_cable_steps",
            "Cable on step stress (simulated)",
            "Simulated: a Weibull distribution with shape 0.75 and scale (1600/stress)^20",
            unit="min",
            by=Stress(
                {"volts_per_mil": "power"}, profiles=pd.read_csv(io.BytesIO(_table("simulated_cable_steps_profiles")))
            ),
            use={"volts_per_mil": 800.0},
        ),
        "several_cycles": Example(
            "simulated_several_cycles",
            "Five on-off cycles (simulated)",
            "Simulated: Weibull shape 2.5, scales 6,000 on and 60,000 off, and 8,000 switchings",
            by=Cycles("T1", "T2"),
        ),
        "pumps": Example(
            "simulated_pump_modes",
            "Pumps with three modes (simulated)",
            "Simulated: Weibull modes surge (0.8, 9,000), seal (3.5, 3,400) and bearing (2, 5,200)",
            by=Modes("failure mode"),
        ),
        "boards": Example(
            "simulated_defective_boards",
            "Boards with a defective share (simulated)",
            "Simulated: 2% defective, with Weibull shape 0.9 and scale 60",
            by=Mixture(limited=True),
        ),
        "warranty": Example(
            "simulated_warranty",
            "Warranty returns (simulated)",
            "Simulated: a Weibull distribution with shape 1.5 and scale 160",
            unit="months",
        ),
    }
)

STUDY_EXAMPLES = MappingProxyType(
    {
        **EXAMPLES,
        "compressors": Example(
            "simulated_compressor_repairs",
            "Compressor repairs (simulated)",
            "Simulated: a power-law process with shape 1.5 and scale 4,000, and a gamma spread of 0.3",
            kind="repairs",
        ),
        "leds": Example(
            "simulated_led_wear",
            "Fading LED modules (simulated)",
            "Simulated: light falls from 1,000 lm by 1.3·√hours at 85 °C, with an activation energy of 0.45 eV",
            by=Stress({"celsius": "arrhenius"}, temperature="C"),
            use={"celsius": 70.0},
            kind="wear",
            settings={"wear.limit_kind": "times", "wear.percent": 80.0},
        ),
    }
)
"""Every example that a study can open: those of lives, and those of other kinds of data."""

QUESTIONS = MappingProxyType(
    {
        "fans": "How long do they last?",
        "tubes": "What if the cycle changes?",
        "suppliers": "Which supplier is better?",
        "motorettes": "What is life at the use temperature?",
        "pumps": "What is killing them?",
        "warranty": "How many will come back?",
        "compressors": "Are repairs getting more frequent?",
        "leds": "Nothing has failed yet: when will it?",
        "several_cycles": "Switch off, or leave on?",
        "boards": "Is a burn-in worth it?",
        "capacitors": "What do heat and voltage do?",
        "cable": "What does a step-stress test say?",
        "wheels": "What do inspections alone show?",
        "fluid": "Does a lot meet its claim?",
        "cycled_normal": "Do they wear out under a cycle?",
        "tubes_staggered": "Which condition is harsher?",
        "normal_staggered": "When do staggered batches wear out?",
        "cycled_normal_staggered": "Do staggered batches wear under a cycle?",
    }
)
"""The question that each example answers, the commonest first."""

PAIR_EXAMPLES = MappingProxyType(
    {
        "pairs": Example(
            "simulated_pairs", "Pairs (simulated)", "Simulated: rates 0.004 and 0.007 together, 0.013 and 0.02 alone"
        ),
        "pairs_change": Example(
            "simulated_pairs_change",
            "Pairs with a change (simulated)",
            "Simulated: rates that change at age 100",
            change_at=100.0,
        ),
    }
)


def example(name: str) -> LifeData:
    """Return one of the example data sets of lives.

    Published data:

    - "tubes", "tubes_staggered": vacuum tubes on a cycle of 16 h + 8 h, with removals or in staggered batches.
    - "fans": diesel fans in the field.
    - "wheels": turbine wheels, each inspected once, in hundreds of hours.
    - "fluid": an insulating fluid at 34 kV, in minutes.
    - "motorettes": motor insulation, with the factor "celsius".
    - "capacitors": glass capacitors, with the factors "celsius" and "volts".

    Simulated data:

    - "cycled_normal", "cycled_normal_staggered": wear-out on a cycle of 16 h + 8 h, with removals or in batches.
    - "normal_staggered": wear-out in staggered batches.
    - "suppliers": two groups, with the factor "supplier".
    - "cable": a step-stress test in minutes, with the factor "profile".
    - "several_cycles": five on-off cycles, with the factors "T1" and "T2".
    - "pumps": three ways to fail, with the factor "failure mode".
    - "boards": a population with a defective share.
    - "warranty": warranty returns, in months.

    Args:
        name: One of the names above. The ages are in hours, unless its line gives another unit.

    Returns:
        The `LifeData`.

    Example:
        >>> import lifetest_core as lt
        >>> fans = lt.example("fans")
        >>> fans.n_units, fans.n_failures
        (70, 12)
    """
    chosen = EXAMPLES[check_choice("The example", name, EXAMPLES)]
    return read_table(chosen.content(), cycle=chosen.cycle)


def example_table(name: str) -> str:
    """Return an example's table as CSV text.

    Args:
        name: A name that `example` takes, "compressors" (repairs, for `read_repairs`) or "leds" (wear, for
            `read_wear`). The last two are simulated.

    Returns:
        The text, with its header row.

    Example:
        >>> import lifetest_core as lt
        >>> lt.example_table("compressors").splitlines()[0]
        'compressor,hours,event,kind of repair,cost'
    """
    return STUDY_EXAMPLES[check_choice("The example", name, STUDY_EXAMPLES)].content().decode()
