import shutil

import pytest

import pseeds_gis
from tests.planning.tender.town import QUICK, write_town


@pytest.fixture(scope="session")
def planned(tmp_path_factory):
    """A folder with a generated town's layers, and its plan under overhead-400."""
    folder = tmp_path_factory.mktemp("tender")
    pseeds_gis.plan(write_town(folder), preset="overhead-400", settings=QUICK).write(folder / "plan")
    return folder


@pytest.fixture
def folder(planned, tmp_path):
    return shutil.copytree(planned / "plan", tmp_path / "plan")
