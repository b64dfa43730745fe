import numpy as np

import credit_lab as cl

from ..parts import Assignment, Figures, WrittenQuestion, function, sampler, time_to_reach


def counterparty(figures: Figures) -> Assignment:
    common, individual = figures.between(0.02, 0.1, 0.001), figures.between(0.03, 0.15, 0.001)
    a, c = figures.between(0.005, 0.03, 0.001), figures.between(1, 6, 0.1)
    years, rate = figures.whole(3, 6), figures.between(0.01, 0.07, 0.001)
    recovery, spread = figures.between(0.2, 0.6, 0.01), figures.between(0.01, 0.06, 0.001)
    terms = cl.Terms(maturity=years, per_year=1, rate=rate)
    swap, share = cl.KthToDefault(1, recovery=recovery), common / (common + individual)

    def seller_time(threshold: float, defaults: np.ndarray) -> float:
        return time_to_reach(threshold, lambda t: a * (t + c * np.maximum(t - defaults, 0).sum()))

    def value(tau: float, seller: float) -> float:
        path = cl.Scenarios.from_times([[tau]], counterparty=[seller])
        return cl.price(path, swap, terms).upfront(spread)

    values = np.vectorize(value)
    questions = [
        sampler(
            "common_shock",
            f"""
            A shock that fells both of two names comes at the rate {common}. Each also has a shock
            of its own, at the rate {individual}. Return uniforms of shape `(paths, 2)` from this
            Marshall–Olkin copula. Write $S$ for the time of a name's first shock, and make $U$
            fall as $S$ falls, so that an early shock is an early default. Draw from `rng`.
            """,
            f"""
            shared = rng.exponential(1 / {common}, size=(paths, 1))
            first = np.minimum(shared, rng.exponential(1 / {individual}, size=(paths, 2)))
            return 1 - np.exp(-({common} + {individual}) * first)
            """,
            joint=lambda u, v: u + v - 1 + (1 - u) * (1 - v) * (1 - min(u, v)) ** -share,
            corners=[(0.5, 0.5), (0.02, 0.02), (0.1, 0.3), (0.9, 0.9)],
        ),
        function(
            "seller_time",
            "threshold, defaults",
            """
            Find when the seller fails, on one path. `defaults` holds the pool's default times, in
            any order. It may be empty, and `np.inf` means never.
            """,
            f"""
            now, left, intensity = 0, threshold, {a}
            for tau in np.sort(defaults):
                if intensity * (tau - now) >= left:
                    break
                now, left, intensity = tau, left - intensity * (tau - now), intensity + {a} * {c}
            return now + left / intensity
            """,
            truth=seller_time,
            shown=["0.2, np.array([1.0])"],
            hidden=[
                "0.2, np.array([])",
                "0.3, np.array([2, np.inf, 0.5, 90, 1])",
                "0.001, np.array([1.0, 2.0])",
            ],
        ),
        function(
            "value_to_buyer",
            "tau, seller",
            """
            The arrays `tau` and `seller` hold each path's time of the default that the swap is
            on, and of the seller's failure; `np.inf` means never. Return each path's discounted
            payout less its discounted premiums.

            Once the seller has failed, nothing more is paid either way. Otherwise the payout and
            the accrued premium are paid at `tau`, if that is no later than the maturity. The two
            times are never equal, unless both are `np.inf`, and neither is a payment date.
            """,
            f"""
            dates = np.arange(1, {years} + 1)
            premiums = (dates < np.minimum(tau, seller)[:, None]) @ np.exp(-{rate} * dates)
            stop = np.minimum(tau, {years})
            at_default = (tau <= {years}) * (tau < seller) * np.exp(-{rate} * stop)
            return at_default * (1 - {recovery} - {spread} * (stop % 1)) - {spread} * premiums
            """,
            truth=values,
            shown=["np.array([1.5, 20.0]), np.array([30.0, 30.0])"],
            hidden=[
                "np.array([2.5, 2.5, np.inf, 0.2, np.inf]), np.array([1.2, 2.6, 2.1, 0.1, np.inf])"
            ],
        ),
        function(
            "cost_of_seller",
            "tau, seller",
            """
            From the same two arrays, of equally likely paths, return one number: how much less the
            swap is worth to the buyer than it would be if the seller could not fail.
            """,
            """
            safe = value_to_buyer(tau, np.full(len(tau), np.inf))
            return (safe - value_to_buyer(tau, seller)).mean()
            """,
            truth=lambda tau, seller: (values(tau, np.inf) - values(tau, seller)).mean(),
            shown=["np.array([1.5, 20.0]), np.array([0.7, 30.0])"],
            hidden=["np.array([2.5, np.inf, 0.2, np.inf]), np.array([1.2, 0.5, 0.3, 1.5])"],
        ),
    ]
    written = WrittenQuestion(
        """
        You can buy protection on a senior tranche from either of two sellers. Each has the same
        chance of failing before maturity. One insures many pools like this one; the other's
        business has nothing to do with credit. Whose protection is worth more, and why? Would
        the gap be as wide for the equity tranche?
        """,
        [
            "The unrelated seller's protection is worth more.",
            "The insurer fails on the very paths on which it owes most: wrong-way risk. So the "
            "chance of failure alone does not give the CVA.",
            "An unrelated seller's failure takes away payouts and premiums in much the same "
            "proportion, so the fair spread hardly moves.",
            "The gap is narrower for equity, which pays at the first few defaults, on ordinary "
            "paths and before the seller has been weakened.",
        ],
    )
    setting = f"""
        You have bought a basket swap that lasts {years} years. You pay a spread of {spread} at the
        end of each year. The recovery is {recovery}, and the interest rate is {rate}, compounded
        continuously. The seller may fail: after $k$ defaults in the pool, its intensity is
        $a_B (1 + k\\,c_B)$, with $a_B = {a}$ and $c_B = {c}$.
        """
    title = "common shocks and the counterparty"
    return Assignment(title, "lessons 8 to 10", setting, questions, written)
