"""Coded domains, in each format that has them."""

import json
import shutil
import sqlite3
import subprocess
from contextlib import closing

import pyogrio
import pytest

from tests.read.town import X, Y, at, by_id, codes, customers, faults, layer, line, mapped, read

SCHEMA = """
CREATE TABLE IF NOT EXISTS gpkg_data_columns (table_name TEXT, column_name TEXT, name TEXT, title TEXT,
    description TEXT, mime_type TEXT, constraint_name TEXT);
CREATE TABLE IF NOT EXISTS gpkg_data_column_constraints (constraint_name TEXT, constraint_type TEXT,
    value TEXT, min NUMERIC, min_is_inclusive BOOLEAN, max NUMERIC, max_is_inclusive BOOLEAN,
    description TEXT);
INSERT INTO gpkg_extensions SELECT name, NULL, 'gpkg_schema',
    'http://www.geopackage.org/spec/#extension_schema', 'read-write'
    FROM sqlite_master WHERE type = 'table' AND name LIKE 'gpkg_data_column%';
"""
DEMANDS = {1: "800 VA", 2: "1,5 kVA", 3: "Commercial, 12 kVA"}
PHASES = {4: "A", 2: "B", 7: "ABC"}
MAKERS = {1: "Acme", 2: "Volta"}


def with_domains(path, table, **domains):
    table.to_file(path, layer=path.stem)
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.executescript(SCHEMA)
        for column, domain in domains.items():
            database.execute(
                "INSERT INTO gpkg_data_columns (table_name, column_name, constraint_name) VALUES (?, ?, ?)",
                (path.stem, column, f"list_{column}"),
            )
            database.executemany(
                "INSERT INTO gpkg_data_column_constraints (constraint_name, constraint_type, value, "
                "description) VALUES (?, 'enum', ?, ?)",
                [(f"list_{column}", str(code), text) for code, text in domain.items()],
            )
    return path


def three(**columns):
    return layer([at(0, 0), at(30, 0), at(60, 0)], cust_id=["a", "b", "c"], **columns)


@pytest.fixture
def meters(tmp_path):
    table = three(kva=[1, 2, 3], phases=[4, 2, 7], maker=[2, 1, 2])
    table = table.astype(dict.fromkeys(("kva", "phases", "maker"), "int32"))
    return with_domains(tmp_path / "meters.gpkg", table, kva=DEMANDS, phases=PHASES, maker=MAKERS)


@pytest.fixture
def geodatabase(meters, tmp_path):
    if not shutil.which("ogr2ogr"):
        pytest.skip("pyogrio cannot write domains: install GDAL's ogr2ogr")
    subprocess.run(["ogr2ogr", "-f", "OpenFileGDB", tmp_path / "utility.gdb", meters], check=True)
    return tmp_path / "utility.gdb"


def totals(layers):
    return by_id(layers)[["kva_a", "kva_b", "kva_c"]].sum(axis=1).to_dict()


def assert_decoded(layers):
    assert totals(layers) == pytest.approx({"a": 0.8, "b": 1.5, "c": 12})
    assert by_id(layers)["phases"].to_dict() == {"a": "A", "b": "B", "c": "ABC"}
    assert layers.own["customers"]["maker"].to_dict() == {"a": 2, "b": 1, "c": 2}
    (said,) = [finding.message for finding in layers.findings if finding.code == "codes_read"]
    assert "kva (1 is '800 VA')" in said


def test_a_geopackage(meters, engine):
    assert_decoded(read(meters, settings=engine))


def test_a_file_geodatabase_and_a_zip_of_it(geodatabase, tmp_path):
    assert_decoded(read(geodatabase))
    assert_decoded(read(tmp_path / shutil.make_archive(tmp_path / "sent", "zip", tmp_path, geodatabase.name)))


def test_a_geodatabases_subtype_has_its_own_domain(geodatabase, monkeypatch):
    """GDAL writes no subtypes, so ArcGIS's are added to the definition as it is read."""
    subtypes = (
        "<SubtypeFieldName>MAKER</SubtypeFieldName><Subtypes><Subtype><SubtypeName>Acme</SubtypeName>"
        "<SubtypeCode>1</SubtypeCode><FieldInfos><SubtypeFieldInfo><FieldName>KVA</FieldName>"
        "<DomainName>acme</DomainName></SubtypeFieldInfo></FieldInfos></Subtype></Subtypes><GPFieldInfoExs"
    )
    real = pyogrio.read_dataframe

    def with_subtypes(path, *args, **options):
        table = real(path, *args, **options)
        if "Definition" in table:
            own = table.set_index("Name")["Definition"]["list_kva"].replace("1,5 kVA", "7 kVA")
            table["Definition"] = table["Definition"].str.replace("<GPFieldInfoExs", subtypes)
            table.loc[len(table), ["Name", "Definition"]] = "acme", own
        return table

    monkeypatch.setattr(pyogrio, "read_dataframe", with_subtypes)
    assert totals(read(geodatabase)) == pytest.approx({"a": 0.8, "b": 7, "c": 12})


def esri_domain(domain):
    return {"type": "codedValue", "codedValues": [{"code": c, "name": name} for c, name in domain.items()]}


def esri_json(path, **more):
    fields = [{"name": "cust_id", "type": "esriFieldTypeString"}] + [
        {"name": name, "type": "esriFieldTypeSmallInteger", "domain": esri_domain(domain)}
        for name, domain in {"kva": DEMANDS, "phases": PHASES, "maker": MAKERS}.items()
    ]
    rows = [("a", 1, 4, 2), ("b", 2, 2, 1), ("c", 3, 7, 2)]
    features = [
        {
            "attributes": dict(zip([f["name"] for f in fields], row, strict=True)),
            "geometry": {"x": X + 30 * k, "y": Y},
        }
        for k, row in enumerate(rows)
    ]
    start = {"geometryType": "esriGeometryPoint", "spatialReference": {"wkid": 32618}, "fields": fields}
    path.write_text(json.dumps(start | {"features": features} | more))
    return path


def test_esri_json(tmp_path):
    assert_decoded(read(esri_json(tmp_path / "meters.json")))


def test_esri_json_with_types(tmp_path):
    types = [
        {"id": 1, "name": "Acme", "domains": {"kva": esri_domain({2: "7 kVA"})}},
        {"id": 2, "name": "Volta", "domains": {"kva": {"type": "inherited"}}},
    ]
    layers = read(esri_json(tmp_path / "meters.json", typeIdField="maker", types=types))
    assert totals(layers) == pytest.approx({"a": 0.8, "b": 7, "c": 12})


@pytest.mark.parametrize("value", [1, "acme"])
def test_a_filter_names_codes_or_meanings(meters, value):
    assert list(totals(read(meters, settings=mapped("customers", drop={"maker": [value]})))) == ["a", "c"]


def test_a_project_that_maps_the_codes_keeps_its_meaning(meters):
    layers = read(meters, settings=mapped("customers", values={"kva": {"1": 5, "2": 6, "3": 7}}))
    assert totals(layers) == pytest.approx({"a": 5, "b": 6, "c": 7})


@pytest.mark.parametrize("by_class", [{"10": 1, "20": 4}, {"Home": 1, "Shop": 4}])
def test_classes_are_priced_by_code_or_by_meaning(tmp_path, by_class):
    domain = {"class": {10: "Home", 20: "Shop"}}
    file = with_domains(tmp_path / "loads.gpkg", three(**{"class": [10, 20, 10]}), **domain)
    assert totals(read(file, settings={"demand": {"by_class": by_class}})) == {"a": 1, "b": 4, "c": 1}


def test_references_and_lettered_phases_stay_codes(tmp_path):
    table = three(kva=1.0, trafo_id=["T1", "T1", "T2"], phases=["BC", "B", None])
    domains = {"trafo_id": {"T1": "Market", "T2": "School"}, "phases": {"BC": "Two-phase", "B": "Single"}}
    found = by_id(read(with_domains(tmp_path / "loads.gpkg", table, **domains)))
    assert found["trafo_id"].tolist() == ["T1", "T1", "T2"] and found["phases"].tolist() == ["BC", "B", "A"]


def test_a_join_goes_by_the_code_and_brings_its_own_meanings(tmp_path):
    file = with_domains(tmp_path / "loads.gpkg", three(tariff=[1, 2, 1]), tariff={1: "Low", 2: "High"})
    prices = with_domains(tmp_path / "t.gpkg", layer([None] * 2, tariff=[1, 2], kva=[3, 1]), kva=DEMANDS)
    layers = read(file, settings=mapped("customers", join={"file": str(prices), "key": "tariff"}))
    assert totals(layers) == pytest.approx({"a": 12, "b": 0.8, "c": 12})


def test_a_lines_figures_with_blanks_unknowns_and_a_code_that_is_not_listed(tmp_path):
    table = layer([line((k, 0), (k + 9, 0)) for k in (0, 9, 18, 27)], ampacity_a=[1, 9, None, 140])
    file = with_domains(tmp_path / "lines.gpkg", table, ampacity_a={1: "95 mm2, 230 A", 9: "Unknown"})
    layers = read(customers=customers(), existing_lines=file)
    assert layers.existing_lines["ampacity_a"].fillna(0).tolist() == [230, 0, 0, 140]
    (warning,) = [finding for finding in layers.findings if finding.code == "codes_unlisted"]
    assert ": 140." in warning.message


@pytest.mark.parametrize("text", ["3 x 25 kVA", "10-15 kVA", "Large"])
def test_a_meaning_that_is_no_one_amount_is_refused_and_not_read_as_its_code(tmp_path, text):
    (fault,) = faults(with_domains(tmp_path / "loads.gpkg", three(kva=[3, 1, 1]), kva={3: text, 1: "1"}))
    assert text in fault.message


def test_a_domain_of_plain_values_changes_nothing(tmp_path):
    layers = read(with_domains(tmp_path / "loads.gpkg", three(kva=[1.5, 2, 2]), kva={1.5: None, 2.0: ""}))
    assert totals(layers) == {"a": 1.5, "b": 2, "c": 2}
    assert not {"codes_read", "codes_unlisted"} & set(codes(layers.findings))


def test_a_coded_life_cycle_keeps_a_proposed_transformer_out(tmp_path):
    table = layer([at(0, 0), at(90, 0)], trafo_id=["T1", "T2"], kva=50, LIFECYCLESTATUS=[8, 1])
    file = with_domains(tmp_path / "units.gpkg", table, LIFECYCLESTATUS={8: "In Service", 1: "Proposed"})
    layers = read(customers=customers(), existing_transformers=file)
    assert layers.existing_transformers["trafo_id"].tolist() == ["T1"]
