"""A lesson as the site shows it: its stored outputs, with each lab's still replaced by a player."""

import io
import json
import shutil
from base64 import b64decode
from collections.abc import Iterator

from PIL import Image

from . import notebooks, pictures
from .contents import Lesson
from .frames import Drawn
from .links import Linker, to_pages
from .markup import render
from .reel import Reel

LIVE = "index.html#run-it-live"


def stage(lesson: Lesson, drawn: Drawn | None, linker: Linker) -> None:
    """Write the notebook that Sphinx is to read. The download stays the lesson itself."""
    notebook = notebooks.read(lesson.path)
    notebook["cells"] = [cell for cell in notebook["cells"] if not _is_live_only(cell)]
    if drawn:
        shutil.copytree(
            drawn.folder,
            linker.extra / "frames",
            ignore=shutil.ignore_patterns("*.json"),
            dirs_exist_ok=True,
        )
    reels = iter(drawn.record if drawn else [])
    binder = linker.repository.binder(lesson.path.name) if linker.repository else None
    for cell in notebooks.cells(notebook, "code"):
        for output in cell["outputs"]:
            if html := _shown(output, reels, linker, lesson, binder):
                output.update(data={"text/html": html}, metadata={})
    prose = notebooks.cells(notebook, "markdown")
    for cell in prose:
        cell["source"] = linker.relinked(cell["source"], lesson.path)

    bar = render(
        "lesson-bar.html",
        download=linker.download(lesson.path, lesson.path),
        live=f"../{LIVE}",
        binder=binder,
    )
    title, _, rest = prose[0]["source"].partition("\n")
    prose[0]["source"] = f"{title}\n\n{bar}\n\n{rest}"
    copy = linker.source / lesson.path.relative_to(linker.root)
    copy.parent.mkdir(parents=True, exist_ok=True)
    copy.write_text(json.dumps(notebook), encoding="utf-8")


def player(reel: Reel, up: str, binder: str | None) -> str:
    """Give a lab's HTML, for a page from which `up` leads to the top of the site."""
    return render("lab.html", reel=reel, folder=f"{up}frames/", live=up + LIVE, binder=binder)


def _is_live_only(cell: notebooks.Node) -> bool:
    """A student's own progress, for one, means nothing on a page that everyone sees."""
    return "live-only" in cell["metadata"].get("tags", ())


def _shown(
    output: notebooks.Node,
    reels: Iterator[Reel],
    linker: Linker,
    lesson: Lesson,
    binder: str | None,
) -> str:
    """Give the HTML that takes an output's place, or nothing if it can stay as it is."""
    data = output.get("data", {})
    words = notebooks.words(output)
    if notebooks.is_lab(output) and (reel := next(reels, None)):
        return player(reel, "../", binder)
    if words.startswith("Your turn."):
        return render("your-turn.html", live=f"../{LIVE}")
    if ".ipynb" in (html := "".join(data.get("text/html", ""))) and "image/png" not in data:
        note = render("own-work.html", live=f"../{LIVE}") if "credit-lab-progress" in html else ""
        return to_pages(html) + note
    if "image/png" not in data:
        return render("upload.html", live=f"../{LIVE}") if words.startswith("<Upload") else ""
    about = output["metadata"].get("image/png", {})
    picture = Image.open(io.BytesIO(b64decode(data["image/png"])))
    return render(
        "picture.html",
        address=f"../pictures/{pictures.store(picture, linker.extra / 'pictures')}",
        shape=pictures.shape(picture.size, pictures.inked_columns(picture)),
        alt=about.get("alt", ""),
        width=about.get("width", picture.width),
        live=f"../{LIVE}" if words.startswith(("<Lab", "<Upload")) else None,
    )
