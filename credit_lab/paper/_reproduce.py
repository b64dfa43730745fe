"""Recompute each printed figure, and judge whether the two agree."""

from __future__ import annotations

import math
from collections import defaultdict
from functools import lru_cache

from .._checks import Seed, flag, random_seed
from .._guesses import guiding
from .._pandas import pd
from .._progress import progress
from ..closed_form import exact_price
from ..contracts import Contract
from ..model import Model
from ..pricing import price
from ..pricing._either import exact_or_simulated
from ..quote import Quote
from ..simulation._draws import DEFAULT_PATHS
from ._cells import BASKETS, TRANCHES, Cell, cells

_PAPER_PATHS = 1_000_000
_ROUNDING = 0.00005  # the tables print four decimals
_AGREEMENT = 2.576  # standard errors: a two-sided test at 99%
_PILOT_PATHS = 2**14
_MOST_PATHS = 2**19


@guiding
def table(number: int, *, seed: Seed = 0, exact: bool = False) -> pd.DataFrame:
    """Recompute one of the paper's tables, with a row for each printed cell.

    Parameters
    ----------
    number : int
        Which table: 1, 2, 3 or 4.
    seed : int
        Fixes the paths of the cells that are simulated.
    exact : bool
        Use `exact_price` for every cell with a safe seller, which is all of Tables 1 to 3.
        Otherwise a cell is simulated where that is quicker.

    Returns
    -------
    DataFrame
        `printed` is the paper's spread and `ours` is ours, as decimals a year, with its `stderr`.
        `paper_stderr` is the noise of the paper's million plain paths. The two `agree` when,
        rounding aside, they lie within 2.576 standard errors of each other.

    Examples
    --------
    >>> bool(table(1)["agree"].all())
    True
    """
    printed, seed, exact = cells(number), random_seed(seed), flag("exact", exact)
    columns: dict[Model, list[Cell]] = defaultdict(list)
    for cell in printed:
        columns[cell.model].append(cell)
    ours = {}
    with progress(f"Table {number}", len(columns)) as step:
        for model, column in columns.items():
            solved = exact and model.counterparty is None
            ours[model] = _exact_quotes(model) if solved else _settled_quotes(model, column, seed)
            step()
    return pd.DataFrame([_row(cell, ours[cell.model][cell.contract]) for cell in printed])


def _row(cell: Cell, quote: Quote) -> dict[str, object]:
    return vars(cell) | {
        "contract": cell.contract.label,
        "ours": quote.spread,
        "stderr": quote.stderr,
        "paper_stderr": _paper_noise(cell.model)[cell.contract],
        "agree": _room_to_spare(cell, quote) >= 0,
    }


def _settled_quotes(model: Model, column: list[Cell], seed: int) -> dict[Contract, Quote]:
    """Add paths until we are as accurate as the paper and no verdict hangs on our own noise."""
    paths = DEFAULT_PATHS
    quotes = dict(_quotes(model, BASKETS + TRANCHES, paths, seed))
    while paths < _MOST_PATHS:
        excess = {cell.contract: _excess_error(cell, quotes[cell.contract]) for cell in column}
        unsettled = tuple(contract for contract, ratio in excess.items() if ratio > 1)
        if not unsettled:
            break
        # Halving an error takes at most four times the paths.
        paths = min(paths * 2 ** math.ceil(2 * math.log2(max(excess.values()))), _MOST_PATHS)
        quotes |= _quotes(model, unsettled, paths, seed)
    return quotes


def _excess_error(cell: Cell, quote: Quote) -> float:
    """Give our standard error as a multiple of the largest that will do."""
    paper_error = math.hypot(_paper_noise(cell.model)[cell.contract], _ROUNDING / math.sqrt(3))
    return quote.stderr / min(paper_error, max(abs(_room_to_spare(cell, quote)) / 2.5, 1e-12))


def _room_to_spare(cell: Cell, quote: Quote) -> float:
    noise = math.hypot(_paper_noise(cell.model)[cell.contract], quote.stderr)
    return _ROUNDING + _AGREEMENT * noise - abs(quote.spread - cell.printed)


# The tables share many columns, so each model is first priced for all nine contracts.
@lru_cache(maxsize=128)
def _quotes(
    model: Model, contracts: tuple[Contract, ...], paths: int, seed: int
) -> dict[Contract, Quote]:
    quotes = exact_or_simulated(model, contracts, paths=paths, seed=seed)
    return {quote.contract: quote for quote in quotes}


@lru_cache(maxsize=32)
def _exact_quotes(model: Model) -> dict[Contract, Quote]:
    return {quote.contract: quote for quote in exact_price(model, BASKETS + TRANCHES)}


@lru_cache(maxsize=32)
def _paper_noise(model: Model) -> dict[Contract, float]:
    """Scale the error of a short plain run to the paper's million paths."""
    pilot = price(model, BASKETS + TRANCHES, paths=_PILOT_PATHS, sampling="random")
    return {q.contract: q.stderr * math.sqrt(_PILOT_PATHS / _PAPER_PATHS) for q in pilot}
