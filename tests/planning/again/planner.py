"""A planner who makes ordinary edits at random, and knows for each how to tell that a plan shows it."""

from collections.abc import Callable
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely import LineString, Point

import pseeds_gis
from tests.planning.assess.checks import in_service

KEYS = {"nodes": "node_id", "lv_lines": "line_id", "transformers": "trafo_id", "customers": "cust_id"}
KEYS |= {"mv_lines": "line_id", "service_drops": "cust_id", "fuses": "line_id"}
KVA = ["kva_a", "kva_b", "kva_c"]
#: A finding this near to an edit is at its place, and a feature this near to a place is there.
NEAR_M, THERE_M = 3.0, 0.05


@dataclass
class Edit:
    what: str
    place: shapely.Geometry
    shows: Callable  #: of a plan's layers in metres
    may_be_refused: bool = False


def row(layers, layer, name):
    rows = layers[layer][layers[layer][KEYS[layer]] == name]
    return rows.iloc[0] if len(rows) == 1 else None


def has(layer, name, **values):
    def shows(layers):
        found = row(layers, layer, name)
        return found is not None and all(_same(found.get(key), value) for key, value in values.items())

    return shows


def _same(found, value):
    if isinstance(value, shapely.Geometry):
        return found.distance(value) < THERE_M
    return found == value


class Planner:
    """Edits the layers of a plan's folder in metres. No row is edited twice in one sitting."""

    def __init__(self, folder, seed):
        self.file, self.rng, self.seed = folder / "plan.gpkg", np.random.default_rng(seed), seed
        plan = pseeds_gis.load(folder)
        self.catalogue, self.output_crs = plan.summary["catalogue"], plan.customers.crs
        self.crs = plan.customers.estimate_utm_crs()
        names = [name for name in KEYS if name in set(gpd.list_layers(self.file)["name"])]
        self.layers = {name: gpd.read_file(self.file, layer=name).to_crs(self.crs) for name in names}
        self.used, self.edits = [], []

    def edit(self, count):
        kinds = [getattr(self, name) for name in dir(self) if name.startswith("do_")]
        for index in self.rng.permutation(len(kinds))[:count]:
            try:
                self.edits.append(kinds[index]())
            except LookupError:  # this plan has no row left for that kind of edit
                continue
        for name, table in self.layers.items():
            table.to_crs(self.output_crs).to_file(self.file, layer=name)
        return self

    def lost(self, plan):
        """The edits that the plan neither shows nor, where it may refuse them, warns of at their place."""
        layers = {name: plan.layers[name].to_crs(self.crs) for name in KEYS}
        warnings = plan.findings[plan.findings["code"] == "edit_ignored"].to_crs(self.crs)
        return [
            edit.what
            for edit in self.edits
            if not (
                edit.shows(layers) or (edit.may_be_refused and warnings.dwithin(edit.place, NEAR_M).any())
            )
        ]

    def _pick(self, layer, where=None):
        table = self.layers[layer]
        table = in_service(table) if "action" in table else table
        table = table[table[KEYS[layer]].notna() & (table.length > 15 if "lines" in layer else True)]
        table = table[where(table)] if where else table
        table = table[~table.dwithin(shapely.GeometryCollection(self.used), 4)] if self.used else table
        if table.empty:
            raise LookupError(layer)
        chosen = table.iloc[self.rng.integers(len(table))]
        self.used.append(chosen.geometry)
        return chosen

    def _set(self, layer, chosen, **values):
        table = self.layers[layer]
        for name, value in values.items():
            if name not in table:
                table[name] = False if value is True else None
            table.loc[chosen.name, name] = value

    def _add(self, layer, shape, **values):
        table = self.layers[layer]
        new = gpd.GeoDataFrame(
            [values], geometry=[shape], crs=self.crs, index=[max(table.index, default=0) + 999]
        )
        self.layers[layer] = pd.concat([table, new])
        self.used.append(shape)

    def _delete(self, layer, chosen):
        self.layers[layer] = self.layers[layer].drop(chosen.name)

    def _beside(self, point, distance_m):
        angle = self.rng.uniform(0, 2 * np.pi)
        return Point(point.x + distance_m * np.cos(angle), point.y + distance_m * np.sin(angle))

    def _lone_pole(self):
        """One with a single node, on a line, and with no transformer within reach of a slip of the mouse."""
        units = self.layers["transformers"].union_all()
        return self._pick(
            "nodes",
            lambda t: ~t["pole_id"].duplicated(keep=False) & (t["trafo_id"] > "") & ~t.dwithin(units, 15),
        )

    def _open_ground(self, point, distance_m):
        """A place near the point and away from the network."""
        network = pd.concat([self.layers[name].geometry for name in ("nodes", "lv_lines", "mv_lines")])
        for _ in range(30):
            if not network.dwithin(place := self._beside(point, distance_m), 11).any():
                return place
        raise LookupError(point)

    def _name(self, prefix):
        return f"{prefix}-{self.seed}"

    def do_change_conductor(self):
        line = self._pick("lv_lines")
        names = [
            c["name"] for c in self.catalogue["conductors"] if c.get("phase_count", 3) >= len(line.phases)
        ]
        name = str(self.rng.choice([name for name in names if name != line.conductor]))
        self._set("lv_lines", line, conductor=name)
        return Edit(f"{line.line_id} of {name}", line.geometry, has("lv_lines", line.line_id, conductor=name))

    def do_delete_line(self):
        line = self._pick("lv_lines")
        self._delete("lv_lines", line)
        middle = line.geometry.interpolate(0.5, normalized=True)
        return Edit(
            f"delete {line.line_id}",
            middle,
            lambda p: not in_service(p["lv_lines"]).dwithin(middle, 0.5).any(),
        )

    def do_delete_primary(self):
        line = self._pick("mv_lines", lambda t: t["action"] == "new")
        self._delete("mv_lines", line)
        middle = line.geometry.centroid
        return Edit(f"delete {line.line_id}", middle, lambda p: not p["mv_lines"].dwithin(middle, 0.5).any())

    def do_draw_from_midspan(self):
        start, name = self._pick("lv_lines").geometry.interpolate(0.5, normalized=True), self._name("spur")
        end = self._open_ground(start, 18)
        self._add("lv_lines", LineString([start, end]), line_id=name, crew="north")

        def shows(layers):
            lines = layers["lv_lines"]
            joined = lines[lines.boundary.dwithin(start, THERE_M)]
            return has("lv_lines", name, crew="north", pinned=True)(layers) and (
                len(joined) > 2 or joined["trafo_id"].all()
            )

        return Edit(f"draw {name}", start, shows)

    def do_pin_line(self):
        line = self._pick("lv_lines")
        self._set("lv_lines", line, pinned=True)
        shows = has("lv_lines", line.line_id, conductor=line.conductor, action=line.action, pinned=True)
        return Edit(f"pin {line.line_id}", line.geometry, shows)

    def do_call_a_new_line_built(self):
        line = self._pick("lv_lines", lambda t: t["action"] == "new")
        self._set("lv_lines", line, action="keep")
        return Edit(f"keep {line.line_id}", line.geometry, has("lv_lines", line.line_id, action="keep"), True)

    def do_move_transformer(self):
        unit = self._pick("transformers")
        place = (
            self._lone_pole().geometry if self.rng.random() < 0.6 else self._open_ground(unit.geometry, 25)
        )
        self._set("transformers", unit, geometry=place)
        self.used.append(place)

        def shows(layers):
            left = not in_service(layers["transformers"]).dwithin(unit.geometry, 1).any()
            return left and has("transformers", unit.trafo_id, geometry=place, kva=unit.kva)(layers)

        return Edit(f"move {unit.trafo_id}", place, shows)

    def do_resize_transformer(self):
        unit = self._pick("transformers")
        system = unit.get("system", "3ph")
        sizes = [t["kva"] for t in self.catalogue["transformers"] if t.get("system", "3ph") == system]
        kva = self.rng.choice([kva for kva in sizes if kva != unit.kva])
        self._set("transformers", unit, kva=kva)
        shows = has("transformers", unit.trafo_id, kva=kva, geometry=unit.geometry)
        return Edit(f"resize {unit.trafo_id}", unit.geometry, shows)

    def do_add_transformer(self):
        place, name = self._lone_pole().geometry, self._name("Mill")
        self._add("transformers", place, trafo_id=name)
        return Edit(f"add {name}", place, has("transformers", name, geometry=place, pinned=True))

    def do_delete_transformer(self):
        unit = self._pick("transformers")
        self._delete("transformers", unit)
        place = unit.geometry
        return Edit(
            f"delete {unit.trafo_id}",
            place,
            lambda p: not in_service(p["transformers"]).dwithin(place, 1).any(),
        )

    def do_add_pole(self):
        place, name = self._open_ground(self._lone_pole().geometry, 16), self._name("lamp")
        self._add("nodes", place, node_id=name)
        return Edit(f"add {name}", place, has("nodes", name, geometry=place))

    def do_move_pole(self):
        pole = self._lone_pole()
        self._set("nodes", pole, geometry=(place := self._beside(pole.geometry, 3)))
        return Edit(f"move {pole.node_id}", place, has("nodes", pole.node_id, geometry=place, pinned=True))

    def do_rename_pole(self):
        pole, name = self._lone_pole(), self._name("P")
        self._set("nodes", pole, node_id=name)
        return Edit(f"rename {pole.node_id}", pole.geometry, has("nodes", name, geometry=pole.geometry))

    def do_delete_pole(self):
        pole = self._lone_pole()
        self._delete("nodes", pole)
        place = pole.geometry
        return Edit(f"delete {pole.node_id}", place, lambda p: not p["nodes"].dwithin(place, 1).any(), True)

    def do_add_customer(self):
        place, name = (
            self._open_ground(self._lone_pole().geometry, self.rng.uniform(15, 70)),
            self._name("late"),
        )
        self._add("customers", place, cust_id=name, kva_a=2.0, meter=f"=M{self.seed}")
        return Edit(f"add {name}", place, has("customers", name, geometry=place, meter=f"=M{self.seed}"))

    def do_delete_customer(self):
        customer = self._pick("customers")
        self._delete("customers", customer)
        name = customer.cust_id
        return Edit(f"delete {name}", customer.geometry, lambda p: row(p, "customers", name) is None)

    def do_give_three_phases(self):
        customer = self._pick("customers", lambda t: t["phases"].str.len() == 1)
        self._set("customers", customer, phases="ABC")
        third = customer[KVA].sum() / 3

        def shows(layers):
            found = row(layers, "customers", customer.cust_id)
            return found.phases == "ABC" and np.allclose(found[KVA].astype(float), third)

        return Edit(f"{customer.cust_id} on ABC", customer.geometry, shows)

    def do_change_phase(self):
        customer = self._pick("customers", lambda t: (t["phases"].str.len() == 1) & (t["node_id"] > ""))
        phase = {"A": "B", "B": "C", "C": "A"}[customer.phases]
        self._set("customers", customer, phases=phase)
        shows = has("customers", customer.cust_id, phases=phase, pinned=True)
        return Edit(f"{customer.cust_id} on {phase}", customer.geometry, shows)

    def do_connect_elsewhere(self):
        pole = self._lone_pole()
        customer = self._pick(
            "customers", lambda t: t.dwithin(pole.geometry, 35) & (t["node_id"] != pole.node_id)
        )
        self._set("customers", customer, node_id=pole.node_id)
        shows = has("customers", customer.cust_id, node_id=pole.node_id)
        return Edit(f"{customer.cust_id} at {pole.node_id}", customer.geometry, shows)

    def do_uprate_fuse(self):
        fuse = self._pick("fuses")
        rating_a = self.rng.choice(
            [f["rating_a"] for f in self.catalogue["fuses"] if f["rating_a"] != fuse.rating_a]
        )
        self._set("fuses", fuse, rating_a=rating_a, holder="NH2")
        shows = has("fuses", fuse.line_id, rating_a=rating_a, pinned=True, holder="NH2")
        return Edit(f"fuse of {fuse.line_id}", fuse.geometry, shows, True)

    def do_type_a_result(self):
        customer = self._pick("customers")
        self._set("customers", customer, trafo_id="elsewhere")
        shows = has("customers", customer.cust_id, trafo_id="elsewhere")
        return Edit(f"trafo_id of {customer.cust_id}", customer.geometry, shows, True)
