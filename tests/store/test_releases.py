"""What a release stored opens whole, and what it offered still works. The archives are never made again."""

import json
import shutil
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest

import pseeds_gis
from pseeds_gis.settings.load import load_settings
from tests.planning.assess.checks import assert_sound
from tests.store.surface import flattened, surface

HERE = Path(__file__).parent
#: Those that are named after a preset were planned by the second release, b8bfd60. That of format 3 has
#: a slope, a primary, load curves, growth, a motor, and customers who wait or stay off the grid.
ARCHIVES = [
    f"format_{name}.zip"
    for name in ("1_town", "2_town", "2_overhead-400", "2_overhead-240", "2_underground-400", "3_town")
]


#: What tests/store/surface.py prints at 31d9a58, at b8bfd60, and at version 0.3.0.
@pytest.mark.parametrize("release", ["release_1.json", "release_2.json", "release_3.json"])
def test_the_names_arguments_flags_and_defaults_of_a_release_hold(release):
    promised, offered = json.loads((HERE / release).read_text("utf-8")), surface()
    assert {key: offered.get(key, "gone") for key in promised} == promised


@pytest.fixture(params=ARCHIVES)
def stored(request, tmp_path):
    """The layers, the project file and the plan of a generated town."""
    shutil.unpack_archive(HERE / request.param, tmp_path)
    return tmp_path


def test_a_stored_plan_opens_and_measures_as_it_was_written(stored):
    file, opened = stored / "plan" / "plan.gpkg", pseeds_gis.load(stored / "plan")
    measured = pseeds_gis.evaluate(stored / "plan")
    assert_sound(measured)
    assert measured.summary["edits"] == []
    for name in sorted(set(gpd.list_layers(file)["name"]) - {"layer_styles"}):
        written = pd.DataFrame(gpd.read_file(file, layer=name)).drop(columns="geometry", errors="ignore")
        for plan in (opened,) if name in ("findings", "works", "as_written") else (opened, measured):
            assert len(plan.layers[name]) == len(written), name
            for field, cells in written.items():
                found, known = plan.layers[name][field], cells.notna()
                expected = cells[known].tolist()
                if cells.dtype == float:
                    expected = pytest.approx(expected, rel=1e-3, abs=0.01)
                assert found[known].tolist() == expected, (name, field)
    summary = json.loads((stored / "plan" / "summary.json").read_text("utf-8"))
    assert measured.summary["cost"]["total"] == pytest.approx(summary["cost"]["total"], abs=0.005)
    for part in ("cost", "after", "totals", "customers", "network"):
        written, found = flattened(summary[part], part), flattened(measured.summary[part], part)
        if not summary["settings"].get("services", {}).get("price_losses"):
            written.pop("after.service_loss_kwh", None)  # format 2 wrote 0 for losses that it did not price
        for key, value in written.items():
            assert found[key] == (
                pytest.approx(value, rel=1e-5, abs=0.005) if isinstance(value, float) else value
            ), key


def test_an_own_column_steps_aside_from_a_field_that_came_later(tmp_path):
    shutil.unpack_archive(HERE / "format_2_overhead-240.zip", tmp_path)
    file = tmp_path / "plan" / "plan.gpkg"
    gpd.read_file(file, layer="lv_lines").assign(given_rev="B").to_file(file, layer="lv_lines")
    assert set(pseeds_gis.evaluate(tmp_path / "plan").lv_lines["own_given_rev"]) == {"B"}


def test_a_stored_project_file_gives_the_settings_of_its_plan(stored):
    written = json.loads((stored / "plan" / "summary.json").read_text("utf-8"))["settings"]
    found = load_settings(stored / "project.toml").model_dump(mode="json")
    for section in written.keys() - {"search", "layers"}:
        before, now = flattened(written[section], section), flattened(found[section], section)
        if written["preset"].startswith("overhead"):  # the presets' price was too high, and has been lowered
            before.pop("costs.primary_m", None)
        assert {key: now[key] for key in before} == before
    assert len(pseeds_gis.check(stored / "project.toml").customers) == 170
