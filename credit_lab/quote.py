"""A price with its error, and a table of them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NoReturn, overload

import numpy as np
from scipy import special

from . import _checks as check
from ._checks import Array
from ._display import as_html, html_table, text_table, with_error
from ._guesses import guiding
from ._pandas import pd
from .contracts import Contract

__all__ = ["Quote", "Quotes"]

_RUNNING = check.Range(0, 1e3)


def stderr_of(residuals: Array) -> float:
    """Give the standard error of a sum, from its independent parts less their means."""
    groups = len(residuals)
    return math.sqrt(residuals @ residuals * groups / (groups - 1)) if groups > 1 else 0.0


@guiding
@dataclass(frozen=True, repr=False, kw_only=True)
class Quote:
    """The fair spread of one contract. `price` and `exact_price` make these.

    Parameters
    ----------
    contract : KthToDefault, Tranche or Index
        What was priced.
    spread : float
        A decimal a year: 0.0596 is 596 basis points.
    stderr : float
        The spread's standard error, or a grid's estimate of its error. It is 0 for a closed form.
    protection_leg, annuity : float
        The value of the payouts, and of a premium of 1 a year, for each unit of the contract's
        own notional. The spread is their ratio.
    paths : int
        The paths used; 0 if nothing was sampled.
    note : str
        Why the figure is rough, if it is; otherwise empty.

    Examples
    --------
    >>> from credit_lab import KthToDefault, Model, exact_price
    >>> quote = exact_price(Model(), KthToDefault(1))
    >>> round(quote.spread, 4), round(quote.bp), quote.reliable
    (0.2024, 2024, True)
    """

    contract: Contract
    spread: float
    stderr: float
    protection_leg: float
    annuity: float
    paths: int = 0
    note: str = ""
    # Each replicate's share of the error in both legs, and an allowance for unseen paths.
    _residuals: Array = field(default_factory=lambda: np.zeros((2, 1)), compare=False)
    _allowance: float = 0.0

    @property
    def bp(self) -> float:
        """The spread in basis points."""
        return 1e4 * self.spread

    @property
    def reliable(self) -> bool:
        """Whether the figure can be trusted. If not, `note` says why."""
        return not self.note

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """Give a confidence interval for the spread.

        It comes from Student's t over the replicates. A grid's error is treated as a normal one.

        Parameters
        ----------
        level : float
            The share of such intervals that should hold the truth.

        Returns
        -------
        tuple of float
            The lowest and the highest spread, as decimals a year.

        Examples
        --------
        >>> import credit_lab as cl
        >>> quote = cl.price(cl.Model(contagion=3), cl.Tranche(0.3, 1), paths=4096)
        >>> low, high = quote.interval(0.99)
        >>> low < 0.01985 < high
        True
        """
        level = check.number("level", level, check.CONFIDENCE)
        if self.stderr == 0:
            return self.spread, self.spread
        if math.isinf(self.stderr):
            return 0.0, math.inf
        degrees = self._residuals.shape[1] - 1 if self.paths else math.inf
        quantile = float(special.stdtrit(degrees, (1 + level) / 2))
        return max(self.spread - quantile * self.stderr, 0.0), self.spread + quantile * self.stderr

    def upfront(self, running: float) -> float:
        """Give what the buyer pays at the start, if the premium is fixed.

        Parameters
        ----------
        running : float
            The fixed premium, a decimal a year: 0.05 is 500 basis points.

        Returns
        -------
        float
            A fraction of the contract's notional. It is negative if the seller pays.

        Examples
        --------
        >>> import credit_lab as cl
        >>> round(cl.exact_price(cl.Model(), cl.KthToDefault(1)).upfront(0.05), 4)
        0.2479
        """
        return self.protection_leg - check.number("running", running, _RUNNING) * self.annuity

    def upfront_stderr(self, running: float) -> float:
        """Give the standard error of `upfront`.

        Parameters
        ----------
        running : float
            The fixed premium, a decimal a year: 0.05 is 500 basis points.

        Returns
        -------
        float
            A fraction of the contract's notional.

        Examples
        --------
        >>> import credit_lab as cl
        >>> cl.exact_price(cl.Model(), cl.KthToDefault(1)).upfront_stderr(0.05)
        0.0
        """
        protection, annuity = self._residuals
        error = stderr_of(protection - check.number("running", running, _RUNNING) * annuity)
        return math.hypot(error, self._allowance)

    def spread_residuals(self) -> Array:
        """Give each replicate's share of the error, for the error of a difference of quotes.

        Returns
        -------
        array
            Decimals a year, which add up to 0. Quotes from one seed have theirs in one order.

        Examples
        --------
        >>> import credit_lab as cl
        >>> quote = cl.price(cl.Model(contagion=3), cl.Tranche(0.3, 1), paths=4096)
        >>> quote.spread_residuals().shape
        (16,)
        """
        protection, annuity = self._residuals
        return (protection - self.spread * annuity) / self.annuity

    def format_bp(self) -> str:
        """Write the spread in basis points, as far as its error warrants.

        Returns
        -------
        str
            The figure, followed by "+/-" and its error if it has one.

        Examples
        --------
        >>> import credit_lab as cl
        >>> cl.exact_price(cl.Model(), cl.KthToDefault(1)).format_bp()
        '2024.36'
        """
        return with_error(self.bp, 1e4 * self.stderr)

    def __float__(self) -> float:
        return float(self.spread)

    def __format__(self, form: str) -> str:
        return format(self.spread, form) if form else repr(self)

    def _not_a_number(self, *_: object) -> NoReturn:
        raise TypeError(
            "A Quote holds several numbers. Calculate with quote.spread (a decimal), "
            "or quote.bp (in basis points)."
        )

    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = _not_a_number
    __truediv__ = __rtruediv__ = __lt__ = __le__ = __gt__ = __ge__ = __round__ = _not_a_number

    def __repr__(self) -> str:
        remark = self.note or ("" if self.paths else "on a grid" if self.stderr else "exact")
        return f"{self.contract.label}: {self.format_bp()} bp" + (f" ({remark})" if remark else "")

    def _repr_html_(self) -> str:
        return f"<p>{as_html(repr(self))}</p>"


def quote_with_residuals(residuals: Array, allowance: float = 0.0, **figures: Any) -> Quote:
    """Make a quote that remembers where its error comes from."""
    return Quote(_residuals=residuals, _allowance=allowance, **figures)


class Quotes(Sequence[Quote]):
    """The quotes of several contracts, in the order asked for. It displays as a table.

    Parameters
    ----------
    quotes : list of Quote
        `price` and `exact_price` supply them, when given a list of contracts.

    Examples
    --------
    >>> import credit_lab as cl
    >>> quotes = cl.exact_price(cl.Model(contagion=3), cl.paper.TRANCHES)
    >>> quotes.spreads.round(4), round(quotes[-1].bp)
    (array([0.2362, 0.1053, 0.0199]), 199)
    """

    def __init__(self, quotes: Iterable[Quote]) -> None:
        self._quotes = tuple(quotes)

    @overload
    def __getitem__(self, place: int) -> Quote: ...
    @overload
    def __getitem__(self, place: slice) -> Quotes: ...
    def __getitem__(self, place: int | slice) -> Quote | Quotes:
        return Quotes(self._quotes[place]) if isinstance(place, slice) else self._quotes[place]

    def __len__(self) -> int:
        return len(self._quotes)

    def __iter__(self) -> Iterator[Quote]:
        return iter(self._quotes)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Quotes) and self._quotes == other._quotes

    def __hash__(self) -> int:
        return hash(self._quotes)

    @property
    def spreads(self) -> Array:
        """The spreads as an array."""
        return np.array([quote.spread for quote in self])

    @property
    def stderrs(self) -> Array:
        """The standard errors as an array."""
        return np.array([quote.stderr for quote in self])

    def to_frame(self) -> pd.DataFrame:
        """Give the quotes as a table.

        Returns
        -------
        DataFrame
            A row a contract, with its spread, stderr, both legs, and whether it is reliable.

        Examples
        --------
        >>> import credit_lab as cl
        >>> quotes = cl.exact_price(cl.Model(), cl.paper.TRANCHES)
        >>> quotes.to_frame().shape
        (3, 6)
        """
        return pd.DataFrame(self.to_records())

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            slip = f" Take one quote first, as in quotes[0].{name}, or use quotes.spreads."
            ours = hasattr(Quote, name) or name in Quote.__annotations__
            raise AttributeError(f"Quotes has no attribute {name!r}.{slip * ours}")

    def to_records(self) -> list[dict[str, object]]:
        """Give the rows of `to_frame`, without pandas.

        Returns
        -------
        list of dict
            One for each contract.

        Examples
        --------
        >>> import credit_lab as cl
        >>> quotes = cl.exact_price(cl.Model(), cl.paper.TRANCHES)
        >>> quotes.to_records()[0]["contract"]
        '0-15% tranche'
        """
        columns = ("spread", "stderr", "protection_leg", "annuity", "reliable")
        return [
            {"contract": quote.contract.label} | {name: getattr(quote, name) for name in columns}
            for quote in self
        ]

    def _rows(self) -> list[list[str]]:
        rows = [["contract", "spread (bp)", "protection leg", "annuity", "note"]]
        rows += [
            [q.contract.label, q.format_bp(), f"{q.protection_leg:.4f}", f"{q.annuity:.4f}", q.note]
            for q in self
        ]
        return rows if any(quote.note for quote in self) else [row[:-1] for row in rows]

    def __repr__(self) -> str:
        return text_table(self._rows())

    def _repr_html_(self) -> str:
        return html_table(self._rows())
