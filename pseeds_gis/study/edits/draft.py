"""The plan's own graph while the edits are applied to it."""

from dataclasses import replace
from functools import cached_property
from itertools import count
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.geometry import Point

from pseeds_gis.construction.footprints import Footprints
from pseeds_gis.construction.roads import Roads
from pseeds_gis.construction.survey import surveyed
from pseeds_gis.network import assets
from pseeds_gis.network.arrays import Objects, objects, pick, shapes_of
from pseeds_gis.network.ids import unused_ids
from pseeds_gis.network.match import UNMOVED_M
from pseeds_gis.network.network import Network
from pseeds_gis.read.layers import Catalogue
from pseeds_gis.schema.findings import Finding, InputError
from pseeds_gis.schema.message import Said
from pseeds_gis.schema.messages import edits as say
from pseeds_gis.schema.tables import Schema, make_table
from pseeds_gis.schema.wording import Phrase
from pseeds_gis.settings.model import Settings
from pseeds_gis.store.digests import changed_cells
from pseeds_gis.store.marks import KEYS, MARKED
from pseeds_gis.store.record import Record
from solver.problem import Floats, Ints

#: A vertex this near to a pole is on it.
SNAP_M = 2.0
#: A feature this far from every pole of the plan is a slip, or is in another CRS.
STRAY_M = 100_000.0
#: Choices of conductor or transformer other than a row of the catalogue.
NONE, KEEP, AUTOMATIC = -1, -2, -3
#: The `source` of a customer whose place or demand is the planner's, and no longer an input's.
EDITED = "(edited)"


class Columns:
    """A table as lists, which is cheap to change and extend a row at a time."""

    def __init__(self, table: gpd.GeoDataFrame, schema: Schema, **extra: Any) -> None:
        self._schema, self._defaults = schema, {**schema, **extra}
        self._lists: dict[str, list[Any]] = {name: table[name].tolist() for name in schema}
        self._lists |= {name: [default] * len(table) for name, default in extra.items()}
        self.shapes: list[Any] = list(objects(table.geometry.values))

    def __getitem__(self, name: str) -> list[Any]:
        return self._lists[name]

    def __len__(self) -> int:
        return len(self.shapes)

    def array(self, name: str) -> Any:
        default = self._defaults[name]
        return np.array(self._lists[name], dtype=object if isinstance(default, str) else type(default))

    def append(self, shape: Any, **values: Any) -> int:
        for name, default in self._defaults.items():
            self._lists[name].append(values.get(name, default))
        self.shapes.append(shape)
        return len(self.shapes) - 1

    def copy(self, row: int) -> int:
        return self.append(self.shapes[row], **{name: cells[row] for name, cells in self._lists.items()})

    def table(self, crs: Any) -> gpd.GeoDataFrame:
        return make_table(
            self._schema, self.shapes, crs, **{name: self._lists[name] for name in self._schema}
        )


class Draft:
    """`layers` are the plan's as they are now, in the working CRS. The record's rows keep their numbers."""

    def __init__(
        self,
        record: Record,
        layers: dict[str, gpd.GeoDataFrame],
        catalogue: Catalogue,
        settings: Settings,
        file: str,
        *,
        to_search: bool = False,
        surveyed: frozenset[str] = frozenset(),
    ) -> None:
        #: By node_id, the poles whose places and levels were measured, and so are nobody's decision.
        self.surveyed = surveyed
        #: A search follows, so what the edits leave open is left to it.
        self.to_search = to_search
        self.record, self.layers, self.catalogue, self.settings = record, layers, catalogue, settings
        graph, self.file, self.crs = record.network, file, record.network.crs
        self.nodes = Columns(graph.nodes, assets.NODES)
        # `fresh` marks a line that the planner brought into service.
        self.spans = Columns(graph.spans, assets.SPANS, choice=NONE, fresh=False)
        self.drops = Columns(graph.drops, assets.DROPS)
        self.customers = Columns(graph.customers, assets.CUSTOMERS, drop=-1, deleted=False)
        self.transformers = graph.transformers  #: those that stand
        self.node_xy: Floats = shapely.get_coordinates(graph.nodes.geometry.values)
        self.node_of = {name: row for row, name in enumerate(self.nodes["node_id"])}
        self.notes: list[Finding] = []
        self.faults: list[Finding] = []
        self._node_ids = unused_ids("E", {*self.node_of, *self.nodes["pole_id"], *layers["nodes"]["node_id"]})
        self.pinned: dict[str, set[str]] = {layer: self._with_new_action(layer) for layer in KEYS}
        self.pinned["fuses"] = set()
        self.pinned["nodes"] |= surveyed
        #: Customers that were edited, but whose connection the planner did not choose.
        self.unsettled: set[str] = set()
        #: The layer, id and shape of each thing that no search may bring back.
        self.deleted: list[tuple[str, str, Any]] = []
        self._became: dict[str, dict[int, list[str]]] = {layer: {} for layer in MARKED}
        self._line_ids = {
            "lv_lines": set(self.spans["line_id"]),
            "mv_lines": set(layers["standing_mv"]["line_id"]),
        }
        self._typed_line_ids = {layer: set(layers[layer]["line_id"]) for layer in self._line_ids}

    def _with_new_action(self, layer: str) -> set[str]:
        """These rows are pinned, whether or not their action can be honoured."""
        table = self.layers[layer]
        changed = changed_cells(table, layer, self.record.digests).get("action")
        return set() if changed is None else set(table[KEYS[layer]][changed & (table["action"] != "remove")])

    def note(self, said: Said, layer: str, feature: str, shape: Any) -> None:
        self.notes.append(said.at(layer, feature, place_of(shape)))

    def fault(self, said: Said, layer: str, row: int) -> None:
        table = self.layers[layer]
        feature = table[KEYS.get(layer, "fuse_id")].iat[row] or Phrase(
            "in row {row}", row=table.index[row] + 1
        )
        self.faults.append(said.at(layer, feature, file=self.file))

    def refuse_faults(self) -> None:
        if self.faults:
            raise InputError(self.faults)

    def add_node(self, xy: Any, name: str = "", **values: Any) -> int:
        """A new pole, unless `values` say otherwise."""
        name = name if name and name not in self.node_of else next(self._node_ids)
        values = {"pole_id": name, "max_drops": self.settings.graph.max_drops_per_pole, **values}
        self.node_xy = np.vstack([self.node_xy, xy])
        self.node_of[name] = self.nodes.append(Point(xy), node_id=name, **values)
        return self.node_of[name]

    def line_id(self, layer: str, wanted: str = "") -> str:
        """An id for a span. The further spans of a line L are L.2, L.3 and so on."""
        taken, name = self._line_ids[layer], wanted
        if not wanted or wanted in taken:
            names = (f"{wanted}.{k + 1}" if wanted else f"E{k}" for k in count(1))
            name = next(n for n in names if n not in taken and n not in self._typed_line_ids[layer])
        taken.add(name)
        return name

    def became(self, layer: str, row: int, *names: str) -> None:
        """Say which features a row of a layer is now, where that is not just the one with its id."""
        self._became[layer][row] = list(names)

    def inherit(self, layer: str, name: str, heir: str) -> None:
        """Give a piece of a feature the pin and the own columns of the whole."""
        rows, names = self.ids_of(layer)
        for row in rows[names == name].tolist():
            self._became[layer].setdefault(row, [name]).append(heir)
        if name in self.pinned[layer]:
            self.pinned[layer].add(heir)

    def ids_of(self, layer: str) -> tuple[Ints, Objects]:
        """Rows of a layer, each with the id of a feature that it is now."""
        ids, became = self.layers[layer][MARKED[layer]], self._became[layer]
        pairs = [(row, name) for row, own in enumerate(ids) for name in became.get(row, (own,))]
        return np.array([row for row, _ in pairs], dtype=np.int64), objects([name for _, name in pairs])

    def node_near(self, xy: Any, within_m: float, *preferred: int) -> int:
        """The nearest node, or -1. Of those that share a pole, one of the `preferred`."""
        distance_m = np.hypot(*(self.node_xy - xy).T)
        if not (distance_m <= within_m).any():
            return -1
        nearest = int(distance_m.argmin())
        return next(
            (n for n in preferred if n >= 0 and distance_m[n] <= distance_m[nearest] + UNMOVED_M), nearest
        )

    def named_node(self, name: str, layer: str, row: int) -> int:
        node = self.node_of.get(name, self.node_of.get(name.strip(), -1))
        if node < 0:
            self.fault(say.UNKNOWN_NODE(name=name), layer, row)
        return node

    def span_ends(self) -> Ints:
        return np.column_stack([self.spans.array("from_idx"), self.spans.array("to_idx")])

    def network(self, units: gpd.GeoDataFrame) -> Network:
        """With these transformers in service, on whatever nodes the planner has chosen."""
        choice, names = self.spans.array("choice"), objects(self.catalogue.conductors["name"])
        drops = self.drops.table(self.crs)
        network = replace(
            self.record.network,
            nodes=self.nodes.table(self.crs),
            spans=self.spans.table(self.crs),
            customers=self.customers.table(self.crs),
            drops=drops.iloc[:0],
            transformers=self.transformers,
            units=units,
        )
        network = network.extended(drops=drops.assign(chosen=drops.index.isin(self.customers["drop"])))
        network = network.assign(
            nodes={"site": network.has_unit | network.has_transformer_today},
            spans={
                "keep": choice == KEEP,
                "strung": (choice >= 0) | (choice == AUTOMATIC),
                "unsized": choice == AUTOMATIC,
                "new_conductor": pd.Series(pick(names, choice.clip(-1)), dtype=object),
            },
        ).subset(customers=~self.customers.array("deleted"))
        return surveyed(network, self.roads, self.footprints)

    @cached_property
    def footprints(self) -> Footprints:
        return Footprints(shapes_of(self.layers["buildings"]), self.settings.primary.wall_clearance_m)

    @cached_property
    def roads(self) -> Roads:
        return Roads(self.layers["streets"], self.settings.construction)


def place_of(shape: Any) -> Point | None:
    if shape is None or isinstance(shape, Point):
        return shape
    return Point(shape.interpolate(0.5, normalized=True))
