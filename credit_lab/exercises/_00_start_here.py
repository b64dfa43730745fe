"""What lesson 0 asks."""

from scipy.optimize import brentq

import credit_lab as cl

from .._classroom.marking.key import Key, exercise, gaussian, plain_noise
from ..paper import SENIOR

_NO_COPULA = "That is the answer without the copula. Keep the loading of 0.5."
_LITTLE_IS_ENOUGH = "Less than a doubling at the first default multiplies the price by 100."


@exercise("00.1")
def _premium() -> Key:
    yearly = 10_000_000 * 596e-4
    slips = {
        "That is one half-yearly payment. The question asks for the whole year.": yearly / 2,
        "That is in millions. Give the amount in full.": yearly / 1e6,
        "A basis point is a hundredth of one per cent, so 596 bp is 5.96%.": yearly * 100,
    }
    return Key(yearly, "At 1 bp, the same protection would cost 1,000 a year.", slips)


@exercise("00.2")
def _mezzanine_loss() -> Key:
    pool = 9 / 40
    slips = {
        "That is the pool's loss. The equity tranche takes the first 15% of it.": pool,
        "That is a share of the pool. Divide by the tranche's own width.": pool - 0.15,
    }
    return Key((pool - 0.15) / 0.15, "Three defaults past the sixth take half of it.", slips)


@exercise("00.3", retired=True)  # the spread at 0.8 is within a simulation's noise of 100 bp
def _contagion_for_100_bp() -> Key:
    def first_above(loading: float) -> float:
        steps = (tenths / 10 for tenths in range(40))
        return next(c for c in steps if cl.price(gaussian(loading, contagion=c), SENIOR).bp > 100)

    truth = first_above(0.5)
    slips = {
        "At that contagion the spread is still below 100 bp.": truth - 0.1,
        "One step earlier the spread is only just above 100 bp. Use more paths.": truth + 0.1,
        _NO_COPULA: first_above(0),
    }
    return Key(truth, _LITTLE_IS_ENOUGH, slips)


@exercise("00.4")
def _contagion_at_100_bp() -> Key:
    def spread(contagion: float, loading: float = 0.5) -> float:
        return cl.exact_price(gaussian(loading, contagion=contagion), SENIOR).spread

    def root(loading: float) -> float:
        return float(brentq(lambda c: spread(c, loading) - 0.01, 0.5, 3, xtol=1e-4))

    truth = root(0.5)
    slope = (spread(truth + 0.05) - spread(truth - 0.05)) / 0.1
    noise = plain_noise(gaussian(0.5, contagion=truth), SENIOR) / slope
    return Key(truth, _LITTLE_IS_ENOUGH, {_NO_COPULA: root(0)}, noise=noise)
