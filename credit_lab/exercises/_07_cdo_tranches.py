"""What lesson 7 asks."""

from typing import Any

import numpy as np

import credit_lab as cl

from .._checks import Array
from .._classroom.marking.key import Key, exercise, gaussian, priced
from ._06_basket_cds import PAPER_DATES, UNEVEN_DATES, Legs

_SHARE_OF_POOL = "That is a share of the pool. Divide by the tranche's width."
_NEEDS_CONTAGION = "That is enough only without contagion."
_SAFE_SPREAD = 10e-4


def share_lost(pool_loss: Any, attachment: float, detachment: float) -> Any:
    return np.clip((pool_loss - attachment) / (detachment - attachment), 0, 1)


def path_legs(gone: Array, dates: Array, rate: float) -> Legs:
    """Give both legs on each path, from the share of the tranche that is gone at each date."""
    discount = np.exp(-rate * dates)
    premiums = np.diff(dates, prepend=0) * discount
    return np.diff(gone, prepend=0) @ discount, (1 - gone) @ premiums


def _senior_spreads(model: cl.Model) -> Array:
    """Price the tranche that stands above 0, 1, ..., 39 defaults."""
    return cl.price(model, [cl.Tranche(k / 40, 1) for k in range(40)]).spreads


@exercise("07.1")
def _tranche_loss() -> Key:
    slips = {
        _SHARE_OF_POOL: lambda loss, low, high: np.clip(loss - low, 0, high - low),
        "A tranche cannot lose more than all of itself.": lambda loss, low, high: np.maximum(
            (loss - low) / (high - low), 0
        ),
        "Below its attachment a tranche loses nothing.": lambda loss, low, high: np.minimum(
            (loss - low) / (high - low), 1
        ),
    }
    return Key(
        share_lost,
        "In the language of options, a tranche's loss is a call spread on the pool's.",
        slips,
        cases=[(0.2, 0.15, 0.3), (0.1, 0.15, 0.3), (0.5, 0.15, 0.3), (0.65, 0.3, 1.0)],
        reuse=[
            (np.array([0.0, 0.05, 0.2]), 0.0, 0.1),
            (np.array([[0.0, 0.15, 0.2], [0.25, 0.3, 1.0]]), 0.15, 0.3),
            (np.linspace(0, 1, 24).reshape(2, 3, 4), 0.3, 1.0),
        ],
    )


@exercise("07.2")
def _a_quoted_tranche() -> Key:
    model, tranche = gaussian(0.3**0.5, contagion=0.3), cl.Tranche(0.1, 0.2, recovery=0.4)
    truth, noise = priced(model, tranche)
    too_loose = cl.price(gaussian(0.3, contagion=0.3), tranche).spread
    unrecovered = cl.price(model, cl.Tranche(0.1, 0.2)).spread
    slips = {
        "You used 0.3 as the loading ρ. It is the correlation ρ².": too_loose,
        "Tranches have no recovery unless you pass recovery=0.4.": unrecovered,
    }
    remark = "Recovery moves a tranche further from harm, as if it were higher up."
    return Key(truth, remark, slips, noise=noise)


# Its neighbours, 18 and 20, lie within the noise of a plain simulation. 07.4 takes its place.
@exercise("07.3", retired=True)
def _cushion() -> Key:
    def cushion(contagion: float) -> int:
        return int(np.argmax(_senior_spreads(gaussian(0.5, contagion=contagion)) < _SAFE_SPREAD))

    truth = cushion(0.3)
    noisy = "If you simulated it yourself, use a million paths."
    slips = {
        "That is the attachment point. Give the number of defaults.": truth / 40,
        _NEEDS_CONTAGION: cushion(0),
        f"With that cushion the spread is still just above 10 bp. {noisy}": truth - 1,
        f"One fewer is just enough. {noisy}": truth + 1,
    }
    return Key(truth, f"Without contagion {cushion(0)} would do.", slips, tolerance=0)


@exercise("07.4")
def _safe_attachment() -> Key:
    points = np.arange(40) / 40

    def attachment(model: cl.Model, spread: float = _SAFE_SPREAD) -> float:
        return float(np.interp(-spread, -_senior_spreads(model), points))

    model = gaussian(0.5, contagion=0.3)
    truth, calm = attachment(model), attachment(gaussian(0.5))
    _, noise = priced(model, cl.Tranche(truth, 1))
    slips = {
        "That is a number of defaults. Give it as a share of the pool.": 40 * truth,
        _NEEDS_CONTAGION: calm,
    }
    return Key(
        truth,
        f"Without contagion {calm:.0%} would do.",
        slips,
        noise=attachment(model, _SAFE_SPREAD - noise) - truth,
        furthest=0.04,  # further out, the tranche's spread is a tenth off or more
    )


@exercise("07.5")
def _tranche_legs() -> Key:
    def legs(pool_loss: Array, low: float, high: float, dates: Array, rate: float) -> Legs:
        return path_legs(share_lost(pool_loss, low, high), dates, rate)

    def pays_again(pool_loss: Array, low: float, high: float, dates: Array, rate: float) -> Legs:
        protection = share_lost(pool_loss, low, high) @ np.exp(-rate * dates)
        return protection, legs(pool_loss, low, high, dates, rate)[1]

    def never_shrinks(pool_loss: Array, *rest: Any) -> Legs:
        return legs(pool_loss, *rest)[0], legs(0 * pool_loss, *rest)[1]

    def shrinks_late(pool_loss: Array, *rest: Any) -> Legs:
        at_start = np.pad(pool_loss[:, :-1], [(0, 0), (1, 0)])
        return legs(pool_loss, *rest)[0], legs(at_start, *rest)[1]

    slips = {
        "The seller pays for each period's new losses, not for all losses so far.": pays_again,
        "The buyer pays only on what is left of the tranche.": never_shrinks,
        "The premium is on what is left at the end of the period, not at its start.": shrinks_late,
        _SHARE_OF_POOL: lambda loss, low, high, *terms: tuple(
            (high - low) * leg for leg in legs(loss, low, high, *terms)
        ),
        "Keep one value for each path: the error bar will need them.": lambda *case: tuple(
            leg.mean() for leg in legs(*case)
        ),
    }
    counts = np.array([[0, 0, 1, 1, 2, 2], [1, 4, 7, 9, 9, 11], [8, 15, 30, 40, 40, 40]])
    return Key(
        legs,
        "With that, you have written every step from a random number to a tranche's price.",
        slips,
        cases=[
            (counts / 40, 0.15, 0.3, PAPER_DATES, 0.05),
            (
                np.array([[0.0, 0.02, 0.05, 0.2], [0.04, 0.04, 0.06, 0.06]]),
                0.03,
                0.1,
                UNEVEN_DATES,
                0.02,
            ),
        ],
    )
