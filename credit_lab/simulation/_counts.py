"""The distribution of the number of defaults, by simulation, for any model."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _checks as check
from .._checks import Array, Seed
from .._guesses import guiding
from ..model import Model
from ._audit import ENOUGH_PATHS
from ._batches import Batch, for_each_batch
from ._draws import DEFAULT_PATHS, Sampler, stderr_between_groups


@dataclass(frozen=True, eq=False)
class CountEstimate:
    """The simulated law of the number of defaults. `simulate_default_counts` makes it.

    A count that few paths reached, or none, has at least one path's worth as its error.

    Parameters
    ----------
    probability, stderr : ndarray
        Entry k estimates the chance of exactly k defaults, for k = 0, ..., n; and its error.
    tail, tail_stderr : ndarray
        The same for k or more defaults.
    mean, mean_stderr : float
        The expected number of defaults, and its error.
    note : str
        Why the whole estimate is rough; otherwise empty.

    Examples
    --------
    >>> counts = simulate_default_counts(Model(), t=3, paths=4096)
    >>> counts.tail[:3].round(2)
    array([1.  , 0.7 , 0.33])
    """

    probability: Array
    stderr: Array
    tail: Array
    tail_stderr: Array
    mean: float
    mean_stderr: float
    note: str = ""

    @property
    def reliable(self) -> bool:
        """Whether enough paths informed the estimate for its errors to be trusted."""
        return not self.note


@guiding
def simulate_default_counts(
    model: Model, t: float, *, paths: int = DEFAULT_PATHS, seed: Seed = 0, sampling: str = "sobol"
) -> CountEstimate:
    """Estimate the distribution of the number of defaults by time t, as `price` samples.

    Parameters
    ----------
    model : Model
        The pool. Any model will do.
    t : float
        The horizon, in years.
    paths : int
        How many paths to average over. None is kept.
    seed : int or Generator
        Fixes the random numbers.
    sampling : {"sobol", "random"}
        Sobol points with importance sampling, or plain Monte Carlo.

    Returns
    -------
    CountEstimate
        The chance of each count, of each count or more, and the mean, all with standard errors.

    Examples
    --------
    >>> round(simulate_default_counts(Model(), t=3).mean, 2)
    1.18
    """
    check.instance("model", model, Model, "Model(contagion=3)")
    t = check.number("t", t, check.YEARS)
    sampler = Sampler(paths, seed, sampling)
    counts = np.arange(model.names + 1.0)
    weight, squares = np.zeros((sampler.groups, len(counts))), np.zeros(len(counts))

    def add(batch: Batch) -> None:
        defaults = np.zeros(len(batch.weights), dtype=np.intp)
        for wave in batch.waves:
            defaults[wave.rows] += 1
        np.add.at(weight, (batch.groups, defaults), batch.weights)
        squares[:] += np.bincount(defaults, batch.weights**2, len(counts))

    doubts = for_each_batch(add, model, sampler, t)
    squares /= weight.sum() ** 2
    weight /= weight.sum()
    note, unseen = doubts.note, doubts.unseen

    def estimate(parts: Array, squares: Array, unseen: Array, least: Any) -> tuple[Array, Array]:
        total, error = parts.sum(axis=0), stderr_between_groups(parts, weight.sum(axis=1))
        error = np.hypot(error, np.hypot(unseen, doubts.drift * total))
        thin = (total**2 <= ENOUGH_PATHS * squares) | bool(note)
        return total, np.where(thin, np.maximum(error, least / sampler.paths), error)

    exactly = estimate(weight, squares, unseen, 1)
    at_least = estimate(_from_the_top(weight), _from_the_top(squares), unseen, counts > 0)
    mean_squares = squares @ counts**2
    mean, mean_stderr = estimate(weight @ counts[:, None], mean_squares, unseen[1:].sum(), 1)
    # Replicates that all agree have only missed what is rarer than one path.
    mean_stderr = np.maximum(mean_stderr, 2 * mean / sampler.paths)
    if not note and mean**2 < ENOUGH_PATHS * mean_squares:
        note = "too few paths: a handful of them hold most of the defaults"
    return CountEstimate(*exactly, *at_least, mean.item(), mean_stderr.item(), note)


def _from_the_top(values: Array) -> Array:
    return np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]
