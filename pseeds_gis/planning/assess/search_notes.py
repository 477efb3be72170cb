"""What a new search did, and which of the planner's pins stand in the way of a limit."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pseeds_gis.network.arrays import bools, shapes_of
from pseeds_gis.planning.assess.scope_notes import scope_findings
from pseeds_gis.planning.assess.summary import state
from pseeds_gis.planning.holds import holds_of
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import edits
from pseeds_gis.schema.messages import search as say
from pseeds_gis.schema.rules import LIMITS
from pseeds_gis.schema.wording import Phrase, joined, listing
from pseeds_gis.store.data import Json
from pseeds_gis.store.marks import pinned_ids
from pseeds_gis.study.edits.draft import place_of
from pseeds_gis.study.stored_layers import missing_inputs
from pseeds_gis.study.study import Edits, Study
from solver.search.held.holds import Holds

_NOUNS = {
    "transformers": Phrase("transformer"),
    "lv_lines": Phrase("line"),
    "customers": Phrase("customer"),
    "nodes": Phrase("pole"),
    "fuses": Phrase("fuse"),
}
_COUNTS = {
    "served": Phrase("customers served"),
    "low_voltage_customers": Phrase("customers under the voltage limit"),
    "overloaded_lines": Phrase("overloaded lines"),
    "overloaded_transformers": Phrase("overloaded transformers"),
    "unprotected_nodes": Phrase("unprotected nodes"),
}


def search_findings(outcome: Outcome, start: Outcome, study: Study) -> list[Finding]:
    """Nothing for a search that had no edits to keep to, and was free to change everything."""
    if not (study.edits or study.is_confined):
        return []
    holds, findings = holds_of(outcome, study), []
    if study.is_stored or study.is_confined:
        before = study.edits.before if study.edits else state(start.evaluation, study.settings)
        findings += [_changes(start, outcome, before), *(missing_inputs(study) if study.is_stored else ())]
    findings += scope_findings(outcome, start, study)
    if study.edits:
        findings += [*study.edits.notes, *_pin_findings(outcome, holds), *_unmet_findings(outcome, holds)]
        findings += _fuse_findings(outcome, study.edits)
    return findings


def effect_of(before: Json, after: Json) -> Phrase:
    changes = [
        Phrase(", {what} from {before} to {after}", what=words, before=before[key], after=after[key])
        for key, words in _COUNTS.items()
        if before.get(key, after.get(key)) != after.get(key)
    ]
    return Phrase(
        "the total cost by {total:+,.2f}: the investment by {investment:+,.2f} and the losses by "
        "{operation:+,.2f}. The worst drop goes from {before:.2f}% to {after:.2f}%{changes}",
        **{key: after["cost"][key] - before["cost"][key] for key in ("total", "investment", "operation")},
        before=before["max_drop_pct"],
        after=after["max_drop_pct"],
        changes=joined(changes, ""),
    )


def _changes(start: Outcome, found: Outcome, before: Json) -> Finding:
    """Which circuits were searched, and which of them changed."""
    blank = found.network.undecided()
    now, then = found.network, blank.merge(start.network, blank.match(start.network))
    was = replace(found, network=then).design
    changed = (was.transformer != found.design.transformer) | now.touched(
        was.conductor != found.design.conductor
    )
    at = now.customer_nodes[(was.drop != found.design.drop) | (was.permutation != found.design.permutation)]
    changed[at[at >= 0]] = True
    names = sorted(set(found.circuits[changed]) - {""}, key=lambda name: (len(name), name))
    units = start.network.has_unit
    return (say.CHANGED if names else say.UNCHANGED)(
        searched=(units & ~bools(start.network.nodes["frozen"])).sum(),
        circuits=units.sum(),
        names=listing(names),
        effect=effect_of(before, state(found.evaluation, found.settings)),
    ).at()


def _pin_findings(outcome: Outcome, holds: Holds) -> list[Finding]:
    """A warning at each pin that is at a broken limit, or on the way from it to its transformer."""
    result, sections, graph = outcome.evaluation, outcome.problem.sections, outcome.network
    features = {
        "transformers": (outcome.unit_ids, outcome.node_points),
        "nodes": (outcome.node_ids, outcome.node_points),
        "lv_lines": (graph.spans["line_id"].to_numpy(), graph.spans.geometry.to_numpy()),
        "customers": (graph.customers["cust_id"].to_numpy(), outcome.network.customer_points),
    }
    features["fuses"] = features["lv_lines"]
    pins = pinned_ids(graph)
    pinned = {layer: np.isin(ids, sorted(pins[layer])) for layer, (ids, _) in features.items()}
    far_end = np.where(
        result.feeder[sections.from_node] == np.arange(len(sections.to_node)),
        sections.from_node,
        sections.to_node,
    )
    node_of = {"lv_lines": far_end, "fuses": far_end, "customers": outcome.customer_nodes}
    blamed: dict[tuple[str, int], set[str]] = defaultdict(set)
    for violation in result.violations:
        code, layer = LIMITS[violation.kind].message.code, LIMITS[violation.kind].layer
        if layer not in features or violation.index < 0 or violation.kind == "stock":
            continue
        node = int(node_of[layer][violation.index]) if layer in node_of else violation.index
        if node < 0 or holds.frozen_nodes[node]:
            continue
        suspects = [(layer, violation.index)]
        if not pinned[layer][violation.index] or "voltage" in code:
            suspects += [("customers", int(k)) for k in np.flatnonzero(outcome.customer_nodes == node)]
            while result.parent[node] >= 0:
                suspects.append(("lv_lines", int(result.feeder[node])))
                node = int(result.parent[node])
            suspects.append(("transformers", node))
        suspects += [("fuses", row) for layer, row in suspects if layer == "lv_lines"]
        for layer, row in suspects:
            if pinned[layer][row]:
                blamed[layer, row].add(code)
    findings = []
    for (layer, row), codes in blamed.items():
        said = say.PIN_BREAKS_LIMIT(thing=_NOUNS[layer], codes=listing(sorted(codes)))
        name, shape = (column[row] for column in features[layer])
        findings.append(said.at(layer, name, place_of(shape)))
    return findings


def _unmet_findings(outcome: Outcome, holds: Holds) -> Iterator[Finding]:
    """Deleted poles that the search could not do without, and pinned ones that it could not reach."""
    result, nodes = outcome.evaluation, outcome.network.nodes
    unreached = bools(nodes["pinned"] & ~nodes["existing"]) & (result.root < 0) & (result.pole_cost == 0)
    for message, rows in (
        (edits.NO_WAY_ROUND, holds.barred_poles & outcome.used_nodes),
        (edits.POLE_UNREACHED, unreached),
    ):
        yield from (
            message().at("nodes", outcome.node_ids[node], outcome.node_points[node])
            for node in np.flatnonzero(rows)
        )


def _fuse_findings(outcome: Outcome, edited: Edits) -> Iterator[Finding]:
    """Pinned fuses that are not in the result, and deleted ones that are."""
    fused = set(outcome.network.spans["line_id"][outcome.evaluation.fuse >= 0])
    typed = {note.feature: note.place for note in edited.notes if note.code == edits.FUSE_SET.code}
    pinned, shown = edited.pinned_fuses, edited.layers["fuses"]
    places = dict(zip(shown["line_id"], shapes_of(shown), strict=True)) | typed
    for message, names in (
        (edits.PINNED_FUSE_GONE, pinned - fused),
        (edits.DELETED_FUSE_BACK, (typed.keys() - pinned) & fused),
    ):
        yield from (message().at("fuses", name, places.get(name)) for name in sorted(names))
