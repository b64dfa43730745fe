"""A pool whose names each lose a whole number of one unit, and are independent given a factor."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from .._checks import Array, Indices

_CELLS_IN_CACHE = 2**16
_CELLS_KEPT = 2**22


def whole_units(losses: Array, most: int) -> Indices | None:
    """Write each loss as a multiple of one unit, if at most `most` of them make up the pool."""
    ratios, steps = losses / losses.max(), 1
    for ratio in np.unique(ratios):
        steps = math.lcm(steps, Fraction(ratio).limit_denominator(most).denominator)
        if steps * ratios.sum() > most:
            return None
    units = np.rint(ratios * steps).astype(np.intp)
    return units if np.allclose(units, ratios * steps, rtol=1e-10, atol=0) else None


def _growing_laws(hazard: Array, units: Indices, most: int) -> Iterator[Array]:
    """Yield the law of the first 0, 1, ... names' loss, one column a node, in one buffer.

    Losses of `most` units or more are lumped together.
    """
    law = np.zeros((most + units.max() + 1, len(hazard)))
    law[0], top = 1, 1
    yield law[:top]
    fading = np.negative(hazard.T, order="C")
    for size, default, survive in zip(
        units.tolist(), -np.expm1(fading), np.exp(fading), strict=True
    ):
        # What has gone past `most` stays where it fell, and takes no further part.
        top = min(top, most)
        moved = law[:top] * default
        law[:top] *= survive
        law[size : top + size] += moved
        top += size
        yield law[:top]
    law[most] = law[most:].sum(axis=0)
    yield law[: most + 1]


def lattice_chances(weights: Array, hazard: Array, units: Indices, most: int = 0) -> Array:
    """Give the chance of losing 0, 1, 2, ... units, and last, of losing `most` or more."""
    most = most or int(units.sum())
    chances, size = np.zeros(most + 1), max(_CELLS_IN_CACHE // most, 16)
    for start in range(0, len(weights), size):
        *_, law = _growing_laws(hazard[start : start + size], units, most)
        chances += law @ weights[start : start + size]
    return chances


def lattice_defaulting(weights: Array, hazard: Array, units: Indices, figures: Array) -> Array:
    """Give E[figures[loss] if name i defaults, else 0] for each name i.

    Going back from the last name, `ahead[k]` is the expected figure if the names before this
    one have lost k units. So all names together cost two passes, and not one pass each.
    """
    sums, size = np.zeros(len(units)), max(_CELLS_KEPT // int(units.cumsum().sum()), 1)
    for start in range(0, len(weights), size):
        part = slice(start, start + size)
        before = [law.copy() for law in _growing_laws(hazard[part], units, int(units.sum()) + 1)]
        ahead = figures[:, None] * weights[part]
        for name in reversed(range(len(units))):
            own, law = hazard[part, name], before[name]
            defaulted = ahead[units[name] :] * -np.expm1(-own)
            sums[name] += np.vdot(law, defaulted)
            ahead = defaulted + ahead[: len(law)] * np.exp(-own)
    return sums
