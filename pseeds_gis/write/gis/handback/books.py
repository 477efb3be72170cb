"""What the parts of a hand-back share: the network before and after, the ledgers, and the ids."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from shapely import Point

from pseeds_gis.network.arrays import Objects, objects
from pseeds_gis.network.match import UNMOVED_M
from pseeds_gis.read.original import REFERENCES, Idiom, Original
from pseeds_gis.read.place.coordinates import swapped
from pseeds_gis.read.place.frame import reproject
from pseeds_gis.schema.message import Said
from pseeds_gis.schema.tables import reprojected
from pseeds_gis.settings.load import load_settings
from pseeds_gis.store.data import PlanData
from pseeds_gis.store.originals import Given
from pseeds_gis.store.record import unpack
from pseeds_gis.study.stored import stored_figures
from pseeds_gis.write.gis.handback.ledger import Ledger

Row = Any
IN_SERVICE = ("new", "keep", "replace")
#: The layer that is made for a role which the input lacks, and its columns.
_MADE = {
    "existing_lines": ("lv_lines", "line_id from_node to_node trafo_id conductor phases length_m"),
    "existing_transformers": ("transformers", "trafo_id node_id kva system phases source_pu"),
    "poles": ("poles", "pole_id pole_no"),
    "mv": ("mv_lines", "mv_id from_pole to_pole conductor phases length_m"),
    "fuses": ("fuses", "fuse_id line_id rating_a"),
}
#: The kind of thing that a role's layers hold.
_KINDS = {
    "customers": "customer", "existing_lines": "line", "services": "line", "existing_transformers": "unit",
    "poles": "pole", "fuses": "fuse", "mv": "mv",
}  # fmt: skip


def by_id(table: pd.DataFrame, key: str) -> dict[str, Row]:
    """Its rows, with their columns as attributes."""
    return {
        row[key]: SimpleNamespace(**{str(k): v for k, v in row.items()}) for row in table.to_dict("records")
    }


class Books:
    """Shapes are in the CRS that the plan was worked out in."""

    def __init__(self, plan: PlanData, given: Given) -> None:
        self.given, self.output_crs = given, plan.customers.crs
        self.settings = load_settings(stored=plan.summary.get("settings"))
        self.record = unpack(plan.as_written, "plan.gpkg")
        self.catalogue = stored_figures(plan.summary, self.settings, Path())[1]
        self.ledgers = [Ledger(original) for original in given.originals]
        self.notes: list[Said] = []

        def rows(layer: str, key: str) -> dict[str, Row]:
            return by_id(reprojected(plan.layers[layer], given.crs), key)

        self.nodes, self.old_nodes = rows("nodes", "node_id"), by_id(given.nodes, "node_id")
        self.lines, self.old_lines = rows("lv_lines", "line_id"), by_id(given.lines, "line_id")
        self.units, self.old_units = rows("transformers", "trafo_id"), by_id(given.units, "trafo_id")
        self.customers, self.old_customers = rows("customers", "cust_id"), by_id(given.customers, "cust_id")
        self.drops, self.fuses = rows("service_drops", "cust_id"), rows("fuses", "fuse_id")
        self.mv = rows("mv_lines", "line_id")
        self.lines, self.units, self.fuses = (
            {name: row for name, row in table.items() if row.action != "remove"}
            for table in (self.lines, self.units, self.fuses)
        )
        for unit in (unit for unit in self.units.values() if not unit.units):  # format 1 had one kind
            vars(unit).update(units=1, system="3ph", phases="ABC", volts_ln=self.settings.network.volts_ln)
        self.on_pole: dict[str, list[str]] = defaultdict(list)
        for node in self.nodes.values():
            self.on_pole[node.pole_id].append(node.node_id)
        #: Nodes at which something new is attached, and those that the layers must name to be understood.
        self.attached: set[str] = set()
        self.to_name: set[str] = set()
        self._names: dict[tuple[str, str], str] = {}
        self._taken: dict[str, set[str]] = defaultdict(set)
        self._numbered: set[str] = set()
        self._numbers: dict[str, Iterator[int]] = {}
        self._learn_ids()

    def _learn_ids(self) -> None:
        for layer in self.given.originals:
            for ours, ids in layer.taken.items():
                self._taken[REFERENCES[ours]] |= {name.casefold() for name in ids}
                if ids and layer.cells[layer.idiom.columns[ours]].dtype.kind in "iuf":
                    self._numbered.add(REFERENCES[ours])
            features = layer.features
            own = _KINDS.get(layer.role)
            if own and len(features):
                self._names |= {(own, name): name for name in features["id"][features["named"]]}
            for ours in features.columns.intersection(list(REFERENCES)):
                if REFERENCES[ours] in ("node", "pole") and layer.role != "customers":
                    self._names |= {(REFERENCES[ours], name): name for name in features[ours] if name}

    def is_named(self, kind: str, ours: str) -> bool:
        """Whether the layers have an id for it, or have been given one."""
        return (kind, ours) in self._names

    def name(self, kind: str, ours: str) -> str:
        """The id in the layers. A new one is the plan's, unless that is taken or must be a number."""
        if not self.is_named(kind, ours):
            taken, name = self._taken[kind], ours
            if kind in self._numbered and not (re.fullmatch(r"[1-9][0-9]{0,17}", ours) and ours not in taken):
                highest = max((int(text) for text in taken if text.isdecimal()), default=0)
                numbers = map(str, self._numbers.setdefault(kind, count(highest + 1)))
                name = next(number for number in numbers if number not in taken)
            elif name.casefold() in taken:
                name = next(new for k in count(2) if (new := f"{ours}~{k}").casefold() not in taken)
            self._names[kind, ours] = name
            taken.add(name.casefold())
        return self._names[kind, ours]

    def known(self, kind: str, ours: str) -> str:
        """The id in the layers, or "" for one that was only made up in reading them."""
        return self._names.get((kind, ours), "")

    def pole_of(self, node: str) -> str:
        return self.known("pole", self.nodes[node].pole_id) if node in self.nodes else ""

    def has_moved(self, node: str) -> bool:
        old, now = self.old_nodes.get(node), self.nodes.get(node)
        return bool(old and now and now.geometry.distance(Point(old.x, old.y)) > UNMOVED_M)

    def of_role(self, *roles: str) -> list[Ledger]:
        return [ledger for ledger in self.ledgers if ledger.original.role in roles]

    def features(self, *roles: str) -> dict[str, list[Row]]:
        """By id, each row of the layers that it was read from: its `ledger`, its `row` and what was read."""
        found = defaultdict(list)
        for ledger in self.of_role(*roles):
            for read in ledger.original.features.to_dict("records"):
                found[read["id"]].append(
                    SimpleNamespace(ledger=ledger, **{str(k): v for k, v in read.items()})
                )
        return dict(found)

    def home(self, role: str) -> Ledger:
        """The layer that new features go into: the largest that can hold them, or else a new one."""
        fit = self.of_role(role)
        if role == "mv":  # a layer of supply points cannot hold a line
            fit = [one for one in fit if 0 not in shapely.get_dimensions(one.original.shapes)]
        if fit:
            return max(fit, key=lambda ledger: len(ledger.original.cells))
        name, columns = _MADE[role]
        features = pd.DataFrame({"id": [], "row": [], "named": []})
        idiom = Idiom({column: column for column in columns.split()})
        cells = pd.DataFrame(columns=columns.split(), dtype=object)
        key = columns.split()[0]
        made = Original(
            role, name, "", self.output_crs, False, cells, objects([]), features, key, {}, {}, idiom
        )
        self.ledgers.append(Ledger(made))
        return self.ledgers[-1]

    def drawn(self, ledger: Ledger) -> Objects:
        """The shapes of its rows, where it has any."""
        layer = ledger.original
        if layer.crs is None:
            return np.full(len(layer.shapes), None)
        flat = shapely.force_2d(layer.shapes)
        return reproject(swapped(flat) if layer.swap_xy else flat, layer.crs, self.given.crs)
