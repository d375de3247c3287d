"""Prints the speed tables as Markdown. All data are simulated or examples. Give the peers' Python to include them."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from driver import CHROMIUM, Dashboard, chromium, serving

import lifetest_core as lt
from lifetest_core.examples import EXAMPLES
from lifetest_core.planning.what_if import cycle_map

HERE, DAY, PEER_PATIENCE = Path(__file__).parent, lt.Cycle(16, 8), 90


def seconds(work, budget=1.0):
    """Return the median time, after one call that is not timed."""
    work()
    times = []
    while sum(times) < budget or len(times) < 3:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def shown(time_):
    return f"{time_:.3g} s" if time_ >= 1 else f"{1000 * time_:.3g} ms"


def half_censored(units, intervals=False):
    """Return lower and upper ages. With `intervals`, each failure is known only to its own interval."""
    rng = np.random.default_rng(units)
    lives, end = 100 * rng.weibull(1.5, units), 100 * np.log(2) ** (1 / 1.5)
    width, phase = 0.3 * intervals, rng.random(units)
    return np.where(lives < end, lives * np.exp(-width * phase), end), np.where(
        lives < end, lives * np.exp(width * (1 - phase)), np.inf
    )


def weibull(lower, upper, intervals):
    data = lt.LifeData.from_intervals(lower, upper) if intervals else lt.LifeData.from_times(lower, upper < np.inf)
    fit = lt.fit(data, "weibull")
    return [*fit.params.values()], fit.stderr


def beside_peers(python, folder):
    names, versions = ("surpyval", "lifelines", "reliability", "scipy"), {}
    print(
        "| Weibull fit | LifeTest | SurPyval | lifelines | reliability | SciPy | lead |\n|---|---|---|---|---|---|---|"
    )
    for intervals, units in ((False, 1000), (False, 10**6), (True, 1000), (True, 10**6)):
        rows, cells, times = half_censored(units, intervals), [], []
        np.save(folder / "rows.npy", rows)
        ours, answer = (
            seconds(lambda rows=rows, intervals=intervals: weibull(*rows, intervals)),
            weibull(*rows, intervals)[0],
        )
        for name in names:
            if intervals and name == "reliability":
                cells.append("not offered")
                continue
            try:
                command = [python, HERE / "peers.py", name, folder / "rows.npy"]
                peer = json.loads(
                    subprocess.run(command, capture_output=True, check=True, timeout=PEER_PATIENCE).stdout.splitlines()[
                        -1
                    ]
                )
            except subprocess.SubprocessError as error:
                cells.append(f"over {PEER_PATIENCE} s" if isinstance(error, subprocess.TimeoutExpired) else "failed")
                continue
            agrees, versions[name] = np.allclose(peer["answer"], answer, rtol=1e-3), peer["version"]
            cells.append(shown(peer["seconds"]) + ("" if agrees else " (other answer)"))
            times += [peer["seconds"]] * agrees
        lead = f"{min(times) / ours:.0f}×" if times else "–"
        print(
            f"| {units:,} units{', intervals' * intervals} | {shown(ours)} | {' | '.join(cells)} | {lead} |", flush=True
        )
    print("\nVersions:", ", ".join(f"{name} {version}" for name, version in versions.items()), "\n")


def in_a_new_process(statement):
    """Return the seconds and the megabytes above the import that a statement takes. Reads Linux's own accounts."""
    code = (
        "import re, time, numpy as np, lifetest_core as lt\n"
        "def peak(): return int(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1]) / 1024\n"
        f"before, start = peak(), time.perf_counter()\n{statement}\n"
        "print(time.perf_counter() - start, peak() - before)"
    )
    return map(float, subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.split())


def cycled_normal(failures, cycles):
    schedule = lt.Cycle(200 / cycles * 2 / 3, 200 / cycles / 3)
    truth = lt.model("normal", {"mu_1": 120, "sigma_1": 45, "mu_2": 90, "sigma_2": 35}, schedule=schedule)
    with np.errstate(all="ignore"):
        lives = truth.model.coarse(10**5).age_at(truth.values, np.random.default_rng(0).exponential(size=failures))
    data = lt.LifeData.from_times(np.minimum(lives, 200), lives < 200)
    return lambda: lt.fit(data, "normal", schedule=schedule)


def core(folder):
    lives, (lower, upper) = np.sort(100 * np.random.default_rng(0).weibull(2, 30)), half_censored(1000)
    type_two = lt.LifeData.from_times(lives[:10]).with_survivors(30)
    type_one, thousand = (
        lt.LifeData.from_times(lives[:10]).with_survivors(30, lives[10]),
        lt.LifeData.from_intervals(lower, upper),
    )
    tubes, normal = (
        lt.fit(lt.example("tubes"), "exponential", schedule=DAY),
        lt.fit(lt.example("cycled_normal"), "normal", schedule=DAY),
    )
    lengths, shifts = np.linspace(0, 48, 50), np.linspace(-0.5, 0.5, 200)
    for name, work in {
        "Cycled normal fit, 10,000 failures over 1,000 cycles": cycled_normal(10_000, 1000),
        "The same, ten times the size": cycled_normal(100_000, 10_000),
        "Default B10 interval, 30 units, type II": lambda: lt.fit(type_two, "weibull").quantile(0.1),
        "Default B10 interval, 30 units, type I": lambda: lt.fit(type_one, "weibull").quantile(0.1),
        "100-point profile band, 1,000 units": lambda: lt.fit(thousand, "weibull").band(np.linspace(1, 150, 100)),
        "100 × 100 surface, 1,000 units": lambda: lt.fit(thousand, "weibull").surface("shape", "scale", points=100),
        "50 × 50 map of mean life, exponential": lambda: cycle_map(tubes, "mean", 0, DAY, lengths, lengths),
        "50 × 50 map of mean life, normal": lambda: cycle_map(normal, "mean", 0, DAY, lengths, lengths),
        "200-point power curve, two-sample test": lambda: lt.exact.two_sample_power(shifts, n1=30, r1=20, n2=25, r2=15),
    }.items():
        print(f"| {name} | {shown(seconds(work))} |", flush=True)
    np.save(folder / "rows.npy", half_censored(10**6))
    _, memory = in_a_new_process(f"lt.fit(lt.LifeData.from_intervals(*np.load('{folder}/rows.npy')), 'weibull').stderr")
    print(f"| Memory of a 1,000,000-unit fit, above the import | {memory:.0f} MB |")
    for rows in (10**5, 10**6):
        lower, upper = half_censored(rows)
        pd.DataFrame({"time": lower.round(4), "status": np.where(np.isinf(upper), "running", "failed")}).to_csv(
            folder / "t.csv", index=False
        )
        took, memory = in_a_new_process(f"lt.read_table('{folder}/t.csv').scheme")
        print(f"| Reading a CSV of {rows:,} rows | {shown(took)}, {memory:.0f} MB |", flush=True)


def redraw(page, box, change):
    """Return the time from a change in a widget until the first chart holds other numbers."""
    drawn = "JSON.stringify(document.querySelector('.js-plotly-plot')?.data ?? null)"
    page.evaluate(f"window.before = {drawn}")
    start = time.perf_counter()
    change(box)
    page.wait_for_function(f"![window.before, 'null'].includes({drawn})", timeout=120_000)
    return time.perf_counter() - start


def pages():
    with serving() as address, chromium() as browser:
        visitor = Dashboard(browser, address, "/what_if")
        slider, times = visitor.page.get_by_role("slider").first, []
        for _ in range(5):
            times.append(redraw(visitor.page, slider, lambda box: box.press("ArrowRight")))
            visitor.settle()
        print(f"| What-if slider to redrawn chart, tubes | {shown(np.median(times))} |")
        for example in EXAMPLES.values():
            visitor.go("Data").choose("Example", example.title).go("Fit")
            level, times = visitor.page.get_by_label("Confidence (%)", exact=True), []
            for value in ("90", "80", "90"):
                level.fill(value)
                times.append(redraw(visitor.page, level, lambda box: box.press("Enter")))
                visitor.settle()
            print(
                f"| New confidence level to redrawn chart, {example.title} | {shown(np.mean(times[:2]))}; "
                f"{shown(times[2])} once seen |",
                flush=True,
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        if len(sys.argv) > 1:
            beside_peers(sys.argv[1], Path(scratch))
        print("| work | time |\n|---|---|")
        core(Path(scratch))
    pages() if CHROMIUM else print("Chromium is not on PATH, so the pages were not timed.")
