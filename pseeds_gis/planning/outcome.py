"""A network as the solver sees it: its problem, its decisions as a design, and their evaluation."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

import solver
from pseeds_gis.construction.structures.found import Structures
from pseeds_gis.memory import OnDisk, give_back_memory
from pseeds_gis.network.arrays import Objects, bools, ints, objects, pick
from pseeds_gis.network.ids import unused_ids
from pseeds_gis.network.loads import Loads, customer_loads
from pseeds_gis.network.network import Network
from pseeds_gis.planning.problem.allowances import with_allowances
from pseeds_gis.planning.problem.assemblies import with_assemblies_allowed_for
from pseeds_gis.planning.problem.build import build_problem
from pseeds_gis.planning.problem.cables import service_cables
from pseeds_gis.planning.problem.decisions import decided, design_of
from pseeds_gis.planning.problem.sale import Sale, on_sale
from pseeds_gis.read.layers import Catalogue
from pseeds_gis.schema.findings import Finding
from pseeds_gis.settings.model import Settings
from solver.design import Design, Evaluation, Violation
from solver.problem import Bools, Floats, Ints, Problem

#: With fewer spans, an outcome's figures take too little memory to be worth working out twice.
MANY_SPANS = 50_000


@dataclass(frozen=True, eq=False)
class Outcome:
    """All but its fields follows from them, when it is first asked for. Rows are the network's."""

    network: Network
    catalogue: Catalogue
    settings: Settings
    #: Its prices have no allowance for what the finishing steps work out.
    bare: bool = False

    @cached_property
    def problem(self) -> Problem:
        problem = build_problem(self.network, self.catalogue, self.settings, self.sale)
        if self.settings.construction.structures and not self.bare:
            problem = with_allowances(problem, self.network, self.catalogue, self.settings)
        if self.settings.construction.assemblies and not self.bare:
            problem = with_assemblies_allowed_for(problem, self.network, self.catalogue, self.settings)
        return problem

    @cached_property
    def design(self) -> Design:
        return design_of(self.network, self.problem, self.sale)

    @cached_property
    def evaluation(self) -> Evaluation:
        return solver.evaluate(self.problem, self.design)

    def with_design(self, design: Design, evaluation: Evaluation | None = None) -> "Outcome":
        """With other decisions on the same problem, and their evaluation if that is known."""
        found = replace(self, network=decided(self.network, design, self.problem, self.sale))
        vars(found).update(sale=self.sale, problem=self.problem, design=design)
        if evaluation is not None:
            vars(found).update(evaluation=evaluation)
        return found

    def with_unit_ids(self, ids: Objects) -> "Outcome":
        """`ids` are by node. They change no figure, so nothing is measured again."""
        units = {"trafo_id": pd.Series(ids[ints(self.network.units["node"])], dtype=object)}
        found = replace(self, network=self.network.assign(units=units))
        known = ("sale", "problem", "design", "evaluation")
        vars(found).update({name: value for name, value in vars(self).items() if name in known})
        return found

    def knowing(self, **known: object) -> "Outcome":
        """The same outcome, with these values in place of its cached properties."""
        found = replace(self)
        vars(found).update(vars(self) | known)
        return found

    def put_aside(self) -> None:
        """Free a town's problem and evaluation, until they are asked for. Not for a finished outcome."""
        if len(self.network.spans) >= MANY_SPANS:
            for name in ("problem", "evaluation"):
                vars(self).pop(name, None)
            give_back_memory()

    def put_on_disk(self) -> None:
        """The same for its network. If the disk has no room for that, it stays."""
        if "network" in vars(self) and len(self.network.spans) >= MANY_SPANS:
            with suppress(OSError):
                kept = {name: getattr(self, name) for name in ("catalogue", "settings", "bare", "sale")}
                kept["_on_disk"] = OnDisk(replace(self.network))
                vars(self).clear()
                vars(self).update(kept)
                give_back_memory()

    if not TYPE_CHECKING:  # or any name would pass for an attribute

        def __getattr__(self, name: str) -> Network:
            if name != "network" or "_on_disk" not in vars(self):
                return object.__getattribute__(self, name)
            return vars(self).setdefault("network", vars(self).pop("_on_disk").read())

    def repriced(
        self,
        terms: Mapping[str, float],
        breaches: Iterable[Violation] = (),
        notes: Iterable[Finding] = (),
        **fields: Any,
    ) -> "Outcome":
        """What a finishing step returns. `terms` and `fields` replace the evaluation's; the rest is added."""
        result = self.evaluation
        violations = (*result.violations, *breaches)
        result = replace(result, terms={**result.terms, **terms}, violations=violations, **fields)
        return self.knowing(evaluation=result, notes=(*self.notes, *notes))

    @cached_property
    def notes(self) -> tuple[Finding, ...]:
        """What the finishing steps have to say, beside their breaches."""
        return ()

    @cached_property
    def fittings(self) -> pd.DataFrame:
        """Per node, the fields of its assemblies. It has none until their step has chosen them."""
        return pd.DataFrame({"assembly": "", "earth": False, "assy_cost": 0.0}, self.network.nodes.index)

    def labelled(self, **columns: Mapping[str, Any]) -> "Outcome":
        """With other values in columns that change no figure, so that nothing is measured again."""
        return self.knowing(network=self.network.assign(**columns))

    @property
    def tap_pu(self) -> Floats:
        """Per node, the voltage of its transformer while the primary carries nothing, or NaN."""
        own_pu, set_pu = self.problem.transformers.source_pu, self.problem.nodes.tap_pu
        own_pu = pick(own_pu, self.design.transformer, np.nan)
        return own_pu if set_pu is None else np.where(self.network.has_unit & (set_pu > 0), set_pu, own_pu)

    @property
    def source_pu(self) -> Floats:
        """The same at peak."""
        drop_pu = self.problem.nodes.primary_drop_pu
        return self.tap_pu if drop_pu is None else self.tap_pu - drop_pu

    @cached_property
    def structures(self) -> Structures | None:
        """Once their step has designed them, if there are any."""
        return None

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
        return np.asarray(
            pd.factorize(np.where(pole_ids == "", -1 - np.arange(len(shared)), shared))[0], np.int64
        )

    @property
    def customer_nodes(self) -> Ints:
        return self.network.customer_nodes

    @cached_property
    def reachable(self) -> Bools:
        """The customers that had a drop to choose."""
        offered = np.bincount(self.problem.drops.customer, minlength=len(self.design.drop)) > 0
        return offered | bools(self.network.customers["offered"])

    @cached_property
    def old_unit_ids(self) -> Objects:
        """Per node, the id of the transformer that stands there today."""
        ids = np.full(len(self.node_ids), "", dtype=object)
        ids[self.network.transformers["node"].to_numpy()] = self.network.transformers["trafo_id"].to_numpy()
        return ids

    @cached_property
    def unit_ids(self) -> Objects:
        """Per node, the id of its transformer: that of the unit it succeeds, of its site, or a new one."""
        units, ids = self.network.units, np.where(self.network.has_unit, self.old_unit_ids, "")
        named = units[units["trafo_id"] != ""]
        ids[pd.Index(ids).isin(named["trafo_id"])] = ""
        ids[ints(named["node"])] = named["trafo_id"]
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

    @property
    def used_nodes(self) -> Bools:
        return self.network.used_nodes

    @property
    def take_down(self) -> Bools:
        return bools(self.network.spans["take_down"])
