"""The link that the browser is really given lets it in, and nothing else does."""

import html
import os
import re
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest
import requests

from credit_lab._classroom.link import can_open_redirect_file
from tools.browser import private_jupyter

pytestmark = pytest.mark.skipif(os.name == "nt", reason="its browser is a shell script")


@contextmanager
def link_given(home, words, variables):
    browser, given, log = home / "browser", home / "given", home / "log"
    browser.write_text(f'#!/bin/sh\necho "$1" > "{given}"\n', encoding="utf-8")
    browser.chmod(0o755)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with log.open("wb") as output:
        server = subprocess.Popen(
            [sys.executable, "-m", "credit_lab", *words, f"--port={port}"],
            env=os.environ | private_jupyter(home) | {"BROWSER": str(browser)} | variables,
            stdout=output,
            stderr=output,
        )
    try:
        deadline = time.monotonic() + 300
        while not (given.exists() and given.read_bytes().endswith(b"\n")):
            assert server.poll() is None and time.monotonic() < deadline, log.read_bytes()
            time.sleep(0.1)
        yield given.read_text(encoding="utf-8").strip()
    finally:
        server.terminate()
        server.wait(60)


def page_at(link):
    browser = requests.Session()
    browser.trust_env = False  # no proxy
    # Jupyter calls the browser a moment before it listens.
    retries = requests.adapters.Retry(connect=10, backoff_factor=0.1)
    browser.mount("http://", requests.adapters.HTTPAdapter(max_retries=retries))
    with browser:
        return browser.get(link, timeout=300)


@pytest.mark.slow
@pytest.mark.parametrize("on_wsl", [False, pytest.param(True, marks=pytest.mark.thorough)])
@pytest.mark.parametrize("command", ["lab", "lecture"])
def test_the_browser_is_let_in(command, on_wsl, tmp_path):
    notebook = tmp_path / "mine.ipynb"
    notebook.write_text(
        '{"cells": [{"cell_type": "markdown", "metadata": {}, "source": "Good morning"}],'
        '"metadata": {}, "nbformat": 4, "nbformat_minor": 4}',
        encoding="utf-8",
    )
    words = ["--folder", str(tmp_path / "course")] if command == "lab" else [str(notebook)]
    variables = {"WSL_DISTRO_NAME": "Ubuntu"} if on_wsl else {}
    with link_given(tmp_path, [command, *words], variables) as link:
        assert link.startswith("file:") == (not on_wsl and can_open_redirect_file())
        if link.startswith("file:"):
            file = Path(url2pathname(urlsplit(link).path))
            assert not (file.stat().st_mode & 0o077 and file.parent.stat().st_mode & 0o077)
            link = html.unescape(re.search(r'url=([^"]+)"', file.read_text(encoding="utf-8"))[1])
        page = page_at(link)
        assert page.ok and "/login" not in page.url
        assert "00_start_here.ipynb" in page.url if command == "lab" else "morning" in page.text
        assert "/login" in page_at(link.partition("?")[0]).url
    printed = (tmp_path / "log").read_text(encoding="utf-8")
    assert "copy the whole http:// link" in printed and link.partition("?")[2] in printed


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("sys.base_prefix", r"C:\Program Files\WindowsApps\PythonSoftwareFoundation.Python.3.13"),
        ("platform.release", lambda: "6.6.87.2-microsoft-standard-WSL2"),
        ("os.path.lexists", lambda path: path == "/snap/bin/firefox"),
    ],
)
def test_a_browser_that_sees_other_files_is_given_none(name, value, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(name, value)
        assert not can_open_redirect_file()
