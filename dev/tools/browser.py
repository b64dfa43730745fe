"""Start the real servers on loopback, and drive them in Chromium."""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from playwright.sync_api import Locator, Page, expect, sync_playwright

_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    # Voila's page links to fonts on another host. Ours must work without them.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
]
# Left on, these would call outside services, or cover the page with a prompt.
QUIET_LAB = [
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
    "--LabApp.expose_app_in_browser=True",
]
_SETTINGS = {
    "apputils-extension/notification": '{"fetchNews": "false"}',
    "notebook-extension/tracker": '{"windowingMode": "none"}',
}
_IS_READY = """path => {
    const panel = window.jupyterapp?.shell.currentWidget;
    const kernel = panel?.sessionContext?.session?.kernel;
    return panel?.context?.path === path && panel.context.isReady
        && kernel?.connectionStatus === 'connected' && kernel.status === 'idle';
}"""
PATIENCE_MS = 90_000
expect.set_options(timeout=PATIENCE_MS)


def find_chromium() -> str | None:
    names = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("CREDIT_LAB_CHROMIUM") or next(
        filter(None, map(shutil.which, names)), None
    )


def private_jupyter(home: Path) -> dict[str, str]:
    """Give the variables that keep Jupyter's settings and state under `home`."""
    for name, text in _SETTINGS.items():
        path = home / f"config/lab/user-settings/@jupyterlab/{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    return {f"JUPYTER_{k.upper()}_DIR": str(home / k) for k in ("config", "data", "runtime")}


@contextmanager
def serving(command: str, *flags: str, home: Path | None = None) -> Iterator[str]:
    """Run `credit-lab lab` or `lecture` with further flags, and give the address that it prints.

    The course is copied to `home / "course"`. Pass one `home` twice to come back another day, to
    the same files and the same trusted notebooks.
    """
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        home, log = home or Path(scratch), Path(scratch, "log")
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        course = ["--folder", str(home / "course"), *QUIET_LAB] if command == "lab" else []
        folders = private_jupyter(home)
        # Tabs restored from an earlier visit would race for the focus.
        folders["JUPYTERLAB_WORKSPACES_DIR"] = str(Path(scratch, "workspaces"))
        arguments = [command, *flags, "--no-browser", "--port", str(port), *course]
        with log.open("wb") as output:
            server = subprocess.Popen(
                [sys.executable, "-m", "credit_lab", *arguments],
                stdout=output,
                stderr=subprocess.STDOUT,
                env=os.environ | folders,
            )
        try:
            yield printed_address(server, log)
        finally:
            server.terminate()
            server.wait(60)


def printed_address(
    server: "subprocess.Popen[bytes]", log: Path, seconds: float = PATIENCE_MS / 1000
) -> str:
    deadline = time.monotonic() + seconds
    while server.poll() is None and time.monotonic() < deadline:
        text = log.read_text(encoding="utf-8", errors="replace")
        if found := re.search(r"(http://127\.0\.0\.1:(\d+)\S+token=\w+)\s", text):
            # Jupyter prints its address a moment before it listens there.
            with suppress(ConnectionRefusedError):
                socket.create_connection(("127.0.0.1", int(found[2]))).close()
                return found[1]
        time.sleep(0.1)
    raise RuntimeError(f"The server printed no address:\n{log.read_text(encoding='utf-8')}")


@contextmanager
def browsing(address: str, width: int = 1280, height: int = 800) -> Iterator[Page]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=_FLAGS)
        page = browser.new_page(viewport={"width": width, "height": height})
        page.set_default_timeout(PATIENCE_MS)
        page.goto(address)
        yield page
        browser.close()


def command(page: Page, name: str, **arguments: object) -> None:
    """Start one of JupyterLab's own commands, without waiting for it."""
    page.evaluate("([n, a]) => { window.jupyterapp.commands.execute(n, a) }", [name, arguments])


def complete(page: Page, name: str) -> None:
    """Run one of JupyterLab's own commands to its end."""
    page.evaluate("name => window.jupyterapp.commands.execute(name).then(() => null)", name)


def wait_for_lesson(page: Page, path: str) -> None:
    page.wait_for_function(_IS_READY, arg=path)


def open_lesson(page: Page, name: str) -> Locator:
    """Open a lesson on a fresh page, wait for its kernel, and give its panel."""
    # The address opens the first lesson, which would otherwise take the focus back.
    wait_for_lesson(page, "00_start_here.ipynb")
    page.evaluate(
        """async path => {
            const app = window.jupyterapp;
            const panel = await app.commands.execute('docmanager:open', {path});
            await panel.context.ready;
            await panel.sessionContext.ready;
            app.shell.activateById(panel.id);
        }""",
        name,
    )
    wait_for_lesson(page, name)
    return page.locator(f"[id='{page.evaluate('window.jupyterapp.shell.currentWidget.id')}']")


def run_lesson(page: Page, name: str) -> Locator:
    """Open a lesson on a fresh page, run all its cells, and give its panel."""
    lesson = open_lesson(page, name)
    complete(page, "notebook:run-all-cells")
    return lesson


def slider(lab: Locator, label: str) -> Locator:
    return lab.locator(".widget-slider", has_text=label).locator(".noUi-handle")


def readout(lab: Locator, label: str) -> Locator:
    named = lab.page.get_by_text(label, exact=True)
    return lab.locator(".lab-slider", has=named).get_by_role("textbox")


def button(lab: Locator, label: str) -> Locator:
    return lab.get_by_role("button", name=label, exact=True)


def settle(lab: Locator) -> None:
    expect(lab.locator(".lab-caption")).not_to_contain_text("Refining")
