"""Correlated defaults, after Harry Zheng's copula contagion mixture model.

The folders follow the model's flow: `copulas` draw thresholds, `simulation` turns them into
default times, `pricing` and `closed_form` turn those into spreads, and `plots` and `labs`
show them. Rates are decimals a year and times are years.

>>> import credit_lab as cl
>>> model = cl.Model(contagion=3, copula=cl.GaussianCopula(loading=0.5))
>>> round(cl.price(model, cl.Tranche(0.3, 1.0)).bp, -1)
600.0
"""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from . import history, market, portfolio
from ._guesses import meant
from .capital import large_pool_loss, loss_distribution, write_csv
from .closed_form import (
    default_count_distribution,
    exact_price,
    kth_default_cdf,
    kth_default_density,
)
from .contracts import Index, KthToDefault, Terms, Tranche
from .copulas import (
    ClaytonCopula,
    CustomCopula,
    ExponentialCopula,
    GaussianCopula,
    ProductCopula,
    StudentCopula,
)
from .curves import Curve
from .history import fit_history
from .intensities import CIRIntensity, CIRProcess, IntensityCurve
from .market import base_correlations, calibrate, implied_correlations
from .model import Counterparty, Model
from .portfolio import read_portfolio
from .pricing import (
    match_default_probabilities,
    match_spreads,
    name_spreads,
    price,
    sensitivities,
    sweep,
    tune_intensity,
)
from .quote import Quote, Quotes
from .simulation import (
    Scenarios,
    accumulated_hazard,
    default_times,
    intensity_path,
    reference_default_times,
    simulate,
    simulate_default_counts,
)

if TYPE_CHECKING:
    from . import exercises, labs, paper, plots  # noqa: F401

__version__ = "0.3.0"

__all__ = [
    "CIRIntensity",
    "CIRProcess",
    "ClaytonCopula",
    "Counterparty",
    "Curve",
    "CustomCopula",
    "ExponentialCopula",
    "GaussianCopula",
    "Index",
    "IntensityCurve",
    "KthToDefault",
    "Model",
    "ProductCopula",
    "Quote",
    "Quotes",
    "Scenarios",
    "StudentCopula",
    "Terms",
    "Tranche",
    "accumulated_hazard",
    "base_correlations",
    "calibrate",
    "default_count_distribution",
    "default_times",
    "exact_price",
    "fit_history",
    "history",
    "implied_correlations",
    "intensity_path",
    "kth_default_cdf",
    "kth_default_density",
    "large_pool_loss",
    "loss_distribution",
    "market",
    "match_default_probabilities",
    "match_spreads",
    "name_spreads",
    "portfolio",
    "price",
    "read_portfolio",
    "reference_default_times",
    "sensitivities",
    "simulate",
    "simulate_default_counts",
    "sweep",
    "tune_intensity",
    "write_csv",
]


# These need pandas, matplotlib or ipywidgets, so they load on first use.
_ON_FIRST_USE = ("exercises", "labs", "paper", "plots")


def __getattr__(name: str) -> ModuleType:
    if name in _ON_FIRST_USE:
        return importlib.import_module(f".{name}", __name__)
    near = meant(name, [*__dir__(), "labs.explore", "exercises.check"])
    slip = f". Did you mean {near}?" if near else ""
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}{slip}")


def __dir__() -> list[str]:
    return [*__all__, *_ON_FIRST_USE, "__version__"]
