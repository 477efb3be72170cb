import tomllib

from tests.conftest import ROOT


def test_every_licence_that_is_shipped_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    shipped = [ROOT / "LICENSE", *(ROOT / "pseeds_gis").rglob("LICENSE*")]
    assert {ROOT / name for name in project["license-files"]} == set(shipped)
    titles = {file.read_text("utf-8").partition(" License")[0].replace(" ", "-") for file in shipped}
    assert titles == set(project["license"].split(" AND "))
