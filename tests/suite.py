"""A pytest plugin, named in pyproject.toml, so that it reaches notebooks and doctests too."""

import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("seeded")

# On a slow machine a progress bar would appear, and differ from a notebook's stored output.
os.environ["CREDIT_LAB_PROGRESS"] = "0"
# The exercises that tests solve are not a student's progress.
os.environ["CREDIT_LAB_RECORD"] = "0"
# Every core has a worker already, so threads within one would only queue.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

BROWSER_TESTS = Path(__file__).parent / "browser"


def pytest_addoption(parser):
    parser.addoption("--everything", action="store_true", help="run the thorough tests too")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    if not config.getoption("--everything"):
        left_out = [item for item in items if item.get_closest_marker("thorough")]
        items[:] = [item for item in items if not item.get_closest_marker("thorough")]
        config.hook.pytest_deselected(items=left_out)
    for item in items:
        is_cell = item.path.suffix == ".ipynb"
        if is_cell:
            # A notebook's cells share a kernel, so they must go to one worker.
            item.add_marker(pytest.mark.xdist_group(item.path.stem))
        if is_cell or item.path.is_relative_to(BROWSER_TESTS):
            item.add_marker(pytest.mark.slow)
