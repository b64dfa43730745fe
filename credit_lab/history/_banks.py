"""US bank failures by month. `bank_failures.csv` has a row a year and a column a month."""

from __future__ import annotations

from importlib.resources import files

import numpy as np

from .._pandas import pd


def bank_failures() -> pd.Series:
    """Give the number of US banks that failed in each month from 2001 to 2023.

    The figures were counted from a public copy of the Failed Bank List of the Federal Deposit
    Insurance Corporation (FDIC). The list does not say how many banks there were. The course
    assumes 9,000, though mergers about halved the number over these years.

    Returns
    -------
    pandas.Series
        One count a month, ready for `fit_history`.

    Examples
    --------
    >>> failures = bank_failures()
    >>> print(failures.sum(), failures.idxmax(), failures.max())
    566 2009-07 24
    """
    text = files(__package__).joinpath("bank_failures.csv").read_text(encoding="utf-8")
    table = np.loadtxt(text.splitlines(), dtype=np.int64, delimiter=",", skiprows=1)
    counts = table[:, 1:].ravel()
    months = pd.period_range(f"{table[0, 0]}-01", periods=len(counts), freq="M", name="month")
    return pd.Series(counts, months, name="US bank failures (source: FDIC)")
