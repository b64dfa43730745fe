from functools import cache

import pytest

from tools.labs import LABS


@cache
def _opened(name):
    return LABS[name]()


@pytest.fixture(params=LABS)
def name(request):
    return request.param


@pytest.fixture
def lab(name):
    """Each lab in turn, at its start. Tests share it, since Reset is shown to leave no trace."""
    yield _opened(name)
    _opened(name).reset()
    _opened(name)._drawn.finish()
