"""What lesson 13 asks."""

from dataclasses import replace
from typing import Any

import numpy as np

import credit_lab as cl

from .._checks import Array
from .._classroom.marking.key import Key, exercise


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


@exercise("13.4")
def _fit_error() -> Key:
    def rms(errors: Array) -> Any:
        return np.sqrt(np.mean(errors**2, axis=-1))

    slips = {
        "Those errors are absolute. Divide each by its quote.": lambda ours, seen: rms(ours - seen),
        "Divide by the quote, and not by the model.": lambda ours, seen: rms(1 - seen / ours),
        "That is the mean square. Take its root.": lambda ours, seen: rms(ours / seen - 1) ** 2,
        "That is one score for all the models. Average along the last axis only.": (
            lambda ours, seen: rms(np.ravel(ours / seen - 1))
        ),
    }
    quoted = np.array([0.0077, 0.31, 0.0317])
    models = quoted * np.array([[0.8, 0.9, 1.2], [1.0, 1.0, 1.0], [1.5, 0.7, 1.1], [1, 2, 3]])
    remark = "This is what calibrate makes as small as it can."
    cases = [(models[0], quoted), (2 * models, 2 * quoted)]
    return Key(lambda ours, seen: rms(ours / seen - 1), remark, slips, cases=cases)
