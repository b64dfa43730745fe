"""What an exercise's check knows: the answer, how near is near enough, and the likely slips."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from ...contracts import Contract, Terms
from ...copulas import GaussianCopula
from ...model import Model
from ...pricing import price

ROUNDING = 0.005  # relative room for a figure that was rounded on the way, such as ln 2 = 0.69
PLAIN_PATHS = 50_000  # a right simulation of this many plain paths passes
STANDARD_ERRORS = 4.0  # which a normal error exceeds 6 times in 100,000
FURTHEST = 0.15  # relative; whatever the noise, a figure further off is never called right

Case = tuple[Any, ...]


@dataclass(frozen=True)
class Key:
    """The answer to one exercise.

    Attributes
    ----------
    truth
        A number, an array, a word, a list of words, or a function to be tried on `cases`.
    remark
        What a right answer is told.
    slips
        Each likely mistake: what it is told, and the answer that it gives.
    tolerance
        Relative. Left out, it is `ROUNDING` for a figure and 1e-6 for a function. With 0, a
        figure must be exact, as a count must, and may not be rounded.
    cases
        The arguments that a function is tried on.
    reuse
        Further cases, which a released question did not ask for. A function that fails only
        these is nearly right: not solved, though its `correct` stays true.
    sampler
        Whether the function is random. It is then called as `f(rng, paths, ...)`, gives one row
        a path, and is judged by its distribution.
    noise
        The standard error of a figure that is found from `PLAIN_PATHS` plain paths.
    synonyms
        For each word, the other phrases or objects that mean it.
    furthest
        Relative. A figure that is further off, yet within the noise, is only nearly right.
    """

    truth: Any
    remark: str
    slips: Mapping[str, Any] = field(default_factory=dict)
    tolerance: float | None = None
    cases: Sequence[Case] = ()
    reuse: Sequence[Case] = ()
    sampler: bool = False
    noise: Any = 0.0
    synonyms: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    furthest: float = FURTHEST

    @property
    def room(self) -> float:
        """The relative tolerance in force."""
        if self.tolerance is not None:
            return self.tolerance
        return 1e-6 if self.cases else ROUNDING

    @property
    def is_verbal(self) -> bool:
        listed = self.truth if isinstance(self.truth, list | tuple) else [self.truth]
        return isinstance(listed[0], str)


KEYS: dict[str, Callable[[], Key]] = {}
RETIRED: set[str] = set()  # no longer asked, but still marked, as students keep old notebooks


def exercise(
    label: str, *, retired: bool = False
) -> Callable[[Callable[[], Key]], Callable[[], Key]]:
    def register(make: Callable[[], Key]) -> Callable[[], Key]:
        KEYS[label] = cache(make)
        if retired:
            RETIRED.add(label)
        return make

    return register


def gaussian(loading: float, **arguments: Any) -> Model:
    return Model(copula=GaussianCopula(loading=loading), **arguments)


def plain_noise(model: Model, contract: Contract, terms: Terms = Terms()) -> float:
    """Give the standard error of a spread that is found from `PLAIN_PATHS` plain paths."""
    return price(model, contract, terms, paths=PLAIN_PATHS, seed=2024, sampling="random").stderr


def priced(model: Model, contract: Contract, terms: Terms = Terms()) -> tuple[float, float]:
    """Give a spread and its `Key.noise`, which takes in the error of our own figure."""
    ours = price(model, contract, terms, paths=2**17, seed=2024)
    return ours.spread, math.hypot(ours.stderr, plain_noise(model, contract, terms))
