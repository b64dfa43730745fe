"""Importance sampling for the far tail of the loss, under any model.

A few short trials find the average normal score of each uniform on the worst paths (the
cross-entropy method). The real run then moves its scores that way: some paths not at all, some
part of the way, and some beyond. Weights undo the mixture exactly, and none is above 4.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import special

from .._checks import Array, Indices
from ..copulas._base import EDGE
from ._draws import COUNTERPARTY_COORDINATE, Draws, Sampler

_REACHES = np.array([0, 0.6, 1, 1.3])
# The loss does not depend on the counterparty, so its coordinate is free to choose the reach.
_CHOOSER = COUNTERPARTY_COORDINATE


class ImportanceSampler(Sampler):
    """A sampler that moves the scores of `coordinates` by multiples of `shift`.

    `scores`, one column a coordinate, belong to the batch that was last given out.
    """

    scores: Array

    def __init__(
        self, paths: object, seed: object, sampling: object, coordinates: list[int], shift: Array
    ) -> None:
        super().__init__(paths, seed, sampling)
        self._coordinates, self._shift = coordinates, shift

    def batches(self, names: int, size: int) -> Iterator[Draws]:
        for draws in super().batches(names, size):
            yield self._moved(draws) if self._coordinates else draws

    def _moved(self, draws: Draws) -> Draws:
        choice = (draws.uniforms(_CHOOSER, slice(None)) * len(_REACHES)).astype(np.intp)
        self.scores = special.ndtri(draws.block(self._coordinates))
        self.scores += _REACHES[choice, None] * self._shift
        along, length = self.scores @ self._shift, self._shift @ self._shift
        ratios = np.exp(_REACHES[:, None] * (along - _REACHES[:, None] * length / 2))
        moved = {
            coordinate: np.clip(special.ndtr(scores), EDGE, 1 - EDGE)
            for coordinate, scores, shift in zip(
                self._coordinates, self.scores.T, self._shift, strict=True
            )
            if shift
        }

        def uniforms(coordinate: int, rows: Indices | slice) -> Array:
            if coordinate in moved:
                return np.array(moved[coordinate][rows])
            return draws.uniforms(coordinate, rows)

        def block(coordinates: list[int]) -> Array:
            values = draws.block(coordinates)
            for place, coordinate in enumerate(coordinates):
                if coordinate in moved:
                    values[:, place] = moved[coordinate]
            return values

        return replace(draws, uniforms=uniforms, block=block, weights=1 / ratios.mean(axis=0))


def next_shift(losses: Array, weights: Array, scores: Array, tail: float) -> Array:
    """Average the scores of a trial's worst paths, and drop what could be noise.

    The worst are the last `tail` of the probability, or a twentieth of the paths if that is more.
    """
    order = np.argsort(-losses)
    deep = int(np.searchsorted(weights[order].cumsum(), tail * weights.sum()))
    worst = (losses >= losses[order[max(deep, len(order) // 20)]]) & (losses > 0)
    # Weighting by the loss keeps a common, smaller loss from drowning the rare ones above it.
    pull = (weights * losses)[worst]
    if not pull.any():
        return np.zeros(scores.shape[1])
    pull /= pull.sum()
    shift, noise = pull @ scores[worst], pull @ pull
    return shift * np.maximum(1 - 4 * noise / np.maximum(shift**2, 1e-300), 0)
