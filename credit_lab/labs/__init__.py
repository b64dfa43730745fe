"""The live labs. Each function opens one, and takes starting values for its controls by name.

`_panel` holds all that the labs share; the other modules are short declarations.
"""

from ._baskets import basket_spreads, convergence, three_copulas
from ._cascade import cascade
from ._decay import decay, decay_prices, newton
from ._default_times import copulas, kth_default, threshold
from ._lecture import lecture
from ._market import market_fit
from ._model_risk import counterparty, which_model
from ._panel import Lab
from ._portfolio import Upload, network, upload
from ._tranches import senior_tranche, spread_map, tranches

__all__ = [
    "Lab",
    "Upload",
    "basket_spreads",
    "cascade",
    "convergence",
    "copulas",
    "counterparty",
    "decay",
    "decay_prices",
    "kth_default",
    "lecture",
    "market_fit",
    "network",
    "newton",
    "senior_tranche",
    "spread_map",
    "three_copulas",
    "threshold",
    "tranches",
    "upload",
    "which_model",
]
