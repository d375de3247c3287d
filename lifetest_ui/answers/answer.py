"""`Answer`: typed numbers, caveats and panels. Every page and output is drawn from it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import TYPE_CHECKING

from lifetest_core import Caveat, Estimate
from lifetest_core.caveats import Severity, gravest_first, warning
from lifetest_core.inference.results import method_name
from lifetest_core.text import listed
from lifetest_ui.analysis.queries import Query
from lifetest_ui.answers import words
from lifetest_ui.answers.blocks import Block
from lifetest_ui.answers.judgement import Judgement
from lifetest_ui.answers.words import Form

if TYPE_CHECKING:
    from lifetest_ui.analysis.analysis import Analysis

MOST_KEY_NUMBERS = 4


@dataclass(frozen=True)
class KeyNumber:
    """One number of an answer. `id` names it for programs, and `query` is how the core was asked for it.

    A page shows each number once, so one that `is_in_sentence` is not among its key numbers.
    """

    id: str
    label: str
    estimate: Estimate
    unit: str = ""
    form: Form = Form.NUMBER
    _: KW_ONLY
    query: Query | None = None
    remark: str = ""
    help: str | None = None
    is_in_sentence: bool = False
    written: str = ""
    """The value as text, where the usual rounding could mislead."""

    @classmethod
    def asked(
        cls, a: Analysis, query: Query, label: str, unit: str = "", form: Form = Form.NUMBER, help: str | None = None
    ) -> KeyNumber:
        """Return the answer to a query, with the study's bounds."""
        return cls(query.name, label, a.answer(query), unit, form, query=a.with_bounds(query), help=help)

    @classmethod
    def plain(
        cls, id: str, label: str, value: float, form: Form = Form.NUMBER, remark: str = "", help: str | None = None
    ) -> KeyNumber:
        """Return a number that has no bounds."""
        estimate = Estimate(float(value), math.nan, math.nan, math.nan, "two-sided", "none")
        return cls(id, label, estimate, form=form, remark=remark, help=help)

    def in_sentence(self) -> KeyNumber:
        """Return the number, marked as one that the sentence gives."""
        return replace(self, is_in_sentence=True)

    @property
    def value(self) -> str:
        """The value with its unit. Where there is only a bound, that is given."""
        if self.written:
            return self.written
        if self._is_only_a_bound:
            return f"≥ {words.amount(self.estimate.lower, self.unit, self.form, -1)}"
        return words.amount(self.estimate.value, self.unit, self.form)

    @property
    def detail(self) -> str:
        """The bounds, or the remark that stands in their place."""
        return self.remark or words.span(self.estimate, form=self.form)

    @property
    def with_bounds(self) -> str:
        """The value and its bounds, for a sentence."""
        return words.with_bounds(self.estimate, self.unit, self.form)

    @property
    def _is_only_a_bound(self) -> bool:
        return math.isnan(self.estimate.value) and self.estimate.method != "none"


@dataclass(frozen=True)
class Panel:
    """Charts and tables that are built only when they are looked at.

    Panels with the same `tab` share one tab of a page. `section` is the part of a report that holds it, if any does.
    """

    id: str
    title: str
    build: Callable[[Analysis], list[Block]]
    _: KW_ONLY
    tab: str = ""
    section: str = ""


@dataclass(frozen=True)
class Answer:
    """A sentence, its numbers, and what must be known before relying on them, the gravest first.

    `title` says the same on one line, for a slide. `judgement` holds the verdicts, if the study has a requirement.
    """

    sentence: str
    numbers: Sequence[KeyNumber] = ()
    caveats: Sequence[Caveat] = ()
    note: str = ""
    _: KW_ONLY
    question: str = ""
    title: str = ""
    judgement: Judgement | None = None
    parameters: Sequence[KeyNumber] = ()
    panels: Sequence[Panel] = ()

    def __post_init__(self) -> None:
        in_doubt: dict[tuple[str, ...], list[str]] = {}
        for number in (*self.numbers, *self.parameters):
            if number.estimate.doubts:
                in_doubt.setdefault(number.estimate.doubts, []).append(number.label)
        of_doubts = [warning("bound_in_doubt", f"{listed(x)}: {' '.join(doubts)}") for doubts, x in in_doubt.items()]
        others = [caveat for caveat in self.caveats if caveat.code != "bound_in_doubt"]
        object.__setattr__(self, "caveats", gravest_first([*of_doubts, *others]))

    @property
    def outcome(self) -> str:
        """The verdict as it is shown, such as "Met", or nothing if there is no requirement."""
        return self.judgement.outcome.capitalize() if self.judgement else ""

    @property
    def headline(self) -> str:
        """The verdict, if there is one, and the sentence."""
        return f"{self.outcome}. {self.sentence}" if self.judgement else self.sentence

    @property
    def key_numbers(self) -> list[KeyNumber]:
        """The few numbers that stand beside the chart."""
        return [number for number in self.numbers if not number.is_in_sentence][:MOST_KEY_NUMBERS]

    @property
    def warnings(self) -> list[Caveat]:
        """The caveats that are more than notes."""
        return [caveat for caveat in self.caveats if caveat.severity is not Severity.NOTE]

    @property
    def small_print(self) -> str:
        """The note, the caveats that are only notes, and the methods of the bounds."""
        notes = [caveat.text for caveat in self.caveats if caveat.severity is Severity.NOTE]
        methods = dict.fromkeys(number.estimate.method for number in (*self.numbers, *self.parameters))
        named = listed(method_name(method) for method in methods if method != "none")
        return " ".join(filter(None, [self.note, *notes, named and f"The numbers have {named} bounds."]))

    def number(self, id: str) -> KeyNumber:
        """Return a number or a parameter by its id."""
        return next(number for number in (*self.numbers, *self.parameters) if number.id == id)

    def panel(self, id: str) -> Panel:
        """Return a panel by its id."""
        return next(panel for panel in self.panels if panel.id == id)
