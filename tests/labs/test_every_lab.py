"""What must hold of each lab. `tools.labs` finds them, so a new one is tested as it is."""

import importlib
import inspect
import pkgutil
import re

import pytest
from panels import assert_same, between_stops, picture, pixels, press

import credit_lab as cl
from credit_lab._classroom.panel.controls import Slider
from tools.labs import LABS, controls_within_reach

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


def assert_its_code_gives_the_same(lab):
    namespace = {}
    exec(lab.code, namespace)
    assert_same(lab.result, {key: namespace[key] for key in lab.result})
    assert pixels(lab.figure) == pixels(namespace["figure"])


def test_help_lists_each_setting_with_its_start_and_its_range(name, lab):
    taken, manual = inspect.signature(LABS[name]).parameters, inspect.getdoc(LABS[name])
    for setting, start in lab.settings.items():
        assert f"\n{setting} : " in manual
        assert taken[setting].default in (start, None)
    for control in lab._spec.all_controls:
        if isinstance(control, Slider):
            assert f"from {control.low} to {control.high}," in manual
    assert "**" not in str(inspect.signature(LABS[name]))


@pytest.mark.slow
def test_the_still_picture_is_put_into_words(lab):
    alt = lab._repr_mimebundle_()[1]["image/png"]["alt"]
    assert alt.startswith(lab.title) and alt.endswith(lab.caption)
    for ax in lab.figure.axes:
        if ax.get_label() != "<colorbar>":
            words = [ax.get_title("left"), ax.get_xlabel(), ax.get_ylabel()]
            assert any(words) and all(" ".join(each.split()) in alt for each in words)


@pytest.mark.slow
def test_the_code_of_a_preset_gives_its_picture_and_numbers(lab):
    press(lab, lab.presets[-1])
    assert_drawn(lab)
    assert_its_code_gives_the_same(lab)


@pytest.mark.thorough
def test_each_preset_has_its_own_picture(lab):
    pictures = set()
    for label in lab.presets:
        press(lab, label)
        pictures.add(picture(lab))
        assert_drawn(lab)
        for control in lab._spec.all_controls:
            if isinstance(control, Slider):  # the website has pictures of the stops alone
                assert control.nearest(lab.settings[control.name]) == lab.settings[control.name]
    assert len(pictures) == len(lab.presets) >= 3


@pytest.mark.thorough
def test_every_control_reaches_both_ends(name, lab):
    moved = set()
    for settings, control in controls_within_reach(lab):
        moved.add(control)
        stops = lab.controls[control].stops
        for value in (stops[0], stops[-1]):
            if refusal := IMPOSSIBLE.get((name, control, value)):
                lab.set(**settings)
                before = picture(lab)
                lab._controls[control].value = value
                assert picture(lab) == before
                assert refusal in lab.message and refusal in lab._alert.value
            else:
                lab.set(**settings | {control: value})
                assert_drawn(lab)
                assert lab._drawn.run.settings[control] == value
    assert moved == set(lab.controls)


@pytest.mark.thorough
def test_all_controls_at_one_end_together(lab):
    for end in (0, -1):
        lab.set(**{name: control.stops[end] for name, control in lab.controls.items()})
        assert_drawn(lab)


@pytest.mark.thorough
def test_all_controls_between_their_stops_together(lab):
    numbers = [each for each in lab._spec.all_controls if each.kind in (int, float)]
    lab.set(**{each.name: between_stops(each) for each in numbers})
    assert_drawn(lab)
