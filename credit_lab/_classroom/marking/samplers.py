"""Marking a random function by its distribution, so that it may draw in any way it likes.

Each feature of a path, such as "the first name is below 0.05", is counted in the student's paths
and in as many of ours. If both follow one law, the differences D between paired paths are
symmetric about zero, and Hoeffding's inequality bounds the chance that |ΣD| > z √(ΣD²) by
2 exp(−z²/2). That holds for rare features too, where a normal approximation would not.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..._checks import Array
from .calling import call, expected
from .feedback import Feedback
from .forms import brief, figures, shape_of
from .key import Case, Key
from .own_code import outside_variables

FALSE_ALARM = 1e-4  # at most, for one check of a right sampler
_QUANTILES = (0.5, 0.2, 0.8, 0.05, 0.95, 0.01, 0.99)
_FEATURES = 7 * len(_QUANTILES) + 3
# Unlike the seeds that people type, so that a sampler with its own seed is independent of ours.
_THEIRS, _OURS, _PILOT = ([81_207_455, stream] for stream in range(3))
_OWN_RANDOMNESS = (
    "The distribution is right, but it does not draw from the generator that it is given, or not "
    "only from that. So a seed cannot repeat its results, or change them. Take every random "
    "number from its first argument; SciPy's `rvs` does so if given `random_state=rng`."
)
_FEW = 50  # paths, which are enough to see whether a seed repeats them


def mark_sampler(key: Key, answer: Callable[..., Any]) -> Feedback:
    samples, own_randomness = [], False
    for case in key.cases:
        rng = np.random.default_rng(_THEIRS)
        before = rng.bit_generator.state
        made = call(key, answer, case, rng)
        if made.fault is not None:
            return made.fault
        own_randomness |= rng.bit_generator.state == before
        samples.append((case, made.arguments, figures(made.result)))

    def first_miss(standard: Callable[..., Any]) -> str:
        for case, arguments, sample in samples:
            if missed := _miss(sample, standard, case, len(samples)):
                return f"For {arguments}, {missed}."
        return ""

    missed = first_miss(key.truth)
    if not missed:
        if own_randomness or _has_other_randomness(key, answer):
            return Feedback(True, _OWN_RANDOMNESS, nearly=True)
        return Feedback(True, key.remark)
    named = (message for message, slip in key.slips.items() if not first_miss(slip))
    return Feedback(False, next(named, missed))


def _has_other_randomness(key: Key, answer: Callable[..., Any]) -> bool:
    """Say whether it uses draws that the notebook made earlier, or one seed gives two results."""
    stored = (value for *_, value in outside_variables(answer) if isinstance(value, np.ndarray))
    if any(len(np.atleast_1d(value)) >= key.cases[0][0] for value in stored):
        return True
    case = (_FEW, *key.cases[0][1:])
    first, second = (call(key, answer, case, np.random.default_rng(_THEIRS)) for _ in range(2))
    return not np.array_equal(first.result, second.result)


def _draw(sampler: Callable[..., Any], case: Case, seed: list[int]) -> Array:
    return np.asarray(expected(sampler, case, np.random.default_rng(seed)), dtype=float)


def _miss(sample: Array | None, standard: Callable[..., Any], case: Case, cases: int) -> str:
    """Say how a sample differs from the standard's draws; nothing if noise explains it."""
    ours = _draw(standard, case, _OURS)
    if sample is None or sample.shape != ours.shape:
        found = "is no array of numbers" if sample is None else f"has {shape_of(sample, ours)}"
        return f"the result should have shape {ours.shape}, but it {found}"
    if np.isnan(sample).any() and not np.isnan(ours).any():
        return "the result holds NaN"
    pilot = _draw(standard, case, _PILOT)
    levels = [float(f"{np.quantile(pilot, q, method='lower'):.3g}") for q in _QUANTILES]
    limit = math.sqrt(2 * math.log(2 * _FEATURES * cases / FALSE_ALARM))
    both = zip(_features(sample, levels), _features(ours, levels), strict=True)
    for (words, given), (_, wanted) in both:
        gaps = np.subtract(given, wanted, dtype=float)
        if abs(gaps.sum()) > limit * math.sqrt(gaps @ gaps):
            return f"{words} should be about {wanted.mean():.2%}, but it is {given.mean():.2%}"
    return ""


def _features(sample: Array, levels: list[float]) -> Iterator[tuple[str, Any]]:
    """Yield what is counted on each path: the margins first, and then the dependence."""
    rows = sample.reshape(len(sample), -1)
    names = rows.shape[1]
    shares = {level: (rows <= level).mean(axis=1) for level in levels}
    for level, share in shares.items():
        yield f"the share of values up to {brief(level)}", share
    if names == 1:
        return
    for level in shares:
        yield f"the share of the first column up to {brief(level)}", rows[:, 0] <= level
        yield f"the share of the last column up to {brief(level)}", rows[:, -1] <= level
    for level, share in shares.items():
        for side, part in ((f"up to {brief(level)}", share), (f"above {brief(level)}", 1 - share)):
            pairs = part * (part * names - 1) / (names - 1)
            yield f"the chance that two names on a path are both {side}", pairs
            yield f"the chance that all the names on a path are {side}", part == 1
    yield "the chance that the first two names tie", rows[:, 0] == rows[:, 1]
    yield "the chance that the first name is below the second", rows[:, 0] < rows[:, 1]
    yield "the chance that the first name is below the last", rows[:, 0] < rows[:, -1]
