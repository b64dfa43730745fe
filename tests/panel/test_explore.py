import io

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from panels import YEARS, ghosts
from PIL import Image

import credit_lab as cl
from credit_lab.labs import explore


def line(ax, slope):
    ax.plot(YEARS, slope * YEARS)


def test_a_lambda_becomes_a_whole_lab():
    lab = explore(lambda ax, contagion: ax.plot(YEARS, contagion * YEARS), contagion=(0, 5))
    first = lab.png()
    assert lab.settings == {"contagion": 2.5} and lab.main_control == "contagion"
    lab.pin()
    lab.set(contagion=0.3)
    (ax,) = lab.figure.axes
    assert [each.get_ydata()[-1] for each in ax.lines] == [1.5, 12.5]
    assert ax.get_ylim()[1] >= 12.5 and lab.caption == "In grey: contagion c = 2.5."
    lab._offer_files()
    assert "data:image/svg" in lab._links.value
    lab.reset()
    assert lab.png() == first == lab._repr_mimebundle_()[0]["image/png"]


def with_pyplot(ax, slope):
    plt.plot(YEARS, slope * YEARS, label="line")
    plt.legend()
    plt.tight_layout()
    plt.show()


def with_a_twin(ax, slope):
    ax.plot(YEARS, -YEARS)
    ax.twinx().plot(YEARS, slope * YEARS)


def with_a_colour_bar(ax, slope):
    plt.colorbar(ax.scatter(YEARS, slope * YEARS, c=YEARS))
    plt.tight_layout()


def with_its_own_figure(ax, slope):
    plt.subplots(1, 2)[1][1].fill_between(YEARS, slope * YEARS)


def with_subplots(ax, slope):
    plt.subplot(1, 2, 2).stem(YEARS, slope * YEARS)


DRAWINGS = {
    "pyplot": (with_pyplot, 1),
    "twin": (with_a_twin, 2),
    "colour bar": (with_a_colour_bar, 2),
    "own figure": (with_its_own_figure, 2),
    "subplot": (with_subplots, 1),
    "bars": (lambda ax, slope: ax.bar(YEARS, slope * YEARS), 1),
    "hist": (lambda ax, slope: ax.hist([1] * round(5 * slope)), 1),
    "pandas": (lambda ax, slope: pd.Series(slope * YEARS).plot(ax=ax), 1),
    "cl.plots": (lambda ax, slope: cl.plots.curves(YEARS, {"y": slope * YEARS}, ax=ax), 1),
    "cl.plots, no ax": (lambda ax, slope: cl.plots.curves(YEARS, {"y": slope * YEARS}), 1),
}


@pytest.mark.parametrize("kind", DRAWINGS)
@pytest.mark.slow
def test_any_drawing_code_is_shown_pinned_and_leaves_nothing_behind(kind):
    draw, charts = DRAWINGS[kind]
    theirs = plt.figure()
    lab = explore(draw, slope=[4, 1])
    first = lab.png()
    lab.pin()
    lab.set(slope=1)
    assert lab.message == "" and len(lab.figure.axes) == charts
    ax = [ax for ax in lab.figure.axes if ghosts(ax)][-1]
    assert max(np.nanmax(each.get_ydata()) for each in ghosts(ax)) == 20 <= ax.get_ylim()[1]
    lab.reset()
    assert lab.png() == first
    assert plt.gcf() is theirs and not theirs.axes
    plt.close(theirs)


def test_settings_may_have_any_name():
    names = ["self", "title", "settings", "copula", "loading", "seed", "figure", "layout", "now"]
    lab = explore(lambda ax, **settings: settings, **dict.fromkeys(names, (0, 3, 1)))
    lab.set(**dict.fromkeys(names, 3))
    assert lab.result == lab.settings == dict.fromkeys(names, 3) and lab.title == "Your lab"


def test_the_title_and_the_caption_are_the_functions_own_and_stay_text():
    def draw(ax, slope):
        """Costs in $ & <b>pence</b>.

        More.
        """
        print("<i>slope</i>", slope)
        return "That is all."

    lab = explore(draw, slope=[1])
    assert lab.title == "Costs in $ & <b>pence</b>"
    assert lab.caption == "<i>slope</i> 1\nThat is all." and "<i>" not in lab._caption.value
    assert "Nothing was drawn" in explore(lambda ax, slope: None, slope=[1]).caption


def test_errors_are_shown_in_the_panel_with_their_line():
    def draw(ax, decay):
        ax.plot([0, 1 / decay])

    lab = explore(draw, decay=[0, 1])
    assert lab.message == (
        "ZeroDivisionError: division by zero. It came from `ax.plot([0, 1 / decay])`."
    )
    assert Image.open(io.BytesIO(lab.png())).width and lab.message in lab.alt_text
    assert lab._picture.layout.display == "none"
    lab.set(decay=1)
    working = lab.png()
    assert lab.message == "" and lab._picture.layout.display is None
    lab.set(decay=0)
    assert "last setting that worked" in lab._alert.value and lab.png() == working


@pytest.mark.parametrize(
    ("draw", "ranges", "words"),
    [
        (None, {"slope": (0, 1)}, "without calling it"),
        (line, {}, "needs a range"),
        (line, {"slop": (0, 1)}, "Did you mean slope"),
        (lambda slope: 0, {"slope": (0, 1)}, r"def draw\(ax, slope\)"),
        (lambda ax, slope, k: 0, {"slope": (0, 1)}, "needs k, which has no range"),
    ],
)
def test_a_function_that_does_not_fit_is_refused(draw, ranges, words):
    with pytest.raises((TypeError, ValueError), match=words):
        explore(draw, **ranges)


def test_the_alt_text_follows_the_picture_even_without_labels():
    lab = explore(line, slope=[1, 3])
    lab.set(slope=3)
    assert lab.alt_text == "Line. Lines, across from 0 to 5 and up from 0 to 15."
    assert lab._alt.data == {"words": lab.alt_text}
    quoted = explore(lambda ax, slope: ax.set_title('5" <b>'), slope=[1])
    assert quoted._alt.data == {"words": 'Your lab. 5" <b>.'}


def test_pyplot_is_as_it_was_even_after_an_error():
    def draw(ax, slope):
        plt.subplots()
        raise RuntimeError

    current, other, show = plt.figure(), plt.figure(), plt.show
    plt.figure(current)
    numbers = plt.get_fignums()
    assert "RuntimeError" in explore(draw, slope=[1]).message
    assert plt.gcf() is current and plt.get_fignums() == numbers and plt.show is show
    plt.close(current)
    plt.close(other)


def test_a_lab_without_presets_says_so():
    lab = cl.labs.explore(lambda ax, slope: ax.plot([0, slope]), slope=(0, 1))
    with pytest.raises(ValueError, match="no presets"):
        lab.preset("Strong")
