"""The live labs. Each function opens one, and takes starting values for its controls by name.

There is one module for each lesson, under the notebook's stem.
`_classroom.panel` makes them all work.
"""

from .._classroom.panel.explore import explore
from .._classroom.panel.lab import Lab
from .._classroom.panel.scene import Scene
from ._00_start_here import senior_tranche
from ._01_default_times import threshold
from ._02_copulas import copulas
from ._03_contagion import cascade
from ._04_closed_form import kth_default
from ._05_decay import decay, newton
from ._06_basket_cds import basket_spreads, convergence
from ._07_cdo_tranches import spread_map, tranches
from ._08_which_copula import three_copulas
from ._09_decay_and_prices import decay_prices
from ._10_counterparty_risk import counterparty
from ._11_which_model import which_model
from ._12_your_portfolio import Upload, network, upload
from ._13_market_quotes import market_fit
from ._14_capital_and_stress import large_pool, stress
from ._15_from_scratch import one_path
from ._16_your_own_model import rescue
from ._17_exact_prices import far_tail
from ._18_real_defaults import bank_history, line_up
from ._lecture import lecture
from ._wall import wall

__all__ = [
    "Lab",
    "Scene",
    "Upload",
    "bank_history",
    "basket_spreads",
    "cascade",
    "convergence",
    "copulas",
    "counterparty",
    "decay",
    "decay_prices",
    "explore",
    "far_tail",
    "kth_default",
    "large_pool",
    "lecture",
    "line_up",
    "market_fit",
    "network",
    "newton",
    "one_path",
    "rescue",
    "senior_tranche",
    "spread_map",
    "stress",
    "three_copulas",
    "threshold",
    "tranches",
    "upload",
    "wall",
    "which_model",
]
