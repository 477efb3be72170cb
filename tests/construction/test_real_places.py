"""The rules of construction in the written plans of real places."""

import pytest

import pseeds_gis
from testbed.referee.construction import check_construction


@pytest.mark.parametrize(
    ("file", "kva", "customers"),
    [
        ("swellendam/township.gpkg", 1.5, 1182),
        ("duitama/neighbourhood.gpkg", 0.6, 1617),
        ("butiama/Butiama.geojson", 1.0, 243),
    ],
)
def test_a_crew_could_build_it(data, tmp_path, file, kva, customers):
    settings = {"search.effort": 0.02, "search.workers": 1}
    plan = pseeds_gis.plan(data / file, preset="overhead-400", kva=kva, settings=settings)
    summary = check_construction(plan.write(tmp_path / "plan")).summary
    assert summary["feasible"] and summary["customers"]["served"] == customers
