"""Copulas side by side."""

import math
from typing import Any

from matplotlib.axes import Axes

import credit_lab as cl

from .._classroom.panel import Choice, Control, Lab, Settings, Slider, Spec, control, documented


def _price_copulas(
    contagion: float,
    loading: float,
    common: float,
    flipped: bool,
    third: str,
    exact: bool,
    paths: int,
    seed: int,
) -> Settings:
    rivals = {
        "Gaussian": cl.GaussianCopula(loading=loading),
        "Student t": cl.StudentCopula(loading=loading, dof=4),
        "Clayton": cl.ClaytonCopula(theta=0.3),
    }
    shock = cl.ExponentialCopula(common=common, individual=0.1, flipped=flipped)
    copulas = {
        "product": cl.ProductCopula(),
        "flipped" if flipped else "exponential": shock,
        third: rivals[third],
    }
    ranks = [1, 2, 3, 5, 7, 10, 15, 20, 25, 30]
    contracts = tuple(map(cl.KthToDefault, ranks)) + cl.paper.TRANCHES
    quotes = {}
    for name, copula in copulas.items():
        model = cl.Model(contagion=contagion, copula=copula)
        if exact:
            quotes[name] = cl.exact_price(model, contracts)
        else:
            quotes[name] = cl.price(model, contracts, paths=paths, seed=seed)
    return {"ranks": ranks, "quotes": quotes}


def _draw_copulas(
    left: Axes, right: Axes, tranche: str, ranks: list[int], quotes: dict[str, cl.Quotes]
) -> None:
    cl.plots.curves(
        ranks,
        {name: 1e4 * row.spreads[:-3] for name, row in quotes.items()},
        errors={name: 1e4 * row.stderrs[:-3] for name, row in quotes.items()},
        style="joined",
        ax=left,
        title="k-th-to-default swaps",
        xlabel="k",
        ylabel="basis points a year",
        xlim=(0, 31),
        ylim=(0.1, 5000),
        log="y",
    )
    chosen = [row[["equity", "mezzanine", "senior"].index(tranche) - 3] for row in quotes.values()]
    cl.plots.bars(
        {name.ljust(12): quote.bp for name, quote in zip(quotes, chosen, strict=True)},
        errors=[1e4 * quote.stderr for quote in chosen],
        unit=" bp",
        ax=right,
        title=f"The {tranche} tranche",
        xlabel="basis points a year",
        xlim=(0, cl.plots.round_up(max(quote.bp for quote in chosen), 200)),
    )


def _dearest(quotes: dict[str, cl.Quote]) -> str:
    top = max(quotes.values(), key=lambda quote: quote.spread)
    if not top.reliable or top.bp < 1e-6:
        return "too rare to tell"
    tied = [
        name
        for name, quote in quotes.items()
        if math.isclose(
            top.spread, quote.spread, rel_tol=1e-6, abs_tol=2 * math.hypot(top.stderr, quote.stderr)
        )
    ]
    return tied[0] if len(tied) == 1 else f"a tie of {' and '.join(tied)}"


def _copulas_caption(contagion: float, ranks: list[int], quotes: dict[str, cl.Quotes]) -> str:
    winners = "; ".join(
        f"k = {k}: {_dearest({name: row[ranks.index(k)] for name, row in quotes.items()})}"
        for k in (1, 5, 10, 30)
    )
    losses = "but with contagion not always" if contagion else "and so"
    return f"The dearest copula at {winners}. All have one intensity, {losses} one expected loss."


_THREE_COPULAS = Spec(
    title="Three copulas",
    controls=[
        control.contagion(0.3),
        control.tranche("mezzanine"),
        Slider("common", "common shock c₀", 0.01, 0, 0.2, 0.005, ".3f"),
        Control("flipped", "flip the exponential copula", True),
        Choice("third", "third copula", "Gaussian", ("Gaussian", "Student t", "Clayton")),
        control.loading(shown=lambda settings: settings["third"] != "Clayton"),
    ],
    compute=_price_copulas,
    draw=_draw_copulas,
    caption=_copulas_caption,
    widths=(1.3, 1),
    presets={f"Table 2, c = {c}": {"contagion": c} for c in (0, 0.3, 3)}
    | {"As the text has it": {"contagion": 0, "flipped": False}},
    fixed={"paths": 32768},
    draft={"paths": 1024},
    # Under the other two copulas, exact baskets are too slow to follow a slider.
    exact=lambda inputs: inputs["contagion"] == 0 and inputs["third"] == "Gaussian",
)


@documented(
    _THREE_COPULAS,
    flipped="Whether the common shock ties the late defaults, in place of the early ones.",
    third="The copula beside the product and the exponential one.",
)
def three_copulas(**start: Any) -> Lab:
    """Price the same contracts under three copulas."""
    return Lab(_THREE_COPULAS, start)
