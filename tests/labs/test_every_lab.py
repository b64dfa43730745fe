"""What must hold of each lab. `tools.labs` finds them, so a new one is tested as it is."""

import importlib
import inspect
import pkgutil
import re

import pytest
from panels import assert_same, picture, pixels, press

import credit_lab as cl
from credit_lab._classroom.panel.controls import Slider
from tools.labs import LABS, controls_within_reach

each_lab = pytest.mark.parametrize("name", LABS)
# Settings that describe no contract, with what the panel must say.
IMPOSSIBLE = {
    ("tranches", "attachment", 0.6): "attachment must be below detachment",
    ("tranches", "detachment", 0.05): "attachment must be below detachment",
    ("kth_default", "names", 2): "k must be a whole number between 1 and 2",
}


def assert_drawn(lab):
    assert not re.search(r"\bnan\b", lab.caption) and lab.message == "", lab.settings


def test_no_lab_escapes_these_tests():
    modules = [
        importlib.import_module(f"credit_lab.labs.{each.name}")
        for each in pkgutil.iter_modules(cl.labs.__path__)
    ]
    declared = {
        name
        for module in modules
        for name, function in inspect.getmembers(module, inspect.isfunction)
        if not name.startswith("_") and hasattr(function, "__signature__")
    }
    assert "senior_tranche" in declared and declared <= set(LABS)


@pytest.mark.slow
@each_lab
def test_every_control_reaches_both_ends(name):
    lab = LABS[name]()
    moved = set()
    for settings, control in controls_within_reach(lab):
        moved.add(control)
        stops = lab.controls[control].stops
        for value in (stops[0], stops[-1]):
            lab.set(**settings)
            refusal = IMPOSSIBLE.get((name, control, value))
            before = picture(lab) if refusal else None
            lab._controls[control].value = value
            if refusal:
                assert picture(lab) == before
                assert refusal in lab.message and refusal in lab._alert.value
            else:
                assert_drawn(lab)
                assert lab._drawn.run.settings[control] == value
    assert moved == set(lab.controls)


@pytest.mark.slow
@each_lab
def test_all_controls_at_one_end_together(name):
    lab = LABS[name]()
    for end in (0, -1):
        lab.set(**{name: control.stops[end] for name, control in lab.controls.items()})
        assert_drawn(lab)


@pytest.mark.slow
@each_lab
def test_presets_and_the_code_that_they_show(name):
    lab = LABS[name]()
    pictures = set()
    for label in lab.presets:
        press(lab, label)
        pictures.add(picture(lab))
        assert_drawn(lab)
        for control in lab._spec.all_controls:
            if isinstance(control, Slider):  # a browser would move a value that is between stops
                assert control.nearest(lab.settings[control.name]) == lab.settings[control.name]
    assert len(pictures) == len(lab.presets) >= 3

    namespace = {}
    exec(lab.code, namespace)
    assert_same(lab.result, {key: namespace[key] for key in lab.result})
    assert pixels(lab.figure) == pixels(namespace["figure"])


@pytest.mark.slow
@each_lab
def test_the_still_picture_is_put_into_words(name):
    lab = LABS[name]()
    alt = lab._repr_mimebundle_()[1]["image/png"]["alt"]
    assert alt.startswith(lab.title) and alt.endswith(lab.caption)
    for ax in lab.figure.axes:
        if ax.get_label() != "<colorbar>":
            words = [ax.get_title("left"), ax.get_xlabel(), ax.get_ylabel()]
            assert any(words) and all(" ".join(each.split()) in alt for each in words)
