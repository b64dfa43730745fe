"""What only one lab does."""

from datetime import datetime

import numpy as np
import pytest
from panels import press

import credit_lab as cl


@pytest.mark.slow
def test_the_senior_tranche_goes_from_1_to_600_bp():
    lab, other = cl.labs.senior_tranche(), cl.labs.senior_tranche()
    lab.set(contagion=3)
    assert round(other.result["quotes"][2].bp) == 1
    assert round(lab.result["quotes"][2].bp, -1) == 600
    before = lab.result["quotes"]
    lab.new_draw()
    assert lab.result["quotes"] != before


@pytest.mark.parametrize(
    "settings",
    [{}, {"copula": "exponential"}, {"contagion": 3, "loading": 0}, {"loading": 1}],
    ids=str,
)
def test_an_exact_picture_is_final_at_once_and_agrees_with_simulation(settings):
    lab = cl.labs.senior_tranche()
    lab.set(**settings)
    assert "exact" in lab._caption.value and "Refining" not in lab._caption.value
    result, inputs = lab.result, lab._drawn.run.inputs
    lab.new_draw()
    assert lab.result["quotes"] == result["quotes"]
    simulated = lab._spec.compute(**lab._spec.needed(inputs | {"exact": False, "refined": False}))
    for exact, estimate in zip(result["quotes"], simulated["quotes"], strict=True):
        assert abs(exact.spread - estimate.spread) <= 4 * estimate.stderr
    exact, estimate = result["counts"], simulated["counts"]
    assert abs(exact.tail[13] - estimate.tail[13]) <= 4 * estimate.tail_stderr[13]
    assert abs(exact.mean - estimate.mean) <= 4 * estimate.mean_stderr


@pytest.mark.parametrize("contagion", [0, 0.1])
def test_the_first_pictures_have_a_smooth_tail(contagion):
    chances = cl.labs.senior_tranche(contagion=contagion).result["counts"].probability
    assert (np.diff(chances[:31]) < 0).all()


def test_exact_prices_of_one_model_under_three_names_are_a_tie():
    lab = cl.labs.three_copulas(contagion=0, loading=0, common=0)
    assert "k = 1: a tie of product and flipped and Gaussian" in lab.caption


def test_a_typed_decay_is_priced_between_its_neighbours():
    lab = cl.labs.decay_prices(decay=4)
    place = lab._drawn.run.inputs["decays"].index(4)
    at_3, at_4, at_5 = lab.result["spreads"][2, place - 1 : place + 2]
    assert at_3 > at_4 > at_5 and "At d = 4 " in lab.caption


def test_the_cascade_steps_from_default_to_default():
    lab = cl.labs.cascade()
    times = lab.result["times"]
    counts = []
    for label in ["Next default"] * 3 + ["Step back"] * 3:
        press(lab, label)
        counts.append(int((times <= lab.settings["now"]).sum()))
    assert counts == [1, 2, 3, 2, 1, 0]


@pytest.mark.thorough
def test_the_optimiser_button_improves_the_fit():
    lab = cl.labs.market_fit()
    gaussian = cl.calibrate(
        lab.result["fit"].model, cl.market.itraxx(2008), ["intensity", "loading"], starts=1
    )
    press(lab, "Run the optimiser")
    assert lab.message == "" and lab.result["fit"].rms < gaussian.rms


def uploaded(text):
    stamp = {"type": "text/csv", "size": len(text), "last_modified": datetime(2020, 1, 1)}
    return [{"name": "pool.csv", "content": memoryview(text.encode()), **stamp}]


@pytest.mark.slow
def test_an_upload_reaches_the_network_with_its_names_as_text():
    box = cl.labs.upload()
    box._button.value = uploaded("name,intensity\nA,<i>oops</i>")
    assert box.is_sample and "Row 2" in box._report.value and "<i>" not in box._report.value
    box._button.value = uploaded("name,intensity\n<b>$\\frac$</b>,0.01\nNA,0.02\n株式会社,0.03")
    assert not box.is_sample and "<b>" not in box._report.value
    lab = cl.labs.network(box.portfolio, now=5)
    lab._code_button.value = True
    press(lab, "Save")
    assert lab.message == "" and "<b>" not in lab._caption.value + lab._listing.value
    assert "<b>$\\frac$</b>" in [text.get_text() for text in lab.figure.axes[0].texts]
    assert cl.plots.bars({"$\\frac$": 1.0})._repr_png_()[0].startswith(b"\x89PNG")
    alone = cl.labs.network(box.portfolio[:1].assign(name="Alder S.A."))
    assert alone.message == "" and "Alder S.A. Over" in alone.caption


@pytest.mark.thorough
def test_a_rival_is_left_out_only_when_it_cannot_match():
    lab = cl.labs.which_model(match="pool and equity", decay=10)
    assert {"contagion", "mixture"} <= set(lab.result["quotes"])
    lab.set(loading=0.9, decay=20)  # pure contagion would need a c far above 100
    assert "contagion" not in lab.result["quotes"] and "mixture" in lab.result["quotes"]
