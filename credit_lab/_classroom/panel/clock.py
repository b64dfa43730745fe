"""The controls of a lab that plays a scenario through time."""

import numpy as np

from .controls import Slider
from .lab import Actions, Lab

_STEP = 0.1


def clock(years: float) -> Slider:
    """The setting `now`, for a `Spec` to play."""
    return Slider("now", "time t, years", 0, 0, years, _STEP, ".1f")


def step_buttons(years: float) -> Actions:
    """Buttons that move the clock to its first stop after a default in the result `times`."""

    def step(lab: Lab, direction: int) -> None:
        stops = np.round(np.ceil(np.minimum(lab.result["times"], years) / _STEP) * _STEP, 10)
        now = lab.settings["now"]
        ahead, behind = stops[stops > now], stops[stops < now]
        lab.set(now=float(ahead.min(initial=years) if direction > 0 else behind.max(initial=0)))

    return {"Step back": lambda lab: step(lab, -1), "Next default": lambda lab: step(lab, 1)}
