"""How any answer is marked. What each lesson asks is declared in `credit_lab.exercises`."""

from dataclasses import replace
from typing import Any

from ... import _checks
from .feedback import UNATTEMPTED, Feedback
from .figures import mark_figure
from .forms import is_blank, unpacked
from .functions import mark_function
from .key import KEYS, Key
from .own_code import about_outside_variables
from .samplers import mark_sampler
from .words import mark_words


def check(label: str, answer: Any) -> Feedback:
    _checks.one_of("label", label, sorted(KEYS))
    if answer is None or is_blank(answer):
        return UNATTEMPTED
    return mark(KEYS[label](), answer)


def mark(key: Key, answer: Any) -> Feedback:
    if not key.cases:
        return (mark_words if key.is_verbal else mark_figure)(key, unpacked(answer))
    if not callable(answer):
        return Feedback(False, "Hand in the function itself: its name, with no brackets after it.")
    feedback = (mark_sampler if key.sampler else mark_function)(key, answer)
    needs_mending = feedback.correct is False or feedback.nearly
    if needs_mending and (outside := about_outside_variables(answer)):
        return replace(feedback, message=f"{feedback.message}\n{outside}")
    return feedback
