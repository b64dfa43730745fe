"""The controls that labs are made of, and those that several labs share."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from numbers import Real
from typing import Any, NamedTuple

from ... import _checks as check
from ...copulas import (
    ClaytonCopula,
    Copula,
    ExponentialCopula,
    GaussianCopula,
    ProductCopula,
    StudentCopula,
)
from ...plots._pool import LAYERS
from .readout import SliderWithReadout, readings
from .toolkit import widgets

Settings = dict[str, Any]


class Setting(NamedTuple):
    """A control seen from outside: the values that it stops at, and how each of them reads."""

    label: str
    stops: list[Any]
    texts: list[str]
    shown: bool


@dataclass(frozen=True)
class Control:
    """A tick box: a setting's name in code, its label in words and symbol, and its first value."""

    name: str
    label: str
    start: Any
    _: KW_ONLY
    shown: Callable[[Settings], bool] = lambda settings: True

    @property
    def kind(self) -> type:
        return type(self.start)

    def allowed(self, write: Callable[[Any], str]) -> str:
        """Say which values it takes, with each one as `write` gives it."""
        return f"{write(True)} or {write(False)}"

    def checked(self, value: Any) -> Any:
        return check.flag(self.name, value)

    def widget(self, refused: Callable[[str], None]) -> widgets.Widget:
        return widgets.Checkbox(description=self.label, indent=False)

    def stops(self) -> list[Any]:
        return [False, True]

    def meaning(self, stop: Any) -> Any:
        """Give the value that a widget's own value stands for."""
        return stop

    def text(self, stop: Any) -> str:
        """Write a value as the widget shows it."""
        return self.brief(stop)

    def brief(self, stop: Any) -> str:
        """Write a value for a caption."""
        if isinstance(stop, bool):
            return "on" if stop else "off"
        return stop if isinstance(stop, str) else f"{stop:,.12g}".replace("inf", "∞")

    def described(self, settings: Settings) -> Setting:
        stops = self.stops()
        values, texts = list(map(self.meaning, stops)), list(map(self.text, stops))
        return Setting(self.label, values, texts, self.shown(settings))

    def _only_reading(self, text: str, numbers: list[float]) -> Any:
        """Give the one value in range among those that typed text could mean. Never guess."""
        taken = {}
        for number in numbers:
            with suppress(ValueError):
                value = self.checked(number)
                taken[self.text(value).replace(",", "")] = value
        if len(taken) == 1:
            return taken.popitem()[1]
        got = check.show(text.strip())
        if taken:
            raise ValueError(
                f"For {self.label}, {got} could mean {check.either(taken)}: type which."
            )
        raise ValueError(f"{self.label} must be {self.allowed(self.text)}, got {got}.")


@dataclass(frozen=True)
class Slider(Control):
    """It stops at even steps, but takes any value in its range: a whole one, if the step is."""

    low: float
    high: float
    step: float
    format: str = ".2f"

    @property
    def kind(self) -> type:
        return int if isinstance(self.step, int) else float

    @property
    def last_place(self) -> int:
        return math.floor((self.high - self.low) / self.step + 1e-9)

    def allowed(self, write: Callable[[Any], str]) -> str:
        return _span(self.kind, write(self.low), write(self.high))

    def checked(self, value: Any) -> Any:
        return _within(self.name, value, self.kind, self.low, self.high)

    def typed(self, text: str) -> Any:
        return self._only_reading(text, readings(text, self.label, self.format.endswith("%")))

    def place_of(self, value: Any) -> int:
        return min(round((value - self.low) / self.step), self.last_place)

    def stop_at(self, place: int) -> float:
        return self.kind(_tidy_to(self.low + place * self.step, self.step))

    def nearest(self, value: Any) -> float:
        return self.stop_at(self.place_of(value))

    def stops(self) -> list[Any]:
        return [self.stop_at(place) for place in range(self.last_place + 1)]

    def text(self, stop: Any) -> str:
        if self.kind is int:
            return str(stop)
        usual, number, sign = format(stop, self.format), stop, ""
        if usual.endswith("%"):
            number, sign = 100 * stop, "%"
        is_rounded = not math.isclose(float(usual.removesuffix("%")), number, rel_tol=1e-12)
        return f"{number:.12g}{sign}" if is_rounded else usual

    def widget(self, refused: Callable[[str], None]) -> widgets.Widget:
        return SliderWithReadout(self, self.label, refused)


@dataclass(frozen=True)
class Choice(Control):
    """Words in a menu, or numbers as the stops of a slider.

    With `between` set to int or float, it also takes such numbers between its first and last stop.
    """

    options: Sequence[Any]
    _: KW_ONLY
    between: type | None = None

    @property
    def kind(self) -> type:
        has_fractions = any(isinstance(option, float) for option in self.options)
        return self.between or (float if has_fractions else type(self.start))

    @property
    def last_place(self) -> int:
        return len(self.options) - 1

    def allowed(self, write: Callable[[Any], str]) -> str:
        if self.between:
            return _span(self.between, write(self.options[0]), write(self.options[-1]))
        return check.either(map(write, self.options))

    def checked(self, value: Any) -> Any:
        if value in self.options:
            return self.options[self.options.index(value)]
        if self.between:
            return _within(self.name, value, self.between, self.options[0], self.options[-1])
        listed = check.show(list(self.options))
        raise ValueError(f"{self.name} must be one of {listed}, got {check.show(value)}.")

    def typed(self, text: str) -> Any:
        for option in self.options:
            if self.text(option) == text.strip():
                return option
        return self._only_reading(text, readings(text, self.label))

    def place_of(self, value: Any) -> int:
        if value not in self.options:
            value = min(self.options, key=lambda option: abs(option - value))
        return self.options.index(value)

    def stop_at(self, place: int) -> Any:
        return self.options[place]

    def stops(self) -> list[Any]:
        return list(self.options)

    def widget(self, refused: Callable[[str], None]) -> widgets.Widget:
        if len(self.options) > 1 and all(is_number(self.meaning(each)) for each in self.options):
            return SliderWithReadout(self, self.label, refused)
        return widgets.Dropdown(options=self.options, description=self.label)


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _within(name: str, value: Any, kind: type, low: float, high: float) -> float:
    if kind is int:
        return check.count(name, value, int(low), int(high))
    # Twelve digits drop the noise of arithmetic, as in 0.1 + 0.2. Adding zero turns -0.0 into 0.0.
    return float(f"{check.number(name, value, check.Range(low, high)):.12g}") + 0.0


def _tidy_to(value: float, step: float) -> float:
    return round(value, 8 - math.floor(math.log10(step))) if isinstance(step, float) else value


def _span(kind: type, low: str, high: str) -> str:
    return f"a {'whole ' if kind is int else ''}number from {low} to {high}"


TICK = 0.1  # of the clock, in years
DECAYS = (0, 0.1, 0.2, 0.3, 0.5, 1, 2, 3, 5, 10, 20, 30, 50, 100, math.inf)


def intensity(start: float = 0.01, high: float = 0.1) -> Control:
    return Slider("intensity", "intensity a", start, 0, high, 0.001, ".3f")


def contagion(start: float, high: float = 5, **options: Any) -> Control:
    return Slider("contagion", "contagion c", start, 0, high, 0.05, **options)


def decay(start: float = 0, stops: Sequence[float] = DECAYS) -> Control:
    return Choice("decay", "decay d", start, stops, between=float)


def loading(start: float = 0.5, **options: Any) -> Control:
    return Slider("loading", "loading ρ", start, 0, 1, 0.01, **options)


def clock(years: float) -> Slider:
    """The setting `now`, for a `Spec` to play."""
    return Slider("now", "time t, years", 0, 0, years, TICK, ".1f")


def tranche(start: str = "senior") -> Control:
    return Choice("tranche", "tranche", start, LAYERS)


_FAMILIES: Mapping[str, tuple[tuple[str, ...], Callable[..., Copula]]] = {
    "product": ((), ProductCopula),
    "Gaussian": (("loading",), lambda loading: GaussianCopula(loading=loading)),
    "exponential": (("common",), lambda common: ExponentialCopula(common=common, individual=0.1)),
    "flipped exponential": (
        ("common",),
        lambda common: ExponentialCopula(common=common, individual=0.1, flipped=True),
    ),
    "Student t": (("loading", "dof"), lambda loading, dof: StudentCopula(loading=loading, dof=dof)),
    "Clayton": (("theta",), lambda theta: ClaytonCopula(theta=theta)),
}


def copula(start: str = "Gaussian") -> list[Control]:
    """A menu of copulas, with the sliders of whichever is chosen."""

    def used(name: str) -> Callable[[Settings], bool]:
        return lambda settings: name in _FAMILIES[settings["copula"]][0]

    return [
        Choice("copula", "copula", start, list(_FAMILIES)),
        loading(shown=used("loading")),
        Choice(
            "dof", "freedom ν", 4, (1, 2, 3, 4, 6, 10, 20, 50), between=float, shown=used("dof")
        ),
        Slider("theta", "strength θ", 0.3, 0.05, 3, 0.05, shown=used("theta")),
        Slider("common", "common c₀", 0.01, 0, 0.2, 0.005, ".3f", shown=used("common")),
    ]


def with_copula(settings: Settings) -> Settings:
    """Replace the settings of the copula menu, if there is one, by the copula they describe."""
    if "copula" not in settings:
        return dict(settings)
    needed, build = _FAMILIES[settings["copula"]]
    rest = {k: v for k, v in settings.items() if k not in ("loading", "dof", "theta", "common")}
    return rest | {"copula": build(*(settings[name] for name in needed))}
