"""What a new search did, and which of the planner's pins stand in the way of a limit."""

from collections import defaultdict

import numpy as np

from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.search.holds import Holds
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.rules import LIMITS
from pseeds_gis.schema.wording import listing
from pseeds_gis.store.marks import Marks
from pseeds_gis.study.edits.draft import place_of
from pseeds_gis.study.edits.reassess import EditedPlan

_NOUNS = {
    "transformers": "transformer",
    "lv_lines": "line",
    "customers": "customer",
    "nodes": "pole",
    "fuses": "fuse",
}


def pin_findings(outcome: Outcome, marks: Marks, holds: Holds) -> list[Finding]:
    """A warning at each pin that is at a broken limit, or on the way from it to its transformer."""
    result, sections, graph = outcome.evaluation, outcome.problem.sections, outcome.network
    features = {
        "transformers": (outcome.unit_ids, outcome.node_points),
        "nodes": (outcome.node_ids, outcome.node_points),
        "lv_lines": (graph.spans["line_id"].to_numpy(), graph.spans.geometry.to_numpy()),
        "customers": (graph.customers["cust_id"].to_numpy(), outcome.customer_points),
    }
    features["fuses"] = features["lv_lines"]
    pinned = {layer: marks.is_pinned(layer, ids) for layer, (ids, _) in features.items()}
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
        message = (
            f"The {_NOUNS[layer]} is pinned, so it was kept, and the search found no way round it that holds "
            f"the limits: see {listing(sorted(codes))}. Change it, or untick `pinned` and search again."
        )
        name, shape = (column[row] for column in features[layer])
        findings.append(Finding("warning", "pin_breaks_limit", message, layer, name, place_of(shape)))
    return findings


def unmet_findings(outcome: Outcome, marks: Marks, holds: Holds) -> list[Finding]:
    """Deleted poles that the search could not do without, and pinned ones that it could not reach."""
    result, at = outcome.evaluation, np.arange(len(outcome.node_ids))
    stays = (
        "The pole was deleted, but no way round it was found, so it stays. Move it, or draw another route."
    )
    bare = "No line can reach the pole, so it is not priced. Draw one to it, or delete it."
    unreached = marks.is_pinned("nodes", outcome.node_ids) & (result.root < 0) & (result.pole_cost == 0)
    unreached &= ~outcome.network.nodes["existing"].to_numpy(bool)
    return [
        Finding("warning", code, message, "nodes", outcome.node_ids[node], outcome.node_points[node])
        for code, message, nodes in (
            ("edit_ignored", stays, holds.barred_poles & outcome.used_nodes),
            ("edit_not_joined", bare, unreached),
        )
        for node in at[nodes]
    ]


def fuse_findings(outcome: Outcome, marks: Marks, edited: EditedPlan) -> list[Finding]:
    """Pinned fuses that are not in the result, and deleted ones that are."""
    fused = set(outcome.network.spans["line_id"][outcome.evaluation.fuse >= 0])
    typed = {note.feature: note.place for note in edited.draft.notes if note.code == "edit_fuse_changed"}
    pinned, shown = set(marks.pinned.get("fuses", ())), edited.draft.layers["fuses"]
    places = dict(zip(shown["line_id"], shown.geometry, strict=True)) | typed
    gone = "The fuse is pinned, but its line was dead or is gone, so it was left out. Add it again."
    back = "The fuse was deleted, but the line needs one there, so the search chose another."
    return [
        Finding("warning", "edit_ignored", message, "fuses", name, places.get(name))
        for message, names in ((gone, pinned - fused), (back, (typed.keys() - pinned) & fused))
        for name in sorted(names)
    ]


def search_note(start: Outcome, found: Outcome, holds: Holds, effect: str) -> Finding:
    """Which circuits were searched, and which of them changed."""
    before, after, ends = start.design, found.design, found.problem.sections
    changed = before.transformer != after.transformer
    restrung = before.conductor != after.conductor
    changed[ends.from_node[restrung]] = changed[ends.to_node[restrung]] = True
    at = found.customer_nodes[(before.drop != after.drop) | (before.permutation != after.permutation)]
    changed[at[at >= 0]] = True
    names = sorted(set(found.circuits[changed]) - {""}, key=lambda name: (len(name), name))
    units = before.transformer >= 0
    did = f"changed {listing(names, 12)}" if names else "found no change that is worth making"
    message = f"The search of {(units & ~holds.frozen_nodes).sum()} of {units.sum()} circuits {did}. {effect}"
    return Finding("info", "searched_again", message.strip())
