"""The widget libraries: ipywidgets as `widgets`, or a stand-in where it is missing or too old.

With the stand-in, as on Colab, a lab still computes, draws and obeys `set`. It shows as a still
picture, with `ADVICE` under it. So take `widgets` from here, and never import ipywidgets itself.
"""

from functools import cache
from importlib.resources import files
from importlib.util import find_spec
from typing import Any

import traitlets

from . import stand_in

widgets: Any = stand_in
try:
    import ipywidgets
except ImportError:
    ADVICE = (
        "The controls need ipywidgets 8. To get them, run %pip install ipywidgets, "
        "and start Jupyter again."
    )
else:
    if int(ipywidgets.__version__.split(".")[0]) >= 8:
        widgets, ADVICE = ipywidgets, ""
    else:
        ADVICE = (
            f"The controls need ipywidgets 8, and this is {ipywidgets.__version__}. "
            "To use them, open the course on Binder or on your own computer."
        )


# A lab is still live without anywidget, as after `pip install --no-deps`. Its scripts never run.
_Base: Any = widgets.HTML
if not ADVICE and find_spec("anywidget"):
    import anywidget

    _Base = anywidget.AnyWidget


class Script(_Base):
    """An unseen widget for what only the browser can do. It runs `name`.js, and sends it `data`."""

    _esm = traitlets.Unicode().tag(sync=True)
    data: Any = traitlets.Dict().tag(sync=True)

    def __init__(self, name: str, **data: Any) -> None:
        super().__init__(_esm=source("when_found.js") + source(f"{name}.js"), data=data)
        self.layout.display = "none"


@cache
def source(file: str) -> str:
    return files(__package__).joinpath(file).read_text(encoding="utf-8")
