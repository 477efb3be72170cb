import shutil
from pathlib import Path

import pytest

STORED = Path(__file__).parents[1] / "store"


@pytest.fixture
def town(tmp_path):
    """The layers, project file and plan of a generated town of three circuits, as release 0.1 stored them."""
    shutil.unpack_archive(STORED / "format_1_town.zip", tmp_path / "town")
    return tmp_path / "town"
