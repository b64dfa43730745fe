"""What lesson 16 asks: two copulas that the package lacks, a rescue, and random c and d."""

from functools import partial
from typing import Any

import numpy as np
from scipy import special

import credit_lab as cl

from .._checks import Array
from .._classroom.marking.key import Key, exercise
from ._03_contagion import ordered_times


@exercise("16.1")
def _two_sectors() -> Key:
    def sectors(
        rng: Any, paths: int, names: int, market: float, sector: float, parts: int = 2
    ) -> Any:
        shared = market * rng.standard_normal((paths, 1))
        shared = shared + sector * rng.standard_normal((paths, parts)).repeat(
            names // parts, axis=1
        )
        own = np.sqrt(1 - market**2 - sector**2) * rng.standard_normal((paths, names))
        return special.ndtr(shared + own)

    def too_wide(rng: Any, paths: int, names: int, market: float, sector: float) -> Any:
        spread = np.sqrt(1 + sector**2)
        normals = special.ndtri(sectors(rng, paths, names, market / spread, sector / spread))
        return special.ndtr(spread * normals)

    slips = {
        "All the names share one sector factor. Draw one for each half.": partial(sectors, parts=1),
        "The variance of X is above 1. The own part must make room for both factors.": too_wide,
    }
    cases = [(40_000, 6, 0.3, 0.8), (30_000, 4, 0.7, 0.4)]
    remark = "Wrap it in a lambda that fixes the two loadings, and CustomCopula will take it."
    return Key(sectors, remark, slips, cases=cases, sampler=True)


@exercise("16.2")
def _calm_or_panic() -> Key:
    def mixed(rng: Any, paths: int, names: int, chance: float, by_name: bool = False) -> Any:
        panic = rng.random((paths, names if by_name else 1)) < chance
        return np.where(panic, rng.random((paths, 1)), rng.random((paths, names)))

    slips = {
        "Toss the coin once for each path, and not once for each name.": partial(
            mixed, by_name=True
        ),
        "Calm and panic have changed places.": (
            lambda rng, paths, names, chance: mixed(rng, paths, names, 1 - chance)
        ),
    }
    cases = [(20_000, 5, 0.2), (15_000, 3, 0.7)]
    return Key(mixed, "Any mixture of copulas is a copula.", slips, cases=cases, sampler=True)


@exercise("16.3")
def _ended_contagion() -> Key:
    def times(thresholds: Array, a: float, c: float, end: float, after: float = 0) -> Array:
        return ordered_times(thresholds, a, cl.Curve([end], [c, after * c]))

    def lingering(thresholds: Array, a: float, c: float, end: float) -> Array:
        found, gaps = np.zeros((len(thresholds), 1)), np.diff(np.sort(thresholds), prepend=0)
        for gap in gaps.T:
            jumps = (found[:, 1:] < end).sum(axis=1)
            found = np.column_stack([found, found[:, -1] + gap / (a * (1 + c * jumps))])
        return found[:, 1:]

    slips = {
        "Those are the times with no rescue.": partial(times, after=1),
        "The rescue also silences the jumps from earlier defaults: the rate goes back to a.": (
            lingering
        ),
    }
    thresholds = np.array([[0.5, 0.1, 0.2, 0.9], [0.03, 0.03, 1.2, 0.06], [2.0, 0.9, 0.4, 0.5]])
    cases = [
        (thresholds, 0.1, 2.0, 1.5),
        (2 * thresholds, 0.3, 1.0, 0.0),
        (thresholds, 0.1, 3.0, 50.0),
    ]
    return Key(times, "That is what a Curve does, one stretch after another.", slips, cases=cases)


@exercise("16.4")
def _random_contagion() -> Key:
    def added(contagion: Array, decay: Array, step: float) -> Array:
        """Ask the package, with each path as a curve, and take off the base hazard."""
        ends = step * np.arange(1, contagion.shape[1] + 1)
        models = (
            cl.Model(
                names=2, intensity=1, contagion=cl.Curve(ends[:-1], c), decay=cl.Curve(ends[:-1], d)
            )
            for c, d in zip(contagion, decay, strict=True)
        )
        hazards = [cl.accumulated_hazard(model, [0, np.inf], ends[-1])[1] for model in models]
        return np.array(hazards) - ends[-1]

    def summed(contagion: Array, decay: Array, step: float, faded: Array) -> Array:
        return (contagion * np.exp(-faded) * -np.expm1(-decay * step) / decay).sum(axis=1)

    slips = {
        "That takes what is left at the end of each step. Take it at the start.": (
            lambda c, d, step: summed(c, d, step, step * d.cumsum(axis=1))
        ),
        "The jump has faded at the rates of all earlier steps, and not at today's rate.": (
            lambda c, d, step: summed(c, d, step, step * d * np.arange(d.shape[1]))
        ),
        "The jump goes on fading within each step, so a step adds less than c L h.": (
            lambda c, d, step: step * (c * np.exp(step * (d - d.cumsum(axis=1)))).sum(axis=1)
        ),
        "Use each step's own c, and not the c of the day of the default.": (
            lambda c, d, step: added(c[:, :1] + 0 * c, d, step)
        ),
    }
    rng = np.random.default_rng(16)
    cases = [
        (rng.uniform(0, 5, shape).round(1), rng.uniform(0.2, 4, shape).round(1), step)
        for shape, step in [((2, 3), 0.5), ((4, 12), 0.25)]
    ]
    remark = "The package does this for every default, on each path that a CIRProcess draws."
    return Key(added, remark, slips, cases=cases)
