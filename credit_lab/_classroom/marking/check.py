"""Marking an answer against its key."""

from typing import Any

from ... import _checks
from .feedback import UNATTEMPTED, Feedback
from .figures import mark_figure
from .forms import is_blank, unpacked
from .functions import mark_function
from .key import KEYS, Key
from .samplers import mark_sampler
from .words import mark_words

__all__ = ["Feedback", "check", "mark"]


def check(label: str, answer: Any) -> Feedback:
    """Mark the answer to an exercise, such as "01.1". An answer of `...` counts as unattempted.

    A figure may be rounded to two significant digits or more. Unless the question is one of
    plain algebra, it may come from your own simulation of 50,000 paths. It may be a number, a list,
    an array, a Series or a quote.

    Examples
    --------
    >>> check("02.1", 0.3)
    Not yet. That is the correlation itself. The loading is the number whose square it is.
    """
    (label,) = _checks.choices("label", [label], sorted(KEYS))
    if answer is None or is_blank(answer):
        return UNATTEMPTED
    return mark(KEYS[label](), answer)


def mark(key: Key, answer: Any) -> Feedback:
    if not key.cases:
        return (mark_words if key.is_verbal else mark_figure)(key, unpacked(answer))
    if not callable(answer):
        return Feedback(False, "Hand in the function itself: its name, with no brackets after it.")
    return (mark_sampler if key.sampler else mark_function)(key, answer)
