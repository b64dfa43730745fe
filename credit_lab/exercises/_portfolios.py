"""Keys for lessons 12 and 13: unequal names, and market quotes."""

from dataclasses import replace
from typing import Any

import numpy as np

import credit_lab as cl

from ._key import Key, exercise, gaussian, simulated


@exercise("12.1")
def _intensity_from_spread() -> Key:
    slips = {
        "You have left out 1 − R. The spread pays only for what is not recovered.": 0.015,
        "Divide by 1 − R; do not multiply.": 0.015 * 0.6,
        "Divide by the part that is lost, 1 − R, and not by R.": 0.015 / 0.4,
    }
    return Key(0.015 / 0.6, "That is the rule that read_portfolio applies to spreads.", slips)


@exercise("12.2")
def _who_hurts_whom() -> Key:
    links = [("bank", "builder", 4), ("bank", "shop", 1), ("builder", "bank", 0.5)]
    matrix = cl.portfolio.contagion_matrix(["bank", "builder", "shop"], links)
    slips = {
        "That is the transpose. The row is who is hurt, and the column is who defaults.": matrix.T,
        "A jump is what is added: a doubling is 1, and five times as high is 4.": matrix
        + (matrix > 0),
    }
    return Key(matrix, "Read down a column to see the harm that one name does.", slips)


@exercise("12.3")
def _ring_fence() -> Key:
    pool = cl.read_portfolio(cl.portfolio.SAMPLE_FILE)
    matrix = cl.portfolio.contagion_matrix(
        pool["name"], cl.portfolio.sample_links(), background=0.3
    )
    senior = cl.Tranche(0.2, 1, recovery=pool["recovery"], notionals=pool["notional"])
    kept = np.array(pool["name"] != "Cedar Clearing")

    def model(contagion: Any) -> cl.Model:
        return gaussian(
            pool["loading"], intensity=pool["intensity"], contagion=contagion, decay=0.5
        )

    truth, tolerance = simulated(model(matrix * kept), senior)
    slips = {
        "You cleared its row, which shields it. Clear its column.": cl.price(
            model(matrix * kept[:, None]), senior
        ).spread,
    }
    return Key(
        truth, "The saving is modest, because Cedar Clearing so seldom fails.", slips, tolerance
    )


@exercise("13.1")
def _upfront() -> Key:
    slips = {
        "That is the fair running spread. The question fixes that at 500 bp.": 0.45 / 3,
        "The coupon is paid every year: multiply it by the annuity.": 0.45 - 0.05,
        "The running premium lowers what is due at the start.": 0.45 + 0.05 * 3,
    }
    return Key(0.45 - 0.05 * 3, "Close to the equity quote of January 2008.", slips)


@exercise("13.2")
def _two_correlations() -> Key:
    day = cl.market.itraxx(2009)
    quote = day.quotes[4]
    roots = cl.implied_correlations(day.model(), quote.contract, day.terms, spread=quote.spread)
    slips = {
        "That is one of them. There is a second, near 1.": roots[0],
        "Those are loadings. The market quotes their squares.": np.sqrt(roots),
    }
    return Key(list(roots), "One price, two opposite accounts of the world.", slips, 0.02)


@exercise("13.3")
def _without_the_index() -> Key:
    day = cl.market.itraxx(2009)
    fitted = ["intensity", "loading"]
    tranches = replace(day, quotes=day.quotes[1:])
    fit = cl.calibrate(day.model(), tranches, fitted, starts=1)
    slips = {
        "That is the fitted intensity. Turn it into an index spread.": fit.parameters["intensity"],
        "That is the market's own quote. Give the model's.": day.quotes[0].spread,
    }
    spread = cl.market.index_spread(fit.parameters["intensity"], day.terms)
    return Key(spread, "The market charged 165 bp. The rest was for losses above 22%.", slips)
