import re

import geopandas as gpd
import pandas as pd
import pytest

import pseeds_gis
from tests.planning.tender.town import QUICK, typed
from tests.write.outcomes import refused


def numbers(plan):
    return dict(zip(plan.nodes["node_id"], plan.nodes["pole_no"], strict=True))


def test_each_feeder_counts_outwards_from_its_transformer(planned):
    plan = pseeds_gis.load(planned / "plan")
    of = numbers(plan)
    assert plan.nodes["pole_no"].nunique() == plan.nodes["pole_id"].nunique()
    assert [of[node] for node in plan.transformers["node_id"]] == [*(plan.transformers["trafo_id"] + "-00")]
    counts = {}
    for line in plan.lv_lines.itertuples():
        before, after = (re.fullmatch(r"(.+)-([A-Z]*)(\d+)", of[n]) for n in (line.from_node, line.to_node))
        assert after[1] == line.trafo_id
        assert (before[2] == after[2] and before[3] < after[3]) or (before[3], after[3]) == ("00", "01")
        counts.setdefault(after.group(1, 2), []).append(int(after[3]))
    assert all(sorted(found) == list(range(1, len(found) + 1)) for found in counts.values())


def test_cleared_numbers_follow_another_pattern(folder):
    typed(folder, "nodes", slice(None), pole_no="")
    plan = pseeds_gis.evaluate(folder, settings={"numbering.pattern": "{trafo}/{feeder}{branch}"})
    of = numbers(plan)
    assert any("." in number for number in of.values())
    for line in plan.lv_lines[~plan.lv_lines["from_node"].isin(plan.transformers["node_id"])].itertuples():
        stem, count = re.fullmatch(r"(.*?)(\d+)", before := of[line.from_node]).groups()
        assert re.fullmatch(rf"{stem}{int(count) + 1}|{before}[a-z]?\.1", of[line.to_node])
    serial = pseeds_gis.evaluate(folder, settings={"numbering.pattern": "KB{pole:04}"}).nodes["pole_no"]
    assert serial.is_unique
    assert serial.str.fullmatch(r"KB\d{4}").all()


@pytest.mark.parametrize("pattern", ["{trafo}", "{pole.real}", "{pole", "{pole:999999}", "{street}{pole}"])
def test_a_pattern_that_cannot_number_is_refused(folder, pattern):
    with pytest.raises(pseeds_gis.InputError, match=r"numbering\.pattern"):
        pseeds_gis.evaluate(folder, settings={"numbering.pattern": pattern})


def test_a_number_is_not_typed_twice(folder):
    typed(folder, "nodes", [3], pole_no=pseeds_gis.load(folder).nodes["pole_no"][9])
    with refused("pole_number_taken"):
        pseeds_gis.evaluate(folder)


@pytest.mark.parametrize("how", ["evaluate", "again", "start", "built"])
def test_numbers_last_and_so_does_one_that_was_typed(planned, folder, tmp_path, how):
    typed(folder, "nodes", [4], pole_no="=Mine 1")
    before = pseeds_gis.load(folder).nodes
    houses = gpd.read_file(planned / "in.gpkg", layer="customers")
    more = houses.iloc[[houses.centroid.x.argmax()]].assign(cust_id="new")
    pd.concat([houses, more.set_geometry(more.translate(70))]).to_file(
        tmp_path / "in.gpkg", layer="customers"
    )
    gpd.read_file(planned / "in.gpkg", layer="streets").to_file(tmp_path / "in.gpkg", layer="streets")
    fresh = {"preset": "overhead-400", "settings": QUICK}
    after = {
        "evaluate": lambda: pseeds_gis.evaluate(folder),
        "again": lambda: pseeds_gis.plan(folder, settings={"search.seed": 5, "search.min_gain_pct": 0}),
        "start": lambda: pseeds_gis.plan(
            tmp_path / "in.gpkg", preset="overhead-400", settings=QUICK | {"search.start_from": str(folder)}
        ),
        "built": lambda: pseeds_gis.plan(tmp_path / "in.gpkg", built=folder, **fresh),
    }[how]().nodes
    stayed = gpd.sjoin_nearest(before, after, max_distance=0.1)
    assert len(stayed) > len(before) / 3
    assert stayed["pole_no_left"].tolist() == stayed["pole_no_right"].tolist()
    assert after["pole_no"].nunique() == after["pole_id"].nunique()
    assert (after["pole_no"] != "").all()
    assert how in ("evaluate", "again") or not after["pole_no"].isin(before["pole_no"]).all()
