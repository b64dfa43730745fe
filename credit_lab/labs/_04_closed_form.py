"""The k-th default time, simulated and exact."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

import credit_lab as cl

from .._checks import Array
from .._classroom.panel import Choice, Lab, Settings, Slider, Spec, control, documented
from .._display import with_error


def _kth(names: int, contagion: float, k: int, paths: int, seed: int) -> Settings:
    model = cl.Model(names=names, intensity=0.01, contagion=contagion)
    defaults = np.arange(names)
    rates = 0.01 * (names - defaults) * (1 + contagion * defaults)
    mean, deviation = np.sum(1 / rates[:k]), np.sqrt(np.sum(1 / rates[:k] ** 2))
    years = np.linspace(0, cl.plots.round_up(mean + 3 * deviation, 20), 161)
    density = cl.kth_default_density(model, k, years)
    times = cl.simulate(model, paths, seed).times[:, k - 1]
    return {"rates": rates, "mean": mean, "years": years, "density": density, "times": times}


def _draw_kth(
    left: Axes, right: Axes, k: int, rates: Array, years: Array, density: Array, times: Array
) -> None:
    cl.plots.histogram(times, years[::4], ax=left)
    cl.plots.curves(
        years,
        {"exact": density},
        ax=left,
        title="When the k-th default comes",
        xlabel="years",
        ylabel="density, per year",
        xlim=(0, years[-1]),
        ylim=(0, cl.plots.round_up(1.15 * density.max())),
    )
    cl.plots.curves(np.arange(len(rates)), {"_later": rates}, colors=["silver"], ax=right)
    cl.plots.curves(
        np.arange(k),
        {"the rates of the first k waits": rates[:k]},
        style="joined",
        ax=right,
        title="The pool's default rate",
        xlabel="defaults so far",
        ylabel="defaults a year",
        xlim=(-1, 40),
        ylim=(0, cl.plots.round_up(rates.max(), 2)),
    )


def _kth_caption(k: int, mean: float, times: Array) -> str:
    return (
        f"Default number {k} comes after {mean:.3f} years on average. The simulation says "
        f"{with_error(times.mean(), times.std() / np.sqrt(len(times)))}. About one whisker in "
        "twenty should miss the curve."
    )


_KTH_DEFAULT = Spec(
    title="Simulation against formula",
    controls=[
        Slider("k", "default number k", 5, 1, 40, 1),
        control.contagion(0.3, high=3),
        Slider("names", "names n", 40, 2, 40, 1),
        Choice("paths", "paths", 3000, (100, 300, 1000, 3000, 10000), between=int),
    ],
    compute=_kth,
    draw=_draw_kth,
    caption=_kth_caption,
    widths=(1.4, 1),
    presets={
        "First default": {"k": 1},
        "c = 1/(n − 1)": {"k": 2, "names": 21, "contagion": 0.05},
        "Avalanche": {"k": 30, "contagion": 3},
    },
)


@documented(
    _KTH_DEFAULT,
    k="Which default it is, counting from the first.",
    names="The size of the pool.",
    paths="How many paths are simulated.",
)
def kth_default(**start: Any) -> Lab:
    """Set a histogram of the k-th default time against its exact density."""
    return Lab(_KTH_DEFAULT, start)
