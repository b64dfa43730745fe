"""Turn a live lab into a reel: the frames that it draws for its presets and along its controls."""

import io
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from PIL import Image

from credit_lab.labs import Lab

from . import pictures
from .contents import SiteError
from .reel import Clock, Frame, Place, Reel, Stop, Track

Settings = dict[str, Any]
_SECONDS_A_TICK = 0.11


class Detail(NamedTuple):
    """About how many steps are kept of each kind of slider."""

    main: int
    after_preset: int
    other: int
    clock: int


FULL, SKETCH = Detail(10, 10, 8, 50), Detail(1, 0, 0, 3)


class _Mark(NamedTuple):
    """A control's value, with its place among the control's stops and the way that it reads."""

    position: float
    text: str
    value: Any


@dataclass(frozen=True)
class _View:
    """A state that the page can jump to, and the control that its slider then moves."""

    settings: Settings
    slider: str
    held: str


def film(
    lab: Lab, folder: Path, detail: Detail = FULL, *, alone: bool = False, slider: str | None = None
) -> Reel:
    """Draw a lab's frames into a folder, with its pins, and leave the lab as it was found.

    The slider moves `slider`, or else the main control. `alone` leaves out the presets and the
    other controls.
    """
    opening = _view(lab, slider)
    others = [_view(lab, name) for name in _shown(lab) if name != opening.slider]
    others = others if detail.other and not alone else []
    presets = {}
    for label in [] if alone else lab.presets:
        lab.preset(label)
        presets[label] = _view(lab, slider)
    views = [opening, *others, *presets.values()]
    moments = _marks(lab, lab.played, detail.clock, views) if lab.played else []
    camera = _Camera(lab, folder, moments)

    # Views that differ only along their slider share a track.
    groups: dict[object, list[int]] = {}
    for index, view in enumerate(views):
        groups.setdefault((view.slider, view.held, view.settings.get("seed")), []).append(index)
    steps = [detail.main, *[detail.other] * len(others), *[detail.after_preset] * len(presets)]
    tracks: list[Track] = []
    places: dict[int, Place] = {}
    for group in groups.values():
        track, positions = camera.track([views[index] for index in group], steps[group[0]])
        for index in group:
            settings, name = views[index].settings, views[index].slider
            stop = positions.index(_mark(lab, name, settings[name]).position)
            now = _moment(lab, settings, moments)
            places[index] = {"track": len(tracks), "stop": stop, "moment": now}
        tracks.append(track)
    lab.set(**opening.settings)
    return {
        "title": lab.title,
        "shape": pictures.shape(camera.size, camera.inked),
        "tracks": tracks,
        "clock": _clock(lab, lab.played, moments) if lab.played else None,
        "start": places[0],
        "sliders": [places[index] for index in range(1 + len(others))],
        "presets": [(label, places[at]) for at, label in enumerate(presets, 1 + len(others))],
    }


class _Camera:
    def __init__(self, lab: Lab, folder: Path, moments: Sequence[_Mark]) -> None:
        self._lab, self._folder = lab, folder
        self._times = [{lab.played: now.value} for now in moments] if lab.played else [{}]
        self._taken: dict[object, tuple[Frame, dict[str, str]]] = {}
        self.size = Image.open(io.BytesIO(lab.png())).size
        self.inked = np.zeros(self.size[0], dtype=bool)

    def track(self, views: Sequence[_View], steps: int) -> tuple[Track, list[float]]:
        """Draw along the slider that these views share. The clock runs only at their own stops."""
        lab, name = self._lab, views[0].slider
        own = {_mark(lab, name, view.settings[name]).position for view in views}
        stops: dict[float, Stop] = {}
        for mark in _marks(lab, name, steps, views):
            settings = views[0].settings | {name: mark.value}
            times = self._times if mark.position in own else self._times[-1:]
            try:
                frames, shown = zip(*(self._take(settings | now) for now in times), strict=True)
            except SiteError:
                # A live lab refuses some settings too, such as a tranche with no width.
                if mark.position in own:
                    raise
            else:
                held = _held(shown[0], name)
                stops[mark.position] = {"text": mark.text, "held": held, "frames": list(frames)}
        return {"label": lab.controls[name].label, "stops": [*stops.values()]}, [*stops]

    def _take(self, settings: Settings) -> tuple[Frame, dict[str, str]]:
        lab = self._lab
        key = tuple(value if _is_plain(value) else id(value) for value in settings.values())
        if key not in self._taken:
            lab.set(**settings)
            picture = Image.open(io.BytesIO(lab.png()))
            if lab.message:
                raise SiteError(f"The lab {lab.title!r} cannot draw {settings}: {lab.message}")
            self.inked |= pictures.inked_columns(picture)
            file = pictures.store(picture, self._folder)
            # The caption stands beside the picture, and need not be read out twice.
            alt = lab.alt_text.removesuffix(lab.caption).strip()
            self._taken[key] = {"file": file, "caption": lab.caption, "alt": alt}, _shown(lab)
        return self._taken[key]


def _shown(lab: Lab) -> dict[str, str]:
    """Write out each control that is now on show, but for the clock."""
    settings = lab.settings
    return {
        name: f"{control.label} = {_mark(lab, name, settings[name]).text}"
        for name, control in lab.controls.items()
        if control.shown and name != lab.played
    }


def _held(shown: dict[str, str], slider: str) -> str:
    return "; ".join(words for name, words in shown.items() if name != slider)


def _view(lab: Lab, wanted: str | None) -> _View:
    shown = _shown(lab)
    # A preset may hide the main control, as the product copula hides the loading.
    slider = next(name for name in (wanted, lab.main_control, *shown) if name and name in shown)
    return _View(lab.settings, slider, _held(shown, slider))


def _moment(lab: Lab, settings: Settings, moments: Sequence[_Mark]) -> int:
    return moments.index(_mark(lab, lab.played, settings[lab.played])) if lab.played else 0


def _is_plain(value: Any) -> bool:
    """A menu may also hold arrays and other objects that do not compare."""
    return isinstance(value, int | float | str)


def _mark(lab: Lab, name: str, value: Any) -> _Mark:
    control = lab.controls[name]
    for position, stop in enumerate(control.stops):
        if stop is value or (_is_plain(stop) and _is_plain(value) and stop == value):
            return _Mark(position, control.texts[position], stop)
    between = np.interp(value, control.stops, range(len(control.stops)))
    return _Mark(float(between), f"{value:g}", value)


def _marks(lab: Lab, name: str, steps: int, views: Sequence[_View]) -> list[_Mark]:
    """Choose evenly among a control's stops, with both ends and the value in each view."""
    control = lab.controls[name]
    last = len(control.stops) - 1
    # A short list is kept whole: its stops were chosen one by one.
    stride = math.ceil(last / steps) if last > 1.6 * steps > 0 else 1
    kept = [*range(0, last, stride), last] if steps else []
    marks = [_Mark(at, control.texts[at], control.stops[at]) for at in kept]
    marks += [_mark(lab, name, view.settings[name]) for view in views]
    by_position = {mark.position: mark for mark in marks}
    return [by_position[position] for position in sorted(by_position)]


def _clock(lab: Lab, name: str, moments: Sequence[_Mark]) -> Clock:
    control = lab.controls[name]
    return {
        "label": control.label,
        "texts": [now.text for now in moments],
        "seconds": round(_SECONDS_A_TICK * len(control.stops) / len(moments), 3),
    }
