"""A copula between two names, and in a pool."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

import credit_lab as cl

from .._checks import Array
from .._classroom.panel import Lab, Settings, Spec, control, documented
from ..copulas import Copula


def _two_views(copula: Copula, intensity: float, seed: int) -> Settings:
    uniforms = copula.sample(paths=2000, names=2, seed=seed)
    chance = 1 - np.exp(-3 * intensity)
    model = cl.Model(intensity=intensity, copula=copula)
    law = cl.default_count_distribution(model, t=3)
    tail, no_error = law[::-1].cumsum()[::-1], np.zeros(41)
    counts = cl.simulation.CountEstimate(law, no_error, tail, no_error, tail[1:].sum(), 0.0)
    independent = cl.default_count_distribution(cl.Model(intensity=intensity), t=3)
    return {"uniforms": uniforms, "chance": chance, "counts": counts, "independent": independent}


def _draw_two_views(
    left: Axes, right: Axes, uniforms: Array, chance: float, counts: Any, independent: Array
) -> None:
    cl.plots.uniforms(uniforms, chance, ax=left, title="Two names, 2,000 paths")
    cl.plots.curves(
        np.arange(41),
        {"independent": independent, "this copula": counts.probability},
        style="joined",
        ax=right,
        title="Forty names",
        xlabel="defaults in three years",
        ylabel="probability",
        xlim=(-0.5, 40.5),
        ylim=(1e-4, 1),
        log="y",
        percent="y",
    )


def _two_views_caption(uniforms: Array, chance: float, counts: Any) -> str:
    return (
        f"Each name defaults with probability {chance:.1%}. Both do in the orange square, which "
        f"holds {(uniforms <= chance).all(axis=1).sum()} of the dots; independence would put "
        f"about {2000 * chance**2:.0f} there. On average {counts.mean:.1f} of the forty default."
    )


_COPULAS = Spec(
    title="One copula, two views",
    controls=[control.intensity(0.05), *control.copula()],
    compute=_two_views,
    draw=_draw_two_views,
    caption=_two_views_caption,
    widths=(1, 1.5),
    presets={
        "Independent": {"copula": "product"},
        "ρ = 0.5": {},
        "ρ = 0.9": {"loading": 0.9},
        "Common shock": {"copula": "exponential"},
        "Fat tails": {"copula": "Student t"},
    },
)


@documented(_COPULAS)
def copulas(**start: Any) -> Lab:
    """See a copula as a scatter of two uniforms, and as the number of defaults in a pool."""
    return Lab(_COPULAS, start)
