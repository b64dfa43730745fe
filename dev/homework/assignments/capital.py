import itertools
from statistics import NormalDist

import numpy as np

import credit_lab as cl

from ..parts import Assignment, Figures, WrittenQuestion, function


def capital(figures: Figures) -> Assignment:
    recovery, rate = figures.between(0.2, 0.6, 0.01), figures.between(0.01, 0.07, 0.001)
    correlation, level = figures.between(0.08, 0.3, 0.01), figures.between(0.97, 0.999, 0.001)
    normal = NormalDist()

    def implied(spread: float) -> float:
        curve = cl.IntensityCurve.from_spreads([5], [spread], recovery=recovery, rate=rate)
        return 1 - float(curve.survival(1))

    def enumerated(exposures: np.ndarray, chances: np.ndarray) -> float:
        """Weigh every set of defaults, over a fine grid of the factor."""
        z, weights = np.polynomial.hermite_e.hermegauss(80)
        barriers = np.array([normal.inv_cdf(chance) for chance in chances])
        scores = (barriers[:, None] - correlation**0.5 * z) / (1 - correlation) ** 0.5
        given = np.vectorize(normal.cdf)(scores)
        sets = np.array(list(itertools.product([0, 1], repeat=len(chances))))
        law = np.where(sets[..., None], given, 1 - given).prod(axis=1) @ weights / weights.sum()
        losses = (1 - recovery) * sets @ exposures
        return float(np.sqrt(law @ losses**2 - (law @ losses) ** 2))

    def tail(losses: np.ndarray, chances: np.ndarray) -> tuple[float, float]:
        """Rockafellar and Uryasev: the two are where one function is least, and that least."""
        bound = losses + np.maximum(losses - losses[:, None], 0) @ chances / (1 - level)
        return losses[bound.argmin()], bound.min()

    def large_pool(chance: float) -> float:
        score = NormalDist(-(correlation**0.5) * normal.inv_cdf(level), (1 - correlation) ** 0.5)
        return (1 - recovery) * (score.cdf(normal.inv_cdf(chance)) - chance)

    questions = [
        function(
            "implied_default_probability",
            "spread",
            """
            A name's five-year default swap trades at `spread`. Premiums are paid at the end of
            each quarter. A default is taken to come in the middle of its quarter, when the payout
            and half a quarter's premium are paid. Find the constant intensity that makes the
            spread fair, and return the chance of default within one year.
            """,
            f"""
            def excess(intensity):
                # With a constant intensity every quarter is alike, so one is enough.
                lives = np.exp(-intensity / 4)
                dies = (1 - lives) * np.exp({rate} / 8)
                return (1 - {recovery}) * dies - spread * (lives / 4 + dies / 8)

            return 1 - np.exp(-optimize.brentq(excess, 0, 100))
            """,
            truth=implied,
            shown=["0.01"],
            hidden=["0.0015", "0.25"],
        ),
        function(
            "loss_deviation",
            "exposures, chances",
            """
            Loans have these `exposures` and one-year `chances` of default, as arrays of up to ten
            values. Return the standard deviation of the year's loss. It must be right to 0.1%,
            which asks for an integral over the factor and not for a simulation.
            """,
            f"""
            z = np.linspace(-8, 8, 801)
            weights = stats.norm.pdf(z) / stats.norm.pdf(z).sum()
            scores = stats.norm.ppf(chances) - np.sqrt({correlation}) * z[:, None]
            given = stats.norm.cdf(scores / np.sqrt(1 - {correlation}))
            losses = (1 - {recovery}) * exposures
            within, means = given * (1 - given) @ losses**2, given @ losses
            return np.sqrt(weights @ (within + means**2) - (losses @ chances) ** 2)
            """,
            truth=enumerated,
            shown=["np.array([100.0]), np.array([0.02])"],
            hidden=["np.array([100, 250, 40, 900.0]), np.array([0.1, 0.3, 0.2, 0.01])"],
            rtol=1e-3,
        ),
        function(
            "tail_measures",
            "losses, chances",
            f"""
            A book's possible `losses`, in any order, have these `chances`. Return its value at
            risk and its expected shortfall. The first is the least loss that is exceeded with a
            chance of at most {1 - level:.1%}. The second is the mean of the worst {1 - level:.1%}
            of outcomes, which may take in only part of one loss's chance.
            """,
            f"""
            order = np.argsort(losses)
            losses, up_to = losses[order], np.cumsum(chances[order])
            in_tail = np.diff(np.maximum(up_to, {level}), prepend={level})
            return losses[np.searchsorted(up_to, {level})], in_tail @ losses / (1 - {level})
            """,
            truth=tail,
            shown=["np.array([0, 10, 50.0]), np.array([0.8, 0.1995, 0.0005])"],
            hidden=[
                "np.array([80, 0, 500, 20, 150.0]), np.array([0.0123, 0.9, 0.0004, 0.0831, 0.0042])"
            ],
        ),
        function(
            "large_pool_capital",
            "chances",
            f"""
            For each one-year chance of default in the array, give the capital for each unit lent
            in a very large pool of such loans: the loss at the {level:.1%} level, less the
            expected loss.
            """,
            f"""
            scores = stats.norm.ppf(chances) + np.sqrt({correlation}) * stats.norm.ppf({level})
            stressed = stats.norm.cdf(scores / np.sqrt(1 - {correlation}))
            return (1 - {recovery}) * (stressed - chances)
            """,
            truth=np.vectorize(large_pool),
            shown=["np.array([0.01])"],
            hidden=["np.array([0.0003, 0.02, 0.1, 0.5])"],
        ),
    ]
    written = WrittenQuestion(
        """
        A bank has lent to twelve firms, one of which owes a third of the total and buys from most
        of the others. The bank takes default probabilities from their swap spreads, and puts them
        into the large-pool formula. Give three reasons to doubt the capital that results, and say
        which way each pushes it. What would you do instead?
        """,
        [
            "Concentration: the formula assumes that no loan matters alone, so it understates the "
            "tail of twelve unequal loans.",
            "Contagion: it assumes that defaults are independent given the economy, so it misses "
            "the big firm pulling down its suppliers, and understates the tail again.",
            "Spreads give risk-neutral probabilities, usually above real-world ones, which "
            "overstates the capital. The errors need not cancel.",
            "Compute the loss distribution of the actual book, with real-world probabilities and "
            "the links between the firms; or stress the largest name's default.",
        ],
    )
    setting = f"""
        A bank measures its losses over one year, at the {level:.1%} level. Its borrowers are joined
        by a Gaussian copula, with a *correlation* of {correlation} between any two, and there is no
        contagion. Every recovery is {recovery}. The interest rate is {rate}, compounded
        continuously; it matters only to the first question.
        """
    return Assignment("a book and its capital", "lessons 12 and 14", setting, questions, written)
