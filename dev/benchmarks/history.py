"""The cost of `fit_history`, and how often its verdicts hold: `python -m benchmarks.history`."""

from functools import partial
from typing import Any

import numpy as np

import credit_lab as cl

from ._report import describe_machine, report, seconds

PARAMETERS = "intensity", "contagion", "decay"
YEARS, HISTORIES = 20, 400
STEPS = {"exact": 0, "weeks": 1 / 52, "months": 1 / 12, "quarters": 1 / 4, "years": 1}
# The true d and branching ratio, and what the times are rounded to.
CASES = [
    *((4, 0.6, rounding) for rounding in STEPS),
    (4, 0.95, "months"),
]


def pool(decay: float, branching_ratio: float, names: int = 2000) -> cl.Model:
    """Make a pool in which about 300 names default."""
    intensity = 330 * (1 - 0.92 * branching_ratio) / (names * YEARS)
    contagion = branching_ratio * decay / ((names - 1) * intensity)
    return cl.Model(names=names, intensity=intensity, contagion=contagion, decay=decay)


def histories(model: cl.Model, paths: int) -> list[Any]:
    return [times[times <= YEARS] for times in cl.simulate(model, paths, 1, horizon=YEARS).times]


def cost() -> None:
    def fit_and_show(defaults: Any, **window: Any) -> None:
        repr(cl.fit_history(defaults, **window))

    banks = cl.history.bank_failures()
    mixture = cl.Model(contagion=3, copula=cl.GaussianCopula(loading=0.5))
    unit = seconds(partial(cl.price, mixture, cl.Tranche(0.3, 1)))
    fitting = seconds(partial(cl.fit_history, banks, names=9000))
    report("The fit to the banks, in default price calls", fitting / unit, most=3)
    report("  with its intervals", seconds(partial(fit_and_show, banks, names=9000)) / unit, most=3)

    # Laying one history end to end gives any number of defaults with the same clustering.
    (once,) = histories(pool(decay=4, branching_ratio=0.5), 1)
    costs = {}
    for copies in (1, 10, 100):
        times = np.concatenate([once + YEARS * copy for copy in range(copies)])
        work = partial(fit_and_show, times, names=100 * len(times), end=YEARS * copies)
        costs[len(times)] = seconds(work)
    for fewer in list(costs)[:-1]:
        label = f"{10 * fewer:,} defaults against {fewer:,}"
        report(label, costs[10 * fewer] / costs[fewer], most=15)


def coverage(decay: float, branching_ratio: float, rounding: str) -> None:
    """Print how often each 95% interval holds the truth, and how often d is identified."""
    model, step = pool(decay, branching_ratio), STEPS[rounding]
    records, verdicts = histories(model, HISTORIES), []
    for times in records:
        rounded = np.floor(times / step) * step if step else times
        fit = cl.fit_history(rounded, names=model.names, end=YEARS)
        ends = {name: fit.interval(name) for name in PARAMETERS}
        holds = [low <= getattr(model, name) <= high for name, (low, high) in ends.items()]
        verdicts.append([*holds, fit.identified])
    shares = [f"{share:.0%}" for share in np.mean(verdicts, axis=0)]
    print("|", " | ".join([f"{decay}", f"{branching_ratio}", rounding, *shares]), "|", flush=True)


if __name__ == "__main__":
    describe_machine()
    cost()
    print("\n| d | Branching ratio | Times | a | c | d | d identified |")
    for case in CASES:
        coverage(*case)
