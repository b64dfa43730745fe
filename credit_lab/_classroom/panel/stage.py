"""One lab on the lecture page: how it is set up for a scene, and how it plays by itself."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ... import _checks as check
from .controls import Settings
from .lab import Lab
from .scene import Scene
from .view import switch

_SECONDS_A_STOP = 0.11


class Stage:
    """It calls `drawn` after each frame of the lab, and `reset` when Reset is pressed."""

    def __init__(self, scene: Scene, drawn: Callable[[], None], reset: Callable[[], None]) -> None:
        self.lab = scene.lab if isinstance(scene.lab, Lab) else scene.lab()
        if not isinstance(self.lab, Lab):
            raise TypeError(
                f"{scene}: its function must return a lab, as `return labs.explore(...)` does, "
                f"got {check.show(self.lab)}."
            )
        self.title, self._start = scene.title, self.lab.settings
        self._scripted: Settings = {}
        self._next_frame: asyncio.TimerHandle | None = None
        self.lab._picture.observe(lambda _: drawn(), "value")
        self.lab._reset_button.on_click(lambda _: reset())

    @property
    def is_as_scripted(self) -> bool:
        """Whether nothing but the clock has moved since the last `ask` or `reveal`."""
        return self._held() == self._scripted

    def rehearse(self, scene: Scene) -> None:
        """Draw both steps, so that a fault shows now and not in front of the class."""
        for step, settings in (
            ("before", scene.before),
            ("after", {**scene.before, **scene.after}),
        ):
            with _blamed(scene, step):
                self.lab.set(**{**self._start, **settings})
                if self.lab.message:
                    raise ValueError(self.lab.message.split(" The picture shows")[0])

    def ask(self, scene: Scene, playing: bool) -> None:
        self.lab._drawn.unpin()
        self.lab._drawn.project(scene.cover)
        self._highlight([])
        self._set({**self._start, **scene.before}, playing)

    def reveal(self, scene: Scene, playing: bool) -> None:
        """Pin the question's curves, and move on to the answer. Other controls go back too."""
        self.lab._drawn.unpin()
        self.lab.set(**{**self._start, **scene.before})
        before, after = self.lab._positions, self.lab._checked(scene.after)
        moved = [name for name in after if name != "seed" and after[name] != before[name]]
        if moved:
            self.lab._drawn.pin()
        self.lab._drawn.project(None)
        self._highlight(moved)
        self._set(dict(scene.after), playing)

    def stop(self) -> None:
        if self._next_frame:
            self._next_frame.cancel()

    def _set(self, settings: Settings, playing: bool) -> None:
        self.lab._assign(settings)
        self._scripted = self._held()
        if not (playing and self._play()):
            self.lab.set()

    def _play(self) -> bool:
        """If the clock is at its end, and a kernel is there to drive it, run it from the start."""
        lab, name = self.lab, self.lab.played
        try:
            loop = asyncio.get_running_loop()
        except RuntimeError:
            return False
        if name is None or lab.settings[name] != (stops := lab.controls[name].stops)[-1]:
            return False
        began = loop.time()

        def frame(last_shown: float) -> None:
            if lab.settings[name] != last_shown:
                return  # the lecturer has taken the clock over
            due = int((loop.time() - began) / _SECONDS_A_STOP)  # a slow machine skips frames
            now = stops[min(due, len(stops) - 1)]
            self._next_frame = loop.call_later(_SECONDS_A_STOP, frame, now)
            if now == stops[-1]:
                self.stop()
            lab.set(**{name: now})

        frame(stops[-1])
        return True

    def _held(self) -> Settings:
        return {name: stop for name, stop in self.lab._positions.items() if name != self.lab.played}

    def _highlight(self, names: list[str]) -> None:
        for name, control in self.lab._controls.items():
            switch(control, "lecture-moved", name in names)


@contextmanager
def _blamed(scene: Scene, step: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{scene}, in {step}: {error}") from None
