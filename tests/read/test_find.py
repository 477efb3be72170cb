import shutil

import pytest

from pseeds_gis.read.load import read_layers
from pseeds_gis.read.names import role_of
from pseeds_gis.settings.model import Settings
from tests.read.town import (
    assert_same,
    at,
    codes,
    customers,
    faults,
    house,
    layer,
    mapped,
    read,
    town,
    write_container,
    write_town,
)


@pytest.mark.parametrize(
    ("name", "role"),
    [
        ("CALLES", "streets"), ("Vías", "streets"), ("ruas", "streets"), ("gis_osm_roads_free_1", "streets"),
        ("Postes2024", "poles"), ("usuarios", "customers"), ("barrio_Clientes", "customers"),
        ("Transformadores", "existing_transformers"), ("transforma", "existing_transformers"),
        ("old_transformer_sites", "sites"), ("Red MT", "mv"), ("Edificações", "buildings"),
        ("street_lights", None), ("power_lines", None), ("waterways", None), ("roads_and_poles", None),
    ],
)  # fmt: skip
def test_names_of_layers(name, role):
    assert (role_of(name) or (None,))[0] == role


def test_layers_named_in_spanish(tmp_path, clean):
    names = ("Usuarios", "barrio_calles", "POSTES", "sitios")
    assert_same(
        read(write_container(tmp_path / "b.gpkg", dict(zip(names, town().values(), strict=True)))), clean
    )


def test_a_lone_layer_is_the_customers_unless_it_cannot_be(tmp_path):
    customers().to_file(tmp_path / "Village.geojson")
    assert codes(read(tmp_path / "Village.geojson").findings) == ["customers_assumed"]
    town()["streets"].to_file(tmp_path / "Other.geojson")
    assert codes(faults(tmp_path / "Other.geojson")) == ["layer_missing"]
    (fault,) = faults(tmp_path)
    assert "Other (LineString), Village (Point)" in fault.message and "--customers" in fault.message


def test_buildings_are_the_customers_only_where_there_are_no_others(tmp_path):
    homes = {"buildings": layer([house(0, 20), house(20, 20)], kva=[1, 1])}
    assert len(read(write_town(tmp_path, layers=homes)).customers) == 2
    layers = read(write_town(tmp_path))
    assert (len(layers.customers), len(layers.buildings)) == (5, 2)


def test_two_layers_for_one_role(tmp_path):
    write_town(tmp_path, layers=town() | {"customers_old": customers().iloc[:2]})
    layers = read(tmp_path)
    assert len(layers.customers) == 5
    assert [(f.severity, f.code) for f in layers.findings] == [("warning", "layers_unused")]
    customers().to_file(tmp_path / "clientes.gpkg")
    assert codes(faults(tmp_path)) == ["layer_ambiguous"]
    assert len(read(tmp_path, customers=tmp_path / "customers_old.shp").customers) == 2


def test_an_earlier_plan_its_export_and_a_price_list_are_no_input(tmp_path, clean, samples):
    (write_town(tmp_path) / "out").mkdir()
    write_container(tmp_path / "out/plan.gpkg", {"transformers": layer([at(0, 0)], kva=[50])})
    write_town(tmp_path / "export", layers={"customers": customers(), "transformers": layer([at(0, 0)])})
    shutil.copy(samples.parent / "pseeds_gis/presets/iec-400/transformers.csv", tmp_path)
    assert_same(read(tmp_path), clean)


def test_file_and_layer_with_colons_in_either(tmp_path):
    path = write_container(tmp_path / "t.gpkg", {"a": customers(), "b:c": customers().iloc[:1]})
    assert len(read(customers=f"{path}:b:c").customers) == 1
    assert len(read(path, customers="A").customers) == 5
    assert codes(faults(customers=path)) == ["layer_ambiguous"]
    assert codes(faults(customers=f"{path}:nope")) == ["layer_missing"]
    assert faults(customers=r"C:\data\homes.gpkg:homes")[0].file == r"C:\data\homes.gpkg"


def test_paths_in_settings_start_from_the_project_and_expand_variables(tmp_path, monkeypatch):
    write_town(tmp_path / "gis")
    named = {"layers": {"customers": r"gis\customers.shp", "poles": "${TOWN}/poles.shp"}}
    monkeypatch.delenv("TOWN", raising=False)
    assert codes(faults(base=tmp_path, settings=named)) == ["variable_unset"]
    monkeypatch.setenv("TOWN", str(tmp_path / "gis"))
    assert {role for role, _, _ in read(base=tmp_path, settings=named).sources} == {"customers", "poles"}


def test_the_folder_is_searched_for_a_project_but_not_for_a_bare_option(tmp_path, clean):
    write_town(tmp_path)
    assert_same(read(base=tmp_path), clean)
    assert read(base=tmp_path, customers=customers()).streets.empty
    given = {"customers": customers()}
    assert_same(read_layers(Settings(), source=None, base=tmp_path, given=given, project=True), clean)


def test_a_recognised_layer_can_be_switched_off(tmp_path):
    assert read(write_town(tmp_path), settings=mapped("poles", use=False)).poles.empty


def test_files_that_cannot_be_read_say_what_to_do(tmp_path):
    (write_town(tmp_path) / "old.xls").touch()
    assert "'customers.shp'" in faults(customers=tmp_path / "custmers.shp")[0].message
    assert "customers.shp" in faults(customers=tmp_path / "customers.dbf")[0].message
    assert "XLSX" in faults(customers=tmp_path / "old.xls")[0].message
    assert codes(faults(customers=customers(), street=town()["streets"])) == ["role_unknown"]


def test_a_damaged_file_that_is_not_needed_only_warns(tmp_path):
    (write_town(tmp_path) / "backup.gpkg").write_text("not a database")
    assert codes(read(tmp_path).findings) == ["file_skipped"]


def test_a_table_in_memory_is_not_changed():
    layers = town()
    read(settings=mapped("streets", drop={"highway": "track"}), **layers)
    assert all(table.equals(town()[name]) for name, table in layers.items())
