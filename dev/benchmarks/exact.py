"""The grid against the paper's recipe and against `price`, all in one run."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

import credit_lab as cl
from credit_lab._checks import Array
from credit_lab.contracts import Contract

from ._literal import literal_column
from ._report import PEAK_MEGABYTES, describe_machine, in_a_new_process, report, seconds
from .pricing import CONTRACTS, MODEL

_POINTS = [0, 0.03, 0.06, 0.09, 0.12, 0.22]


def scaled_pool(names: int) -> cl.Model:
    """Scale the contagion so that a like share of the pool defaults, whatever its size."""
    return replace(MODEL, names=names, contagion=120 / names, decay=1)


def _errors(model: cl.Model, contracts: Sequence[Contract], terms: cl.Terms) -> tuple[Array, Array]:
    """Give the errors that the grid states, and its distance from a far finer one."""
    quotes = cl.exact_price(model, contracts, terms)
    finer = cl.exact_price(model, contracts, terms, tolerance=2e-6)
    return quotes.stderrs, abs(quotes.spreads - finer.spreads) + finer.stderrs


def against_the_paper() -> None:
    """Compare time x squared error, charging the grid the larger of its two errors."""
    stated, true = _errors(MODEL, CONTRACTS, cl.Terms())
    _, paper_errors = literal_column()
    turns = [
        (
            seconds(literal_column, 1),
            seconds(lambda: cl.price(MODEL, CONTRACTS), 10),
            seconds(lambda: cl.exact_price(MODEL, CONTRACTS), 10),
        )
        for _ in range(3)
    ]
    paper, simulated, grid = np.median(turns, axis=0)
    gains = paper * paper_errors**2 / (grid * np.maximum(stated, true) ** 2)
    report("nine contracts on the grid, ms", 1e3 * grid)
    report("  in default price calls", grid / simulated, most=2)
    report("  times faster than the paper's recipe, median contract", float(np.median(gains)))
    report("  worst contract", gains.min(), least=1000)


def against_price() -> None:
    model = replace(MODEL, names=125, contagion=1, decay=1)
    tranches = [cl.Tranche(*ends, recovery=0.4) for ends in pairwise(_POINTS)]
    terms = cl.Terms(maturity=5, payments=20)
    errors = np.maximum(*_errors(model, tranches, terms))
    noise = np.mean([cl.price(model, tranches, terms, seed=s).stderrs ** 2 for s in range(8)], 0)
    grid = seconds(lambda: cl.exact_price(model, tranches, terms))
    gains = seconds(lambda: cl.price(model, tranches, terms)) * noise / (grid * errors**2)
    report("five tranches, 125 names and 20 dates, on the grid, ms", 1e3 * grid)
    report("  times faster than price, median tranche", float(np.median(gains)), least=10)


def growth() -> None:
    pools = {
        "contagion scaled": (scaled_pool(100), scaled_pool(1000)),
        "c = 3, d = 0": (replace(MODEL, names=100), replace(MODEL, names=1000)),
    }
    for label, models in pools.items():
        small, large = (
            seconds(partial(cl.exact_price, model, cl.paper.TRANCHES), 2) for model in models
        )
        report(f"1,000 names against 100, {label}", large / small, most=30)
    if sys.platform == "linux":
        code = f"cl.exact_price(scaled_pool(1000), cl.paper.TRANCHES)\n{PEAK_MEGABYTES}"
        report("  peak MB of the whole process", in_a_new_process("exact", code), most=300)


def main() -> None:
    describe_machine()
    against_the_paper()
    against_price()
    growth()


if __name__ == "__main__":
    main()
