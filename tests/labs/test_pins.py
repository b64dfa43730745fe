"""A pin of any lab stays in view, and shares the picture's random numbers."""

import numpy as np
import pytest
from panels import ghosts, picture, press

from tools.labs import LABS

pytestmark = pytest.mark.thorough


def in_view(ax, line):
    """Tell, for each point of a line, whether it falls inside the frame."""
    points = (line.get_transform() - ax.transAxes).transform(line.get_xydata())
    return (np.abs(points - 0.5) <= 0.5 + 1e-9).all(axis=1)


def ghosts_on_screen(lab, action, monkeypatch):
    """Act, and catch the ghosts on the screen's own figure, which is not `lab.figure`."""
    canvas, caught = lab._drawn._canvas, []
    paint = canvas._pixels

    def watched():
        caught[:] = [in_view(ax, line) for ax in canvas._axes for line in ghosts(ax)]
        return paint()

    with monkeypatch.context() as patch:
        patch.setattr(canvas, "_pixels", watched)
        action()
        picture(lab)
    return caught


def assert_pin_stays_in_view(lab, label, monkeypatch):
    lab._drawn.unpin()
    at_first = ghosts_on_screen(lab, lab.pin, monkeypatch)
    moved = ghosts_on_screen(lab, lambda: lab.preset(label), monkeypatch)
    saved = [in_view(ax, line) for ax in lab.figure.axes for line in ghosts(ax)]
    for later in (moved, saved):
        assert all(now[then].all() for then, now in zip(at_first, later, strict=True)), label
    return sum(each.sum() for each in at_first)


def test_what_was_in_view_when_pinned_stays_in_view(lab, monkeypatch):
    # Round the presets and back to the first, so that an axis that grows must also shrink.
    route = [*lab.presets, lab.presets[0]]
    assert sum(assert_pin_stays_in_view(lab, label, monkeypatch) for label in route)


def test_the_counterparty_pin_survives_a_strong_loading(monkeypatch):
    lab = LABS["counterparty"]()
    (label,) = (each for each in lab.presets if "0.9" in each)
    assert assert_pin_stays_in_view(lab, label, monkeypatch)


def ghost_points(lab):
    return [line.get_xydata() for ax in lab.figure.axes for line in ghosts(ax)]


def test_after_a_new_draw_a_pin_is_as_if_made_on_the_new_luck(name, lab):
    if "seed" not in lab.settings:
        with pytest.raises(StopIteration):
            press(lab, "New draw")
        return
    # A played lab has no defaults to show at time 0.
    late = {lab.played: lab.controls[lab.played].stops[-1]} if lab.played else {}

    def pin_and_move(lab):
        lab.preset(lab.presets[0])
        lab.set(**late)
        lab.pin()
        lab.preset(lab.presets[-1])

    pin_and_move(lab)
    seed, old = lab.settings["seed"], ghost_points(lab)
    press(lab, "New draw")
    fresh = LABS[name](seed=seed + 1)
    pin_and_move(fresh)
    assert lab.settings == fresh.settings and lab.caption == fresh.caption and old
    np.testing.assert_equal(ghost_points(lab), ghost_points(fresh))


def test_a_pin_shows_and_reset_leaves_no_trace_of_it(lab):
    first, settings = picture(lab), lab.settings
    lab.preset(lab.presets[-1])
    unpinned = picture(lab)
    lab.preset(lab.presets[0])
    press(lab, "Pin")
    lab.preset(lab.presets[-1])
    assert "In grey" in lab.caption and lab.message == ""
    assert picture(lab) != unpinned
    lab.new_draw()
    press(lab, "Reset")
    assert picture(lab) == first and lab.settings == settings
