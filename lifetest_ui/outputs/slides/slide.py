"""What the browser writes on a chart's slide. `shell/assets/pictures.js` draws it."""

from __future__ import annotations

from typing import Any

from lifetest_ui.answers.answer import Answer
from lifetest_ui.figures.canvas import Chart

_MOST_PARAMETERS = 10


def slide(answer: Answer, chart: Chart, left_out: str = "") -> dict[str, Any]:
    """Return the slide's sentence, numbers, cautions and footer. `left_out` says how many units were."""
    parameters = "; ".join(f"{x.label} {x.value}" for x in answer.parameters[:_MOST_PARAMETERS])
    if len(answer.parameters) > _MOST_PARAMETERS:
        parameters += f"; and {len(answer.parameters) - _MOST_PARAMETERS} more"
    footer = [f"{chart.title}.", chart.caption, parameters and f"{parameters}.", answer.small_print]
    if left_out not in chart.caption:
        footer.append(f"{left_out}.")
    return {
        "answer": answer.sentence,
        "numbers": [[number.label, number.value, number.detail] for number in answer.key_numbers],
        "cautions": " ".join(f"Caution: {caveat}" for caveat in answer.warnings),
        "footer": " ".join(filter(None, footer)),
    }
