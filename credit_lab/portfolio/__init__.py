"""Your own names: reading a portfolio and its matrices, and saying who hurts whom."""

from ._links import SAMPLE_FILE, contagion_matrix, sample_links
from ._ranking import rank_names
from ._reader.asking import UnclearFile
from ._reader.read import read_contagion, read_correlations, read_portfolio, read_spread_curves

__all__ = [
    "SAMPLE_FILE",
    "UnclearFile",
    "contagion_matrix",
    "rank_names",
    "read_contagion",
    "read_correlations",
    "read_portfolio",
    "read_spread_curves",
    "sample_links",
]
