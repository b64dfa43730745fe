"""Five-year iTraxx Europe quotes before and during the crisis.

In `itraxx.csv`, a row without attachment and detachment is the index itself.
"""

from __future__ import annotations

import csv
from importlib.resources import files

from .. import _checks as check
from ..contracts import Contract, Index, Terms, Tranche
from ._quotes import MarketDay, MarketQuote

ITRAXX_DATES = ("2007-01-31", "2008-01-31", "2009-01-30")

_SOURCE = (
    "Five-year iTraxx Europe: Creditex mid quotes, from Table 25.6 of Hull, Options, Futures, "
    "and Other Derivatives, in a third-party copy of unknown edition. The 2007 quotes are "
    "confirmed by reproducing the book's Table 25.8; the tranche quotes of 2008 and 2009 rest "
    "on that one copy."
)


def itraxx(date: str | int, *, rate: float = 0.03, recovery: float = 0.4) -> MarketDay:
    """Give the index and five tranches of one of `ITRAXX_DATES`; the year alone will do.

    The default rate and recovery are those that Hull uses for 2007. For the later days they
    are assumptions, not data.

    Parameters
    ----------
    date : str or int
        Such as "2008-01-31", or 2008.
    rate : float
        The interest rate, as a decimal a year.
    recovery : float
        The fraction of a defaulted name's notional that is got back.

    Returns
    -------
    MarketDay
        Six five-year quotes on 125 names: the index, then the tranches from the bottom up.

    Examples
    --------
    >>> itraxx(2008).quotes[1].upfront
    0.3098
    """
    found = [day for day in ITRAXX_DATES if str(date) in (day, day[:4])]
    if not found:
        raise ValueError(
            f"date must be one of {', '.join(ITRAXX_DATES)}, or its year, got {check.show(date)}."
        )

    def quote(row: dict[str, str]) -> MarketQuote:
        contract: Contract = Index(recovery=recovery)
        if row["detachment_pct"]:
            points = (float(f"{row[end]}e-2") for end in ("attachment_pct", "detachment_pct"))
            contract = Tranche(*points, recovery=recovery, mid_period=True)
        upfront, spread = float(f"{row['upfront_pct']}e-2"), float(f"{row['running_bp']}e-4")
        return MarketQuote(contract, spread=spread, upfront=upfront)

    text = files(__package__).joinpath("itraxx.csv").read_text(encoding="utf-8")
    return MarketDay(
        [quote(row) for row in csv.DictReader(text.splitlines()) if row["date"] == found[0]],
        names=125,
        terms=Terms(maturity=5, payments=20, rate=rate),
        date=found[0],
        source=_SOURCE,
    )
