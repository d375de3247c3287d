"""An answer in a notebook."""

from __future__ import annotations

from dataclasses import dataclass
from html import escape

from lifetest_ui.answers.answer import Answer
from lifetest_ui.outputs import remedies


@dataclass(frozen=True, repr=False)
class Shown:
    """An `answer` that a notebook shows as the Fit page would."""

    answer: Answer

    def __repr__(self) -> str:
        return "\n".join([self.answer.headline, *map(remedies.in_python, self.answer.warnings)])

    def _repr_html_(self) -> str:
        answer = self.answer
        caveats = (f"{x.severity.capitalize()}: {remedies.in_python(x)}" for x in answer.warnings)
        cells = ((x.label, x.value, x.detail) for x in (*answer.key_numbers, *answer.parameters))
        rows = ("".join(f"<td>{escape(cell)}</td>" for cell in row) for row in cells)
        return (
            f"<p><b>{escape(answer.headline)}</b></p><ul>{''.join(f'<li>{escape(x)}</li>' for x in caveats)}</ul>"
            f"<table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table><p>{escape(answer.small_print)}</p>"
        )
