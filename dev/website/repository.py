"""The repository's public address, if it has one, and the links that need it."""

import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from .contents import SiteError

_GITHUB = re.compile(r"https://github\.com/([\w.-]+/[\w.-]+?)(?:\.git)?/?")


@dataclass(frozen=True)
class Repository:
    """A repository on GitHub, as "owner/name". HEAD stands for its default branch."""

    name: str

    @property
    def address(self) -> str:
        return f"https://github.com/{self.name}"

    def browse(self, path: str) -> str:
        return f"{self.address}/tree/HEAD/{quote(path)}"

    def binder(self, notebook: str) -> str:
        view = "voila/render" if notebook == "lecture.ipynb" else "lab/tree"
        page = quote(f"{view}/notebooks/{notebook}", safe="")
        return f"https://mybinder.org/v2/gh/{self.name}/HEAD?urlpath={page}"


def configured(root: Path, address: str | None = None) -> Repository | None:
    """Take the address given, or else `Repository` under `[project.urls]` in pyproject.toml."""
    if not address:
        project = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]
        address = {key.lower(): url for key, url in project.get("urls", {}).items()}.get(
            "repository"
        )
    if not address:
        return None
    found = _GITHUB.fullmatch(address)
    if not found:
        raise SiteError(
            "The repository's address must have the form https://github.com/OWNER/NAME, "
            f"got {address!r}."
        )
    return Repository(found[1])
