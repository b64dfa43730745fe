"""The spread against k, and sampling error."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

import credit_lab as cl

from .._classroom.panel import Lab, Settings, Slider, Spec, control, documented
from ..copulas import Copula


def _price_baskets(
    contagion: float, decay: float, recovery: float, copula: Copula, paths: int, seed: int
) -> Settings:
    model = cl.Model(contagion=contagion, decay=decay, copula=copula)
    baskets = [cl.KthToDefault(k, recovery=recovery) for k in range(1, 41)]
    quotes = cl.price(model, baskets, paths=paths, seed=seed)
    return {"quotes": quotes}


def _draw_baskets(left: Axes, right: Axes, quotes: cl.Quotes) -> None:
    ranks = np.arange(1, 41)
    cl.plots.curves(
        ranks,
        {"_spread": 1e4 * quotes.spreads},
        errors={"_spread": 1e4 * quotes.stderrs},
        style="joined",
        ax=left,
        title="Fair spread of the k-th-to-default swap",
        xlabel="k",
        ylabel="basis points a year",
        xlim=(0, 41),
        ylim=(0.1, 10_000),
        log="y",
    )
    cl.plots.curves(
        ranks,
        {
            "annuity": [q.annuity for q in quotes],
            "protection leg": [q.protection_leg for q in quotes],
        },
        colors=[cl.plots.COLORS["model"], cl.plots.COLORS["default"]],
        ax=right,
        title="Its two legs",
        xlabel="k",
        ylabel="value for each 1 insured",
        xlim=(0, 41),
        ylim=(-0.05, 3),
    )


def _baskets_caption(quotes: cl.Quotes) -> str:
    figures = ", ".join(
        f"k = {k}: {quotes[k - 1].format_bp()}" for k in (1, 5, 20) if quotes[k - 1].reliable
    )
    rough = [k for k, quote in enumerate(quotes, start=1) if not quote.reliable]
    warning = f" From k = {rough[0]} on, too few paths reach the swap to price it." if rough else ""
    return f"In basis points, {figures}.{warning}"


_BASKET_SPREADS = Spec(
    title="Spread against k",
    controls=[
        control.contagion(0.3),
        control.decay(),
        Slider("recovery", "recovery R", 0.5, 0, 0.9, 0.05, ".0%"),
        *control.copula(),
    ],
    compute=_price_baskets,
    draw=_draw_baskets,
    caption=_baskets_caption,
    widths=(1.3, 1),
    presets={
        "Independent": {"contagion": 0, "copula": "product"},
        "Factor": {"contagion": 0},
        "Both": {"contagion": 3},
        "Lockstep": {"contagion": 0, "loading": 1},
    },
    fixed={"paths": 65536},
    draft={"paths": 2048},
)


@documented(_BASKET_SPREADS, recovery="The share of a defaulted name's notional that is recovered.")
def basket_spreads(**start: Any) -> Lab:
    """Price every k-th-to-default swap on the paper's pool."""
    return Lab(_BASKET_SPREADS, start)


def _converge(k: int, contagion: float, sizes: tuple[int, ...], seed: int) -> Settings:
    model, swap = cl.Model(contagion=contagion), cl.KthToDefault(k)
    exact = cl.exact_price(model, swap)
    plain = cl.Quotes(cl.price(model, swap, paths=n, seed=seed, sampling="random") for n in sizes)
    sobol = cl.Quotes(cl.price(model, swap, paths=n, seed=seed) for n in sizes)
    return {"exact": exact, "plain": plain, "sobol": sobol}


def _draw_convergence(
    left: Axes,
    right: Axes,
    sizes: tuple[int, ...],
    exact: cl.Quote,
    plain: cl.Quotes,
    sobol: cl.Quotes,
) -> None:
    errors = {"plain": 1e4 * plain.stderrs, "Sobol": 1e4 * sobol.stderrs}
    reach = cl.plots.round_up(3 * errors["plain"][0], 200)
    cl.plots.curves(
        sizes,
        {"plain": 1e4 * plain.spreads - exact.bp, "Sobol": 1e4 * sobol.spreads - exact.bp},
        errors=errors,
        style="joined",
        ax=left,
        title="Estimate less exact price",
        xlabel="paths",
        ylabel="basis points",
        xlim=(200, 80_000),
        ylim=(-reach, reach),
        log="x",
    )
    cl.plots.curves(
        sizes,
        errors,
        style="joined",
        ax=right,
        title="Standard error",
        xlabel="paths",
        ylabel="basis points",
        xlim=(200, 80_000),
        ylim=(0.001, 1000),
        log="xy",
    )


def _convergence_caption(exact: cl.Quote, plain: cl.Quotes, sobol: cl.Quotes) -> str:
    warning = "" if plain[0].reliable else " In the short runs, too few paths reach the swap."
    return (
        f"The exact spread is {exact.bp:.2f} bp. From {plain[-1].paths:,} paths, plain sampling "
        f"gives {plain[-1].format_bp()} and Sobol sampling {sobol[-1].format_bp()}.{warning}"
    )


_CONVERGENCE = Spec(
    title="Plain, Sobol and exact",
    controls=[Slider("k", "default number k", 2, 1, 20, 1), control.contagion(3)],
    compute=_converge,
    draw=_draw_convergence,
    caption=_convergence_caption,
    presets={
        "First default": {"k": 1},
        "Tenth": {"k": 10},
        "A rare event": {"k": 7, "contagion": 0},
    },
    fixed={"sizes": (256, 512, 1024, 2048, 4096, 8192, 16384, 32768, 65536)},
    draft={"sizes": (256, 1024, 4096)},
)


@documented(_CONVERGENCE, k="The default on which the swap pays.")
def convergence(**start: Any) -> Lab:
    """Watch plain and Sobol estimates close in on an exact price."""
    return Lab(_CONVERGENCE, start)
