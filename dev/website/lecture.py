"""The lecture as one file: the live page is taken through its scenes, and filmed at each step."""

from base64 import b64encode
from pathlib import Path
from typing import TypedDict

from credit_lab import labs

from .filming import Detail, film
from .frames import Drawn
from .markup import STATIC, render
from .reel import Reel


class FilmedScene(TypedDict):
    title: str
    question: str
    given: str
    answer: str
    asked: Reel
    revealed: Reel


def film_lecture(detail: Detail, folder: Path) -> list[FilmedScene]:
    """Each scene's slider is the control that its reveal moves, or else its lab's main one."""
    live = labs.lecture()
    filmed: list[FilmedScene] = []
    for scene in live.scenes:
        live.ask(scene.title)
        slider = next((name for name in scene.after if name != live.lab.played), None)
        asked = film(live.lab, folder, detail, alone=True, slider=slider)
        live.reveal()
        filmed.append(
            {
                "title": scene.title,
                "question": scene.question,
                "given": scene.given or live.lab.title,
                "answer": scene.answer,
                "asked": asked,
                "revealed": film(live.lab, folder, detail, alone=True, slider=slider),
            }
        )
    return filmed


def page(drawn: Drawn | None) -> str:
    files = sorted(drawn.folder.glob("*.webp")) if drawn else []
    return render(
        "lecture.html",
        scenes=drawn.record if drawn else [],
        pictures={file.name: b64encode(file.read_bytes()).decode() for file in files},
        static=lambda name: (STATIC / name).read_text(encoding="utf-8"),
    )
