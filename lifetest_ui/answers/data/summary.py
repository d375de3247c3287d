"""What are my data, and were they read right?"""

from __future__ import annotations

from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.answers.answer import Answer, Panel
from lifetest_ui.answers.blocks import Block, Finding, Note
from lifetest_ui.figures import life
from lifetest_ui.figures.chart import Chart


def answer(a: Analysis) -> Answer:
    """Return what the data hold."""
    return Answer(f"{a.data_name}. {a.study.data.describe(a.unit)}.", panels=[TIMELINE])


def failures_and_removals(a: Analysis) -> Chart:
    """Return the picture of failures and removals."""
    a = a.as_one
    study = a.study
    schedule = study.schedule
    run = f"Scheme: {study.data.scheme}" + (f"; {schedule.describe(a.unit)}." if schedule else ".")
    crowded = schedule and schedule.count_parts(study.data.oldest) > life.MOST_SHADED
    labels = a.labels(a.data_words, run, "The parts are too many to shade." if crowded else "", schedule=schedule)
    return a.cached(
        ("timeline", repr(labels), schedule), "Drawing", lambda: life.timeline(study.data, schedule, labels)
    )


TIMELINE = Panel("timeline", "Failures and removals", lambda a: [a.kind.picture(a)])


def summary(a: Analysis) -> list[Block]:
    """Return the report's section on the data."""
    credit = a.study.settings.get("data.credit")
    notes = [Note(" ".join(a.study.data.notes))] if a.study.data.notes and not credit else []
    return [Finding(answer(a).sentence), a.kind.picture(a), *notes, *([Note(f"Source: {credit}.")] if credit else [])]
