"""The number of defaults under pure contagion at d = 0: a chain that only counts upwards.

The paper writes its law as a sum of exponentials with alternating signs. That sum loses all
its digits in floating point, and divides by zero where two rates coincide. Here the chain's
matrix exponential is built from non-negative numbers alone, so nothing ever cancels, and
even a probability of 1e-200 keeps its relative accuracy.
"""

import numpy as np

from .._checks import Array


def default_rates(names: int, contagion: float) -> Array:
    """beta_j = (n - j)(1 + j c): the pool's default rate after j defaults, per unit of a."""
    defaults = np.arange(names + 1.0)
    return (names - defaults) * (1 + contagion * defaults)


class BirthChain:
    """A chain that starts in state 0 and leaves state j for j + 1 at `rates[j]`, the last 0."""

    def __init__(self, rates: Array) -> None:
        self._fastest = rates.max()
        self._moves = rates / self._fastest
        self._doublings = [self._short_run(np.eye(len(rates)), np.ones(len(rates)))]

    def distribution(self, hazard: Array) -> Array:
        """Give the chance of each state (columns) once the base hazard a t has passed (rows)."""
        fraction, ticks = np.modf(hazard * self._fastest)
        states = np.zeros((len(hazard), len(self._moves)))
        states[:, 0] = 1
        states = self._short_run(states, fraction)
        for power in range(int(ticks.max(initial=0)).bit_length()):
            odd = ticks // 2.0**power % 2 == 1
            states[odd] = states[odd] @ self._transitions(power)
        return states

    def _short_run(self, states: Array, ticks: Array) -> Array:
        """Run for at most one tick of a Poisson clock, at which the chain moves or stays."""
        term = states * np.exp(-ticks)[:, None]
        total = term.copy()
        # Term m is below 1 / m!, which is 0 in doubles after 177.
        for events in range(1, min(len(self._moves) + 20, 178)):
            moved = term[:, :-1] * self._moves[:-1]
            term *= 1 - self._moves
            term[:, 1:] += moved
            term *= (ticks / events)[:, None]
            total += term
        return total

    def _transitions(self, power: int) -> Array:
        """Give the transition matrix over 2^power ticks, by repeated squaring."""
        while len(self._doublings) <= power:
            squared = self._doublings[-1] @ self._doublings[-1]
            # Squaring doubles the diagonal's rounding error, so put back its known value.
            np.fill_diagonal(squared, np.exp(-self._moves * 2.0 ** len(self._doublings)))
            self._doublings.append(squared)
        return self._doublings[power]
