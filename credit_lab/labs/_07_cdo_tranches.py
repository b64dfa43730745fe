"""The loss distribution, the three spreads, and a map of one of them."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

import credit_lab as cl

from .._checks import Array
from .._classroom.panel import Choice, Lab, Settings, Slider, Spec, control, documented
from ..copulas import Copula


def _price(
    intensity: float,
    contagion: float,
    copula: Copula,
    attachment: float,
    detachment: float,
    exact: bool,
    refined: bool,
    paths: int,
    seed: int,
) -> Settings:
    model = cl.Model(intensity=intensity, contagion=contagion, copula=copula)
    mezzanine = cl.Tranche(attachment, detachment)
    stack = [cl.Tranche(0, attachment), mezzanine, cl.Tranche(detachment, 1)]
    if exact:
        quotes = cl.exact_price(model, stack)
    else:
        quotes = cl.price(model, stack, paths=paths, seed=seed)
    # For moderate settings, a coarse grid draws the bars closely, and as quickly as simulation.
    moderate = isinstance(copula, cl.GaussianCopula) and np.max(copula.loading) <= 0.7
    if exact or (refined and moderate and intensity <= 0.02):
        law = cl.default_count_distribution(model, t=3, tolerance=0.01)
        tail, no_error = law[::-1].cumsum()[::-1], np.zeros(41)
        counts = cl.simulation.CountEstimate(law, no_error, tail, no_error, tail[1:].sum(), 0.0)
    else:
        counts = cl.simulate_default_counts(model, t=3, paths=paths, seed=seed)
    return {"quotes": quotes, "counts": counts}


def _has_a_quick_exact_law(inputs: Settings) -> bool:
    """Contagion and a copula together need the grid, whose prices are too slow for a slider."""
    independent = (cl.ProductCopula(), cl.GaussianCopula(loading=0))
    return inputs["contagion"] == 0 or inputs["copula"] in independent


def _draw(
    left: Axes, right: Axes, quotes: cl.Quotes, counts: Any, attachment: float, detachment: float
) -> None:
    cl.plots.loss_distribution(
        counts.probability,
        counts.stderr,
        points=(attachment, detachment),
        ax=left,
        title="The pool's loss after three years",
    )
    cl.plots.spreads(quotes, ax=right)


def _caption(quotes: cl.Quotes, counts: Any, detachment: float, exact: bool) -> str:
    first, senior = int(40 * detachment + 1e-9) + 1, quotes[2]
    expected = f"On average {counts.mean:.2f} of the 40 names default."
    if not senior.reliable:
        return f"{expected} Too few simulated paths reach the senior tranche to price it."
    chance = f"{counts.tail[first]:.2%}" if counts.tail[first] >= 5e-5 else "under 0.01%"
    spread = f"{senior.bp:,.2f}" if senior.bp >= 0.005 else "under 0.01"
    return (
        f"{expected} The senior tranche loses money once {first} do, which has a probability of "
        f"{chance}. Insuring it costs {spread if exact else senior.format_bp()} bp a year."
        f"{' This picture is exact: it needs no random numbers.' if exact else ''}"
    )


TRANCHES = Spec(
    title="Cutting the loss",
    controls=[
        Slider("attachment", "mezzanine from", 0.15, 0.025, 0.6, 0.025, ".1%"),
        Slider("detachment", "mezzanine to", 0.3, 0.05, 0.9, 0.025, ".1%"),
        control.intensity(),
        control.contagion(0.3),
        *control.copula(),
    ],
    compute=_price,
    draw=_draw,
    caption=_caption,
    widths=(1.25, 1),
    presets={
        "Factor alone": {"contagion": 0},
        "Contagion alone": {"contagion": 3, "loading": 0},
        "Both": {"contagion": 3},
        "a = 0.1": {"intensity": 0.1},
    },
    fixed={
        "intensity": 0.01,
        "attachment": 0.15,
        "detachment": 0.3,
        "paths": 65536,
        "refined": True,
    },
    draft={"paths": 4096, "refined": False},
    exact=_has_a_quick_exact_law,
)


@documented(
    TRANCHES,
    attachment="The share of the pool that is lost before the mezzanine loses anything.",
    detachment="The share of the pool whose loss wipes the mezzanine out.",
)
def tranches(**start: Any) -> Lab:
    """Cut the pool's loss distribution into three tranches wherever you like."""
    return Lab(TRANCHES, start)


def _price_map(
    tranche: str, family: str, intensity: float, decay: float, points: int, paths: int, seed: int
) -> Settings:
    contract = cl.paper.TRANCHES[["equity", "mezzanine", "senior"].index(tranche)]
    gaussian, student = cl.GaussianCopula(loading=0), cl.StudentCopula(loading=0, dof=4)
    model = cl.Model(
        intensity=intensity, decay=decay, copula=gaussian if family == "Gaussian" else student
    )
    loadings, contagions = np.linspace(0, 0.95, points), 3 * np.linspace(0, 1, points) ** 1.5
    grid = cl.sweep(model, contract, contagion=contagions, loading=loadings, paths=paths, seed=seed)
    spreads = 1e4 * grid["spread"].to_numpy().reshape(points, points)
    errors = 1e4 * grid["stderr"].to_numpy().reshape(points, points)
    return {"loadings": loadings, "contagions": contagions, "spreads": spreads, "errors": errors}


def _draw_map(
    left: Axes, right: Axes, loadings: Array, contagions: Array, spreads: Array, errors: Array
) -> None:
    levels = [10, 50, 100, 200, 400, 600, 800, 1000, 1500, 2000, 3000, 5000, 10000, 20000]
    cl.plots.heatmap(
        loadings,
        contagions,
        spreads,
        levels,
        ax=left,
        title="Spread in basis points",
        xlabel="loading ρ",
        ylabel="contagion c",
    )
    cl.plots.curves(
        loadings,
        {"c = 0": spreads[0], "c = 3": spreads[-1]},
        errors={"c = 0": errors[0], "c = 3": errors[-1]},
        ax=right,
        title="Along the bottom and the top",
        xlabel="loading ρ",
        ylabel="basis points a year",
        xlim=(0, 0.95),
        ylim=(0, cl.plots.round_up(1.05 * spreads.max(), 1000)),
    )


def _peak(loadings: Array, spreads: Array, errors: Array) -> str:
    """Say where the spread is highest, taking in the loadings that noise cannot tell from it."""
    top = spreads.argmax()
    tied = loadings[spreads[top] - spreads <= 2 * np.hypot(errors, errors[top])]
    low, high = f"{tied[0]:.1f}", f"{tied[-1]:.1f}"
    return f"near {low}" if low == high else f"between {low} and {high}"


def _map_caption(tranche: str, loadings: Array, spreads: Array, errors: Array) -> str:
    calm, stormy = (_peak(loadings, spreads[row], errors[row]) for row in (0, -1))
    if not spreads[0].any():
        return f"Without contagion, no simulated path reaches the {tranche} tranche."
    return (
        f"The {tranche} tranche is dearest at a loading {calm} without contagion, and {stormy} "
        f"at c = 3. The largest standard error on the map is {errors.max():.0f} bp. The intensity "
        "is the same all over the map, so the expected loss rises with c."
    )


_SPREAD_MAP = Spec(
    title="A map of the spread",
    controls=[
        control.tranche("mezzanine"),
        control.intensity(),
        control.decay(),
        Choice("family", "copula", "Gaussian", ("Gaussian", "Student t")),
    ],
    compute=_price_map,
    draw=_draw_map,
    caption=_map_caption,
    widths=(1.2, 1),
    presets={
        "Equity": {"tranche": "equity"},
        "Mezzanine": {},
        "Senior": {"tranche": "senior"},
        "Senior, a = 0.1": {"tranche": "senior", "intensity": 0.1},
    },
    fixed={"points": 11, "paths": 2048},
    draft={"points": 4, "paths": 128},
)


@documented(_SPREAD_MAP, family="The copula. The t copula has 4 degrees of freedom.")
def spread_map(**start: Any) -> Lab:
    """Map one tranche's spread over loading and contagion."""
    return Lab(_SPREAD_MAP, start)
