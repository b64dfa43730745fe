"""What is typed into a readout is taken as meant, or refused in words. It is never guessed at."""

import math

import pytest

import credit_lab as cl
from credit_lab._classroom.panel import controls as control
from credit_lab._classroom.panel.controls import Choice, Slider
from credit_lab._classroom.panel.ranges import control_for

SHARE = Slider("attachment", "mezzanine from", 0.15, 0.025, 0.6, 0.025, ".1%")
RECOVERY = Slider("recovery", "recovery R", 0.5, 0, 0.9, 0.05, ".0%")
SPREAD = Slider("equity_bp", "equity spread, bp", 700, 100, 2000, 50)
PATHS = Choice("paths", "paths", 3000, (100, 300, 1000, 3000, 10000), between=int)
OWN = control_for("k", [1, 2, math.inf], None)


def enter(declared, text):
    """Give the value, the readout's text and the last refusal after typing."""
    refusals = [""]
    widget = declared.widget(refusals.append)
    widget.value = declared.start
    widget.readout.value = text
    return declared.meaning(widget.value), widget.readout.value, refusals[-1]


@pytest.mark.parametrize(
    ("declared", "text", "value", "shown"),
    [
        (SHARE, "2.5%", 0.025, "2.5%"),
        (SHARE, "7.5 %", 0.075, "7.5%"),
        (SHARE, "7,5", 0.075, "7.5%"),
        (SHARE, "0.075", 0.075, "7.5%"),
        (SHARE, "3.25 per cent", 0.0325, "3.25%"),
        (control.decay(1), "3", 3, "3"),
        (control.decay(1), " 4.50 ", 4.5, "4.5"),
        (control.decay(1), "1/4", 0.25, "0.25"),
        (control.decay(1), "inf", math.inf, "∞"),
        (control.decay(1), "-0", 0, "0"),
        (control.intensity(), "125 bp", 0.0125, "0.0125"),
        (control.intensity(), "2e-2", 0.02, "0.020"),
        (control.loading(), "30%", 0.3, "0.30"),
        (SPREAD, "1,225", 1225, "1225"),
        (SPREAD, "8%", 800, "800"),
        (PATHS, "2_500", 2500, "2,500"),
        (PATHS, "1e4", 10000, "10,000"),
        (OWN, "2.0", 2, "2"),
        (OWN, "infinity", math.inf, "∞"),
    ],
)
def test_text_is_taken_as_it_is_meant(declared, text, value, shown):
    assert enter(declared, text) == (value, shown, "")


@pytest.mark.parametrize(
    ("declared", "text", "words"),
    [
        (SHARE, "70%", "mezzanine from must be a number from 2.5% to 60.0%, got '70%'."),
        (RECOVERY, "0.4", "could mean 0.4% or 40%: type which."),
        (control.decay(1), "1,500", "could mean 1500 or 1.5"),
        (control.decay(1), "-1", "a number from 0 to ∞"),
        (control.decay(1), "nan", "a number from 0 to ∞"),
        (control.decay(1), "1/0", "a number from 0 to ∞"),
        (control.decay(1), "", "a number from 0 to ∞"),
        (control.contagion(3), "inf", "a number from 0.00 to 5.00"),
        (control.contagion(3), "3 or 4", "a number from"),
        (SPREAD, "700.5", "a whole number from 100 to 2000"),
        (OWN, "3", "k must be 1, 2 or ∞"),
    ],
)
def test_other_text_changes_nothing_and_is_told_why(declared, text, words):
    value, shown, refusal = enter(declared, text)
    assert value == declared.meaning(declared.start) and shown == declared.text(declared.start)
    assert words in refusal and refusal.endswith(f"It stays at {shown}.")


def test_a_refusal_is_shown_as_text_until_the_next_change():
    lab = cl.labs.threshold()
    intensity = lab._controls["intensity"]
    intensity.readout.value = "<b>"
    assert "&lt;b&gt;" in lab._alert.value and lab.settings["intensity"] == 0.1
    intensity.readout.value = "0.123"
    assert lab._alert.value == "" and lab.result["time"] == pytest.approx(1.2 / 0.123)
    intensity.slider.value += 1
    assert lab.settings["intensity"] == 0.13 and intensity.readout.value == "0.130"
