"""As much of ipywidgets as a panel needs in order to hold its settings. Nothing here is shown."""

from collections.abc import Iterable
from types import SimpleNamespace
from typing import Any

import traitlets


class Widget(traitlets.HasTraits):
    value: Any = traitlets.Any()
    description, playing = "", False

    def __init__(self, value: Any = None, **options: Any) -> None:
        super().__init__()
        vars(self).update(options, layout=SimpleNamespace())
        if value is not None:
            self.value = value

    def _ignore(self, *given: Any) -> None:
        """There is nothing to style, and nothing to click."""

    add_class = remove_class = on_click = _ignore


class Box(Widget):
    children: Any = traitlets.Any(())

    def __init__(self, children: Iterable[Widget] = (), **options: Any) -> None:
        super().__init__(**options)
        self.children = tuple(children)


HBox = VBox = GridBox = Box
Button = ToggleButton = Checkbox = Dropdown = IntSlider = Text = Widget
FileUpload = HTML = Image = Play = Widget
