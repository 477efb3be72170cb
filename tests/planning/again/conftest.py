import shutil
from pathlib import Path

import pytest

STORED = Path(__file__).parents[2] / "store"


@pytest.fixture
def town(request, tmp_path):
    """The layers, project file and plan of a generated town: by default in format 1, with three circuits."""
    shutil.unpack_archive(STORED / f"format_{getattr(request, 'param', 1)}_town.zip", tmp_path / "town")
    return tmp_path / "town"
