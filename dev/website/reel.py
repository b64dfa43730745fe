"""A reel: what a page knows of a lab. It is kept as JSON, and played by static/lab.js."""

from typing import TypedDict

from .pictures import Shape


class Frame(TypedDict):
    file: str
    caption: str
    alt: str


class Stop(TypedDict):
    text: str
    held: str  # the other controls, in words
    frames: list[Frame]  # one for each moment of the clock, or else the last moment alone


class Track(TypedDict):
    """The frames along one slider, with every other control held still."""

    label: str
    stops: list[Stop]


class Place(TypedDict):
    track: int
    stop: int
    moment: int


class Clock(TypedDict):
    label: str
    texts: list[str]
    seconds: float  # for which each moment is shown


class Reel(TypedDict):
    title: str
    shape: Shape
    tracks: list[Track]
    clock: Clock | None
    start: Place
    sliders: list[Place]  # the opening view, on the track of each control
    presets: list[tuple[str, Place]]
