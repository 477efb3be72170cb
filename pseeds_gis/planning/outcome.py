"""An evaluated design together with the graph that gives its rows their names and places."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from pseeds_gis.network.arrays import Objects, objects, pick
from pseeds_gis.network.ids import unused_ids
from pseeds_gis.network.network import Network
from pseeds_gis.planning.problem.cables import service_cables
from pseeds_gis.planning.problem.loads import Loads, customer_loads
from pseeds_gis.planning.problem.sale import Sale, on_sale
from pseeds_gis.read.layers import Catalogue
from pseeds_gis.settings.model import Settings
from solver.design import Design, Evaluation
from solver.problem import Bools, Ints, Problem


@dataclass(frozen=True, eq=False)
class Outcome:
    """The rows of the problem, the design and the evaluation are those of the graph."""

    network: Network
    catalogue: Catalogue
    settings: Settings
    problem: Problem
    design: Design
    evaluation: Evaluation
    take_down: Bools  #: per span: removed, not opened, if idle
    unit_names: Mapping[int, str] = field(default_factory=dict)  #: ids that a planner gave, by node
    old_phases: Objects | None = None  #: per customer, where the graph no longer holds them
    primary_names: Mapping[int, str] = field(default_factory=dict)  #: ids of primary lines, by span
    kept_nodes: Sequence[int] = ()  #: shown even if nothing hangs from them
    fuse_names: Mapping[int, str] = field(default_factory=dict)  #: ids of new fuses, by span
    was_offered: Bools | None = None  #: `reachable`, where the graph has since lost its unused drops

    @cached_property
    def loads(self) -> Loads:
        return customer_loads(self.network.customers, self.settings)

    @property
    def beyond_mean(self) -> bool:
        """Whether currents are checked at risk or with generation, and not only at the mean peak."""
        return self.settings.network.risk_z > 0 or bool(self.loads.pv_kw.any())

    @cached_property
    def sale(self) -> Sale:
        return on_sale(self.network, self.catalogue, self.settings)

    @cached_property
    def cables(self) -> Objects:
        """Per drop, the name of its service cable."""
        return objects(service_cables(self.network, self.catalogue, self.settings)["cable"])

    @cached_property
    def node_ids(self) -> Objects:
        return objects(self.network.nodes["node_id"])

    @cached_property
    def node_points(self) -> Objects:
        return objects(self.network.nodes.geometry.values)

    @cached_property
    def poles(self) -> Ints:
        """Per node, a number that the nodes of one pole share."""
        pole_ids = objects(self.network.nodes["pole_id"])
        shared = pd.factorize(pole_ids)[0]
        return pd.factorize(np.where(pole_ids == "", -1 - np.arange(len(shared)), shared))[0].astype(np.int64)  # type: ignore[no-any-return]

    @cached_property
    def customer_points(self) -> Objects:
        return objects(self.network.customers.geometry.representative_point().values)

    @cached_property
    def customer_nodes(self) -> Ints:
        """Per customer, the node that its drop hangs from, or -1."""
        return pick(self.problem.drops.node, self.design.drop, -1)

    @cached_property
    def reachable(self) -> Bools:
        """The customers that had a drop to choose."""
        offered = np.bincount(self.problem.drops.customer, minlength=len(self.design.drop)) > 0
        return offered if self.was_offered is None else self.was_offered

    @cached_property
    def old_unit_ids(self) -> Objects:
        """Per node, the id of the transformer that stands there today."""
        ids = np.full(len(self.node_ids), "", dtype=object)
        ids[self.network.transformers["node"].to_numpy()] = self.network.transformers["trafo_id"].to_numpy()
        return ids

    @cached_property
    def unit_ids(self) -> Objects:
        """Per node, the id of its transformer: that of the unit it succeeds, of its site, or a new one."""
        ids = np.where(self.design.transformer >= 0, self.old_unit_ids, "")
        ids[pd.Index(ids).isin(self.unit_names.values())] = ""
        for node, name in self.unit_names.items():
            ids[node] = name
        taken = {*ids, *self.old_unit_ids}
        site_ids = objects(self.network.nodes["site_id"])
        unnamed = np.flatnonzero((self.design.transformer >= 0) & (ids == ""))
        for node in unnamed.tolist():
            if site_ids[node] not in taken:
                ids[node] = site_ids[node]
                taken.add(site_ids[node])
        fresh = unused_ids("T", taken)
        for node in unnamed[ids[unnamed] == ""].tolist():
            ids[node] = next(fresh)
        return ids

    @cached_property
    def circuits(self) -> Objects:
        """Per node, the id of the transformer that feeds it."""
        return pick(self.unit_ids, self.evaluation.root)

    @cached_property
    def lv_spans(self) -> Bools:
        """The spans that have an LV line, before the plan or after it."""
        return (self.design.conductor >= 0) | (self.problem.sections.existing >= 0)

    @cached_property
    def used_nodes(self) -> Bools:
        nodes, sections = self.problem.nodes, self.problem.sections
        used = (self.design.transformer >= 0) | (nodes.existing >= 0)
        spans = self.lv_spans | self.design.primary
        used[sections.from_node[spans]] = used[sections.to_node[spans]] = True
        used[self.customer_nodes[self.customer_nodes >= 0]] = True
        used[list(self.kept_nodes)] = True
        return used
