"""A window in which contagion is switched off."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

import credit_lab as cl

from .._checks import Array
from .._classroom.panel import Lab, Settings, Slider, Spec, control, documented


def _rescue(
    start: float, length: float, contagion: float, decay: float, paths: int, seed: int
) -> Settings:
    window = cl.Curve(knots=[start, start + length], levels=[contagion, 0, contagion])
    factor = cl.GaussianCopula(loading=0.5)
    models = {
        "left alone": cl.Model(contagion=contagion, decay=decay, copula=factor),
        "rescued": cl.Model(contagion=window, decay=decay, copula=factor),
    }
    quotes = {
        name: cl.price(model, cl.paper.SENIOR, paths=paths, seed=seed)
        for name, model in models.items()
    }
    years = np.linspace(0, 3, 61)
    defaults = {}
    for name, model in models.items():
        times = np.sort(cl.simulate(model, paths // 16, seed).times, axis=None)
        defaults[name] = np.searchsorted(times, years, "right") / (paths // 16)
    return {"quotes": quotes, "years": years, "defaults": defaults}


def _draw(
    left: Axes,
    right: Axes,
    start: float,
    length: float,
    years: Array,
    defaults: dict[str, Array],
    quotes: dict[str, cl.Quote],
) -> None:
    colors = [cl.plots.COLORS["default"], cl.plots.COLORS["senior"]]
    left.axvspan(start, start + length, color=colors[1], alpha=0.12, lw=0, gid="scenery")
    cl.plots.curves(
        years,
        defaults,
        colors=colors,
        ax=left,
        title="Mean number of defaults so far",
        xlabel="years; the rescue is shaded",
        xlim=(0, 3),
        ylim=(0, cl.plots.round_up(defaults["left alone"][-1], 10)),
    )
    cl.plots.bars(
        {name: quote.bp for name, quote in quotes.items()},
        errors=[1e4 * quote.stderr for quote in quotes.values()],
        colors=colors,
        unit=" bp",
        ax=right,
        title="The senior spread",
        xlabel="basis points a year",
        xlim=(0, cl.plots.round_up(quotes["left alone"].bp, 700)),
    )


def _caption(start: float, length: float, quotes: dict[str, cl.Quote]) -> str:
    return (
        f"With contagion off from year {start:g} to year {start + length:g}, the senior spread is "
        f"{quotes['rescued'].bp:.0f} bp in place of {quotes['left alone'].bp:.0f} bp. The base "
        "intensity is the same in both, so the pool's expected loss falls too."
    )


_RESCUE = Spec(
    title="When to rescue",
    controls=[
        Slider("start", "starts in year", 0, 0, 3, 0.25),
        Slider("length", "lasts, years", 1, 0, 3, 0.25),
        control.contagion(3),
        control.decay(),
    ],
    compute=_rescue,
    draw=_draw,
    caption=_caption,
    presets={"First year": {"start": 0}, "Last year": {"start": 2}, "d = 1": {"decay": 1}},
    fixed={"paths": 65536},
    draft={"paths": 4096},
)


@documented(
    _RESCUE,
    start="When contagion is switched off, in years.",
    length="How long it stays off, in years.",
)
def rescue(**start: Any) -> Lab:
    """Switch contagion off for a while, and see when that helps the senior tranche most."""
    return Lab(_RESCUE, start)
