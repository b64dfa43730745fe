"""Pictures: data in, drawn on a given Axes. Nothing here prices anything.

Every function takes `ax`, makes a figure of its own if there is none, and returns the figure.
The general charts pass further keywords (`title`, `xlabel`, `ylim`, `log`, ...) on to `frame`.
"""

from ._charts import bars, curves, error_surface, heatmap, histogram, mark
from ._course_map import course_map
from ._diagrams import cash_flows, swap_diagram, waterfall
from ._history import histories, history
from ._network import network
from ._pool import hazards, loss_distribution, spreads, threshold_crossing, uniforms
from ._style import COLORS, figure, frame, round_up
from ._wall import wall

__all__ = [
    "COLORS",
    "bars",
    "cash_flows",
    "course_map",
    "curves",
    "error_surface",
    "figure",
    "frame",
    "hazards",
    "heatmap",
    "histogram",
    "histories",
    "history",
    "loss_distribution",
    "mark",
    "network",
    "round_up",
    "spreads",
    "swap_diagram",
    "threshold_crossing",
    "uniforms",
    "wall",
    "waterfall",
]
