"""A pool's loss as a list of amounts and their chances, however those were found."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ._checks import Array

_DIGITS = 12


def rounded(losses: Array) -> Array:
    """Drop the rounding noise from sums, so that 0.1 + 0.2 and 0.3 are one and the same loss."""
    shift = _DIGITS - 1 - np.floor(np.log10(np.maximum(losses, 1e-280)))
    up, down = 10.0 ** np.maximum(shift, 0), 10.0 ** np.maximum(-shift, 0)
    return np.rint(losses * up / down) * down / up


@dataclass(frozen=True, eq=False, kw_only=True)
class LossLaw:
    """The distinct losses in rising order, with their chances.

    Attributes
    ----------
    parts
        One row for each independent group of paths, or a single row if the law is exact.
        A column adds up to the chance of its loss.
    defaulting
        Takes one figure g for each loss, and gives E[g(loss) if name i defaults, else 0], with
        one column a name and the rows of `parts`.
    """

    losses: Array
    parts: Array
    defaulting: Callable[[Array], Array]


@dataclass(frozen=True, eq=False, kw_only=True)
class GridLaw(LossLaw):
    """A law found on a grid.

    Attributes
    ----------
    errors
        For each loss, the error in the chance of losing more.
    """

    errors: Array


@dataclass(frozen=True, eq=False, kw_only=True)
class SampledLaw(LossLaw):
    """A law found by simulation, with what is needed to judge it.

    Its `defaulting` runs the paths again, so it takes several g, and gives a table for each.

    Attributes
    ----------
    squares
        For each loss, the sum of its paths' squared weights.
    widths
        For each loss, the range of the near neighbours that were merged into it.
    sightings
        For each name, the number of paths on which it defaulted.
    """

    paths: int
    squares: Array
    widths: Array
    sightings: Array
