"""A book's tail under stress, and where the large-pool formula fails."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

import credit_lab as cl

from .._checks import Array
from .._classroom.panel import Choice, Lab, Settings, Slider, Spec, documented
from .._pandas import pd
from ..portfolio._links import Link
from ._12_your_portfolio import pool_and_links

_MOST_NAMES = 500


_LEVEL = Choice("percent", "level in %", 99.9, (90, 95, 97.5, 99, 99.5, 99.9), between=float)


def _stress(
    pool: dict[str, list[Any]],
    links: list[Any],
    multiple: float,
    tighter: float,
    haircut: float,
    strength: float,
    percent: float,
    method: str,
    paths: int,
    seed: int,
) -> Settings:
    usual = min(0.3, 6 / len(pool["name"]))
    jumps = cl.portfolio.contagion_matrix(pool["name"], links, background=usual) if links else usual
    model = cl.Model(
        intensity=multiple * np.array(pool["intensity"]),
        labels=tuple(pool["name"]),
        contagion=strength * jumps,
        decay=0.5,
        copula=cl.GaussianCopula(loading=np.minimum(np.add(pool["loading"], tighter), 1)),
    )
    recovery = np.maximum(np.subtract(pool["recovery"], haircut), 0)
    shares = np.divide(pool["notional"], sum(pool["notional"]))
    losses = cl.loss_distribution(
        model, 1, recovery=recovery, notionals=shares, method=method, paths=paths, seed=seed
    )
    grid = np.linspace(0, 1, 401)
    above = losses.probability_above(grid)
    figures, names = losses.to_frame(percent / 100), losses.by_name(percent / 100)
    return {"grid": grid, "above": above, "figures": figures, "names": names}


def _draw_stress(
    left: Axes,
    right: Axes,
    percent: float,
    watched: list[str],
    grid: Array,
    above: Array,
    figures: pd.DataFrame,
    names: pd.DataFrame,
) -> None:
    _, at_risk, shortfall = figures["value"]
    cl.plots.curves(
        grid,
        {"_tail": above},
        style="steps",
        ax=left,
        title="The chance of losing more, in one year",
        xlabel="share of the book",
        xlim=(0, min(cl.plots.round_up(1.2 * shortfall, 0.7), 1)),
        ylim=(1e-4, 1),
        log="y",
        percent="xy",
    )
    cl.plots.mark(left, at_risk, 1 - percent / 100, "value at risk", side="right")
    top = names.loc[watched]
    short = [name if len(name) <= 20 else f"{name[:11]}…{name[-8:]}" for name in watched]
    cl.plots.bars(
        {f"{row + 1}. {short[row]}": 100 * share for row, share in enumerate(top["share"])},
        errors=100 * top["stderr"] / (shortfall or 1),
        unit="%",
        ax=right,
        title="Who contributes",
        xlabel="per cent of the expected shortfall",
        xlim=(0, min(cl.plots.round_up(100 * top["share"].max(), 30), 100)),
    )


def _share(value: float, stderr: float) -> str:
    return f"{value:.1%}" + (f" ± {stderr:.1%}" if stderr >= 0.0005 else "")


def _stress_caption(percent: float, figures: pd.DataFrame, names: pd.DataFrame) -> str:
    mean, at_risk, shortfall = map(_share, figures["value"], figures["stderr"])
    rough = "" if figures["reliable"].all() else " Few paths reached this tail, so these are rough."
    return (
        f"The expected loss is {mean} of the book. At {percent:g}%, the value at risk is "
        f"{at_risk} and the expected shortfall is {shortfall}. "
        f"The largest part of that, {names['share'].max():.0%}, is from {names['share'].idxmax()}."
        f"{rough}"
    )


_STRESS = Spec(
    title="A book under stress",
    controls=[
        Slider("multiple", "intensity multiple", 1, 0.25, 5, 0.25),
        Slider("tighter", "extra loading", 0, 0, 0.4, 0.05),
        Slider("haircut", "cut in recovery", 0, 0, 0.4, 0.05),
        Slider("strength", "contagion multiple", 0, 0, 3, 0.1, ".1f"),
        _LEVEL,
    ],
    compute=_stress,
    draw=_draw_stress,
    caption=_stress_caption,
    widths=(1.3, 1),
    presets={
        "As given": {},
        "Twice the defaults": {"multiple": 2},
        "Closer ties": {"tighter": 0.3},
        "Contagion": {"strength": 1},
    },
)


@documented(
    _STRESS,
    multiple="What every name's intensity is multiplied by.",
    tighter="What is added to every name's loading.",
    haircut="What is taken off every name's recovery, as a share of its notional.",
    strength="What every jump is multiplied by.",
    percent="The confidence level of the value at risk, in per cent.",
)
def stress(
    portfolio: pd.DataFrame | None = None, links: Iterable[Link] | None = None, **start: Any
) -> Lab:
    """Stress a book, and watch its tail and who fills it.

    Parameters
    ----------
    portfolio : DataFrame, optional
        A table from `read_portfolio`, of at most 500 names; by default the made-up sample.
    links : list of (str, str, float), optional
        Who hurts whom, as in `contagion_matrix`. Every other pair of the n names has a jump of
        6 / n, at most 0.3. Jumps decay at 0.5 a year.
    """
    pool, given = pool_and_links(portfolio, links, _MOST_NAMES)
    size = len(pool["name"])
    # The bars keep their names as the controls move, so that a pin compares like with like.
    unstressed = _stress(pool, [], 1, 0, 0, 0, 99.9, "best", 2**12, 0)["names"]
    fixed = {
        "pool": pool,
        "watched": unstressed["share"].nlargest(8).index.tolist(),
        "links": given,
        "method": "best",
        "paths": 2**15 if size <= 50 else 2**13,
    }
    draft = {"paths": 1024, "method": "best" if size <= 20 else "simulation"}
    return Lab(replace(_STRESS, fixed=fixed, draft=draft), start)


def _against_the_formula(
    names: int,
    largest: int,
    total: float,
    probability: float,
    correlation: float,
    percent: float,
    paths: int,
    seed: int,
) -> Settings:
    copula = cl.GaussianCopula.from_correlation(correlation)
    model = cl.Model(names=names, contagion=total / names, copula=copula)
    model = cl.match_default_probabilities(model, probability, 1, paths=paths, seed=seed)
    sizes = np.append(largest, np.ones(names - 1))
    losses = cl.loss_distribution(model, 1, notionals=sizes / sizes.sum(), paths=paths, seed=seed)
    grid, chances = np.linspace(0, 1, 1001), np.geomspace(1e-4, 0.999, 80)
    above = losses.probability_above(grid)
    pool = {"probability": probability, "correlation": correlation}
    limit = cl.large_pool_loss(1 - chances, **pool)
    formula = cl.large_pool_loss(percent / 100, **pool)
    figures = losses.to_frame(percent / 100)
    return {
        "grid": grid,
        "above": above,
        "chances": chances,
        "limit": limit,
        "formula": formula,
        "figures": figures,
    }


def _draw_formula(
    left: Axes,
    right: Axes,
    percent: float,
    grid: Array,
    above: Array,
    chances: Array,
    limit: Array,
    formula: float,
    figures: pd.DataFrame,
) -> None:
    at_risk, colors = figures.iloc[1], [cl.plots.COLORS["exact"], cl.plots.COLORS["model"]]
    widest = min(cl.plots.round_up(1.2 * max(formula, at_risk["value"]), 0.5), 1)
    cl.plots.curves(limit, {"formula": chances}, colors=colors, ax=left)
    cl.plots.curves(
        grid,
        {"this pool": above},
        style="steps",
        ax=left,
        title="The chance of losing more, in one year",
        xlabel="share of the pool",
        xlim=(0, widest),
        ylim=(1e-4, 1),
        log="y",
        percent="xy",
    )
    cl.plots.bars(
        {"formula": 100 * formula, "this pool": 100 * at_risk["value"]},
        errors=[0, 100 * at_risk["stderr"]],
        colors=colors,
        unit="%",
        ax=right,
        title=f"Value at risk at {percent:g}%",
        xlabel="per cent of the pool",
        xlim=(0, 100 * widest),
    )


def _formula_caption(names: int, largest: int, formula: float, figures: pd.DataFrame) -> str:
    mean, at_risk = figures.iloc[0], figures.iloc[1]
    rough = "" if at_risk["reliable"] else " Few paths reached this tail, so that is rough."
    return (
        f"The largest loan is {largest / (largest + names - 1):.1%} of the pool, and the expected "
        f"loss is {_share(mean['value'], mean['stderr'])}. The value at risk is "
        f"{at_risk['value'] / formula:.2f} times the formula's.{rough}"
    )


_LARGE_POOL = Spec(
    title="Where the formula breaks",
    controls=[
        Choice("names", "loans n", 500, (10, 20, 50, 100, 200, 500), between=int),
        Choice("largest", "size of one loan", 1, (1, 2, 5, 10, 20, 50, 100), between=int),
        Slider("total", "contagion n × c", 0, 0, 30, 1),
        Slider("probability", "probability p", 0.02, 0.005, 0.05, 0.005, ".3f"),
        Slider("correlation", "correlation ρ²", 0.1, 0, 0.4, 0.01),
        _LEVEL,
    ],
    compute=_against_the_formula,
    draw=_draw_formula,
    caption=_formula_caption,
    widths=(1.5, 1),
    presets={
        "Many small loans": {},
        "Twenty loans": {"names": 20},
        "One giant": {"largest": 100},
        "Contagion": {"total": 15},
    },
    fixed={"paths": 2**14},
    draft={"paths": 1024},
)


@documented(
    _LARGE_POOL,
    names="The size of the pool.",
    largest="The first loan's size, as a multiple of each other loan's.",
    total="The contagion c, times the number of loans.",
    probability="Each loan's chance of default within a year, contagion included.",
    correlation="The Gaussian copula's correlation between any two loans.",
    percent="The confidence level of the value at risk, in per cent.",
)
def large_pool(**start: Any) -> Lab:
    """Set the large-pool formula against pools that have the same default probabilities."""
    return Lab(_LARGE_POOL, start)
