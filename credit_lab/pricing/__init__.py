"""Monte Carlo prices: from default times to legs, and from legs to spreads."""

from ._monte_carlo import price
from ._sensitivities import sensitivities
from ._sweep import sweep
from ._tune import tune_intensity

__all__ = ["price", "sensitivities", "sweep", "tune_intensity"]
