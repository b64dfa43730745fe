"""The likelihood of a history under equation (1) and the product copula, at linear cost.

A survivor's intensity is a (1 + c X), where the excitation X sums exp(-d age) over past defaults.
The log-likelihood is the sum of ln(intensity) at the defaults, less the hazard that every name
gathered while it lived. Given c and d, the best a is the number of defaults over the exposure,
which is the integral of survivors x (1 + c X). So only c and d are ever searched for.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from .._checks import Array


class History:
    """Ordered default times in [0, years], cut into pieces at every default and every knot.

    `resolution` is the length in years to which the times had been rounded.
    """

    def __init__(
        self, times: Array, names: int, years: float, knots: Array, resolution: float
    ) -> None:
        self.resolution = resolution
        self.times, self.names, self.years, self.knots = times, names, years, knots
        self.starts = np.sort(np.concatenate([[0], times, knots]))
        self.lengths = np.diff(self.starts, append=years)
        self.defaults_so_far = np.searchsorted(times, self.starts, "right")
        self.age = self.starts - np.append(0, times)[self.defaults_so_far]
        self.survivors = names - self.defaults_so_far
        self.stretch = np.searchsorted(knots, self.starts, "right")
        self.counts = np.bincount(np.searchsorted(knots, times, "right"), minlength=len(knots) + 1)
        self.name_years = self.exposure_to(self.lengths)

    def exposure_to(self, areas: Array) -> Any:
        """Add up an area on each piece over the survivors, for each stretch between knots."""
        return np.bincount(self.stretch, self.survivors * areas, len(self.knots) + 1)

    def at_decay(self, decay: float) -> "Likelihood":
        # X just after a default is exp(-d t) times the running sum of exp(d t), kept in logs.
        growth = decay * self.times
        after = np.append(0, np.exp(np.logaddexp.accumulate(growth) - growth))
        before = after[:-1] * np.exp(-decay * np.diff(self.times, prepend=0))
        opening = after[self.defaults_so_far] * np.exp(-decay * self.age)
        excited_years = self.exposure_to(opening * _faded_years(self.lengths, decay))
        return Likelihood(self, decay, before, opening, excited_years)


@dataclass(frozen=True, eq=False)
class Likelihood:
    """The likelihood at one d. Given an array of c, the methods give one result for each."""

    history: History
    decay: float
    excitation_at_defaults: Array
    excitation_at_starts: Array
    excited_years: Array

    def exposure(self, contagion: Any) -> Array:
        return self.history.name_years + np.multiply.outer(contagion, self.excited_years)

    def levels(self, contagion: Any) -> Array:
        """Give the best a of each stretch. One that no name lived to see has 0."""
        return self.history.counts / np.maximum(self.exposure(contagion), 1e-300)

    def log_value(self, contagion: Any) -> Any:
        """Give the log-likelihood at the best a, where the hazard gathered equals the defaults."""
        counts = self.history.counts
        from_jumps = np.log1p(np.multiply.outer(contagion, self.excitation_at_defaults))
        from_levels = special.xlogy(counts, self.levels(contagion)) - counts
        return from_jumps.sum(axis=-1) + from_levels.sum(axis=-1)

    def pool_hazard(self, contagion: float, t: Array) -> Array:
        """Give the hazard that all the names together have gathered by each t."""
        history = self.history
        base_rates = history.survivors * self.levels(contagion)[history.stretch]

        def gathered(piece: Any, years: Array) -> Array:
            excited = self.excitation_at_starts[piece] * _faded_years(years, self.decay)
            return base_rates[piece] * (years + contagion * excited)

        by_start = np.append(0, np.cumsum(gathered(slice(None), history.lengths)))
        piece = np.searchsorted(history.starts, t, "right") - 1
        return by_start[piece] + gathered(piece, t - history.starts[piece])


def _faded_years(years: Array, decay: float) -> Array:
    """Integrate exp(-d t) from 0 to `years`."""
    return -np.expm1(-decay * years) / decay if decay else years
