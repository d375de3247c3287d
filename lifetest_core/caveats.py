"""`Caveat`: something that a reader must know before relying on an answer."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum


class Severity(StrEnum):
    """How much a caveat matters, the gravest first."""

    GRAVE = "grave"
    """The number may be wrong, or may not mean what it seems to."""
    WARNING = "warning"
    """The number is rough, or rests on something that these data cannot check."""
    NOTE = "note"
    """It is true of any such answer, and worth saying."""


@dataclass(frozen=True)
class Caveat:
    """Something to know before relying on an answer.

    Fits, predictions and verdicts list theirs in `caveats`. The codes, by subject, are:

    - The data: pooled, pooled_modes, few_failures, few_failures_in_mode, few_failures_in_population, blank_modes,
      unseen_mode, whole_cycles.
    - A check: rejected, shapes_differ, relation_fails, one_population_fits.
    - The estimates: only_bounds, undetermined, estimate_on_edge, shape_held, survivors_set_slope, one_profile,
      life_rises_with_stress, never_failing, fails_before_zero, rival_peak, steep_threshold, modes_seen, hopeful_bounds.
    - Repairs: no_ends, left_behind, none_without_repair, repairs_at_zero, bursts, these_systems_only,
      power_law_rejected, held_shape_rejected.
    - Wear: path_bends, stress_does_more, no_path_passes, paths_differ, paths_disagree, each_unit_disagrees,
      wild_reading, starts_beyond, start_not_read, failed_otherwise, no_wear, beyond_the_readings, no_reading_error,
      destructive, defined_start, copies.
    - The use: extrapolation, beyond_the_ages, required_beyond, leading_mode_changes, switching_unchecked, log_gaps,
      log_has_no_switching, equivalent_stress.
    - A verdict's `obstacles`: bound_in_doubt.

    Attributes:
        code: The kind of caveat, for programs.
        severity: "grave" if the number may be wrong, "warning" if it is rough or unchecked, or else "note".
        text: The caveat for people, which `str` gives too. It names no page, flag or argument.

    Example:
        >>> import lifetest_core as lt
        >>> fit = lt.fit(lt.LifeData.from_times([10, 20, 40]), "exponential")
        >>> "few_failures" in [caveat.code for caveat in fit.caveats]
        True
    """

    code: str
    severity: Severity
    text: str

    def __str__(self) -> str:
        return self.text


def grave(code: str, text: str) -> Caveat:
    """Return a grave caveat."""
    return Caveat(code, Severity.GRAVE, text)


def warning(code: str, text: str) -> Caveat:
    """Return a warning."""
    return Caveat(code, Severity.WARNING, text)


def note(code: str, text: str) -> Caveat:
    """Return a note."""
    return Caveat(code, Severity.NOTE, text)


def gravest_first(caveats: Iterable[Caveat]) -> tuple[Caveat, ...]:
    """Return each caveat once, in order of severity."""
    return tuple(sorted(dict.fromkeys(caveats), key=lambda caveat: list(Severity).index(caveat.severity)))
