"""start.py, with real uv and pip, against a small package index on loopback."""

import hashlib
import io
import os
import shutil
import signal
import socket
import subprocess
import sys
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
import uv
from support import ROOT

import start

pytestmark = pytest.mark.slow
# The checkout's stand-in for every module that start.py runs.
ECHO = "import os, sys, tiny; print('ran', tiny.version, sys.argv[1:], 'in', ascii(os.getcwd()))"


def wheel(version):
    packed, info = io.BytesIO(), f"tiny-{version}.dist-info"
    files = {
        "tiny.py": f"version = {version}\ndef main(): print('the command of tiny')",
        f"{info}/entry_points.txt": "[console_scripts]\ntiny = tiny:main\n",
        f"{info}/METADATA": f"Metadata-Version: 2.1\nName: tiny\nVersion: {version}\n",
        f"{info}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    }
    record = "".join(f"{name},,{len(text)}\n" for name, text in files.items())
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n"
    with zipfile.ZipFile(packed, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return packed.getvalue()


WHEELS = {f"/tiny-{version}-py3-none-any.whl": wheel(version) for version in (1, 2)}
PAGES = WHEELS | {"/tiny/": "".join(f'<a href="{at}">{at[1:]}</a>' for at in WHEELS).encode()}


class Index(BaseHTTPRequestHandler):
    def do_GET(self):
        if self.do_HEAD():
            self.wfile.write(PAGES[self.path])

    def do_HEAD(self):
        client = self.headers["User-Agent"].split("/")[0]
        self.server.asked.set()
        self.server.is_open.wait()
        if self.path not in PAGES or client in self.server.refused:
            return self.send_error(404)
        self.server.clients.add(client)
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.send_header("Content-Length", str(len(PAGES[self.path])))
        self.end_headers()
        return True

    def log_message(self, *arguments):
        pass


@pytest.fixture
def index():
    with ThreadingHTTPServer(("127.0.0.1", 0), Index) as server:
        server.clients, server.refused = set(), set()
        server.asked, server.is_open = threading.Event(), threading.Event()
        server.is_open.set()
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.is_open.set()
        server.shutdown()


class Laptop:
    def __init__(self, home, index):
        self.home, self.checkout = home, home / "café and course"
        (self.checkout / "dev/pins").mkdir(parents=True)
        for name in ("credit_lab", "dev/homework", "dev/tools"):
            (self.checkout / name).mkdir(parents=True)
            (self.checkout / name / "__init__.py").touch()
            (self.checkout / name / "__main__.py").write_text(ECHO, encoding="utf-8")
        shutil.copy(ROOT / "start.py", self.checkout)
        self.pin(1)
        ours = ("PIP_", "UV_", "PYTHON", "JUPYTER")
        self.variables = {k: v for k, v in os.environ.items() if not k.startswith(ours)} | {
            "PATH": str(Path(uv.find_uv_bin()).parent),
            "PIP_CONFIG_FILE": os.devnull,
            "PIP_INDEX_URL": f"http://127.0.0.1:{index.server_port}",
            "PIP_NO_CACHE_DIR": "1",
            "UV_NO_CACHE": "1",
            "UV_NO_CONFIG": "1",
            "UV_HTTP_RETRIES": "0",
            "NO_PROXY": "127.0.0.1",
        }

    def pin(self, version):
        for name in (start.COURSE, *start.EVERYTHING):
            (self.checkout / name).write_text(f"tiny=={version}\n", encoding="utf-8")

    def begin(self, *words, **changes):
        return subprocess.Popen(
            [sys.executable, self.checkout / "start.py", *words],
            cwd=self.home,
            env=self.variables | changes,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            start_new_session=True,
        )

    def start(self, *words, status=0, **changes):
        process = self.begin(*words, **changes)
        said = process.communicate()[0]
        assert process.returncode == status and "Traceback" not in said, said
        return said

    def listed_by_pip(self):
        scripts = self.checkout / start.PYTHON.parent.relative_to(ROOT)
        command = [shutil.which("pip", path=scripts), "freeze"]
        return subprocess.check_output(command, env=self.variables, text=True).split()

    def installed(self, name):
        return next(self.checkout.glob(".venv-course/**/site-packages")) / name


@pytest.fixture
def laptop(tmp_path, index):
    return Laptop(tmp_path, index)


def test_uv_sets_up_once_from_pips_index_and_flags_are_passed(laptop, index):
    first = laptop.start("--port", "9000", UV_NO_CACHE="0", UV_CACHE_DIR=str(laptop.home / "uv"))
    assert index.clients == {"uv"} and len(first.splitlines()) == 3
    assert "ran 1 ['lab', '--folder'" in first and "my-course', '--port', '9000']" in first
    assert laptop.start("tables").startswith("ran 1 ['tables']")
    assert laptop.listed_by_pip() == ["tiny==1"]
    assert laptop.installed("tiny.py").stat().st_nlink == 1
    assert "notebooks']" in laptop.start("edit")
    (laptop.home / "tiny.py").write_text("raise SystemExit('a stray file ran')", encoding="utf-8")
    for words in (["homework", "class"], ["lecture", "mine.ipynb"]):
        assert f"{words[1]}'] in {str(laptop.home)!a}" in laptop.start(*words)
    laptop.checkout = laptop.checkout.rename(laptop.home / "moved")
    assert laptop.start("lecture").startswith("ran 1")
    laptop.checkout = laptop.checkout.rename(laptop.home / f"2026{os.pathsep}27")
    assert laptop.start("homework").startswith("ran 1")


def test_a_folder_named_with_the_path_separator_is_told_what_to_do(laptop):
    laptop.checkout = laptop.checkout.rename(laptop.home / f"2026{os.pathsep}27")
    assert "Rename the folder" in laptop.start(status=1)


def test_a_kernel_finds_the_course_where_python_skips_the_pth_file(laptop):
    laptop.start("tables")
    link = laptop.installed("credit_lab.pth")
    link.unlink()
    link.mkdir()  # which Python skips as it does a hidden file, and start.py cannot mend
    kernel = "import credit_lab, importlib.util as u; print('found', u.find_spec('homework'))"
    server = f"import subprocess, sys; subprocess.check_call([sys.executable, '-Pc', {kernel!r}])"
    (laptop.checkout / "credit_lab/__main__.py").write_text(server, encoding="utf-8")
    assert laptop.start("lecture").strip() == "found None"
    assert "ran 1" in laptop.start("homework")


def test_the_second_releases_environment_serves_as_it_is(laptop, index):
    laptop.start("run", "-V")
    link = laptop.installed("credit_lab.pth")
    link.write_text(os.path.relpath(laptop.checkout, link.parent) + "\n", encoding="utf-8")
    digest = hashlib.sha256(b"tiny==1\n").hexdigest()
    stamp = f"requirements.txt {digest}\nrequirements-test.txt {digest}\n"
    (laptop.checkout / ".venv-course/installed.txt").write_text(stamp, encoding="utf-8")
    assert laptop.start("run", "-m", "tools").startswith("ran 1")
    # As in an activated environment, where nothing sets PYTHONPATH.
    python = laptop.checkout / start.PYTHON.relative_to(ROOT)
    subprocess.run([python, "-I", "-c", "import homework, credit_lab"], check=True)


@pytest.mark.thorough
@pytest.mark.skipif(os.name == "nt", reason="its uv is a script")
@pytest.mark.parametrize(
    ("damage", "status"),
    [
        ("rm tiny.py", 2),
        (": > tiny.py", 2),
        ("rm tiny.py tiny-1.dist-info/RECORD", 2),
        ("rm tiny.py", 0),
    ],
)
def test_what_uv_leaves_half_installed_is_never_stamped(damage, status, laptop, index):
    script = laptop.home / "bin/uv"
    script.parent.mkdir()
    steps = [f'"{uv.find_uv_bin()}" "$@"', "cd .venv-course/lib/*/site-packages", damage]
    script.write_text("\n".join(["#!/bin/sh", *steps, f"exit {status}"]), encoding="utf-8")
    script.chmod(0o755)
    faulty = os.pathsep.join([str(script.parent), os.defpath])
    index.refused.add("pip")
    assert "Ready" not in laptop.start("tables", status=1, PATH=faulty)
    index.refused.clear()
    assert "ran 1" in laptop.start("tables", PATH=faulty)


def test_the_environments_commands_are_found_by_name(laptop):
    calling = "import subprocess; subprocess.check_call(['tiny'])"
    (laptop.checkout / "dev/homework/__main__.py").write_text(calling, encoding="utf-8")
    assert "the command of tiny" in laptop.start("homework")


@pytest.mark.thorough
def test_pip_takes_over_where_uv_is_absent_or_is_turned_away(laptop, index):
    assert "ran 1" in laptop.start("tables", PATH="")
    assert laptop.listed_by_pip() == ["tiny==1"]
    index.refused.add("uv")
    laptop.pin(2)
    assert "ran 2" in laptop.start("tables") and index.clients == {"pip"}
    laptop.pin(3)
    said = laptop.start("tables", status=1)
    assert "tiny==3" in said and "no such version" in said and "connection" not in said


@pytest.mark.thorough
def test_the_first_releases_environment_serves_offline_and_is_then_updated(laptop):
    environment = laptop.checkout / ".venv-course"
    subprocess.run([sys.executable, "-m", "venv", environment], check=True)
    link = laptop.installed("credit_lab.pth")
    link.write_text(os.path.relpath(laptop.checkout, link.parent) + "\n", encoding="utf-8")
    stamp = f"requirements.txt {hashlib.sha256(b'older pins').hexdigest()}\n"
    (environment / "installed.txt").write_text(stamp, encoding="utf-8")
    for name in ("tiny.py", "jupyterlab.py", "voila.py", "students_own.py"):
        laptop.installed(name).write_text("version = 0", encoding="utf-8")
    (laptop.checkout / "credit_lab/labs.py").touch()
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        said = laptop.start("tables", PIP_INDEX_URL=f"http://127.0.0.1:{closed.getsockname()[1]}")
    assert "could not be reached" in said and "ran 0" in said
    assert "ran 1" in laptop.start("tables") and laptop.installed("students_own.py").exists()


@pytest.mark.skipif(os.name == "nt", reason="it signals a process group")
def test_an_interrupted_install_is_finished_by_the_next_start(laptop, index):
    index.is_open.clear()
    first = laptop.begin("tables")
    assert index.asked.wait(300)
    second = laptop.begin("tables")
    assert "Waiting" in second.stdout.readline()
    os.killpg(first.pid, signal.SIGKILL)
    first.communicate()
    # As if it had been killed after listing the package, but before writing its files.
    with zipfile.ZipFile(io.BytesIO(wheel(1))) as archive:
        archive.extractall(laptop.installed(""), archive.namelist()[1:])
    index.is_open.set()
    assert "ran 1" in second.communicate()[0] and index.clients == {"uv"}


@pytest.mark.parametrize("on", [False, True])
def test_nbgraders_extensions_follow_the_switch(on, tmp_path):
    from jupyter_server.services.config import ConfigManager

    name = "jupyter_server_config.d/nbgrader.json"
    start.switch_nbgrader(tmp_path, on)
    shutil.copy(Path(sys.prefix, "etc/jupyter", name), tmp_path / name)
    config = ConfigManager(read_config_path=[str(tmp_path)]).get("jupyter_server_config")
    assert set(config["ServerApp"]["jpserver_extensions"].values()) == {on}
