"""The assignments, in the order of the course. Each is a function of its figures."""

from .capital import capital
from .contagion import contagion
from .counterparty import counterparty
from .default_times import default_times
from .pricing import pricing

ASSIGNMENTS = {
    "1-default-times": default_times,
    "2-contagion": contagion,
    "3-pricing": pricing,
    "4-counterparty": counterparty,
    "5-capital": capital,
}
