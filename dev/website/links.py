"""Markdown links to things that are in the repository but are not pages of the site."""

import os
import re
import shutil
from collections.abc import Collection
from dataclasses import dataclass
from html import escape, unescape
from pathlib import Path
from urllib.parse import unquote, urlsplit

from docutils.nodes import make_id

from .repository import Repository

# Code comes first among the alternatives, so that what looks like a link inside it is passed over.
_CODE_OR_LINK = re.compile(
    r"^ *```(?s:.*?)^ *```|`[^`\n]*`|(?P<picture>!?)\[(?P<text>[^]]*)\]\((?P<target>[^)\s]+)\)",
    re.MULTILINE,
)
_PAGE = re.compile(r'href="(?P<stem>[\w./-]+)\.(?:ipynb|md)(?:#(?P<heading>[^"]*))?"')


def to_pages(html: str) -> str:
    """Point the links in a cell's output, which are written for Jupyter, at the site's pages."""

    def page(found: re.Match[str]) -> str:
        anchor = make_id(unquote(unescape(found["heading"] or "")))
        return f'href="{found["stem"]}.html{anchor and "#"}{anchor}"'

    return _PAGE.sub(page, html)


@dataclass(frozen=True)
class Linker:
    """The site mirrors the repository's folders, so links between pages need no change."""

    root: Path
    pages: Collection[Path]
    source: Path  # what Sphinx reads
    extra: Path  # what is copied into the site as it is
    repository: Repository | None

    def relinked(self, markdown: str, page: Path) -> str:
        return _CODE_OR_LINK.sub(lambda found: self._link(found, page), markdown)

    def download(self, file: Path, page: Path) -> str:
        """Put a file in the site, and give its address from the page."""
        self._copy(file, self.extra / "files")
        return _address(self.root / "files" / file.relative_to(self.root), page)

    def _link(self, found: re.Match[str], page: Path) -> str:
        address = urlsplit(found["target"] or "")
        if address.scheme or address.netloc or not found["target"]:
            return found[0]
        target = Path(os.path.normpath(page.parent / unquote(address.path or page.name)))
        if (target.name, address.fragment) == ("website.md", "the-reference"):
            return f"[{found['text']}]({_address(self.root / 'reference/index.md', page)})"
        if target in self.pages and target.suffix == ".ipynb" and address.fragment:
            # Jupyter keeps a heading's capitals and punctuation in its anchor, and Sphinx does not.
            anchor = re.sub(r"[^\w-]", "", unquote(address.fragment).lower())
            return f"[{found['text']}]({address.path}#{anchor})"
        if target in self.pages or not target.exists() or not target.is_relative_to(self.root):
            return found[0]  # Sphinx resolves it, or reports it
        if found["picture"]:
            self._copy(target, self.source)
            return found[0]
        if target == self.root / "notebooks" / "lecture.ipynb":
            return f'<a href="{_address(self.root / "lecture.html", page)}">{found["text"]}</a>'
        if target.is_file():
            return f'<a href="{escape(self.download(target, page))}" download>{found["text"]}</a>'
        if self.repository:
            folder = self.repository.browse(target.relative_to(self.root).as_posix())
            return f"[{found['text']}]({folder})"
        return found["text"]

    def _copy(self, file: Path, folder: Path) -> None:
        copy = folder / file.relative_to(self.root)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, copy)


def _address(target: Path, page: Path) -> str:
    return Path(os.path.relpath(target, page.parent)).as_posix()
