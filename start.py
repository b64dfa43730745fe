"""Set up credit_lab in a folder of its own, and run it. It needs only Python 3.11 or later.

    python start.py                  open your copy of the course in JupyterLab
    python start.py lecture [FILE]   serve the lecture page, or your own
    python start.py tables [--exact] recompute the paper's four tables
    python start.py test             run the tests on all cores
    python start.py test --everything           add the slowest ones, as CI does

For instructors:
    python start.py site             build the website into build/site
    python start.py homework FOLDER --seed N    write assignments for nbgrader
    python start.py homework FOLDER --update    give an older course folder today's grading
    python start.py nbgrader ...     run nbgrader in the present folder
    python start.py formgrader       mark written answers, in the present folder

For authors:
    python start.py edit             open the original notebooks, which git tracks
    python start.py refresh          run the notebooks and store their outputs
    python start.py check            run ruff and mypy
    python start.py run ...          run Python itself there, as in: run -m benchmarks.pricing

Further flags, such as --no-browser or --port 9000, are passed on.
"""

import csv
import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import time
import zipfile
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parent
DEV = ROOT / "dev"  # tools, homework, website and benchmarks are imported from here
ENVIRONMENT = ROOT / ".venv-course"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAMP = ENVIRONMENT / "installed.txt"  # a line for each pin file: its name and its digest
LOG = ROOT / ".venv-course.log"
UNFINISHED = "unfinished"  # stands for the digest while a file's packages are going in
WINDOWS_PATH_LIMIT = 260
UV = "uv==0.13.15"
# The pip that comes with Python. Some Linux systems keep it elsewhere, and leave it to venv.
PIP_WHEELS = sorted(Path(sysconfig.get_path("stdlib")).glob("ensurepip/_bundled/pip-*.whl"))[-1:]
# Run while Jupyter first starts, on spare time: it compiles what will be imported next, in that
# order, and builds the font cache.
WARM_UP = """
import os
if hasattr(os, "nice"):
    os.nice(19)
for name in "voila.server_extension", "ipykernel.kernelapp", "credit_lab.labs":
    try:
        __import__(name)
    except ImportError:
        pass
"""

# Each of the other files holds the course's pins too.
COURSE, TESTS = "requirements.txt", "dev/pins/requirements-test.txt"
SITE, HOMEWORK = "dev/pins/requirements-site.txt", "dev/pins/requirements-homework.txt"
EVERYTHING = [TESTS, SITE, HOMEWORK]

LAB = ["-m", "credit_lab", "lab", "--folder"]
# Each command's pins, and its calls of Python. The user's flags go to the last call.
COMMANDS: "dict[str, tuple[list[str], list[list[str]]]]" = {
    "lab": ([COURSE], [[*LAB, str(ROOT / "my-course")]]),
    "lecture": ([COURSE], [["-P", "-m", "credit_lab", "lecture"]]),
    "tables": ([COURSE], [["-m", "credit_lab", "tables"]]),
    "test": (EVERYTHING, [["-m", "pytest", "-n", "logical", "--dist", "loadgroup"]]),
    "site": ([SITE], [["-m", "website"]]),
    "homework": ([HOMEWORK], [["-P", "-m", "homework"]]),
    "nbgrader": ([HOMEWORK], [["-P", "-m", "nbgrader"]]),
    "formgrader": ([HOMEWORK], [["-P", "-m", "jupyterlab", "--ServerApp.allow_root=True"]]),
    "edit": ([COURSE], [[*LAB, str(ROOT / "notebooks")]]),
    "refresh": ([COURSE], [["-m", "tools.refresh"]]),
    "check": (
        EVERYTHING,
        [["-m", "ruff", "check"], ["-m", "ruff", "format", "--check"], ["-m", "mypy"]],
    ),
    "run": ([TESTS], [[]]),
}
# These work on the caller's files. With -P, a stray random.py there cannot hide a module.
IN_CALLERS_FOLDER = ("lecture", "homework", "nbgrader", "formgrader")
# These run students' code, so dev/ must not come before their own tools.py or homework.py.
FOR_STUDENTS = ("lab", "lecture", "edit", "nbgrader", "formgrader")

# What an installer prints, and what it means. The first that fits is taken.
CAUSES = {
    r"No space left|not enough space|quota exceeded": "The disk is full. The course needs 1 GB.",
    r"Permission denied|Access is denied|Read-only file|used by another process": (
        "A file could not be written. Close any running copy of the course, and see that the "
        "folder named above is yours to write in."
    ),
    r"CERTIFICATE_VERIFY_FAILED|invalid peer certificate": (
        "The package index's certificate is not trusted. Behind a company's proxy, set PIP_CERT "
        "to the company's certificate file."
    ),
    r"no usable wheels|no wheels with|Failed (building|to build)|subprocess-exited-with-error": (
        "A package has no ready-made build for this Python on this kind of machine, and could "
        "not be compiled. Try a 64-bit Python from 3.11 to 3.14."
    ),
    r"Retrying \(|ConnectionError|timed out|error responses": (
        "The package index could not be reached. Check your connection or your proxy."
    ),
    r"No matching distribution": (
        "The package index offers no such version for this Python. If pip is set to use a "
        "mirror, the mirror may lack it, or may want a password."
    ),
}


class SetUpError(Exception):
    """The packages are not in place, for the reason given."""


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036  (any Python may run this file)
        sys.exit(f"credit_lab needs Python 3.11 or later. This is {sys.version.split()[0]}.")
    if arguments[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    command = arguments.pop(0) if arguments and not arguments[0].startswith("-") else "lab"
    if command not in COMMANDS:
        sys.exit(f"The command must be one of {', '.join(COMMANDS)}, got {command!a}.")
    locks, steps = COMMANDS[command]
    # uv compiles nothing ahead, so without a cache every start would compile all that it imports.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    try:
        if set_up(locks) and command == "lab":
            subprocess.Popen(isolated(WARM_UP), stderr=subprocess.DEVNULL)
    except KeyboardInterrupt:
        sys.exit("\nStopped. Run the same command again to finish setting up.")
    except (SetUpError, OSError) as error:
        print(f"\nThe packages could not be installed.\n{error}", file=sys.stderr)
        if locks != [COURSE] or not succeeds("import jupyterlab, voila, credit_lab.labs"):
            sys.exit("When that is mended, run the same command again.")
        print("Going on with the packages that are already there.\n", flush=True)
    link_checkout()
    activate(command)
    for step in steps[:-1]:
        if status := subprocess.call([str(PYTHON), *step]):
            return status
    return hand_over([str(PYTHON), *steps[-1], *arguments])


def activate(command: str) -> None:
    """Set the folder and the variables for a command, and for the kernels that it starts."""
    if command not in IN_CALLERS_FOLDER:
        os.chdir(ROOT)
    os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"  # use this environment's kernel, not the user's
    prepend("PATH", [PYTHON.parent])  # nbgrader calls alembic by name, and students type !pip
    # Python skips a .pth file that is flagged hidden, as macOS may flag ours under iCloud.
    prepend("PYTHONPATH", [ROOT] if command in FOR_STUDENTS else [DEV, ROOT])
    if command == "formgrader":
        os.environ["JUPYTER_CONFIG_PATH"] = str(ENVIRONMENT / "formgrader")
    if command in ("nbgrader", "formgrader"):
        os.environ["CREDIT_LAB_RECORD"] = "0"  # grading is nobody's progress
        if Path("gradebook.db").exists() and not Path("credit_lab_grading").exists():
            update = f'python "{ROOT / "start.py"}" homework . --update'
            print(f"This folder's grading can give wrong marks. Run: {update}", file=sys.stderr)


def prepend(variable: str, folders: "list[Path]") -> None:
    if os.pathsep not in str(ROOT):  # else it would be read as two other folders
        inherited = os.environ.get(variable, os.defpath if variable == "PATH" else "")
        os.environ[variable] = os.pathsep.join(filter(None, [*map(str, folders), inherited]))


def link_checkout() -> None:
    """Make this checkout importable, in an editor's kernel too. A relative path survives a move."""
    for folder in site_packages():
        link = folder / "credit_lab.pth"
        text = "".join(os.path.relpath(source, folder) + "\n" for source in (DEV, ROOT))
        with suppress(OSError):  # an environment that cannot be written to still serves
            if not link.exists() or link.read_text("utf-8", errors="replace") != text:
                link.write_text(text, "utf-8")


def set_up(locks: "list[str]") -> bool:
    """Install the pins unless the stamp shows that they are there, and say whether it did."""
    files = [ROOT / name for name in (COURSE, *locks)]
    wanted = {file.name: hashlib.sha256(file.read_bytes()).hexdigest() for file in files}
    if wanted.items() <= read_stamp().items():
        return False
    with open(ROOT / ".venv-course.lock", "wb") as turn:
        wait_for_other_starts(turn.fileno())
        installed = read_stamp()
        if wanted.items() <= installed.items():
            return False
        began = time.monotonic()
        LOG.write_bytes(b"")
        print(f"Setting up {ENVIRONMENT.name}. This happens once.", flush=True)
        if not installed:
            make_environment()
        write_stamp(installed | dict.fromkeys(wanted, UNFINISHED))
        switch_nbgrader(ENVIRONMENT / "etc/jupyter", on=False)
        switch_nbgrader(ENVIRONMENT / "formgrader", on=True)
        install(locks)
        write_stamp(installed | wanted)
        print(f"Ready after {time.monotonic() - began:.0f} s.", flush=True)
    return True


def wait_for_other_starts(file: int) -> None:
    """Lock a file. The system lets go of it when this process ends, however it ends."""
    if sys.platform == "win32":
        from msvcrt import LK_NBLCK as AT_ONCE
        from msvcrt import locking as lock
    else:
        from os import F_TLOCK as AT_ONCE
        from os import lockf as lock
    told = False
    while True:
        try:
            return lock(file, AT_ONCE, 1)
        except (BlockingIOError, PermissionError):
            if not told:
                print("Another start is setting up. Waiting for it.", flush=True)
            told = True
            time.sleep(0.5)
        except OSError:
            return None  # some network drives have no locks


def read_stamp() -> "dict[str, str]":
    """Say what is installed: nothing, if the Python that made the environment has gone."""
    if not (STAMP.exists() and succeeds("import importlib.util as u; u.find_spec('pip').name")):
        return {}
    lines = STAMP.read_text(encoding="utf-8", errors="replace").splitlines()
    entries = (line.partition(" ") for line in lines)
    return {Path(name).name: digest for name, _, digest in entries}


def write_stamp(installed: "dict[str, str]") -> None:
    STAMP.write_text("".join(f"{name} {digest}\n" for name, digest in installed.items()), "utf-8")


def make_environment() -> None:
    if os.pathsep in str(ROOT):
        shown_as = ", which Finder shows as /" if sys.platform == "darwin" else ""
        raise SetUpError(
            f"Python can make no environment in {ROOT}, since that path holds a "
            f"'{os.pathsep}'{shown_as}. Rename the folder, or move the course."
        )
    STAMP.unlink(missing_ok=True)
    # venv spends seconds on adding pip. Unpacked, pip runs at once, and goes in with the pins.
    flags = ["--clear", "--without-pip"] if PIP_WHEELS else ["--clear"]
    if output := failure([sys.executable, "-m", "venv", *flags, str(ENVIRONMENT)]):
        advice = "\nOn Debian or Ubuntu, install the package python3-venv."
        raise SetUpError(explain(output) + (advice if "ensurepip" in output else ""))
    for folder in site_packages():
        for wheel in PIP_WHEELS:
            with zipfile.ZipFile(wheel) as packed:
                packed.extractall(folder, [n for n in packed.namelist() if n.startswith("pip/")])


def site_packages() -> "list[Path]":
    folders = [ENVIRONMENT / "Lib/site-packages", *ENVIRONMENT.glob("lib/*/site-packages")]
    return [folder for folder in folders if folder.is_dir()]


def install(locks: "list[str]") -> None:
    """Install with uv, which takes seconds. Where that fails, pip has the last word."""
    forget_damaged(locks)
    pins = [word for name in locks for word in ("-r", name)]
    if not shutil.which("pip", path=PYTHON.parent):
        pins += map(str, PIP_WHEELS)
    pip = [str(PYTHON), "-I", "-m", "pip", "install", "--no-input", "--retries", "2"]
    pip += ["--disable-pip-version-check"]
    uv = shutil.which("uv", path=PYTHON.parent) or shutil.which("uv")
    if not uv and not failure([*pip, "--only-binary", ":all:", UV]):
        uv = shutil.which("uv", path=PYTHON.parent)
    if uv:
        wheels = ["--python", str(PYTHON), "--only-binary", ":all:"]
        # uv's hard links fail in a folder that OneDrive keeps.
        settings = {"UV_LINK_MODE": "copy"} | pips_settings_for_uv() | dict(os.environ)
        failed = failure([uv, "pip", "install", *wheels, *pins], settings)
        damaged = forget_damaged(locks)
        if not failed and not damaged:
            return
    print("The quick installer, uv, cannot do it here. pip may take a few minutes.", flush=True)
    if output := failure([*pip, *pins]):
        raise SetUpError(explain(output))
    if damaged := forget_damaged(locks):
        raise SetUpError(
            f"Files of {', '.join(damaged[:5])} went missing as they were installed. A virus "
            "scanner or a synced folder may be taking them. Try a folder that is not synced."
        )


def forget_damaged(locks: "list[str]") -> "list[str]":
    """Unlist the pinned packages that lack files, which an installer would take as satisfied."""

    def normal(name: str) -> str:
        return re.sub(r"[-_.]+", "_", name).lower()

    pins = "\n".join((ROOT / name).read_text("utf-8") for name in locks)
    pinned = set(map(normal, re.findall(r"(?m)^[\w.-]+", pins)))
    damaged = []
    for folder in site_packages():
        for listing in folder.glob("*.dist-info"):
            name = listing.name.partition("-")[0]
            if normal(name) in pinned and not is_whole(listing):
                shutil.rmtree(listing)
                damaged.append(name)
    return damaged


def is_whole(listing: Path) -> bool:
    """Say whether each file in a package's RECORD is there, and none is cut short."""
    try:
        rows = list(csv.reader((listing / "RECORD").read_text("utf-8").splitlines()))
        for name, _, size in filter(None, rows):
            path = os.path.join(listing.parent, name)
            out_of_reach = os.name == "nt" and len(path) >= WINDOWS_PATH_LIMIT
            if name.endswith(".pyc") or out_of_reach:
                continue
            if os.path.getsize(path) < int(size or 0):
                return False
    except (OSError, ValueError, csv.Error):
        return False
    return bool(rows) and (listing / "METADATA").is_file()


def pips_settings_for_uv() -> "dict[str, str]":
    """Send uv to the mirror that pip is set to use, since uv reads none of pip's settings."""
    names = {"index-url": "UV_INDEX_URL", "cert": "SSL_CERT_FILE", "no-index": "UV_OFFLINE"}
    listed = subprocess.run([PYTHON, "-I", "-m", "pip", "config", "list"], capture_output=True)
    text = listed.stdout.decode(errors="replace")
    return {
        names[name]: value
        for section in ("global", "install", ":env:")  # a later one overrides an earlier
        for name, value in re.findall(rf"(?m)^{section}\.([\w-]+)='(.+)'", text)
        if name in names
    }


def switch_nbgrader(config: Path, on: bool) -> None:
    """nbgrader adds its menus to every JupyterLab. Only `formgrader` should show them."""
    parts = ("formgrader", "validate_assignment", "assignment_list", "course_list")
    extensions = {f"nbgrader.server_extensions.{part}": on for part in parts}
    files = {
        # Files in this folder are read in order, so the name must sort after nbgrader.json.
        "jupyter_server_config.d/nbgrader_switch.json": {
            "ServerApp": {"jpserver_extensions": extensions}
        },
        "labconfig/page_config.d/nbgrader_switch.json": {
            "disabledExtensions": {"@jupyter/nbgrader": not on}
        },
    }
    for name, settings in files.items():
        (config / name).parent.mkdir(parents=True, exist_ok=True)
        (config / name).write_text(json.dumps(settings), "utf-8")


def failure(command: "list[str]", variables: "dict[str, str] | None" = None) -> str:
    """Run a step quietly, into the log. If it fails, give what it printed."""
    with LOG.open("ab") as log:
        before = log.tell()
        try:
            status = subprocess.call(command, stdout=log, stderr=log, cwd=ROOT, env=variables)
        except OSError as error:
            return str(error)
    output = LOG.read_bytes()[before:].decode(errors="replace").strip()
    return (output or f"It stopped with status {status}.") if status else ""


def explain(output: str) -> str:
    last_words = [f"    {line[:200]}" for line in output.splitlines() if line.strip()][-4:]
    causes = [cause for sign, cause in CAUSES.items() if re.search(sign, output)]
    return "\n".join([*last_words, *causes[:1], f"The full report is in {LOG.name}."])


def isolated(code: str) -> "list[str]":
    """Give a command that sees the environment and this checkout, and nothing of the user's."""
    return [str(PYTHON), "-I", "-c", f"import sys; sys.path.append({str(ROOT)!a})\n{code}"]


def succeeds(code: str) -> bool:
    try:
        return not subprocess.run(isolated(code), capture_output=True).returncode
    except OSError:
        return False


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
