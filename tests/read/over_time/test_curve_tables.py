"""Tables of load curves in their several shapes, and what a customer's demand means beside a curve."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from pseeds_gis.read.load import read_layers
from pseeds_gis.read.project import project_text
from pseeds_gis.settings.load import load_settings
from tests.read.over_time.week import KVA, days_kw, homes, read, refusal, said

DAYS = ["weekday", "saturday", "sunday"]
#: Weekdays rise from 1 to 24, Saturdays are 6 and Sundays 3, so the week's mean is 71.5 / 7.
FARM = np.array([np.arange(1.0, 25), np.full(24, 6.0), np.full(24, 3.0)])


def table(steps=24, name="P{:02}".format, days=DAYS):
    values = np.repeat(FARM, steps // 24, axis=1)
    return pd.DataFrame({"curve": "farm", "day": days, **{name(k): values[:, k] for k in range(steps)}})


def farm_of(load_curves, settings=None):
    layers = read(homes(["a"], curve="Farm", kva=24.0), settings, load_curves=load_curves)
    return days_kw(layers)[0], layers


def by_row():
    rows = table(name="{:02}:00".format).melt(["curve", "day"], var_name="time", value_name="kw")
    return rows.sample(frac=1, random_state=0)


SHAPES = {
    "a column a step": table,
    "48 steps": lambda: table(48),
    "a Brazilian export": lambda: (
        table(96, lambda k: f"POT_{k + 1:02}", ["DU", "SA", "DO"])
        .rename(columns={"curve": "COD_ID", "day": "TIP_DIA"})
        .assign(OBJECTID=[7, 8, 9], DIST=401)
    ),
    "steps sorted as text": lambda: table(name="h{}".format).sort_index(axis=1),
    "steps named by their ends": lambda: table(name=lambda k: f"{(k + 1) % 24:02}:00"),
    "a row a value": by_row,
    "a column a curve": lambda: by_row().drop(columns="curve").rename(columns={"kw": "farm"}).assign(mine=1),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_gives_the_same_curve(shape, tmp_path):
    SHAPES[shape]().to_csv(tmp_path / "c.csv", index=False, sep=";", decimal=",")
    for source in (SHAPES[shape](), tmp_path / "c.csv"):
        kw, _ = farm_of(source)
        assert kw == pytest.approx(np.repeat(FARM, kw.shape[1] // 24, axis=1), abs=1e-3)


def test_other_names_are_mapped_and_a_season_is_chosen():
    winter = table(days=["1", "6", "7"]).rename(columns={"curve": "k", "day": "t"}).assign(season="w")
    both = pd.concat([winter, winter.assign(season="s", P00=99.0)])
    mapping = {"columns": {"curve": "k", "day": "t"}, "values": {"day": dict(zip("167", DAYS, strict=True))}}
    assert "more than once" in refusal(settings={"layers.load_curves": mapping}, load_curves=both)
    kw, _ = farm_of(both, {"layers.load_curves": mapping | {"keep": {"season": "w"}}})
    assert kw == pytest.approx(FARM, abs=1e-3)


def test_a_missing_day_repeats_another_and_is_reported():
    kw, layers = farm_of(table()[:2])
    assert kw[2] == pytest.approx(FARM[1]) and "farm" in said(layers, "curve_days_missing")
    kw, layers = farm_of(table()[:1].drop(columns="day"))
    assert kw == pytest.approx(FARM[[0, 0, 0]], abs=1e-3) and not said(layers, "curve_days_missing")


@pytest.mark.parametrize(
    ("spoiled", "cause"),
    [
        (table().drop(columns="P23"), "23 columns"),
        (table().assign(P05=[1, None, 1]), "no value at P05"),
        (table().assign(P05=[1, -2, 1]), "negative"),
        (table().assign(day=["weekday", "feast", "sunday"]), "'feast'"),
        (table()[["curve", "day"]], "No load curve"),
    ],
)
def test_a_fault_is_named(spoiled, cause):
    assert cause in refusal(homes(kva=1.0), load_curves=spoiled)


def test_energy_scales_a_curve_and_otherwise_the_peak_is_its_peak():
    customers = homes(curve="farm", kva=[5, 5, None], kwh_year=[None, 8760 * 71.5 / 7, 8760 * 71.5 / 14])
    layers = read(customers, load_curves=table())
    assert layers.customers[KVA].sum(axis=1).tolist() == pytest.approx([5, 24, 12], rel=1e-4)
    assert not said(layers, "load_factor_assumed")


def test_a_customer_takes_its_own_curve_or_its_class_or_the_usual_one():
    named = {"curve": ["shop", "frm", "", "", ""], "class": ["farm", "", "farm", "lamp", "other"]}
    layers = read(homes(list("abcde"), kva=1.0, **named), load_curves=table())
    assert layers.customers["curve"].tolist() == ["shop", "home", "farm", "lamp", "home"]
    assert "frm" in said(layers, "curve_unknown") and "2 customers" in said(layers, "curve_defaulted")
    layers = read(homes(list("abcde"), kva=1.0, **named), {"demand.curve": "farm"}, load_curves=table())
    assert layers.customers["curve"][4] == "farm" and not said(layers, "curve_defaulted")
    assert "Did you mean 'home'" in refusal(homes(kva=1.0), {"demand.curve": "hom"})


def test_a_project_that_names_no_known_curve_has_none():
    assert read(homes(kva=1.0, **{"class": "school"})).curves is None
    layers = read(homes(kva=1.0, curve="left"))
    assert layers.curves is None and "left" in said(layers, "curve_unknown")


def test_a_table_replaces_a_built_in_curve_and_its_column_is_found():
    layers = read(homes(kva=1.0, TIP_CC="HOME"), load_curves=table().assign(curve="HOME"))
    assert "TIP_CC" in said(layers, "curve_column") and "home" not in layers.curves.names
    assert not layers.curves.assumed[layers.curves.rows(layers.customers["curve"])].any()


def test_a_folder_is_searched_and_a_table_of_something_else_is_passed_over(tmp_path):
    homes(kva=1.0, curve="farm").to_file(tmp_path / "customers.gpkg")
    table().to_csv(tmp_path / "load_curves.csv", index=False)
    (tmp_path / "readings.csv").write_text("id,time,kwh\nA1,2024-01-01,200\nA1,2024-02-01,250\n")
    layers = read_layers(load_settings(), source=tmp_path, base=Path(), given={})
    assert ("load_curves", "load_curves.csv", 3) in layers.sources
    assert "kwh_month" in said(layers, "file_skipped") and not layers.curves.metered.any()
    text = project_text(load_settings(), source=tmp_path, given={}, folder=tmp_path)
    assert '[[layers.load_curves]]\nfile = "load_curves.csv"' in text


def test_a_real_table_is_read_as_pandas_reads_it(data):
    file = data / "mux" / "load_curves.csv"
    curves = read(homes(kva=1.0), load_curves=file).curves
    theirs = pd.read_csv(file, index_col=[0, 1])
    assert np.count_nonzero(~curves.assumed) == 61
    for name in theirs.index.unique(0):
        week = theirs.loc[name].loc[["DU", "SA", "DO"]].to_numpy()
        assert curves.values[curves.rows([name])[0]] == pytest.approx(week / week.max(), abs=1e-5)
