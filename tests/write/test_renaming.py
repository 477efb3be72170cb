import ezdxf
import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

from pseeds_gis.schema.plan_layers import LV_LINES
from pseeds_gis.settings.load import load_settings
from pseeds_gis.write.export import export_plan
from pseeds_gis.write.gis.geopackage import write_geopackage
from pseeds_gis.write.renaming import translated
from tests.write.outcomes import contents, refused
from tests.write.plans import small_plan
from tests.write.readers import read_export
from tests.write.workbooks import read_sheets

pytestmark = pytest.mark.filterwarnings("ignore::pseeds_gis.write.export.ExportWarning")
PROJECT = """
[output.layers]
lv_lines = "SSDBT"

[output.fields]
all = { trafo_id = "UNI_TR_MT", phases = "FASES" }
lv_lines = { line_id = "COD_ID", phases = "FAS_CON", from_node = "to_node", to_node = "from_node" }

[output.values]
all.phases = { A = "AN", AB = "ABN", ABC = "ABC+N" }
lv_lines.phases = { ABC = "ABCN" }
lv_lines.conductor = { "ABC 4x25" = "CAB-025" }
"""


@pytest.fixture(scope="module")
def renamed(tmp_path_factory):
    project = tmp_path_factory.mktemp("project") / "project.toml"
    project.write_text(PROJECT)
    return small_plan(**load_settings(project).model_dump(mode="json"))


@pytest.mark.parametrize("format", ["shp", "geojson", "kml"])
def test_gis_exports_take_the_utilitys_schema(renamed, tmp_path, format):
    export_plan(renamed, format, tmp_path, overwrite=False)
    lines = read_export(tmp_path, format, "SSDBT")
    assert list(lines.loc[3, ["COD_ID", "UNI_TR_MT", "FAS_CON", "to_node"]]) == ["L3", "T1", "ABN", "n2b"]
    assert lines["FAS_CON"][0] == "ABCN"
    assert list(read_export(tmp_path, format, "customers")["FASES"][:4]) == ["ABC+N", "AN", "ABN", "C"]


def test_the_drawing_and_the_workbook_take_it_too(renamed, tmp_path):
    drawing = ezdxf.readfile(*export_plan(renamed, "dxf", tmp_path, overwrite=False))
    assert (1000, "FAS_CON=ABCN") in drawing.modelspace().query('*[layer=="SSDBT"]')[0].get_xdata("PSEEDS")
    sheets = read_sheets(*export_plan(renamed, "xlsx", tmp_path, overwrite=False))
    assert (sheets["Lines"]["FAS_CON"][0], sheets["Bill of materials"]["Item"][0]) == ("ABCN", "CAB-025")


def test_the_geopackage_keeps_our_names(renamed, tmp_path):
    write_geopackage(renamed, tmp_path / "plan.gpkg")
    lines = gpd.read_file(tmp_path / "plan.gpkg", layer="lv_lines")
    assert (list(lines.columns), lines["phases"][0]) == ([*LV_LINES, "geometry"], "ABC")


@pytest.mark.parametrize(
    ("ours", "values", "theirs", "kind"),
    [
        (["new", "keep"], {"new": 1, "keep": 0}, [1, 0], "i"),
        (["new", "keep"], {"new": 1}, ["1", "keep"], "O"),
        (["a", "b"], {"a": "b", "b": "a"}, ["b", "a"], "O"),
        (["A", ""], {"": "none"}, ["A", "none"], "O"),
        (["A", ""], {"A": 1}, [1, np.nan], "f"),
        ([True, False], {"true": "S", "false": "N"}, ["S", "N"], "O"),
        ([True, False], {"true": 1, "false": 0}, [1, 0], "i"),
        ([75.0, 112.5, np.nan], {"75.0": "TR75"}, ["TR75", "112.5", ""], "O"),
        ([75.0, 112.5], {"112.5": 112}, [75, 112], "f"),
    ],
)
def test_a_field_is_numeric_only_if_all_its_values_are(ours, values, theirs, kind):
    column = translated(pd.Series(ours), values)
    np.testing.assert_equal((column.tolist(), column.dtype.kind), (theirs, kind))


@pytest.mark.parametrize(
    ("output", "message"),
    [
        ({"fields": {"nodes": {"kind": "ACTION"}}}, "action and kind would both be called"),
        ({"fields": {"all": {"from_node": "N", "to_node": "n"}}}, "from_node and to_node would both"),
        ({"fields": {"nodes": {"kind": "geometry"}}}, "the geometry and kind would both"),
        ({"fields": {"nodes": {"kind": 'a"b'}}}, "cannot be a name"),
        ({"fields": {"lines": {"cost": "C"}}}, "no layer 'lines'.*lv_lines"),
        ({"values": {"nodes": {"phases": {"A": "R"}}}}, "no field 'phases'"),
        ({"layers": {"nodes": "Customers"}}, "nodes and customers would both"),
        ({"layers": {"nodes": "../up"}}, "cannot be a name"),
    ],
)
def test_a_faulty_schema_is_refused_on_loading_and_on_export(tmp_path, output, message):
    with pytest.raises(ValueError, match=message):
        load_settings(overrides={f"output.{key}": value for key, value in output.items()})
    with refused("export_schema", message):
        export_plan(small_plan(output=output), "geojson", tmp_path, overwrite=False)


def test_names_that_a_shapefile_would_cut_are_all_refused_at_once(tmp_path):
    plan = small_plan(output={"fields": {"nodes": {"kind": "TIPO_DE_POSTE", "action": "INSTALAÇÃO"}}})
    with refused("export_name_too_long", "(?s)INSTALAÇÃO.*TIPO_DE_POSTE"):
        export_plan(plan, "shp", tmp_path, overwrite=False)
    assert contents(tmp_path) == {}
    export_plan(plan, "geojson", tmp_path, overwrite=False)
    assert read_export(tmp_path, "geojson", "nodes")["INSTALAÇÃO"][0] == "new"
