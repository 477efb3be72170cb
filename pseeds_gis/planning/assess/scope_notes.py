"""Where a confined search has touched the circuits outside it, or would have had to."""

from collections.abc import Iterator

import numpy as np

from pseeds_gis.network.arrays import Objects, bools, pick
from pseeds_gis.network.rows import nearest_rows
from pseeds_gis.planning.assess.supply import is_off_grid
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import search as say
from pseeds_gis.schema.rules import LIMITS
from pseeds_gis.schema.wording import listing
from pseeds_gis.study.scope import frozen_customers
from pseeds_gis.study.study import Study

#: A circuit that is this many spans from a fault could take load from it, or lend it a pole.
_NEIGHBOUR_SPANS = 3


def scope_findings(outcome: Outcome, start: Outcome, study: Study) -> Iterator[Finding]:
    network = outcome.network
    frozen = bools(network.nodes["frozen"]) & (outcome.circuits != "")
    if not frozen.any():
        return
    blank = network.undecided()
    before = blank.merge(start.network, blank.match(start.network))
    added = (outcome.design.primary & ~bools(before.spans["primary"])[: len(network.spans)]) | (
        bools(network.spans["strung"]) & ~before.in_service[: len(network.spans)]
    )
    shared = frozen & np.isin(outcome.poles, outcome.poles[network.touched(added)])
    if shared.any():
        said = say.OTHER_CIRCUITS_TOUCHED(
            count=len(set(outcome.poles[shared])), names=_names(outcome.circuits[shared])
        )
        yield said.at("nodes", outcome.node_ids[shared][0], outcome.node_points[shared][0])
    faults, reach_m = _faults(outcome, study), _NEIGHBOUR_SPANS * study.settings.graph.max_span_m
    neighbour = nearest_rows(faults, outcome.node_points[frozen], reach_m)
    if (neighbour >= 0).any():
        names = _names(pick(outcome.circuits[frozen], neighbour))
        yield say.OTHER_CIRCUITS_NEEDED(names=names).at(place=faults[neighbour >= 0][0])


def _names(circuits: Objects) -> str:
    return listing(sorted(set(circuits) - {""}))


def _faults(outcome: Outcome, study: Study) -> Objects:
    """The searched customers that are left out, and the nodes of the searched circuits that break a limit."""
    network, result = outcome.network, outcome.evaluation
    nodes_of = {"lv_lines": network.ends[:, 0], "customers": outcome.customer_nodes}
    at = [
        nodes_of[layer][fault.index] if layer in nodes_of else fault.index
        for fault in result.violations
        if (layer := LIMITS[fault.kind].layer) and fault.index >= 0 and fault.kind != "stock"
    ]
    broken = (result.root >= 0) & np.isin(result.root, result.root[at]) & ~bools(network.nodes["frozen"])
    left_out = ~result.served & ~frozen_customers(network, study.area) & ~is_off_grid(outcome)
    left_out &= not study.settings.economics.is_staged
    return np.asarray(np.r_[network.customer_points[left_out], outcome.node_points[broken]])
