import math
import statistics

import numpy as np

import credit_lab as cl

from ..parts import STANDARD_ERRORS, Assignment, Figures, Question, WrittenQuestion, function

_PATHS = 200_000


def pricing(figures: Figures) -> Assignment:
    years, rate = figures.whole(3, 6), figures.between(0.01, 0.07, 0.001)
    recovery, coupon = figures.between(0.2, 0.45, 0.01), figures.between(0.01, 0.05, 0.001)
    low, high = figures.between(0.04, 0.12, 0.01), figures.between(0.18, 0.3, 0.01)
    names, a = figures.whole(20, 40), figures.between(0.01, 0.03, 0.001)
    c, correlation = figures.between(0.3, 1, 0.05), figures.between(0.15, 0.4, 0.01)
    terms = cl.Terms(maturity=years, per_year=4, rate=rate)
    swap, tranche = cl.KthToDefault(1, recovery=recovery), cl.Tranche(low, high, recovery=recovery)

    def legs(contract: cl.KthToDefault | cl.Tranche, times: np.ndarray) -> np.ndarray:
        quotes = [cl.price(cl.Scenarios.from_times([row]), contract, terms) for row in times]
        return np.transpose([(quote.protection_leg, quote.annuity) for quote in quotes])

    def upfront(protection: np.ndarray, annuity: np.ndarray) -> tuple[float, float]:
        values = (protection - coupon * annuity).tolist()
        return statistics.mean(values), statistics.stdev(values) / math.sqrt(len(values))

    copula = cl.GaussianCopula.from_correlation(correlation)
    model = cl.Model(names=names, intensity=a, contagion=c, copula=copula)
    fair = cl.price(model, tranche, terms, paths=2**18)
    noise = cl.price(model, tranche, terms, paths=_PATHS, sampling="random").stderr
    allowed = (
        math.ceil(1000 * STANDARD_ERRORS * math.hypot(noise, fair.stderr) / fair.spread) / 1000
    )

    questions = [
        function(
            "basket_legs",
            "tau",
            """
            The array `tau` holds, for each path, the time of the default that a basket swap is
            on; `np.inf` means never. Return two arrays: each path's discounted payout, and its
            discounted premiums for a spread of 1. The payout, and the premium accrued since the
            last payment date, are both paid at `tau`, if that is no later than the maturity.
            """,
            f"""
            dates = np.arange(1, {4 * years} + 1) / 4
            stop = np.minimum(tau, {years})
            at_default = (tau <= {years}) * np.exp(-{rate} * stop)
            paid = dates < tau[:, None]
            premiums = paid @ np.exp(-{rate} * dates) / 4
            accrued = (stop - paid.sum(axis=1) / 4) * at_default
            return (1 - {recovery}) * at_default, premiums + accrued
            """,
            truth=lambda tau: legs(swap, tau[:, None]),
            shown=["np.array([0.6, 1.9, 20.0])"],
            hidden=[f"np.array([0.1, 1, 2.4, {years}, {years}.1, np.inf])"],
        ),
        function(
            "tranche_legs",
            "times",
            """
            `times` has one row a path and one column a name, for equal names in a pool of any
            size. Return the same two arrays for the tranche, for each unit of its own notional.
            As in lesson 7, a period's losses are paid at its end, and the premium is paid on what
            is left of the tranche then. A default on a payment date counts on that date.
            """,
            f"""
            dates = np.arange(1, {4 * years} + 1) / 4
            loss = (1 - {recovery}) * (times[:, :, None] <= dates).mean(axis=1)
            gone = np.clip((loss - {low}) / ({high} - {low}), 0, 1)
            discount = np.exp(-{rate} * dates)
            return np.diff(gone, prepend=0) @ discount, (1 - gone) @ discount / 4
            """,
            truth=lambda times: legs(tranche, times),
            shown=["np.array([[0.6, 0.7], [20, 30], [1.1, 40]])"],
            hidden=[
                "np.array([[9, 1, 0.3, 9, 9, 9, 9, np.inf], [2, 9, 9, 9, 9, 0.5, 1.1, 9]])",
                "np.full((3, 2), np.inf)",
            ],
        ),
        function(
            "upfront",
            "protection, annuity",
            f"""
            Suppose that the buyer pays a fixed spread of {coupon}, and makes up the difference
            with one payment at the start. From the two legs on each of many independent paths,
            return that fair upfront payment and its standard error.
            """,
            f"""
            values = protection - {coupon} * annuity
            return values.mean(), values.std(ddof=1) / np.sqrt(len(values))
            """,
            truth=upfront,
            shown=["np.linspace(0, 0.6, 5000), np.full(5000, 3.0)"],
            hidden=["np.linspace(0, 1, 8000) ** 4, np.linspace(4, 1, 8000)"],
            rtol=1e-3,  # so that dividing by n or by n - 1 are both right
        ),
        Question(
            "fair_spread",
            f"""
            The pool has {names} equal names, with $a = {a}$, $c = {c}$ and no decay. The copula
            is Gaussian, with a *correlation* of {correlation} between any two names. Find the
            tranche's fair spread by your own simulation. It must be right to {allowed:.1%} of
            itself, for which {_PATHS:,} paths are enough. The test that you can run is rougher.
            """,
            "# Leave your answer, as a decimal, in the variable fair_spread.",
            f"""
            rng, paths = np.random.default_rng(0), {_PATHS:_}
            scores = np.sqrt({correlation}) * rng.normal(size=(paths, 1))
            scores = scores + np.sqrt(1 - {correlation}) * rng.normal(size=(paths, {names}))
            gaps = np.diff(np.sort(-stats.norm.logsf(scores)), prepend=0)
            times = np.cumsum(gaps / ({a} * (1 + {c} * np.arange({names}))), axis=1)
            protection, annuity = tranche_legs(times)
            fair_spread = protection.mean() / annuity.mean()
            """,
            f"assert {_bracket(fair.spread)}",
            f"expect(float(fair_spread), {fair.spread:.6g}, rtol={allowed})",
        ),
    ]
    written = WrittenQuestion(
        """
        A trader says: "The equity tranche gains from a higher correlation, so it must gain from
        more contagion too. Both are just dependence." Explain where the trader is right and where
        wrong. What would you hold fixed to compare the two fairly?
        """,
        [
            "Without contagion, correlation leaves the pool's expected loss alone, and spreads the "
            "distribution out.",
            "Equity's loss is capped, so it keeps the gain from more paths with no default and is "
            "spared the worse ones: its spread falls.",
            "Contagion at a fixed a only brings defaults forward, so the expected loss rises, and "
            "every tranche's spread with it.",
            "Hold each name's spread or default probability fixed, by lowering a as c rises. "
            "Contagion then also lowers the equity spread.",
        ],
    )
    setting = f"""
        Every contract here lasts {years} years, with a payment at the end of each quarter. The
        interest rate is {rate}, compounded continuously, and every name's recovery is {recovery}.
        The tranche attaches at {low:.0%} of the pool's notional, and detaches at {high:.0%}.
        """
    return Assignment("baskets and tranches", "lessons 6 and 7", setting, questions, written)


def _bracket(spread: float) -> str:
    """Write a rough test whose ends and middle are all too far out to pass for the answer."""
    return f"{0.8 * spread:.2g} < float(fair_spread) < {1.6 * spread:.2g}"
