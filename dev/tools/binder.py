"""Replay binder/ for the last commit, and use the result in Chromium.

    python start.py run -m tools.binder

A virtual environment stands in for conda's, so conda, Docker and the hub are not tried.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.parse import urljoin

import yaml
from playwright.sync_api import Page, expect
from uv import find_uv_bin

from .browser import browsing, slider
from .fresh import clean_variables, run_to_first_lab, running, unpack

# What Binder's image holds before it reads our files, as of repo2docker 2026.4.0.
BASE_IMAGE = [
    "ipykernel==7.0.1",
    "ipywidgets==8.*",
    "jupyter-offlinenotebook==0.3.*",
    "jupyter-resource-usage==1.*",
    "jupyter-server==2.17.0",
    "jupyterhub==5.4.0",
    "jupyterlab==4.4.9",
    "notebook==7.4.7",
]
LESSON, LECTURE = "notebooks/00_start_here.ipynb", "notebooks/lecture.ipynb"
_SEND_A_LARGE_MESSAGE = """async () => {
    const kernel = window.jupyterapp.shell.currentWidget.sessionContext.session.kernel;
    const sent = kernel.requestExecute({code: '0'}, true, {padding: 'x'.repeat(11 * 2 ** 20)});
    const lost = new Promise(resolve => kernel.connectionStatusChanged.connect(() => resolve()));
    return (await Promise.race([sent.done, lost]))?.content.status;
}"""


def build(home: Path, prefix: Path, variables: dict[str, str]) -> None:
    def step(label: str, command: list[str], folder: Path = home) -> None:
        print(label, flush=True)
        subprocess.run(command, cwd=folder, env=variables, check=True)

    python = str(prefix / "bin/python")
    step("Making an environment", [sys.executable, "-m", "venv", str(prefix)])
    step(
        "Adding Binder's own packages",
        [find_uv_bin(), "pip", "install", "-q", "-p", python, *BASE_IMAGE],
    )
    # As conda does: the pip section becomes a file beside the YAML, and is installed from there.
    recipe = yaml.safe_load((home / "binder/environment.yml").read_text(encoding="utf-8"))
    pins = home / "binder/from-conda.txt"
    pins.write_text("\n".join(recipe["dependencies"][-1]["pip"]), encoding="utf-8")
    pip = [python, "-m", "pip"]
    step("Installing environment.yml", [*pip, "install", "-qU", "-r", pins.name], pins.parent)
    step("Running postBuild", ["bash", "binder/postBuild"])
    step("Looking for conflicts", [*pip, "check"])


def use(page: Page) -> None:
    lab = run_to_first_lab(page, LESSON)
    picture = lab.locator("img.lab-picture")
    before = picture.get_attribute("src") or ""
    slider(lab, "contagion").press("End")
    expect(picture).not_to_have_attribute("src", before)
    expect(picture).to_have_attribute("alt", re.compile("^The senior tranche"))
    print("The first lesson runs, its slider moves the picture, and the picture has its words.")
    if page.evaluate(_SEND_A_LARGE_MESSAGE) != "ok":
        sys.exit("An 11 MiB message closed the connection, as a large upload would.")
    print("An 11 MiB message reaches the kernel.")
    page.on("dialog", lambda leaving: leaving.accept())
    page.goto(urljoin(page.url, f"/voila/render/{LECTURE}"))
    expect(page.locator("img.lab-picture").first).to_be_visible()
    expect(page.locator("[aria-current=step]")).to_be_visible()
    page.keyboard.press("PageDown")
    expect(page.locator(".lecture-answer")).to_contain_text("bp")
    print("The lecture page shows its first scene, and a key reveals the answer.")


def main() -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        # On Binder the repository is the home folder.
        home, prefix = unpack("HEAD", Path(scratch, "home")), Path(scratch, "environment")
        variables = clean_variables(Path(scratch))
        variables["PATH"] = os.pathsep.join([str(prefix / "bin"), variables["PATH"]])
        build(home, prefix, variables)
        command = [str(prefix / "bin/jupyter-lab"), f"--LabApp.default_url=/lab/tree/{LESSON}"]
        with running(command, home, variables) as address, browsing(address) as page:
            use(page)


if __name__ == "__main__":
    main()
