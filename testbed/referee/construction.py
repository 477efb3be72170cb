"""The rules of construction, checked from a plan's folder alone."""

import json
import math
from collections import defaultdict

import geopandas as gpd
import numpy as np
import pytest
import shapely


class Folder:
    """A written plan, in a plane that is true to scale and to north at its centre."""

    def __init__(self, folder):
        self.file, self.summary = (
            folder / "plan.gpkg",
            json.loads((folder / "summary.json").read_text("utf-8")),
        )
        west, south, east, north = gpd.read_file(self.file, layer="nodes").to_crs(4326).total_bounds
        self.crs = f"+proj=tmerc +lat_0={(south + north) / 2} +lon_0={(west + east) / 2} +ellps=WGS84"
        self.names, self._layers = set(gpd.list_layers(self.file)["name"]), {}

    def __getitem__(self, name):
        if name not in self._layers:
            self._layers[name] = gpd.read_file(self.file, layer=name).to_crs(self.crs)
        return self._layers[name]

    def new(self, name):
        return self[name][self[name]["action"] == "new"]

    def lines(self):
        """Each new LV and MV line, with its layer."""
        return [
            (name, row)
            for name in ("lv_lines", "mv_lines")
            if name in self.names
            for row in self.new(name).itertuples()
        ]

    def shapes(self, name):
        return shapely.union_all(self[name].geometry.values) if name in self.names else shapely.Point()

    def found(self, code):
        rows = self["findings"][self["findings"]["code"] == code] if "findings" in self.names else ()
        return set(zip(rows["layer"], rows["feature"], strict=True)) if len(rows) else set()


def check_construction(folder):
    plan = Folder(folder)
    check_verges(plan)
    check_stays(plan)
    near = spans_near_walls(plan)
    assert near == plan.found("span_near_wall") and len(near) <= 0.01 * len(plan.lines())
    check_roofs(plan)
    return plan


def check_verges(plan):
    streets, settings = plan.shapes("streets"), plan.summary["settings"]
    old = plan["lv_lines"].query("action != 'new'")
    standing = set(map(frozenset, zip(old["from_node"], old["to_node"], strict=True)))
    strips = streets.buffer(0.02)
    assert not (plan.new("nodes").distance(streets) < 2).any() and not plan.found("pole_in_street")
    for name, row in plan.lines():
        # A strip takes up the rounding of coordinates, and a street that is drawn twice is crossed once.
        met = shapely.get_parts((row.geometry & strips).buffer(1))
        if frozenset((row.from_node, row.to_node)) not in standing:
            assert row.crossings == np.count_nonzero(~shapely.is_empty(met)), (name, row.line_id)
        own_m = settings["primary"]["max_span_m"] if name == "mv_lines" else None
        assert row.buried or row.geometry.length <= (own_m or settings["graph"]["max_span_m"]) + 0.01


def check_stays(plan):
    """Where structures are designed, stays go by the loads, which structures.py checks."""
    by_load = plan.summary["settings"]["construction"].get("structures")
    nodes, ahead = plan["nodes"].set_index("node_id"), defaultdict(set)
    for _, row in plan.lines():
        if not row.buried:
            ahead[row.from_node].add(row.to_node)
            ahead[row.to_node].add(row.from_node)
    place = dict(zip(nodes.index, shapely.get_coordinates(nodes.geometry.values), strict=True))
    for pole in nodes[(nodes["action"] == "new") & ~nodes["buried"]].itertuples():
        ways = [place[other] - place[pole.Index] for other in ahead[pole.Index]]
        ways = [way / math.hypot(*way) for way in ways]
        east, north = sum(ways, np.zeros(2))
        pull = math.hypot(east, north)
        assert by_load or pole.stays == (0 if pull <= 0.175 else 1 if pull <= 1 + 1e-6 else 2), pole.Index
        if pole.stays and not by_load:
            assert math.remainder(
                pole.stay_deg - math.degrees(math.atan2(-east, -north)), 360
            ) == pytest.approx(0, abs=0.1)
        if len(ways) == 2:
            assert pole.angle_deg == pytest.approx(math.degrees(2 * math.asin(pull / 2)), abs=0.05)
    costs = plan.summary["settings"]["costs"]
    price = costs["stay"] * nodes["stays"].sum() + (costs["strut"] * nodes["struts"].sum() if by_load else 0)
    assert plan.summary["cost"]["terms"]["stays"] == pytest.approx(price)


def spans_near_walls(plan):
    walls, primary = plan["buildings"].sindex, plan.summary["settings"]["primary"]

    def limit_m(name, row):
        if name == "lv_lines" or not primary["wall_clearance_m"]:
            return 1
        return primary["covered_clearance_m" if row.covered else "wall_clearance_m"]

    return {
        (name, row.line_id)
        for name, row in plan.lines()
        if not row.buried and len(walls.query(row.geometry, "dwithin", distance=limit_m(name, row)))
    }


def check_roofs(plan):
    drops, cores = plan.new("service_drops"), plan["buildings"].buffer(-0.1)
    drop, core = cores.sindex.query(drops.geometry, "intersects")
    ends_inside = shapely.intersects(
        plan["buildings"].buffer(-0.001).values[core], shapely.get_point(drops.geometry.values[drop], -1)
    )
    assert {("customers", name) for name in drops["cust_id"].iloc[drop[~ends_inside]]} <= plan.found(
        "drop_over_roof"
    )
