"""The parameters that a calibration may move, and how far."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import _checks as check
from ..contracts import Terms
from ..curves import Curve
from ..intensities import CIRIntensity
from ..model import Model
from ..pricing._parameters import MAY_BE_RANDOM, place_of, value_of


@dataclass(frozen=True)
class Axis:
    """The optimiser moves ln(value + offset), so steps are relative and 0 is still in reach.

    Where the parameter is a list, a matrix or a curve, its value is the mean, and `given` is
    rescaled to it.
    """

    low: float
    high: float
    offset: float
    starts: tuple[float, float]
    given: Any = 0.0

    @property
    def own(self) -> float:
        """The value in the model as it was given."""
        return float(np.mean(np.abs(_numbers(self.given))))

    def coordinate(self, value: Any) -> Any:
        return np.log(np.clip(value, self.low, self.high) + self.offset)

    def value(self, coordinate: float) -> float:
        return float(np.clip(np.exp(coordinate) - self.offset, self.low, self.high))

    def is_at_edge(self, value: float) -> bool:
        gaps = self.coordinate([self.low, self.high]) - self.coordinate(value)
        return bool(np.abs(gaps).min() < 0.01)

    def argument(self, value: float) -> Any:
        """Give what the model takes for this value."""
        if isinstance(self.given, float):
            return value
        scaled = _numbers(self.given) * (value / self.own)
        return replace(self.given, levels=scaled) if isinstance(self.given, Curve) else scaled


_AXES = {
    "intensity": Axis(1e-5, 1, 0, starts=(0.3, 1.2)),
    "loading": Axis(0, 0.999, 0.5, starts=(0.1, 0.8)),
    "contagion": Axis(0, 100, 0.02, starts=(0.01, 4)),
    "decay": Axis(0, 100, 0.2, starts=(0.1, 10)),
    "dof": Axis(1, 1000, 0, starts=(2.5, 40)),
    "theta": Axis(1e-4, 20, 0.02, starts=(0.03, 1.5)),
    "common": Axis(1e-6, 1000, 0, starts=(0.005, 1)),
    "individual": Axis(1e-6, 1000, 0, starts=(1, 200)),
    "intensity_initial": Axis(1e-5, 1, 0, starts=(0.002, 0.05)),
    "intensity_mean": Axis(1e-5, 1, 0, starts=(0.002, 0.05)),
    "reversion": Axis(0, 100, 0.1, starts=(0.1, 3)),
    "volatility": Axis(0, 10, 0.05, starts=(0.02, 0.5)),
    "counterparty_intensity": Axis(1e-5, 1, 0, starts=(0.002, 0.2)),
    "counterparty_contagion": Axis(0, 100, 0.02, starts=(0.01, 4)),
}
_OF_A_PROCESS = ("initial", "mean", "reversion", "volatility")
PARAMETERS = [*_AXES, *_OF_A_PROCESS]
PARAMETERS += [f"{part}_{name}" for part in MAY_BE_RANDOM for name in _OF_A_PROCESS]
PARAMETERS = list(dict.fromkeys(PARAMETERS))
# These parameters' starts are multiples of the model's value of another, or of the same.
_UNIT_OF_STARTS = {"intensity": "intensity", "common": "individual", "individual": "common"}


def axes_for(
    model: Model, names: list[str], bounds: Mapping[str, tuple[float, float]]
) -> dict[str, Axis]:
    check.instance("bounds", bounds, Mapping, "{'contagion': (0, 3)}")
    axes = {name: _axis(model, name) for name in names}
    if len({place_of(model, name) for name in names}) < len(names):
        raise ValueError(f"parameters names one number in two ways: {', '.join(names)}.")
    for name, pair in bounds.items():
        axis = axes[check.one_of("a key of bounds", name, names)]
        ends = check.array(f"bounds[{name!r}]", pair, check.Range(axis.low, axis.high))
        if ends.shape != (2,) or ends[0] >= ends[1]:
            raise ValueError(f"bounds[{name!r}] must be (lowest, highest), got {check.show(pair)}.")
        axes[name] = replace(axis, low=ends[0], high=ends[1])
    return axes


def _numbers(given: Any) -> Any:
    return given.levels if isinstance(given, Curve) else given


def _axis(model: Model, name: str) -> Axis:
    if name == "loading" and "correlation" in model.per_name_lengths():
        raise ValueError("loading cannot be fitted: a full correlation matrix has none.")
    given = value_of(model, Terms(), name)
    if isinstance(given, CIRIntensity):
        raise ValueError(
            f"{name} is a CIRProcess, so name those of its numbers that are to be fitted: "
            f"initial, mean, reversion or volatility, as in {name}_mean."
        )
    part, argument = place_of(model, name)
    # A random c or d has its levels on the scale of a fixed one.
    usual = _AXES.get(f"{part}_{argument}") or _AXES.get(argument) or _AXES[part]
    axis = replace(usual, given=given)
    if not isinstance(given, float):
        if not isinstance(given, np.ndarray | Curve) or not 0 < axis.own < np.inf:
            raise ValueError(
                f"{name} must be one number to be fitted, or else finite numbers, not all 0, "
                f"that can be rescaled together; got {check.show(given)}."
            )
        if name == "loading" and isinstance(given, np.ndarray):
            axis = replace(axis, high=axis.high * axis.own / np.abs(given).max())
    if name in _UNIT_OF_STARTS:
        unit = replace(axis, given=value_of(model, Terms(), _UNIT_OF_STARTS[name])).own
        axis = replace(axis, starts=(axis.starts[0] * unit, axis.starts[1] * unit))
    return axis
