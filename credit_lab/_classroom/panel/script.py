"""What only the browser can do for a panel. Each job is a JavaScript module in this folder."""

from functools import cache
from importlib.resources import files
from importlib.util import find_spec
from typing import Any

import traitlets

from .toolkit import ADVICE, widgets

# A lab is still live without anywidget, as after `pip install --no-deps`. Its scripts never run.
_Base: Any = widgets.HTML
if not ADVICE and find_spec("anywidget"):
    import anywidget

    _Base = anywidget.AnyWidget


class Script(_Base):
    """An unseen widget that runs `name`.js, and keeps it told of `data`."""

    _esm = traitlets.Unicode().tag(sync=True)
    data: Any = traitlets.Dict().tag(sync=True)

    def __init__(self, name: str, **data: Any) -> None:
        super().__init__(_esm=source("when_found.js") + source(f"{name}.js"), data=data)
        self.layout.display = "none"


@cache
def source(file: str) -> str:
    return files(__package__).joinpath(file).read_text(encoding="utf-8")
