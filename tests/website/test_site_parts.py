"""Finding the pages, mending links and checking a site, on small made-up repositories."""

import inspect
import json

import numpy as np
import pytest
import yaml
from PIL import Image, ImageDraw
from support import LESSONS, ROOT

import credit_lab as cl
from tools.surface import public_objects
from website import checks, contents, lessons, notebooks, pictures, reference, repository
from website.contents import SiteError
from website.links import Linker, to_pages


def write(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text, encoding="utf-8")
    return root


def prose(text):
    return json.dumps({"cells": [{"cell_type": "markdown", "source": text.splitlines(True)}]})


def test_every_lesson_and_page_is_found():
    found = [lesson.path for lesson in contents.lessons(ROOT)]
    assert found == [LESSONS[0], ROOT / "notebooks/warm_up.ipynb", *LESSONS[1:]]
    assert contents.lessons(ROOT)[1].part == ""
    assert set(contents.manual(ROOT)) == set((ROOT / "docs").glob("*.md"))


def test_a_lesson_that_the_map_omits_joins_the_part_before_it(tmp_path):
    chart = "# 0. Start: why?\n| **Build** | |\n| [1. Times](01_times.ipynb) | When? |"
    notebooks = {"00_start": chart, "01_times": "# 1. A long title", "02_new": "# 2. New: a tale"}
    notebooks["01_times-Copy1"] = "# 1. A copy"
    write(tmp_path, {f"notebooks/{name}.ipynb": prose(text) for name, text in notebooks.items()})
    found = [(each.short_title, each.question, each.part) for each in contents.lessons(tmp_path)]
    assert found == [("Start", "", ""), ("Times", "When?", "Build"), ("New", "", "Build")]


def test_a_notebook_with_no_number_stands_where_the_map_has_it(tmp_path):
    chart = "# 0. Start\n| [1. A](01_a.ipynb) | |\n| [Aside](aside.ipynb), if you like | Why? |"
    texts = {"00_start": chart, "01_a": "", "02_b": "# 2. B", "aside": "", "scratch": ""}
    write(tmp_path, {f"notebooks/{name}.ipynb": prose(text) for name, text in texts.items()})
    found = [(each.number, each.short_title) for each in contents.lessons(tmp_path)]
    assert found == [("0", "Start"), ("1", "A"), ("", "Aside"), ("2", "B")]


def test_a_students_progress_is_left_off_the_page(tmp_path):
    first = contents.lessons(ROOT)[0]
    lessons.stage(first, None, Linker(ROOT, set(LESSONS), tmp_path, tmp_path / "site", None))

    def code(path):
        return [cell["source"] for cell in notebooks.cells(notebooks.read(path), "code")]

    staged = code(tmp_path / "notebooks" / first.path.name)
    assert set(code(first.path)) - set(staged) == {"cl.exercises.progress()"}


def test_links_in_an_output_lead_to_the_sites_pages():
    html = '<a href="03_c.ipynb#Exercise-3:-equation-%282%29">a</a> <a href="../docs/b.md">b</a>'
    pages = '<a href="03_c.html#exercise-3-equation-2">a</a> <a href="../docs/b.html">b</a>'
    assert to_pages(html) == pages


def test_the_reference_has_every_public_call_once():
    listed = [call for calls in reference.entries().values() for call in calls]
    assert len({call.name for call in listed}) == len(listed)
    assert {"cl.price", "cl.plots.heatmap", "cl.labs.cascade"} <= {call.name for call in listed}
    values = [each.value for call in listed for each in [call, *call.members]]
    lacking = [
        name
        for name, value in public_objects()
        if (inspect.isclass(value) or inspect.isroutine(value)) and value not in values
    ]
    assert lacking == []


def test_a_docstring_is_set_as_plain_text_with_its_names_linked(tmp_path, monkeypatch):
    words = "Take a*b and |c| for <i>, as in `frame` and `read_portfolio`."
    monkeypatch.setattr(cl.plots.bars, "__doc__", words)
    reference.stage(tmp_path / "reference")
    page = (tmp_path / "reference/credit_lab.plots.md").read_text(encoding="utf-8")
    line = next(line for line in page.splitlines() if "Take a*b and |c| for &lt;i&gt;" in line)
    assert 'href="credit_lab.plots.html#cl-plots-frame"' in line
    assert 'href="credit_lab.portfolio.html#cl-read-portfolio"' in line


def test_the_manual_follows_the_readme(tmp_path):
    table = "See [c](docs/c.md).\n| [B](docs/b.md) | x |\n| [A](docs/a.md) | y |"
    write(tmp_path, {"README.md": table} | {f"docs/{name}.md": "" for name in "abc"})
    assert [page.stem for page in contents.manual(tmp_path)] == ["b", "a", "c"]


def test_the_address_comes_from_the_flag_or_the_project(tmp_path):
    write(tmp_path, {"pyproject.toml": "[project]"})
    assert repository.configured(tmp_path) is None
    assert repository.configured(tmp_path, "https://github.com/a/b.c.git").name == "a/b.c"
    write(tmp_path, {"pyproject.toml": '[project.urls]\nRepository = "https://github.com/a/b/"'})
    assert repository.configured(tmp_path).binder("01_x.ipynb") == (
        "https://mybinder.org/v2/gh/a/b/HEAD?urlpath=lab%2Ftree%2Fnotebooks%2F01_x.ipynb"
    )


@pytest.mark.parametrize(
    "address", ["a/b", "https://github.com/a", "https://github.com/a/b/tree/c"]
)
def test_a_malformed_address_is_refused(address):
    with pytest.raises(SiteError, match="OWNER/NAME"):
        repository.configured(ROOT, address)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("[b](b.md#top)", "[b](b.md#top)"),
        ("[map](../notebooks/00_a.ipynb#Why,-then?)", "[map](../notebooks/00_a.ipynb#why-then)"),
        ("[top](#top)", "[top](#top)"),
        ("[gone](gone.md)", "[gone](gone.md)"),
        ("[the\nlicence](../LICENSE)", '<a href="../files/LICENSE" download>the\nlicence</a>'),
        ("[`LICENSE`](../LICENSE)", '<a href="../files/LICENSE" download>`LICENSE`</a>'),
        ("[talk](../notebooks/lecture.ipynb)", '<a href="../lecture.html">talk</a>'),
        ("[lessons](../notebooks)", "lessons"),
        ("[calls](website.md#the-reference)", "[calls](../reference/index.md)"),
        ("`[x](../LICENSE)`", "`[x](../LICENSE)`"),
        ("```\n[x](../LICENSE)\n```", "```\n[x](../LICENSE)\n```"),
    ],
)
def test_links_to_what_is_not_a_page(tmp_path, before, after):
    root = write(
        tmp_path / "root", dict.fromkeys(["docs/b.md", "LICENSE", "notebooks/lecture.ipynb"], "")
    )
    pages = {root / name for name in ("docs/a.md", "docs/b.md", "notebooks/00_a.ipynb")}
    linker = Linker(root, pages, tmp_path / "source", tmp_path / "site", None)
    assert linker.relinked(before, root / "docs/a.md") == after
    assert (tmp_path / "site/files/LICENSE").exists() == ("download" in after)


REEL = json.dumps({"tracks": [{"stops": [{"frames": [{"file": "gone.webp"}]}]}]})


@pytest.mark.parametrize(
    ("html", "fault"),
    [
        ('<a href="b.html#top">b</a><a href="https://example.invalid/">out</a>', None),
        ('<a href="gone.html">b</a>', "leads nowhere"),
        ('<a href="../outside.html">b</a>', "leads nowhere"),
        ('<a href="b.html#bottom">b</a>', "names no heading"),
        ('<a href="/b.html">b</a>', "sub-path"),
        ('<script src="//example.invalid/a.js"></script>', "another host"),
        ('<link rel="stylesheet" href="https://example.invalid/a.css">', "another host"),
        ("<style>@import 'https://example.invalid/a.css';</style>", "another host"),
        ('<img src="b.png">', "no alt text"),
        ('<img src="b.png" alt="b.png">', "no alt text"),
        (f'<div class="lab" data-folder="f/"><script>{REEL}</script></div>', "f/gone.webp leads"),
    ],
)
def test_each_kind_of_fault_is_found(tmp_path, html, fault):
    files = {
        "site/a.html": html,
        "site/b.html": '<h1 id="top">',
        "site/b.png": "",
        "outside.html": "",
    }
    found = checks.faults(write(tmp_path, files) / "site")
    assert [fault in line and line.startswith("a.html") for line in found] == [True] * bool(fault)


def test_excess_weight_is_a_fault(tmp_path, monkeypatch):
    write(tmp_path, {"lecture.html": "x" * 30, "frame.webp": "x" * 40})
    monkeypatch.setattr(checks, "LECTURE_LIMIT", 29)
    monkeypatch.setattr(checks, "SITE_LIMIT", 69)
    assert [line.split(" takes")[0] for line in checks.faults(tmp_path)] == [
        "The site",
        "lecture.html",
    ]


def test_a_picture_is_cut_between_its_panels_and_never_through_ink():
    picture = Image.new("RGB", (1000, 400), "white")
    for left, right in (10, 30), (36, 560), (600, 900), (940, 960):  # a label, two panels, a key
        ImageDraw.Draw(picture).rectangle((left, 50, right, 350), "black")
    assert pictures.shape(picture.size, pictures.inked_columns(picture))["panes"] == [
        (0, 580),
        (580, 1000),
    ]
    assert pictures.shape(picture.size, np.ones(1000, bool))["panes"] == [(0, 1000)]


def test_the_citation_names_this_version_and_the_paper():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == cl.__version__
    assert citation["references"][0]["title"] in (ROOT / "README.md").read_text(encoding="utf-8")


def test_the_map_gives_every_lesson_of_ours_its_question_and_its_part():
    numbered = [each for each in contents.lessons(ROOT)[1:] if each.number]
    assert [each.path.name for each in numbered if not (each.question and each.part)] == []
