"""The marker itself, on keys made for the purpose."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from credit_lab._classroom.marking import mark
from credit_lab._classroom.marking.key import Key
from credit_lab.exercises import check


def test_a_rounding_must_be_the_truths_own():
    key = Key(0.585, "")
    assert all(mark(key, answer) for answer in (0.58, 0.59, "58.5%", Fraction(117, 200)))
    assert not any(mark(key, answer) for answer in (0.57, 0.6, "0,585"))
    assert "more digits" in mark(key, 0.6).message
    assert not mark(Key(123, "", tolerance=0), 120)


def test_a_figure_may_be_written_out_and_other_text_is_told_what_to_type():
    written = {"$596,000": 596_000, "1/33": 1 / 33, " 4.6 years": 4.6, "34 million": 34e6}
    assert all(mark(Key(truth, ""), text) for text, truth in written.items())
    assert not any(mark(Key(0.5, ""), text) for text in ("1/0", "1/3", "", "0.5 million"))
    assert "quotation marks" in mark(Key([1, 2], ""), "1, 2").message
    assert "square brackets" in mark(Key([1, 2], ""), {1, 2}).message


def test_a_rounding_that_hides_a_slip_is_asked_for_more_digits():
    key = Key(0.118, "", {"slip": 0.122})
    assert "more digits" in mark(key, 0.12).message
    assert mark(key, 0.118) and mark(key, 0.122).message == "slip"


def test_units_signs_and_order_are_named():
    assert "basis points" in check("01.4", 180).message
    assert "per cent" in check("01.1", 9.52).message
    assert "sign" in mark(Key(2.5, ""), -2.5).message
    assert "wrong order" in mark(Key([1.5, 2.5], ""), [2.5, 1.5]).message


def test_noise_gives_three_verdicts():
    key = Key(0.1, "", {"slip": 0.13}, noise=0.001)
    assert mark(key, 0.1037)
    assert "more paths" in mark(key, 0.107123).message
    assert repr(mark(key, 0.107)) == "Not yet. 0.107 is too high. Try the hint."
    assert mark(key, 0.1281).message == "slip"
    assert "too low" in mark(key, 0.0612).message


def test_words_in_order_and_as_text():
    key = Key(["Alder Bank", "Birch"], "", synonyms={"Birch": ["Birch Ltd"]})
    assert mark(key, ("alder-bank", "Birch Ltd."))
    assert not mark(key, ["Birch", "Alder Bank"]) and not mark(key, "Alder Bank")
    assert "<b>x" not in check("08.2", "<b>x</b>")._repr_html_()


SORTING = Key(np.sort, "Good.", cases=[(np.array([3.0, 1, 2]),)], reuse=[(np.eye(2),)])


def test_a_function_that_changes_its_input_passes_with_a_caution_and_spoils_nothing():
    def in_place(values):
        values.sort()
        return values

    assert "changes an array" in mark(SORTING, in_place).message and mark(SORTING, in_place)
    assert SORTING.cases[0][0].tolist() == [3, 1, 2]


def test_a_function_that_cannot_be_reused_is_only_nearly_right():
    feedback = mark(SORTING, lambda values: sorted(values))
    assert feedback.correct and feedback.nearly and not feedback.solved
    assert "shape (3, 1)" in mark(SORTING, lambda values: np.sort(values)[..., None]).message


def test_a_failure_is_told_in_the_students_own_names():
    message = mark(SORTING, lambda mine: math.exp(mine)).message
    assert message.startswith("For mine = [3, 1, 2] it raised TypeError")
    assert "still a ..." in mark(SORTING, lambda mine: mine * ...).message
    assert "`mine[:, None]`" in mark(SORTING, lambda mine: mine + np.ones((3, 2))).message
    assert "axis=-1" in mark(SORTING, lambda mine: np.sort(mine, axis=1)).message
    assert mark(SORTING, lambda mine: (..., ...)).correct is None


def test_several_results_may_differ_in_shape():
    key = Key(lambda x: (x.sum(), 2 * x), "", cases=[(np.arange(3.0),)])
    assert mark(key, lambda x: [3, list(x + x)])
    assert "result 2 of 2" in mark(key, lambda x: (3, x)).message
    assert "2 things" in mark(key, lambda x: 3).message


def factor(rng, paths, names, loading):
    own = math.sqrt(1 - loading**2) * rng.standard_normal((paths, names))
    return stats.norm.cdf(loading * rng.standard_normal((paths, 1)) + own)


SAMPLING = Key(factor, "Good.", cases=[(20_000, 6, 0.5)], sampler=True)


@pytest.mark.thorough
def test_a_right_sampler_passes_on_every_seed_however_it_draws():
    def by_matrix(seed):
        def draw(_, paths, names, loading):
            matrix = np.where(np.eye(names), 1, loading**2)
            scores = np.random.default_rng(seed).multivariate_normal([0] * names, matrix, paths)
            return stats.norm.sf(scores)

        return draw

    verdicts = [mark(SAMPLING, by_matrix(seed)) for seed in range(30)]
    assert all(verdicts) and "does not draw from the generator" in verdicts[0].message


@pytest.mark.parametrize(
    ("sampler", "told"),
    [
        (lambda rng, paths, names, loading: factor(rng, paths, names, 0.6), "names on a path"),
        (lambda rng, paths, names, loading: rng.random((paths, names)), "two names"),
        (lambda *case: np.sort(factor(*case)), "first column"),
        (lambda *case: factor(*case) ** 1.1, "share of values"),
        (lambda *case: factor(*case).T, "shape (20000, 6)"),
        (lambda *case: factor(*case) * np.nan, "NaN"),
    ],
)
def test_a_wrong_sampler_is_told_what_differs(sampler, told):
    feedback = mark(SAMPLING, sampler)
    assert not feedback and told in feedback.message
