"""What the site holds, found from the repository: no lesson or page is listed by hand."""

import re
from dataclasses import dataclass
from pathlib import Path

from . import notebooks

ROOT = Path(__file__).parents[2]

# Rows of the first lesson's map: a part's name in bold, or a lesson and the question it answers.
_PART = re.compile(r"\| *\*\*(?P<name>[^*|]+)\*\* *\| *\|")
_LESSON = re.compile(
    r"\| *\[(?P<title>[^]]+)\]\((?P<stem>\w+)\.ipynb\)[^|]*\|(?P<question>[^|]*)\|"
)


class SiteError(Exception):
    """The site cannot be built, for a reason that the message gives."""


@dataclass(frozen=True)
class Lesson:
    path: Path
    title: str
    question: str
    part: str

    @property
    def number(self) -> str:
        """Empty for a notebook such as the warm-up."""
        return str(int(self.path.stem[:2])) if self.path.stem[:2].isdigit() else ""

    @property
    def short_title(self) -> str:
        return re.sub(r"^\d+\. *", "", self.title).split(":")[0]


def lessons(root: Path) -> list[Lesson]:
    """Give the numbered notebooks, named and grouped as the first one's map has them.

    A lesson that the map leaves out keeps its own heading, and joins the part before it. A
    notebook with no number is taken if the map lists it, and follows the row above it there.
    """
    # Jupyter's copies, such as 03_contagion-Copy1.ipynb, are not lessons.
    found_files = sorted((root / "notebooks").glob("*.ipynb"))
    paths = [path for path in found_files if re.fullmatch(r"\d\d_[a-z_]+", path.stem)]
    if not paths:
        raise SiteError(f"There are no lessons in {root / 'notebooks'}.")
    mapped: dict[str, tuple[str, str, str]] = {}
    part, place = "", 0
    for line in _prose(paths[0]).splitlines():
        if row := _PART.match(line):
            part = row["name"]
        elif row := _LESSON.match(line):
            mapped[row["stem"]] = row["title"], row["question"].strip(), part
            path = paths[0].with_stem(row["stem"])
            if path in found_files and path not in paths:
                paths.insert(place + 1, path)
            place = paths.index(path) if path in paths else place
    found, part = [], ""
    for path in paths:
        title, question, part = mapped.get(path.stem) or (_heading(path), "", part)
        found.append(Lesson(path, title, question, part))
    return found


def manual(root: Path) -> list[Path]:
    """Give the pages of docs/ in the order of the README's table, and then any that it omits."""
    readme = (root / "README.md").read_text(encoding="utf-8")
    listed = re.findall(r"^\| *\[[^]]+\]\(docs/([^)#]+)\)", readme, re.MULTILINE)
    pages = sorted((root / "docs").glob("*.md"))
    return sorted(pages, key=lambda page: [*listed, page.name].index(page.name))


def _prose(path: Path) -> str:
    cells = notebooks.cells(notebooks.read(path), "markdown")
    return "\n\n".join(cell["source"] for cell in cells)


def _heading(path: Path) -> str:
    heading = re.search(r"^# +(.+)", _prose(path), re.MULTILINE)
    if not heading:
        raise SiteError(f"{path.name} has no title. Begin it with a line such as '# 3. Contagion'.")
    return heading[1]
