"""The law of a pool's loss at one date, by simulation, for any model."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from .._checks import Array, Indices
from .._loss_law import SampledLaw, rounded
from .._progress import progress
from ..copulas import CustomCopula
from ..model import Model
from ._audit import Doubts
from ._batches import Batch, for_each_batch
from ._by_name import names_are_alike, without_seller
from ._draws import FACTOR_COORDINATES, name_coordinate
from ._importance import ImportanceSampler, next_shift
from ._replay import replay
from ._scenarios import Scenarios
from ._tally import Tally
from ._waiting import Wave

_AIMED_TAIL = 1e-3
_TRIALS, _TRIAL_PATHS = 3, (2**10, 2**13)
_MOST_AIMED_NAMES = 24
_MOST_GROUPS = 32

_Walk = Callable[[Callable[[Batch], None]], Doubts]


def default_paths(model: Model, sampling: str) -> int:
    """Give small pools more paths, as they are cheap, and more again if they cannot be aimed."""
    cells, fewest = (2**25, 2**16) if _is_plain(model, sampling) else (2**22, 2**14)
    columns = 1 << (model.names - 1).bit_length()  # the names, rounded up to a power of two
    return max(cells // max(columns, 16), fewest)


def _is_plain(model: Model, sampling: str) -> bool:
    return sampling == "random" or isinstance(model.copula, CustomCopula)


def sampled_loss_law(
    model: Model, t: float, losses: Array, paths: int, seed: int, sampling: str
) -> tuple[SampledLaw, Doubts]:
    """Simulate the law where name i loses `losses[i]`. No path is kept."""
    book = _Exposures(losses, by_name=bool(np.ptp(losses)) or not names_are_alike(model))
    model = without_seller(model)
    aim = ([], np.zeros(0)) if _is_plain(model, sampling) else _aim(model, t, book, paths, seed)
    sampler = ImportanceSampler(paths, seed, sampling, *aim)

    walk = partial(for_each_batch, model=model, sampler=sampler, horizon=t, by_name=book.by_name)
    return _law(book, walk, sampler.paths, sampler.groups)


def replayed_loss_law(scenarios: Scenarios, t: float, losses: Array) -> tuple[SampledLaw, Doubts]:
    """Count the same law from default times that are given."""
    paths = len(scenarios.times)
    groups = min(paths, _MOST_GROUPS)
    walk = partial(replay, scenarios=scenarios, groups=groups, horizon=t)
    return _law(_Exposures(losses, by_name=True), walk, paths, groups)


@dataclass(frozen=True)
class _Outcomes:
    """A batch's paths. `waves` is empty if the names are all alike, as no one need ask who."""

    losses: Array
    defaults: Array
    waves: list[Wave]


@dataclass(frozen=True)
class _Exposures:
    """What each name's default costs, and whether it matters who defaults."""

    losses: Array
    by_name: bool

    def outcomes(self, batch: Batch) -> _Outcomes:
        losses, defaults = np.zeros((2, len(batch.weights)))
        waves = []
        for wave in batch.waves:
            if self.by_name:
                losses[wave.rows] += self.losses[wave.names]
                waves.append(wave)
            else:
                defaults[wave.rows] += 1
        losses = rounded(losses if self.by_name else defaults * self.losses[0])
        return _Outcomes(losses, defaults, waves)

    def by_defaulter(
        self, outcomes: _Outcomes, figures: Array, group: Indices, groups: int
    ) -> Array:
        """Add each path's figure to every name that defaulted on it, group by group."""
        names = len(self.losses)
        if not self.by_name:
            shared = np.bincount(group, figures * outcomes.defaults / names, groups)
            return np.repeat(shared[:, None], names, axis=1)
        sums = np.zeros(groups * names)
        for rows, _, who in outcomes.waves:
            assert who is not None
            np.add.at(sums, group[rows] * names + who, figures[rows])
        return sums.reshape(groups, names)


def _aim(
    model: Model, t: float, book: _Exposures, paths: int, seed: int
) -> tuple[list[int], Array]:
    """Find which uniforms to move towards the tail, and how far."""
    # Under a matrix, or among equal names, the first coordinates matter most.
    by_size = book.by_name and model.copula.has_factor
    ranked = np.argsort(-book.losses, kind="stable") if by_size else range(model.names)
    coordinates = [*FACTOR_COORDINATES, *map(name_coordinate, ranked[:_MOST_AIMED_NAMES])]
    shift, paths = np.zeros(len(coordinates)), int(np.clip(paths // 16, *_TRIAL_PATHS))
    for trial_seed in np.random.default_rng([seed, 3]).integers(2**63, size=_TRIALS):
        sampler = ImportanceSampler(paths, trial_seed, "sobol", coordinates, shift)
        shift = _trial(model, t, book, sampler)
    return [coordinates[place] for place in np.flatnonzero(shift)], shift[shift != 0]


def _trial(model: Model, t: float, book: _Exposures, sampler: ImportanceSampler) -> Array:
    seen = []

    def keep(batch: Batch) -> None:
        scores = np.resize(sampler.scores, (len(batch.weights), sampler.scores.shape[1]))
        seen.append((book.outcomes(batch).losses, batch.weights, scores))

    with progress("aiming", 1):  # so that the trials show no bars of their own
        for_each_batch(keep, model, sampler, t, by_name=book.by_name)
    losses, weights, scores = map(np.concatenate, zip(*seen, strict=True))
    return next_shift(losses, weights, scores, _AIMED_TAIL)


def _law(book: _Exposures, walk: _Walk, paths: int, replicates: int) -> tuple[SampledLaw, Doubts]:
    """Tally the paths that `walk` hands out. It gives the same ones each time."""
    names, groups = len(book.losses), min(replicates, _MOST_GROUPS)
    tally, sightings = Tally(groups), np.zeros(names)

    def count(batch: Batch) -> None:
        outcomes, group = book.outcomes(batch), batch.groups * groups // replicates
        real = batch.weights > 0
        tally.add(outcomes.losses[real], batch.weights[real], group[real])
        sightings[:] += book.by_defaulter(outcomes, real.astype(float), group, groups).sum(axis=0)

    doubts = walk(count)
    total = tally.weights.sum()

    def defaulting(figures: Array) -> Array:
        """Run the same paths again, now that it is known which of them matter."""
        sums = np.zeros((len(figures), groups, names))

        def share_out(batch: Batch) -> None:
            outcomes, group = book.outcomes(batch), batch.groups * groups // replicates
            weighted = batch.weights * figures[:, tally.rows_of(outcomes.losses)] / total
            sums[:] += [book.by_defaulter(outcomes, each, group, groups) for each in weighted]

        walk(share_out)
        return sums

    law = SampledLaw(
        losses=tally.losses,
        parts=tally.weights.T / total,
        defaulting=defaulting,
        paths=paths,
        squares=tally.squares / total**2,
        widths=tally.highest - tally.lowest,
        sightings=sightings,
    )
    return law, doubts
