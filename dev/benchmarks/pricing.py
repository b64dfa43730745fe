"""The pricers against the paper's literal recipe, all in one run."""

import sys
from dataclasses import replace
from functools import partial

import numpy as np

import credit_lab as cl

from ._literal import literal_column
from ._report import PEAK_MEGABYTES, describe_machine, in_a_new_process, report, seconds

MODEL = cl.Model(contagion=3, copula=cl.GaussianCopula(loading=0.5))
CONTRACTS = cl.paper.BASKETS + cl.paper.TRANCHES
_SEEDS = 400


def unequal_pool(names: int) -> cl.Model:
    rng = np.random.default_rng(0)
    return replace(
        MODEL,
        names=names,
        intensity=rng.uniform(0.005, 0.015, names),
        contagion=rng.uniform(0.2, 0.4, (names, names)),
        decay=1,
    )


def equal_error() -> None:
    """Compare time x mean squared error. Ours is measured over seeds, so bias would show."""
    spreads, errors = literal_column()
    truth = cl.price(MODEL, CONTRACTS, paths=2**23, seed=_SEEDS).spreads
    report(
        "literal recipe against ours: largest gap in standard errors",
        max(abs(spreads - truth) / errors),
        most=4,
    )
    runs = np.array([cl.price(MODEL, CONTRACTS, seed=seed).spreads for seed in range(_SEEDS)])
    # The two take turns, and each for as long, so that a busy spell slows both alike.
    turns = [
        (
            seconds(literal_column, 1),
            seconds(lambda: [cl.price(MODEL, CONTRACTS) for _ in range(40)], 1) / 40,
        )
        for _ in range(5)
    ]
    literal_seconds, ours = np.median(turns, axis=0)
    report("literal recipe, a million paths, seconds", literal_seconds)
    report("price with its defaults, ms", 1e3 * ours)
    gains = literal_seconds * errors**2 / (ours * np.mean((runs - truth) ** 2, axis=0))
    for contract, gain in zip(CONTRACTS, gains, strict=True):
        report(f"  times faster at equal error: {contract.label}", gain)
    report("median contract", float(np.median(gains)), least=100)
    report("worst contract", gains.min(), least=40)


def growth() -> None:
    def cost(model: cl.Model, paths: int = 2**16) -> float:
        return seconds(lambda: cl.price(model, CONTRACTS, paths=paths), 5)

    base = cost(MODEL)
    slowest = max(cost(replace(MODEL, decay=decay)) for decay in (0.01, 0.1, 1, 10, 100))
    report("decay against d = 0, at the slowest of five rates", slowest / base, most=2)
    report("16 times the paths, cost a path", cost(MODEL, 2**20) / base / 16)
    # The contagion is scaled down so that a like share of the pool defaults.
    report(
        "10 times the names, cost a name (c = 0.3)",
        cost(replace(MODEL, names=400, contagion=0.3)) / base / 10,
    )
    # At c = 3 nearly every name of so large a pool defaults, which is the most a path can cost.
    whole = cost(replace(MODEL, names=4000), 2**13) / cost(replace(MODEL, names=400), 2**13)
    report("400 to 4,000 names, cost a name (c = 3)", whole / 10)


def tables() -> None:
    timed = "print(seconds(lambda: [cl.paper.table(n) for n in (1, 2, 3, 4)], 1))"
    ratios = [
        in_a_new_process("pricing", f"import pandas, scipy.stats\n{timed}")
        / seconds(literal_column, 1)
        for _ in range(5)
    ]
    report("all four tables, in runs of the recipe", float(np.median(ratios)), most=2)


def memory() -> None:
    for paths in (10**6, 10**7):
        code = f"cl.price(MODEL, CONTRACTS, paths={paths})\n{PEAK_MEGABYTES}"
        report(
            f"peak MB of the whole process, {paths:,} paths",
            in_a_new_process("pricing", code),
            most=300,
        )


def unequal_names() -> None:
    paths, costs = 2**17, {}
    for names, used in ((125, paths), (1250, 1024)):
        work = partial(cl.price, unequal_pool(names), CONTRACTS, paths=used)
        costs[names] = seconds(work, 2) / used
    literal = seconds(lambda: literal_column(130_000, 125)) / 130_000
    report("125 unequal names against the literal recipe", costs[125] / literal, most=5)
    report("  10 times the names, growth in cost", costs[1250] / costs[125])
    code = f"cl.price(unequal_pool(125), CONTRACTS, paths={paths})\n{PEAK_MEGABYTES}"
    report("  peak MB at 125 names", in_a_new_process("pricing", code), most=400)


def calibration() -> None:
    for date in cl.market.ITRAXX_DATES:
        day = cl.market.itraxx(date)
        fit = cl.calibrate(day.model(), day)
        cost = seconds(partial(cl.calibrate, day.model(), day), 1)
        one = seconds(partial(cl.price, fit.model, day.contracts, day.terms), 5)
        report(f"fit to {date} (error {fit.rms:.1%}), in price calls", cost / one, most=300)


def main() -> None:
    describe_machine()
    equal_error()
    growth()
    tables()
    unequal_names()
    calibration()
    if sys.platform == "linux":
        memory()


if __name__ == "__main__":
    main()
