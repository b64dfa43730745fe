"""Meet the course as a newcomer does: a fresh folder, and no trace of this Python's packages."""

import os
import shutil
import socket
import subprocess
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path

from playwright.sync_api import Locator, Page, expect

from .browser import QUIET_LAB, complete, printed_address, private_jupyter, wait_for_lesson

ROOT = Path(__file__).parents[2]


def unpack(commit: str, folder: Path) -> Path:
    packed = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    with tarfile.open(fileobj=BytesIO(packed)) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(folder)
    return folder


def clean_variables(home: Path) -> dict[str, str]:
    """Give this shell's variables without its Python tools. pip's own settings stay."""
    folders = [each for each in os.get_exec_path() if not shutil.which("uv", path=each)]
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "JUPYTER"))}
    own = {"PATH": os.pathsep.join(folders), "MPLCONFIGDIR": str(home / "matplotlib")}
    return kept | private_jupyter(home) | own | {"CREDIT_LAB_RECORD": "0"}


@contextmanager
def running(command: list[str], folder: Path, variables: dict[str, str]) -> Iterator[str]:
    """Run a command that ends by starting JupyterLab, and give the address that it prints."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    flags = ["--no-browser", "--ip=127.0.0.1", "--allow-root", f"--port={port}", *QUIET_LAB]
    with tempfile.TemporaryDirectory() as scratch, Path(scratch, "log").open("wb") as log:
        server = subprocess.Popen(
            [*command, *flags], cwd=folder, env=variables, stdout=log, stderr=log
        )
        try:
            yield printed_address(server, Path(log.name), seconds=900)
        finally:
            server.terminate()
            server.wait(60)


def run_to_first_lab(page: Page, lesson: str) -> Locator:
    wait_for_lesson(page, lesson)
    complete(page, "notebook:run-all-cells")
    lab = page.locator(".credit-lab").first
    lab.scroll_into_view_if_needed()
    expect(lab.locator("img.lab-picture")).to_be_visible()
    return lab
