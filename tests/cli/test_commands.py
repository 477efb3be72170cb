"""Each command from end to end."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import pytest
from shapely import Point

from tests.cli.village import QUICK, X, Y, contents, customers, summary_of, write_village


def test_plan_writes_three_files_and_says_what_it_did(planned):
    folder, result = planned
    summary = summary_of(folder)
    assert sorted(path.name for path in folder.iterdir()) == ["map.html", "plan.gpkg", "summary.json"]
    assert summary["feasible"]
    assert summary["customers"] == {"total": 12, "served": 12}
    for words in (
        "Preset iec-400 (the default",
        "la peña.gpkg:streets",
        f"{summary['cost']['total']:,.2f} USD",
        "12 of 12 served",
        "Transformers  1 (",
        f"{summary['totals']['lv_km']:.2f} km of LV",
        f"{summary['max_drop_pct']:.2f}% (limit 5%)",
        str(folder / "map.html"),
    ):
        assert words in result.stdout
    assert "Searching" in result.stderr


def test_options_reach_the_settings_and_quiet_prints_nothing(pseeds, tmp_path):
    file = write_village(tmp_path / "v.gpkg", customers(kva=None))
    result = pseeds(
        *("plan", "--customers", f"{file}:customers", "--streets", f"{file}:streets", "-o", tmp_path / "out"),
        *("--preset", "colombia-208", "--kva", 0.5, "--seed", 4, "--workers", 1, "--quiet", *QUICK),
    )
    summary = summary_of(tmp_path / "out")
    assert result.output == ""
    assert (summary["network"]["volts_ln"], summary["search"]["seed"]) == (120, 4)
    assert summary["settings"]["search"]["workers"] == 1
    table = gpd.read_file(tmp_path / "out" / "plan.gpkg", layer="customers")
    assert table[["kva_a", "kva_b", "kva_c"]].to_numpy().sum() == pytest.approx(12 * 0.5)


def test_json_progress_is_one_object_a_line(pseeds, village, tmp_path):
    result = pseeds("plan", village, "-o", tmp_path, "--json-progress", "--quiet", *QUICK)
    reports = [json.loads(line) for line in result.stdout.splitlines()]
    stages = [report["stage"] for report in reports]
    assert (stages[0], stages[-1], "searching" in stages) == ("reading", "writing", True)
    assert all(0 <= report["done"] <= 1 for report in reports)


def test_no_feasible_plan_exits_3_with_the_plan_and_its_violations(pseeds, village, tmp_path):
    result = pseeds("plan", village, "-o", tmp_path, "--set", "economics.budget=100", *QUICK, status=3)
    findings = gpd.read_file(tmp_path / "plan.gpkg", layer="findings")
    errors = findings[findings["severity"] == "error"]
    assert not summary_of(tmp_path)["feasible"]
    assert errors["message"].str.contains("budget").any()
    assert all(f"error [{code}]" in result.stdout for code in errors["code"])
    assert "breaks a limit" in result.stderr


def test_unserved_customer_exits_3_and_is_named_as_typed(pseeds, tmp_path):
    houses, name = customers(), "[bold]far[/] :smile: \x1b[2J"
    houses.loc[0, ["cust_id", "geometry"]] = name, Point(X, Y + 30_000)
    file = write_village(tmp_path / "v.gpkg", houses)
    result = pseeds("plan", file, "-o", tmp_path / "out", *QUICK, status=3)
    assert summary_of(tmp_path / "out")["customers"] == {"total": 12, "served": 11}
    assert r"[bold]far[/] :smile: \x1b[2J" in result.stdout
    assert "1 customer(s) are not served" in result.stderr


def test_earlier_output_needs_overwrite_and_is_refused_before_any_work(pseeds, village, planned, tmp_path):
    folder = shutil.copytree(planned[0], tmp_path / "out")
    (folder / "notes.txt").write_text("mine")
    before = contents(folder)
    result = pseeds("plan", village, "-o", folder, status=2)
    assert "--overwrite" in result.stderr
    assert "Reading" not in result.output
    assert contents(folder) == before
    pseeds("plan", village, "-o", folder, "--overwrite", "--seed", 9, *QUICK)
    assert summary_of(folder)["search"]["seed"] == 9
    assert (folder / "notes.txt").read_text() == "mine"


def test_init_writes_a_project_that_gives_the_same_plan(pseeds, village, planned, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pseeds("init", village)
    assert 'preset = "overhead-400"' in (tmp_path / "project.toml").read_text("utf-8")
    pseeds("init", village, "--preset", "iec-400", "--overwrite")
    assert "--overwrite" in pseeds("init", village, status=2).stderr
    assert "Project project.toml" in pseeds("plan", "-o", "out", *QUICK).stdout
    assert summary_of(tmp_path / "out")["cost"] == summary_of(planned[0])["cost"]


def test_init_keeps_its_options_and_a_folder_uses_its_project(pseeds, tmp_path):
    write_village(tmp_path / "v.gpkg", customers(kva=None))
    pseeds("init", tmp_path, "-o", tmp_path, "--kva", 0.7, "--preset", "colombia-208")
    pseeds("check", tmp_path, "-o", tmp_path / "out")
    settings = summary_of(tmp_path / "out")["settings"]
    assert (settings["preset"], settings["demand"]["kva"]) == ("colombia-208", 0.7)
    assert settings["network"]["volts_ln"] == 120
    assert "is not used" in pseeds("check", tmp_path / "v.gpkg", "--kva", 1, "-o", tmp_path / "o2").stdout


def test_check_writes_the_candidates_without_searching(pseeds, village, tmp_path):
    result = pseeds("check", village, "-o", tmp_path)
    assert gpd.read_file(tmp_path / "plan.gpkg", layer="candidate_drops")["cust_id"].nunique() == 12
    assert "12 have a candidate drop" in result.stdout
    assert "Searching" not in result.output


def test_evaluate_prices_an_untouched_plan_to_the_cent(pseeds, planned, tmp_path):
    result = pseeds("evaluate", planned[0], "-o", tmp_path)
    total = summary_of(planned[0])["cost"]["total"]
    assert summary_of(tmp_path)["cost"]["total"] == pytest.approx(total, abs=0.005)
    assert "Before" in result.stdout


def test_evaluate_finds_the_plan_that_a_killed_run_had_moved_aside(pseeds, planned, tmp_path):
    folder = shutil.copytree(planned[0], tmp_path / "plan")
    old = folder / ".pseeds-writing-0" / "old"
    old.mkdir(parents=True)
    names = ["summary.json", "map.html", "plan.gpkg"]
    (old.parent / "moves.json").write_text(json.dumps({"leaving": names, "arriving": []}))
    for name in names:
        (folder / name).rename(old / name)
    pseeds("evaluate", folder, "-o", tmp_path / "out")
    assert summary_of(tmp_path / "out")["customers"]["served"] == 12


def test_evaluate_shows_an_edit_before_and_after(pseeds, planned, tmp_path):
    folder = shutil.copytree(planned[0], tmp_path / "edited")
    units = gpd.read_file(folder / "plan.gpkg", layer="transformers")
    units.assign(kva=630.0).to_file(folder / "plan.gpkg", layer="transformers")
    result = pseeds("evaluate", folder / "plan.gpkg", "-o", tmp_path / "out")
    before, after = (summary_of(path)["cost"]["total"] for path in (folder, tmp_path / "out"))
    (row,) = [line for line in result.stdout.splitlines() if line.startswith("Total cost")]
    assert after > before
    assert row.split()[2:] == [f"{before:,.2f}", f"{after:,.2f}"]


def test_evaluate_takes_the_layers_of_an_existing_network(pseeds, samples, tmp_path):
    pseeds("evaluate", samples / "barrio_expansion", "-o", tmp_path, status=3)
    summary = summary_of(tmp_path)
    assert (summary["command"], summary["feasible"], summary["cost"]["investment"]) == ("evaluate", False, 0)


def test_start_from_is_never_worse_than_the_earlier_plan(pseeds, village, planned, tmp_path):
    pseeds("plan", village, "-o", tmp_path, "--start-from", planned[0], "--seed", 5, *QUICK)
    assert summary_of(tmp_path)["settings"]["search"]["start_from"] == str(planned[0])
    assert summary_of(tmp_path)["cost"]["total"] <= summary_of(planned[0])["cost"]["total"] + 0.005


def test_export_writes_beside_the_plan_and_renames_on_request(pseeds, planned, tmp_path):
    folder = shutil.copytree(planned[0], tmp_path / "out")
    rename = ("--set", "output.fields.customers.cust_id=NIU")
    result = pseeds("export", folder, "--format", "shp", "--format", "XLSX", *rename)
    assert sorted(gpd.read_file(folder / "shp" / "customers.shp")["NIU"]) == list(customers()["cust_id"])
    assert f"Wrote {folder / 'plan.xlsx'}" in result.stdout
    assert "--overwrite" in pseeds("export", folder, "--format", "shp", status=2).stderr
    with closing(sqlite3.connect(folder / "plan.gpkg")) as database:
        assert database.execute("SELECT count(cust_id) FROM customers").fetchone() == (12,)


def test_export_reprojects_on_request(pseeds, planned, tmp_path):
    pseeds("export", planned[0], "-f", "shp", "--set", "output.crs=EPSG:4326", "-o", tmp_path)
    table = gpd.read_file(tmp_path / "shp" / "customers.shp").sort_values("cust_id")
    assert list(table.geometry.x) == pytest.approx(list(customers().to_crs(4326).geometry.x), abs=1e-7)


def test_a_plan_beside_its_layers_can_be_made_again(pseeds, village, planned, tmp_path):
    folder = shutil.copytree(planned[0], tmp_path / "data")
    shutil.copy(village, folder)
    pseeds("plan", folder, "-o", folder, "--overwrite", "--checkpoint", folder / "new" / "state", *QUICK)
    assert summary_of(folder)["cost"] == summary_of(planned[0])["cost"]


def test_export_takes_the_schema_from_a_project(pseeds, planned, tmp_path):
    (tmp_path / "p.toml").write_text('[output.layers]\ncustomers = "usuarios"')
    pseeds("export", planned[0], "-f", "geojson", "--project", tmp_path / "p.toml", "-o", tmp_path)
    assert len(gpd.read_file(tmp_path / "geojson" / "usuarios.geojson")) == 12


def test_demo_plans_all_four_layers_and_leaves_a_copy(pseeds, samples, tmp_path):
    pseeds("demo", "-o", tmp_path, *QUICK)
    used = {entry["role"] for entry in summary_of(tmp_path)["inputs"]}
    assert used == {"customers", "streets", "poles", "sites"}
    copy, sample = contents(tmp_path / "barrio"), contents(samples / "barrio")
    project = Path("project.toml")
    assert copy == sample | {project: sample[project].replace(b"colombia-208", b"overhead-400")}
    assert summary_of(tmp_path)["settings"]["preset"] == "overhead-400"
    assert "--overwrite" in pseeds("demo", "-o", tmp_path, status=2).stderr
