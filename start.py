"""Set up credit_lab in a folder of its own, and run it. It needs only Python 3.11 or later.

    python start.py            open the course in JupyterLab
    python start.py lecture    serve the lecture page
    python start.py tables     recompute the paper's four tables
    python start.py test       run the tests, notebooks included
    python start.py check      run ruff and mypy
    python start.py refresh    run the notebooks and store their outputs
    python start.py run ...    run Python itself there, as in: run -m benchmarks.pricing

Further flags, such as --no-browser or --port 9000, are passed on.
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv-course"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# Written last, so an environment without it is one whose setup was cut short.
STAMP = ENVIRONMENT / "installed.txt"

COURSE, TESTS = "requirements.txt", "requirements-test.txt"
COMMANDS: "dict[str, tuple[str, list[list[str]]]]" = {
    "lab": (COURSE, [["-m", "credit_lab", "lab", "--folder", str(ROOT / "notebooks")]]),
    "lecture": (COURSE, [["-m", "credit_lab", "lecture"]]),
    "tables": (COURSE, [["-m", "credit_lab", "tables"]]),
    "refresh": (COURSE, [["-m", "tools.refresh"]]),
    "test": (TESTS, [["-m", "pytest"]]),
    "check": (
        TESTS,
        [["-m", "ruff", "check"], ["-m", "ruff", "format", "--check"], ["-m", "mypy"]],
    ),
    "run": (TESTS, [[]]),
}


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036  (any Python may run this file)
        sys.exit(f"credit_lab needs Python 3.11 or later. This is {sys.version.split()[0]}.")
    if arguments[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    command = arguments.pop(0) if arguments and not arguments[0].startswith("-") else "lab"
    if command not in COMMANDS:
        sys.exit(f"The command must be one of {', '.join(COMMANDS)}, got {command!a}.")
    lock, steps = COMMANDS[command]
    try:
        set_up(lock)
    except KeyboardInterrupt:
        sys.exit("\nStopped. Run the same command again to finish setting up.")
    os.chdir(ROOT)
    os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"  # use this environment's kernel, not the user's
    for step in steps[:-1]:
        if status := subprocess.call([str(PYTHON), *step]):
            return status
    return hand_over([str(PYTHON), *steps[-1], *arguments])


def set_up(lock: str) -> None:
    """Install the pinned versions, unless the stamp shows that they are there."""
    wanted = hashlib.sha256((ROOT / lock).read_bytes()).hexdigest()
    whole = STAMP.exists() and PYTHON.exists()
    installed = dict(line.partition(" ")[::2] for line in read_stamp()) if whole else {}
    if installed.get(lock) == wanted:
        return
    print(f"Setting up {ENVIRONMENT.name}. This takes a few minutes, once.", flush=True)
    STAMP.unlink(missing_ok=True)
    if not whole:
        run(
            [sys.executable, "-m", "venv", "--clear", str(ENVIRONMENT)],
            "Python could not make a virtual environment. On Debian or Ubuntu, install the "
            "package python3-venv, then try again.",
        )
    run(
        [
            str(PYTHON),
            "-m",
            "pip",
            "install",
            "--disable-pip-version-check",
            "-r",
            str(ROOT / lock),
        ],
        "The packages could not be installed; pip's reason is above. Check your connection, "
        "then run the same command again.",
    )
    link_checkout()
    installed[lock] = wanted
    # The tests' pins include the course's.
    installed[COURSE] = hashlib.sha256((ROOT / COURSE).read_bytes()).hexdigest()
    STAMP.write_text("".join(f"{name} {digest}\n" for name, digest in installed.items()), "utf-8")


def read_stamp() -> "list[str]":
    return STAMP.read_text(encoding="utf-8", errors="replace").splitlines()


def link_checkout() -> None:
    """Make this checkout importable. A relative path survives a move, and any folder's name."""
    folders = [ENVIRONMENT / "Lib/site-packages", *ENVIRONMENT.glob("lib/*/site-packages")]
    for folder in filter(Path.is_dir, folders):
        (folder / "credit_lab.pth").write_text(os.path.relpath(ROOT, folder) + "\n", "utf-8")


def run(command: "list[str]", advice: str) -> None:
    if subprocess.call(command):
        sys.exit(advice)


def hand_over(command: "list[str]") -> int:
    if os.name != "nt":
        os.execv(command[0], command)
    # Windows cannot replace a process. Ctrl+C reaches the child too, so wait for it to stop.
    child = subprocess.Popen(command)
    while True:
        try:
            return child.wait()
        except KeyboardInterrupt:
            continue


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
