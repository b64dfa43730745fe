"""What lesson 14 asks."""

import math
from typing import Any

import numpy as np
from scipy import optimize, special

import credit_lab as cl

from .._checks import Array
from .._classroom.marking.key import PLAIN_PATHS, Key, exercise, gaussian


def _worst(losses: Array, level: float) -> Any:
    return np.argsort(losses)[round(level * len(losses)) :]


@exercise("14.1")
def _shortfall() -> Key:
    def edge(losses: Array, level: float) -> Any:
        return np.quantile(losses, level, method="inverted_cdf")

    rng = np.random.default_rng(14)
    return Key(
        lambda losses, level: losses[_worst(losses, level)].mean(),
        "Counting paths splits the likely loss at the edge, with no special case.",
        {
            "That is the value at risk. Average the paths beyond it.": edge,
            "That takes in every path that ties with the value at risk, which is too many.": (
                lambda losses, level: losses[losses >= edge(losses, level)].mean()
            ),
            "That drops every path that ties with the value at risk, but some of them belong.": (
                lambda losses, level: losses[losses > edge(losses, level)].mean()
            ),
            "Those are the best paths. The worst have the largest losses.": (
                lambda losses, level: -np.sort(-losses)[round(level * len(losses)) :].mean()
            ),
        },
        # Levels that floats hold exactly, so that any way of counting the paths agrees.
        cases=[
            (np.array([10, 0, 50, 0, 10, 0, 10, 0.0]), 0.75),
            (rng.exponential(size=64), 0.875),
            (60.0 * rng.poisson(1, size=1024), 0.9375),
        ],
    )


@exercise("14.2")
def _contributions() -> Key:
    def parts(defaulted: Any, costs: Array, level: float) -> Any:
        return (defaulted * costs)[_worst(defaulted @ costs, level)].mean(axis=0)

    def own_tails(defaulted: Any, costs: Array, level: float) -> Any:
        return np.sort(defaulted * costs, axis=0)[round(level * len(defaulted)) :].mean(axis=0)

    few = np.array([[0, 0, 0], [1, 0, 1], [0, 1, 0], [0, 1, 1]], dtype=bool)
    many = np.random.default_rng(14).random((256, 6)) < [0.3, 0.05, 0.2, 0.4, 0.1, 0.02]
    return Key(
        parts,
        "They add up to the shortfall, because the same paths are averaged for every name.",
        {
            "That is each name's expected loss. Keep only the book's worst paths.": (
                lambda defaulted, costs, level: defaulted.mean(axis=0) * costs
            ),
            "That ranks the paths anew for each name. Rank them once, by the book's loss.": (
                own_tails
            ),
            "Those are shares. Give amounts, which add up to the shortfall.": (
                lambda *case: parts(*case) / parts(*case).sum()
            ),
        },
        # No two sets of names cost the same, so the order of tied paths cannot matter.
        cases=[
            (few, np.array([50, 20, 10.0]), 0.5),
            (many, np.array([2, 16, 4, 1, 32, 8.0]), 0.875),
        ],
    )


@exercise("14.3")
def _basel() -> Key:
    def capital(chance: Any, lgd: Any, power: int = 1, level: float = 0.999) -> Any:
        shared = (0.12 + 0.12 * np.exp(-50 * chance)) ** power
        room = special.ndtri(chance) + np.sqrt(shared) * special.ndtri(level)
        return lgd * (special.ndtr(room / np.sqrt(1 - shared)) - chance)

    return Key(
        capital,
        "No other loan appears in it, which is both its convenience and its blind spot.",
        {
            "That is the value at risk. Take off the expected loss.": (
                lambda chance, lgd: capital(chance, lgd) + chance * lgd
            ),
            "The rule gives the correlation ρ². The loading ρ is its square root.": (
                lambda chance, lgd: capital(chance, lgd, power=2)
            ),
            "The second argument is the share that is lost, not the recovery.": (
                lambda chance, lgd: capital(chance, 1 - lgd)
            ),
            "The level is 99.9%, not 99%.": lambda chance, lgd: capital(chance, lgd, level=0.99),
        },
        tolerance=1e-3,  # so that the normal quantile may be typed as 3.09
        cases=[(0.01, 0.45), (np.array([0.001, 0.02, 0.2]), np.array([0.45, 0.75, 0.3]))],
    )


@exercise("14.4")
def _reverse_stress() -> Key:
    book = cl.read_portfolio(cl.portfolio.SAMPLE_FILE)

    def multiple(chance: float, **changes: Any) -> float:
        given = {"loading": book["loading"], "recovery": book["recovery"]} | changes

        def excess(trial: float) -> float:
            model = gaussian(given["loading"], intensity=trial * book["intensity"])
            sizes = {"recovery": given["recovery"], "notionals": book["notional"]}
            return cl.loss_distribution(model, 1, **sizes).probability_above(150) - chance

        return float(optimize.brentq(excess, 0.1, 30, rtol=1e-7))

    truth = multiple(0.05)
    return Key(
        truth,
        "Whether that is far-fetched is now a question about history, which a board can discuss.",
        {
            "That leaves out the recoveries.": multiple(0.05, recovery=0),
            "That makes the names independent. Give them their loadings.": multiple(
                0.05, loading=0
            ),
        },
        noise=multiple(0.05 + math.sqrt(0.05 * 0.95 / PLAIN_PATHS)) - truth,
    )
