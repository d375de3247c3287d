"""A starting table for each censoring scheme, with a line and a small diagram that say what it means."""

from __future__ import annotations

from dataclasses import dataclass

from lifetest_ui.figures.canvas import CONTRAST, NEUTRAL, condition_colour


@dataclass(frozen=True)
class Template:
    """In `sketch` each unit is a row: "-" is time on test, "x" a failure, "o" a survivor and "?" an unseen failure.

    `marks` has "|" for an inspection or the end, and "2" where condition 2 holds.
    """

    meaning: str
    csv: str
    sketch: tuple[str, ...]
    marks: str = ""
    scheme: str | None = None

    @property
    def headers(self) -> tuple[str, ...]:
        """The columns of the grid. The rest of `csv` is an example to download."""
        return tuple(self.csv.partition("\n")[0].split(","))

    @property
    def needs_cycle(self) -> bool:
        """Whether the ages come from cycle numbers."""
        return "cycle" in self.headers

    @property
    def takes_units(self) -> bool:
        """Whether the units on test can be stated beside the table. Batches and pairs state their own."""
        return self.scheme != "complete" and not {"batch", "time_a"} & set(self.headers)

    @property
    def takes_end(self) -> bool:
        """Whether the survivors can have run past the table's last age."""
        return self.scheme != "type II" and not self.needs_cycle

    def diagram(self) -> str:
        """Return the sketch as SVG."""
        height = 16 * len(self.sketch) + 6
        shapes = []
        for i, mark in enumerate(self.marks):
            if mark == "|":
                shapes.append(f'<path d="M{16 * i + 8} 0v{height}" stroke="{NEUTRAL}" stroke-dasharray="3"/>')
            elif mark == "2":
                shapes.append(
                    f'<rect x="{16 * i}" width="16" height="{height}" fill="{condition_colour(1)}" opacity="0.25"/>'
                )
        for row, life in enumerate(self.sketch):
            x = 16 * len(life) - 8
            y = 16 * row + 11
            shapes.append(f'<path d="M{16 * life.index("-")} {y}H{x - 4}" stroke="{NEUTRAL}" stroke-width="2"/>')
            cross = (
                f'<path d="M{x - 4} {y - 4}l8 8m0-8l-8 8" stroke="{CONTRAST}" stroke-width="2" '
                f'opacity="{0.45 if life[-1] == "?" else 1}"/>'
            )
            shapes.append(
                f'<circle cx="{x}" cy="{y}" r="4" fill="none" stroke="{NEUTRAL}" stroke-width="2"/>'
                if life[-1] == "o"
                else cross
            )
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="200" height="{height}" viewBox="0 0 200 '
            f'{height}">{"".join(shapes)}</svg>'
        )


_UNITS = "time,status,count\n120,failed,1\n"
_END = " " * 11 + "|"
_DAYS = "  2  2  2  2"
TEMPLATES = {
    "complete": Template(
        "Every unit ran until it failed.",
        "time\n120",
        ("---x", "------x", "--------x", "-----------x"),
        scheme="complete",
    ),
    "type I": Template(
        "The test stopped at a set time, with some units still running. Type the ages at failure: with no status, "
        "every row is one.",
        f"{_UNITS}500,running,4",
        ("---x", "-------x", "-----------o", "-----------o"),
        _END,
        "type I",
    ),
    "type II": Template(
        "The test stopped at a set number of failures. The survivors have the last failure's age. Type the ages at "
        "failure: with no status, every row is one.",
        f"{_UNITS}120,running,4",
        ("---x", "--------x", "--------o", "--------o"),
        "        |",
        "type II",
    ),
    "progressive": Template(
        "Some working units were taken off on the way, at set ages or at failures.",
        f"{_UNITS}200,running,2\n500,running,4",
        ("---x", "-----o", "--------x", "-----------o"),
        "     |     |",
        "progressive",
    ),
    "staggered": Template(
        "Batches started at different times and ended together. Give each unit's own age.",
        "batch,time,status,count\n1,120,failed,1\n1,500,running,4\n2,300,running,5",
        ("------x", "-----------o", "     ---x", "     ------o"),
        _END,
        "staggered",
    ),
    "inspection": Template(
        "Failures were only counted at inspections.",
        "time,failed,removed\n100,2,0\n200,3,15",
        ("--?", "-----?", "---------?", "-----------o"),
        "   |   |   |",
        "inspection",
    ),
    "field": Template(
        "Each unit has its own end. Entry is the age at which it was first watched, if not 0.",
        "time,status,count,entry\n120,failed,1,0\n340,running,1,0",
        ("----o", "------x", "---------o", "-----------x"),
        scheme="field",
    ),
    "cycle table": Template(
        "Failures and removals were counted in each part of each cycle. Survivors come from the units on test, "
        "or stand as the last removal.",
        "cycle,failed_1,removed_1,failed_2,removed_2\n1,9,1,8,82",
        ("--?", "-----o", "-------?", "-----------o"),
        _DAYS,
    ),
    "staggered cycle table": Template(
        "Batches joined at the start of a cycle. The cycle number is the test's, not the batch's.",
        "batch,cycle,added,failed_1,failed_2\n1,1,25,3,2",
        ("-----?", "-----------o", "      --?", "      -----o"),
        _DAYS,
    ),
}
PAIRS = {
    "pairs": Template(
        "One row an item. Leave a component's age empty if it did not fail.",
        "time_a,time_b,time_on_test\n120,180,300\n,95,300",
        ("----x", "-------x", "-----------o", "---x"),
        _END,
    )
}
FOR_SLOT = {"data": TEMPLATES, "lot": {name: TEMPLATES[name] for name in ("complete", "type II")}, "pair": PAIRS}
