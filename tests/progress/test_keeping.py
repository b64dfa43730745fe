"""A function that passes must run on another day, however the student wrote it."""

import runpy
import sys
from pathlib import Path

import numpy as np
import pytest
from printed import EXERCISES, imports_of

from credit_lab._classroom.lessons import WARM_UP, exercises
from credit_lab._classroom.progress import record
from credit_lab._classroom.progress.parts import asked_parts, run
from credit_lab.exercises import check, load_model, own_model, progress, save_model

pytestmark = pytest.mark.usefixtures("course")
KEPT = "It is kept for your own model."
TIME = "-np.log(1 - u) / a"
WAYS = {
    "renamed": f"def mine(u, a): return {TIME}",
    "lambda": f"mine = lambda u, a: {TIME}",
    "helpers": "ONE = 1.0\ndef level(u): return -np.log(ONE - u)\n"
    "def mine(u, a): return level(u) / a",
    "imports": "from scipy import stats\nimport scipy.special\nfrom numpy import divide as over\n"
    "def mine(u, a): return over(stats.expon.ppf(u), scipy.special.expit(np.inf) * a)",
    "a library's member": "from scipy.stats import expon\nfrom scipy.special import log1p\n"
    "def mine(u, a): return (expon.ppf(u) - log1p(-u)) / 2 / a",
    "an object": "from scipy import stats\nlaw = stats.expon()\n"
    "def mine(u, a): return law.ppf(u) / a",
    "a class": "class Law:\n    def level(self, u): return -np.log(1 - u)\nlaw = Law()\n"
    "def mine(u, a): return law.level(u) / a",
    "vectorized": "import math\n@np.vectorize\ndef mine(u, a): return -math.log(1 - u) / a",
    "vectorized later": "import math\ndef mine(u, a): return -math.log(1 - u) / a\n"
    "mine = np.vectorize(mine)",
    "partial": "from functools import partial\ndef any_base(u, a, log): return -log(1 - u) / a\n"
    "mine = partial(any_base, log=np.log)",
    "closure": "def make(sign):\n    def inner(u, a): return sign * np.log(1 - u) / a\n"
    "    return inner\nmine = make(-1)",
    "recursive": "def mine(u, a):\n    if np.ndim(u) and not np.ndim(a):\n"
    f"        return np.array([mine(each, a) for each in u])\n    return {TIME}",
    "a default and an annotation": "from numpy.typing import ArrayLike\nONE = 1\n"
    "def mine(u: ArrayLike, a: float, one=ONE) -> np.ndarray: return -np.log(one - u) / a",
    "other alphabets": "def mine(u, λ):  # größer\n    é = 1; return -np.log(é - u) / λ",
}


def written(source):
    return run(f"import numpy as np\n{source}\n", "cell")


def assert_gives_default_times(function):
    assert function(np.array([0.5, 0.75]), 0.1) == pytest.approx(np.log([2, 4]) * 10)


def test_no_two_lessons_ask_for_one_name():
    names = [each.function for each in exercises() if each.function and each.file != WARM_UP]
    assert names == list(asked_parts())


@pytest.mark.parametrize("way", WAYS)
def test_it_is_kept_with_all_that_it_needs(way):
    assert check("01.2", written(WAYS[way])["mine"]).message.endswith(KEPT)
    assert not any(record._UNWRITTEN.values())  # so what follows comes from the disk
    assert_gives_default_times(own_model("default_time").default_time)
    assert_gives_default_times(runpy.run_path(save_model().path)["default_time"])


def test_helpers_from_the_students_own_file_are_copied(course, monkeypatch):
    helpers = "import numpy as np\ndef level(u): return -np.log(1 - u)\n"
    (course / "my_helpers.py").write_text(helpers, encoding="utf-8")
    monkeypatch.syspath_prepend(course)
    check("01.2", written("import my_helpers\nf = lambda u, a: my_helpers.level(u) / a")["f"])
    del sys.modules["my_helpers"]
    (course / "my_helpers.py").unlink()
    assert_gives_default_times(own_model().default_time)


def test_helpers_of_one_name_from_two_lessons_stay_apart():
    check("01.2", written(WAYS["helpers"])["mine"])
    waterfall = (
        "ONE = 0\ndef level(x, top): return np.clip(x, ONE, top)\n"
        "def mine(loss, low, high): return level(loss - low, high - low) / (high - low)"
    )
    assert check("07.1", written(waterfall)["mine"]).solved
    whole = runpy.run_path(save_model().path)
    assert_gives_default_times(whole["default_time"])
    assert whole["tranche_loss"](0.225, 0.15, 0.3) == pytest.approx(0.5)


@pytest.mark.parametrize("form", ["list", "pd.Series"])
def test_a_part_gives_arrays_whatever_form_it_passed_in(form):
    source = (
        f"import pandas as pd\ndef mine(u, a):\n    times = {TIME}\n"
        f"    return {form}(times) if np.ndim(times) == 1 else times"
    )
    assert check("01.2", written(source)["mine"]).solved
    assert type(own_model().default_time(np.array([0.1, 0.2]), 0.1)) is np.ndarray


def test_a_part_may_be_built_on_the_model_so_far():
    check("01.2", written(WAYS["helpers"])["mine"])
    on_top = (
        "import credit_lab as cl\nso_far = cl.exercises.own_model()\n"
        "def mine(rng, paths, names): return so_far.default_time(rng.random((paths, names)), 1)"
    )
    assert check("01.5", written(on_top)["mine"]).message.endswith(KEPT)
    text = save_model().path.read_text(encoding="utf-8")
    assert "credit_lab as" not in text and text.count("def level(") == 1


def test_a_copy_that_would_be_wrong_is_not_kept_and_the_student_is_told():
    changed_since = (
        "class Box: sign = 1\nbox = Box()\nbox.sign = -1\n"
        "def mine(u, a): return box.sign * np.log(1 - u) / a"
    )
    verdict = check("01.2", written(changed_since)["mine"])
    assert verdict.solved and "could not be kept" in verdict.message
    assert progress().solved == {"01.2"} and not own_model()


def test_a_wrong_answer_or_one_without_text_leaves_the_earlier_part():
    check("01.2", written(WAYS["renamed"])["mine"])
    check("01.2", lambda u, a: u)
    verdict = check("01.2", eval(f"lambda u, a: {TIME}"))
    assert "still has your earlier one" in verdict.message
    assert_gives_default_times(own_model().default_time)


def test_a_missing_part_is_named_with_a_link(monkeypatch):
    shown = []
    monkeypatch.setattr("IPython.display.display", shown.append)
    check("01.2", written(WAYS["renamed"])["mine"])
    mine = own_model("default_time", "ordered_times")
    assert not mine and "default_time" not in repr(shown[0])
    assert 'ordered_times, from <a href="03_contagion.ipynb#Exercise-' in shown[0]._repr_html_()
    with pytest.raises(AttributeError, match="Solve lesson 3"):
        mine.ordered_times()
    with pytest.raises(ValueError, match="ordered_times"):
        own_model("orderd_times")


def test_a_file_of_theirs_is_never_replaced():
    assert save_model().path is None
    Path("my_model.py").write_bytes(b"# mine")
    check("01.2", written(WAYS["renamed"])["mine"])
    assert save_model().path == save_model().path == Path("my_model_2.py")
    assert Path("my_model.py").read_bytes() == b"# mine"


def test_a_file_is_marked_as_it_is_loaded():
    source = f"import numpy as np\ndef default_time(u, a): return {TIME}\n"
    Path("a.py").write_text(source + "def ordered_times(e, a, c): return e\n", encoding="utf-8")
    assert "ordered_times: Not yet" in repr(load_model("a.py"))
    assert list(vars(own_model())) == ["default_time"]
    Path("b.py").touch()
    with pytest.raises(ValueError, match="no function that an exercise asks for"):
        load_model("b.py")


@pytest.mark.thorough
def test_every_printed_solution_travels_in_one_file_to_another_computer(course, monkeypatch):
    lessons = {}
    for name, asked in asked_parts().items():
        exercise = EXERCISES[asked.label]
        so_far = lessons.get(asked.file, imports_of(exercise.path))
        lessons[asked.file] = f"{so_far}\n{exercise.solution.rpartition('check(')[0]}"
        function = run(lessons[asked.file], name)[asked.function]
        assert check(asked.label, function).message.endswith(KEPT), name
    file = save_model().path.resolve()
    (course / "other").mkdir()
    (course / "other" / asked.file).touch()
    monkeypatch.chdir("other")
    load_model(file)
    assert progress().solved == {each.label for each in asked_parts().values()}
    assert own_model(*asked_parts())
