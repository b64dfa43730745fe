"""The four tables of Zheng's "À la Carte of Correlation Models", and their reproduction.

`printed.csv` holds the 207 figures as the paper prints them. Ours are computed on request.
"""

from ._cells import BASKETS, EQUITY, MEZZANINE, SENIOR, TRANCHES
from ._layout import Comparison, comparison
from ._reproduce import table

__all__ = [
    "BASKETS",
    "EQUITY",
    "MEZZANINE",
    "SENIOR",
    "TRANCHES",
    "Comparison",
    "comparison",
    "table",
]
