"""All that could be built, laid out around a study's network."""

from dataclasses import replace

import numpy as np
import shapely

from pseeds_gis.graph.build import extend
from pseeds_gis.network.arrays import Bools, bools, ints, mask_of, shapes_of
from pseeds_gis.network.network import Network
from pseeds_gis.planning.ways_round import with_ways_round
from pseeds_gis.read.layers import Layers
from pseeds_gis.schema.findings import Finding
from pseeds_gis.settings.model import Settings
from pseeds_gis.study.scope import frozen_customers
from pseeds_gis.study.start import follow_start
from pseeds_gis.study.study import Study

#: In a confined search, streets are laid out this many spans beyond the customers that are searched.
_MARGIN_SPANS = 3


def with_candidates(study: Study, settings: Settings) -> tuple[Network, list[Finding]]:
    """The network with more nodes and spans after its own, and more drops, and what became of the start."""
    network, searched = study.network, ~frozen_customers(study.network, study.area)
    drops = network.drops
    chosen = bools(drops["chosen"]) & ~(searched & bools(network.customers["loose"]))[ints(drops["customer"])]
    network = network.assign(nodes={"site": network.has_transformer_today}, drops={"chosen": chosen})
    stale = ~chosen & (bools(drops["chosen"]) | study.is_stored)  # an edit may have left one behind
    network = network.subset(drops=~stale | bools(drops["existing"]))
    if searched.any():
        network = _extended(network, searched, study, settings)
    # A transformer of the study's own network may stay where it is. One of a start needs a site, or a pin.
    nodes, notes = network.nodes, []
    stays = (study.start is None) | bools(nodes["unit_pinned"] | nodes["frozen"])
    if study.area is not None:
        stays |= ~shapely.intersects(study.area, shapes_of(nodes))
    network = network.assign(nodes={"site": nodes["site"] | (network.has_unit & stays)})
    if study.start is not None:
        network, note = follow_start(network, study.start, study)
        notes.append(note)
    if searched.any() and study.layers.sections.empty:
        network = with_ways_round(network, study)
    return network.assign(
        customers={"offered": mask_of(ints(network.drops["customer"]), len(searched))}
    ), notes


def _extended(network: Network, searched: Bools, study: Study, settings: Settings) -> Network:
    footprints = network.customers.set_geometry(study.layers.customers.geometry)
    part = replace(network, customers=footprints).subset(customers=searched)
    layers = replace(study.layers, customers=part.customers)
    along = None if searched.all() else _streets_near(layers, settings.graph.max_span_m)
    grown = extend(part, layers, settings, along=along, ruled_out=study.background["ruled_out"])
    if study.is_stored:  # its findings have had their say about all but the customers who are still waiting
        waiting = set(part.customers["cust_id"][part.customer_drops < 0])
        said = {(finding.code, finding.feature) for finding in layers.findings}
        news = (f for f in grown.findings if f.feature in waiting and (f.code, f.feature) not in said)
        grown = replace(grown, findings=tuple(news))
    if searched.all():
        return replace(grown, customers=network.customers)
    whole = replace(grown, customers=network.customers, drops=network.drops.iloc[:0])
    whole = whole.extended(drops=network.drops[~searched[ints(network.drops["customer"])]])
    same = {name: np.arange(len(grown.table(name))) for name in ("nodes", "spans")}
    match = whole.match(grown, same | {"customers": np.flatnonzero(searched)})
    return whole.merge(grown, match, drops=np.ones(len(grown.drops), dtype=bool))


def _streets_near(layers: Layers, span_m: float) -> Bools:
    hull = shapely.MultiPoint(list(shapely.centroid(shapes_of(layers.customers)))).convex_hull
    return bools(layers.streets.dwithin(hull, _MARGIN_SPANS * span_m))
