"""Reading the tail of a loss law, and judging how well a grid or simulation has seen it."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from .._checks import Array
from .._loss_law import GridLaw, LossLaw, SampledLaw
from ..simulation._audit import Doubts, disagreement
from ..simulation._draws import stderr_between_groups
from ._estimate import Estimate, sampled_estimate

# With fewer paths than this behind a figure, its error is far from normal.
_ENOUGH_PATHS = 50
_ROUGH = 0.01  # a grid's relative error past this is flagged


def _beyond(values: Array) -> Array:
    """Add up what lies strictly after each place on the last axis, smallest terms first."""
    sums = np.zeros_like(values)
    sums[..., :-1] = np.cumsum(values[..., :0:-1], axis=-1)[..., ::-1]
    return sums


class Tail:
    """The figures of an exact law."""

    def __init__(self, law: LossLaw) -> None:
        self.law, self.losses, self.chances = law, law.losses, law.parts.sum(axis=0)
        self.beyond = _beyond(self.chances)

    def place(self, level: float, beyond: Array | None = None) -> int:
        """Find the smallest loss that is exceeded with a chance of at most 1 - level."""
        # A chance of 1% must count as within 1 - 0.99, whichever way either was rounded.
        within = (self.beyond if beyond is None else beyond) <= (1 - level) * (1 + 1e-10) + 1e-16
        return int(np.argmax(np.append(within, True)))

    def weights(self, level: float) -> Array:
        """Give each loss its weight in the shortfall. The one at the edge counts only in part."""
        place = self.place(level)
        weights = (np.arange(len(self.losses)) > place) * 1.0
        weights[place] = np.clip((1 - level - self.beyond[place]) / self.chances[place], 0, 1)
        return weights / float(weights @ self.chances)

    def expectation(self, figures: Array) -> Estimate:
        return Estimate(figures @ self.chances)

    def mean(self) -> Estimate:
        return self.expectation(self.losses)

    def exceeding(self, loss: float) -> Estimate:
        return self.expectation((self.losses > loss).astype(float))

    def value_at_risk(self, level: float) -> Estimate:
        return Estimate(self.losses[self.place(level)])

    def shortfall(self, level: float) -> Estimate:
        edge = self.losses[self.place(level)]
        excess = np.maximum(self.losses - edge, 0)
        return Estimate(edge + (self.weights(level) * excess) @ self.chances)

    def contributions(self, level: float, on_default: Array) -> tuple[Array, Array]:
        """Give each name's mean loss over the shortfall's outcomes, and its error."""
        shares = self.law.defaulting(self.weights(level))[0] * on_default
        return shares, np.zeros_like(shares)


class SampledTail(Tail):
    """The same figures from simulation, with errors.

    `on_default` is each name's loss, and `floors` its chance of default without contagion.
    `known_mean` is the expected loss, if theory gives it.
    """

    law: SampledLaw

    def __init__(
        self,
        law: SampledLaw,
        doubts: Doubts,
        on_default: Array,
        floors: Array,
        known_mean: float = 0.0,
    ) -> None:
        super().__init__(law)
        self._on_default, self._floors, self._doubts = on_default, floors, doubts
        self._most = max(float(on_default[floors > 0].sum()), self.losses[-1])
        self._groups, self._shares = len(law.parts), law.parts.sum(axis=1)
        self._worst_losses = np.sort(on_default)[::-1].cumsum()
        mean, (error, _) = float(self.losses @ self.chances), self._excess(0)
        if note := disagreement(mean, known_mean, error, "the mean loss"):
            self._doubts = replace(doubts, note=note, drift=abs(mean / known_mean - 1))

    @property
    def note(self) -> str:
        """Any reason to doubt the law as a whole."""
        return self._doubts.note

    def _estimate(self, value: float, error: float, note: str) -> Estimate:
        if not note and (error or self.note):
            error, note = math.hypot(error, self._doubts.drift * value), self.note
        return sampled_estimate(value, error, note, self._groups)

    def _scatter(self, parts: Array) -> Array:
        return stderr_between_groups(parts, self._shares)

    def _without_shock(self, losses: Any) -> Any:
        """Allow for the chance of losing more on paths that a common shock does not reach."""
        defaults = np.searchsorted(self._worst_losses, losses * (1 + 1e-11), "right") + 1
        return self._doubts.unseen.take(defaults, mode="clip")

    def _paths_in(self, weights: Array) -> float:
        """Count how many equally likely paths would say as much about these losses."""
        squares = weights**2 @ self.law.squares
        return float((weights @ self.chances) ** 2 / squares) if squares else 0.0

    def _thin(self, paths: float, where: str) -> str:
        seen = f"about {paths:.0f}" if paths >= 0.5 else "none"
        return f"too few paths: {seen} of {self.law.paths:,} {where}" * (paths < _ENOUGH_PATHS)

    def _is_the_worst(self, loss: float) -> bool:
        return loss >= self._most * (1 - 1e-11)

    def _unseen(self, loss: float) -> float:
        """Allow for names that seldom or never defaulted here, yet would alone exceed `loss`."""
        rare = self.law.sightings < _ENOUGH_PATHS
        doubt = np.minimum(self._floors, np.sqrt(self._floors / self.law.paths))
        return float(np.linalg.norm((doubt * np.maximum(self._on_default - loss, 0))[rare]))

    def _excess(self, loss: float) -> tuple[float, str]:
        """Give the error of the mean excess over `loss`, and any reason to doubt it."""
        if self._is_the_worst(loss):
            return 0.0, ""
        excess = np.maximum(self.losses - loss, 0)
        error, unseen = float(self._scatter(self.law.parts @ excess)), self._unseen(loss)
        where = "lost more than the value at risk" if loss else "had a loss"
        if note := self._thin(self._paths_in(excess), where):
            # What two more paths that lost everything would add, as for a price.
            return math.hypot(error, 2 * (self._most - loss) / self.law.paths), note
        note = "too few paths: a large name hardly ever defaulted" * (unseen > error)
        calm = self._without_shock(loss) * self._worst_losses[0]
        return math.hypot(error, unseen, calm, self._unresolved(excess)), note

    def _unresolved(self, figures: Array) -> float:
        """Replicates that all agree have only missed what is rarer than one path."""
        return float(np.sqrt(figures**2 @ self.law.squares / self._paths_in(figures)))

    @cached_property
    def _beyond_errors(self) -> Array:
        errors = np.hypot(self._scatter(_beyond(self.law.parts)), self._without_shock(self.losses))
        errors[-1] = 0 if self._is_the_worst(self.losses[-1]) else 1 / self.law.paths
        return errors

    def _quantile_range(self, level: float, errors: float) -> tuple[float, float]:
        """Give the value at risk if the tail were this many errors thinner, and fatter."""
        losses = np.append(self.losses, self._most)
        thinner, fatter = (self.beyond + sign * errors * self._beyond_errors for sign in (-1, 1))
        return losses[self.place(level, thinner)], losses[self.place(level, fatter)]

    def mean(self) -> Estimate:
        return self._estimate(super().mean(), *self._excess(0))

    def exceeding(self, loss: float) -> Estimate:
        above = (self.losses > loss).astype(float)
        if self._is_the_worst(loss):
            return Estimate(0)
        note = self._thin(self._paths_in(above), "lost that much")
        allowance = 2 / self.law.paths if note else self._unresolved(above)
        error = math.hypot(
            self._scatter(self.law.parts @ above), allowance, self._without_shock(loss)
        )
        return self._estimate(above @ self.chances, error, note)

    def value_at_risk(self, level: float) -> Estimate:
        value, place = super().value_at_risk(level), self.place(level)
        # Where losses are lumpy, the next atom may be unlikely and yet far away. So look further
        # out too, and let the error reach it.
        error = max(
            abs(end - value) / errors
            for errors in (2, 4)
            for end in self._quantile_range(level, errors)
        )
        note = self._thin(self._paths_in(self.weights(level)), "reached this tail")
        if self._quantile_range(level, 4)[1] > self.losses[-1]:
            note = note or self._thin(0, "lost more")
        return self._estimate(value, math.hypot(error, self.law.widths[place] / 2), note)

    def shortfall(self, level: float) -> Estimate:
        # The shortfall is the value at risk plus the mean excess over it, and an error in the
        # first cancels. Starting from a low value at risk covers a choice between two atoms.
        error, note = self._excess(self._quantile_range(level, 2)[0])
        if not note and (other := self._excess(self.losses[self.place(level)]))[1]:
            error, note = max(error, other[0]), other[1]
        return self._estimate(super().shortfall(level), error / (1 - level), note)

    def contributions(self, level: float, on_default: Array) -> tuple[Array, Array]:
        weights = self.weights(level)
        parts, *edges = self.law.defaulting(np.stack([weights, *self._edges(level)])) * on_default
        shortfall = self.shortfall(level)
        if abs(parts.sum() - shortfall) > 1e-3 * shortfall + 6 * shortfall.stderr:
            raise ValueError(
                "The copula's draw no longer gives the paths that it gave. If it, or anything it "
                "reads, has been changed, call loss_distribution again."
            )
        # A group with too much weight in the tail moves the edge, and so displaces paths at the
        # edge. What each name loses on those is what its error is measured from. In a small book
        # that depends on which way the edge moves, and how far, so the worst case is taken.
        displaced = (np.outer(self.law.parts @ weights, edge.sum(axis=0)) for edge in edges)
        scatter = np.max([self._scatter(parts - each) for each in displaced], axis=0)
        errors = np.hypot(scatter, on_default / self._paths_in(weights))
        return parts.sum(axis=0) * (shortfall / (parts.sum() or 1)), errors

    def _edges(self, level: float) -> Array:
        """Give weights that average over the outcomes which the edge might cross, a row a move."""
        place, tail = self.place(level), 1 - level
        error = max(*self._beyond_errors[max(place - 1, 0) : place + 1], 1e-6 * tail)
        tails = tail + error * np.array([0, -3, -1, 1, 3])
        within = np.clip((tails[:, None] - self.beyond) / self.chances, 0, 1)
        crossed = np.abs(within[1:] - within[0])  # nothing, for a move below a level of 0
        return crossed / np.maximum(crossed @ self.chances, 1e-300)[:, None]


def _grid_estimate(value: float, error: float) -> Estimate:
    return Estimate(
        value, error, "rough: beyond the grid's reach" if error > _ROUGH * value else ""
    )


class GridTail(Tail):
    """Every figure is a sum of the chances of losing more, so their errors add up to its own."""

    law: GridLaw

    def _error(self, figures: Array) -> float:
        return float(abs(np.diff(figures)) @ self.law.errors[:-1])

    def expectation(self, figures: Array) -> Estimate:
        return _grid_estimate(float(figures @ self.chances), self._error(figures))

    def value_at_risk(self, level: float) -> Estimate:
        edge = self.losses[self.place(level)]
        doubt = 3 * np.append(self.law.errors[:-1], 0)
        lowest, highest = (self.place(level, self.beyond + side * doubt) for side in (-1, 1))
        return _grid_estimate(
            edge, max(edge - self.losses[lowest], self.losses[highest] - edge) / 3
        )

    def shortfall(self, level: float) -> Estimate:
        excess = np.maximum(self.losses - self.losses[self.place(level)], 0)
        error = min(self._error(excess) / (1 - level), excess[-1])
        return _grid_estimate(super().shortfall(level), error or self.value_at_risk(level).stderr)

    def contributions(self, level: float, on_default: Array) -> tuple[Array, Array]:
        shares, _ = super().contributions(level, on_default)
        return shares, np.full(len(shares), self.shortfall(level).stderr / len(shares))
