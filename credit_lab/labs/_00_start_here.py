"""The senior tranche under contagion: lesson 7's picture, with fewer controls."""

from dataclasses import replace
from typing import Any

from .._classroom.panel import Lab, control, documented
from ._07_cdo_tranches import TRANCHES

_SENIOR_TRANCHE = replace(
    TRANCHES,
    title="The senior tranche under contagion",
    controls=[control.contagion(0, high=3), *control.copula()],
    presets={
        "No contagion": {"contagion": 0},
        "Mild": {"contagion": 0.3},
        "Strong": {"contagion": 3},
        "Contagion alone": {"contagion": 3, "loading": 0},
    },
)


@documented(_SENIOR_TRANCHE)
def senior_tranche(**start: Any) -> Lab:
    """Watch the senior tranche of the paper's CDO go from 1 bp to 600 bp as contagion rises."""
    return Lab(_SENIOR_TRANCHE, start)
