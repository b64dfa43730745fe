"""The delay from a control's change to the new picture's bytes, for every lab."""

import gc
import inspect
import statistics
import sys
import time
from collections.abc import Iterator
from typing import Any

import credit_lab as cl

from ._report import describe_machine, report


def stops(widget: Any) -> list[Any]:
    """Give both ends of a control, and some values between."""
    if hasattr(widget, "options"):
        options = [each[1] if isinstance(each, tuple) else each for each in widget.options]
        return [*options[:-1][:: max(len(options) // 5, 1)], options[-1]]
    if hasattr(widget, "max"):
        steps = round((widget.max - widget.min) / widget.step)
        return [widget.min + widget.step * round(steps * part / 4) for part in range(5)]
    return [False, True]


def delays(lab: cl.labs.Lab) -> Iterator[tuple[float, str]]:
    """Move each control, under each copula that shows it, and press each preset."""
    menu = lab._controls.get("copula")
    for family in menu.options if menu else [None]:
        for control in lab._spec.all_controls:
            widget = lab._controls[control.name]
            lab.reset()
            lab.set(**{"copula": family} if family else {})
            for value in (
                stops(widget) if control.shown(lab.settings) and widget is not menu else []
            ):
                if value != widget.value:
                    start = time.perf_counter()
                    widget.value = value
                    yield time.perf_counter() - start, f"{family or ''} {control.name}={value}"
    for label in lab.presets:
        start = time.perf_counter()
        lab.preset(label)
        yield time.perf_counter() - start, label


def main(chosen: list[str]) -> None:
    describe_machine()
    for name, open_lab in inspect.getmembers(cl.labs, inspect.isfunction):
        if name in (chosen or [name]) and isinstance(lab := open_lab(), cl.labs.Lab):
            measured = sorted(delays(lab))
            start = time.perf_counter()
            lab.reset()
            lab.result  # noqa: B018  (reading it waits for the refined picture)
            settled = time.perf_counter() - start
            median = statistics.median(delay for delay, _ in measured)
            report(f"{name}: median of {len(measured)} changes, ms", 1e3 * median, most=150)
            report(f"  worst ({measured[-1][1].strip()}), ms", 1e3 * measured[-1][0], most=400)
            if lab._spec.draft:
                report("  until refined, at the starting values, ms", 1e3 * settled)
            del lab
            gc.collect()


if __name__ == "__main__":
    main(sys.argv[1:])
