"""Whose failure would hurt a contract most."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy import special

from .. import _checks as check
from .._checks import Seed
from .._pandas import pd
from .._progress import progress
from ..contracts import Contract, Terms
from ..curves import Curve
from ..intensities import CIRIntensity
from ..model import Model
from ..pricing import price
from ..quote import Quote
from ._reader.asking import some

_FEWEST_PATHS = 256
_SHORT_LIST, _FINALISTS = 24, 8
_CHANCE_OF_A_FALSE_GAP = 0.01  # over all pairs of finalists


def rank_names(
    model: Model, contract: Contract, terms: Terms = Terms(), *, paths: int = 32_768, seed: Seed = 0
) -> pd.DataFrame:
    """Make each name in turn fail today, and list the eight that leave the contract dearest.

    Rough prices narrow the field to 24 names and then to 8. Each round has fresh paths, so the
    luck that brought a name through does not flatter its price.

    Parameters
    ----------
    model : Model
        The pool. Its intensities may be numbers or curves, but not random.
    contract : Tranche, KthToDefault or Index
        The contract whose spread measures the harm.
    terms : Terms
        Its maturity, payment dates and interest rate.
    paths : int
        Shared out among the names of each round, though none gets fewer than 256.
    seed : int or Generator
        Fixes the random numbers.

    Returns
    -------
    DataFrame
        By name: `spread` and `stderr`, as decimals a year, and `rank`, which is 1 plus the number
        of listed names that are clearly dearer. So the names of rank 1 tie for first place.
        `attrs["notes"]` says who is first, in words.

    Examples
    --------
    >>> from credit_lab import Tranche
    >>> pool = Model(names=["Alder", "Birch", "Cedar"], intensity=0.02)
    >>> rank_names(pool, Tranche(0.5, 1, notionals=[1, 1, 2]))["rank"].sort_index().to_dict()
    {'Alder': 2, 'Birch': 2, 'Cedar': 1}
    """
    from ._frame import noted

    check.instance("model", model, Model, "Model(contagion=3)")
    check.instance("contract", contract, Contract, "Tranche(0.2, 1)")
    paths, seed = check.count("paths", paths, 1, check.MAX_PATHS), check.random_seed(seed)
    if isinstance(model.intensity, CIRIntensity):
        raise ValueError("All names share a CIRIntensity, so one alone cannot be made to fail.")

    fields = [model.names, *(size for size in (_SHORT_LIST, _FINALISTS) if size < model.names)]
    names, rng = np.arange(model.names), np.random.default_rng(seed)
    with progress("names", sum(fields)) as step:
        for size in fields:
            each, luck, quotes = max(paths // size, _FEWEST_PATHS), check.random_seed(rng), []
            for name in names[:size]:
                quotes.append(price(_failing(model, name), contract, terms, paths=each, seed=luck))
                step()
            order = np.argsort([-quote.spread for quote in quotes], kind="stable")
            names, quotes = names[order], [quotes[place] for place in order]
    ranks = 1 + np.sum([_clearly_below(quote, quotes) for quote in quotes], axis=0)
    labels = [str(model.labels[name]) if model.labels else f"name {name}" for name in names]
    table = {
        "rank": ranks,
        "spread": [quote.spread for quote in quotes],
        "stderr": [quote.stderr for quote in quotes],
    }
    first = [label for label, rank in zip(labels, ranks, strict=True) if rank == 1]
    notes = [f"{some(first)} {'tie for first place' if first[1:] else 'comes first'}."]
    if len(first) == _FINALISTS < model.names:
        notes.append("The tie runs to the end of the list, so other names may share it.")
    if not all(quote.reliable for quote in quotes):
        notes.append("Few paths reach this contract, so the prices are rough. Raise paths=.")
    return noted(notes, data=table, index=labels).rename_axis(index="name")


def _failing(model: Model, name: int) -> Model:
    curve = model.intensity if isinstance(model.intensity, Curve) else None
    levels = curve.levels if curve else np.reshape(model.intensity, (-1, 1))  # type: ignore[arg-type]
    raised = np.where(np.arange(model.names)[:, None] == name, check.MAX_INTENSITY, levels)
    return replace(model, intensity=Curve(curve.knots, raised) if curve else raised[:, 0])


def _clearly_below(top: Quote, quotes: list[Quote]) -> NDArray[np.bool_]:
    """Judge each gap by its own error, which is small, as all prices share their random numbers."""
    gaps = top.spread - np.array([quote.spread for quote in quotes])
    parts = top.spread_residuals() - np.array([quote.spread_residuals() for quote in quotes])
    groups, pairs = parts.shape[1], max(len(quotes) * (len(quotes) - 1), 1)
    errors = groups**0.5 * parts.std(axis=1, ddof=1)
    margin = -special.stdtrit(groups - 1, _CHANCE_OF_A_FALSE_GAP / pairs) * errors
    return np.greater(gaps, margin + 1e-9 * top.spread)
