"""A slider with a readout to type into, and how typed text is read.

ipywidgets' own readout takes 2.5% for 2.5, and moves any value to a stop without a word. So here
the kernel holds the value and reads the text. The slider knows only the number of its stop.
"""

import math
import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any, Protocol

import traitlets

from .toolkit import widgets
from .view import styled

_INFINITY = re.compile(r"\+?(∞|(np\.|math\.)?inf(inity)?)")
_NUMBER = re.compile(
    r"(?P<digits>[+-]?[\d.,_/]{1,30}(e[+-]?\d\d?)?) ?(?P<unit>%|per ?cent|bps?)?",
)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_PER_CENT, _BASIS_POINT = Fraction(1, 100), Fraction(1, 10_000)


def readings(text: str, label: str, shown_in_per_cent: bool = False) -> list[float]:
    """Give every number that the text could mean, in the unit that the control's label names.

    1,500 may be 1500 or 1.5. Where the readout shows per cents, 0.4 may be 0.4% or 40%.
    """
    text = " ".join(text.lower().replace("−", "-").split())
    if _INFINITY.fullmatch(text):
        return [math.inf]
    if not (found := _NUMBER.fullmatch(text)):
        return []
    if found["unit"]:
        scales = [_unit_in(found["unit"]) / _unit_in(label)]
    else:
        scales = [_PER_CENT, Fraction(1)] if shown_in_per_cent else [Fraction(1)]
    spellings = [found["digits"].replace(",", ".")]
    if _THOUSANDS.fullmatch(found["digits"]):
        spellings.insert(0, found["digits"].replace(",", ""))
    numbers = []
    for spelling in spellings:
        try:
            numbers += [float(Fraction(spelling) * scale) for scale in scales]
        except (ValueError, ZeroDivisionError):
            continue
    return numbers


def _unit_in(words: str) -> Fraction:
    if re.search(r"\bbps?\b", words):
        return _BASIS_POINT
    return _PER_CENT if re.search(r"%|\b(per ?cent|pct)\b", words) else Fraction(1)


class Scale(Protocol):
    """What a control must tell its slider. Its stops have the places 0 to `last_place`."""

    @property
    def last_place(self) -> int: ...

    def stop_at(self, place: int) -> Any: ...

    def place_of(self, value: Any) -> int:
        """Give the place of the nearest stop."""

    def text(self, stop: Any) -> str: ...

    def typed(self, text: str) -> Any:
        """Give the value that the text means, or raise a ValueError that says why there is none."""


class SliderWithReadout(widgets.HBox):
    """After each entry it calls `refused` with the reason, which is empty if it took the value."""

    value: Any = traitlets.Any()

    def __init__(self, scale: Scale, label: str, refused: Callable[[str], None]) -> None:
        self._scale, self._refused = scale, refused
        self.slider = widgets.IntSlider(max=scale.last_place, description=label, readout=False)
        advice = f"{label}: type a value, and press Enter"
        self.readout = styled(widgets.Text(continuous_update=False, tooltip=advice), "lab-readout")
        super().__init__([self.slider, self.readout])
        self.add_class("lab-slider")
        self.observe(self._show, "value")
        self.slider.observe(self._slide, "value")
        self.readout.observe(self._read, "value")

    def _show(self, *change: Any) -> None:
        self.readout.value = self._scale.text(self.value)
        self.slider.value = self._scale.place_of(self.value)

    def _slide(self, change: Any) -> None:
        if self.slider.value != self._scale.place_of(self.value):
            self.value = self._scale.stop_at(self.slider.value)

    def _read(self, change: Any) -> None:
        present = self._scale.text(self.value)
        if self.readout.value == present:
            return
        try:
            value = self._scale.typed(self.readout.value)
        except ValueError as error:
            self._refused(f"{error} It stays at {present}.")
        else:
            self._refused("")
            self.value = value
        self._show()
