"""Fitting the iTraxx quotes by hand, or with the optimiser."""

from typing import Any

from matplotlib.axes import Axes

import credit_lab as cl

from .._classroom.panel import Choice, Lab, Settings, Slider, Spec, documented
from .._progress import watched_by

_SLIDERS = (
    Slider("intensity", "intensity a", 0.0128, 0.001, 0.03, 0.00002, ".5f"),
    Slider("loading", "loading ρ", 0.5, 0, 0.95, 0.002, ".3f"),
    Slider("contagion", "contagion c", 0, 0, 2, 0.002, ".3f"),
    Slider("decay", "decay d", 0, 0, 10, 0.02),
)


def _compare(
    date: str,
    intensity: float,
    loading: float,
    contagion: float,
    decay: float,
    paths: int,
    seed: int,
) -> Settings:
    day = cl.market.itraxx(date)
    copula = cl.GaussianCopula(loading=loading)
    model = cl.Model(
        names=125, intensity=intensity, contagion=contagion, decay=decay, copula=copula
    )
    fit = cl.market.compare(model, day, paths=paths, seed=seed)
    table = fit.residuals
    return {"fit": fit, "table": table}


def _draw(left: Axes, right: Axes, table: Any) -> None:
    labels = [label.split()[0] for label in table["contract"]]
    left.set_xticks(range(6), [*labels[:1], "0-3%\nupfront", *labels[2:]])
    cl.plots.curves(
        range(6), {"market": 1e4 * table["market"]}, style="levels", ax=left, legend=False
    )
    cl.plots.curves(
        range(6),
        {"model": 1e4 * table["model"]},
        errors={"model": 1e4 * table["stderr"]},
        style="dots",
        ax=left,
        title="Six quotes",
        ylabel="basis points",
        xlim=(-0.5, 5.5),
        ylim=(0.5, 15_000),
        log="y",
    )
    cl.plots.bars(
        dict(zip(labels, (100 * table["relative_error"]).round(), strict=True)),
        unit="%",
        ax=right,
        title="The model's error",
        xlabel="per cent of the quote",
        xlim=(-110, 150),
    )


def _optimise(lab: Lab) -> None:
    settings, fit = lab.settings, lab.result["fit"]
    bounds = {slider.name: (slider.low, slider.high) for slider in _SLIDERS}
    with watched_by(lambda done, total: lab.report(f"Fitting: run {done} of {total} is done…")):
        lab.report("Fitting…")
        best = cl.calibrate(
            fit.model, fit.day, bounds=bounds, starts=3, paths=32768, seed=settings["seed"]
        )
    lab.set(**{slider.name: slider.nearest(best.parameters[slider.name]) for slider in _SLIDERS})


def _start_on(date: str) -> Settings:
    implied = cl.market.itraxx(date).model().intensity
    return {"date": date, "intensity": _SLIDERS[0].nearest(implied)}


_MARKET_FIT = Spec(
    title="Fit the market",
    controls=[*_SLIDERS, Choice("date", "quotes of", "2008-01-31", cl.market.ITRAXX_DATES)],
    compute=_compare,
    draw=_draw,
    caption=lambda fit: fit.message,
    widths=(1.25, 1),
    presets={f"Start on {date[:4]}": _start_on(date) for date in cl.market.ITRAXX_DATES},
    fixed={"paths": 65536},
    draft={"paths": 2048},
)


@documented(_MARKET_FIT, date="The day of the iTraxx Europe quotes.")
def market_fit(**start: Any) -> Lab:
    """Fit the model to a day's iTraxx quotes with sliders, or let the optimiser try."""
    return Lab(_MARKET_FIT, start, {"Run the optimiser": _optimise})
