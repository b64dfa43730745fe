"""What lesson 3 asks."""

from typing import Any

import numpy as np

import credit_lab as cl

from .._checks import Array
from .._classroom.marking.key import Key, exercise


@exercise("03.1")
def _intensity_after_four() -> Key:
    slips = {
        "Keep the base intensity too: the factor is 1 + kc.": 0.01 * 4 * 3,
        "The jumps add up; they do not multiply.": 0.01 * (1 + 3) ** 4,
        "That is the intensity after three defaults.": 0.01 * (1 + 3 * 3),
        "c is a relative jump, so it is multiplied by a.": 0.01 + 4 * 3,
    }
    return Key(0.01 * (1 + 4 * 3), "Thirteen times the calm rate.", slips)


def constructed(thresholds: Any, a: float, c: Any, d: float = 0) -> cl.Scenarios:
    model = cl.Model(names=np.shape(thresholds)[-1], intensity=a, contagion=c, decay=d)
    return cl.default_times(model, thresholds)


def ordered_times(thresholds: Any, a: float, c: Any, d: float = 0) -> Array:
    return constructed(thresholds, a, c, d).times.reshape(np.shape(thresholds))


def _rates(names: int, a: float, c: float) -> Any:
    return a * (1 + c * np.arange(names))


_FROM_ZERO = "Survivors keep the hazard they have gathered: only the gap is left to cover."
_ONE_TOO_MANY = "Before the k-th default there have been k − 1, so the rate is a(1 + (k − 1)c)."
_ONE_PATH = [(np.array([0.6, 0.2, 0.3]), 0.1, 2.0), (np.array([1.0, 0.1, 0.1, 0.4]), 0.05, 0.3)]
_MANY_PATHS = [(np.array([[0.6, 0.2, 0.3], [0.1, 1.4, 0.5]]), 0.1, 2.0)]

# As in the later lessons: forty names, with contagion and without.
FULL_POOL = np.random.default_rng(3).exponential(size=(6, 40))
_LATER_USES = [(FULL_POOL, 0.01, 3), (FULL_POOL[:1], 0.01, 0)]


@exercise("03.2")
def _three_names() -> Key:
    rising, rates = np.array([0.2, 0.3, 0.6]), _rates(3, 0.1, 2)
    times, gaps = ordered_times(rising, 0.1, 2), np.diff(rising, prepend=0)
    slips = {
        "Those are the times without contagion.": rising / 0.1,
        "Those are the waits between defaults. Add them up.": gaps / rates,
        "The times are right. List them from first to last.": times[[2, 0, 1]],
        _FROM_ZERO: np.cumsum(rising / rates),
        _ONE_TOO_MANY: np.cumsum(gaps / (rates + 0.2)),
    }
    return Key(times, "Without contagion the last would have come at 6 years.", slips)


@exercise("03.3")
def _equation_two() -> Key:
    return Key(
        ordered_times,
        "That is the whole simulation for d = 0.",
        {
            "Sort the thresholds first.": lambda e, a, c: np.cumsum(
                np.diff(e, prepend=0) / _rates(len(e), a, c)
            ),
            _FROM_ZERO: lambda e, a, c: np.cumsum(np.sort(e) / _rates(len(e), a, c)),
            _ONE_TOO_MANY: lambda e, a, c: np.cumsum(
                np.diff(np.sort(e), prepend=0) / (_rates(len(e), a, c) + a * c)
            ),
        },
        cases=_ONE_PATH,
        reuse=_MANY_PATHS + _LATER_USES,
    )


@exercise("03.4")
def _times_by_name() -> Key:
    def by_name(thresholds: Any, a: float, c: float) -> Any:
        return constructed(thresholds, a, c).times_by_name.reshape(np.shape(thresholds))

    slips = {
        "Those are in order of time. Give each back to its name.": ordered_times,
        "One argsort says who comes in each place. You need the place of each name.": (
            lambda e, a, c: np.take_along_axis(ordered_times(e, a, c), np.argsort(e), axis=-1)
        ),
        "Those are the times without contagion.": lambda e, a, c: e / a,
    }
    remark = "That is what the package calls times_by_name."
    return Key(by_name, remark, slips, cases=_ONE_PATH + _MANY_PATHS, reuse=_LATER_USES)
