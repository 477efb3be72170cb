"""Real QGIS edits a plan of format 1, and the command searches again around the edits."""

import json
from pathlib import Path

import geopandas as gpd
import pytest
import shapely
from typer.testing import CliRunner

from pseeds_gis.cli.commands import app
from tests.qgis_plugin.driver import run_in_qgis

pytestmark = pytest.mark.xdist_group("qgis")


def test_edits_made_in_qgis_are_searched_around(town, tmp_path):
    script = Path(__file__).with_name("in_qgis.py")
    done = json.loads(run_in_qgis("python", script, town / "plan" / "plan.gpkg", home=tmp_path))
    options = ["--near-edits", "--workers", "1", "--set", "search.effort=0.02"]
    run = CliRunner().invoke(app, ["plan", str(town / "plan"), "-o", str(tmp_path / "again"), *options])
    assert run.exit_code == 0, run.output
    units, lines, customers = (
        gpd.read_file(tmp_path / "again" / "plan.gpkg", layer=name).set_index(key)
        for name, key in (("transformers", "trafo_id"), ("lv_lines", "line_id"), ("customers", "cust_id"))
    )
    assert units.loc["T1", ["node_id", "pinned"]].tolist() == [done["pole"], True]
    assert not lines.dwithin(shapely.from_wkt(done["deleted"]), 0.5).any()
    assert lines.loc[["spur", done["split"], done["split"] + ".2"], "pinned"].all()
    assert lines.at["spur", "trafo_id"] != ""
    assert customers.loc["late", ["served", "meter"]].tolist() == [True, "007"]
    assert customers.loc[done["rephased"], ["kva_a", "kva_b", "kva_c"]].nunique() == 1
    assert customers["served"].dtype == bool
