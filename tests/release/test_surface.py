"""Every release's public surface, as `tools.surface` recorded it, must still be there."""

import json
from pathlib import Path

import pytest
from support import ROOT

import credit_lab as cl
from tools.surface import arguments, lab_record, public_objects

RELEASES = {
    path.stem: json.loads(path.read_text(encoding="utf-8"))
    for path in sorted(Path(__file__).parent.glob("*.json"))
}
LABS = sorted({name for record in RELEASES.values() for name in record["labs"]})
# Results that are now exact, with the standard errors of the released figures, added up.
RELEASED_ERRORS = {("senior_tranche", "quotes"): (0.37 + 0.22 + 0.028) / 1e4}


def positional(listed):
    return [each.split()[0] for each in listed if each.split()[1].startswith("POSITIONAL")]


def breaks(old, new):
    """List the ways in which a call that fitted the old arguments could fail on the new."""
    now = {each.split()[0]: each.split(" ", 2)[1:] for each in new}
    for name, kind, default in (each.split(" ", 2) for each in old):
        new_kind, new_default = now.pop(name, (None, None))
        if name != "self" and new_kind not in (kind, "POSITIONAL_OR_KEYWORD"):
            yield f"{name} is gone"
        elif default and new_default != default:
            yield f"{name} has another default"
    for name, (kind, default) in now.items():
        if not default and not kind.startswith("VAR"):
            yield f"{name} is newly required"
    if positional(new)[: len(positional(old))] != positional(old):
        yield "the order has changed"


def with_settings(listed, settings):
    """Spell out a lab's `**start`, as its signature now does. Their values are held below."""
    named = [each for each in listed if " VAR_KEYWORD " not in each]
    known = [each.split()[0] for each in named]
    return named + [f"{name} KEYWORD_ONLY " for name in settings if name not in known]


@pytest.mark.parametrize("release", RELEASES)
def test_names_and_arguments_are_kept(release):
    present, released = dict(public_objects()), RELEASES[release]["names"]
    assert [name for name in released if name not in present] == []
    for lab, record in RELEASES[release]["labs"].items():
        name = f"credit_lab.labs.{lab}"
        released = released | {name: with_settings(released[name], record["settings"])}
    broken = {name: list(breaks(old, arguments(present[name]))) for name, old in released.items()}
    assert {name: ways for name, ways in broken.items() if ways} == {}


@pytest.mark.parametrize(
    "changed",
    [lambda a, *, c=1: 0, lambda b, a, *, c=1: 0, lambda a, b, *, c=2: 0, lambda a, b, d, c=1: 0],
)
def test_a_changed_signature_is_noticed(changed):
    def old(a, b, *, c=1): ...

    old.__module__ = changed.__module__ = "credit_lab"
    assert list(breaks(arguments(old), arguments(changed)))


@pytest.mark.parametrize("release", RELEASES)
def test_notebook_names_and_exercise_labels_are_kept(release):
    record = RELEASES[release]
    assert [name for name in record["notebooks"] if not (ROOT / "notebooks" / name).exists()] == []
    assert all(cl.exercises.check(label, ...).correct is None for label in record["exercises"])


@pytest.mark.slow
@pytest.mark.parametrize("name", LABS)
def test_labs_keep_their_settings_presets_and_results(name):
    new = lab_record(getattr(cl.labs, name))
    released = {key: each["labs"][name] for key, each in RELEASES.items() if name in each["labs"]}
    for release, old in released.items():
        presets = {label: new["presets"].get(label) for label in old["presets"]}
        sums = {key: new["sums"].get(key) for key in old["sums"]}
        assert old["settings"].items() <= new["settings"].items(), release
        assert presets == old["presets"], release
        for key, total in old["sums"].items():
            noise = 3 * RELEASED_ERRORS.get((name, key), 0)
            assert sums[key] == pytest.approx(total, rel=1e-6, abs=noise or 1e-12), (release, key)
