"""The `credit-lab` command: open the course, serve the lecture page, or print the tables."""

from __future__ import annotations

import argparse
import io
import json
import logging
import os
import re
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from . import __version__
from ._classroom.copy.update import update_copy
from ._classroom.lessons import FIRST_LESSON, NOTEBOOKS
from ._classroom.link import LOST_ADVICE, can_open_redirect_file, open_link
from ._classroom.progress.record import lesson_to_open

__all__ = ["main"]

_LECTURE = "lecture.ipynb"
_COMMANDS = ("lab", "lecture", "tables")
# Past Tornado's own 10 MiB, an upload closes the connection before we can say that it is too big.
_LARGE_MESSAGES = {"websocket_max_message_size": 2**30}
# The course has no extension to build, and asking delays the first page.
_NO_BUILD_CHECK = {"page_config_data": {"buildCheck": False}}
# Jupyter's account of its own start would push what we say about the lessons off the screen.
_ROUTINE = re.compile(
    "extension was successfully|extension loaded from|application directory is|Extension Manager"
    "|Skipped non-installed|cookie secret|Serving notebooks from|s to import|Adapting from protocol"
    "|notebook-signing key|websocket_ping_timeout"
)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line.

    Parameters
    ----------
    arguments : sequence of str, optional
        The words after `credit-lab`. By default, those that this program was given.

    Returns
    -------
    int
        The exit status: 0, or 130 after Ctrl+C. A mistake raises SystemExit with its cause.

    Examples
    --------
    >>> main(["lab", "--folder", "my-course", "--port", "9000"])  # doctest: +SKIP
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a path may not fit the console
    given = list(sys.argv[1:] if arguments is None else arguments)
    # Only the first word can be the command, so that `--port 9000` reaches Jupyter whole.
    command = given.pop(0) if given and not given[0].startswith("-") else "lab"
    parser = _parser()
    options, flags = parser.parse_known_args(given)
    if command not in _COMMANDS:
        parser.error(f"the command must be one of {', '.join(_COMMANDS)}, got {command!r}")
    if command == "tables" and flags:
        parser.error(f"tables takes no arguments, got {' '.join(flags)}")
    if options.exact and command != "tables":
        parser.error("--exact goes with tables alone")
    try:
        if command == "tables":
            _print_tables(options.exact)
        elif command == "lecture":
            _serve_lecture(flags)
        else:
            _open_course(options.folder.expanduser().resolve(), flags)
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="credit-lab",
        usage="%(prog)s [lab | lecture [FILE] | tables] [--folder FOLDER] [Jupyter's flags]",
        description="lab (the default) copies the course to a folder and opens it in JupyterLab. "
        "lecture serves the lecture page, or your own notebook FILE. "
        "tables recomputes the paper's four tables.",
        epilog="Other flags, such as --no-browser or --port 9000, go to JupyterLab or Voila.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=__version__)
    parser.add_argument(
        "--exact",
        action="store_true",
        help="with tables: sample nothing where the seller is safe",
    )
    parser.add_argument(
        "--folder",
        type=Path,
        default=Path("credit-lab-course"),
        help="where your copy of the course lives (default: %(default)s); "
        "a lesson that you have edited is never overwritten",
    )
    return parser


def _print_tables(exact: bool) -> None:
    from .paper import comparison

    for number in (1, 2, 3, 4):
        print(comparison(number, exact=exact), end="\n\n\n" if number < 4 else "\n", flush=True)


def _copy_course(folder: Path) -> None:
    try:
        news = update_copy(folder)
    except OSError as error:
        sys.exit(f"Cannot copy the course to {folder}: {error.strerror}. Choose another --folder.")
    if not os.path.lexists(folder / FIRST_LESSON):
        sys.exit(
            "\n".join([f"Cannot copy the course to {folder}.", *news, "Choose another --folder."])
        )
    if not os.access(folder, os.W_OK):
        news.append("The folder cannot be written to. To save your work, choose another --folder.")
    print(f"The course is in {folder}.", *news, sep="\n", flush=True)


def _with_defaults(flags: list[str], defaults: dict[str, str]) -> list[str]:
    """Add each default that the user has not set, in its long or its short form."""

    def setting(flag: str) -> str:
        name = flag.split("=")[0].split(".")[-1].lstrip("-").replace("-", "_")
        return "root_dir" if name == "notebook_dir" else name

    chosen = {setting(flag) for flag in flags if flag.startswith("-")}
    added = [f"--{name}={value}" for name, value in defaults.items() if setting(name) not in chosen]
    return added + flags


def _is_news(record: logging.LogRecord) -> bool:
    return record.levelno > logging.WARNING or not _ROUTINE.search(record.getMessage())


def _open_course(folder: Path, flags: list[str]) -> None:
    lesson = lesson_to_open(folder)  # first, since a renewed lesson shows no sign of a visit
    _copy_course(folder)
    if lesson != FIRST_LESSON:
        print(f"Opening {lesson}, where you left off.")
    print(LOST_ADVICE, flush=True)
    if "--debug" not in flags:
        for name in ("ServerApp", "LabApp", "tornado.general"):
            logging.getLogger(name).addFilter(_is_news)
        import voila  # noqa: F401  (it switches these warnings on, so it must come first)

        warnings.filterwarnings("ignore", category=DeprecationWarning, module="traitlets")
    from jupyterlab.labapp import LabApp

    defaults = {
        "ServerApp.ip": "127.0.0.1",
        "ServerApp.allow_root": "True",
        "ServerApp.root_dir": str(folder),
        "ServerApp.tornado_settings": repr(_LARGE_MESSAGES | _NO_BUILD_CHECK),
        # An installed package enables this by a config file, but a linked checkout has none.
        "ServerApp.jpserver_extensions": "credit_lab._reopening=True",
        "LabApp.default_url": f"/lab/tree/{quote(lesson)}",
    }
    if not can_open_redirect_file():
        defaults["ServerApp.use_redirect_file"] = "False"
    LabApp.launch_instance(argv=_with_defaults(flags, defaults))


def _chosen_notebook(flags: list[str]) -> str | None:
    """Find FILE: the first word, or a notebook's name among the flags."""
    named = [
        word
        for place, word in enumerate(flags)
        if not word.startswith("-") and (place == 0 or word.lower().endswith(".ipynb"))
    ]
    if len(named) > 1:
        sys.exit(f"lecture serves one notebook, got {len(named)}: {', '.join(named)}.")
    return named[0] if named else None


def _require_notebook(path: Path) -> None:
    try:
        json.loads(path.read_text(encoding="utf-8"))["cells"]
    except OSError as error:
        sys.exit(f"Cannot open the notebook {path}: {error.strerror}.")
    except (ValueError, KeyError, TypeError):
        sys.exit(f"{path} is not a notebook, or is damaged. Save it from JupyterLab as .ipynb.")
    if path.suffix != ".ipynb":
        sys.exit(f"A notebook's name must end in .ipynb, got {path.name}.")


def _serve_lecture(flags: list[str]) -> None:
    chosen = _chosen_notebook(flags)
    notebook = Path(chosen).expanduser().absolute() if chosen else NOTEBOOKS / _LECTURE
    _require_notebook(notebook)
    from traitlets import Bool
    from voila.app import Voila

    class Lecture(Voila):
        use_redirect_file = Bool(can_open_redirect_file(), config=True)

        def launch_browser(self) -> None:
            """Voila's own leaves out the token, and so opens a page that asks for a password."""
            token = self.identity_provider.token
            link = self.connection_url + (f"?token={quote(token, safe='')}" if token else "")
            open_link(link, self.browser, through_file=self.use_redirect_file)

    defaults = {
        "Voila.ip": "127.0.0.1",
        "Voila.auto_token": "True",
        "Voila.tornado_settings": repr(_LARGE_MESSAGES),
    }
    if chosen:
        defaults["VoilaConfiguration.show_tracebacks"] = "True"  # its author needs the cause
    # Voila has no short form for the address, but JupyterLab's is what people will try.
    flags = [
        flag.replace("--ip", "--Voila.ip") if flag.startswith("--ip") else flag
        for flag in flags
        if flag != chosen
    ]
    print(LOST_ADVICE, flush=True)
    Lecture.launch_instance(argv=[str(notebook), *_with_defaults(flags, defaults)])
