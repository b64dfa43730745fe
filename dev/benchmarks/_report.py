"""What the benchmarks share: one core, a stopwatch, and a verdict against a target."""

import os
import platform
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Code that prints the peak memory of the process that runs it. It needs Linux.
PEAK_MEGABYTES = (
    "print(int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]) * 1024 / 1e6)"
)
_CORES = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []


def _use(cores: list[int]) -> None:
    if cores:
        os.sched_setaffinity(0, cores)


def prepare() -> None:
    """Keep to one core, with no progress bars. NumPy reads its thread count when imported."""
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    os.environ["CREDIT_LAB_PROGRESS"] = "0"
    _use(_CORES[-1:])


@contextmanager
def on_the_other_cores() -> Iterator[None]:
    _use(_CORES[:-1])
    yield
    _use(_CORES[-1:])


def use_all_cores() -> None:
    _use(_CORES)


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """Give the shortest of several runs, which is the one least disturbed by other programs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def in_a_new_process(benchmark: str, code: str) -> float:
    """Run code from cold, with nothing cached, and give the number that it prints."""
    script = f"from benchmarks.{benchmark} import *\n{code}"
    return float(subprocess.check_output([sys.executable, "-c", script]))


def report(
    label: str, figure: float, *, most: float | None = None, least: float | None = None
) -> None:
    verdict = ""
    if most is not None:
        verdict = f"{'meets' if figure <= most else 'MISSES'} the target of at most {most:g}"
    if least is not None:
        verdict = f"{'meets' if figure >= least else 'MISSES'} the target of at least {least:g}"
    print(f"{label:<62}{figure:>9,.{0 if figure >= 100 else 2}f}  {verdict}", flush=True)


def describe_machine() -> None:
    print(f"Python {platform.python_version()} on {platform.machine()}, one core\n")
