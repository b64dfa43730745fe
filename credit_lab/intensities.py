"""A base intensity that is a known curve, and a random path for any of a, c and d."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from . import _checks as check
from ._bootstrap import bootstrap
from ._checks import Array, PerName, Seed
from ._guesses import guiding
from ._labels import aligned, aligned_tenors, row_keys, shown
from .curves import MAX_KNOTS, TIMES, Curve, years_in_each

__all__ = ["CIRIntensity", "CIRProcess", "IntensityCurve"]


@guiding
@dataclass(frozen=True, eq=False)
class IntensityCurve(Curve):
    """A `Curve` that is a base intensity a(t), and so has a hazard and a survival probability.

    Parameters
    ----------
    knots : list of float
        The times in years at which the intensity changes, increasing.
    levels : list of float, or one such row a name
        The intensities, a year: one more than there are knots. The last holds for ever.
    labels : tuple of str, optional
        Whose each value is. They are read from a pandas index or a dict, so seldom need giving.

    Examples
    --------
    >>> IntensityCurve(knots=[1, 3], levels=[0.01, 0.02, 0.03]).hazard(4).round(6)
    np.float64(0.08)
    """

    _valid: ClassVar[check.Range] = check.INTENSITY

    @staticmethod
    def from_spreads(
        tenors: ArrayLike, spreads: ArrayLike, *, recovery: PerName = 0.4, rate: float = 0.05
    ) -> IntensityCurve:
        """Find the curve on which default swaps of these tenors have these spreads.

        Premiums are quarterly. Losses and accrued premium are paid at mid-period, as in `Index`.
        The curve is a name's whole intensity, so contagion on top of it raises the spreads.

        Parameters
        ----------
        tenors : list of float
            In years, increasing. All but the last become the knots.
        spreads : list of float, or one such row a name
            One a tenor, as decimals a year. Spreads that are labelled by tenor go by their labels.
        recovery : float or one a name
            The fraction that is got back on default.
        rate : float
            The continuous interest rate, a year.

        Returns
        -------
        IntensityCurve
            With one level a tenor.

        Examples
        --------
        >>> IntensityCurve.from_spreads([1, 5], [0.006, 0.012], rate=0.03).levels.round(4)
        array([0.01  , 0.0227])
        """
        years = check.array("tenors", tenors, check.YEARS, MAX_KNOTS)
        years, labels = np.atleast_1d(years), row_keys(spreads)
        if years.ndim != 1 or not len(years) or (np.diff(years) <= 0).any():
            raise ValueError(f"tenors must list increasing years, got {check.show(tenors)}.")
        spreads = aligned_tenors("spreads", spreads, tenors, years)
        quoted = np.atleast_1d(check.spreads("spreads", spreads))
        if quoted.ndim > 2 or quoted.shape[-1] != len(years) or not quoted.size:
            raise ValueError(
                f"spreads must hold one spread for each of the {len(years)} tenors (or one such "
                f"row a name), got an array of shape {quoted.shape}."
            )
        rows = np.atleast_2d(quoted)
        kept = check.per_name("recovery", aligned("recovery", recovery, labels), check.FRACTION)
        check.common_length(check.lengths_of(spreads=rows, recovery=kept))
        who = [f"{name} " for name in shown(labels) or (f"row {i}" for i in range(len(rows)))]
        rate = check.number("rate", rate, check.RATE)
        levels = bootstrap(years, rows, kept, rate, who if quoted.ndim == 2 else [""])
        return IntensityCurve(years[:-1], levels.reshape(quoted.shape), labels=labels)

    def hazard(self, t: ArrayLike) -> Array:
        """Integrate a from 0 to t. Per-name curves add a last axis of names.

        Parameters
        ----------
        t : float or array
            Times, in years.

        Returns
        -------
        ndarray
            The hazard, in the shape of t.

        Examples
        --------
        >>> IntensityCurve([1], [0.01, 0.02]).hazard([1, 2])
        array([0.01, 0.03])
        """
        years = years_in_each(np.asarray(self.knots), check.array("t", t, TIMES))
        return years @ np.asarray(self.levels).T

    def survival(self, t: ArrayLike) -> Array:
        """Give the chance that a name outlives t, without contagion.

        Parameters
        ----------
        t : float or array
            Times, in years.

        Returns
        -------
        ndarray
            The chance, in the shape of t. Per-name curves add a last axis of names.

        Examples
        --------
        >>> IntensityCurve([1], [0.01, 0.02]).survival([1, 2]).round(4)
        array([0.99  , 0.9704])
        """
        return np.exp(-self.hazard(t))


@guiding
@dataclass(frozen=True, eq=False, kw_only=True)
class CIRProcess(check.Frozen):
    """A random level that is never negative: dx = k (m - x) dt + s sqrt(x) dW.

    It serves as a `Model`'s intensity, contagion or decay. Each use is one path for the whole pool,
    independent of the others and of the copula. `CIRIntensity` is another name for it.

    The path is drawn at `steps_per_year` dates by Andersen's quadratic-exponential scheme, which
    gives each step its exact mean and variance. Between two dates x is flat at the average of both
    ends. After 100 years it stays at `mean`.

    Parameters
    ----------
    initial : float
        x(0).
    mean : float
        The level m that x is pulled towards.
    reversion : float
        The speed k of that pull, a year.
    volatility : float
        s. In the long run x has the variance m s^2 / (2 k).
    steps_per_year : int
        How often the path is drawn.

    Examples
    --------
    >>> cir = CIRProcess(initial=0.01, mean=0.02, reversion=0.5, volatility=0.1)
    >>> cir.survival(3).round(4)
    np.float64(0.9567)
    """

    initial: float
    mean: float
    reversion: float
    volatility: float
    steps_per_year: int = 12

    def __post_init__(self) -> None:
        self._store(
            initial=check.number("initial", self.initial, check.INTENSITY),
            mean=check.number("mean", self.mean, check.INTENSITY),
            reversion=check.number("reversion", self.reversion, check.Range(0, 100)),
            volatility=check.number("volatility", self.volatility, check.Range(0, 10)),
            steps_per_year=check.count("steps_per_year", self.steps_per_year, 1, 365),
        )

    def survival(self, t: ArrayLike) -> Array:
        """Give E[exp(-integral of x)]: a name's survival at this intensity, without contagion.

        Parameters
        ----------
        t : float or array
            Times, in years.

        Returns
        -------
        ndarray
            The expectation, in the shape of t.

        Examples
        --------
        >>> cir = CIRProcess(initial=0.01, mean=0.02, reversion=0.5, volatility=0.1)
        >>> cir.survival([1, 5]).round(4)
        array([0.988 , 0.9222])
        """
        years = check.array("t", t, TIMES)
        speed, variance = self.reversion, self.volatility**2
        root = math.sqrt(speed**2 + 2 * variance)
        if root == 0:
            return np.exp(-self.initial * years)
        # The textbook form divides by the variance; this one stays accurate as it goes to 0.
        faded = -np.expm1(-root * years) / root
        bend = np.maximum(variance * faded / (root + speed), 1e-300)
        from_start = self.initial * faded / (1 - bend)
        from_mean = (
            2 * speed * self.mean / (root + speed) * (years + faded * np.log1p(-bend) / bend)
        )
        return np.exp(-from_start - from_mean)

    def sample(self, paths: int, years: float, seed: Seed = 0) -> tuple[Array, Array]:
        """Draw paths of the process.

        Parameters
        ----------
        paths : int
            How many to draw.
        years : float
            How far they must reach.
        seed : int or Generator
            Fixes the random numbers.

        Returns
        -------
        dates : ndarray
            In years, from 0.
        values : ndarray
            One row a path, and one column a date.

        Examples
        --------
        >>> cir = CIRProcess(initial=0.01, mean=0.02, reversion=0.5, volatility=0.1)
        >>> cir.sample(100, years=2)[1].shape
        (100, 25)
        """
        years = check.number("years", years, check.YEARS)
        paths = check.stored_paths(paths, self.steps_within(years) + 1)
        rng = np.random.default_rng(check.random_seed(seed))
        return self.draw_paths(paths, years, rng)

    def steps_within(self, years: float) -> int:
        """Count the steps of a path that reaches this far.

        Parameters
        ----------
        years : float
            How far. No path goes beyond 100 years.

        Returns
        -------
        int
            The number of steps.

        Examples
        --------
        >>> cir = CIRProcess(initial=0.01, mean=0.02, reversion=0.5, volatility=0.1)
        >>> cir.steps_within(2)
        24
        """
        return math.ceil(min(years, check.MAX_YEARS) * self.steps_per_year)

    def draw_paths(self, paths: int, years: float, rng: np.random.Generator) -> tuple[Array, Array]:
        """Do what `sample` does, on the engine's own generator and with no checks.

        Parameters
        ----------
        paths : int
            How many to draw.
        years : float
            How far they must reach.
        rng : Generator
            The source of the random numbers.

        Returns
        -------
        dates : ndarray
            In years, from 0.
        values : ndarray
            One row a path, and one column a date.

        Examples
        --------
        >>> cir = CIRProcess(initial=0.01, mean=0.02, reversion=0.5, volatility=0.1)
        >>> cir.draw_paths(100, 2, np.random.default_rng(0))[1].shape
        (100, 25)
        """
        values = np.full((self.steps_within(years) + 1, paths), self.initial)
        for step in range(1, len(values)):
            values[step] = self._step(values[step - 1], np.maximum(rng.random(paths), 1e-16))
        return np.arange(len(values)) / self.steps_per_year, values.T

    def _step(self, now: Array, uniforms: Array) -> Array:
        pull = self.reversion / self.steps_per_year
        kept = math.exp(-pull)
        span = special.exprel(-pull) / self.steps_per_year
        mean = np.maximum(self.mean + (now - self.mean) * kept, 1e-100)
        variance = self.volatility**2 * span * (now * kept + self.mean * (1 - kept) / 2)
        ratio = variance / mean**2
        # Far from zero the next value is a squared normal; near zero, an atom and an exponential.
        signal = np.sqrt(1 - np.minimum(ratio, 1.5) / 2)
        squared = (np.sqrt(signal) + np.sqrt(1 - signal) * special.ndtri(uniforms)) ** 2
        positive = 2 / (1 + ratio)
        exponential = np.maximum(np.log(positive / (1 - uniforms)), 0) / positive
        return mean * np.where(ratio <= 1.5, squared, exponential)


CIRIntensity = CIRProcess
