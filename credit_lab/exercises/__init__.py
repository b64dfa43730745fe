"""Instant feedback on the course's exercises.

The questions, hints and worked solutions are in the notebooks. Here are the answers, computed
when asked for, and the slips that each check knows: one module for each lesson.
"""

import importlib
import pkgutil

from .._classroom.marking.check import Feedback, check

__all__ = ["Feedback", "check"]

for _lesson in pkgutil.iter_modules(__path__):
    importlib.import_module(f".{_lesson.name}", __name__)  # which registers its keys
