"""Whole builds of a small made-up course."""

import json

import pytest

from website.building import build
from website.contents import SiteError
from website.repository import Repository

pytestmark = pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")  # myst, of Sphinx


def course(root, prose):
    cell = {"cell_type": "markdown", "id": "a", "metadata": {}, "source": f"# 0. Start\n\n{prose}"}
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    notebook = {"cells": [cell], "metadata": {"kernelspec": kernel}, "nbformat": 4}
    files = {
        "notebooks/00_start.ipynb": json.dumps(notebook | {"nbformat_minor": 5}),
        "docs/teaching.md": "# Teaching\n\n## The plan",
        "README.md": "# Overview",
    }
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text, encoding="utf-8")
    return root


@pytest.mark.thorough
def test_a_broken_link_fails_the_build_and_names_its_page(tmp_path):
    root = course(tmp_path, "[a](../docs/gone.md) [b](../docs/teaching.md#no-plan)")
    with pytest.raises(SiteError) as failure:
        build(root, tmp_path / "site", store=tmp_path / "frames", only=[])
    lines = str(failure.value).splitlines()
    for fault in "gone", "no-plan":
        assert any("00_start" in line and fault in line for line in lines)


@pytest.mark.thorough
def test_an_address_turns_on_the_launch_links(tmp_path):
    root, site = course(tmp_path, "[b](../docs/teaching.md#the-plan)"), tmp_path / "site"
    build(root, site, repository=Repository("a/b"), store=tmp_path / "frames", only=[])
    link = "https://mybinder.org/v2/gh/a/b/HEAD?urlpath=lab%2Ftree%2Fnotebooks%2F00_start.ipynb"
    for page in "index.html", "notebooks/00_start.html":
        assert f'href="{link}"' in (site / page).read_text(encoding="utf-8")


def test_a_folder_of_other_things_is_left_alone(tmp_path):
    root = course(tmp_path, "")
    with pytest.raises(SiteError, match="something other than the site"):
        build(root, root / "docs", store=tmp_path / "frames")
    assert (root / "docs/teaching.md").exists()
