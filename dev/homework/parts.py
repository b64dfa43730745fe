"""What an assignment is made of, and how its tests are written down."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from textwrap import dedent
from typing import Any

import numpy as np

# A right sampler or simulation misses by this many standard errors once in 150,000 tries.
STANDARD_ERRORS = 4.5


@dataclass(frozen=True)
class Question:
    """Code to write. `opening` is what the student is given; the solution continues it."""

    name: str
    text: str
    opening: str
    solution: str
    shown: str
    hidden: str


@dataclass(frozen=True)
class WrittenQuestion:
    """`guide` lists what earns a mark, one mark an entry."""

    text: str
    guide: Sequence[str]


@dataclass(frozen=True)
class Assignment:
    title: str
    lessons: str
    setting: str
    questions: Sequence[Question]
    written: WrittenQuestion


class Figures:
    """Round figures, set by the seed."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng = rng

    def between(self, low: float, high: float, step: float) -> float:
        return round(low + step * self.whole(0, round((high - low) / step)), 10)

    def whole(self, low: int, high: int) -> int:
        return int(self._rng.integers(low, high, endpoint=True))


def function(
    name: str,
    arguments: str,
    text: str,
    solution: str,
    *,
    truth: Callable[..., Any],
    shown: Sequence[str],
    hidden: Sequence[str],
    rtol: float = 1e-4,
) -> Question:
    """Ask for a function, and test it on these calls' arguments against a second method."""

    def test(call: str) -> str:
        right = np.asarray(eval(f"truth({call})", {"truth": truth, "np": np}), dtype=float)
        written = repr(np.vectorize(lambda value: float(f"{value:.7g}"))(right).tolist())
        tolerance = f", rtol={rtol}" * (rtol != 1e-4)
        return f"answer = {name}({call})\nexpect(answer, {written}{tolerance})"

    tests = ("\n".join(map(test, calls)) for calls in (shown, hidden))
    return Question(name, text, f"def {name}({arguments}):", solution, *tests)


def sampler(
    name: str,
    text: str,
    solution: str,
    *,
    joint: Callable[[float, float], float],
    corners: Sequence[tuple[float, float]],
) -> Question:
    """Ask for two columns of uniforms, and test how often they fall below each corner."""
    paths = 1_000_000

    def tests(chosen: Sequence[tuple[float, float]], seed: int) -> str:
        lines = [
            f"pairs = np.asarray({name}(np.random.default_rng({seed}), {paths:_}))",
            f"assert pairs.shape == ({paths:_}, 2)",
        ]
        for corner in chosen:
            chance = min(corner) if max(corner) == 1 else joint(*corner)
            reach = STANDARD_ERRORS * np.sqrt(chance * (1 - chance) / paths)
            share = f"(pairs <= {list(corner)}).all(axis=1).mean()"
            lines.append(f"expect({share}, {chance:.6f}, rtol={reach / chance:.3g})")
        return "\n".join(lines)

    first, *others = corners
    shown, hidden = tests([(0.3, 1), first], 1), tests([(1, 0.05), *others], 2)
    return Question(name, text, f"def {name}(rng, paths):", solution, shown, hidden)


def time_to_reach(threshold: float, hazard: Callable[[float], float]) -> float:
    """Invert an accumulated hazard by brute force, as a check on the worked solutions."""
    from scipy.optimize import brentq

    return float(brentq(lambda t: hazard(t) - threshold, 0, 1e6, xtol=1e-13))


def tidy(text: str) -> str:
    return dedent(text).strip("\n").rstrip()
