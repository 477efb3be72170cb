import pytest

from tests.read.town import read, town


@pytest.fixture(scope="session")
def clean():
    return read(**town())


@pytest.fixture(params=["pyogrio", "fiona"])
def engine(request):
    """Settings that choose each file engine in turn."""
    pytest.importorskip(request.param)
    return {"io": {"engine": request.param}}
