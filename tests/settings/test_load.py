"""Precedence, presets, and faults that name their key."""

from pathlib import Path

import numpy as np
import pytest

from pseeds_gis import InputError
from pseeds_gis.settings.load import PRESETS, load_settings
from pseeds_gis.settings.overrides import parse_assignments

TWO_LAYERS = '[[layers.customers]]\nfile = "a.shp"\n[[layers.customers]]\nfile = "b.shp"\n'


@pytest.fixture
def project(tmp_path):
    def write(text):
        path = tmp_path / "project.toml"
        path.write_text(text, "utf-8")
        return path

    return write


def faults(*arguments, **keywords):
    with pytest.raises(InputError) as caught:
        load_settings(*arguments, **keywords)
    return caught.value.findings


def with_set(*assignments, project=None):
    return load_settings(project, overrides=parse_assignments(assignments))


def test_colombian_preset_has_the_papers_assumptions():
    settings = load_settings(preset="colombia-208")
    network, economics = settings.network, settings.economics
    assert (network.volts_ln, network.power_factor, network.z_share, network.max_drop_pct) == (
        120,
        0.9,
        0.8,
        5,
    )
    assert economics.load_levels == (1, 0.7, 0.3)
    assert economics.level_hours == (1000, 6760, 1000)
    assert (economics.energy_price_kwh, economics.years, economics.discount_rate) == (0.16, 20, 0.1)


def test_default_preset_is_iec():
    assert (load_settings().preset, load_settings().network.volts_ln) == ("iec-400", 230)


def test_options_beat_the_project_which_beats_the_preset(project):
    path = project('preset = "colombia-208"\n[network]\nvolts_ln = 127\nmax_drop_pct = 4\n')
    network = load_settings(path, overrides={"network.max_drop_pct": 3}).network
    assert (network.power_factor, network.volts_ln, network.max_drop_pct) == (0.9, 127, 3)
    network = load_settings(path, preset="iec-400").network
    assert (network.power_factor, network.volts_ln) == (0.95, 127)


@pytest.mark.parametrize("preset", PRESETS)
def test_stored_settings_load_unchanged_and_yield_to_options(project, preset):
    settings = load_settings(project(TWO_LAYERS + 'keep = {use = ["a", 1]}'), preset=preset)
    stored = settings.model_dump(mode="json")
    assert load_settings(stored=stored) == settings
    assert load_settings(stored=stored, overrides={"search.seed": 7}).search.seed == 7
    assert stored == settings.model_dump(mode="json")


@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        ("graph.max_span", "graph.max_span_m"),
        ("netwrk.volts_ln", "network.volts_ln"),
        ("Network.volts_ln", "network.volts_ln"),
        ("kva", "demand.kva"),
        ("network.budget", "economics.budget"),
        ("search.time-limit", "search.time_limit_s"),
        ("layers.customers.colums.kva", "layers.customers.columns.kva"),
        ("layers.street.file", "layers.streets.file"),
    ],
)
def test_unknown_key_suggests_the_right_one(wrong, right):
    (fault,) = faults(overrides={wrong: 1})
    assert fault.code == "unknown_setting"
    assert fault.message == f"There is no setting {wrong}. Did you mean {right}?"


def test_every_fault_is_reported_at_once_with_its_origin(project):
    path = project('preset = "x"\n[network]\nvolts_ln = "230 V"\nzzz = 1\n[economics]\nbudget = false\n')
    found = faults(path, overrides={"demand.kva": -1})
    origins = {"preset": path, "network.volts_ln": path, "network.zzz": path, "economics.budget": path}
    assert len(found) == 5
    for key, file in {**origins, "demand.kva": ""}.items():
        assert [fault.file for fault in found if f"setting {key}" in fault.message] == [str(file)]


def test_fault_in_one_of_several_layers_says_which(project):
    (fault,) = faults(project(TWO_LAYERS + "load_factor = 7"))
    assert "layers.customers.2.load_factor cannot be 7" in fault.message


@pytest.mark.parametrize(
    ("assignment", "read", "expected"),
    [
        ("graph.max_span_m = 40", lambda s: s.graph.max_span_m, 40),
        ("existing.lock_phases=True", lambda s: s.existing.lock_phases, True),
        ("map.title=1.50", lambda s: s.map.title, "1.50"),
        ("map.title=a=b, [c]", lambda s: s.map.title, "a=b, [c]"),
        ('map.title="none"', lambda s: s.map.title, "none"),
        ("io.crs=4326", lambda s: s.io.crs, "4326"),
        ("economics.budget=none", lambda s: s.economics.budget, None),
        ("economics.load_levels=1,0.5,0.25", lambda s: s.economics.load_levels, (1, 0.5, 0.25)),
        ("economics.load_levels=[1, 0.5, 0.25]", lambda s: s.economics.load_levels, (1, 0.5, 0.25)),
        ("existing.stock.112.5=2", lambda s: s.existing.stock, {"112.5": 2}),
        ("existing.stock={112.5=2, 30=1}", lambda s: s.existing.stock, {"112.5": 2, "30": 1}),
        (
            "layers.streets.drop.highway=path,007",
            lambda s: s.layers.streets[0].drop["highway"],
            ("path", "007"),
        ),
        ("layers.poles.1.use=false", lambda s: s.layers.poles[0].use, False),
        ("layers.streets=calles.shp", lambda s: s.layers.streets[0].file, "calles.shp"),
    ],
)
def test_set_reads_a_value_as_its_setting_expects(assignment, read, expected):
    assert read(with_set(assignment)) == expected


def test_set_without_a_value_is_refused():
    with pytest.raises(InputError, match=r"section\.key=value"):
        parse_assignments(["network.volts_ln"])


def test_set_changes_one_of_several_layers_by_number(project):
    path = project(TWO_LAYERS)
    layers = with_set("layers.customers.2.use=false", project=path).layers.customers
    assert [(layer.file, layer.use) for layer in layers] == [("a.shp", True), ("b.shp", False)]
    with pytest.raises(InputError, match="has 2 table"):
        with_set("layers.customers.use=false", project=path)


def test_set_keeps_the_file_of_a_layer_named_by_file_alone(project):
    path = project('[layers]\ncustomers = "a.shp"')
    (layer,) = with_set("layers.customers.group_by=parcel", project=path).layers.customers
    assert (layer.file, layer.group_by) == ("a.shp", "parcel")


def test_python_values_may_be_nested_or_from_numpy():
    overrides = {
        "network": {"volts_ln": np.float32(127)},
        "search.seed": np.int64(3),
        "catalogue.conductors": Path("c"),
    }
    settings = load_settings(overrides=overrides)
    assert (settings.network.volts_ln, settings.search.seed, settings.catalogue.conductors) == (127, 3, "c")


def test_paths_start_from_where_they_were_written(project, tmp_path, monkeypatch):
    here = tmp_path / "elsewhere"
    here.mkdir()
    monkeypatch.chdir(here)
    monkeypatch.setenv("RUNS", "runs")
    path = project('[search]\ncheckpoint = "${RUNS}/state"\n[catalogue]\nconductors = "c.csv"')
    settings = with_set("search.start_from=old", "catalogue.transformers=t.csv", project=path)
    assert settings.search.checkpoint == str(tmp_path / "runs" / "state")
    assert settings.search.start_from == str(here / "old")
    assert settings.catalogue.transformers == str(here / "t.csv")
    assert settings.catalogue.conductors == "c.csv"
