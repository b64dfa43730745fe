"""What a run has missed. The scatter between replicates cannot show what none of them met.

One thing is known under every model: the chance that a name's threshold lies within its base
hazard. Paths that get it wrong have missed something rare, or come from a faulty sampler.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from .._checks import Array, Indices
from ..copulas import ExponentialCopula
from ..model import Model
from ._draws import Sampler, stderr_between_groups
from ._factor_sampling import shock_chance
from ._waiting import Wave

# With fewer paths than this behind an estimate, it is far from normal.
ENOUGH_PATHS = 30
# A gap counts if it is beyond this many standard errors, and this share of the known figure.
_SIGNIFICANT, _MATERIAL = 4, 0.02
# Where default is rarer than this, the replicates are skewed: too few defaults and too little
# scatter go together. A smaller gap is then added to the errors, with no note.
_RARE_DEFAULT = 1e-3
_ROUNDED_PATHS = 3  # 16 replicates that agree can still be a fifth of a path out each


def disagreement(found: float, known: float, stderr: float, what: str) -> str:
    """Say so if a simulated figure is too far from the one that theory gives."""
    if not known or abs(found - known) <= max(_SIGNIFICANT * stderr, _MATERIAL * known):
        return ""
    way = "high" if found > known else "low"
    return f"too few paths, or faulty margins: {what} is {abs(found / known - 1):.0%} too {way}"


@dataclass(frozen=True)
class Doubts:
    """What to add to the errors of a run.

    Attributes
    ----------
    note
        Any reason to doubt the whole run.
    drift
        A relative error that the run is known to have, beyond its scatter.
    unseen
        For each k, the chance of k or more defaults that the paths could have missed.
    """

    note: str = ""
    drift: float = 0.0
    unseen: Array = field(default_factory=lambda: np.zeros(1))


class Audit:
    """Evidence on one run, gathered batch by batch."""

    def __init__(self, model: Model, sampler: Sampler) -> None:
        self._model, self._sampler = model, sampler
        self._weights, self._found, self._known = np.zeros((3, sampler.groups))
        self._counted = self._stratified = False
        # Of the paths that were given no rare shock: how many reached each count, and their weight.
        self._calm_reaching, self._calm_weight = np.zeros(model.names + 1), 0.0

    def add(self, groups: Indices, weights: Array, found: Array, known: Array) -> None:
        """Take each path's share of names within their base hazard, and its known mean."""
        present = np.arange(groups[0], groups[-1] + 1)
        starts = np.searchsorted(groups, present)
        self._weights[present] += np.add.reduceat(weights, starts)
        self._found[present] += np.add.reduceat(weights * found, starts)
        self._known[present] += np.add.reduceat(weights * known, starts)

    def add_counted(
        self, groups: Indices, weights: Array, thresholds: Array, hazard: Array
    ) -> None:
        """Do the same from the thresholds themselves, where no factor gives the share."""
        self._counted = True
        found = np.count_nonzero(thresholds <= hazard, axis=1) / self._model.names
        self.add(groups, weights, found, -np.expm1(-hazard).mean(axis=1))

    def following(
        self, waves: Iterable[Wave], calm: NDArray[np.bool_], weights: Array
    ) -> Iterator[Wave]:
        """Pass the waves on, noting how far the paths without a shock get."""
        self._stratified = True
        self._calm_reaching[0] += calm.sum()
        self._calm_weight += weights[calm].sum()
        for count, wave in enumerate(waves, start=1):
            self._calm_reaching[count] += np.count_nonzero(calm[wave.rows])
            yield wave

    def _unseen(self) -> Array:
        """Allow for the chance of at least k defaults, for each k, on paths without the shock.

        The shock's own paths reach every count, so they would hide that these paths do not. The
        allowance is two such paths. Past the highest count seen it fades, half as fast as the
        paths thinned out on the way there.
        """
        calm = self._calm_reaching[0]
        if not calm:
            return np.zeros(len(self._calm_reaching))
        highest = int(np.count_nonzero(self._calm_reaching)) - 1
        further = np.maximum(np.arange(len(self._calm_reaching)) - highest - 1, 0)
        fading = calm ** (-further / (2 * max(highest, 1)))
        one_path = self._calm_weight / calm / self._sampler.paths
        return np.where(self._calm_reaching < ENOUGH_PATHS, 2 * one_path * fading, 0)

    def doubts(self) -> Doubts:
        total = self._weights.sum()
        found, known = self._found.sum() / total, self._known.sum() / total
        gaps = (self._found - self._known) / total
        stderr = float(stderr_between_groups(gaps, self._weights / total))
        if self._counted:  # a count of 0 has no scatter, but is no surer for that
            stderr = max(stderr, math.sqrt(known / self._model.names / self._sampler.paths))
        note = self._missed_shock(known) or disagreement(found, known, stderr, "the default rate")
        skewed = known < _RARE_DEFAULT and abs(found - known) > 2 * stderr
        drift = abs(found - known) / (found or known) if note or skewed else 0.0
        if self._stratified:
            # Within the shock's quarter of the paths, all replicates may round a step alike.
            drift = math.hypot(drift, _ROUNDED_PATHS / (self._sampler.paths / 4))
        return Doubts(note, drift, self._unseen())

    def _missed_shock(self, chance_of_default: float) -> str:
        """Plain paths are not stratified, but it is known how many should meet the shock."""
        copula, paths = self._model.copula, self._sampler.paths
        if not (self._sampler.plain and isinstance(copula, ExponentialCopula) and copula.common):
            return ""
        if not 0 < chance_of_default < 1:
            return ""
        due = paths * float(shock_chance(copula, -np.log1p(-np.asarray(chance_of_default))))
        note = f"too few paths: about {due:.2g} of {paths:,} would meet the common shock"
        return note if due < ENOUGH_PATHS else ""
