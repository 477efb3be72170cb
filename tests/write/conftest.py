import pytest

from tests.write.plans import small_plan


@pytest.fixture(scope="session")
def plan():
    return small_plan()


@pytest.fixture(params=["pyogrio", "fiona"])
def engine(request):
    pytest.importorskip(request.param)
    return request.param
