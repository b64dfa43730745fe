import pytest

from credit_lab._classroom.lessons import FIRST_LESSON
from credit_lab._classroom.progress import record


@pytest.fixture
def course(tmp_path, monkeypatch):
    """A folder of the lessons, as a new kernel finds it."""
    for name in ("CREDIT_LAB_RECORD", "JPY_SESSION_NAME", "BINDER_SERVICE_HOST"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.delenv("BINDER_LAUNCH_HOST", raising=False)
    monkeypatch.chdir(tmp_path)
    (tmp_path / FIRST_LESSON).touch()
    yield tmp_path
    record._UNWRITTEN.clear()
