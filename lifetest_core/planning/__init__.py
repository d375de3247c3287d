"""Looking ahead: other cycles, the size of the next test, accelerated tests and demonstration tests."""

from lifetest_core.planning.accelerated import StressGuess, StressPlan, compromise_plan, optimum_plan
from lifetest_core.planning.cycle_plans import plan_cycles
from lifetest_core.planning.demonstration import (
    chance_of_passing,
    chance_of_passing_time,
    missions_needed,
    time_needed,
    units_needed,
)
from lifetest_core.planning.duty import damage_shares, equivalent_stress
from lifetest_core.planning.plans import Forecast, Plan
from lifetest_core.planning.power import at_ratio, contrast, power_by_ratio, simulate_plan
from lifetest_core.planning.switching_cost import overturning_cost
from lifetest_core.planning.what_if import cycle_map, held_at, lower_bound_map, solve_target

__all__ = [
    "Forecast",
    "Plan",
    "StressGuess",
    "StressPlan",
    "at_ratio",
    "chance_of_passing",
    "chance_of_passing_time",
    "compromise_plan",
    "contrast",
    "cycle_map",
    "damage_shares",
    "equivalent_stress",
    "held_at",
    "lower_bound_map",
    "missions_needed",
    "optimum_plan",
    "overturning_cost",
    "plan_cycles",
    "power_by_ratio",
    "simulate_plan",
    "solve_target",
    "time_needed",
    "units_needed",
]
