"""The cascade player: the total hazard construction, one scenario in slow motion."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

import credit_lab as cl

from .._checks import Array
from .._classroom.panel import Lab, Settings, Spec, control, documented, step_buttons
from ..copulas import Copula


def _scenario(contagion: float, decay: float, copula: Copula, seed: int) -> Settings:
    model = cl.Model(names=10, intensity=0.05, contagion=contagion, decay=decay, copula=copula)
    scenario = cl.simulate(model, paths=1, seed=seed)
    thresholds, times = scenario.thresholds[0], scenario.times_by_name[0]
    # Two points at every default keep the jumps upright.
    years = np.sort(np.concatenate([np.linspace(0, 10, 201), times, times + 1e-9]))
    intensity = cl.intensity_path(model, times, years).max(axis=1)
    return {
        "model": model,
        "thresholds": thresholds,
        "times": times,
        "years": years,
        "intensity": intensity,
    }


def _draw(
    left: Axes,
    right: Axes,
    model: cl.Model,
    thresholds: Array,
    times: Array,
    years: Array,
    intensity: Array,
    now: float,
) -> None:
    gathered = cl.accumulated_hazard(model, times, now)
    cl.plots.hazards(
        gathered, thresholds, times, now, ax=left, title="Each name fills towards its threshold"
    )
    past = years <= now + 1e-9
    cl.plots.curves(
        years[past],
        {"_intensity": intensity[past]},
        ax=right,
        title="How fast the survivors fill",
        xlabel="years",
        ylabel="intensity, a year",
        xlim=(0, 10),
        ylim=(0, cl.plots.round_up(intensity[years <= 10].max(), 1)),
    )
    for name in np.flatnonzero(times <= now):
        height = intensity[np.searchsorted(years, times[name])]
        cl.plots.mark(right, times[name], height, "ABCDEFGHIJ"[name], side="left")


def _caption(model: cl.Model, times: Array, now: float) -> str:
    fallen = ["ABCDEFGHIJ"[name] for name in np.argsort(times, kind="stable") if times[name] <= now]
    if len(fallen) == len(times):
        return f"Year {now:.1f}. All ten names have defaulted, in the order {', '.join(fallen)}."
    rate = cl.intensity_path(model, times, now + 1e-9).max()
    story = f"Defaulted so far: {', '.join(fallen)}." if fallen else "No name has defaulted yet."
    return f"Year {now:.1f}. {story} Each survivor gathers {rate:.3f} of hazard a year."


_CASCADE = Spec(
    title="The cascade player",
    controls=[control.contagion(2, high=4), control.decay(), *control.copula("product")],
    compute=_scenario,
    draw=_draw,
    caption=_caption,
    presets={
        "No contagion": {"contagion": 0, "now": 10},
        "Contagion": {"now": 10},
        "Fading": {"decay": 1, "now": 10},
        "Mixture": {"copula": "Gaussian", "loading": 0.9, "now": 10},
    },
    fixed={"seed": 2},  # a scenario whose defaults are far enough apart to follow
    played=control.clock(years=10),
)


@documented(_CASCADE)
def cascade(**start: Any) -> Lab:
    """Play or step through one scenario of ten names, default by default."""
    return Lab(_CASCADE, start, step_buttons(years=10))
