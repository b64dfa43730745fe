"""A fit to a history, with a plain account of what the history cannot show."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import Array
from .._display import as_html, html_table, text_table
from ..intensities import IntensityCurve
from ..model import Model
from ._profile import Bounds, Profile, branching_ratio

PARAMETERS = ("intensity", "contagion", "decay")
_SIGNIFICANCE = 0.01
_FEW_DEFAULTS = 50


class HistoryFit:
    """The model that makes a history likeliest. `fit_history` makes these; they show as tables.

    Parameters
    ----------
    profile : Profile
        The likelihood, searched over c and d.
    window : str
        The record's start and end, in words.

    Attributes
    ----------
    parameters : dict
        `intensity` (a year; an array of levels if there are knots), `contagion`, and `decay`
        (a year; NaN if it was to be fitted and there is no sign of contagion).
    log_likelihood : float
        That of the names' own default times under `model`: the sum of ln(intensity) at the
        defaults, less the hazard that every name gathered while it lived.
    branching_ratio : float or ndarray
        (n - 1) a c / d, the defaults that one default directly causes in the full pool.
    p_value : float
        The chance that independent names would show this much contagion; NaN if c was held.
    times : ndarray
        The default times that were fitted, in order, in years from the start.
    years : float
        The length of the record.
    resolution : float
        The length in years of the span within which a default was placed; 0 for exact times.

    Examples
    --------
    >>> import credit_lab as cl
    >>> fit = cl.fit_history([0.5, 2.0, 3.1], names=10, end=4)
    >>> fit.identified, fit.interval("decay")
    (False, (0.0, inf))
    """

    def __init__(self, profile: Profile, window: str) -> None:
        self._profile, self._window, history = profile, window, profile.history
        self._likelihood = history.at_decay(profile.decay)
        self._levels = self._likelihood.levels(profile.contagion)
        self._bounds: dict[float, Bounds] = {}
        self.times, self.years = history.times.copy(), history.years
        self.resolution = history.resolution
        self.log_likelihood, self.p_value = profile.height, profile.p_value()
        self.branching_ratio = _plain(
            branching_ratio(history.names, self._levels, profile.contagion, profile.decay)
        )
        is_unknown = self._shows_no_contagion and "decay" not in profile.held
        self.parameters: dict[str, Any] = {
            "intensity": _plain(self._levels),
            "contagion": profile.contagion,
            "decay": math.nan if is_unknown else profile.decay,
        }

    @property
    def identified(self) -> bool:
        """Whether the history fixes d: it shows contagion, at a speed that its dates can follow."""
        return math.isfinite(self.parameters["decay"]) and not (
            "decay" in self._profile.held or self._is_too_quick
        )

    @cached_property
    def model(self) -> Model:
        """The likeliest `Model`, `identified` or not. Its time 0 is the start of the record."""
        profile, knots = self._profile, self._profile.history.knots
        if profile.history.names > check.MAX_EQUAL_NAMES:
            raise ValueError(
                f"The fit stands, but a Model holds at most {check.MAX_EQUAL_NAMES:,} names, and "
                f"this pool has {profile.history.names:,}. The estimates are in `parameters`."
            )
        return Model(
            names=profile.history.names,
            intensity=IntensityCurve(knots, self._levels) if len(knots) else self._levels[0],
            contagion=profile.contagion,
            decay=profile.decay,
        )

    @property
    def gaps(self) -> Array:
        """The pool's hazard from each default to the next: standard exponential under the model."""
        return np.diff(self.pool_hazard(self.times), prepend=0)

    def pool_hazard(self, t: ArrayLike) -> Array:
        """Give the hazard that all the names together had gathered by t, given the real past.

        Its growth over a period is the number of defaults that the model expected there.

        Parameters
        ----------
        t : float or array
            Years from the start, up to `years`.

        Returns
        -------
        ndarray
            The hazard at each t. At the end it equals the number of defaults.

        Examples
        --------
        >>> import credit_lab as cl
        >>> fit = cl.fit_history([1, 3], names=3, end=4, parameters=["intensity"])
        >>> fit.pool_hazard([1, 4]).round(2)
        array([0.75, 2.  ])
        """
        years = check.array("t", t, check.Range(0, self.years * (1 + 1e-9)))
        return self._likelihood.pool_hazard(self._profile.contagion, years)

    def interval(self, name: str, level: float = 0.95) -> tuple[Any, Any]:
        """Give a profile-likelihood interval, which need not be even about the estimate.

        Parameters
        ----------
        name : str
            "intensity", "contagion", "decay" or "branching_ratio".
        level : float
            The chance that such an interval holds the true value, if the model is true.

        Returns
        -------
        tuple
            The lowest and highest values. An end that the history cannot fix is 0 or inf. With
            knots, the intensity and the branching ratio have an array at each end.

        Examples
        --------
        >>> import credit_lab as cl
        >>> fit = cl.fit_history(cl.history.bank_failures(), names=9000)
        >>> [round(end) for end in fit.interval("decay")]
        [3, 6]
        """
        check.one_of("name", name, [*PARAMETERS, "branching_ratio"])
        level = check.number("level", level, check.Range(0.01, 0.999999, percent=True))
        if name in self._profile.held:
            raise ValueError(f"{name} has no interval: it was held at {self.parameters[name]:g}.")
        if level not in self._bounds:
            self._bounds[level] = self._profile.bounds(level)
        low, high = self._bounds[level][name]
        if name == "intensity" and self._shows_no_contagion:
            # c = 0 is not ruled out, so neither is any a that independent names would allow.
            independent = Profile(self._profile.history, {"contagion": 0, "decay": 0})
            least, most = independent.bounds(level)[name]
            low, high = np.minimum(low, least), np.maximum(high, most)
        elif name != "intensity" and "decay" not in self._profile.held:
            if self._shows_no_contagion:
                low, high = np.zeros_like(low), np.full_like(high, np.inf)
            elif name != "branching_ratio" and self._is_blurred(self._bounds[level]["decay"][1]):
                high = np.inf
        return _plain(low), _plain(high)

    @property
    def notes(self) -> list[str]:
        """What to know before using the figures: the sentences that are shown under the table."""
        notes = [self._verdict()] if self._verdict() else []
        if self.resolution:
            notes.append(f"Each default was placed at random within its {_span(self.resolution)}.")
        if len(self.times) < _FEW_DEFAULTS:
            notes.append("With so few defaults, the intervals are only rough.")
        return notes

    @property
    def _shows_no_contagion(self) -> bool:
        return self.p_value > _SIGNIFICANCE

    @property
    def _is_too_quick(self) -> bool:
        return "decay" not in self._profile.held and self._is_blurred(self._profile.decay)

    def _is_blurred(self, decay: float) -> bool:
        """Say whether most of a jump is gone within the span to which the times were rounded."""
        return decay * self.resolution > 1 or decay > 0.99 * self._profile.quickest

    def _verdict(self) -> str:
        if self._shows_no_contagion:
            unknown = "" if "decay" in self._profile.held else ", so d is not identified"
            return (
                f"There is no clear sign of contagion (p = {self.p_value:.2g}){unknown}. "
                "That does not show that there is none."
            )
        if self._is_too_quick:
            return (
                "The decay is too quick for these data to show, so d is not identified: it may "
                "be any larger, and c with it. If the dates were rounded more coarsely than it "
                "seems, say so with resolution=, in years."
            )
        if "contagion" in self._profile.held:
            return ""
        chance = "p < 0.0001" if self.p_value < 1e-4 else f"p = {self.p_value:.2g}"
        return (
            f"The defaults cluster more than independent names would ({chance}). "
            "Contagion would do that, and so would a hidden cause that moves the base rate."
        )

    def _cells(self, name: str, label: str) -> list[list[str]]:
        """Give a parameter's rows of the table: one, or one for each stretch between knots."""
        values = self.branching_ratio if name == "branching_ratio" else self.parameters[name]
        if name in self._profile.held:
            return [[label, _figure(values), "held"]]
        is_vague = self._shows_no_contagion and "decay" not in self._profile.held
        if is_vague and name != "intensity":
            return [[label, "not identified" if name == "decay" else "no clear sign", ""]]
        lows, highs = self.interval(name)
        if self._is_too_quick and name in ("contagion", "decay"):
            return [[label, "not identified", f"above {_figure(lows)}"]]
        starts = np.append(0, self._profile.history.knots)
        labels = (
            [f"{label} from year {start:.3g}" for start in starts] if np.ndim(values) else label
        )
        return [
            [str(words), _figure(value), f"{_figure(low)} to {_figure(high)}"]
            for words, value, low, high in np.broadcast(labels, values, lows, highs)
        ]

    def _rows(self) -> list[list[str]]:
        rows = [["", "estimate", "95% interval"], *self._cells("intensity", "intensity a")]
        if self._profile.held.get("contagion") != 0:
            rows += self._cells("contagion", "contagion c") + self._cells("decay", "decay d")
            if self._profile.held.get("decay") != 0:
                rows += self._cells("branching_ratio", "branching ratio")
        return rows

    def _heading(self) -> str:
        return (
            f"{len(self.times):,} of {self._profile.history.names:,} names defaulted "
            f"{self._window}. Log-likelihood {self.log_likelihood:,.1f}."
        )

    def __repr__(self) -> str:
        return "\n".join([self._heading(), text_table(self._rows()), *self.notes])

    def _repr_html_(self) -> str:
        heading, notes = as_html(self._heading()), as_html(" ".join(self.notes))
        return f"<p>{heading}</p>{html_table(self._rows())}<p>{notes}</p>"


def _plain(values: Any) -> Any:
    """Give a lone value as a float, and several as an array of the caller's own."""
    return float(np.ravel(values)[0]) if np.size(values) == 1 else np.array(values)


def _figure(value: Any) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _span(years: float) -> str:
    usual = {"day": 1 / 365.25, "week": 7 / 365.25, "month": 1 / 12, "quarter": 1 / 4, "year": 1}
    near = (word for word, length in usual.items() if abs(years / length - 1) < 0.09)
    return next(near, f"span of {years:.3g} years")
