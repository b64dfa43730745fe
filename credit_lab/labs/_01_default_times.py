"""One name's hazard, and its threshold."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

import credit_lab as cl

from .._checks import Array
from .._classroom.panel import Choice, Lab, Settings, Slider, Spec, documented


def _one_name(intensity: float, change: float, threshold: float, names: int, seed: int) -> Settings:
    curve = cl.IntensityCurve(knots=[10], levels=[intensity, change * intensity])
    model = cl.Model(names=1, intensity=curve)
    time = cl.default_times(model, [threshold]).times.item()
    years = np.linspace(0, 30, 301)
    alive = (cl.simulate(model, paths=names, seed=seed).times > years).mean(axis=0)
    return {"time": time, "years": years, "curve": curve, "alive": alive}


def _draw_one_name(
    left: Axes,
    right: Axes,
    years: Array,
    curve: cl.IntensityCurve,
    threshold: float,
    time: float,
    alive: Array,
    names: int,
) -> None:
    cl.plots.threshold_crossing(
        years, curve.hazard(years), threshold, time, ax=left, title="One name", ylim=(0, 3.2)
    )
    survival = curve.survival(years)
    cl.plots.curves(
        years,
        {"simulated": alive, "exact": survival},
        errors={"exact": np.sqrt(survival * (1 - survival) / names)},
        ax=right,
        title="Many names, each with its own threshold",
        xlabel="years",
        ylabel="still alive",
        xlim=(0, 30),
        ylim=(0, 1.02),
        percent="y",
    )


def _one_name_caption(threshold: float, time: float) -> str:
    fate = f"defaults after {time:.2f} years" if time < np.inf else "never defaults"
    return (
        f"A name with threshold {threshold:g} {fate}. Of all names, {-np.expm1(-threshold):.0%} "
        "draw a lower threshold. The band shows how far chance alone may move the simulated curve."
    )


_THRESHOLD = Spec(
    title="Hazard meets threshold",
    controls=[
        Slider("intensity", "intensity a", 0.1, 0, 0.3, 0.005, ".3f"),
        Slider("threshold", "threshold E", 1.2, 0.05, 3, 0.05),
        Slider("change", "after year 10, a ×", 1, 0, 4, 0.25),
        Choice("names", "names n", 100, (10, 30, 100, 300, 1000, 3000), between=int),
    ],
    compute=_one_name,
    draw=_draw_one_name,
    caption=_one_name_caption,
    presets={
        "The paper's a": {"intensity": 0.01, "threshold": 0.2},
        "Twice the risk": {"intensity": 0.2},
        "Trouble later": {"intensity": 0.04, "change": 4},
    },
)


@documented(
    _THRESHOLD,
    intensity="The name's rate of default until year 10, as a decimal a year.",
    threshold="The hazard that the name can gather before it defaults.",
    change="The intensity after year 10, as a multiple of a.",
    names="How many names are simulated.",
)
def threshold(**start: Any) -> Lab:
    """Watch one name's hazard rise to meet its threshold."""
    return Lab(_THRESHOLD, start)
