"""The lecture page: a row of scenes, each asked and then revealed."""

from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from ... import _checks as check
from ..._display import as_html
from . import view
from .frame import Panel
from .lab import Lab
from .scene import Scene
from .stage import Stage
from .toolkit import Script, source, widgets

_FOOTER = "→ or Page Down reveals. ← or Page Up goes back."


class Lecture(Panel):
    """The page that `labs.lecture` opens.

    `ask`, `reveal`, `scene`, `forward` and `back` do what its buttons and keys do. `scenes` lists
    the scenes, `present` is the one on show, `lab` is its lab, and `revealed` says which step.
    """

    def __init__(self, scenes: Iterable[Scene], rehearsed: bool = False) -> None:
        super().__init__()
        self.scenes = _checked(scenes)
        self._place, self._revealed = 0, False
        self._build()
        # Scenes on the same lab share it.
        self._stages: dict[int, Stage] = {}
        for scene in self.scenes:
            if id(scene.lab) not in self._stages:
                self._stages[id(scene.lab)] = Stage(scene, self._mark_strayed, self._again)
            if not rehearsed:
                self._stages[id(scene.lab)].rehearse(scene)
        self._show(0, revealed=False)

    @property
    def present(self) -> Scene:
        """The scene on show."""
        return self.scenes[self._place]

    @property
    def revealed(self) -> bool:
        """Whether its answer is on show."""
        return self._revealed

    @property
    def lab(self) -> Lab:
        """The lab on show."""
        return self._stage.lab

    @property
    def labs(self) -> dict[str, Lab]:
        """Every lab, under the title of the first scene that uses it."""
        return {stage.title: stage.lab for stage in self._stages.values()}

    def ask(self, title: str) -> None:
        """Open a scene on its question."""
        self._show(self._find(title), revealed=False)

    def reveal(self) -> None:
        """Answer the present question, and leave its curves in grey."""
        self._show(self._place, revealed=True)

    def scene(self, name: str) -> None:
        """Ask and reveal at once."""
        self._show(self._find(name), revealed=True)

    def forward(self) -> None:
        """Reveal the answer, or else go on to the next question."""
        self._step(1)

    def back(self) -> None:
        """Hide the answer, or else go back to the last one."""
        self._step(-1)

    def still(self) -> tuple[bytes, str]:
        """Give the picture on show and its words, which stand in where widgets cannot run."""
        return self.lab.png(), f"{self.present.question} {self.lab.alt_text}"

    @property
    def _stage(self) -> Stage:
        return self._stages[id(self.present.lab)]

    def _find(self, title: str) -> int:
        titles = [scene.title for scene in self.scenes]
        return titles.index(check.one_of("title", title, titles))

    def _step(self, direction: int, playing: bool = False) -> None:
        place, revealed = divmod(2 * self._place + self._revealed + direction, 2)
        if 0 <= place < len(self.scenes):
            self._show(place, bool(revealed), playing)

    def _again(self) -> None:
        if self._shown.children == (self.lab,):
            self._show(self._place, self._revealed)

    def _show(self, place: int, revealed: bool, playing: bool = False) -> None:
        self._stage.stop()
        scene = self.scenes[place]
        stage = self._stages[id(scene.lab)]
        # While the lab is set up, neither step's words belong with its picture.
        self._answer.value = ""
        (stage.reveal if revealed else stage.ask)(scene, playing)
        self._place, self._revealed = place, revealed
        self._shown.children = [stage.lab]
        self._question.value = (
            f"<h2>{as_html(scene.question)}</h2><p>{as_html(scene.given or stage.lab.title)}</p>"
        )
        self._answer.value = f"<p role='status'>{as_html(scene.answer)}</p>" * revealed
        for each, button in enumerate(self._scene_buttons):
            view.switch(button, "lecture-present", each == place)
        view.switch(self, "lecture-asking", not revealed)
        self._mark_strayed()
        self._back.disabled = place == 0 and not revealed
        self._forward.disabled = place == len(self.scenes) - 1 and revealed
        self._forward.description = "Next ›" if revealed else "Reveal ›"
        self._script.data = {"scene": place + 1, "revealed": revealed}

    def _mark_strayed(self) -> None:
        """Once a control has moved, the answer's figures are no longer those of the picture."""
        if self._shown.children:
            view.switch(self._answer, "lecture-strayed", not self._stage.is_as_scripted)

    def _build(self) -> None:
        def button(label: str, kind: str, action: Callable[..., None], *given: Any) -> Any:
            made = view.button(label, partial(self._guarded, action, *given))
            return view.styled(made, f"lecture-{kind}")

        self._scene_buttons = [
            button(scene.title, "scene", self._show, place, False, True)
            for place, scene in enumerate(self.scenes)
        ]
        self._back = button("‹ Back", "back", self._step, -1)
        self._forward = button("Reveal ›", "forward", self._step, 1, True)
        self._back.tooltip, self._forward.tooltip = "← or Page Up", "→ or Page Down"
        self._question = view.styled(widgets.HTML(), "lecture-question")
        self._answer = view.styled(widgets.HTML(), "lecture-answer")
        self._shown = view.styled(widgets.Box(), "lecture-lab")
        self._script = Script("player")
        bar = widgets.HBox([*self._scene_buttons, self._back, self._forward])
        self.children = [
            view.styled(widgets.HTML(f"<style>{source('player.css')}</style>"), "lecture-style"),
            view.styled(bar, "lecture-bar"),
            self._question,
            self._answer,
            self._shown,
            view.styled(widgets.HTML(_FOOTER), "lecture-footer"),
            self._script,
        ]
        self.add_class("credit-lecture")

    def _fail(self, error: Exception) -> None:
        self._answer.value = view.alert(f"That step could not be shown. {error}")

    def __repr__(self) -> str:
        return f"<Lecture: {', '.join(scene.title for scene in self.scenes)}>"


def _checked(scenes: Any) -> tuple[Scene, ...]:
    listed = tuple(scenes) if isinstance(scenes, Iterable) else (scenes,)
    if not listed:
        raise ValueError("scenes must hold at least one Scene.")
    for scene in listed:
        if not isinstance(scene, Scene):
            got = scenes if isinstance(scenes, str) else scene
            raise TypeError(f"scenes must be a list of labs.Scene, got {check.show(got)}.")
    title, count = Counter(scene.title for scene in listed).most_common(1)[0]
    if count > 1:
        raise ValueError(f"Each scene needs its own title, but {count} are called {title!r}.")
    return listed
