"""Each name by itself under the whole model: its chance of default, and its swap's spread."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from .. import _checks as check
from .._checks import Array, PerName, Seed
from .._guesses import guiding, meant
from .._labels import Labels, by_name, index_of, shown
from .._pandas import pd
from ..closed_form._distributions import default_chances
from ..closed_form._methods import NoExactMethod, simulation_work
from ..contracts import Contract, Terms
from ..model import Model
from ..quote import Quote, Quotes, quote_with_residuals, stderr_of
from ..simulation import Scenarios
from ..simulation._audit import ENOUGH_PATHS, Doubts, disagreement
from ..simulation._batches import Batch, for_each_batch
from ..simulation._by_name import names_are_alike, without_seller
from ..simulation._control_variate import default_control
from ..simulation._draws import DEFAULT_PATHS, Sampler
from ..simulation._replay import groups_for, names_in, replay, require_defaults
from ..simulation._waiting import Wave
from ._legs import period_of

_ROUGH = 0.1  # a relative error past this is flagged


def default_values(
    model: Model | Scenarios, terms: Terms, values: Array, sampler: Sampler
) -> tuple[Array, Doubts]:
    """Give the mean of values[j, period of a name's default], counting 0 if it survives.

    The axes are (j, name, group): one estimate from each independent group of paths, or a single
    exact one. Names that are all alike share one row.
    """
    if isinstance(model, Scenarios):
        return _replayed_values(model, terms, values), Doubts()
    with suppress(NoExactMethod):
        chances = default_chances(model, terms.dates, simulation_work(model, sampler.paths))
        return (values @ np.diff(chances, axis=0, prepend=0))[..., None], Doubts()
    alike = names_are_alike(model)
    sums = np.zeros((len(values), 1 if alike else model.names, sampler.groups))

    def add(batch: Batch) -> None:
        waves = _add_defaults(sums, batch, terms, values / (model.names if alike else 1))
        if batch.name_draws:
            control = default_control(model, batch.name_draws, waves, terms.maturity)
            control *= batch.weights[:, None]
            groups, starts = np.unique(batch.groups, return_index=True)
            typical = values.mean(axis=1)[:, None, None]
            sums[..., groups] += typical * np.add.reduceat(control, starts).T

    doubts = for_each_batch(add, without_seller(model), sampler, terms.maturity)
    return sums * sampler.groups / sampler.paths, doubts


def _replayed_values(scenarios: Scenarios, terms: Terms, values: Array) -> Array:
    paths, names = scenarios.times.shape
    groups = groups_for(paths, names)
    sums, sizes = np.zeros((len(values), names, groups)), np.zeros(groups)

    def add(batch: Batch) -> None:
        _add_defaults(sums, batch, terms, values)
        sizes[:] += np.bincount(batch.groups, minlength=groups)

    replay(add, scenarios, groups, terms.maturity)
    # Groups may differ by a path. This keeps the mean of all paths as the mean of the groups.
    mean = sums.sum(axis=-1, keepdims=True) / paths
    return mean + (sums - mean * sizes) * groups / paths


def _add_defaults(sums: Array, batch: Batch, terms: Terms, values: Array) -> list[Wave]:
    waves = list(batch.waves)
    for rows, times, who in waves:
        cells = batch.groups[rows] + (0 if who is None else who * sums.shape[-1])
        worth = values[:, period_of(times, terms)] * batch.weights[rows]
        for total, value in zip(sums, worth, strict=True):
            np.add.at(total.reshape(-1), cells, value)
    return waves


def swap_legs(model: Model | Scenarios, terms: Terms, sampler: Sampler) -> tuple[Array, Doubts]:
    """Give the protection leg at no recovery, and the annuity, laid out as by `default_values`."""
    premiums = terms.period * terms.discount(terms.dates)
    at_middle = terms.discount(terms.dates - terms.period / 2)
    forgone = np.cumsum(premiums[::-1])[::-1] - at_middle * terms.period / 2
    values = np.array([at_middle, forgone])
    (protection, lost), doubts = default_values(model, terms, values, sampler)
    return np.array([protection, premiums.sum() - lost]), doubts


def one_each(name: str, values: Any, names: int) -> Array:
    if np.ndim(values) > 1 or (np.ndim(values) and len(values) != names):
        slip = f" For a pool of that size, give Model(names={len(values)})." * (values.ndim == 1)
        raise ValueError(
            f"{name} must be one number, or one for each of the model's {names} names, "
            f"got an array of shape {np.shape(values)}.{slip}"
        )
    return np.broadcast_to(values, names)


@dataclass(frozen=True)
class _NameSwap:
    label: str
    recovery: float


class NameSpreads(Quotes):
    """One quote a name, in the model's order. A label picks one out: `spreads["Alder"]`.

    Parameters
    ----------
    quotes : list of Quote
        One a name. `name_spreads` makes them.
    labels : tuple of str or None
        The names' labels.

    Examples
    --------
    >>> name_spreads(Model(intensity={"Alder": 0.01, "Birch": 0.02}))["Birch"].reliable
    True
    """

    def __init__(self, quotes: Iterable[Quote], labels: Labels | None) -> None:
        super().__init__(quotes)
        self.labels = labels

    def __getitem__(self, place: Any) -> Any:
        if isinstance(place, str):
            known = [quote.contract.label for quote in self]
            if place not in known:
                slip = f" Did you mean {near}?" if (near := meant(place, known)) else ""
                raise KeyError(f"No name is called {place}.{slip}")
            place = known.index(place)
        return super().__getitem__(place)

    def to_series(self) -> pd.Series[float]:
        """Give the spreads as a Series, indexed by the labels.

        Returns
        -------
        Series
            Decimals a year.

        Examples
        --------
        >>> name_spreads(Model(intensity={"Alder": 0.01, "Birch": 0.02})).to_series().idxmax()
        'Birch'
        """
        return pd.Series(self.spreads, index=self.labels and index_of(self.labels), name="spread")


@guiding
def name_spreads(
    model: Model | Scenarios,
    terms: Terms = Terms(),
    *,
    recovery: PerName = 0.4,
    paths: int = DEFAULT_PATHS,
    seed: Seed = 0,
) -> NameSpreads:
    """Give the spread of a default swap on each name, contagion included.

    The legs are those of `Index`: losses and accrued premium are paid at mid-period. The seller
    is taken to be safe. The result is exact where a quick method applies, as without contagion.

    Parameters
    ----------
    model : Model or Scenarios
        A pool, or default times to use as they are.
    terms : Terms
        The swaps' maturity, payment dates and interest rate.
    recovery : float or one a name
        The fraction that is got back on default.
    paths : int
        Used only if the spreads are simulated.
    seed : int or Generator
        Fixes the random numbers.

    Returns
    -------
    NameSpreads
        One `Quote` a name. Spreads are decimals a year.

    Examples
    --------
    >>> pair = Model(names=["Alder", "Birch"], intensity=0.05, contagion=3)
    >>> name_spreads(pair, Terms(maturity=5, per_year=4))["Birch"]
    Birch: 379.933 bp (exact)
    """
    names = names_in(model)
    check.instance("terms", terms, Terms, "Terms(maturity=5, payments=20)")
    labels, (recovery,) = by_name(model, recovery=recovery)
    kept = one_each("recovery", check.per_name("recovery", recovery, check.FRACTION), names)
    sampler, labels = Sampler(paths, seed, "sobol"), shown(labels)
    if isinstance(model, Scenarios):
        require_defaults(paths=(paths, DEFAULT_PATHS), seed=(seed, 0))
    legs, doubts = swap_legs(model, terms, sampler)
    legs = np.broadcast_to(legs, (2, names, legs.shape[-1]))
    swaps = map(_NameSwap, labels or (f"name {i}" for i in range(names)), kept.tolist())
    quotes: Iterable[Quote]
    if isinstance(model, Scenarios):
        seen = np.bincount(model.order[model.times <= terms.maturity], minlength=names)
        quotes = (
            _counted_quote(swap, legs[:, i], len(model.times), seen[i])
            for i, swap in enumerate(swaps)
        )
    else:
        paths = sampler.paths if legs.shape[-1] > 1 else 0
        quotes = (_quote(swap, legs[:, i], paths, doubts) for i, swap in enumerate(swaps))
        if paths:
            floors = name_spreads(replace(model, contagion=0), terms, recovery=recovery)
            quotes = map(_at_least, quotes, floors.spreads)
    return NameSpreads(quotes, labels)


def _quote(swap: _NameSwap, legs: Array, paths: int, doubts: Doubts) -> Quote:
    legs, groups = legs * [[1 - swap.recovery], [1]], legs.shape[1]
    protection, annuity = np.maximum(legs.mean(axis=1), 0).tolist()
    residuals = (legs - legs.mean(axis=1, keepdims=True)) / groups
    spread = protection / annuity
    stderr = stderr_of((residuals[0] - spread * residuals[1]) / annuity)
    rough = stderr > max(_ROUGH * spread, 1e-12)
    return quote_with_residuals(
        residuals,
        contract=cast(Contract, swap),
        spread=spread,
        stderr=math.hypot(stderr, doubts.drift * spread),
        protection_leg=protection,
        annuity=annuity,
        paths=paths,
        note="too few paths for so rare a default" if rough else doubts.note,
    )


def _at_least(quote: Quote, floor: float) -> Quote:
    """Contagion only adds to a spread, so one that falls short has missed its name's bad years."""
    if quote.note or quote.spread + 2 * quote.stderr >= floor:
        return quote
    note = disagreement(quote.spread, floor, quote.stderr, "this spread")
    return replace(quote, stderr=math.hypot(quote.stderr, floor - quote.spread), note=note)


def _counted_quote(swap: _NameSwap, legs: Array, paths: int, defaults: int) -> Quote:
    """Quote from given paths, which say nothing of a name beyond the defaults that they hold."""
    quote = _quote(swap, legs, paths, Doubts())
    if defaults >= ENOUGH_PATHS:
        return quote
    # As for a price, allow for two more defaults.
    allowance = 2 * (1 - swap.recovery) / paths / quote.annuity if paths > 1 else math.inf
    note = f"too few paths: it defaulted on {defaults or 'none'} of {paths:,}"
    return replace(quote, stderr=math.hypot(quote.stderr, allowance), note=note)
