"""A lab's picture as settings come in: a quick draft, its refinement, and the pins under it."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

from matplotlib.figure import Figure
from PIL import Image

from ..._progress import Watcher, watched_by
from ...plots._words import describe
from .controls import Settings
from .ghosts import GREYS, Ghost
from .projector import covered
from .spec import Spec

_PAUSE_SECONDS = 0.25  # refine a draft once the controls have rested this long


class _Superseded(Exception):
    """A control has moved since this refinement began."""


@dataclass(frozen=True)
class Run:
    """The controls' settings, the arguments that they stand for, and what those gave."""

    settings: Settings = field(default_factory=dict)
    inputs: Settings = field(default_factory=dict)
    results: Settings = field(default_factory=dict)
    rough: bool = False

    @property
    def values(self) -> Settings:
        return self.inputs | self.results


@dataclass(frozen=True)
class _Pin:
    settings: Settings
    ghost: Ghost
    rough: bool = False


def _unwatched(done: int, total: int) -> None:
    """In a lab, a progress bar would only flicker."""


class Picture:
    """It calls `shown` after each frame, and `failed` with the error of one that it cannot draw."""

    def __init__(
        self, spec: Spec, shown: Callable[[], None], failed: Callable[[Exception], None]
    ) -> None:
        self._spec, self._canvas = spec, spec.canvas(large=False)
        self._shown, self._failed = shown, failed
        self.run: Run | None = None
        self.pixels = Image.new("RGB", (1152, 444), "white")
        self.caption = ""
        self._pins: list[_Pin] = []
        self._projected = False
        self._cover: str | None = None
        self._version = 0
        self._lock = threading.RLock()
        self._refinement: threading.Thread | None = None
        self._awaited = threading.Event()

    @property
    def rough(self) -> bool:
        return bool(self.run and self.run.rough) or any(pin.rough for pin in self._pins)

    def draw(self, settings: Settings) -> None:
        """Draw in full and at once, and let an error through."""
        self._show(self._compute(settings, {}), [])

    def update(self, settings: Settings) -> None:
        """Draw a draft, and refine it unless newer settings come first."""
        with self._lock:
            self._version += 1
            try:
                self._show(*self._with_pins(settings, self._spec.draft))
            except Exception as error:
                self._failed(error)
            # Even after an impossible setting, the picture that stays deserves its refinement.
            if self.run and self.rough:
                self._awaited = threading.Event()
                work = self.run.settings, self._version, self._awaited
                self._refinement = threading.Thread(target=self._refine, args=work, daemon=True)
                self._refinement.start()

    def finish(self) -> None:
        if self._refinement:
            self._awaited.set()
            self._refinement.join()

    def finished_run(self) -> Run:
        self.finish()
        if self.run is None:
            raise ValueError("This lab has not drawn a picture yet.")
        return self.run

    def pin(self) -> None:
        run = self.finished_run()
        others = [pin for pin in self._pins if pin.settings != run.settings]
        self._pins = [*others, _Pin(run.settings, self._canvas.trace(run.values))][-len(GREYS) :]

    def unpin(self) -> None:
        with self._lock:
            self._version += 1  # a refinement under way would bring them back
            self._pins = []

    def project(self, cover: str | None) -> None:
        """From the next frame on, draw for the lecture page. A cover hides the words too."""
        with self._lock:
            if not self._projected:
                self._canvas, self._projected = self._spec.canvas(large=True), True
            self._cover = cover

    def figure(self) -> Figure:
        return self._canvas.copy(self.finished_run().values, [pin.ghost for pin in self._pins])

    def description(self) -> str:
        if self._cover:
            return "A question mark hides the answer."
        return describe(self._canvas.figure) if self.run else ""

    def _refine(self, settings: Settings, version: int, awaited: threading.Event) -> None:
        def still_wanted(*_: int) -> None:
            if version != self._version:
                raise _Superseded

        awaited.wait(_PAUSE_SECONDS)
        try:
            with suppress(_Superseded):
                still_wanted()
                refined = self._with_pins(settings, {}, still_wanted)
                with self._lock:
                    still_wanted()
                    self._show(*refined)
        except Exception as error:
            self._failed(error)

    def _with_pins(
        self, settings: Settings, draft: Settings, watcher: Watcher = _unwatched
    ) -> tuple[Run, list[_Pin]]:
        """Pins share the picture's random numbers, so that a comparison is like for like."""
        luck = {"seed": settings["seed"]} if self._spec.is_random else {}

        def renewed(pin: _Pin) -> _Pin:
            if pin.settings | luck == pin.settings and (draft or not pin.rough):
                return pin
            run = self._compute(pin.settings | luck, draft, watcher)
            return _Pin(run.settings, self._canvas.trace(run.values), run.rough)

        return self._compute(settings, draft, watcher), [renewed(pin) for pin in self._pins]

    def _compute(self, settings: Settings, draft: Settings, watcher: Watcher = _unwatched) -> Run:
        """A control that only moves the view costs nothing."""
        spec, last = self._spec, self.run
        full = spec.inputs(settings)
        if spec.exact and full["exact"]:
            draft = {}
        for inputs, rough in ((full, False), (full | draft, bool(draft))):
            if last and spec.needed(inputs) == spec.needed(last.inputs):
                return Run(settings, inputs, last.results, rough)
        with watched_by(watcher):
            return Run(settings, inputs, spec.compute(**spec.needed(inputs)), rough)

    def _show(self, run: Run, pins: list[_Pin]) -> None:
        words = self._spec.words(run.values)
        # A user's own caption need not end in a full stop.
        gap = " " if words.endswith((".", "?", "!")) else "\n"
        caption = gap.join(filter(None, (words, self._describe(pins, run.settings))))
        self.pixels = self._canvas.render(run.values, [pin.ghost for pin in pins])
        if self._cover:
            self.pixels, caption = covered(self.pixels, self._canvas.figure, self._cover), ""
        self.run, self._pins, self.caption = run, pins, caption
        self._shown()

    def _describe(self, pins: list[_Pin], present: Settings) -> str:
        def differences(pinned: Settings) -> str:
            return ", ".join(
                f"{control.label} = {control.brief(pinned[control.name])}"
                for control in self._spec.all_controls
                if control.shown(pinned) and pinned[control.name] != present[control.name]
            )

        described = [differences(pin.settings) or "these settings" for pin in pins if pin.ghost]
        if not described:
            return "The pinned picture has no lines to keep in grey." if pins else ""
        order = ", from pale to dark" if len(described) > 1 else ""
        return f"In grey{order}: {'; '.join(described)}."
