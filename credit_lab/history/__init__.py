"""The model meets real defaults: a history of them, and the a, c and d that it suggests."""

from ._banks import bank_failures
from ._fit import fit_history
from ._result import HistoryFit

__all__ = ["HistoryFit", "bank_failures", "fit_history"]
