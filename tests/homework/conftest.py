import pytest
from classes import SEED, notebooks

from homework.__main__ import main


@pytest.fixture(scope="session")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("teaching") / "Crédit risk [2026]"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", str(folder.parent))  # as if no environment were activated
        patch.setattr("homework.course.source_notebooks", notebooks)
        main([str(folder), "--seed", str(SEED)])
    return folder
