"""Section 3's legs, summed over weighted paths a batch at a time.

Every contract starts from the premiums it would collect if no name defaulted. Each default
then adds a payout and takes away some premiums, so only the defaults need to be visited.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._checks import Array, Indices
from ..contracts import Contract, Index, KthToDefault, Terms, Tranche, settled_legs
from ..simulation._batches import Batch
from ..simulation._waiting import Wave


def period_of(times: Array, terms: Terms) -> Indices:
    """Period i runs from just after t_i up to and including t_(i+1)."""
    # The allowance keeps a default on a payment date there, however the division rounds.
    periods = np.ceil(times / terms.period - 1e-11) - 1
    return np.maximum(np.minimum(periods, terms.payments - 1), 0).astype(np.intp)


class Events:
    """One wave of defaults, placed in the payment schedule."""

    def __init__(
        self, legs: "Legs", batch: Batch, wave: Wave, paid: Indices | None, group_starts: Indices
    ) -> None:
        self.wave, self.legs = wave, legs
        self.weights = batch.weights[wave.rows]
        # A wave's rows are in order, so each group is one run of them.
        self.starts = np.searchsorted(wave.rows, group_starts)
        self.period = period_of(wave.times, legs.terms)
        self.paid: Any = legs.terms.payments if paid is None else paid[wave.rows]
        self.seller_fails: Any = (
            None if batch.counterparty is None else batch.counterparty[wave.rows]
        )
        self.forgone = legs.premiums_up_to[self.paid] - legs.premiums_up_to[self.period]

    def _by_group(self, weights: Array, *values: Array) -> Array:
        starts = self.starts
        present = starts[:-1] < starts[1:]
        sums = np.zeros((len(values), self.legs.groups))
        for total, value in zip(sums, values, strict=True):
            total[present] = np.add.reduceat(weights * value, starts[:-1][present])
        return sums

    def basket(self, payout: Any) -> tuple[Array, Array]:
        """Sum the payouts and the premiums lost if this is the default that a swap is on."""
        times, terms, weights = self.wave.times, self.legs.terms, self.weights
        discount = terms.discount(times)
        accrued = (times - self.period * terms.period) * discount
        if self.seller_fails is not None:
            weights = weights * (self.seller_fails >= times)
            accrued *= self.seller_fails > times
        return self._by_group(weights, payout * discount, self.forgone - accrued), weights

    def tranche(self, written_down: Array | None = None) -> tuple[Array, Array]:
        """Sum the same for a tranche of which these defaults write down the given fraction."""
        weights = self.weights
        if self.seller_fails is not None:
            weights = weights * (self.period < self.paid)
        discount = self.legs.discounts[self.period]
        shares = weights if written_down is None else weights * written_down
        return self._by_group(shares, discount, self.forgone), weights


class Legs:
    """Running sums of both legs, for each contract and each independent group of paths."""

    def __init__(self, contracts: Sequence[Contract], terms: Terms, names: int, groups: int):
        self.contracts, self.terms, self.names, self.groups = contracts, terms, names, groups
        self.discounts = terms.discount(terms.dates)
        self.premiums_up_to = np.append(0, np.cumsum(terms.period * self.discounts))
        self.weight, self._full_premiums = np.zeros((2, groups))
        self._changes = np.zeros((len(contracts), 2, groups))  # payouts; premiums lost
        self._reach = np.zeros((len(contracts), 2))  # weights of the paths that pay; squared

        self._baskets: dict[int, list[tuple[int, KthToDefault]]] = {}
        self._by_name: list[tuple[int, Tranche | Index, Array]] = []
        self._payouts: dict[int, Array] = {}  # of indices whose names differ in recovery
        # With equal losses, the k-th default writes the same amount off on every path.
        self._write_downs = np.zeros((len(contracts), names))
        for place, contract in enumerate(contracts):
            if isinstance(contract, KthToDefault):
                self._baskets.setdefault(contract.k - 1, []).append((place, contract))
            elif contract.per_name_lengths():
                self._by_name.append((place, contract, contract.name_losses(names)))
                if np.ndim(contract.payout()):
                    self._payouts[place] = np.zeros(groups)
            else:
                pool_loss = np.arange(names + 1) * contract.name_losses(names)[0]
                self._write_downs[place] = np.diff(contract.written_down(pool_loss))
        self._matters = np.count_nonzero(self._write_downs, axis=0) > 0
        self._first_touched = set((self._write_downs > 0).argmax(axis=1))

    def most_defaults(self) -> int:
        """Count the defaults after which no contract changes any more."""
        if self._by_name:
            return self.names
        return 1 + int(max([0, *self._baskets, *np.flatnonzero(self._matters)]))

    def fewest_defaults(self, place: int) -> int:
        """Count the defaults that it takes to reach one contract."""
        contract = self.contracts[place]
        if isinstance(contract, KthToDefault):
            return contract.k
        pool_loss = np.sort(contract.name_losses(self.names))[::-1].cumsum()
        harmless = int(np.count_nonzero(contract.written_down(pool_loss) == 0))
        return min(harmless + 1, self.names)

    def add(self, batch: Batch) -> None:
        paid = None  # the number of payment dates that the seller outlives
        if batch.counterparty is not None:
            paid = np.searchsorted(self.terms.dates, batch.counterparty)
        full = self.premiums_up_to[-1 if paid is None else paid]
        self.weight += np.bincount(batch.groups, batch.weights, self.groups)
        self._full_premiums += np.bincount(batch.groups, batch.weights * full, self.groups)

        unit_changes, reach = np.zeros((self.names, 2, self.groups)), np.zeros((self.names, 2))
        pool_losses = np.zeros((len(self._by_name), len(batch.weights)))
        group_starts = np.searchsorted(batch.groups[: batch.paths], np.arange(self.groups + 1))
        for rank, wave in enumerate(batch.waves):
            events = Events(self, batch, wave, paid, group_starts)
            if self._matters[rank]:
                unit_changes[rank], weights = events.tranche()
                if rank in self._first_touched:
                    reach[rank] = _moments(weights)
            for place, basket in self._baskets.get(rank, ()):
                payout = 1 - np.asarray(basket.recovery)
                self._record(place, *events.basket(payout[wave.names] if payout.ndim else payout))
            for (place, tranche, losses), pool_loss in zip(self._by_name, pool_losses, strict=True):
                before = tranche.written_down(pool_loss[wave.rows])
                pool_loss[wave.rows] += losses[wave.names]
                after = tranche.written_down(pool_loss[wave.rows])
                changes, weights = events.tranche(after - before)
                self._record(place, changes, weights[(before == 0) & (after > 0)])
                if place in self._payouts:
                    paid_out = (after - before) * np.asarray(tranche.payout())[wave.names]
                    self._payouts[place] += events.tranche(paid_out)[0][0]
        self._changes += np.einsum("ck,klg->clg", self._write_downs, unit_changes)
        touched = self._write_downs > 0
        self._reach += touched.max(axis=1, keepdims=True) * reach[touched.argmax(axis=1)]

    def _record(self, place: int, changes: Array, weights: Array) -> None:
        self._changes[place] += changes
        self._reach[place] += _moments(weights)

    def totals(self, place: int) -> Array:
        """Give one contract's protection leg and annuity, summed within each group."""
        contract, (payouts, lost) = self.contracts[place], self._changes[place]
        premiums = self._full_premiums - lost
        premiums[premiums < 1e-13 * self._full_premiums] = 0  # what is left is rounding
        if isinstance(contract, KthToDefault):
            return np.array([payouts, premiums])
        return np.array(
            settled_legs(contract, self.terms, payouts, premiums, self._payouts.get(place))
        )

    def paths_that_pay(self, place: int) -> float:
        """Count them as equally weighted paths that would carry the same information."""
        weights, squares = self._reach[place]
        return float(weights**2 / squares) if squares else 0.0


def _moments(weights: Array) -> tuple[float, float]:
    return weights.sum(), np.square(weights).sum()
