"""What lesson 18 asks."""

from typing import Any

import numpy as np

import credit_lab as cl

from .._classroom.marking.key import Key, exercise

_HISTORIES = [np.array([0.5, 1.5, 1.6]), np.array([0.2, 0.25, 0.9, 2.4, 2.45]), np.array([1.2])]


@exercise("18.1")
def _rate_of_independent_names() -> Key:
    fit = cl.fit_history([1, 2, 4], names=10, end=5, parameters=["intensity"])
    slips = {
        "A name that has defaulted is no longer at risk. Count only the years it lived.": 3 / 50,
        "The three that defaulted were at risk too, until they did.": 3 / 35,
        "The seven survivors are evidence too. Add their years.": 3 / 7,
        "That is the share that defaulted. Divide by years at risk, not by names.": 3 / 10,
        "That is the pool's rate. We want one name's.": 3 / 5,
    }
    return Key(fit.parameters["intensity"], "Three defaults in 42 name-years.", slips)


def _excitations(times: Any, d: float) -> Any:
    ages = np.subtract.outer(times, times)
    return np.where(ages > 0, np.exp(-d * np.abs(ages)), 0).sum(axis=1)


@exercise("18.2")
def _running_excitation() -> Key:
    def latest_only(times: Any, d: float) -> Any:
        return np.append(0, np.exp(-d * np.diff(times)))

    slips = {
        "That is X just after each default. A default cannot excite itself.": lambda times, d: (
            _excitations(times, d) + 1
        ),
        "That keeps only the latest default. The older ones have faded, not gone.": latest_only,
        "The newest jump fades too. Add the 1 first, and then let the total fade.": (
            lambda times, d: np.append(
                0, _excitations(times, d)[1:] - latest_only(times, d)[1:] + 1
            )
        ),
    }
    cases = [(_HISTORIES[0], 1.0), (_HISTORIES[1], 4.0)]
    return Key(_excitations, "One number carries the whole past.", slips, cases=cases)


@exercise("18.3")
def _best_intensity() -> Key:
    def best(times: Any, names: int, end: float, c: float, d: float) -> Any:
        return cl.fit_history(times, names=names, end=end, contagion=c, decay=d).parameters[
            "intensity"
        ]

    def hazard_over_a(t: Any, times: Any, c: float, d: float) -> Any:
        return t - c / d * np.expm1(-d * np.maximum(np.subtract.outer(t, times), 0)).sum(axis=-1)

    slips = {
        "That is the best a without contagion.": lambda times, names, end, c, d: best(
            times, names, end, 0, d
        ),
        "A name stops gathering hazard when it defaults.": lambda times, names, end, c, d: (
            len(times) / (names * hazard_over_a(end, times, c, d))
        ),
        "The names that defaulted gathered hazard too, until they did.": (
            lambda times, names, end, c, d: (
                len(times) / ((names - len(times)) * hazard_over_a(end, times, c, d))
            )
        ),
    }
    pools = [(10, 4.0, 2.0, 1.0), (40, 3.0, 3.0, 4.0), (5, 2.0, 0.5, 2.0)]
    cases = [(times, *pool) for times, pool in zip(_HISTORIES, pools, strict=True)]
    return Key(
        best, "So only c and d need a search, which is how the package does it.", slips, cases=cases
    )


@exercise("18.4")
def _forecast() -> Key:
    def forecast(excitation: Any, names: int, a: float, c: float, d: float, years: float) -> Any:
        calm_rate = names * a
        net_decay = d - calm_rate * c
        settled = calm_rate / net_decay
        area = settled * years - (excitation - settled) * np.expm1(-net_decay * years) / net_decay
        return calm_rate * (years + c * area)

    slips = {
        "That holds the rate where it is today. X fades, and new defaults feed it.": (
            lambda x, names, a, c, d, years: names * a * (1 + c * x) * years
        ),
        "That lets X fade, but the defaults still to come will add to it.": (
            lambda x, names, a, c, d, years: names * a * (years - c * x * np.expm1(-d * years) / d)
        ),
    }
    cases = [
        (2.0, 1000, 0.002, 1.0, 4.0, 1.0),
        (np.array([0.0, 5.0, 20.0]), 5000, 0.0004, 1.8, 4.0, 2.0),
        (1.0, 2000, 0.001, 1.5, 2.0, 1.0),
    ]
    remark = "The mean fades at the rate d − nac, which near the edge is far slower than d."
    return Key(forecast, remark, slips, tolerance=0.01, cases=cases)
