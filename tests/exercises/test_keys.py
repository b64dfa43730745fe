"""Every key, against every kind of answer that it should pass or refuse."""

import numpy as np
import pandas as pd
import pytest
from printed import EXERCISES, FUNCTIONS

import credit_lab as cl
from credit_lab._classroom.marking.key import KEYS, RETIRED
from credit_lab.exercises import check

# The slowest to mark: random functions, and old keys that no other quick test has to build.
SLOW = RETIRED | {label for label in FUNCTIONS if "(rng" in EXERCISES[label].starter}
pytestmark = pytest.mark.parametrize(
    "label",
    [pytest.param(label, marks=[pytest.mark.thorough] * (label in SLOW)) for label in sorted(KEYS)],
)


def rounded(values, digits):
    return np.vectorize(lambda value: float(f"{value:.{digits}g}"))(values)


def as_quote(spread):
    return cl.Quote(
        contract=cl.KthToDefault(1), spread=spread, stderr=0, protection_leg=spread, annuity=1
    )


def right_figures(key):
    truth = np.asarray(key.truth, dtype=float)
    yield from (truth, truth.tolist(), truth[None])
    if truth.ndim < 2:
        listed = np.atleast_1d(truth).tolist()
        quotes = [as_quote(value) for value in listed]
        yield from (tuple(listed), pd.Series(listed), pd.DataFrame({"answer": listed}))
        yield from (dict(enumerate(listed)), iter(listed), quotes, cl.Quotes(quotes))
    if truth.ndim == 0:
        yield from (as_quote(float(truth)), str(truth), f"{1e4 * truth} bp")
    if key.tolerance != 0:
        yield from (rounded(truth, digits) for digits in (3, 4))
        if not any(np.array_equal(rounded(s, 2), rounded(truth, 2)) for s in key.slips.values()):
            yield rounded(truth, 2)
            digits = 2 + np.arange(truth.size).reshape(truth.shape) % 2
            yield np.where(digits == 2, rounded(truth, 2), rounded(truth, 3))
    if np.any(key.noise):
        gap = np.minimum(3.9 * np.asarray(key.noise), 0.99 * key.furthest * np.abs(truth))
        yield from (truth - gap, truth + gap)


def right_words(key):
    words = [key.truth] if isinstance(key.truth, str) else list(key.truth)
    yield from (key.truth, words, tuple(words), pd.Series(words), np.array(words))
    yield [f" The {word.upper()}." for word in words]
    for place, word in enumerate(words):
        for synonym in key.synonyms.get(word, ()):
            yield [*words[:place], synonym, *words[place + 1 :]]


def right_functions(key):
    def spoils_its_arguments(*case):
        result = np.copy(found) if isinstance(found := key.truth(*case), np.ndarray) else found
        for argument in case:
            if isinstance(argument, np.ndarray) and not isinstance(result, tuple):
                argument[...] = 0
        return result

    def gives_lists(*case):
        result = key.truth(*case)
        parts = result if isinstance(result, tuple) else None
        return [np.asarray(p).tolist() for p in parts] if parts else np.asarray(result).tolist()

    yield from (key.truth, spoils_its_arguments, gives_lists)
    if key.sampler:
        yield lambda _, *case: key.truth(np.random.Generator(np.random.MT19937(0)), *case)


def test_a_right_answer_passes_in_any_natural_form(label):
    key = KEYS[label]()
    forms = right_functions if key.cases else right_words if key.is_verbal else right_figures
    for answer in forms(key):
        feedback = check(label, answer)
        assert feedback, (answer, feedback)


def test_each_slip_is_named_and_never_passes_rounded_or_simulated(label):
    key = KEYS[label]()
    assert key.slips
    for message, slip in key.slips.items():
        feedback = check(label, slip)
        assert (feedback.correct, feedback.message) == (False, message)
        if key.cases or key.is_verbal:
            continue
        assert not any(check(label, rounded(slip, digits)) for digits in (2, 3, 4)), message
        if label not in RETIRED and np.shape(slip) == np.shape(key.truth):
            noisy = (slip + side * 3 * np.asarray(key.noise) for side in (-1, 1))
            assert not any(check(label, each) for each in noisy), f"within the noise: {message}"


def test_a_wrong_answer_is_refused_with_advice(label):
    key = KEYS[label]()
    wrong = ["banana", [1, "x"], float("nan"), [], {}, 10**400, 1j, object()]
    wrong += [lambda *_: 1 / 0, lambda *_: None, lambda *_: "banana", lambda: 1]
    if key.sampler:
        wrong.append(lambda *case: 0.9 * key.truth(*case))
        wrong.append(lambda *case: key.truth(*case)[:-1])
    elif key.cases:
        scale = 1 + max(1e-3, 3 * key.room)
        wrong.append(lambda *case: scaled(key.truth(*case), scale))
    elif not key.is_verbal:
        wrong += [np.multiply(key.truth, 1.6), np.multiply(key.truth, 0.4)]
    assert [check(label, answer).correct for answer in wrong] == [False] * len(wrong)
    if np.any(key.noise):
        gap = np.maximum(4.3 * np.asarray(key.noise), 1.1 * key.room * np.abs(key.truth))
        advice = [check(label, key.truth + side * gap) for side in (-1, 1)]
        assert not any(advice)
        assert any("more paths" in each.message for each in advice)


def scaled(result, scale):
    if isinstance(result, tuple):
        return tuple(scaled(part, scale) for part in result)
    return np.multiply(result, scale)
