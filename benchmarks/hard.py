"""Runs 500 hard samples, or the seeds given, and prints what is wrong, the longest time and the most memory."""

import contextlib
import resource
import sys
import time
import traceback
from concurrent.futures import ProcessPoolExecutor

import hard_samples

import lifetest_core as lt

SAMPLES, LONG = 500, 8
MOST_SECONDS, MOST_MEGABYTES = 15, 400


def run(seed):
    """Return a sample's faults, whether it was fitted, its seconds, and its process's megabytes so far."""
    one, start, answered, took = hard_samples.sample(seed), time.perf_counter(), None, 0.0
    try:
        with contextlib.suppress(lt.LifeTestError):
            answered = hard_samples.answers(one)
        took = time.perf_counter() - start
        memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        faults = hard_samples.faults(one, answered)
    except Exception:
        faults, memory = [traceback.format_exc(limit=-3)], 0.0
    for remark in [*faults, *([f"{took:.0f} s"] if took > LONG else [])]:
        print(f"{seed}, {one.label}, {one.law}: {remark}", flush=True)
    return len(faults), answered is not None, took, memory


if __name__ == "__main__":
    seeds = [int(seed) for seed in sys.argv[1:]] or range(SAMPLES)
    with ProcessPoolExecutor() as pool:
        faults, fitted, times, memories = zip(*pool.map(run, seeds), strict=True)
    print(f"Of {len(seeds)} hard samples, {sum(fitted)} were fitted, with {sum(faults)} faults.")
    print(f"The longest took {max(times):.1f} s, and the most memory was {max(memories):.0f} MB.")
    sys.exit(bool(sum(faults) or max(times) > MOST_SECONDS or max(memories) > MOST_MEGABYTES))
