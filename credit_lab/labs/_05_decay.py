"""The same luck under different d, and Newton's method."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

import credit_lab as cl

from .._checks import Array
from .._classroom.panel import Lab, Settings, Slider, Spec, control, documented
from ..copulas import Copula


def _same_luck(contagion: float, decay: float, copula: Copula, seed: int) -> Settings:
    models = [
        cl.Model(names=20, intensity=0.03, contagion=contagion, decay=d, copula=copula)
        for d in (0, decay, np.inf)
    ]
    lasting, times, none = [cl.simulate(model, 1, seed).times[0] for model in models]
    years = np.sort(np.concatenate([np.linspace(0, 15, 601), times, times + 1e-9]))
    intensity = cl.intensity_path(models[1], times, years).max(axis=1)
    return {
        "lasting": lasting,
        "times": times,
        "none": none,
        "years": years,
        "intensity": intensity,
    }


def _draw_same_luck(
    left: Axes,
    right: Axes,
    lasting: Array,
    times: Array,
    none: Array,
    years: Array,
    intensity: Array,
) -> None:
    cl.plots.curves(
        years,
        {"_intensity": intensity},
        ax=left,
        title="A survivor's intensity",
        xlabel="years",
        ylabel="intensity, a year",
        xlim=(0, 15),
        ylim=(0, cl.plots.round_up(intensity[years <= 15].max(), 0.5)),
    )
    for label, when, color in (
        ("d = 0", lasting, "contagion"),
        ("d = ∞", none, "independent"),
        ("this d", times, "model"),
    ):
        steps = np.concatenate([[0], when, [max(when[-1], 15)]])
        counts = {label: np.append(np.arange(21), 20)}
        cl.plots.curves(steps, counts, colors=[cl.plots.COLORS[color]], style="steps", ax=right)
    right.set_yticks([0, 5, 10, 15, 20])
    cl.plots.frame(
        right,
        title="Defaults among twenty names",
        xlabel="years",
        ylabel="defaults so far",
        xlim=(0, 15),
        ylim=(0, 20.5),
    )


def _fading(decay: float) -> str:
    if decay in (0, np.inf):
        return "A jump is gone at once." if decay else "A jump never fades."
    days = 365.25 * np.log(2) / decay
    return f"A jump halves every {days:{',.0f' if days >= 2 else '.2g'}} days."


def _same_luck_caption(decay: float, lasting: Array, times: Array, none: Array) -> str:
    return (
        f"{_fading(decay)} The tenth default comes after {times[9]:.1f} years, "
        f"between {lasting[9]:.1f} with lasting contagion and {none[9]:.1f} with none."
    )


_DECAY = Spec(
    title="The same luck, a shorter memory",
    controls=[control.decay(1), control.contagion(3), *control.copula("product")],
    compute=_same_luck,
    draw=_draw_same_luck,
    caption=_same_luck_caption,
    presets={f"d = {d:g}".replace("inf", "∞"): {"decay": d} for d in (0, 1, 10, np.inf)},
)


@documented(_DECAY)
def decay(**start: Any) -> Lab:
    """Follow one set of thresholds under different rates of decay."""
    return Lab(_DECAY, start)


def _iterate(contagion: float, decay: float, gap: float) -> Settings:
    # Three names have just defaulted together. Time is counted from that moment.
    a, jumps = 0.05, 3 * contagion
    guesses, heights = [0.0], [-gap]
    for _ in range(12):
        slope = a * (1 + jumps * np.exp(-decay * guesses[-1]))
        t = float(guesses[-1] - heights[-1] / slope)
        guesses.append(t)
        heights.append(a * t + a * jumps / decay * (1 - np.exp(-decay * t)) - gap)
    years = np.linspace(0, cl.plots.round_up(1.1 * guesses[-1]), 200)
    curve = a * years + a * jumps / decay * (1 - np.exp(-decay * years)) - gap
    return {"guesses": guesses, "heights": heights, "years": years, "curve": curve}


def _draw_newton(
    left: Axes,
    right: Axes,
    guesses: list[float],
    heights: list[float],
    years: Array,
    curve: Array,
    steps: int,
) -> None:
    cl.plots.curves(
        years, {"F(t)": curve, "_zero": 0}, colors=[cl.plots.COLORS["model"], "gray"], ax=left
    )
    zigzag = np.column_stack([np.zeros(steps + 1), heights[: steps + 1]]).ravel()[1:]
    cl.plots.curves(
        np.repeat(guesses[: steps + 1], 2)[1:],
        {"tangents": zigzag},
        colors=[cl.plots.COLORS["default"]],
        style="joined",
        ax=left,
        title="Follow the tangent to zero, then repeat",
        xlabel="years since the last default",
        ylabel="hazard less threshold",
        xlim=(0, years[-1]),
        ylim=(1.1 * curve[0], -0.4 * curve[0]),
    )
    errors = np.maximum(guesses[-1] - np.array(guesses[: steps + 1]), 1e-16)
    cl.plots.curves(
        np.arange(steps + 1),
        {"_error": errors},
        colors=[cl.plots.COLORS["default"]],
        style="joined",
        ax=right,
        title="Distance from the root",
        xlabel="step",
        ylabel="years",
        xlim=(-0.2, 8.2),
        ylim=(3e-17, 100),
        log="y",
    )


_NEWTON = Spec(
    title="Newton, step by step",
    controls=[
        Slider("steps", "steps taken", 2, 0, 8, 1),
        control.decay(1, control.DECAYS[1:-1]),
        control.contagion(3),
        Slider("gap", "threshold gap", 0.55, 0.05, 1, 0.05),
    ],
    compute=_iterate,
    draw=_draw_newton,
    caption=lambda guesses, steps: (
        f"After step {steps} the guess is {guesses[steps]:.12f} years. "
        f"The root is {guesses[-1]:.12f}."
    ),
    widths=(1.4, 1),
    presets={
        "All the way": {"steps": 8},
        "Nearly straight": {"decay": 0.1, "steps": 8},
        "Sharply bent": {"decay": 10, "gap": 0.1, "steps": 8},
    },
)


@documented(
    _NEWTON,
    steps="How many of Newton's steps are shown.",
    gap="The hazard still to gather before the next default.",
)
def newton(**start: Any) -> Lab:
    """Take Newton's method to the next default time, one step at a time."""
    return Lab(_NEWTON, start)
