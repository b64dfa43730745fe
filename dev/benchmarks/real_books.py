"""Work on books of unequal names, as ratios within one run."""

import sys
from functools import partial

import numpy as np

import credit_lab as cl

from ._literal import Array, literal_column
from ._report import PEAK_MEGABYTES, describe_machine, in_a_new_process, report, seconds

TERMS = cl.Terms(maturity=5, per_year=4, rate=0.035)
FACTOR = cl.GaussianCopula(loading=0.5)


def quotes(names: int, mean: float = 0.0105) -> Array:
    """Give spreads that are scattered as a real book's are: a few are ten times the rest."""
    spreads = np.random.default_rng(0).lognormal(sigma=0.8, size=names)
    scaled: Array = spreads * mean / spreads.mean()
    return scaled


def book(names: int) -> cl.Model:
    return cl.Model(intensity=quotes(names) / 0.6, contagion=5 / names, decay=1, copula=FACTOR)


def one_sort() -> None:
    small, large = (
        seconds(partial(cl.price, book(names), cl.paper.TRANCHES, TERMS)) for names in (125, 1250)
    )
    report("1,250 unequal names against 125", large / small, most=15)


def implied(column: float) -> None:
    for date in cl.market.ITRAXX_DATES:
        day = cl.market.itraxx(date)
        model = cl.Model(intensity=quotes(125, day.quotes[0].spread) / 0.6)
        work = partial(cl.implied_correlations, model, terms=day.terms)
        slowest = max(
            seconds(partial(work, each.contract, spread=each.spread, upfront=each.upfront), 2)
            for each in day.quotes[1:]
        )
        report(
            f"implied correlations, slowest tranche of {date}, recipe runs",
            slowest / column,
            most=1,
        )


def matching(column: float) -> None:
    spreads = quotes(125)
    for contagion, decay in (0.04, 1), (0.3, 0.5), (3, 0):
        model = cl.Model(names=125, contagion=contagion, decay=decay, copula=FACTOR)
        work = partial(cl.match_spreads, model, spreads, TERMS)
        label = f"match_spreads, c = {contagion}, d = {decay}, recipe runs"
        report(label, seconds(work, 2) / column, most=3)
        fresh = cl.name_spreads(work(), TERMS, paths=2**17, seed=1).spreads
        miss = 100 * np.sqrt(np.mean((fresh / spreads - 1) ** 2))
        report("  rms miss on fresh paths, per cent", miss, most=3)
    if sys.platform == "linux":
        code = (
            "cl.match_spreads(cl.Model(names=125, contagion=3, copula=FACTOR), quotes(125), TERMS)"
        )
        peak = in_a_new_process("real_books", f"{code}\n{PEAK_MEGABYTES}")
        report("  peak MB of the whole process", peak, most=400)


def main() -> None:
    describe_machine()
    column = seconds(literal_column)
    report("the paper's recipe, a million paths, seconds", column)
    one_sort()
    implied(column)
    matching(column)


if __name__ == "__main__":
    main()
