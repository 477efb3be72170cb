import re
import tomllib

import pytest

from pseeds_gis.read.load import read_layers
from pseeds_gis.read.project import project_text
from pseeds_gis.schema.findings import InputError
from pseeds_gis.settings.load import load_settings
from tests.read.town import UTM, as_rows, assert_same, customers, town, write_container, write_town


def init(source, folder, **overrides):
    text = project_text(load_settings(overrides=overrides), source=source, given={}, folder=folder)
    (folder / "project.toml").write_text(text, encoding="utf-8")
    return text


def reread(folder):
    return read_layers(load_settings(folder / "project.toml"), source=None, base=folder, given={})


def test_the_project_reads_the_same_layers_after_it_moves_with_them(tmp_path, clean):
    awkward = customers().rename(columns={"kva": "Demanda kVA"}).assign(**{'a"\n[b]': 1})
    folder = tmp_path / "here"
    (folder / "año 1").mkdir(parents=True)
    text = init(write_container(folder / "año 1/t.gpkg", town() | {"customers": awkward}), folder)
    assert 'columns.kva = "Demanda kVA"' in text and "TO DO" not in text
    assert_same(reread(folder.rename(tmp_path / "there")), clean)


def test_options_are_kept(tmp_path):
    overrides = {
        "preset": "colombia-208",
        "demand.kva": 2,
        "search.seed": 4,
        "layers.streets.drop.highway": ["track"],
    }
    init(write_town(tmp_path), tmp_path, **overrides)
    settings = load_settings(tmp_path / "project.toml")
    assert (settings.preset, settings.demand.kva, settings.search.seed) == ("colombia-208", 2, 4)
    assert reread(tmp_path).streets.street_id.tolist() == ["main"]


def test_every_commented_setting_is_valid(tmp_path):
    text = init(write_town(tmp_path, layers=town() | {"rivers": town()["streets"]}), tmp_path)
    (tmp_path / "project.toml").write_text(re.sub(r"(?m)^# (\w+ = |\[\[)", r"\1", text), encoding="utf-8")
    settings = load_settings(tmp_path / "project.toml")
    assert settings.layers.obstacles[0].file == "rivers.shp"
    assert settings.layers.streets[0].cost_factors == {"primary": 1, "track": 1}


def test_what_is_lacking_is_written_down_not_refused(tmp_path):
    as_rows(customers()).drop(columns="kva").to_csv(tmp_path / "usuarios.csv", index=False)
    text = init(tmp_path, tmp_path)
    assert "TO DO: It has no CRS" in text and "TO DO: No column of demand" in text
    assert "TO DO" not in init(tmp_path, tmp_path, **{"io.crs": UTM, "demand.kva": 1})


def test_layers_that_are_not_recognised_are_offered(tmp_path):
    text = init(write_town(tmp_path, layers={"a": customers(), "b": customers()}), tmp_path)
    assert '# file = "b.shp"' in text and "layers" not in tomllib.loads(text)


def test_an_empty_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="no layers"):
        init(tmp_path, tmp_path)
