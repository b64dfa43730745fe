"""The uniforms behind a price, in batches and one coordinate at a time.

Coordinate k of path p depends on the seed but never on the model's parameters. So two
models priced with one seed share their luck, and a curve moves smoothly under a slider.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _checks as check
from .._checks import Array, Indices
from ..copulas._base import open_uniforms

Bits = NDArray[np.uint32]

DEFAULT_PATHS = 2**16
_FEWEST_REPLICATES = 16
_RANDOM_GROUPS = 256

# The earliest Sobol coordinates are the most even, so they go to what matters most.
FACTOR_COORDINATES = (0, 4)
COUNTERPARTY_COORDINATE = 5


def name_coordinate(k: int) -> int:
    return k + 1 if k < 3 else k + 3


@dataclass(frozen=True)
class Draws:
    """One batch. Paths in different groups are independent, which is what gives the error."""

    groups: Indices  # one a path, never decreasing
    uniforms: Callable[[int, Indices | slice], Array]
    # Many coordinates at once, one row a path.
    block: Callable[[list[int]], Array]
    rng: np.random.Generator
    weights: Array | float = 1.0  # other than 1 if the uniforms have been moved


def stderr_between_groups(parts: Array, shares: Array) -> Array:
    """Give the error of each column's sum, from its parts in independent groups (rows).

    `shares` are the groups' shares of the weight, by which the parts are expected to differ.
    """
    residuals = parts - np.multiply.outer(shares, parts.sum(axis=0))
    return np.sqrt((residuals**2).sum(axis=0) * len(parts) / max(len(parts) - 1, 1))


class Sampler:
    """Split `paths` into independent groups, and the work into batches of bounded size."""

    def __init__(self, paths: object, seed: object, sampling: object) -> None:
        self.plain = check.one_of("sampling", sampling, ["sobol", "random"]) == "random"
        self.seed = check.random_seed(seed)
        self.paths = check.count("paths", paths, 2, check.MAX_PATHS)
        self.groups = min(self.paths, _RANDOM_GROUPS)
        if not self.plain:
            # Sobol points are balanced only in powers of two, so vary the replicates instead.
            points = _power_of_two_within(self.paths // _FEWEST_REPLICATES)
            self.groups = max(math.ceil(self.paths / points), _FEWEST_REPLICATES)
            self.paths = self.groups * points

    def batch_size(self, most: int) -> int:
        if self.plain:
            return min(_power_of_two_within(most), self.paths)
        return min(self.groups * _power_of_two_within(most // _FEWEST_REPLICATES), self.paths)

    def batches(self, names: int, size: int) -> Iterator[Draws]:
        coordinates = name_coordinate(max(names, 4))
        blocks = _sobol_blocks(coordinates, size // self.groups)
        for start in range(0, self.paths, size):
            rng = np.random.default_rng([self.seed, start, 1])
            if self.plain:
                yield self._random(start, min(size, self.paths - start), rng)
            else:
                yield self._shifted(next(blocks), rng)

    def _random(self, start: int, size: int, rng: np.random.Generator) -> Draws:
        def uniforms(coordinate: int, rows: Indices | slice) -> Array:
            stream = np.random.default_rng([self.seed, start, 2, coordinate])
            return open_uniforms(stream, size)[rows]

        def block(coordinates: list[int]) -> Array:
            return np.column_stack(
                [uniforms(coordinate, slice(None)) for coordinate in coordinates]
            )

        groups = np.arange(start, start + size) * self.groups // self.paths
        return Draws(groups, uniforms, block, rng)

    def _shifted(self, points: Bits, rng: np.random.Generator) -> Draws:
        """Give every replicate the same Sobol points, under its own random digital shift."""
        shifts = np.random.default_rng(self.seed).integers(
            2**32, size=(len(points), self.groups), dtype=np.uint32
        )

        def uniforms(coordinate: int, rows: Indices | slice) -> Array:
            bits = (shifts[coordinate, :, None] ^ points[coordinate]).ravel()[rows]
            return (bits + 0.5) * 2.0**-32

        def block(coordinates: list[int]) -> Array:
            shift, point = (np.ascontiguousarray(each[coordinates].T) for each in (shifts, points))
            scaled: Array = (shift[:, None] ^ point).reshape(-1, len(coordinates)) + 0.5
            scaled *= 2.0**-32
            return scaled

        return Draws(np.repeat(np.arange(self.groups), points.shape[1]), uniforms, block, rng)


def _power_of_two_within(limit: int) -> int:
    return 1 << (max(limit, 1).bit_length() - 1)


def _sobol_blocks(coordinates: int, size: int) -> Iterator[Bits]:
    """Walk along the Sobol sequence. Its first block is kept, as most runs need no other."""
    yield _first_block(coordinates, size)
    engine = _engine(coordinates).fast_forward(size)
    while True:
        yield _as_bits(engine.random(size))


@lru_cache(maxsize=4)
def _first_block(coordinates: int, size: int) -> Bits:
    return _as_bits(_engine(coordinates).random(size))


def _engine(coordinates: int) -> Any:
    from scipy.stats import qmc

    return qmc.Sobol(coordinates, scramble=False)


def _as_bits(points: Array) -> Bits:
    return np.ascontiguousarray((points * 2.0**32).astype(np.uint32).T)
