"""Marking a word, or a list of them in order."""

import re
import unicodedata
from typing import Any

from ..._checks import show
from .feedback import Feedback
from .forms import unpacked
from .key import Key

_FILLERS = {"the", "a", "an", "one", "it", "is"}
_KINDS = {"copula", "model", "tranche"}


def mark_words(key: Key, answer: Any) -> Feedback:
    given = _listed(answer)

    def says(wanted: Any, ignored: set[str]) -> bool:
        words = _listed(wanted)
        return len(words) == len(given) and all(
            any(_means(part, form, ignored) for form in (word, *key.synonyms.get(word, ())))
            for part, word in zip(given, words, strict=True)
        )

    # The kind can matter: the Marshall–Olkin model is not the Marshall–Olkin copula.
    for ignored in _FILLERS, _FILLERS | _KINDS:
        if says(key.truth, ignored):
            return Feedback(True, key.remark)
        for message, slip in key.slips.items():
            if says(slip, ignored):
                return Feedback(False, message)
    return Feedback(False, f"It is not {show(answer)}. Use the question's words, or try the hint.")


def _listed(answer: Any) -> list[Any]:
    answer = unpacked(answer.tolist() if hasattr(answer, "tolist") else answer)
    return list(answer) if isinstance(answer, list | tuple | set) else [answer]


def _means(given: Any, form: Any, ignored: set[str]) -> bool:
    if isinstance(given, str) and isinstance(form, str):
        return _essence(given, ignored) == _essence(form, ignored)
    return type(given) is type(form) and bool(given == form)


def _essence(phrase: str, ignored: set[str]) -> list[str]:
    """Keep the words that carry meaning, whatever their case, punctuation and order."""
    parted = re.sub(r"(?<=[a-z])(?=Copula)", " ", unicodedata.normalize("NFKC", phrase))
    words = re.findall(r"[^\W_]+", parted.casefold())
    return sorted([word for word in words if word not in ignored] or words)
