"""Every source combines with a start, pins, a scope and a budget, since all of them are data in one study."""

from functools import cache
from itertools import product

import geopandas as gpd
import numpy as np
import pytest

import pseeds_gis
from testbed.towns import generate_town
from tests.planning.assess.checks import assert_sound, in_service

QUICK = {"search.effort": 0.02, "search.workers": 1}
#: By layer, its id and the decisions that a pin holds.
HELD = {
    "transformers": ("trafo_id", ["kva", "system"]),
    "lv_lines": ("line_id", ["conductor", "phases"]),
    "nodes": ("node_id", []),
    "customers": ("cust_id", ["node_id", "phases"]),
}
SOURCES = ("layers", "layers and start", "stored", "built", "built and start")
#: Pins live in an earlier plan, and circuits in that or in a network that stands.
CASES = [
    (source, pins, scope, budget)
    for source, pins, scope, budget in product(
        SOURCES, (False, True), ("all", "circuit", "area"), (False, True)
    )
    if not (pins and source in ("layers", "built")) and (source, scope) != ("layers", "circuit")
]


@pytest.fixture(scope="module")
def towns(tmp_path_factory):
    @cache
    def town(preset):
        """Its layers, a plan of them all, a plan of its west half, and the next stage on top of that."""
        folder, layers = tmp_path_factory.mktemp("town"), generate_town(60, seed=5)
        layers["customers"]["kva"] *= 4
        options, x = {"preset": preset, "settings": QUICK}, layers["customers"].centroid.x
        west = layers | {"customers": layers["customers"][x < x.median()]}
        pseeds_gis.plan(**layers, **options).write(folder / "whole")
        pseeds_gis.plan(**west, **options).write(folder / "west")
        pseeds_gis.plan(**layers, built=folder / "west", **options).write(folder / "east")
        return folder, layers

    return town


def with_pins(plan, folder, rng):
    """A few rows of each layer pinned, among them a transformer of another size."""
    plan.write(folder)
    pinned = {}
    for name in HELD:
        table = gpd.read_file(folder / "plan.gpkg", layer=name)
        rows = table[table["action"].isin(["new", "replace"])] if "action" in table else table
        rows = rng.choice(rows.index, min(len(rows), 1 if name == "transformers" else 3), replace=False)
        table.loc[rows, "pinned"] = True
        if name == "transformers":
            table.loc[rows, ["kva", "system"]] = 250.0, "3ph"
        table.to_file(folder / "plan.gpkg", layer=name)
    measured = pseeds_gis.evaluate(folder)
    for name in HELD:
        pinned[name] = measured.layers[name][measured.layers[name]["pinned"]]
    return pinned


def assert_kept(rows, plan, layer):
    key, fields = HELD[layer]
    found = plan.layers[layer].set_index(key).loc[rows[key]]
    assert found[fields].to_numpy().tolist() == rows[fields].to_numpy().tolist()
    assert (
        found.to_crs(rows.crs).hausdorff_distance(rows.geometry, align=False) < 0.05
    ).all() or layer == "customers"


@pytest.mark.parametrize(("source", "pins", "scope", "budget"), CASES)
def test_pins_and_scope_are_kept_and_evaluate_agrees(towns, tmp_path, source, pins, scope, budget):
    rng = np.random.default_rng(CASES.index((source, pins, scope, budget)))
    preset = str(rng.choice(["iec-400", "overhead-400"]))
    folder, layers = towns(preset)
    earlier = pseeds_gis.load(folder / {"built": "west", "built and start": "east"}.get(source, "whole"))
    pinned = (
        with_pins(earlier, tmp_path / "earlier", rng) if pins else earlier.write(tmp_path / "earlier") and {}
    )
    earlier = pseeds_gis.evaluate(tmp_path / "earlier")
    settings = QUICK | {"search.min_gain_pct": float(rng.integers(2)), "search.seed": 1}
    if "start" in source:
        settings["search.start_from"] = str(tmp_path / "earlier")
    unit = in_service(earlier.transformers).iloc[0]
    area = unit.geometry.buffer(90)
    if scope == "circuit":
        settings["search.circuits"] = [unit["trafo_id"]]
    elif scope == "area":
        gpd.GeoSeries([area], crs=earlier.nodes.crs).to_file(tmp_path / "area.gpkg")
        settings["search.within"] = str(tmp_path / "area.gpkg")
    if budget:
        limit = (
            0.9
            * (pseeds_gis.load(folder / "east") if source == "built" else earlier).summary["cost"][
                "investment"
            ]
        )
        settings |= {"economics.budget": limit, "economics.customers_may_wait": True}
    if source == "stored":
        plan = pseeds_gis.plan(tmp_path / "earlier", settings=settings)
    else:
        built = folder / "west" if "built" in source else None
        plan = pseeds_gis.plan(**layers, preset=preset, built=built, settings=settings)

    assert_sound(plan)
    for layer, rows in pinned.items():
        assert len(rows)
        assert_kept(rows, plan, layer)
        assert plan.layers[layer].set_index(HELD[layer][0]).loc[rows[HELD[layer][0]], "pinned"].all()
    for layer in HELD if source != "layers" and scope != "all" else ():
        rows = earlier.layers[layer]
        outside = rows["trafo_id"] != unit["trafo_id"] if scope == "circuit" else ~rows.intersects(area)
        assert_kept(rows[outside & (rows["trafo_id"] != "")], plan, layer)
    if scope == "all" and not budget:
        assert plan.customers["served"].all()
    if budget and scope == "all" and not pins:
        assert plan.summary["cost"]["investment"] <= limit + 0.01
    again = pseeds_gis.evaluate(plan.write(tmp_path / "plan"))
    assert again.summary["cost"]["terms"] == pytest.approx(plan.summary["cost"]["terms"], abs=0.005)
    for key in ("feasible", "customers"):
        assert again.summary[key] == plan.summary[key]
    assert again.summary["edits"] == []
