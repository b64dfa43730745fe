"""A model's a, c and d in one form: flat between knots."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._checks import Array, Indices
from ..curves import Curve, years_in_each
from ..intensities import CIRProcess
from ..model import Model
from ._waiting import working_decay


@dataclass(frozen=True)
class Schedule:
    """A name's intensity is level x (1 + strength x X), and each default adds `jumps` to its X.

    `levels` has the axes (path, stretch, name), and `strength` and `decay` have (stretch, name).
    An axis of paths or names has length 1 if they all share the value. A constant c is in
    `jumps`; one that varies is in `strength`, as it scales the jumps of the past too. A random
    `strength` or `decay` has an axis of paths in front.
    """

    knots: Array
    levels: Array
    jumps: Array
    strength: Array
    decay: Array
    contagion_varies: bool

    @property
    def parameters(self) -> tuple[Array, Array, Array]:
        """The level, strength and decay of a known schedule, with the axes (stretch, name)."""
        return self.levels[0], self.strength, self.decay

    def level(self, rows: Indices, stretch: Any) -> Array:
        """Give a(t) on these paths, with a last axis of names."""
        return self.levels[rows if len(self.levels) > 1 else 0, stretch]

    def decay_and_strength(self, rows: Indices, stretch: Any) -> tuple[Any, Any]:
        """Give d and what multiplies X, as `fade` takes them: numbers, or with an axis of names."""
        if not self.contagion_varies:
            return self.decay[0] if self.decay.shape[1] > 1 else float(self.decay[0, 0]), 1.0
        decay, strength = (
            values[rows, stretch] if values.ndim == 3 else values[stretch]
            for values in (self.decay, self.strength)
        )
        return decay, strength

    def stretch_at(self, t: Array) -> Indices:
        return np.searchsorted(self.knots, t, "right")

    def end(self, stretch: Indices) -> Array:
        return np.append(self.knots, np.inf)[stretch]

    def hazard(self, t: float) -> Array:
        """Integrate a from 0 to t, keeping the axes (path, name)."""
        return years_in_each(self.knots, np.asarray(t)) @ self.levels


@dataclass(frozen=True)
class _Paths:
    """Drawn paths of a process, flat between knots. `levels` has the axes (path, stretch)."""

    knots: Array
    levels: Array


def _parameters(model: Model) -> dict[str, Any]:
    """Give a, c and d, with c and d at 0 if they can have no effect."""
    contagion, decay = (model.contagion, model.decay) if model.is_contagious() else (0.0, 0.0)
    return {"intensity": model.intensity, "contagion": contagion, "decay": decay}


def has_random_parameters(model: Model) -> bool:
    """Say whether the schedule differs from path to path."""
    return any(isinstance(value, CIRProcess) for value in _parameters(model).values())


def known_schedule(model: Model) -> Schedule:
    """Give the schedule of a model whose parameters are not random."""
    parameters = _parameters(model)
    for name, value in parameters.items():
        if isinstance(value, CIRProcess):
            raise ValueError(
                f"{name} must be a number, an array or a Curve here, got a CIRProcess, "
                "which differs from path to path. Use simulate() or price()."
            )
    return _schedule(**parameters)


def base_default_chances(model: Model, t: float) -> Array:
    """Give each name's chance of default by t without contagion, which no copula changes."""
    if isinstance(model.intensity, CIRProcess):
        return np.full(model.names, 1 - model.intensity.survival(t))
    hazards = _schedule(model.intensity, 0.0, 0.0).hazard(t)[0]
    return np.broadcast_to(-np.expm1(-hazards), model.names)


def draw_schedule(model: Model, paths: int, years: float, rng: np.random.Generator) -> Schedule:
    """Give the schedule up to `years`, drawing the parameters that are random."""

    def drawn(value: Any) -> Any:
        if not isinstance(value, CIRProcess):
            return value
        dates, values = value.draw_paths(paths, years, rng)
        averages = (values[:, :-1] + values[:, 1:]) / 2
        return _Paths(dates[1:], np.column_stack([averages, np.full(paths, value.mean)]))

    return _schedule(*map(drawn, _parameters(model).values()))


def _schedule(intensity: Any, contagion: Any, decay: Any) -> Schedule:
    """Put a, c and d on the union of their knots."""
    knots = np.unique(np.concatenate([_knots(each) for each in (intensity, contagion, decay)]))
    levels, rates = _on_stretches(intensity, knots), _on_stretches(decay, knots)
    jumps, strength = (1.0, contagion) if _varies(contagion) else (contagion, 1.0)
    contagion_varies = _varies(contagion) or _varies(decay)
    return Schedule(
        knots=knots,
        levels=levels if isinstance(intensity, _Paths) else levels[None],
        jumps=np.asarray(jumps),
        strength=_on_stretches(strength, knots),
        decay=working_decay(rates) if contagion_varies or rates.any() else rates,
        contagion_varies=contagion_varies,
    )


def _varies(value: Any) -> bool:
    return isinstance(value, Curve | _Paths)


def _knots(value: Any) -> Array:
    return np.asarray(value.knots if _varies(value) else [], dtype=float)


def _on_stretches(value: Any, knots: Array) -> Array:
    """Give a parameter the axes (stretch, name), after an axis of paths if it is random."""
    starts = np.append(0, knots)
    if isinstance(value, _Paths):
        if len(value.knots) == len(knots):
            return value.levels[..., None]
        return value.levels[:, np.searchsorted(value.knots, starts, "right"), None]
    if isinstance(value, Curve):
        return value(starts).reshape(len(starts), -1)
    return np.broadcast_to(value, (len(starts), np.size(value)))


def values_a_path(model: Model, years: float) -> int:
    """Count the numbers that one path's schedule takes up, at most."""
    parameters = model.intensity, model.contagion, model.decay
    steps = [each.steps_within(years) for each in parameters if isinstance(each, CIRProcess)]
    knots = [len(each.knots) for each in parameters if isinstance(each, Curve)]
    return len(steps) * (sum(set(steps)) + sum(knots))
