"""A copula given by the user's own sampler, and the checks on what that returns."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy import special

from .. import _checks as check
from .._checks import Array
from .._guesses import guiding
from ._base import EDGE, OwnDraws

Draw = Callable[[np.random.Generator, int, int], Any]

# Margins are checked at these levels, most closely where defaults are decided.
_LEVELS = np.array([0.002, 0.02, 0.1, 0.3, 0.5, 0.8, 0.98])
# True uniforms fail one look at one name and level with a chance below 2 exp(-this).
_EVIDENCE = 32
_TRIAL_PATHS, _TRIAL_VALUES = 1024, 2**18


@guiding
@dataclass(frozen=True, eq=False, repr=False)
class CustomCopula(OwnDraws):
    """A copula of your own, given by a function that samples it.

    Its paths are plain Monte Carlo, so they give wider errors than a built-in copula's.

    Parameters
    ----------
    draw : function
        `draw(rng, paths, names)` returns uniforms of shape (paths, names); a small one is an
        early default. It is called batch by batch, and takes its random numbers from `rng`.
        A counterparty that is not independent is one more name, the last.
    labels : None
        Not used. The columns of `draw` go by position.

    Examples
    --------
    >>> together = CustomCopula(lambda rng, paths, names: rng.random((paths, 1)).repeat(names, 1))
    >>> together.sample(100, 40).shape
    (100, 40)
    """

    draw: Draw
    has_factor: ClassVar[bool] = False

    def __post_init__(self) -> None:
        if not callable(self.draw):
            raise TypeError(
                "draw must be a function draw(rng, paths, names), not its result, "
                f"got {check.show(self.draw)}."
            )

    def __repr__(self) -> str:
        return f"CustomCopula({getattr(self.draw, '__name__', 'draw')})"

    def _sample(self, rng: np.random.Generator, paths: int, names: int) -> Array:
        return CheckedDraws(self.draw, names).uniforms(rng, paths)


class CheckedDraws:
    """Calls the user's function during one run. The evidence on its margins adds up as it goes."""

    def __init__(self, draw: Draw, names: int, with_seller: bool = False) -> None:
        self._draw, self._names = draw, names + with_seller
        self._remark = with_seller * (
            " The last of these names is the counterparty. To leave it out of the copula, "
            "give it independent=True."
        )
        self._paths, self._below = 0, np.zeros((len(_LEVELS), self._names))
        self._try_out()

    def uniforms(self, rng: np.random.Generator, paths: int) -> Array:
        values = self._call(rng, paths)
        self._paths += paths
        self._below += [np.count_nonzero(values <= level, axis=0) for level in _LEVELS]
        self._check_margins()
        return np.clip(values, EDGE, 1 - EDGE)

    def _try_out(self) -> None:
        """Look at a trial first, since the run itself may be too short to show a fault."""
        few = 64 + (self._names == 64)  # never square, so that swapped axes show
        first, again, other = (self._call(np.random.default_rng(seed), few) for seed in (1, 1, 2))
        paths = max(min(_TRIAL_PATHS, _TRIAL_VALUES // self._names), few)
        self.uniforms(np.random.default_rng(3), paths)
        if np.array_equal(first, other):
            raise ValueError(
                "draw returned the same numbers twice, so every batch would repeat the first. "
                "Take the random numbers from its argument rng, and set no seed inside it."
            )
        if not np.array_equal(first, again):
            warnings.warn(
                "draw takes random numbers from somewhere other than its argument rng, so a seed "
                "cannot repeat them. Use rng's methods, and give SciPy random_state=rng.",
                stacklevel=2,
            )

    def _call(self, rng: np.random.Generator, paths: int) -> Array:
        wanted = paths, self._names
        try:
            result = self._draw(rng, *wanted)
        except Exception as error:
            error.add_note(f"CustomCopula called draw(rng, {paths}, {self._names}).{self._remark}")
            raise
        if result is None:
            raise ValueError("draw returned None. End it with a return of the uniforms.")
        try:
            values = np.asarray(result, dtype=float)
        except (TypeError, ValueError):
            raise ValueError(f"draw must return numbers, got {check.show(result)}.") from None
        if values.shape != wanted:
            slip = " Transpose it with .T." if values.shape == wanted[::-1] else self._remark
            raise ValueError(
                f"draw must return an array of shape (paths, names), here {wanted}, "
                f"got {values.shape}.{slip}"
            )
        _check_range(values)
        return values

    def _check_margins(self) -> None:
        """Apply Chernoff's bound to each name's share of draws below each level."""
        seen, due = self._below / self._paths, _LEVELS[:, None]
        evidence = self._paths * (special.rel_entr(seen, due) + special.rel_entr(1 - seen, 1 - due))
        if evidence.max() > _EVIDENCE:
            level, name = np.unravel_index(evidence.argmax(), evidence.shape)
            raise ValueError(
                f"draw's margins are not uniform: in column {name}, {seen[level, name]:.1%} of "
                f"{self._paths:,} draws are at most {_LEVELS[level]:g}, where "
                f"{_LEVELS[level]:.1%} should be. That would change the name's own default "
                "probability. Put each variable through its own distribution function, and draw "
                "a shared factor afresh for every path."
            )


def _check_range(values: Array) -> None:
    low, high = values.min(), values.max()
    if math.isnan(low):
        raise ValueError(
            f"draw returned NaN in {np.isnan(values).sum():,} of {values.size:,} places. Look for "
            "the root or the logarithm of a negative number, or a parameter out of its range."
        )
    if low < -1e-12 or high > 1 + 1e-12:
        slip = (
            "If these are normals, return scipy.stats.norm.cdf of them."
            if low < 0
            else "If these are thresholds E, return 1 - np.exp(-E)."
        )
        raise ValueError(
            f"draw must return uniforms between 0 and 1, got values from {low:.3g} to {high:.3g}. "
            f"{slip}"
        )
