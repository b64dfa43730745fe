"""One path, shown at each step of the calculation that lesson 15 builds."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

import credit_lab as cl

from .._checks import Array
from .._classroom.panel import Lab, Settings, Spec, control, documented


def _one_path(loading: float, contagion: float, decay: float, seed: int) -> Settings:
    model = cl.Model(contagion=contagion, decay=decay, copula=cl.GaussianCopula(loading=loading))
    path = cl.simulate(model, paths=1, seed=seed)
    thresholds, times, dates = np.sort(path.thresholds[0]), path.times[0], cl.Terms().dates
    pool = (times <= dates[:, None]).mean(axis=1)
    gone = np.clip((pool - 0.3) / 0.7, 0, 1)
    return {"path": path, "thresholds": thresholds, "times": times, "dates": dates, "gone": gone}


def _draw(
    left: Axes,
    middle: Axes,
    right: Axes,
    thresholds: Array,
    times: Array,
    dates: Array,
    gone: Array,
) -> None:
    ranks = np.arange(1, 41)
    ranked: dict = {"style": "joined", "log": "y", "xlim": (0, 41), "xlabel": "in order"}
    cl.plots.curves(
        ranks, {"_E": thresholds}, ax=left, title="1. Thresholds", ylim=(1e-4, 20), **ranked
    )
    middle.axhspan(0.01, 3, color=cl.plots.COLORS["default"], alpha=0.1, lw=0, gid="scenery")
    cl.plots.curves(
        ranks,
        {"_tau": times},
        ax=middle,
        title="2. Default times",
        ylabel="years; shaded up to maturity",
        ylim=(0.01, 2000),
        **ranked,
    )
    cl.plots.curves(
        dates,
        {"_gone": gone},
        colors=[cl.plots.COLORS["senior"]],
        style="joined",
        ax=right,
        title="3. Senior tranche gone",
        xlabel="payment date, years",
        xlim=(0, 3.2),
        ylim=(-0.03, 1.03),
        percent="y",
    )


def _caption(path: cl.Scenarios) -> str:
    legs = cl.price(path, cl.Tranche(0.3, 1))
    return (
        f"Defaults within three years on this path: {path.defaults_by(3)[0]} of 40. The senior "
        f"tranche's protection leg is {legs.protection_leg:.3f}; its annuity, {legs.annuity:.3f}."
    )


_ONE_PATH = Spec(
    title="One path through the chain",
    controls=[control.loading(), control.contagion(3), control.decay()],
    compute=_one_path,
    draw=_draw,
    caption=_caption,
    widths=(1, 1, 1),
    presets={"No contagion": {"contagion": 0}, "Table 1": {}, "Table 3, d = 1": {"decay": 1}},
    fixed={"seed": 24},  # a path on which the senior tranche is reached
)


@documented(_ONE_PATH)
def one_path(**start: Any) -> Lab:
    """Follow one path from its thresholds, through its default times, to the senior's legs."""
    return Lab(_ONE_PATH, start)
