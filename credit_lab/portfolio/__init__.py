"""Your own names: reading a portfolio file, and saying who hurts whom."""

from ._links import contagion_matrix
from ._read import read_portfolio
from ._sample import SAMPLE_FILE, sample_links

__all__ = ["SAMPLE_FILE", "contagion_matrix", "read_portfolio", "sample_links"]
