"""The model meets the market: quotes, what they imply, and fitting a model to them."""

from ._calibrate import calibrate
from ._correlations import Correlations, base_correlations, implied_correlations
from ._fit import Fit, compare
from ._index import implied_intensity, index_spread
from ._itraxx import ITRAXX_DATES, itraxx
from ._quotes import MarketDay, MarketQuote

__all__ = [
    "ITRAXX_DATES",
    "Correlations",
    "Fit",
    "MarketDay",
    "MarketQuote",
    "base_correlations",
    "calibrate",
    "compare",
    "implied_correlations",
    "implied_intensity",
    "index_spread",
    "itraxx",
]
