import shutil

import pytest

import pseeds_gis
from tests.planning.systems.scenes import QUICK, hamlets
from tests.study.edits.editor import Editor


@pytest.fixture(scope="session", params=["overhead-400", "overhead-240"])
def planned(request, tmp_path_factory):
    """The hamlets' plan, and its folder."""
    plan = pseeds_gis.plan(**hamlets(), preset=request.param, settings=QUICK)
    return plan, plan.write(tmp_path_factory.mktemp("hamlets") / "plan")


@pytest.fixture
def editor(planned, tmp_path):
    return Editor(shutil.copytree(planned[1], tmp_path / "plan"))
