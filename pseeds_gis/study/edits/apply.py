"""All the edits of a stored plan, applied in order."""

import numpy as np
import pandas as pd

from pseeds_gis.graph.existing.fuses import Feeders, trace_feeders
from pseeds_gis.network.arrays import ints, objects, shapes_of
from pseeds_gis.network.network import Network
from pseeds_gis.read.layers import OWN_SOURCES
from pseeds_gis.schema import plan_layers
from pseeds_gis.schema.messages import edits as say
from pseeds_gis.store.marks import KEYS, MARKED, Marks, apart
from pseeds_gis.study.edits.cables import apply_cables
from pseeds_gis.study.edits.draft import Draft
from pseeds_gis.study.edits.drops import apply_drops
from pseeds_gis.study.edits.fuses import apply_fuses
from pseeds_gis.study.edits.joins import add_joints, join_midspan
from pseeds_gis.study.edits.labels import with_typed_labels
from pseeds_gis.study.edits.loads import apply_loads
from pseeds_gis.study.edits.lv import apply_lv_lines, open_loops
from pseeds_gis.study.edits.poles import apply_poles, offer_ways_round
from pseeds_gis.study.edits.primary import apply_mv_lines, follow_units
from pseeds_gis.study.edits.shapes import tidy_shapes
from pseeds_gis.study.edits.sources import cut_off_sources
from pseeds_gis.study.edits.transformers import apply_units
from pseeds_gis.study.edits.unmended import unmended_errors

#: Findings about a row that is gone, that the planner did not touch, or whose own edit decides on its pin.
_NOT_PINNING = (
    "edit_ignored", "edit_line_joined", "edit_span_too_long", "edit_crosses_obstacle", "edit_size_chosen",
    "edit_transformer_deleted", "edit_priority_changed",
)  # fmt: skip


def apply_edits(draft: Draft) -> tuple[Network, pd.Series]:
    """The network as the planner left it, and the fuses that are left open, as `apply_fuses` gives them."""
    tidy_shapes(draft)
    draft.refuse_faults()
    deleted_nodes = apply_poles(draft)
    apply_lv_lines(draft)
    apply_mv_lines(draft)
    units = apply_units(draft)
    rows, who = apply_loads(draft)
    _pin(draft)  # before spans are split, so that their pieces inherit the pins
    add_joints(draft, rows, who)
    join_midspan(draft)
    apply_drops(draft, rows, who)
    apply_cables(draft)
    draft.refuse_faults()
    _pin(draft)
    open_loops(draft, np.isin(np.arange(len(draft.nodes)), units["node"]))
    sources = draft.transformers["node"][draft.transformers["source"].isin(OWN_SOURCES)]
    follow_units(draft, units["node"][~units["node"].isin(sources)].tolist())
    cut_off_sources(draft)
    if draft.to_search:
        offer_ways_round(draft, np.union1d(deleted_nodes, _poles_ruled_out(draft)))
    network = draft.network(units)
    feeders = trace_feeders(
        network.ends,
        network.in_service,
        ints(units["node"]),
        shapes_of(network.spans),
        shapes_of(network.nodes),
    )
    network, open_fuses = apply_fuses(draft, network, feeders)
    _mind_deleted_poles(draft, network, deleted_nodes)
    if not draft.to_search:
        _report_unfed(draft, network, feeders)
    draft.notes += unmended_errors(draft)
    return _with_pins(with_typed_labels(network, draft), draft.pinned), open_fuses


def _with_pins(network: Network, pinned: dict[str, set[str]]) -> Network:
    """A node without a transformer goes by the one that stands there today."""
    nodes, spans, unit_ids = network.nodes, network.spans, np.full(len(network.nodes), "", dtype=object)
    for units in (network.transformers, network.units):
        unit_ids[ints(units["node"])] = units["trafo_id"]

    def among(layer: str, ids: object) -> np.ndarray:
        return pd.Index(objects(ids)).isin(pinned[layer] - {""})

    return network.assign(
        nodes={"pinned": among("nodes", nodes["node_id"]), "unit_pinned": among("transformers", unit_ids)},
        spans={
            "pinned": among("lv_lines", spans["line_id"]),
            "mv_pinned": among("mv_lines", spans["mv_id"]) & spans["primary"],
            "fuse_pinned": among("fuses", spans["line_id"]),
        },
        customers={"pinned": among("customers", network.customers["cust_id"])},
    )


def _pin(draft: Draft) -> None:
    """An edited row is pinned, as is one that was ticked."""
    for note in draft.notes:
        if note.layer in KEYS and note.code not in _NOT_PINNING:
            draft.pinned["customers" if note.layer == "service_drops" else note.layer].add(note.feature)
    draft.pinned["customers"] -= draft.unsettled
    for layer in KEYS:
        table = draft.layers[layer]
        if "pinned" in table:
            rows, names = draft.ids_of(layer)
            draft.pinned[layer].update(names[table["pinned"].to_numpy(bool)[rows]])


def _poles_ruled_out(draft: Draft) -> np.ndarray:
    """Those that were deleted in an earlier round of edits, and stayed since something hung from them."""
    areas = draft.layers["ruled_out"]
    inside = areas[areas["layer"] == "nodes"].sindex.query(draft.nodes.shapes, predicate="intersects")[0]
    return np.asarray(inside[~np.isin(draft.nodes.array("node_id")[inside], list(draft.pinned["nodes"]))])


def _mind_deleted_poles(draft: Draft, network: Network, deleted: np.ndarray) -> None:
    for node in deleted.tolist():
        name, place = draft.nodes["node_id"][node], draft.nodes.shapes[node]
        stays = network.used_nodes[node] and not draft.to_search
        draft.note(say.POLE_IN_USE() if stays else say.POLE_DELETED(), "nodes", name, place)
        draft.deleted.append(("nodes", name, place))


def _report_unfed(draft: Draft, network: Network, feeders: Feeders) -> None:
    spans, nodes = draft.spans, draft.nodes
    for span in np.flatnonzero(spans.array("fresh") & network.in_service & (feeders.root < 0)).tolist():
        draft.note(say.LINE_UNFED(), "lv_lines", spans["line_id"][span], spans.shapes[span])
    pinned = np.isin(nodes.array("node_id"), list(draft.pinned["nodes"]))
    for node in np.flatnonzero(pinned & ~network.used_nodes).tolist():
        draft.note(say.POLE_BARE(), "nodes", nodes["node_id"][node], nodes.shapes[node])
    feeding = network.touched(network.in_service)
    feeding[network.customer_nodes[network.customer_nodes >= 0]] = True
    for name, node in zip(network.units["trafo_id"], network.units["node"], strict=True):
        if name in draft.pinned["transformers"] and not feeding[node]:
            draft.note(say.UNIT_IDLE(), "transformers", name, nodes.shapes[node])


def marks_of(draft: Draft) -> Marks:
    """The planner's own columns and drop ids under the ids that the rows have now."""
    own: dict[str, tuple[pd.DataFrame, ...]] = {}
    for layer, key in MARKED.items():
        table = draft.layers[layer]
        if columns := [name for name in table if name not in (*plan_layers.LAYERS[layer], "geometry")]:
            rows, names = draft.ids_of(layer)
            values = pd.DataFrame(table[columns]).iloc[rows].set_axis(pd.Index(names, dtype=object, name=key))
            if layer == "mv_lines":
                values = pd.concat([values, draft.layers["standing_mv"].set_index(key)[columns]])
            own[layer] = (values,)
    if len((others := draft.layers["other_poles"].drop(columns="geometry").set_index("pole_id")).columns):
        own["nodes"] = (*own.get("nodes", ()), apart(others, "nodes"))
    rows, owners = draft.ids_of("service_drops")
    ids = objects(draft.layers["service_drops"]["drop_id"])[rows]
    kept = ~pd.Index(ids).duplicated() & np.array([bool(name) and name[:2] != "D-" for name in ids], bool)
    return Marks(own, dict(zip(owners[kept], ids[kept], strict=True)))
