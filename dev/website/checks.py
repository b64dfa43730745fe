"""What a finished site must pass. Each fault is one line that names its page."""

import json
import os
import re
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup

SITE_LIMIT, LECTURE_LIMIT = 60_000_000, 20_000_000
_STYLE_ADDRESS = re.compile(r"""(?:url\(\s*["']?|@import\s+["'])([^"')]+)""")


def size(site: Path) -> int:
    return sum(file.stat().st_size for file in site.rglob("*") if file.is_file())


def faults(site: Path) -> list[str]:
    """Find broken links, loads from other hosts, pictures without words, and excess weight."""
    site = site.resolve()
    pages = {
        file: BeautifulSoup(file.read_text(encoding="utf-8"), "html.parser")
        for file in sorted(site.rglob("*.html"))
    }
    anchors = {file: {tag["id"] for tag in page.select("[id]")} for file, page in pages.items()}
    addresses = {file: set(_addresses(page)) for file, page in pages.items()}
    for file in site.rglob("*.css"):
        found = _STYLE_ADDRESS.findall(file.read_text(encoding="utf-8"))
        addresses[file] = {(address, True) for address in found}

    def fault(file: Path, address: str, loaded: bool) -> str:
        parts = urlsplit(address)
        if parts.scheme or parts.netloc:
            return "is loaded from another host" if loaded and parts.scheme != "data" else ""
        if parts.path.startswith("/"):
            return "starts with /, so it would break under a sub-path"
        target = Path(os.path.normpath(file.parent / unquote(parts.path))) if parts.path else file
        target = target / "index.html" if target.is_dir() else target
        if not (target.is_relative_to(site) and target.is_file()):
            return "leads nowhere"
        if parts.fragment and target in anchors and unquote(parts.fragment) not in anchors[target]:
            return "names no heading on that page"
        return ""

    lines = [
        f"{file.relative_to(site).as_posix()}: {address} {why}"
        for file, held in addresses.items()
        for address, loaded in sorted(held)
        if (why := fault(file, address, loaded))
    ]
    lines += [
        f"{file.relative_to(site).as_posix()}: {str(picture.get('src'))[:60]} has no alt text"
        for file, page in pages.items()
        for picture in page.select("img:not([aria-hidden])")
        # Given no words, Sphinx writes the file's name.
        if str(picture.get("alt", "")).strip() in ("", picture.get("src"))
    ]
    return lines + list(_excess(site))


def _addresses(page: BeautifulSoup) -> Iterator[tuple[str, bool]]:
    """Give each address on a page, and whether the browser fetches it unasked."""
    for tag in page.select("[href]"):
        yield str(tag["href"]), tag.name != "a"
    for tag in page.select("[src]"):
        yield str(tag["src"]), True
    for tag in page.select("style"):
        yield from ((address, True) for address in _STYLE_ADDRESS.findall(tag.text))
    for lab in page.select(".lab[data-folder]"):
        for track in json.loads(lab.select("script")[0].text)["tracks"]:
            frames = (frame for stop in track["stops"] for frame in stop["frames"])
            yield from ((f"{lab['data-folder']}{frame['file']}", True) for frame in frames)


def _excess(site: Path) -> Iterator[str]:
    weights = [("The site", size(site), SITE_LIMIT)]
    weights += [
        (file.name, file.stat().st_size, LECTURE_LIMIT) for file in site.glob("lecture.html")
    ]
    for name, weight, limit in weights:
        if weight > limit:
            yield f"{name} takes {weight / 1e6:.1f} MB, over its limit of {limit / 1e6:g} MB"
