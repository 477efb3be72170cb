"""Real QGIS plans from a PostGIS layer, in lots, and exports through one of its saved connections."""

import json
from pathlib import Path

import geopandas as gpd
import pytest

from pseeds_gis.qgis_plugin.archive import plugin_zip
from pseeds_gis.schema.styles import CHANGES
from tests.qgis_plugin.driver import run_in_qgis
from tests.write.outcomes import contents


@pytest.mark.xdist_group("handback")
def test_from_postgis_and_back(server, database, tmp_path, monkeypatch):
    with server.connect(database) as connection:
        connection.execute(
            "CREATE TABLE casas AS SELECT id, ST_SetSRID(ST_Point(500000 + 25 * id, 600010), 32618)"
            "::geometry(Point, 32618) AS forma FROM generate_series(1, 5) id"
        )
    for name, value in {"HOST": server.folder, "DATABASE": database, "SECRET": server.password}.items():
        monkeypatch.setenv(f"TEST_{name}", str(value))
    (tmp_path / "p.zip").write_bytes(plugin_zip())
    script = Path(__file__).with_name("export_in_qgis.py")
    printed = run_in_qgis("python", script, tmp_path / "p.zip", tmp_path, tmp_path, home=tmp_path)
    text, plan = (tmp_path / "report.json").read_text("utf-8"), tmp_path / "plan"
    report = json.loads(text)
    assert report["export"].get("outputs") == {"OUTPUT": str(plan.resolve())}, report
    assert set(gpd.read_file(plan / "plan.gdb", layer="customers")["lot"]) == {"Norte"}
    assert (plan / "tender" / "lot_norte.pdf").is_file()
    assert report["changes"]["casas"] == report["changes"]["lv_lines"] == "categorizedSymbol"
    assert report["colours"] == [CHANGES[name].colour for name in ("added", "changed", "removed")]
    changed = gpd.read_file(plan / "changes.gpkg", layer="casas")
    assert list(changed["id"]) == [1, 2, 3, 4, 5] and "pseeds_row" not in changed
    with server.connect(database) as connection:
        assert connection.execute('SELECT count(*) FROM "it\'s new".customers').fetchone() == (5,)
    assert "password authentication failed" in report["wrong"]["error"]
    assert "connection" in report["no connection"]["error"]
    assert "output_exists" in report["again"]["error"]
    assert "s3cret" not in text + printed
    assert not any(b"s3cret" in content for content in contents(plan).values() if content)
