"""Tranche spreads against d."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

import credit_lab as cl

from .._checks import Array
from .._classroom.panel import Lab, Settings, Spec, control, documented
from .._display import with_error
from ..copulas import Copula
from ..plots._pool import LAYERS

_DECAYS = (0, 0.1, 0.3, 0.5, 1, 2, 3, 5, 10, 30, 100, np.inf)


def _price_decays(
    contagion: float, copula: Copula, decays: tuple[float, ...], paths: int, seed: int
) -> Settings:
    model = cl.Model(contagion=contagion, copula=copula)
    grid = cl.sweep(model, cl.paper.TRANCHES, decay=decays, paths=paths, seed=seed)
    spreads = 1e4 * grid["spread"].to_numpy().reshape(-1, 3).T
    errors = 1e4 * grid["stderr"].to_numpy().reshape(-1, 3).T
    return {"spreads": spreads, "errors": errors}


def _draw_decays(
    left: Axes,
    right: Axes,
    tranche: str,
    decay: float,
    decays: tuple[float, ...],
    spreads: Array,
    errors: Array,
) -> None:
    names = ["equity", "mezzanine", "senior"]
    spread, error = spreads[names.index(tranche)], errors[names.index(tranche)]
    cl.plots.curves(
        decays[1:-1],
        {tranche: spread[1:-1], "d = 0": spread[0], "d = ∞": spread[-1]},
        errors={tranche: error[1:-1]},
        colors=[cl.plots.COLORS[tranche], "gray", "gray"],
        ax=left,
        title="The spread between its two limits",
        xlabel="decay d, a year",
        ylabel="basis points a year",
        xlim=(0.1, 100),
        ylim=np.array([-0.02, 1]) * cl.plots.round_up(1.05 * spread[0], 100),
        log="x",
    )
    chosen = spread[decays.index(decay)]
    # The curve falls, so a label to the left would lie on it. Only the last stop lacks room.
    cl.plots.mark(left, decay, chosen, f"{chosen:.0f} bp", side="right" if decay < 100 else "left")
    kept = spreads[:, 1:-1] / np.where(spreads[:, :1] > 0, spreads[:, :1], np.nan)
    cl.plots.curves(
        decays[1:-1],
        dict(zip(names, kept, strict=True)),
        ax=right,
        title="What is left of the spread at d = 0",
        xlabel="decay d, a year",
        xlim=(0.1, 100),
        ylim=(-0.02, 1.02),
        log="x",
        percent="y",
    )


def _decays_caption(
    tranche: str, decay: float, decays: tuple[float, ...], spreads: Array, errors: Array
) -> str:
    row, place = LAYERS.index(tranche), decays.index(decay)
    return (
        f"At d = {decay:g} a jump halves in {365.25 * np.log(2) / decay:,.0f} days, and the "
        f"{tranche} spread is {with_error(spreads[row, place], errors[row, place])} bp. Its limits "
        f"are {spreads[row, 0]:.0f} bp with lasting contagion and {spreads[row, -1]:.0f} bp with "
        "none. The intensity is held fixed, so the expected loss falls with d too."
    )


class _WithChosenDecay(Spec):
    def inputs(self, settings: Settings) -> Settings:
        """Price a typed d too. At a stop nothing changes, so that moving d only moves the view."""
        return super().inputs(settings) | {"decays": tuple(sorted({*_DECAYS, settings["decay"]}))}


_DECAY_PRICES = _WithChosenDecay(
    title="Decay and prices",
    controls=[
        control.decay(1, _DECAYS[1:-1]),
        control.tranche(),
        control.contagion(3),
        *control.copula(),
    ],
    compute=_price_decays,
    draw=_draw_decays,
    caption=_decays_caption,
    presets={f"d = {d}": {"decay": d} for d in (1, 10, 100)}
    | {"Mild contagion": {"contagion": 0.3}},
    fixed={"paths": 16384},
    draft={"paths": 128},
)


@documented(_DECAY_PRICES)
def decay_prices(**start: Any) -> Lab:
    """Follow the tranche spreads from lasting contagion to none."""
    return Lab(_DECAY_PRICES, start)
