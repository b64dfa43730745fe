"""The delay from a control's change to the new picture's bytes, for every lab or those named."""

import gc
import statistics
import sys
from collections.abc import Iterator
from functools import partial
from typing import Any

import credit_lab as cl
from tools.labs import LABS, controls_within_reach

from ._report import describe_machine, report, seconds


def spread_over(stops: list[Any]) -> list[Any]:
    """Give both ends of a control and three values between, or all of a short menu."""
    last = len(stops) - 1
    return stops if last < 8 else [stops[round(last * part / 4)] for part in range(5)]


def delays(lab: cl.labs.Lab) -> Iterator[tuple[float, str]]:
    """Move each control, under each copula that shows it, and press each preset."""
    first = lab.settings
    for settings, name in controls_within_reach(lab, again=True):
        lab.set(**settings)
        chosen = "".join(f"{value}, " for key, value in settings.items() if value != first[key])
        for value in spread_over(lab.controls[name].stops):
            if value != lab.settings[name]:
                yield seconds(partial(lab.set, **{name: value}), 1), f"{chosen}{name}={value}"
    for label in lab.presets:
        yield seconds(partial(lab.preset, label), 1), label


def measure(name: str) -> None:
    lab = LABS[name]()
    measured = sorted(delays(lab))
    median = statistics.median(delay for delay, _ in measured)
    report(f"{name}: median of {len(measured)} changes, ms", 1e3 * median, most=150)
    report(f"  worst ({measured[-1][1]}), ms", 1e3 * measured[-1][0], most=400)
    if lab._spec.draft:
        # Reading the result waits for the refined picture.
        settled = seconds(lab.reset, 1) + seconds(lambda: lab.result, 1)
        report("  until refined, at the starting values, ms", 1e3 * settled)


def main(chosen: list[str]) -> None:
    if unknown := [name for name in chosen if name not in LABS]:
        sys.exit(f"There is no lab {unknown[0]}. Choose from {', '.join(LABS)}.")
    describe_machine()
    for name in chosen or LABS:
        measure(name)
        gc.collect()


if __name__ == "__main__":
    main(sys.argv[1:])
