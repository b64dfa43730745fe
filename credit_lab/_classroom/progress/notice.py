"""A few sentences for the student, with links where a notebook shows them."""

from dataclasses import dataclass
from html import escape
from pathlib import Path
from urllib.parse import quote

from ..._display import as_html
from ..marking.feedback import GREY


@dataclass(frozen=True)
class Link:
    words: str
    target: str

    def __str__(self) -> str:
        return self.words


Line = list[str | Link]


def line_html(line: Line) -> str:
    return "".join(
        f'<a href="{escape(each.target)}">{as_html(each.words)}</a>'
        if isinstance(each, Link)
        else as_html(each)
        for each in line
    )


def boxed(html: str, color: str) -> str:
    style = f"border-left:4px solid {color};padding:4px 10px;line-height:1.6"
    return f'<div class="credit-lab-progress" style="{style}">{html}</div>'


@dataclass(frozen=True, repr=False)
class Notice:
    """What was done, or what to do. `path` is the file that it tells of, if any."""

    lines: list[Line]
    color: str = GREY
    path: Path | None = None

    def __repr__(self) -> str:
        return "\n".join("".join(map(str, line)) for line in self.lines)

    def _repr_html_(self) -> str:
        return boxed("<br>".join(map(line_html, self.lines)), self.color)


def link_to(path: Path) -> Link | str:
    """Jupyter can follow only a link that is relative to the notebook."""
    return str(path) if path.is_absolute() else Link(path.as_posix(), quote(path.as_posix()))
