"""A wall of pools on the same luck, on either side of the point where cascades stop."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

import credit_lab as cl

from .._checks import Array
from .._classroom.panel import Lab, Settings, Slider, Spec, documented


def _many_pools(contagion: float, decay: float, seed: int) -> Settings:
    model = cl.Model(names=81, intensity=0.01, contagion=contagion, decay=decay)
    times = cl.simulate(model, paths=1000, seed=seed).times_by_name
    losses = (times <= 3).mean(axis=1)
    # A default gives each of the 80 others the intensity a c exp(-d t), or a c / d of hazard in
    # all. Their sum is the branching ratio: the defaults it causes directly in a full pool.
    jump = 80 * 0.01 * contagion
    branching_ratio = jump / decay if decay else (np.inf if jump else 0.0)
    return {"times": times, "losses": losses, "branching_ratio": branching_ratio}


def _draw_wall(
    left: Axes,
    right: Axes,
    times: Array,
    losses: Array,
    branching_ratio: float,
    decay: float,
    now: float,
) -> None:
    cl.plots.wall(times[:40], now, decay, ax=left, title="Forty pools of 81 names")
    edges = np.linspace(0, 1, 11)
    shares = np.histogram(losses, edges)[0] / len(losses)
    color = cl.plots.COLORS["contagion" if round(branching_ratio, 9) > 1 else "model"]
    right.stairs(shares, edges, fill=True, color=color, alpha=0.35)
    cl.plots.curves(
        np.repeat(edges, 2),
        {"_share": np.pad(np.repeat(shares, 2), 1)},
        colors=[color],
        ax=right,
        title="Final losses of 1,000 pools",
        xlabel="loss after three years",
        ylabel="share of the pools",
        xlim=(-0.01, 1.01),
        ylim=(0, 1.02),
        percent="xy",
    )
    number = f"{branching_ratio:.2f}".replace("inf", "∞")
    right.text(0.52, 0.93, "one default causes", ha="center", va="center", size=11)
    right.text(0.52, 0.75, number, ha="center", va="center", size=28, weight="bold", color=color)
    right.text(0.52, 0.6, "more", ha="center", va="center", size=11)


def _wall_caption(losses: Array, branching_ratio: float, now: float) -> str:
    caused = (
        f"one default directly causes (n − 1)ac/d = {branching_ratio:.2f} more"
        if branching_ratio < np.inf
        else "a default that never fades goes on causing more"
    )
    collapsed = np.mean(losses > 0.5)
    error = np.sqrt(collapsed * (1 - collapsed) / len(losses))
    share = f"{100 * collapsed:.1f} ± {100 * error:.1f}%" if error else f"{collapsed:.0%}"
    return (
        f"Year {now:.2f}. While a pool is full, {caused}. By year 3, {share} of these pools lose "
        f"over half their names, and the average loss is {losses.mean():.0%}."
    )


_WALL = Spec(
    title="A wall of pools: 81 names in each, a = 0.01",
    # One default causes one more at d = 0.8 c, which is a stop for every c.
    controls=[
        Slider("decay", "decay d", 4, 0, 20, 0.5, ".1f"),
        Slider("contagion", "contagion c", 10, 0, 20, 2.5, ".1f"),
    ],
    compute=_many_pools,
    draw=_draw_wall,
    caption=_wall_caption,
    widths=(1.9, 1),
    presets={
        "Never fades": {"decay": 0},
        "Long memory": {"decay": 2},
        "Short memory": {"decay": 20},
    },
    played=Slider("now", "time t, years", 3, 0, 3, 1 / 16),
)


@documented(_WALL)
def wall(**start: Any) -> Lab:
    """Play many pools at once, and find the decay at which their cascades stop."""
    return Lab(_WALL, start)
