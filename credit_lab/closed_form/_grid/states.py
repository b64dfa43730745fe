"""The two numbers that sum up the past of a pool of equal names, and a grid over them.

After k defaults every survivor gathers hazard as if all k had come together at one *centre*
time, xi. A state is k, that centre, and its *age*: how long ago the centre was. Time is counted
in base hazard here, so a is 1, and `decay` stands for d / a.

The latest default cannot come before the centre, nor so long after it that the others would have
to fall before time 0. The grid covers just that strip of ages. So the kinks of the law lie on its
edges, and a jump that fades in a day is followed as closely as one that lasts for ever.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..._checks import Array, Indices

_STENCIL = np.arange(4)


@dataclass(frozen=True)
class Contagion:
    """How a state's hazard grows with its age, and which state came before it."""

    jump: float
    decay: float

    def faded_age(self, age: Array) -> Array:
        """Integrate exp(-d s) over the age."""
        return -np.expm1(-self.decay * age) / self.decay

    def age_of(self, faded_age: Array) -> Array:
        """Invert `faded_age`."""
        return -np.log1p(-np.minimum(self.decay * faded_age, 1 - 1e-16)) / self.decay

    def hazard(self, k: Array, centre: Array, age: Array) -> Array:
        """Give the hazard that every survivor has gathered."""
        return centre + age + self.jump * k * self.faded_age(age)

    def oldest(self, k: Array, centre: Array) -> Array:
        """Give the age at the k-th default if all the others came at time 0."""
        return np.log1p((k - 1) * self.decay * self.faded_age(centre)) / self.decay

    def centre_moved(self, k: Array, age: Array) -> Array:
        """Say how far a k-th default at this age moved the centre forward."""
        return self.age_of(np.expm1(self.decay * age) / (self.decay * (k - 1)))


@dataclass(frozen=True)
class Spacing:
    """Where nodes lie along a line, as a share of its length.

    They are even in the logarithm of the hazard, which rises by the factor 1 + `growth`. Under
    quick decay the chances fall steeply at the far end, so there they crowd together.
    """

    growth: Array
    fading: Array  # d times the time that has passed

    @cached_property
    def _crowding(self) -> Array:
        return np.clip(-np.expm1(-self.fading / 8), 1e-9, 1 - 1e-9)

    def share(self, position: Array) -> Array:
        """Turn even positions, from 0 to 1, into shares of the line."""
        left = 1 - position
        crowded = 1 - left * (1 - self._crowding * (1 - left**2))
        return np.expm1(crowded * np.log1p(self.growth)) / self.growth

    def slope(self, position: Array) -> Array:
        """Differentiate `share`."""
        crowding = 1 - self._crowding * (1 - 3 * (1 - position) ** 2)
        return crowding * np.log1p(self.growth) * (self.share(position) + 1 / self.growth)

    def position(self, share: Array) -> Array:
        """Invert `share`, by the hyperbolic formula for a cubic's one real root."""
        crowded = np.log1p(share * self.growth) / np.log1p(self.growth)
        scale = np.sqrt((1 - self._crowding) / (3 * self._crowding))
        cubed = (1 - crowded) / (2 * self._crowding * scale**3)
        return 1 - 2 * scale * np.sinh(np.arcsinh(cubed) / 3)


@dataclass(frozen=True)
class Lookup:
    """How to read a table of the grid at other states, by cubics in both directions."""

    rows: NDArray[np.int32]  # the sixteen nodes round each state, on the last axis
    weights: Array
    hazard: Array  # the state's own, or that at the strip's edge if it lies beyond


@dataclass(frozen=True)
class Grid:
    """The nodes: `ages` along the strip of each of `centres` centres, up to `horizon`."""

    contagion: Contagion
    horizon: float
    centres: int
    ages: int
    points: int  # of the last integral
    sharpness: float  # how much closer together thresholds lie than independent ones
    early: float  # centres are even in their root up to here, and in their logarithm beyond

    def nodes(self, k: Array) -> tuple[Array, Array]:
        """Give the centres and the ages, with the axes (k, age, centre)."""
        centre = self.early * np.sinh(np.arange(1, self.centres + 1) * self._step) ** 2
        oldest, spacing = self._strip(k, centre)
        return centre, oldest * spacing.share(np.linspace(0, 1, self.ages)[:, None])

    def lookup(self, k: Array, centre: Array, age: Array) -> Lookup:
        """Find these states among the nodes."""
        centre = np.maximum(centre, 1e-14 * self.horizon)
        oldest, spacing = self._strip(k, centre)
        age = np.minimum(age, oldest)
        along = spacing.position(age / oldest) * (self.ages - 1)
        across = np.arcsinh(np.sqrt(centre / self.early)) / self._step - 1
        first_age, by_age = _cubic(along, self.ages)
        first_centre, by_centre = _cubic(np.maximum(across, 0), self.centres)
        corner = first_age * self.centres + first_centre
        around = (_STENCIL[:, None] * self.centres + _STENCIL).ravel()
        weights = np.einsum("a...,c...->...ac", by_age, by_centre, order="C")
        return Lookup(
            rows=corner.astype(np.int32)[..., None] + around.astype(np.int32),
            weights=weights.reshape(*corner.shape, -1),
            hazard=self.contagion.hazard(k, centre, age),
        )

    @cached_property
    def _step(self) -> float:
        return float(np.arcsinh(np.sqrt(self.horizon / self.early))) / self.centres

    def _strip(self, k: Array, centre: Array) -> tuple[Array, Spacing]:
        # One default is its own centre, so its strip is a mere line.
        oldest = np.maximum(self.contagion.oldest(k, centre), 1e-20 * centre)
        growth = self.sharpness * (1 + self.contagion.jump * k) * oldest / centre
        return oldest, Spacing(growth, self.contagion.decay * centre)


def _cubic(place: Array, nodes: int) -> tuple[Indices, Array]:
    """Give the first of the four nodes nearest to each place, and their Lagrange weights."""
    first = np.clip(place.astype(np.intp) - 1, 0, nodes - 4)
    x0 = place - first
    x1, x2, x3 = x0 - 1, x0 - 2, x0 - 3
    low, high = x0 * x1, x2 * x3
    return first, np.array([high * x1 / -6, high * x0 / 2, low * x3 / -2, low * x2 / 6])
