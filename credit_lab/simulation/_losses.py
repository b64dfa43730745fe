"""The law of a pool's loss at one date, by simulation, for any model."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from .._checks import Array, Indices
from .._loss_law import SampledLaw, rounded
from .._progress import progress
from ..copulas import CustomCopula
from ..model import Model
from ._batches import Batch, for_each_batch
from ._draws import FACTOR_COORDINATES, name_coordinate
from ._importance import ImportanceSampler, next_shift
from ._tally import Tally
from ._waiting import Wave

_AIMED_TAIL = 1e-3
_TRIALS, _TRIAL_PATHS = 3, (2**10, 2**13)
_MOST_AIMED_NAMES = 24
_MOST_GROUPS = 32


def default_paths(model: Model, sampling: str) -> int:
    """Give small pools more paths, as they are cheap, and more again if they cannot be aimed."""
    cells, fewest = (2**25, 2**16) if _is_plain(model, sampling) else (2**22, 2**14)
    return min(max(cells >> (model.names - 1).bit_length(), fewest), cells // 16)


def _is_plain(model: Model, sampling: str) -> bool:
    return sampling == "random" or isinstance(model.copula, CustomCopula)


@dataclass(frozen=True)
class _Outcomes:
    """A batch's paths. `waves` is empty if the names are all alike, as no one need ask who."""

    losses: Array
    weights: Array
    groups: Indices
    defaults: Array
    waves: list[Wave]


@dataclass(frozen=True)
class _Run:
    model: Model
    t: float
    losses: Array

    @property
    def by_name(self) -> bool:
        alike = not (self.model.per_name_lengths() or np.ptp(self.losses))
        return not (alike and self.model.copula.has_factor)

    def walk(self, sampler: ImportanceSampler, use: Callable[[_Outcomes], None]) -> None:
        by_name = self.by_name

        def add_up(batch: Batch) -> None:
            losses, defaults = np.zeros((2, len(batch.weights)))
            waves = []
            for wave in batch.waves:
                if by_name:
                    losses[wave.rows] += self.losses[wave.names]
                    waves.append(wave)
                else:
                    defaults[wave.rows] += 1
            weights = batch.weights * np.resize(sampler.weights, len(batch.weights))
            groups = batch.groups * min(sampler.groups, _MOST_GROUPS) // sampler.groups
            losses = rounded(losses if by_name else defaults * self.losses[0])
            use(_Outcomes(losses, weights, groups, defaults, waves))

        for_each_batch(add_up, self.model, sampler, self.t, by_name=by_name)

    def by_defaulter(self, outcomes: _Outcomes, figures: Array, groups: int) -> Array:
        """Add each path's figure to every name that defaulted on it, group by group."""
        names = self.model.names
        if not self.by_name:
            shared = np.bincount(outcomes.groups, figures * outcomes.defaults / names, groups)
            return np.repeat(shared[:, None], names, axis=1)
        sums = np.zeros(groups * names)
        for rows, _, who in outcomes.waves:
            assert who is not None
            np.add.at(sums, outcomes.groups[rows] * names + who, figures[rows])
        return sums.reshape(groups, names)

    def aim(self, paths: int, seed: int) -> tuple[list[int], Array]:
        """Find which uniforms to move towards the tail, and how far."""
        # Under a matrix, or among equal names, the first coordinates matter most.
        by_size = self.by_name and self.model.copula.has_factor
        ranked = np.argsort(-self.losses, kind="stable") if by_size else range(self.model.names)
        coordinates = [*FACTOR_COORDINATES, *map(name_coordinate, ranked[:_MOST_AIMED_NAMES])]
        shift, paths = np.zeros(len(coordinates)), int(np.clip(paths // 16, *_TRIAL_PATHS))
        for trial_seed in np.random.default_rng([seed, 3]).integers(2**63, size=_TRIALS):
            shift = self._trial(ImportanceSampler(paths, trial_seed, "sobol", coordinates, shift))
        return [coordinates[place] for place in np.flatnonzero(shift)], shift[shift != 0]

    def _trial(self, sampler: ImportanceSampler) -> Array:
        seen = []

        def keep(outcomes: _Outcomes) -> None:
            scores = np.resize(sampler.scores, (len(outcomes.losses), sampler.scores.shape[1]))
            seen.append((outcomes.losses, outcomes.weights, scores))

        with progress("aiming", 1):  # so that the trials show no bars of their own
            self.walk(sampler, keep)
        losses, weights, scores = map(np.concatenate, zip(*seen, strict=True))
        return next_shift(losses, weights, scores, _AIMED_TAIL)


def sampled_loss_law(
    model: Model, t: float, losses: Array, paths: int, seed: int, sampling: str
) -> SampledLaw:
    """Simulate the law where name i loses `losses[i]`. No path is kept."""
    # A custom sampler may count on the seller's column. Otherwise the seller plays no part.
    if not isinstance(model.copula, CustomCopula):
        model = replace(model, counterparty=None)
    run = _Run(model, t, losses)
    aim = ([], np.zeros(0)) if _is_plain(model, sampling) else run.aim(paths, seed)
    sampler = ImportanceSampler(paths, seed, sampling, *aim)
    groups = min(sampler.groups, _MOST_GROUPS)
    tally, sightings = Tally(groups), np.zeros(model.names)

    def count(outcomes: _Outcomes) -> None:
        real = outcomes.weights > 0
        tally.add(outcomes.losses[real], outcomes.weights[real], outcomes.groups[real])
        sightings[:] += run.by_defaulter(outcomes, real.astype(float), groups).sum(axis=0)

    run.walk(sampler, count)
    total = tally.weights.sum()

    def defaulting(figures: Array) -> Array:
        """Run the same paths again, now that it is known which of them matter."""
        sums = np.zeros((len(figures), groups, model.names))

        def share_out(outcomes: _Outcomes) -> None:
            weighted = outcomes.weights * figures[:, tally.rows_of(outcomes.losses)] / total
            sums[:] += [run.by_defaulter(outcomes, each, groups) for each in weighted]

        run.walk(ImportanceSampler(paths, seed, sampling, *aim), share_out)
        return sums

    return SampledLaw(
        losses=tally.losses,
        parts=tally.weights.T / total,
        defaulting=defaulting,
        paths=sampler.paths,
        squares=tally.squares / total**2,
        widths=tally.highest - tally.lowest,
        sightings=sightings,
    )
