"""Monte Carlo prices: from default times to legs, and from legs to spreads."""

from ._monte_carlo import price
from ._sweep import sweep

__all__ = ["price", "sweep"]
