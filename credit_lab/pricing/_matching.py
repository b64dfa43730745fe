"""Base intensities at which each name, contagion included, is as risky as it is quoted.

Quotes and the model's figures are both restated as the flat intensity that would give them
without contagion. The logarithm of their ratio then says, nearly, how far to move each name.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import _checks as check
from .._checks import Array, PerName, Seed
from .._guesses import guiding
from .._labels import Labels, by_name, shown
from .._progress import progress
from ..contracts import Terms
from ..curves import Curve
from ..intensities import CIRProcess, IntensityCurve
from ..model import Model
from ..simulation._audit import Doubts
from ..simulation._by_name import names_are_alike
from ..simulation._draws import Sampler
from ._fixed_point import FixedPoint
from ._names import NameSpreads, default_values, one_each, swap_legs

_PATHS, _MOST_PATHS, _FEWEST_PATHS = 2**15, 2**20, 2**11
_MOST_STEPS = 40  # on one set of paths
_USUAL_STEPS = 6
_WANTED_NOISE = 0.01  # the rms relative error of the names' figures
_ROUGH_RMS, _ROUGH_NAME = 0.03, 0.1
_ONE_PATH = (
    "A CIRProcess is one path for the whole pool, so it cannot give unequal names their own "
    "quotes. Use plain intensities or curves."
)


@guiding
def match_spreads(
    model: Model,
    spreads: PerName | NameSpreads,
    terms: Terms = Terms(),
    *,
    recovery: PerName = 0.4,
    paths: int | None = None,
    seed: Seed = 0,
) -> Model:
    """Give the model the base intensities at which `name_spreads` returns these spreads.

    A quoted spread already includes the danger of catching others' trouble. So under contagion
    the base intensities must be lower than spread / (1 - recovery). Everything else in the model
    stays. An intensity curve keeps its shape, and is rescaled.

    Parameters
    ----------
    model : Model
        The pool whose intensities are to be found.
    spreads : float, one a name, or NameSpreads
        Decimals a year. Labelled values are matched by label.
    terms : Terms
        The swaps' maturity, payment dates and interest rate.
    recovery : float or one a name
        The fraction that is got back on default.
    paths : int, optional
        Left out, it rises from 32,768 until the names' standard errors are 1% rms, or to about a
        million. A match that is left rougher than 3% rms, or 10% for one name, gives a warning.
    seed : int or Generator
        Fixes the random numbers.

    Returns
    -------
    Model
        A copy with new base intensities. They are one a name unless the names are sure to be alike.

    Examples
    --------
    >>> terms = Terms(maturity=5, per_year=4)
    >>> round(match_spreads(Model(contagion=0), 0.01, terms).intensity, 4)
    0.0166
    >>> round(match_spreads(Model(contagion=0.3), 0.01, terms).intensity, 4)
    0.0119
    """
    check.instance("model", model, Model, "Model(contagion=3)")
    check.instance("terms", terms, Terms, "Terms(maturity=5, payments=20)")
    given: Any = spreads
    if isinstance(given, NameSpreads):
        given = given.to_series() if given.labels else given.spreads
    labels, (given, recovery) = by_name(model, spreads=given, recovery=recovery)
    given = check.spreads("spreads", given)
    kept = check.per_name("recovery", recovery, check.FRACTION)
    quoted = one_each("spreads", given, model.names)
    payout = 1 - one_each("recovery", kept, model.names)
    dearest = 2 * payout / terms.period
    for name in np.flatnonzero((quoted >= dearest) & (quoted > 0))[:1]:
        raise ValueError(
            f"No intensity gives {_who(labels, name)} a spread of {1e4 * quoted[name]:g} bp: at a "
            f"recovery of {1 - payout[name]:g}, even a certain default in the first period is "
            f"worth only {1e4 * dearest[name]:g} bp. Spreads are decimals: 125 bp is 0.0125."
        )

    def flat(spread: Array) -> Array:
        """Invert the spread of a swap with no recovery; see `market.implied_intensity`."""
        premium = np.minimum(spread * terms.period, 2 - 1e-12)
        odds = premium * terms.discount(terms.period / 2) / (1 - premium / 2)
        return np.log1p(odds) / terms.period

    def measure(trial: Model, sampler: Sampler) -> tuple[Array, Array]:
        (protection, annuity), doubts = swap_legs(trial, terms, sampler)
        spread = protection.mean(axis=1, keepdims=True) / annuity.mean(axis=1, keepdims=True)
        by_group = spread + (protection - spread * annuity) / annuity.mean(axis=1, keepdims=True)
        return flat(np.maximum(spread[:, 0], 0)), _relative_error(by_group, doubts)

    wanted = flat(quoted / np.where(payout > 0, payout, 1))
    per_name = bool(np.ndim(given) or np.ndim(kept))
    return _Match(model, labels, wanted, per_name, terms.maturity, measure).solve(paths, seed)


@guiding
def match_default_probabilities(
    model: Model, probabilities: PerName, t: float = 1, *, paths: int | None = None, seed: Seed = 0
) -> Model:
    """Give the model the base intensities at which its names default by t with these chances.

    It works as `match_spreads` does, for a book that states default probabilities.

    Parameters
    ----------
    model : Model
        The pool whose intensities are to be found.
    probabilities : float or one a name
        The chances of default by t, contagion included. Labelled values are matched by label.
    t : float
        The horizon, in years.
    paths : int, optional
        Left out, it rises from 32,768 until the names' standard errors are 1% rms, or to about a
        million. A match that is left rougher than 3% rms, or 10% for one name, gives a warning.
    seed : int or Generator
        Fixes the random numbers.

    Returns
    -------
    Model
        A copy with new base intensities. They are one a name unless the names are sure to be alike.

    Examples
    --------
    >>> round(match_default_probabilities(Model(contagion=1), 0.02, t=1).intensity, 4)
    0.015
    """
    check.instance("model", model, Model, "Model(contagion=3)")
    t = check.number("t", t, check.YEARS)
    labels, (given,) = by_name(model, probabilities=probabilities)
    given = check.per_name("probabilities", given, check.FRACTION)
    chances = one_each("probabilities", given, model.names)
    for name in np.flatnonzero(chances == 1)[:1]:
        raise ValueError(
            f"No intensity gives {_who(labels, name)} a default probability of 1. If it has "
            "defaulted already, leave it out. For 1%, write 0.01."
        )

    def measure(trial: Model, sampler: Sampler) -> tuple[Array, Array]:
        once = Terms(maturity=t, payments=1)
        (found,), doubts = default_values(trial, once, np.ones((1, 1)), sampler)
        chance = np.clip(found.mean(axis=1), 0, 1 - 1e-15)
        return -np.log1p(-chance) / t, _relative_error(found, doubts)

    wanted = -np.log1p(-chances) / t
    return _Match(model, labels, wanted, bool(np.ndim(given)), t, measure).solve(paths, seed)


def _who(labels: Labels | None, name: int) -> str:
    return str(labels[name]) if labels and shown(labels) else f"name {name}"


def _relative_error(by_group: Array, doubts: Doubts) -> Array:
    groups = by_group.shape[1]
    stderr = by_group.std(axis=1) / np.sqrt(max(groups - 1, 1))
    error: Array = stderr / np.maximum(by_group.mean(axis=1), np.maximum(stderr, 1e-300))
    return np.hypot(error, min(doubts.drift, 1))


@dataclass
class _Match:
    """`wanted` and `measure` give flat intensities, the latter with their relative errors."""

    model: Model
    labels: Labels | None
    wanted: Array
    per_name: bool
    horizon: float
    measure: Callable[[Model, Sampler], tuple[Array, Array]]

    def __post_init__(self) -> None:
        base = self.model.intensity
        shape = base if isinstance(base, Curve | CIRProcess) else 1.0
        self.model = replace(self.model, intensity=shape, labels=self.labels)
        look_alike = not self.model.per_name_lengths() and np.ptp(self.wanted) == 0
        # A custom copula may tell the names apart, and contagion then makes them unequally risky.
        alike = names_are_alike(self.model) or not self.model.is_contagious()
        if look_alike and (alike or isinstance(base, CIRProcess)):
            self.wanted = self.wanted[:1]  # they share one unknown
        elif isinstance(base, CIRProcess):
            raise ValueError(_ONE_PATH)
        self.risky = np.flatnonzero(self.wanted)

    def solve(self, paths: int | None, seed: Seed) -> Model:
        seed = check.random_seed(seed)
        final = _PATHS if paths is None else check.count("paths", paths, 2, check.MAX_PATHS)
        if not len(self.risky):
            return self._result(np.zeros(0))
        # Most of the way is travelled on few paths. What the search learns carries over.
        stages = sorted({final} | {max(final // k, min(final, _FEWEST_PATHS)) for k in (16, 4)})
        search, noise = FixedPoint(self._first_guess()), np.zeros(0)
        with progress("matching", _USUAL_STEPS * len(stages)) as step:
            while stages:
                sampler = Sampler(stages.pop(0), seed, "sobol")
                gaps, noise, settled = self._settle(search, sampler, step, rough=bool(stages))
                noisy = _rms(noise) > _WANTED_NOISE and sampler.paths < _MOST_PATHS
                if paths is None and not stages and noisy:
                    needed = 1.2 * sampler.paths * (_rms(noise) / _WANTED_NOISE) ** 2
                    stages.append(int(min(max(needed, 2 * sampler.paths), _MOST_PATHS)))
        if not settled and (np.abs(gaps) > np.maximum(2 * noise, _WANTED_NOISE)).any():
            worst = int(np.argmax(np.abs(gaps) - 2 * noise))
            reason = (
                "Its risk is set by the other names far more than by its own intensity: lower "
                "the contagion, or add decay."
                if isinstance(self.model.intensity, float)
                else "No multiple of its intensity curve gives so much: change the curve's shape."
            )
            raise ValueError(
                f"The quote of {_who(self.labels, self.risky[worst])} could not be reached: the "
                f"model stays {abs(np.expm1(-gaps[worst])):.0%} too "
                f"{'safe' if gaps[worst] > 0 else 'risky'}. {reason}"
            )
        if _rms(noise) > _ROUGH_RMS or noise.max() > _ROUGH_NAME:
            warnings.warn(
                f"On {sampler.paths:,} paths the match is good to {_rms(noise):.0%} rms, and to "
                f"{noise.max():.0%} for {_who(self.labels, self.risky[noise.argmax()])}, whose "
                "default is rarely seen. Give more paths.",
                stacklevel=4,
            )
        return self._result(search.point)

    def _settle(
        self, search: FixedPoint, sampler: Sampler, step: Callable[[], None], rough: bool
    ) -> tuple[Array, Array, bool]:
        """Step on one set of paths until the gaps are small beside their noise."""
        search.change_function()
        for steps in range(_MOST_STEPS):
            found, errors = self.measure(self._trial(search.point), sampler)
            if len(self.wanted) < len(found):
                found, errors = _pooled(found, errors)
            wanted, noise = self.wanted[self.risky], errors[self.risky]
            gaps = np.log(wanted / np.maximum(found[self.risky], wanted / 100))
            room = (2 if rough else 0.5) * np.maximum(noise, _rms(noise)) + 1e-10
            settled = (np.abs(gaps) <= room).all() and abs(gaps.mean()) <= room.mean() / 4
            if settled:
                break
            search.advance(gaps)
            if steps < _USUAL_STEPS - 1:
                step()
        for _ in range(min(steps, _USUAL_STEPS - 1), _USUAL_STEPS):
            step()
        return gaps, noise, bool(settled)

    def _first_guess(self) -> Array:
        """Give the logarithms of the multiples that would be right without contagion."""
        shape: Any = self.model.intensity
        mean = np.ones(1)
        if not isinstance(shape, float):
            with np.errstate(divide="ignore"):
                mean = -np.log(np.atleast_1d(shape.survival(self.horizon))) / self.horizon
        mean = np.broadcast_to(np.minimum(mean, 1e3), self.wanted.shape)[self.risky]
        for name in self.risky[mean == 0][:1]:
            raise ValueError(
                f"The intensity of {_who(self.labels, name)} is 0 until the horizon, so no "
                "multiple of it gives the quote."
            )
        return np.log(self.wanted[self.risky] / mean)

    def _trial(self, point: Array) -> Model:
        scales = np.zeros(len(self.wanted))
        scales[self.risky] = np.exp(np.minimum(point, np.log(check.MAX_INTENSITY) - 1))
        scale: Any = scales if len(scales) > 1 else float(scales[0])
        shape = self.model.intensity
        if isinstance(shape, CIRProcess):
            # A multiple of a CIR process is one again.
            moved = {"initial": shape.initial * scale, "mean": shape.mean * scale}
            scale = replace(shape, volatility=shape.volatility * scale**0.5, **moved)
        elif isinstance(shape, Curve):
            scale = IntensityCurve(shape.knots, np.asarray(scale)[..., None] * shape.levels)
        return replace(self.model, intensity=scale)

    def _result(self, point: Array) -> Model:
        matched = self._trial(point)
        if self.per_name and isinstance(matched.intensity, float):
            return replace(matched, intensity=np.full(matched.names, matched.intensity))
        return matched


def _pooled(found: Array, errors: Array) -> tuple[Array, Array]:
    """Average the names of a custom copula that must share one random intensity, if they agree."""
    mean, noise = found.mean(keepdims=True), errors.mean(keepdims=True)
    if _rms(found - mean) > (2 * noise + _ROUGH_RMS) * mean:
        raise ValueError(f"The copula makes the names unequally risky. {_ONE_PATH}")
    return mean, noise


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))
