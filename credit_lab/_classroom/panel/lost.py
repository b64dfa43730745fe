"""The notice on a panel that has lost its kernel. Only the browser is left to show it."""

import re

from ipykernel.connect import get_connection_file

from .toolkit import Script, widgets
from .view import styled

# ipywidgets marks a restart by itself. `lost.js` finds the rest, and sets `lab-lost` for all.
_CSS = """<style>
.lab-panel > .lab-lost-notice, .lab-lost-notice [data-for] {display: none}
.lab-panel:is(.lab-lost, .jupyter-widgets-disconnected):not(.lab-panel *) > .lab-lost-notice
  {display: block; order: -1; flex: none; position: sticky; top: 0; z-index: 5; margin: 0 0 6px}
.lab-panel:is(.lab-lost, .jupyter-widgets-disconnected):not(.lab-panel *) > :not(.lab-lost-notice)
  {opacity: .45; filter: grayscale(1); pointer-events: none}
.lab-panel.jupyter-widgets-disconnected::before, .lab-panel .jupyter-widgets-disconnected::before
  {content: none}
.lab-lost-notice p {margin: 0; padding: 8px 12px; line-height: 1.45; border-left: 4px solid #d55e00;
  color: var(--jp-ui-font-color1); background: var(--jp-layout-color2)}
.lab-lost-notice button {font: inherit; margin-left: .5em; padding: 2px 12px; cursor: pointer}
.lab-lost-notice:not([data-case]) [data-for=notebook],
.lab-lost-notice[data-case=notebook] [data-for=notebook],
.lab-lost-notice[data-case=page] [data-for=page],
.lab-lost-notice[data-case=server] [data-for=server] {display: block}
</style>"""
_ADVICE = {
    "notebook": "<b>This panel has lost its kernel</b>, the Python behind it. "
    "To bring it back, choose Run ▸ Run All Cells.",
    "page": "<b>This page has lost its kernel</b>, the Python behind it, as happens after a long "
    "pause. <button>Bring it back</button>",
    "server": "<b>Jupyter no longer answers</b>, so these controls do nothing. Check your "
    "connection, or start the course again.",
}


def notice() -> tuple[widgets.Widget, ...]:
    """Give the notice and the script that shows it, for the end of a panel's children."""
    lines = [f"<p role='alert' data-for='{case}'>{words}</p>" for case, words in _ADVICE.items()]
    words = styled(widgets.HTML("".join([_CSS, *lines])), "lab-lost-notice")
    return words, Script("lost", kernel=_kernel_id())


def _kernel_id() -> str:
    try:
        found = re.search(r"kernel-([\w-]+)\.json$", get_connection_file())
    except (RuntimeError, OSError):  # not in a kernel
        return ""
    return found[1] if found else ""
