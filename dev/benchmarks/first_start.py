"""From `python start.py` in a fresh folder to the first lesson in Chromium, on all cores.

The last commit is timed beside the first release, or beside a commit named as the argument.
Each begins with empty caches and without uv, and with the browser already running.
"""

import sys
import tempfile
import time
from pathlib import Path

from tools.browser import browsing, wait_for_lesson
from tools.fresh import clean_variables, run_to_first_lab, running, unpack

from ._report import report, use_all_cores

FIRST_LESSON = "00_start_here.ipynb"
STAGES = ("the address is printed", "the lesson is open", "it has run, and its lab shows")


def seconds_to_each_stage(commit: str) -> list[float]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        home = Path(scratch)
        folder = unpack(commit, home / "credit lab")
        caches = {"PIP_CACHE_DIR": str(home / "pip"), "UV_CACHE_DIR": str(home / "uv")}
        python = str(Path(sys.executable).resolve())  # the one behind this environment
        with browsing("about:blank") as page:
            began = time.perf_counter()
            with running([python, "start.py"], folder, clean_variables(home) | caches) as address:
                times = [time.perf_counter()]
                page.goto(address)
                wait_for_lesson(page, FIRST_LESSON)
                times.append(time.perf_counter())
                run_to_first_lab(page, FIRST_LESSON)
                times.append(time.perf_counter())
    return [each - began for each in times]


def main(earlier: str = "ba3c078") -> None:
    use_all_cores()
    times = zip(STAGES, seconds_to_each_stage("HEAD"), seconds_to_each_stage(earlier), strict=True)
    for stage, now, before in times:
        report(f"until {stage}, s", now)
        report(f"  at {earlier}, s", before)
        report("  times sooner", before / now, least=3 if stage == STAGES[1] else None)


if __name__ == "__main__":
    main(*sys.argv[1:])
