"""The senior tranche under contagion: lesson 7's picture, with fewer controls."""

from typing import Any

from .._classroom.panel import controls as control
from .._classroom.panel.controls import Settings
from .._classroom.panel.lab import Lab
from ._07_cdo_tranches import tranche_lab


def senior_tranche(**start: Any) -> Lab:
    """Watch the senior tranche of the paper's CDO go from 1 bp to 600 bp as contagion rises."""
    presets: dict[str, Settings] = {
        "No contagion": {"contagion": 0},
        "Mild": {"contagion": 0.3},
        "Strong": {"contagion": 3},
        "Contagion alone": {"contagion": 3, "loading": 0},
    }
    controls = [control.contagion(0, high=3), *control.copula()]
    return tranche_lab("The senior tranche under contagion", controls, presets, start)
