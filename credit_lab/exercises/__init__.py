"""Instant feedback on the course's exercises.

The questions, hints and worked solutions are in the notebooks. Here are the answers, computed
when asked for, and the slips that each check knows.
"""

from . import _defaults, _portfolios, _prices  # noqa: F401  (importing registers their keys)
from ._check import Feedback, check

__all__ = ["Feedback", "check"]
