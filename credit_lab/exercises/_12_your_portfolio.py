"""What lesson 12 asks."""

from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import exprel

import credit_lab as cl

from .._classroom.marking.key import PLAIN_PATHS, ROUNDING, Key, exercise, gaussian


@exercise("12.1", retired=True)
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
        "A jump is what is added: a doubling is 1, and five times as high is 4.": (
            matrix + (matrix > 0)
        ),
    }
    return Key(matrix, "Read down a column to see the harm that one name does.", slips)


@exercise("12.3", retired=True)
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

    ours = cl.price(model(matrix * kept), senior, paths=2**18, seed=2024)
    theirs = cl.price(model(matrix * kept), senior)
    # Room for a default `price` on any seed.
    tolerance = ROUNDING + 4.5 * np.hypot(ours.stderr, theirs.stderr) / ours.spread
    slips = {
        "You cleared its row, which shields it. Clear its column.": cl.price(
            model(matrix * kept[:, None]), senior
        ).spread,
    }
    remark = "The saving is modest, because Cedar Clearing so seldom fails."
    return Key(ours.spread, remark, slips, tolerance)


def _merged(notionals: Any, recoveries: Any, probabilities: Any) -> tuple[float, float, float]:
    at_stake = notionals * (1 - recoveries)
    chance = np.average(probabilities, weights=at_stake)
    return notionals.sum(), np.average(recoveries, weights=notionals), chance


@exercise("12.4")
def _one_name() -> Key:
    slips = {
        "A large loan counts for more: weigh the recoveries by notional.": lambda n, r, p: (
            n.sum(),
            r.mean(),
            _merged(n, r, p)[2],
        ),
        "Plain averages change both losses. A large loan counts for more.": lambda n, r, p: (
            n.sum(),
            r.mean(),
            p.mean(),
        ),
        "That changes the expected loss. Weigh the probabilities by the loss at default, and not "
        "by notional.": lambda n, r, p: (*_merged(n, r, p)[:2], np.average(p, weights=n)),
        "The second result is the recovery, and not the share that is lost.": lambda n, r, p: (
            n.sum(),
            1 - _merged(n, r, p)[1],
            _merged(n, r, p)[2],
        ),
    }
    cases = [
        ([100.0, 50.0], [0.4, 0.1], [0.02, 0.05]),
        ([10.0, 30.0, 5.0], [0.7, 0.4, 0.0], [0.01, 0.01, 0.08]),
        ([80.0], [0.3], [0.02]),
    ]
    remark = "The pool loses what it did before, but all of this borrower's loans fail together."
    return Key(_merged, remark, slips, cases=[tuple(map(np.array, case)) for case in cases])


@exercise("12.5")
def _implied_spreads() -> Key:
    def chance(times: Any, maturity: float) -> Any:
        return (times <= maturity).mean(axis=0)

    def spreads(times: Any, recoveries: Any, maturity: float) -> Any:
        return (1 - recoveries) * chance(times, maturity) / np.minimum(times, maturity).mean(axis=0)

    slips = {
        "The payout is only what is lost, 1 − R.": lambda t, r, end: spreads(t, 0, end),
        "The payout is 1 − R, and not R.": lambda t, r, end: spreads(t, 1 - r, end),
        "The premiums stop at a default.": lambda t, r, end: (1 - r) * chance(t, end) / end,
        "Average each leg over the paths first, and divide afterwards.": lambda t, r, end: (
            (1 - r) * ((t <= end) / np.minimum(t, end)).mean(axis=0)
        ),
        "A default at maturity is covered: use <=.": lambda t, r, end: (
            (1 - r) * (t < end).mean(axis=0) / np.minimum(t, end).mean(axis=0)
        ),
    }
    never = np.inf
    cases = [
        (np.array([[1, 7], [never, 2.5], [4, never], [9, 6]]), np.array([0.4, 0.25]), 5.0),
        (np.array([[3, never, 0.5], [8, never, 2]]), np.array([0.4, 0.4, 0.0]), 3.0),
    ]
    remark = "With a constant intensity and no contagion, this is the credit triangle."
    return Key(spreads, remark, slips, cases=cases)


def _matched_bank(jump: float) -> float:
    def excess(a: float) -> float:
        """The bank outlives year 5 with its supplier, or after losing it at some earlier time."""
        slope = 0.1 - jump * a
        bereft = 0.1 * np.exp(-5 * a * (1 + jump)) * 5 * exprel(-5 * slope)
        return float(np.exp(-5 * (0.1 + a)) + bereft - 0.9)

    return float(brentq(excess, 0, 1))


@exercise("12.6")
def _match_a_name() -> Key:
    slips = {
        "That is the bank's whole intensity. Its base intensity must leave room for the "
        "contagion.": _matched_bank(0),
        "A jump of 4 makes the intensity five times as high.": _matched_bank(3),
        "That has the supplier in default from the start.": _matched_bank(0) / 5,
    }
    truth = _matched_bank(4)
    # The default probability is nearly proportional to the intensity, and so are their errors.
    noise = 1.1 * truth * np.sqrt(0.9 / 0.1 / PLAIN_PATHS)
    return Key(truth, "Nearly half of the bank's risk is its supplier's doing.", slips, noise=noise)
