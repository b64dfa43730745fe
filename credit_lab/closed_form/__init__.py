"""Answers without sampling, where the model allows them."""

from ._distributions import default_count_distribution, kth_default_cdf, kth_default_density
from ._prices import exact_price

__all__ = ["default_count_distribution", "exact_price", "kth_default_cdf", "kth_default_density"]
