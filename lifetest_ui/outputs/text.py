"""An answer as plain text, for the shell."""

from __future__ import annotations

from collections.abc import Sequence

from lifetest_core.text import number
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.answers.answer import Answer, KeyNumber
from lifetest_ui.outputs import remedies


def headline(answer: Answer) -> list[str]:
    """Return the sentence and the warnings."""
    return [answer.headline, *(f"Warning: {remedies.in_the_shell(caveat)}" for caveat in answer.warnings)]


def account(a: Analysis) -> list[str]:
    """Return how the table was read, and what was done to it."""
    return [*(f"Note: {note}" for note in a.study.data.notes), *(f"Step: {step}" for step in a.study.steps)]


def _in_columns(numbers: Sequence[KeyNumber]) -> list[str]:
    width = max((len(one.label) for one in numbers), default=0)
    lines = [f"  {one.label:{width}}  {one.value}  {one.detail}".rstrip() for one in numbers]
    return [*lines, ""] if lines else []


def _own_warnings(further: Answer, first: Answer) -> list[str]:
    known = {caveat.code for caveat in first.caveats}
    return [caveat.text for caveat in further.warnings if caveat.code not in known]


def whole(a: Analysis, answer: Answer) -> str:
    """Return the answer with every number, the model, and the account of the table."""
    further = [
        " ".join([one.sentence, *(f"{x.label}: {x.value}." for x in one.key_numbers), *_own_warnings(one, answer)])
        for one in a.kind.further(a)
    ]
    numbers = [*_in_columns(answer.numbers), *_in_columns(answer.parameters)]
    about = filter(None, [a.data_words, a.kind.model(a), answer.small_print])
    return "\n".join([*headline(answer), *further, "", *numbers, *about, "", *account(a)]).rstrip()


def terms(a: Analysis) -> str:
    """Return the test of each term."""
    table = a.fit.term_tests()
    if table.empty:
        return "This model has no terms to drop or to add."
    return table.loc[:, (table != "").any()].to_string(index=False, float_format=number)
