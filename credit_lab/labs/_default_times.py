"""Labs on default times: one name's threshold, two names' copula, and the k-th default."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

import credit_lab as cl

from .._checks import Array
from .._display import with_error
from ..copulas import Copula
from . import _controls as control
from ._controls import Choice, Settings, Slider
from ._panel import Lab
from ._spec import Spec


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


def threshold(**start: Any) -> Lab:
    """Watch one name's hazard rise to meet its threshold."""
    spec = Spec(
        title="Hazard meets threshold",
        controls=[
            Slider("intensity", "intensity a", 0.1, 0, 0.3, 0.005, ".3f"),
            Slider("threshold", "threshold E", 1.2, 0.05, 3, 0.05),
            Slider("change", "after year 10, a ×", 1, 0, 4, 0.25),
            Choice("names", "names n", 100, (10, 30, 100, 300, 1000, 3000)),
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
    return Lab(spec, start)


def _two_views(copula: Copula, intensity: float, paths: int, seed: int) -> Settings:
    uniforms = copula.sample(paths=2000, names=2, seed=seed)
    chance = 1 - np.exp(-3 * intensity)
    model = cl.Model(intensity=intensity, copula=copula)
    counts = cl.simulate_default_counts(model, t=3, paths=paths, seed=seed)
    independent = cl.default_count_distribution(cl.Model(intensity=intensity), t=3)
    return {"uniforms": uniforms, "chance": chance, "counts": counts, "independent": independent}


def _draw_two_views(
    left: Axes, right: Axes, uniforms: Array, chance: float, counts: Any, independent: Array
) -> None:
    cl.plots.uniforms(uniforms, chance, ax=left, title="Two names, 2,000 futures")
    cl.plots.curves(
        np.arange(41),
        {"independent": independent, "this copula": counts.probability},
        errors={"this copula": counts.stderr},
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


def copulas(**start: Any) -> Lab:
    """See a copula as a scatter of two uniforms, and as the number of defaults in a pool."""
    spec = Spec(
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
        fixed={"paths": 65536},
        draft={"paths": 4096},
    )
    return Lab(spec, start)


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


def kth_default(**start: Any) -> Lab:
    """Set a histogram of the k-th default time against its exact density."""
    spec = Spec(
        title="Simulation against formula",
        controls=[
            Slider("k", "default number k", 5, 1, 40, 1),
            control.contagion(0.3, high=3),
            Slider("names", "names n", 40, 2, 40, 1),
            Choice("paths", "paths", 3000, (100, 300, 1000, 3000, 10000)),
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
    return Lab(spec, start)
