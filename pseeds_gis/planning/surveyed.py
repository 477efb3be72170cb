"""What a search has to mend once the poles stand at their surveyed places."""

from dataclasses import replace

import numpy as np

from pseeds_gis.construction.spans import is_movable, longest_span_m
from pseeds_gis.construction.survey import surveyed_in_tiles
from pseeds_gis.construction.terrain import Terrain
from pseeds_gis.graph.service.roofs import walls_in_sight
from pseeds_gis.network.arrays import (
    Bools,
    Floats,
    Ints,
    bools,
    floats,
    ints,
    objects,
    pick,
    segments,
    shapes_of,
    tips_of,
)
from pseeds_gis.network.match import UNMOVED_M
from pseeds_gis.network.network import Network
from pseeds_gis.network.rows import nearest_rows, rows_of
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.refine.redraw import broken_circuits, reshaped
from pseeds_gis.planning.refine.ridges import divided_at
from pseeds_gis.schema.messages import edits
from pseeds_gis.schema.messages import survey as say
from pseeds_gis.schema.tables import records
from pseeds_gis.settings.model import Settings
from pseeds_gis.store.data import PlanData
from pseeds_gis.store.marks import KEYS
from pseeds_gis.store.record import Record
from pseeds_gis.study.scope import confined_to
from pseeds_gis.study.study import Study

#: Each at least nearly halves a span.
_ROUNDS = 4


def to_mend(study: Study, checked: PlanData) -> Study:
    """Confined to the circuits with an error in `checked`, its evaluation in the working CRS.

    So are those with a deleted pole, or with a span or a drop that is now too long.
    Such a drop is hung again.
    """
    assert study.edits
    network, written, findings = study.network, study.edits.record.network, checked.findings
    limit_m = study.settings.graph.max_drop_m + UNMOVED_M
    hung = study.edits.record.written["customers"]
    was_m = pick(floats(written.drops["length_m"]), _written_drops(network, study.edits.record), np.nan)
    stretched = (_drops_m(network) > limit_m) & (was_m <= limit_m) & ~bools(network.customers["pinned"])
    waited = hung["cust_id"][hung["drop"] < 0]
    broken = (findings["severity"] == "error") | (findings["message"] == edits.POLE_IN_USE.text)
    broken &= findings.geometry.notna() & ~(
        findings["layer"].eq("customers") & findings["feature"].isin(waited)
    )
    names = set(pick(network.circuits, network.customer_nodes[stretched]))
    names |= set(
        network.circuits[network.touched(network.in_service & (_pieces(network, study.settings) > 1))]
    )
    fed = checked.nodes[checked.nodes["trafo_id"] != ""]
    for layer, faults in findings[broken].groupby("layer"):
        circuit = pick(objects(fed["trafo_id"]), nearest_rows(shapes_of(faults), shapes_of(fed), np.inf))
        if layer in KEYS and "trafo_id" in (table := checked.layers[str(layer)]):
            own = pick(objects(table["trafo_id"]), rows_of(faults["feature"], table[KEYS[str(layer)]]))
            circuit = np.where(own != "", own, circuit)
        names |= set(circuit)
    network = network.assign(customers={"loose": network.customers["loose"] | stretched})
    return confined_to(replace(study, network=network), names)


def _written_drops(network: Network, record: Record) -> Ints:
    """Per customer, the row of the drop that it had before the survey, or -1."""
    hung = record.written["customers"]
    return pick(ints(hung["drop"]), rows_of(network.customers["cust_id"], hung["cust_id"]), -1)


def _drops_m(network: Network) -> Floats:
    """Per customer, the length of its new drop, or NaN."""
    drops = network.drops
    return pick(floats(drops["length_m"].mask(drops["existing"])), network.customer_drops, np.nan)


def _pieces(network: Network, settings: Settings) -> Floats:
    """Per span, how many it has to be."""
    spans = network.spans
    limit_m = np.where(
        spans["strung"], longest_span_m(settings), longest_span_m(settings, primary_alone=True)
    )
    in_air = is_movable(spans) & bools(spans["strung"] | spans["primary"])
    return np.asarray(np.ceil((floats(spans["length_m"]) - UNMOVED_M) / limit_m) * in_air)


def fitted_to_pegs(found: Outcome, study: Study) -> Outcome:
    """With what a survey asks for and no search is needed for, in frozen circuits too."""
    return _with_drops_off_roofs(_with_short_spans(found, study), study) if study.is_surveyed else found


def _with_drops_off_roofs(found: Outcome, study: Study) -> Outcome:
    """A drop that its peg has put over a roof ends at another point of its wall, if the limits allow."""
    assert study.edits
    network, record = found.network, study.edits.record
    was_over = pick(bools(record.network.drops["over_roof"]), _written_drops(network, record), True)
    is_over = pick(bools(network.drops["over_roof"]), network.customer_drops, False)
    who = np.flatnonzero(is_over & ~was_over & ~bools(network.customers["pinned"]))
    if not len(who):
        return found
    terrain, rows = Terrain(study.layers, found.settings), network.customer_drops[who]
    poles = tips_of(shapes_of(network.drops)[rows])[0]
    seen, walls = walls_in_sight(
        poles,
        shapes_of(study.layers.customers)[who],
        floats(network.drops["extra_cost"])[rows],
        found.settings.graph.max_drop_m,
        terrain,
    )
    rows, lines = rows[seen], segments(poles[seen], walls)

    def led_round(taken: Bools) -> Outcome:
        redrawn = replace(network, drops=reshaped(network.drops, rows[taken], lines[taken]))
        return replace(found, network=surveyed_in_tiles(redrawn, terrain))

    every = led_round(np.ones(len(rows), dtype=bool))
    circuits = found.evaluation.root[network.customer_nodes[who[seen]]]
    sound = ~np.isin(circuits, list(broken_circuits(every)))
    return every if sound.all() else led_round(sound)


def _with_short_spans(found: Outcome, study: Study) -> Outcome:
    """With further poles in the spans that a survey has made too long."""
    for _ in range(_ROUNDS):
        pieces = _pieces(found.network, found.settings)
        free = ~bools(found.network.spans["pinned"] | found.network.spans["mv_pinned"])
        shares = {k: pieces[k] // 2 / pieces[k] for k in np.flatnonzero(free & (pieces > 1)).tolist()}
        if (network := divided_at(found, shares, study)) is None:
            break
        found = replace(found, network=network)
    return found


def with_mending_told(study: Study, outcome: Outcome) -> Study:
    """With a note at each pole that is new since the survey, and none on what is no longer too long."""
    if not (study.edits and study.is_surveyed):
        return study
    network, limit_m = outcome.network, study.settings.graph.max_drop_m + UNMOVED_M
    spans = network.spans[_pieces(network, study.settings) > 1]
    still = {
        "lv_lines": set(spans["line_id"]),
        "mv_lines": set(spans["mv_id"]),
        "service_drops": set(network.customers["cust_id"][_drops_m(network) > limit_m]),
    }
    notes = [n for n in study.edits.notes if n.code != edits.TOO_LONG.code or n.feature in still[n.layer]]
    nodes = network.nodes[network.used_nodes]
    nodes = nodes[~nodes["existing"] & ~nodes["node_id"].isin(study.edits.layers["nodes"]["node_id"])]
    notes += [say.POLE_ADDED().at("nodes", node.node_id, node.geometry) for node in records(nodes)]
    return replace(study, edits=replace(study.edits, notes=notes))
