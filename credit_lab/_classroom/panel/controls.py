"""The controls that labs are made of, and those that several labs share."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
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
    """A setting's name in code, its label in words and symbol, and its first value."""

    name: str
    label: str
    start: Any
    _: KW_ONLY
    shown: Callable[[Settings], bool] = lambda settings: True

    def checked(self, value: Any) -> Any:
        return check.flag(self.name, value)

    def widget(self) -> widgets.Widget:
        return widgets.Checkbox(self.start, description=self.label, indent=False)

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
        return stop if isinstance(stop, str) else f"{stop:,.10g}".replace("inf", "∞")

    def described(self, settings: Settings) -> Setting:
        stops = self.stops()
        values, texts = list(map(self.meaning, stops)), list(map(self.text, stops))
        return Setting(self.label, values, texts, self.shown(settings))


@dataclass(frozen=True)
class Slider(Control):
    low: float
    high: float
    step: float
    format: str = ".2f"

    def checked(self, value: Any) -> Any:
        if isinstance(self.step, int):
            return check.count(self.name, value, int(self.low), int(self.high))
        return check.number(self.name, value, check.Range(self.low, self.high))

    def nearest(self, value: Any) -> float:
        """Give the stop to which a browser would snap this value."""
        stop = self.low + round((value - self.low) / self.step) * self.step
        return round(stop, 8 - math.floor(math.log10(self.step)))

    def stops(self) -> list[Any]:
        steps = math.floor((self.high - self.low) / self.step + 1e-9)
        return [self.nearest(self.low + step * self.step) for step in range(steps + 1)]

    def text(self, stop: Any) -> str:
        return str(stop) if isinstance(self.step, int) else format(stop, self.format)

    def widget(self) -> widgets.Widget:
        span = {"min": self.low, "max": self.high, "step": self.step, "description": self.label}
        if isinstance(self.step, int):
            return widgets.IntSlider(self.start, **span)
        return widgets.FloatSlider(self.start, readout_format=self.format, **span)


@dataclass(frozen=True)
class Choice(Control):
    """Words in a menu, or numbers as the stops of a slider."""

    options: Sequence[Any]

    def checked(self, value: Any) -> Any:
        if value not in self.options:
            raise ValueError(
                f"{self.name} must be one of {check.show(list(self.options))}, "
                f"got {check.show(value)}."
            )
        return value

    def stops(self) -> list[Any]:
        return list(self.options)

    def widget(self) -> widgets.Widget:
        if isinstance(self.start, str):
            return widgets.Dropdown(options=self.options, value=self.start, description=self.label)
        stops = [(self.text(stop), stop) for stop in self.options]
        return widgets.SelectionSlider(options=stops, value=self.start, description=self.label)


DECAYS = (0, 0.1, 0.2, 0.3, 0.5, 1, 2, 3, 5, 10, 20, 30, 50, 100, math.inf)


def intensity(start: float = 0.01, high: float = 0.1) -> Control:
    return Slider("intensity", "intensity a", start, 0, high, 0.001, ".3f")


def contagion(start: float, high: float = 5) -> Control:
    return Slider("contagion", "contagion c", start, 0, high, 0.05)


def decay(start: float = 0) -> Control:
    return Choice("decay", "decay d", start, DECAYS)


def loading(start: float = 0.5, **options: Any) -> Control:
    return Slider("loading", "loading ρ", start, 0, 1, 0.01, **options)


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
        Choice("dof", "freedom ν", 4, (1, 2, 3, 4, 6, 10, 20, 50), shown=used("dof")),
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
