"""`Slide`: what one chart says in a review. `layout` places it, for a picture, a preview and a deck alike."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from lifetest_core import Caveat
from lifetest_core.text import listed
from lifetest_ui.answers.answer import MOST_KEY_NUMBERS, Answer, KeyNumber
from lifetest_ui.answers.blocks import Block, Finding, charts_in
from lifetest_ui.answers.words import Form
from lifetest_ui.figures.chart import Chart

LONGEST_TITLE = 110
"""In characters. A longer one would not be read from the back of a room."""
_IN_BRIEF = {
    "rejected": "The data reject this model",
    "shapes_differ": "The shape differs between levels, against the model",
    "relation_fails": "The levels do not follow the fitted relation",
    "life_rises_with_stress": "Fitted life rises with stress",
    "only_bounds": "Some estimates are only bounds",
    "undetermined": "The data do not determine every parameter",
    "pooled_modes": "Failure modes are ignored",
    "pooled": "Pooled over a factor that may matter",
    "one_mode": "Only some failure modes count",
    "counted_twice": "Units may be counted twice",
    "use_not_given": "Not life in use: no use condition was given",
    "no_log": "No log of use was given",
    "needs_more_time": "Fix that length now, and do not stop at the first pass",
    "needs_more_units": "Running on would not show it: test more units",
    "required_beyond": "The required age lies beyond the test",
    "few_failures": "Too few failures to check the distribution",
    "extrapolation": "Extrapolated beyond the tested conditions",
    "hopeful_bounds": "These bounds can be too hopeful",
    "leading_mode_changes": "Another failure mode leads in use",
    "relation_unchecked": "The test cannot check the relation",
    "one_population_fits": "One population fits too",
    "estimate_on_edge": "An estimate is at the edge of its range",
    "few_failures_in_mode": "A mode has few failures",
}
"""A caveat in a few words, by its code. Any other stands in full. The notes of a deck have them all in full."""


def in_brief(caveat: Caveat) -> str:
    """Return a caveat in a few words."""
    return _IN_BRIEF.get(caveat.code, caveat.text)


def _roughly(number: KeyNumber) -> str:
    """Return a number and its bounds to three digits. Of a share near 1, it is the rest that matters."""
    values = (number.estimate.value, number.estimate.lower, number.estimate.upper)
    return " ".join(f"{min(x, 1 - x) if number.form is Form.SHARE else x:.3g}" for x in values)


@dataclass(frozen=True)
class Slide:
    """A chart with its answer. `left_out` says how many units were, and `own_title` is the user's."""

    answer: Answer
    chart: Chart
    left_out: str = ""
    own_title: str = ""
    is_title_stale: bool = False
    """Whether the numbers have changed since the user wrote the title."""

    @property
    def _title_says_it(self) -> bool:
        return len(self.answer.title or self.answer.sentence) <= LONGEST_TITLE

    @property
    def usual_title(self) -> str:
        """The answer on one line, or if that is too long, the name of the chart."""
        title = self.answer.title or self.answer.sentence
        return title.removesuffix(".") if self._title_says_it else self.chart.title

    @property
    def title(self) -> str:
        """The title that is shown."""
        return self.own_title or self.usual_title

    @property
    def lead(self) -> str:
        """The answer, where it must stand beside the chart because the title does not give it."""
        is_in_numbers = self.answer.title and not self.answer.judgement
        is_missing = not self._title_says_it or (self.own_title and not is_in_numbers)
        return (self.answer.title or self.answer.sentence) if is_missing else ""

    @property
    def numbers(self) -> list[tuple[str, str, str]]:
        """Each key number's label, value and bounds. A short title leaves the bounds of its own to them."""
        shown = self.answer.numbers if self.answer.title else self.answer.key_numbers
        return [(x.label, x.value, x.detail) for x in shown[:MOST_KEY_NUMBERS]]

    @property
    def parameters(self) -> list[str]:
        """Each parameter with its value. Those with a meaning come first, since an intercept has none by itself."""
        ordered = sorted(self.answer.parameters, key=lambda number: number.id.startswith("intercept"))
        return [f"{number.label} {number.value}" for number in ordered]

    @property
    def cautions(self) -> list[str]:
        """The warnings in a few words, the gravest first."""
        stale = ["The title was written for earlier numbers"] if self.is_title_stale else []
        doubted = listed(x.label for x in (*self.answer.numbers, *self.answer.parameters) if x.estimate.doubts)
        brief = {"bound_in_doubt": f"Bounds in doubt: {doubted}"} if doubted else {}
        return list(dict.fromkeys([*stale, *(brief.get(x.code) or in_brief(x) for x in self.answer.warnings)]))

    @property
    def basis(self) -> str:
        """The verdict and the numbers that a title rests on, to tell later whether they have changed."""
        answer = self.answer
        need = f"{answer.judgement.requirement} {answer.judgement.requirement.level}" if answer.judgement else ""
        values = [*map(_roughly, answer.numbers)] or [self.chart.digest()]
        return "; ".join(filter(None, [answer.outcome, need, *values]))


def charts_of(blocks: Iterable[Block], answer: Answer | None) -> Iterator[tuple[Chart, Answer]]:
    """Yield each chart of a panel with what it shows: the panel's own finding if one stands above it, or the answer."""
    findings: list[str] = []
    for block in blocks:
        if isinstance(block, Finding):
            findings.append(block.text)
        for chart in charts_in(block):
            if answer and not findings:
                yield chart, answer
            else:
                yield chart, Answer(" ".join(findings) or chart.title, caveats=answer.caveats if answer else ())
