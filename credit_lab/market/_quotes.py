"""Prices as the market states them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from .. import _checks as check
from .._display import as_html, html_table, text_table
from .._labels import aligned, keys_of
from ..contracts import Contract, Index, Terms, listed_contracts, only_contracts
from ..copulas import GaussianCopula
from ..model import Model
from ..quote import Quote
from ._index import implied_intensity


@dataclass(frozen=True, eq=False)
class MarketQuote(check.Frozen):
    """What protection costs: `upfront` at the start, then the running `spread` a year.

    Both are fractions of the contract's notional. Where there is an upfront, it is the
    figure that is negotiated, and the spread is a fixed coupon.

    Parameters
    ----------
    contract : Contract
        What is quoted.
    spread : float
        A decimal a year: 0.05 is 500 basis points.
    upfront : float
        Paid by the buyer at the start. It may be negative.

    Examples
    --------
    >>> from credit_lab import Tranche
    >>> MarketQuote(Tranche(0, 0.03), spread=0.05, upfront=0.1034).figure
    0.1034
    """

    contract: Contract
    _: KW_ONLY
    spread: float
    upfront: float = 0

    def __post_init__(self) -> None:
        check.instance("contract", self.contract, Contract, "Tranche(0.03, 0.06)")
        label = self.contract.label
        self._store(
            spread=check.spread(f"spread of the {label}", self.spread),
            upfront=check.number(f"upfront of the {label}", self.upfront, check.UPFRONT),
        )

    @property
    def figure(self) -> float:
        """The negotiated figure: the upfront if there is one, or else the spread."""
        return self.upfront or self.spread

    def _figure_of(self, quote: Quote) -> tuple[float, float]:
        """State a model's price, and its error, the way that this quote is stated."""
        if self.upfront:
            return quote.upfront(self.spread), quote.upfront_stderr(self.spread)
        return quote.spread, quote.stderr

    def _scale(self) -> float:
        # An upfront may pass through 0, so it counts as at least one per cent.
        return max(abs(self.upfront), 0.01) if self.upfront else self.spread

    def _relative_error(self, quote: Quote) -> float:
        return (self._figure_of(quote)[0] - self.figure) / self._scale()

    def _unit(self) -> tuple[float, str]:
        return (100, "% upfront") if self.upfront else (1e4, " bp")

    def _text(self) -> str:
        running = f"{1e4 * self.spread:g} bp"
        return f"{100 * self.upfront:g}% upfront + {running}" if self.upfront else running


@dataclass(frozen=True, eq=False, repr=False)
class MarketDay(check.Frozen):
    """One day's quotes on one pool, all on the same terms. It shows as a table.

    Parameters
    ----------
    quotes : list of MarketQuote
        The index, tranches or baskets, with their prices.
    names : int
        The number of names in the pool.
    terms : Terms
        The maturity, payments and interest rate. Each maturity needs a day of its own.
    date, source : str
        Shown with the table.

    Examples
    --------
    >>> MarketDay([MarketQuote(Index(), spread=0.0023)], names=125, terms=Terms(maturity=5))
    contract  quote
    index     23 bp
    """

    quotes: Sequence[MarketQuote]
    _: KW_ONLY
    names: int
    terms: Terms
    date: str = ""
    source: str = ""

    def __post_init__(self) -> None:
        example = "MarketQuote(Tranche(0.03, 0.06), spread=0.004)"
        check.instance("quotes", self.quotes, Sequence, f"[{example}]")
        check.instance("terms", self.terms, Terms, "Terms(maturity=5, payments=20)")
        if not self.quotes:
            raise ValueError(f"quotes must hold at least one quote, such as {example}.")
        for place, quote in enumerate(self.quotes):
            check.instance(f"quotes[{place}]", quote, MarketQuote, example)
        names = check.count("names", self.names, 1, check.MAX_NAMES)
        self._store(quotes=tuple(self.quotes), names=names)
        listed_contracts(self.contracts, names)

    @property
    def contracts(self) -> list[Contract]:
        """The contracts that are quoted, in order."""
        return [quote.contract for quote in self.quotes]

    def model(self, correlation: float = 0.25) -> Model:
        """Give the market's standard model: a Gaussian factor, at the index's intensity.

        Parameters
        ----------
        correlation : float
            Between any two names, from 0 to 1: the square of the loading.

        Returns
        -------
        Model
            Equal names without contagion, which price the index at its quote.

        Examples
        --------
        >>> from credit_lab.market import itraxx
        >>> round(itraxx(2007).model(correlation=0.15).intensity, 5)
        0.00382
        """
        for quote in self.quotes:
            if isinstance(index := quote.contract, Index) and not quote.upfront:
                recovery = float(np.mean(index.recovery))  # exact, as the names share an intensity
                return Model(
                    names=self.names,
                    intensity=implied_intensity(quote.spread, self.terms, recovery=recovery),
                    copula=GaussianCopula.from_correlation(correlation),
                )
        raise ValueError(
            "The index spread is missing: add MarketQuote(Index(), spread=...) to the quotes, "
            "or build a Model with an intensity of your own."
        )

    def _rows(self) -> list[list[str]]:
        rows = [[quote.contract.label, quote._text()] for quote in self.quotes]
        return [["contract", self.date or "quote"], *rows]

    def __repr__(self) -> str:
        return f"{text_table(self._rows())}\n{self.source}".rstrip()

    def _repr_html_(self) -> str:
        return f"{html_table(self._rows())}<p><small>{as_html(self.source)}</small></p>"


Quoted = Mapping[Contract, float] | Contract | Quote | MarketQuote | Iterable[Any]


def as_days(given: Any, spreads: Any, terms: Terms | None, names: int) -> list[MarketDay]:
    """Gather contracts and their spreads, in any of the forms that `calibrate` takes."""
    if isinstance(given, Mapping) and any(isinstance(each, MarketDay) for each in given.values()):
        given = given.values()
    if hasattr(given, "iloc"):  # a column of contracts
        spreads = aligned("spreads", spreads, keys_of(given))
    if not isinstance(given, Mapping):
        given = list(given) if isinstance(given, Iterable) else [given]
    if any(isinstance(each, MarketDay) for each in given):
        for day in given:
            check.instance("each of several days", day, MarketDay, "itraxx(2007)")
            if spreads is not None or terms not in (None, day.terms):
                raise ValueError("A MarketDay has its own spreads and terms, so leave those out.")
        return list(given)
    entries: list[Any]
    if spreads is not None:
        contracts = only_contracts(given)
        if hasattr(spreads, "items"):
            spreads = _in_contracts_order(spreads, contracts)
        figures = list(spreads) if isinstance(spreads, Iterable) else [spreads]
        if len(figures) != len(contracts):
            raise ValueError(
                f"spreads must hold one spread for each of the {len(contracts)} contracts, "
                f"got {len(figures)}."
            )
        entries = list(zip(contracts, figures, strict=True))
    else:
        entries = list(given.items()) if isinstance(given, Mapping) else given
    return [MarketDay(list(map(_as_quote, entries)), names=names, terms=terms or Terms())]


def _in_contracts_order(spreads: Any, contracts: list[Contract]) -> list[Any]:
    """Line up a Series or a dict whose keys are contracts, or their labels."""
    keyed = dict(spreads.items())
    for keys in (contracts, [contract.label for contract in contracts]):
        if set(keys) == set(keyed) and len(keys) == len(keyed) == len(spreads):
            return [keyed[key] for key in keys]
    return [value for _, value in spreads.items()]


def _as_quote(entry: Any) -> MarketQuote:
    if isinstance(entry, Quote):
        entry = entry.contract, entry.spread
    if isinstance(entry, tuple | list) and len(entry) == 2:
        return MarketQuote(entry[0], spread=entry[1])
    if isinstance(entry, Contract):
        raise ValueError(f"The {entry.label} has no spread. Add spreads=[...], one a contract.")
    check.instance("day", entry, MarketQuote, "itraxx(2007) or {Tranche(0, 0.15): 0.07}")
    return entry


def check_pool(model: Model, day: MarketDay) -> None:
    check.instance("model", model, Model, "day.model()")
    check.instance("day", day, MarketDay, "itraxx('2007-01-31')")
    check.common_length({"the model": model.names, "the day": day.names})
