"""A Jupyter server extension: a reopened notebook shows still pictures in place of dead labs.

A saved lab is a reference to widgets in a kernel, beside a still picture. Browsers prefer the
reference, and show an error once that kernel has gone. So dead references are dropped from the
copy that the browser is sent. The file is not touched, and its trust is judged before the change.

The server's kernels also learn to explain the NameError of a cell that is run too early.
"""

import asyncio
import os
import re
from html import escape
from pathlib import Path
from typing import Any

from jupyter_core.utils import ensure_async
from jupyter_server.serverapp import ServerApp
from jupyter_server.services.contents.handlers import ContentsHandler
from jupyter_server.utils import url_path_join

Output = dict[str, Any]

_VIEW = "application/vnd.jupyter.widget-view+json"
# Notebooks of every release are known by these texts, so they must never change.
_PICTURED = re.compile(r"<(Lab: |Lecture\b).*>", re.DOTALL)
_UPLOAD = re.compile(r"<Upload: run this cell .*>")
_ADVICE = "A still picture. To bring it to life, choose Run ▸ Run All Cells."
_UPLOAD_ADVICE = "To get the button for your own portfolio file, choose Run ▸ Run All Cells."
_PATIENCE_SECONDS = 2
_KERNEL_STARTUP = Path(__file__).parent / "_classroom/progress/kernel_startup.py"


def with_stills(outputs: list[Output], alive: set[str]) -> list[Output]:
    """Give one cell's outputs with each dead lab as its picture and a line of advice."""
    shown = []
    for output, following in zip(outputs, [*outputs[1:], {}], strict=False):
        if not _is_ours(output) or _model_of(output) in alive:
            shown.append(output)
            continue
        data = {kind: value for kind, value in output["data"].items() if kind != _VIEW}
        if "image/png" not in data:
            shown.append(output | {"data": data | {"text/html": _line(_UPLOAD_ADVICE)}})
            continue
        shown.append(output | {"data": data})
        if not following.get("metadata", {}).get("credit_lab_advice"):
            advice = {"text/plain": _ADVICE, "text/html": _spoken(output) + _line(_ADVICE)}
            mark = {"credit_lab_advice": True}
            shown.append({"output_type": "display_data", "data": advice, "metadata": mark})
    return shown


def _line(words: str) -> str:
    return f"<p><em>{words}</em></p>"


def _spoken(output: Output) -> str:
    """JupyterLab drops a picture's alt text, so write it where only a screen reader finds it."""
    alt = output.get("metadata", {}).get("image/png", {}).get("alt")
    return f'<div style="height:1px;overflow:hidden">{escape(str(alt))}</div>' if alt else ""


def _is_ours(output: Output) -> bool:
    data = output.get("data", {})
    text = str(data.get("text/plain"))
    return bool((_PICTURED if "image/png" in data else _UPLOAD).fullmatch(text))


def _model_of(output: Output) -> str | None:
    view = output["data"].get(_VIEW)
    return view.get("model_id") if isinstance(view, dict) else None


async def _live_widgets(server: ServerApp, path: str) -> set[str]:
    """Ask the notebook's kernel, if it has one, so that reloading the page keeps a lab live."""
    sessions = await ensure_async(server.session_manager.list_sessions())
    kernels = [each["kernel"]["id"] for each in sessions if each["path"] == path]
    if not kernels:
        return set()
    kernel = server.kernel_manager.get_kernel(kernels[0])
    replies: asyncio.Queue[list[bytes]] = asyncio.Queue()
    stream: Any = kernel.connect_shell()
    try:
        stream.on_recv(replies.put_nowait)
        kernel.session.send(stream, "comm_info_request", {"target_name": "jupyter.widget"})
        _, parts = kernel.session.feed_identities(
            await asyncio.wait_for(replies.get(), _PATIENCE_SECONDS)
        )
        return set(kernel.session.deserialize(parts)["content"]["comms"])
    finally:
        stream.close(linger=0)


class _Reader:
    """Stands in for the server's contents manager while a browser reads a notebook."""

    def __init__(self, server: ServerApp) -> None:
        self._server = server

    def __getattr__(self, name: str) -> Any:
        return getattr(self._server.contents_manager, name)

    async def get(self, **options: Any) -> Any:
        model = await ensure_async(self._server.contents_manager.get(**options))
        if model["type"] == "notebook" and model["content"]:
            try:
                await self._mend(model["content"], model["path"])
            except Exception:  # a damaged notebook must still open, as far as Jupyter can
                self._server.log.exception("credit_lab left %s as it is", model["path"])
        return model

    async def _mend(self, notebook: Any, path: str) -> None:
        cells = [cell for cell in notebook["cells"] if any(map(_is_ours, cell.get("outputs", [])))]
        alive: set[str] = set()
        if any(_is_ours(each) and _model_of(each) for cell in cells for each in cell["outputs"]):
            try:
                alive = await _live_widgets(self._server, path)
            except Exception as error:  # busy, or out of reach: a still picture is never wrong
                self._server.log.debug("credit_lab had no answer from the kernel: %r", error)
        for cell in cells:
            cell["outputs"] = with_stills(cell["outputs"], alive)


class _NotebookHandler(ContentsHandler):
    # The manager itself is left alone, since copying and trusting a notebook read through it.
    @property
    def contents_manager(self) -> Any:
        if self.request.method == "GET":
            return _Reader(self.settings["serverapp"])
        return super().contents_manager


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: ServerApp) -> None:
    route = url_path_join(server.base_url, r"/api/contents(?P<path>/.+\.ipynb)")
    server.web_app.add_handlers(".*$", [(route, _NotebookHandler)])
    # Kernels inherit this, and IPython runs the file. A user's own such file comes first.
    os.environ.setdefault("PYTHONSTARTUP", str(_KERNEL_STARTUP))
