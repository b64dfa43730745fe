"""The model laid over the real bank failures, and the real history hidden among simulated ones."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

import credit_lab as cl

from .._checks import Array
from .._classroom.panel import Choice, Lab, Settings, Spec, documented


def _fit_by_hand(contagion: float, decay: float, base: str, seed: int) -> Settings:
    failures = cl.history.bank_failures()
    knots = {"constant": (), "three levels": (7.5, 13), "a level a year": tuple(range(1, 23))}[base]
    # With c and d held, only a is fitted. That makes the expected total the real one.
    fit = cl.fit_history(failures, names=9000, knots=knots, contagion=contagion, decay=decay)
    independent = cl.fit_history(failures, names=9000, parameters=["intensity"])
    gain = fit.log_likelihood - independent.log_likelihood
    ratios = np.atleast_1d(fit.branching_ratio)
    months = np.arange(len(failures) + 1) / 12
    expected = np.diff(fit.pool_hazard(months))
    times = cl.simulate(fit.model, paths=3, seed=seed, horizon=fit.years).times
    simulated = np.array([np.histogram(path, months)[0] for path in times])
    return {
        "gain": gain,
        "ratios": ratios,
        "months": months,
        "expected": expected,
        "simulated": simulated,
    }


def _draw_fit(left: Axes, right: Axes, months: Array, expected: Array, simulated: Array) -> None:
    failures = cl.history.bank_failures()
    cl.plots.history(failures, ax=left, ylim=(0, 25))
    middles = 2001 + months[:-1] + 1 / 24
    line = {"expected, given the failures so far": expected}
    cl.plots.curves(middles, line, colors=[cl.plots.COLORS["exact"]], ax=left)
    cl.plots.histories(
        2001 + months,
        {f"{row + 1}: {counts.sum()} fail": counts for row, counts in enumerate(simulated)}
        | {"real: 566 fail": failures},
        colors=[cl.plots.COLORS["model"]] * 3 + [cl.plots.COLORS["default"]],
        most=30,
        ax=right,
        title="Three histories from this model",
    )


def _fit_caption(contagion: float, decay: float, gain: float, ratios: Array) -> str:
    score = f"The gain in log-likelihood over independent banks at a constant rate is {gain:z.0f}."
    if not contagion:
        return f"{score} There is no contagion, so d plays no part."
    caused = f"{ratios.min():.2f} to " * (len(ratios) > 1) + f"{ratios.max():.2f}"
    return (
        f"{score} A jump halves every {365.25 * np.log(2) / decay:,.0f} days, and one failure "
        f"directly causes {caused} more."
    )


_CONTAGIONS = (0, 0.02, 0.06, 0.1, 0.2, 0.5, 1, 1.5, 2, 3, 3.8, 5, 10, 20, 50)
_DECAYS = (0.1, 0.2, 0.5, 1, 1.5, 2.4, 3, 4.4, 6, 10, 20, 50)
_BANK_HISTORY = Spec(
    title="Fit the bank failures: 9,000 banks",
    controls=[
        Choice("contagion", "contagion c", 0.1, _CONTAGIONS, between=float),
        Choice("decay", "decay d", 0.5, _DECAYS, between=float),
        Choice("base", "base rate a", "constant", ("constant", "three levels", "a level a year")),
    ],
    compute=_fit_by_hand,
    draw=_draw_fit,
    caption=_fit_caption,
    widths=(1.2, 1),
    presets={
        "Independent": {"contagion": 0},
        "Best fit": {"contagion": 3.8, "decay": 4.4},
        "Bad years alone": {"contagion": 0, "base": "a level a year"},
        "Bad years, best fit": {"contagion": 0.06, "decay": 2.4, "base": "a level a year"},
    },
)


@documented(
    _BANK_HISTORY,
    base="How often the base intensity may change. Its levels are fitted to suit c and d.",
)
def bank_history(**start: Any) -> Lab:
    """Lay the model's intensity over the real bank failures, and simulate other histories."""
    return Lab(_BANK_HISTORY, start)


def _line_up(cause: str, seed: int) -> Settings:
    failures = cl.history.bank_failures()
    fit = cl.fit_history(
        failures,
        names=9000,
        knots=range(1, 23) if cause == "bad years" else [],
        contagion=None if cause == "contagion" else 0,
    )
    months = np.arange(len(failures) + 1) / 12
    times = cl.simulate(fit.model, paths=5, seed=seed, horizon=fit.years).times
    simulated = [np.histogram(path, months)[0] for path in times]
    real = int(np.random.default_rng(seed).integers(6))
    counts = np.insert(simulated, real, failures, axis=0)
    ratio = fit.branching_ratio if cause == "contagion" else 0.0
    return {"months": months, "counts": counts, "real": real, "ratio": ratio}


def _draw_line_up(
    left: Axes, right: Axes, months: Array, counts: Array, real: int, answer: str
) -> None:
    labels, colors = list("ABCDEF"), [cl.plots.COLORS["model"]] * 6
    if answer == "shown":
        labels[real], colors[real] = f"{labels[real]}: real", cl.plots.COLORS["default"]
    for ax, rows, title in (left, slice(3), "A to C"), (right, slice(3, 6), "D to F"):
        cl.plots.histories(
            months,
            dict(zip(labels[rows], counts[rows], strict=True)),
            colors=colors[rows],
            most=30,
            ax=ax,
            title=f"Bank failures by month, {title}",
            xlabel="years from the start",
            ylabel="0 to 30 in each strip",
        )


def _line_up_caption(cause: str, counts: Array, real: int, ratio: float, answer: str) -> str:
    if answer == "hidden":
        return "One of these is the FDIC's record of US bank failures. Five are simulated."
    source = {
        "contagion": f"contagion alone, with one failure causing {ratio:.2f} more",
        "chance": "independent banks at a constant rate",
        "bad years": "independent banks, at a rate fitted to each year",
    }[cause]
    return (
        f"{'ABCDEF'[real]} is the FDIC's record of {counts[real].sum()} failures from 2001 to "
        f"2023. The other five come from {source}."
    )


_LINE_UP = Spec(
    title="Which history is the real one?",
    controls=[
        Choice("cause", "simulated from", "contagion", ("contagion", "chance", "bad years")),
        Choice("answer", "the real one", "hidden", ("hidden", "shown")),
    ],
    compute=_line_up,
    draw=_draw_line_up,
    caption=_line_up_caption,
    presets={
        "Chance": {"cause": "chance", "answer": "shown"},
        "Contagion": {"answer": "shown"},
        "Bad years": {"cause": "bad years", "answer": "shown"},
    },
)


@documented(
    _LINE_UP,
    cause="The fitted model behind the five simulated histories.",
    answer="Whether the real history is marked.",
)
def line_up(**start: Any) -> Lab:
    """Pick the real history of bank failures out from five simulated ones."""
    return Lab(_LINE_UP, start)
