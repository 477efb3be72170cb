"""One pass: offer finer candidates, search among them, and keep those that the plan takes."""

from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from pseeds_gis.network.arrays import bools, objects
from pseeds_gis.network.ids import fresh_ids
from pseeds_gis.network.network import Network
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.refine.finer.offers import with_places
from pseeds_gis.planning.refine.finer.places import Ground, further_places, poles_of
from pseeds_gis.planning.search import searched
from pseeds_gis.study.study import Study
from solver import Options


def polished(
    outcome: Outcome, study: Study, ground: Ground, options: Options, scale: float, pool: Executor
) -> tuple[Outcome, bool]:
    """The outcome after a pass, and whether Ctrl-C ended that. Its nodes and spans keep their rows.

    It serves the same customers, and is no dearer unless it comes nearer to its limits.
    """
    poles = poles_of(outcome, ground)
    places = further_places(outcome, poles, ground, np.random.default_rng(options.seed), scale)
    finer = replace(outcome, network=with_places(outcome, poles, places, ground, pool))
    found, result = searched(finer, study, replace(options, polish=True))
    return replace(outcome, network=_taken(found.network)), result.interrupted


def _taken(network: Network) -> Network:
    """Without the further poles and spans that it does not use, and with ids for those that it does."""
    nodes, spans = network.nodes, network.spans
    network = network.subset(
        nodes=bools(nodes["node_id"] != "") | network.used_nodes,
        spans=bools((spans["line_id"] != "") | spans["primary"]) | network.in_service,
    )
    node_ids, pole_ids, line_ids = (
        objects(network.nodes["node_id"]),
        objects(network.nodes["pole_id"]),
        objects(network.spans["line_id"]),
    )
    new = node_ids == ""
    node_ids[new] = pole_ids[new] = fresh_ids("N", new.sum(), [*node_ids, *pole_ids])
    line_ids[line_ids == ""] = fresh_ids("L", (line_ids == "").sum(), line_ids)
    return network.assign(nodes={"node_id": node_ids, "pole_id": pole_ids}, spans={"line_id": line_ids})
