"""The one type for assets and their decisions, and the only operations that renumber their rows."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from pyproj import CRS

from pseeds_gis.network import built
from pseeds_gis.network.arrays import (
    Bools,
    Ints,
    Objects,
    bools,
    components,
    edge_keys,
    ints,
    mask_of,
    objects,
    pick,
    shapes_of,
)
from pseeds_gis.network.assets import DECISIONS, DROPS, LEFT_OUT, NODES, SPANS, TRANSFORMERS, UNITS
from pseeds_gis.network.ids import fresh_ids
from pseeds_gis.network.match import pair_links, pair_up
from pseeds_gis.network.primary import PrimaryTree, primary_tree
from pseeds_gis.network.rows import rows_of
from pseeds_gis.read.curves import Curves
from pseeds_gis.read.layers import Layers
from pseeds_gis.read.relief import Relief
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.tables import appended, assigned, make_table, reprojected

#: Per table, its columns that hold a row number, and the table that each points into.
_POINTERS: dict[str, dict[str, str]] = {
    "nodes": {},
    "customers": {},
    "spans": {"from_idx": "nodes", "to_idx": "nodes"},
    "drops": {"customer": "customers", "node": "nodes"},
    "transformers": {"node": "nodes"},
    "units": {"node": "nodes"},
}
_IDS = {"nodes": "node_id", "spans": "line_id", "customers": "cust_id"}

#: Per table of one network, the row that each of its features has in another, or -1.
Match = dict[str, Ints]


@dataclass(frozen=True, eq=False)
class Network:
    """The tables of `assets.py`, in the working CRS. A customer without any drop cannot be served."""

    crs: CRS
    nodes: gpd.GeoDataFrame
    spans: gpd.GeoDataFrame
    customers: gpd.GeoDataFrame
    drops: gpd.GeoDataFrame
    transformers: gpd.GeoDataFrame  #: those that stand today
    findings: tuple[Finding, ...] = ()  #: of laying it out; those of reading stay in Layers
    units: gpd.GeoDataFrame = field(default_factory=lambda: make_table(UNITS))  #: those that the plan has
    relief: Relief | None = None  #: the ground that it stands on, unless that is taken to be flat
    curves: Curves | None = None  #: where there are any, each customer's `curve` is one of them

    def __post_init__(self) -> None:
        if lacking := {
            k: v for k, v in {**LEFT_OUT, **DECISIONS["customers"]}.items() if k not in self.customers
        }:
            object.__setattr__(self, "customers", _filled(self.customers, lacking))  # as they were read

    @cached_property
    def ends(self) -> Ints:
        """Per span, its two nodes."""
        return np.column_stack([ints(self.spans["from_idx"]), ints(self.spans["to_idx"])])

    @cached_property
    def in_service(self) -> Bools:
        """The spans that have a closed LV line once the plan is built."""
        return bools(self.spans["keep"] | self.spans["strung"])

    @cached_property
    def lv_spans(self) -> Bools:
        """The spans that have an LV line, before the plan or after it."""
        return self.in_service | bools(self.spans["kind"] == "existing")

    @cached_property
    def frozen_spans(self) -> Bools:
        return np.asarray(bools(self.nodes["frozen"])[self.ends].any(axis=1))

    @cached_property
    def has_unit(self) -> Bools:
        return mask_of(ints(self.units["node"]), len(self.nodes))

    @cached_property
    def has_transformer_today(self) -> Bools:
        return mask_of(ints(self.transformers["node"]), len(self.nodes))

    @cached_property
    def customer_drops(self) -> Ints:
        """Per customer, the drop that it hangs from, or -1."""
        rows, chosen = np.full(len(self.customers), -1), np.flatnonzero(self.drops["chosen"])
        rows[ints(self.drops["customer"])[chosen]] = chosen
        return rows

    @cached_property
    def customer_nodes(self) -> Ints:
        return pick(ints(self.drops["node"]), self.customer_drops, -1)

    @cached_property
    def customer_points(self) -> Objects:
        return objects(self.customers.geometry.representative_point().values)

    @cached_property
    def used_nodes(self) -> Bools:
        """Those that a plan shows."""
        used = self.has_unit | self.has_transformer_today | bools(self.nodes["pinned"])
        used[self.customer_nodes[self.customer_nodes >= 0]] = True
        return used | self.touched(self.lv_spans | bools(self.spans["primary"]))

    @cached_property
    def generated_poles(self) -> Bools:
        """The candidate poles that no layer gave, in use or not."""
        return bools(self.nodes["generated"] & ~self.nodes["buried"])

    @cached_property
    def movable_poles(self) -> Bools:
        """The generated poles that a search may move."""
        return self.generated_poles & ~bools(self.nodes["frozen"])

    @cached_property
    def free_poles(self) -> Bools:
        """The movable poles that the plan uses."""
        return self.movable_poles & self.used_nodes

    @cached_property
    def circuits(self) -> Objects:
        """Per node, the id of the transformer that its lines lead to, or a blank."""
        part = components(len(self.nodes), self.ends[self.in_service])
        ids = np.full(len(part), "", dtype=object)
        ids[part[ints(self.units["node"])]] = objects(self.units["trafo_id"])
        return np.asarray(ids[part])

    @cached_property
    def primary_tree(self) -> PrimaryTree:
        return primary_tree(self.nodes, self.spans, self.ends, self.units)

    def drops_from(self, customers: Ints, nodes: Ints) -> Ints:
        """The row of each customer's drop from its node, or -1."""
        keys = ints(self.drops["customer"]) << 32 | ints(self.drops["node"])
        return rows_of(customers << 32 | nodes, keys)

    def touched(self, spans: Bools) -> Bools:
        """The nodes at the ends of these spans."""
        return mask_of(self.ends[spans], len(self.nodes))

    def table(self, name: str) -> gpd.GeoDataFrame:
        table: gpd.GeoDataFrame = getattr(self, name)
        return table

    def assign(self, **columns: Mapping[str, Any]) -> "Network":
        """With other values in some columns, by table. The others are shared, so none may be written to."""
        return self._with({name: assigned(self.table(name), cells) for name, cells in columns.items()})

    def to_crs(self, crs: CRS) -> "Network":
        placed = {name: reprojected(self.table(name), crs) for name in _POINTERS if name != "units"}
        return replace(self._with(placed), crs=crs)

    def undecided(self) -> "Network":
        """With nothing in service, and nothing pinned."""
        tables = {name: _filled(self.table(name), blanks) for name, blanks in DECISIONS.items()}
        return self._with(tables | {"units": make_table(UNITS)})

    def as_it_stands(self) -> "Network":
        """With the decisions of doing nothing: today's live lines, transformers, fuses and connections."""
        spans, standing = self.spans, self.transformers
        columns = {name: standing[name] for name in UNITS if name in TRANSFORMERS}
        units = make_table(UNITS, [None] * len(standing), None, like=standing["trafo_id"], **columns)
        return replace(self.undecided(), units=units).assign(
            spans={"keep": spans["live"], "new_fuse_a": spans["fuse_a"].where(spans["fuse_id"] != "", 0.0)},
            drops={"chosen": self.drops["live"]},
        )

    def subset(self, **kept: Bools) -> "Network":
        """Only the marked rows of the tables that are named, and whatever still has its ends among them."""
        tables, rows = {}, dict[str, Ints]()
        for name, pointers in _POINTERS.items():
            table = _repointed(self.table(name), {c: rows[to] for c, to in pointers.items() if to in rows})
            stays = kept.get(name, np.ones(len(table), dtype=bool))
            for column in pointers:
                stays = stays & (ints(table[column]) >= 0)
            if not stays.all():
                table = table[stays].reset_index(drop=True)
                rows[name] = np.where(stays, np.cumsum(stays) - 1, -1)
            tables[name] = table
        return self._with(tables)

    def taken(self, rows: Mapping[str, Ints]) -> "Network":
        """These rising rows of each table, with all that they point at. It takes no time for the others."""
        tables = {}
        for name, pointers in _POINTERS.items():
            table = self.table(name).take(rows[name]).reset_index(drop=True)
            for column, to in pointers.items():
                table[column] = np.searchsorted(rows[to], ints(table[column]))
            tables[name] = table
        return self._with(tables)

    def extended(self, **more: gpd.GeoDataFrame) -> "Network":
        """With further rows after its own, which point at rows as they will be. Drops stay by customer."""
        tables = {name: appended(self.table(name), table) for name, table in more.items()}
        if "drops" in tables:
            tables["drops"] = tables["drops"].sort_values("customer", kind="stable", ignore_index=True)
        return self._with(tables)

    def match(self, other: "Network", known: Match | None = None) -> Match:
        """Where the other's features are here. Lines and drops go by their ends. Some may be `known`."""
        rows = dict(known or {})
        for name in ("nodes", "customers"):
            if name not in rows:
                ours, theirs, key = self.table(name), other.table(name), _IDS[name]
                ids = (theirs[key], ours[key])
                rows[name] = pair_up(shapes_of(theirs), shapes_of(ours), ids)
        alike = ((objects(other.spans[name]), self.spans[name]) for name in ("line_id", "lv"))
        rows.setdefault("spans", pair_links(rows["nodes"][other.ends], self.ends, *alike))
        # Customers are counted on from the nodes, so that a drop is a link like any other.
        owners = np.where(rows["customers"] >= 0, rows["customers"] + len(self.nodes), -1)
        links = np.column_stack(
            [owners[ints(other.drops["customer"])], rows["nodes"][ints(other.drops["node"])]]
        )
        own_links = np.column_stack(
            [ints(self.drops["customer"]) + len(self.nodes), ints(self.drops["node"])]
        )
        alike = ((objects(other.drops[name]), self.drops[name]) for name in ("existing",))
        return rows | {"drops": pair_links(links, own_links, *alike)}

    def merge(self, other: "Network", match: Match, **wanted: Bools) -> "Network":
        """With the other's decisions on the features that both have, and with its `wanted` rows that are new.

        A new row comes only if its ends are here or come too, and gets another id if its own is taken.
        """
        rows, tables, more = {name: found.copy() for name, found in match.items()}, {}, {}
        for name in ("nodes", "customers", "spans", "drops"):
            ours, found = self.table(name).copy(), rows[name]
            theirs = _repointed(other.table(name), {c: rows[to] for c, to in _POINTERS[name].items()})
            if name == "drops":  # a customer has one drop, which is the other's to say
                ours["chosen"] &= ~np.isin(ours["customer"], rows["customers"])
            for column in DECISIONS[name]:
                cells = ours[column].to_numpy(copy=True)
                cells[found[found >= 0]] = theirs[column].to_numpy()[found >= 0]
                ours[column] = pd.Series(cells, dtype=cells.dtype)
            if name == "spans":  # one that is known by its id may have been led to another pole
                ends = rows["nodes"][other.ends]
                led = (
                    (found >= 0)
                    & (ends.min(axis=1) >= 0)
                    & (edge_keys(ends) != pick(edge_keys(self.ends), found, -1))
                )
                ours.loc[found[led], ["from_idx", "to_idx"]] = ends[led]
            added = (found < 0) & wanted.get(name, False)
            for column in _POINTERS[name]:
                added &= ints(theirs[column]) >= 0
            found[added] = len(ours) + np.arange(added.sum())
            tables[name], more[name] = ours, _with_free_ids(theirs[added], ours, _IDS.get(name))
        units = _repointed(other.units, {"node": rows["nodes"]})
        tables["units"] = self.units[~np.isin(self.units["node"], rows["nodes"])]
        return self._with(tables).extended(**more, units=units[units["node"] >= 0])

    def as_built(self, plan: Mapping[str, gpd.GeoDataFrame]) -> "Network":
        """What it builds stands, and what it removes is gone. `plan` are its layers, which have the ratings.

        Ready sections that it did not use stay on offer.
        """
        primary, offered = (
            bools(self.spans["primary"]),
            bools(self.spans["kind"] == "section") & ~self.lv_spans,
        )
        nodes = self.nodes.assign(
            existing=self.nodes["existing"] | self.used_nodes,
            site=self.has_unit,
            forced=False,
            generated=False,
            package=pd.Series("", self.nodes.index, object),
            mend_tap_pu=np.nan,
            **built.primary_links(self.nodes, self.primary_tree, primary, plan["mv_lines"]),
            mv_source=self.nodes["mv_source"] | self.has_unit | self.touched(primary),
            pole_id=self.nodes["pole_id"].mask(self.nodes["pole_id"] == "", self.nodes["node_id"]),
            pole_type=built.pole_types(self.nodes, plan["nodes"]),
        )
        standing = replace(
            self,
            nodes=nodes,
            spans=appended(built.lines(self.spans[self.lv_spans], plan["lv_lines"]), self.spans[offered]),
            customers=built.customers(self.customers, self.drops, plan["customers"]),
            drops=built.drops(self.drops, plan["service_drops"], plan["customers"]),
            transformers=built.transformers(self.transformers, nodes, plan["transformers"]),
            findings=(),
        )
        earlier_primary = bools(self.nodes["existing"] & self.nodes["mv_source"])
        return standing.as_it_stands().subset(nodes=self.used_nodes | self.touched(offered) | earlier_primary)

    def _with(self, tables: Mapping[str, Any]) -> "Network":
        return replace(self, **tables)


def empty_graph(layers: Layers) -> Network:
    """The customers, and nothing to connect them to yet."""
    nodes, spans, drops, units = (make_table(s, crs=layers.crs) for s in (NODES, SPANS, DROPS, TRANSFORMERS))
    return Network(layers.crs, nodes, spans, layers.customers, drops, units)


def _filled(table: gpd.GeoDataFrame, values: Mapping[str, Any]) -> gpd.GeoDataFrame:
    """Text stays of the type that `make_table` gives it."""
    kinds = {name: object if isinstance(value, str) else type(value) for name, value in values.items()}
    return table.assign(**{name: pd.Series(values[name], table.index, kinds[name]) for name in values})


def _repointed(table: gpd.GeoDataFrame, rows: Mapping[str, Ints]) -> gpd.GeoDataFrame:
    return assigned(table, {name: new[ints(table[name])] for name, new in rows.items()}) if rows else table


def _with_free_ids(new: gpd.GeoDataFrame, table: gpd.GeoDataFrame, key: str | None) -> gpd.GeoDataFrame:
    if key is None or not (taken := bools(new[key].isin(table[key]))).any():
        return new
    ids = objects(new[key])
    ids[taken] = fresh_ids("E", int(taken.sum()), [*table[key], *ids])
    if key == "node_id":  # a pole that is named after its node must not become one with another
        new = new.assign(pole_id=new["pole_id"].mask(new["pole_id"] == new[key], pd.Series(ids, new.index)))
    return new.assign(**{key: pd.Series(ids, new.index, object)})
