"""Hand a server's link, with its token, to the browser.

Other users of a machine can read a command line. So the browser is given a private file that
leads on to the link, as Jupyter does it, except where a browser cannot read such a file.
"""

import atexit
import os
import platform
import sys
import tempfile
import threading
import webbrowser
from contextlib import suppress
from html import escape
from pathlib import Path

LOST_ADVICE = (
    "If no page opens, or it shows an error, copy the whole http:// link below into a browser.\n"
    "Press Ctrl+C to stop."
)
# Each of these means that the browser may see other files than we do.
_CONFINED = [
    *(f"/snap/bin/{name}" for name in ("firefox", "chromium", "brave", "opera", "vivaldi")),
    "/dev/.cros_milestone",  # Linux on a Chromebook
]


def can_open_redirect_file() -> bool:
    on_wsl = "WSL_DISTRO_NAME" in os.environ or "microsoft" in platform.release().lower()
    from_microsoft_store = "WindowsApps" in sys.base_prefix
    return not (on_wsl or from_microsoft_store or any(map(os.path.lexists, _CONFINED)))


def open_link(link: str, browser_name: str, through_file: bool) -> None:
    try:
        browser = webbrowser.get(browser_name or None)
    except webbrowser.Error:
        return  # the link has been printed
    if through_file:
        with suppress(OSError):
            link = _redirect_file(link).as_uri()
    # Some browsers do not return until they are closed.
    threading.Thread(target=browser.open_new_tab, args=[link], daemon=True).start()


def _redirect_file(link: str) -> Path:
    descriptor, name = tempfile.mkstemp(prefix="credit-lab-", suffix=".html")
    with open(descriptor, "w", encoding="utf-8") as page:
        page.write(
            f'<!DOCTYPE html><meta http-equiv="refresh" content="0;url={escape(link)}">'
            f'<a href="{escape(link)}">Open the lecture</a>'
        )
    atexit.register(Path(name).unlink, missing_ok=True)
    return Path(name)
