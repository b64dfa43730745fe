"""What lesson 4 asks."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

import credit_lab as cl

from .._classroom.marking.key import PLAIN_PATHS, Key, exercise


@exercise("04.1")
def _mean_of_fifth() -> Key:
    j = np.arange(6)
    waits = 1 / (0.01 * (40 - j) * (1 + 0.3 * j))
    slips = {
        "The five waits have j = 0 to 4 defaults behind them, not 1 to 5.": waits[1:].sum(),
        "That is six waits. The fifth default needs five.": waits.sum(),
        "That is the last wait alone. Add all five.": waits[4],
        "The pool shrinks: after j defaults only n − j are left.": (
            1 / (0.4 * (1 + 0.3 * j[:5]))
        ).sum(),
    }
    noise = math.sqrt(np.sum(waits[:5] ** 2) / PLAIN_PATHS)
    return Key(waits[:5].sum(), "Set the lab below to k = 5, and compare.", slips, noise=noise)


@exercise("04.2")
def _coinciding_rates() -> Key:
    slips = {"That makes β₀ equal β₁. Redo the algebra for j = 2 and j = 5.": 1 / 39}
    return Key(1 / (40 - 2 - 5), "In general βᵢ = βⱼ when c = 1/(n − i − j).", slips)


@exercise("04.3")
def _paths_needed() -> Key:
    def needed(k: int, accuracy: float) -> float:
        p = float(cl.kth_default_cdf(cl.Model(contagion=0.3), k, 3))
        return (1 - p) / (p * accuracy)

    slips = {
        "The error falls with the square root of the paths, so square the 10%.": needed(13, 0.1),
        "That is for more than 13 defaults. The event is 13 or more.": needed(14, 0.01),
    }
    return Key(
        needed(13, 0.1**2), "Whatever the event, you need about 100 paths that hit it.", slips
    )


@exercise("04.4")
def _sum_of_waits() -> Key:
    def waiting(rate: Callable[..., Any], add_up: bool = True) -> Callable[..., Any]:
        def draw(rng: np.random.Generator, paths: int, n: int, a: float, c: float) -> Any:
            waits = rng.exponential(size=(paths, n)) / rate(np.arange(n), n, a, c)
            return np.cumsum(waits, axis=1) if add_up else waits

        return draw

    def rate(j: Any, n: int, a: float, c: float) -> Any:
        return a * (n - j) * (1 + j * c)

    slips = {
        "Those are the waits. Add them up along each row.": waiting(rate, add_up=False),
        "rng.exponential wants the mean of a wait, which is one over its rate.": waiting(
            lambda *case: 1 / rate(*case)
        ),
        "The pool shrinks: after j defaults only n − j are left.": waiting(
            lambda j, n, a, c: a * n * (1 + j * c)
        ),
        "That is one survivor's rate. Any of the n − j survivors may be next.": waiting(
            lambda j, n, a, c: a * (1 + j * c)
        ),
        "The first wait has no default behind it, so j starts at 0.": waiting(
            lambda j, n, a, c: a * (n - j) * (1 + (j + 1) * c)
        ),
    }
    remark = "It works only for independent thresholds and lasting jumps."
    cases = [(20_000, 5, 0.1, 1.0), (5_000, 12, 0.02, 3.0)]
    return Key(waiting(rate), remark, slips, cases=cases, sampler=True)


@exercise("04.5")
def _chance_with_error() -> Key:
    def estimate(hits: Any) -> tuple[float, float]:
        return hits.mean(), hits.std() / math.sqrt(len(hits))

    def reached(times: Any, k: int, t: float) -> Any:
        return (times <= t).sum(axis=1) >= k

    slips = {
        "That is for more than k defaults. The event is k or more.": lambda times, k, t: estimate(
            reached(times, k + 1, t)
        ),
        "That is for exactly k defaults. The event is k or more.": lambda times, k, t: estimate(
            (times <= t).sum(axis=1) == k
        ),
        "The rows are not sorted, so column k − 1 is not the k-th default.": lambda times, k, t: (
            estimate(times[:, k - 1] <= t)
        ),
        "A default at exactly t counts.": lambda times, k, t: estimate(
            (times < t).sum(axis=1) >= k
        ),
        "That is the scatter of one path. Divide it by the square root of the number of paths.": (
            lambda *case: (reached(*case).mean(), reached(*case).std())
        ),
    }
    # So many paths that dividing by one fewer, as a sample variance does, is within the tolerance.
    times = np.random.default_rng(4).exponential(4, (4_000, 5)).round(1)
    times[times > 9] = np.inf
    return Key(
        lambda *case: estimate(reached(*case)),
        "From now on, no estimate of yours need go without its error.",
        slips,
        tolerance=2e-4,
        cases=[(times, 1, 0.5), (times, 3, 3.0), (times[:, :4], 4, 8.0)],
    )
