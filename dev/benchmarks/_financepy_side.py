"""Price with FinancePy and print the results as JSON. It runs in FinancePy's own environment."""

import json
import timeit
from collections.abc import Callable
from typing import Any

import numpy as np
from financepy.market.curves.cds_curve import CDSCurve
from financepy.market.curves.flat_discount_curve import FlatDiscountCurve
from financepy.products.credit.cds_basket import CDSBasket
from financepy.products.credit.cds_tranche import CDSTranche
from financepy.utils.calendar import CalendarTypes
from financepy.utils.date import Date
from financepy.utils.day_count import DayCountTypes

TODAY, MATURITY = Date(20, 3, 2021), Date(20, 3, 2026)
RATES = FlatDiscountCurve(TODAY, 0.05)
PLAIN_DATES = {"accrual_dc_type": DayCountTypes.ACT_365F, "cal_type": CalendarTypes.NONE}
CORRELATION, TRIALS = 0.3, 20_000


def pool(names: int) -> list[Any]:
    curve = CDSCurve(TODAY, [], RATES, 0.4)
    curve.set_times(np.array([0.0, 10.0]))
    curve.set_qs(np.exp(-0.01 * np.array([0.0, 10.0])))
    return [curve] * names


def timed(work: Callable[[], Any]) -> dict[str, Any]:
    spreads = work()  # the first call compiles
    return {"spreads": spreads, "seconds": min(timeit.repeat(work, number=1, repeat=3))}


def tranches() -> list[float]:
    return [
        CDSTranche(TODAY, MATURITY, low, high, **PLAIN_DATES).value_bc(
            TODAY, pool(100), 0, 0, CORRELATION, CORRELATION
        )[3]
        for low, high in ((0.0, 0.03), (0.03, 0.06), (0.06, 0.1), (0.1, 1.0))
    ]


def baskets() -> list[float]:
    basket, loadings = CDSBasket(TODAY, MATURITY, **PLAIN_DATES), np.full(10, CORRELATION**0.5)
    return [
        basket.value_1f_gaussian_homo(TODAY, k, pool(10), loadings, RATES)[3] for k in range(1, 6)
    ]


def simulated_basket() -> list[float]:
    matrix = CORRELATION + (1 - CORRELATION) * np.eye(10)
    basket = CDSBasket(TODAY, MATURITY, **PLAIN_DATES)
    # Each trial is a pair of antithetic paths.
    return [basket.value_gaussian_mc(TODAY, 2, pool(10), matrix, RATES, TRIALS, 0)[2]]


if __name__ == "__main__":
    results = {work.__name__: timed(work) for work in (tranches, baskets, simulated_basket)}
    print(json.dumps(results | {"paths": 2 * TRIALS}))
