"""The least-squares problem behind a calibration: its search, and its parameters' errors."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from .._checks import Array
from ..model import Model
from ..pricing import price
from ..pricing._either import exact_or_simulated
from ..pricing._parameters import with_values
from ._axes import Axis
from ._quotes import MarketDay

_MOST_STEPS = 40
# Simulated prices move in tiny jumps, so their slopes need a step that spans many of them.
_SIMULATED_STEP, _EXACT_STEP, _LONGEST_STEP = 0.04, 1e-5, 0.4
# A slope's paths rise up to sixteenfold until its blur is clear. If still lost, it tells nothing.
_CLEAR, _LOST = 0.4, 0.6
_FEWEST_PATHS, _PATHS_WORTH_A_GRID = 4096, 32_768

Pricer = Callable[..., Any]


class Problem:
    """Relative errors as a function of a point, which has one coordinate an `Axis`."""

    def __init__(
        self, model: Model, days: Sequence[MarketDay], axes: dict[str, Axis], seed: int
    ) -> None:
        self.model, self.days, self.axes, self.seed = model, days, axes, seed
        ends = [axis.coordinate([axis.low, axis.high]) for axis in self.axes.values()]
        self.lower, self.upper = np.transpose(ends)
        # One pricer must serve the whole search, or the errors would jump where it changes.
        inside = self.model_at((self.lower + self.upper) / 2)
        self.is_noisy = not self._is_exact(inside, paths=2)  # too few to make a grid worth its cost
        self.pricer: Pricer = price if self.is_noisy else exact_or_simulated

    def _is_exact(self, model: Model, paths: int) -> bool:
        return not any(
            exact_or_simulated(model, day.contracts, day.terms, paths)[0].paths for day in self.days
        )

    def values_at(self, point: Array) -> dict[str, float]:
        pairs = zip(self.axes.items(), point, strict=True)
        return {name: axis.value(coordinate) for (name, axis), coordinate in pairs}

    def model_at(self, point: Array) -> Model:
        values = {name: self.axes[name].argument(x) for name, x in self.values_at(point).items()}
        return with_values(self.model, self.days[0].terms, values)[0]

    def errors_at(self, point: Array, pricer: Pricer, paths: int, draw: int = 0) -> Array:
        model, seed = self.model_at(point), (self.seed + draw) % 2**64
        errors = []
        for day in self.days:
            quotes = pricer(model, day.contracts, day.terms, paths=paths, seed=seed)
            errors += [m._relative_error(q) for m, q in zip(day.quotes, quotes, strict=True)]
        return np.minimum(errors, 1e6)

    def starting_points(self, count: int) -> Array:
        from scipy.stats import qmc

        low, high = np.transpose([axis.coordinate(axis.starts) for axis in self.axes.values()])
        points: Array = low + (high - low) * qmc.Halton(len(low), scramble=False).random(count)
        points[0] = [axis.coordinate(axis.own) for axis in self.axes.values()]
        return points

    def descend(self, start: Array, paths: int, tolerance: float, hasty: bool) -> Any:
        """Go downhill. A hasty search gives up the small steps that follow a narrow valley."""
        from scipy.optimize import least_squares

        hasty = hasty and self.is_noisy
        # SciPy measures its first radius and its last step against the length of the point. So
        # it works in shifts from the start, or to stop sooner, from an origin some way off.
        first = np.full(len(start), 2 / math.sqrt(len(start)) if hasty else 0.0)
        origin = start - first

        @lru_cache(maxsize=1)
        def errors(shift: tuple[float, ...]) -> Array:
            return self.errors_at(origin + shift, self.pricer, paths)

        step = _SIMULATED_STEP if self.is_noisy else _EXACT_STEP
        taken_at, jacobian = np.full(len(start), np.inf), np.empty(0)

        def slopes(shift: Array) -> Array:
            nonlocal taken_at, jacobian
            # A slope is an average over its step, so it still holds that close by.
            if not hasty or np.abs(shift - taken_at).max() > 2 * step:
                steps = np.where(origin + shift + step > self.upper, -step, step)
                here = errors(tuple(shift))
                moved = [errors(tuple(each)) for each in shift + np.diag(steps)]
                taken_at, jacobian = shift.copy(), (np.array(moved) - here).T / steps
            return jacobian

        result = least_squares(
            lambda shift: errors(tuple(shift)),
            first,
            slopes,
            bounds=(self.lower - origin - 1e-3, self.upper - origin + 1e-3),
            ftol=tolerance,
            xtol=tolerance,
            max_nfev=_MOST_STEPS,
        )
        result.x = np.clip(origin + result.x, self.lower, self.upper)
        return result

    def stderrs(self, best: Any, noise: Array, paths: int) -> dict[str, float]:
        """Carry each quote's relative noise over to the parameters, by the slopes at `best`."""
        moves = self._moves(best.jac)
        # Near a bound the whole move slides inwards, and so keeps its direction.
        centres = np.clip(best.x, self.lower + np.abs(moves), self.upper - np.abs(moves))

        on_grid = paths >= _PATHS_WORTH_A_GRID and self._is_exact(self.model_at(best.x), paths)
        pricer: Pricer = exact_or_simulated if on_grid else self.pricer

        def rise(way: int, paths: int, draw: int) -> Array:
            ends = centres[way] + moves[way], centres[way] - moves[way]
            up, down = (self.errors_at(end, pricer, paths, draw) for end in ends)
            return (up - down) / 2

        # Two independent draws of each slope show its noise.
        draws = [2, 3] if self.is_noisy else [2]
        spent = np.full(len(moves), max(paths // 2, _FEWEST_PATHS))
        most = 16 * spent[0]
        rises = np.array(
            [[rise(way, int(spent[0]), d) for way in range(len(moves))] for d in draws]
        )
        while True:
            one, other = (np.linalg.solve(moves, rises[draw]).T for draw in (0, -1))
            response, ways, blur = _response((one + other) / 2, (one - other) / 2)
            # How much each move's noise adds to the blur of the worst-measured parameter.
            weights = np.linalg.solve(moves.T, ways[:, np.argmax(blur)])
            worst = int(np.argmax(np.abs(weights) * np.linalg.norm(rises[0] - rises[-1], axis=1)))
            if blur.max() < _CLEAR or spent[worst] >= most:
                break
            spent[worst] *= 4
            rises[:, worst] = [rise(worst, int(spent[worst]), draw) for draw in draws]
        errors = np.linalg.norm(response * noise, axis=1) * np.exp(best.x)
        # Noise in the slopes passes for information, so its share is taken out again.
        errors /= np.sqrt(1 - np.minimum(blur, _LOST) ** 2)
        is_free = np.abs(np.diag(response @ (one + other) / 2) - 1) > 1e-6
        errors[is_free | (blur >= _LOST)] = math.inf
        return dict(zip(self.axes, errors.tolist(), strict=True))

    def _moves(self, rough_slopes: Array) -> Array:
        """Give a step along each of the valley's own axes, one a row.

        Errors come from the flattest, where only a long step rises above a simulation's noise.
        """
        _, strengths, directions = np.linalg.svd(rough_slopes)
        strengths = np.pad(strengths, (0, len(directions) - len(strengths))) + 1e-9
        steps = np.clip(0.1 / strengths, _SIMULATED_STEP, _LONGEST_STEP)
        moves = directions * (steps[:, None] if self.is_noisy else 10 * _EXACT_STEP)
        overshoot = (2 * np.abs(moves) / (self.upper - self.lower)).max(axis=1, keepdims=True)
        return moves / np.maximum(overshoot, 1)


def _response(slopes: Array, their_noise: Array) -> tuple[Any, Any, Any]:
    """Give d parameters / d quotes, and the cheapest way for each parameter to move, as columns.

    Last comes the blur: the share of the prices' change along that way which is only noise.
    """
    response = np.linalg.pinv(slopes, 1e-7)
    ways = response @ response.T
    felt, imagined = (np.linalg.norm(each @ ways, axis=0) for each in (slopes, their_noise))
    return response, ways, imagined / np.maximum(felt, 1e-300)
