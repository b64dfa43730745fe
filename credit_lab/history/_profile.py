"""The top of the likelihood, the region around it, and whether it stands out from chance.

The likelihood may have several hills, so each search scans a whole axis before it climbs.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy
from scipy import special

from .._checks import MAX_CONTAGION, Array
from ._likelihood import History, Likelihood

Bounds = dict[str, tuple[Any, Any]]

QUICKEST = 1e5  # the most that d may be: a half-life of under four minutes
_SCAN_STEP = 0.7  # a factor of two
# Fractions of a range that crowd towards its ends, where an oval region's edge bends most.
_MESH = (1 - np.cos(np.linspace(0, np.pi, 41))) / 2


class _Scan:
    """A function on [0, top], in a coordinate that is even below `unit` and logarithmic above.

    If a value is `held`, the axis is that one point.
    """

    def __init__(
        self, function: Callable[[Any], Any], unit: float, top: float, held: float | None
    ) -> None:
        self._function, self._unit, self._origin = function, unit, held or 0.0
        self.length = math.asinh(top / unit) if held is None else 0.0
        places = np.linspace(0, self.length, math.ceil(self.length / _SCAN_STEP) + 1)
        heights = function(self._value(places))
        best = int(np.argmax(heights))
        place, self.height = places[best], float(heights[best])
        if held is None:
            beside = places[max(best - 1, 0)], places[min(best + 1, len(places) - 1)]
            found = scipy.optimize.minimize_scalar(lambda at: -self._height_at(at), bounds=beside)
            if -found.fun > self.height + 1e-9:
                place, self.height = found.x, -float(found.fun)
        self.best = float(self._value(place))
        slot = np.searchsorted(places, place)
        self._places = np.insert(places, slot, place)
        self._heights = np.insert(heights, slot, self.height)

    def _value(self, place: Any) -> Any:
        return self._origin + self._unit * np.sinh(place)

    def _height_at(self, place: float) -> float:
        return float(self._function(self._value(place)))

    def mesh_above(self, floor: float) -> Array:
        """Give points from the first to the last place where the function reaches `floor`."""

        def crossing(inside: int, outside: int) -> float:
            if not 0 <= outside < len(self._places):
                return float(self._places[inside])
            between = self._places[inside], self._places[outside]
            return scipy.optimize.brentq(
                lambda at: self._height_at(at) - floor, *between, xtol=1e-7
            )

        first, last = np.flatnonzero(self._heights >= floor)[[0, -1]]
        low, high = crossing(first, first - 1), crossing(last, last + 1)
        return np.unique(np.append(self._value(low + (high - low) * _MESH), self.best))


class Profile:
    """The likelihood over c and d, but for whichever of them is `held` at a value."""

    def __init__(self, history: History, held: dict[str, float]) -> None:
        self.history, self.held = history, held
        # Placing defaults at random within their spans wipes out anything much quicker.
        self.quickest = 10 / max(history.resolution, 10 / QUICKEST)

        def best_over_contagion(decay: float) -> float:
            return self._over_contagion(history.at_decay(decay)).height

        heights = np.vectorize(best_over_contagion, otypes=[float])
        self._over_decay = _Scan(heights, 1 / history.years, self.quickest, held.get("decay"))
        self.decay, self.height = self._over_decay.best, self._over_decay.height
        self.contagion = self._over_contagion(history.at_decay(self.decay)).best

    def _over_contagion(self, likelihood: Likelihood) -> _Scan:
        unit = 1 / len(self.history.times)
        return _Scan(likelihood.log_value, unit, MAX_CONTAGION, self.held.get("contagion"))

    def p_value(self) -> float:
        """Bound the chance that independent names would let contagion gain so much.

        Twice the gain is not chi-squared: c = 0 is an edge, and there d means nothing, so the
        search over d has many tries. At one d the gain is z^2 / 2 for a normal z, if z > 0. The
        z's at d and d' have the correlation 1 / cosh(ln(d / d') / 2). By Rice's formula they
        rise through the observed z about exp(-gain) / (4 pi) times in each unit of ln d.
        """
        if "contagion" in self.held:
            return math.nan
        gain = self.height - float(self.history.at_decay(0).log_value(0.0))
        if gain <= 1e-9:
            return 1.0
        crossings = self._over_decay.length * math.exp(-gain) / (4 * math.pi)
        return min(float(special.ndtr(-math.sqrt(2 * gain))) + crossings, 1.0)

    def bounds(self, level: float) -> Bounds:
        """Give each parameter's least and greatest value where the likelihood is high enough.

        That region is covered by a mesh in c and d. At each point, the height to spare says how
        far each level of a may stray from its best.
        """
        floor = self.height - special.ndtri((1 + level) / 2) ** 2 / 2
        found: dict[str, list[Array]] = {
            name: [] for name in ("intensity", "contagion", "decay", "branching_ratio")
        }
        for decay in self._over_decay.mesh_above(floor):
            likelihood = self.history.at_decay(decay)
            scan = self._over_contagion(likelihood)
            if scan.height < floor - 1e-4:  # a valley between two hills
                continue
            contagions = scan.mesh_above(min(floor, scan.height - 1e-8))
            spare = likelihood.log_value(contagions) - floor
            contagions, spare = contagions[spare > -1e-4], spare[spare > -1e-4]
            for levels in _stray_levels(likelihood, contagions, np.maximum(spare, 1e-9)):
                found["intensity"].append(levels)
                ratios = branching_ratio(self.history.names, levels, contagions[:, None], decay)
                found["branching_ratio"].append(ratios)
            found["contagion"].append(contagions)
            found["decay"].append(np.array([decay]))
        joined = {name: np.concatenate(parts) for name, parts in found.items()}
        return {name: (each.min(axis=0), each.max(axis=0)) for name, each in joined.items()}


def _stray_levels(likelihood: Likelihood, contagions: Array, spare: Array) -> tuple[Array, Array]:
    """Give the lowest and highest a of each stretch that cost only the `spare` log-likelihood.

    With N defaults, r times the best a costs N (r - 1 - ln r), which Lambert's W inverts.
    With none, the cost is the hazard gathered.
    """
    counts, exposure = likelihood.history.counts, likelihood.exposure(contagions)
    argument = -np.exp(-1 - np.maximum(spare[:, None] / np.maximum(counts, 1), 1e-8))
    fewest, most = (-counts * special.lambertw(argument, branch).real for branch in (0, -1))
    most = np.where(counts > 0, most, spare[:, None])
    with np.errstate(divide="ignore"):
        return fewest / np.maximum(exposure, 1e-300), most / exposure


def branching_ratio(names: int, levels: Array, contagion: Any, decay: float) -> Array:
    """Give (n - 1) a c / d: the defaults that one default directly causes in a full pool."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = (names - 1) * levels * contagion / np.float64(decay)
    return np.where(np.isnan(ratio), 0.0, ratio)
