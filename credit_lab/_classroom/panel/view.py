"""The widgets of the shared panel, and how they are arranged."""

from base64 import b64encode
from collections.abc import Callable, Iterable

from ..._display import as_html
from .toolkit import widgets

# Colours come from the theme, so the panel reads in the dark one too.
_CSS = """<style>
.credit-lab {max-width: 1000px; padding: 8px 12px; border: 1px solid var(--jp-border-color2);
  border-radius: 6px; box-sizing: border-box; overflow-x: hidden}
.credit-lab .widget-html-content {line-height: 1.45; color: var(--jp-ui-font-color1)}
.credit-lab .lab-row {flex-flow: row wrap; align-items: center; overflow: visible}
.credit-lab .lab-row .widget-button, .credit-lab .lab-row .widget-toggle-button
  {width: auto; border-radius: 4px}
.credit-lab .lab-controls {grid-template-columns: repeat(auto-fill, minmax(min(24em, 100%), 1fr));
  column-gap: 1em; margin: 4px 0; overflow: visible}
.credit-lab .lab-controls > * {width: auto}
.credit-lab .lab-controls .widget-label {width: 9.5em; text-align: left}
.credit-lab .lab-slider {overflow: visible; margin: 0}
.credit-lab .lab-slider .widget-slider {flex: 1; width: auto; min-width: 0}
.credit-lab .lab-readout {flex: none; width: auto}
.credit-lab .lab-readout input {width: 5.2em; padding: 0 .2em; text-align: center; font: inherit;
  border-radius: 4px; border-color: var(--jp-border-color2)}
@supports (field-sizing: content) {.credit-lab .lab-readout input
  {field-sizing: content; flex: none; width: auto; min-width: 5.2em; max-width: 9em}}
.credit-lab .lab-picture {width: 100%; max-height: 520px; object-fit: contain; margin: 2px 0;
  padding: 4px; box-sizing: border-box; border-radius: 4px; background: white}
.credit-lab .lab-caption {min-height: 2.9em; white-space: pre-line}
.credit-lab .lab-message p {margin: 2px 0; padding: 4px 10px;
  border-left: 4px solid #d55e00; background: var(--jp-layout-color2)}
.credit-lab pre {margin: 0; padding: 8px; max-height: 28em; overflow: auto; line-height: 1.35;
  background: var(--jp-cell-editor-background); user-select: all; white-space: pre}
.credit-lab a {color: var(--jp-content-link-color); text-decoration: underline; margin: 0 .4em}
</style>"""


def styled(widget: widgets.Widget, name: str) -> widgets.Widget:
    widget.add_class(name)
    return widget


def switch(widget: widgets.Widget, style: str, on: bool) -> None:
    (widget.add_class if on else widget.remove_class)(style)


def heading(title: str) -> widgets.HTML:
    return widgets.HTML(f"{_CSS}<b>{as_html(title)}</b>&ensp;")


def row(children: Iterable[widgets.Widget]) -> widgets.HBox:
    return styled(widgets.HBox(list(children)), "lab-row")


def button(label: str, action: Callable[[], object], tooltip: str = "") -> widgets.Button:
    made = widgets.Button(description=label, tooltip=tooltip)
    made.on_click(lambda _: action())
    return made


def player(slider: widgets.IntSlider) -> widgets.Play:
    """Make the buttons that run a slider through its stops."""
    play = widgets.Play(value=slider.value, max=slider.max, interval=110, show_repeat=False)

    def follow(_: object) -> None:
        # While it plays, an echo of an earlier frame would pull it backwards.
        if not play.playing:
            play.value = slider.value

    play.observe(lambda _: setattr(slider, "value", play.value), "value")
    slider.observe(follow, "value")
    return play


def show(widget: widgets.Widget, visible: bool) -> None:
    widget.layout.display = None if visible else "none"


def alert(message: str) -> str:
    return f"<p role='alert'>{as_html(message)}</p>" if message else ""


def download_link(content: bytes, kind: str) -> str:
    media = {"png": "image/png", "svg": "image/svg+xml"}[kind]
    address = f"data:{media};base64,{b64encode(content).decode()}"
    return f"<a download='credit-lab.{kind}' href='{address}'>Download {kind.upper()}</a>"
