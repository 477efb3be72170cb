"""The Python functions."""

import re

import folium
import pytest
from pyproj import CRS

import pseeds_gis
from tests.cli.village import customers, streets, summary_of, write_village
from tests.conftest import ROOT

QUICK = {"search.effort": 0.05}


def test_tables_and_files_give_the_same_plan_and_the_tables_are_unchanged(tmp_path):
    houses = customers()
    from_tables = pseeds_gis.plan(customers=houses, streets=streets(), seed=2, settings=QUICK)
    from_file = pseeds_gis.plan(write_village(tmp_path / "v.gpkg"), seed=2, settings=QUICK)
    assert isinstance(from_tables, pseeds_gis.Plan)
    assert from_tables.summary["cost"] == from_file.summary["cost"]
    assert from_tables.customers.crs == houses.crs
    assert houses.equals(customers())
    assert isinstance(from_tables.map(), folium.Map)
    assert summary_of(from_tables.write(tmp_path / "out"))["cost"] == from_file.summary["cost"]


def test_first_table_is_the_customers_and_crs_may_be_an_object():
    houses = customers(kva=None).set_crs(None, allow_override=True)
    checked = pseeds_gis.check(houses, streets=streets(), kva=1, crs=CRS(32618), poles=None)
    assert checked.candidate_drops["cust_id"].nunique() == 12


def test_bad_input_raises_with_its_findings():
    with pytest.raises(pseeds_gis.InputError) as caught:
        pseeds_gis.plan(customers=customers(kva=[-1.0] + [1.0] * 11))
    (finding,) = caught.value.findings
    assert isinstance(finding, pseeds_gis.Finding)
    assert finding.feature == "c00"


def test_unknown_keyword_suggests_the_right_one():
    with pytest.raises(TypeError, match="Did you mean 'streets'"):
        pseeds_gis.plan(customers=customers(), street=streets())


def test_the_documented_examples_run(tmp_path, monkeypatch, capsys):
    text = (
        (ROOT / "docs" / "python.md")
        .read_text("utf-8")
        .replace("sample_layers", (ROOT / "sample_layers").as_posix())
    )
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), names)
    cost, repriced = names["plan"].summary["cost"], names["repriced"].summary["cost"]
    assert repriced["operation"] == pytest.approx(cost["operation"] * 0.25 / 0.16)
    assert "Did you mean graph.max_span_m?" in capsys.readouterr().out
