"""Models that agree on one or two prices, and differ on another."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

import credit_lab as cl

from .._classroom.panel import Choice, Lab, Settings, Slider, Spec, control, documented


def _tune_models(
    match: str,
    equity_bp: int,
    loading: float,
    contagion: float,
    decay: float,
    paths: int,
    seed: int,
) -> Settings:
    equity, pool, senior = cl.paper.EQUITY, cl.Tranche(0, 1), cl.paper.SENIOR
    factor = cl.GaussianCopula(loading=loading)
    models = {
        "independent": cl.Model(),
        "Gaussian": cl.Model(copula=factor),
        "Student t": cl.Model(copula=cl.StudentCopula(loading=loading, dof=4)),
        "Clayton": cl.Model(copula=cl.ClaytonCopula(theta=0.3)),
        "contagion": cl.Model(contagion=contagion, decay=decay),
        "mixture": cl.Model(contagion=contagion, decay=decay, copula=factor),
    }
    intensities, pools, quotes = {}, {}, {}
    if match == "equity":
        for name, model in models.items():
            tuned = cl.tune_intensity(model, equity, spread=equity_bp / 1e4, paths=paths, seed=seed)
            intensities[name] = tuned.intensity
            pools[name], quotes[name] = cl.price(tuned, [pool, senior], paths=paths, seed=seed)
    else:
        # The Gaussian model plays the market. Each rival has one dial for its dependence.
        target = {equity: equity_bp / 1e4}
        market = cl.calibrate(models["Gaussian"], target, "intensity", starts=1).model
        seen, a = cl.exact_price(market, [pool, equity]), market.intensity
        shock: dict = {"common": 0.1, "individual": 1}
        rivals = {
            "Gaussian": (factor, "intensity"),
            "Student t": (cl.StudentCopula(loading=0.7 * loading, dof=10), "loading"),
            "Clayton": (cl.ClaytonCopula(theta=0.01 + loading**3), "theta"),
            "contagion": (cl.ProductCopula(), "contagion"),
            "mixture": (cl.GaussianCopula(loading=0.6 * loading), "contagion"),
            "common shock": (cl.ExponentialCopula(**shock), "common"),
            "flipped shock": (cl.ExponentialCopula(**shock, flipped=True), "common"),
        }
        for name, (copula, dial) in rivals.items():
            if paths <= 256 and dial not in ("intensity", "common"):
                continue  # these are slow to fit, so they wait for the full picture
            contagious = dial == "contagion"
            jump = contagious * min(1 + decay, 50)
            rival = cl.Model(intensity=a, contagion=jump, decay=decay, copula=copula)
            dials = ["intensity", dial] if contagious else dial
            fit = cl.calibrate(rival, seen, dials, starts=1, paths=paths, seed=seed)
            if fit.rms < 0.005 + 4 * fit.quotes[0].stderr / seen[0].spread:  # allow for noise
                intensities[name], pools[name] = fit.model.intensity, fit.quotes[0]
                exact = not fit.quotes[0].paths
                quotes[name] = (
                    cl.exact_price(fit.model, senior)
                    if exact
                    else cl.price(fit.model, senior, paths=4 * paths, seed=seed)
                )
    names = list(models) + ["common shock", "flipped shock"] * (match != "equity")
    return {"intensities": intensities, "quotes": quotes, "pools": pools, "names": names}


def _draw_models(
    left: Axes,
    right: Axes,
    names: list[str],
    pools: dict[str, cl.Quote],
    quotes: dict[str, cl.Quote],
    match: str,
    paths: int,
) -> None:
    panels = [
        (left, pools, "The whole pool's spread", 300),
        (right, quotes, "The senior spread", 200 if match == "equity" else 10),
    ]
    for ax, priced, title, least in panels:
        cl.plots.bars(
            {name: priced[name].bp if name in priced else np.nan for name in names},
            errors=[1e4 * priced[name].stderr if name in priced else 0 for name in names],
            unit=" bp",
            missing="fitting…" if paths <= 256 else "no match found",
            ax=ax,
            title=title,
            xlabel="basis points a year",
            xlim=(0, cl.plots.round_up(max(quote.bp for quote in priced.values()), least)),
        )


def _models_caption(
    match: str, equity_bp: int, pools: dict[str, cl.Quote], quotes: dict[str, cl.Quote]
) -> str:
    ranked = sorted(quotes, key=lambda name: quotes[name].bp)
    low, high = ranked[0], ranked[-1]
    if match == "equity":
        levels = sorted(quote.bp for quote in pools.values())
        return (
            f"All six models price the equity tranche at {equity_bp} bp. For the senior tranche "
            f"they range from {quotes[low].bp:.1f} bp ({low}) to {quotes[high].bp:.1f} bp "
            f"({high}). But their pools range from {levels[0]:.0f} to {levels[-1]:.0f} bp."
        )
    return (
        f"These models price the equity tranche at {equity_bp} bp and the pool at "
        f"{pools['Gaussian'].bp:.0f} bp. For the senior tranche they range from "
        f"{quotes[low].bp:.2f} bp ({low}) to {quotes[high].bp:.2f} bp ({high})."
    )


def _is_equity_alone(settings: Settings) -> bool:
    return bool(settings["match"] == "equity")


_WHICH_MODEL = Spec(
    title="The same quotes, different senior prices",
    controls=[
        Slider("equity_bp", "equity spread, bp", 700, 100, 2000, 50),
        Slider("loading", "loading ρ", 0.5, 0, 0.9, 0.05),
        control.contagion(3, shown=_is_equity_alone),
        control.decay(),
        Choice("match", "match", "equity", ("equity", "pool and equity")),
    ],
    compute=_tune_models,
    draw=_draw_models,
    caption=_models_caption,
    presets={
        "Mild contagion": {"contagion": 0.3},
        "Short memory": {"decay": 10},
        "ρ = 0.9": {"loading": 0.9},
        "Match the pool too": {"match": "pool and equity"},
    },
    fixed={"paths": 16384},
    draft={"paths": 256},
)


@documented(
    _WHICH_MODEL,
    equity_bp="The equity spread that every model must give, in basis points a year.",
    match="The spreads on which the models are made to agree.",
)
def which_model(**start: Any) -> Lab:
    """Tune rival models to the equity spread, or to the pool's too, and compare senior spreads.

    With `match="pool and equity"` the Gaussian model at the chosen loading sets both quotes. The
    t copula then has 10 degrees of freedom, and the mixture 0.6 times that loading.

    The "common shock" is the Marshall–Olkin model. The "flipped shock" is the textbook's copula of
    that name. The bars are a few models among many, so their range is no bound on the price.
    """
    return Lab(_WHICH_MODEL, start)
