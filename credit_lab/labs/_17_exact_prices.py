"""The tail of the number of defaults, from the grid and from plain paths."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

import credit_lab as cl

from .._checks import Array
from .._classroom.panel import Choice, Lab, Settings, Slider, Spec, control, documented


def _tails(
    contagion: float, decay: float, loading: float, paths: int, tolerance: float, seed: int
) -> Settings:
    model = cl.Model(contagion=contagion, decay=decay, copula=cl.GaussianCopula(loading=loading))
    law = cl.default_count_distribution(model, t=3, tolerance=tolerance)
    exact = np.cumsum(law[::-1])[::-1]
    simulated = cl.simulate_default_counts(model, 3, paths=paths, seed=seed, sampling="random").tail
    # A share of plain paths has this error, as a part of the chance that it estimates.
    noise = np.sqrt(np.maximum(1 - exact, 0) / np.maximum(exact * paths, 1e-12))
    return {"exact": exact, "simulated": simulated, "noise": noise}


def _draw(left: Axes, right: Axes, exact: Array, simulated: Array, noise: Array) -> None:
    k = np.arange(41)
    across: dict = {"xlabel": "k, defaults within 3 years", "xlim": (0, 41), "log": "y"}
    cl.plots.curves(k, {"simulated": simulated}, style="dots", ax=left, log="y")
    cl.plots.curves(
        k, {"exact": exact}, ax=left, title="Chance of k or more", ylim=(1e-6, 1.5), **across
    )
    cl.plots.curves(
        k,
        {"_noise": noise},
        ax=right,
        title="Simulation's error, as a part of the chance",
        ylim=(1e-3, 10),
        percent="y",
        **across,
    )


def _caption(paths: int, exact: Array, simulated: Array) -> str:
    chance = f"{100 * exact[13]:.3g}%" if exact[13] >= 1e-6 else "under one in a million"
    return (
        f"The senior tranche is reached at the 13th default. The chance of that is {chance}. "
        f"It happened on {round(paths * simulated[13]):,} of the {paths:,} paths, and none "
        f"had more than {np.flatnonzero(simulated)[-1]} defaults."
    )


_FAR_TAIL = Spec(
    title="Grid and paths",
    controls=[
        control.decay(1),
        control.contagion(3),
        Slider("loading", "loading ρ", 0.3, 0, 0.7, 0.05),
        Choice("paths", "paths", 1000, (100, 1000, 10_000, 100_000), between=int),
    ],
    compute=_tails,
    draw=_draw,
    caption=_caption,
    presets={
        "Table 1": {"decay": 0, "loading": 0.5},
        "Table 3, d = 10": {"decay": 10, "loading": 0.5},
        "No factor": {"loading": 0},
    },
    fixed={"tolerance": 1e-3},
    draft={"tolerance": 0.1},
)


@documented(_FAR_TAIL, paths="How many plain paths are simulated.")
def far_tail(**start: Any) -> Lab:
    """Set the exact chances of many defaults against the share of paths that reach them."""
    return Lab(_FAR_TAIL, start)
