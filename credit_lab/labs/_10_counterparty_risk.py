"""What a seller's promise is worth."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

import credit_lab as cl

from .._checks import Array
from .._classroom.panel import Lab, Settings, Slider, Spec, control, documented
from ..copulas import Copula
from ..plots._pool import LAYERS


def _price_sellers(
    contagion: float,
    seller_intensity: float,
    seller_contagion: float,
    copula: Copula,
    paths: int,
    seed: int,
) -> Settings:
    risk = {"intensity": seller_intensity, "contagion": seller_contagion}
    sellers = {
        "safe": None,
        "own luck": cl.Counterparty(**risk, independent=True),
        "in the copula": cl.Counterparty(**risk, independent=False),
    }
    quotes, failures = {}, {}
    for name, seller in sellers.items():
        model = cl.Model(contagion=contagion, copula=copula, counterparty=seller)
        quotes[name] = cl.price(model, cl.paper.TRANCHES, paths=paths, seed=seed)
        if seller:
            scenarios = cl.simulate(model, paths, seed)
            depth = np.digitize(scenarios.defaults_by(3), [1, 7, 13])
            cases = np.bincount(depth, minlength=4)
            failed = np.bincount(depth, np.array(scenarios.counterparty) <= 3, minlength=4)
            failures[name] = failed / np.where(cases >= 10, cases, np.nan)
    return {"quotes": quotes, "failures": failures, "cases": cases}


def _draw_sellers(
    left: Axes,
    right: Axes,
    tranche: str,
    quotes: dict[str, cl.Quotes],
    failures: dict[str, Array],
    cases: Array,
) -> None:
    chosen = [row[["equity", "mezzanine", "senior"].index(tranche)] for row in quotes.values()]
    colors = [cl.plots.COLORS[concept] for concept in (tranche, "independent", "default")]
    cl.plots.bars(
        {name: quote.bp for name, quote in zip(quotes, chosen, strict=True)},
        errors=[1e4 * quote.stderr for quote in chosen],
        colors=colors,
        unit=" bp",
        ax=left,
        title=f"The {tranche} spread, by seller",
        xlabel="basis points a year",
        xlim=(0, cl.plots.round_up(chosen[0].bp, 100)),
    )
    right.set_xticks(range(4), ["nothing", "equity", "mezzanine", "senior"])
    cl.plots.curves(
        range(4),
        failures,
        errors={name: np.sqrt(p * (1 - p) / np.maximum(cases, 1)) for name, p in failures.items()},
        colors=colors[1:],
        style="joined",
        ax=right,
        title="When the seller fails",
        xlabel="what the pool's losses reach",
        ylabel="chance of failing in 3 years",
        xlim=(-0.3, 3.3),
        ylim=(0, cl.plots.round_up(np.nanmax(list(failures.values())), 0.1)),
        percent="y",
    )


def _sellers_caption(tranche: str, quotes: dict[str, cl.Quotes]) -> str:
    safe, apart, inside = (row[LAYERS.index(tranche)] for row in quotes.values())
    if not safe.reliable:
        return f"Too few simulated paths reach the {tranche} tranche to compare the sellers."
    own, shared = (f"{quote.spread / safe.spread - 1:+z.1%}" for quote in (apart, inside))
    return (
        f"Against a safe seller, the fair spread changes by {own} if the seller has its own luck, "
        f"and by {shared} if it shares the pool's copula."
    )


_COUNTERPARTY = Spec(
    title="A seller who may fail",
    controls=[
        Slider("seller_intensity", "seller's intensity", 0.001, 0, 0.02, 0.0005, ".4f"),
        Slider("seller_contagion", "seller's contagion", 3, 0, 10, 0.1, ".1f"),
        control.tranche(),
        control.contagion(3),
        *control.copula(),
    ],
    compute=_price_sellers,
    draw=_draw_sellers,
    caption=_sellers_caption,
    presets={
        "Table 4": {},
        "Contagion alone": {"loading": 0},
        "Copula alone": {"seller_contagion": 0},
        "ρ = 0.9": {"loading": 0.9},
    },
    fixed={"paths": 32768},
    draft={"paths": 1024},
)


@documented(
    _COUNTERPARTY,
    seller_intensity="The seller's base rate of default, as a decimal a year.",
    seller_contagion="The jump in that rate at each default in the pool, as a multiple of it.",
)
def counterparty(**start: Any) -> Lab:
    """Price a tranche with and without a seller who may fail, and see when the seller does."""
    return Lab(_COUNTERPARTY, start)
