"""Prints the time of each step on a simulated table of a million rows, as rows of a Markdown table."""

import time
import tracemalloc

import numpy as np
import pandas as pd

import lifetest_core as lt
from lifetest_core.study.source import Source
from lifetest_ui.shell.history import UndoHistory

ROWS = 1_000_000


def table(rows, prefix):
    rng = np.random.default_rng(rows)
    ages = np.minimum(1000 * rng.weibull(2, rows), 900).round(2)
    columns = {
        "Serial": [f"{prefix}-{i}" for i in range(rows)],
        "Supplier": rng.choice(["Acme", "Borealis"], rows),
        "Temp (°C)": rng.choice([85, 105, 125], rows),
        "Hours": ages,
        "Status": np.where(ages < 900, "Failed", "Running"),
    }
    return pd.DataFrame(columns).to_csv(index=False).encode()


def count_reads_of(content):
    """Return a list that grows whenever a study reads this file."""
    reads, read_cells = [], Source.read_cells

    def counting(source, cells, *more):
        if cells is content:
            reads.append(source.name)
        return read_cells(source, cells, *more)

    Source.read_cells = counting
    return reads


def main(add):
    content, more = table(ROWS, "SN"), table(1000, "NEW")
    study = lt.Study.from_table(content)
    failure = study.data.origins[int(np.argmax(study.data.failed[ROWS // 2 :])) + ROWS // 2].serial
    reads, history = count_reads_of(content), UndoHistory()
    history.note(study, "")
    actions = {  # each is taken on the study that the one before it left
        "edit a cell": lambda s: s.edit(900_000, {"Hours": 12.5}),
        "exclude a unit by its serial": lambda s: s.exclude("SN-777777", reason="dropped"),
        "suspend a failure": lambda s: s.suspend(failure, reason="rig fault"),
        "add survivors": lambda s: s.add_survivors(ROWS + 500),
        "filter": lambda s: s.where({"Supplier": "Acme"}),
        "lift the filter": lambda s: s.where({}),
        "convert the unit": lambda s: s.convert("days"),
        "add a table of 1,000 rows": lambda s: s.add_table(more),
        "take back the first step": lambda s: s.without_step(0),
    }
    for name, action in actions.items():
        start = time.perf_counter()
        study = action(study)
        history.note(study, "")
        add(f"On {ROWS:,} rows: {name}", round(1000 * (time.perf_counter() - start)), "ms")
    start = time.perf_counter()
    undone = history.undo().study(study)
    add(f"On {ROWS:,} rows: Undo", round(1000 * (time.perf_counter() - start)), "ms")
    tracemalloc.start()
    history.note(undone.exclude("SN-5", reason="dropped"), "")
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    add("Memory that Undo holds for one more step", round(held / 1024), "kB")
    add("Times that those steps read the file again", len(reads), "")
