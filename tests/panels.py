"""What the tests of the labs and of their panel share."""

import dataclasses

import ipywidgets
import numpy as np
import pandas as pd

from credit_lab.plots._style import pixels_of

YEARS = np.linspace(0, 5, 11)


def widgets_in(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from widgets_in(child)


def press(panel, label):
    buttons = (each for each in widgets_in(panel) if isinstance(each, ipywidgets.Button))
    next(button for button in buttons if button.description == label).click()


def picture(lab):
    """Give the bytes that the browser is sent, once refined."""
    lab._drawn.finish()
    return bytes(lab._picture.value)


def between_stops(control):
    """Give a value just past a control's start: one that only typing reaches, if there is one."""
    place = min(control.place_of(control.start), control.last_place - 1)
    low, high = control.stop_at(place), control.stop_at(place + 1)
    if control.kind is int:
        return low + 1 if low + 1 != control.start else low
    return float(f"{low + 0.4 * (high - low):.10g}")


def pixels(figure):
    figure.canvas.draw()
    return pixels_of(figure).tobytes()


def ghosts(ax):
    return [each for each in ax.lines if each.get_label() == "_ghost"]


def assert_same(one, other):
    if isinstance(one, dict):
        assert list(one) == list(other)
        for key in one:
            assert_same(one[key], other[key])
    elif isinstance(one, pd.DataFrame):
        pd.testing.assert_frame_equal(one, other)
    elif dataclasses.is_dataclass(one) and type(one).__eq__ is object.__eq__:
        assert_same(vars(one), vars(other))
    elif isinstance(one, np.ndarray):
        np.testing.assert_array_equal(one, other)
    else:
        assert one == other
