"""An earlier plan as the start of a study whose layers may have changed since, with its edits and pins."""

from collections.abc import Sequence
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pseeds_gis.network.arrays import Bools, Ints, bools, floats, ints, pick, shapes_of
from pseeds_gis.network.assets import KVA
from pseeds_gis.network.match import SAME_PLACE_M, pair_up
from pseeds_gis.network.network import Match, Network
from pseeds_gis.network.phases import PERMUTED, closest_permutation, phase_masks
from pseeds_gis.network.rows import rows_of
from pseeds_gis.read.layers import CUSTOMERS
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import search as say
from pseeds_gis.schema.tables import appended, reprojected
from pseeds_gis.store.marks import MARKED, Marks, pinned_ids
from pseeds_gis.study.curves import with_curves
from pseeds_gis.study.edits.draft import EDITED
from pseeds_gis.study.fitting import MOVED_M, drops_allowed, fitted, for_catalogue, still_allowed
from pseeds_gis.study.scope import confined, in_circuits
from pseeds_gis.study.study import Study
from solver import PERMUTATIONS


def with_start(study: Study, earlier: Study) -> Study:
    """What is held in the earlier plan joins the network now, and so do its lines that are still allowed.

    Candidates are laid out around those. `follow_start` then finds the rest of the plan among them.
    """
    earlier, crs, edited = confined(earlier, study.settings.search), study.network.crs, _has_edits(earlier)
    start = for_catalogue(earlier.network.to_crs(crs), earlier.layers.catalogue, study)
    if edited:
        study = _with_edited_customers(study, start, earlier.background["ruled_out"])
    network, area = study.network, earlier.area
    if area is not None:
        area = reprojected(gpd.GeoDataFrame(geometry=[area], crs=earlier.network.crs), crs).geometry.iat[0]
    if earlier.is_confined:  # circuits that the earlier plan does not know are not among those named
        network = network.assign(nodes={"frozen": in_circuits(network)})
    spans, drawn = start.spans, len(earlier.edits.record.network.spans) if earlier.edits else len(start.spans)
    pinned = bools(start.nodes["pinned"] | start.nodes["unit_pinned"])
    held = pinned | bools(start.nodes["frozen"])
    strung = start.in_service | bools(spans["primary"])
    lines = bools(spans["pinned"] | spans["fuse_pinned"]) & start.lv_spans | bools(spans["mv_pinned"])
    lines |= strung & start.frozen_spans
    lines |= still_allowed(start, earlier.settings, study) | (spans.index >= drawn)  # or offered round a pole
    staying = bools(start.customers["pinned"] & ~start.customers["loose"]) | pick(
        bools(start.nodes["frozen"]), start.customer_nodes, False
    )
    if area is not None:
        lines |= strung & ~shapely.intersects(area, shapes_of(spans))
        held |= start.has_unit & ~shapely.intersects(area, shapes_of(start.nodes))
        staying |= ~shapely.intersects(area, start.customer_points)
    drops = bools(start.drops["chosen"]) & staying[ints(start.drops["customer"])]
    poles = held | start.touched(lines)
    poles[ints(start.drops["node"])[drops]] = True

    match = _match(network, start, 0.0)
    start = _rephased(start, network, match).assign(nodes={"site": False, "forced": False})
    network = _with_moved_poles(network, start, match).merge(
        start, match, nodes=poles, spans=lines, drops=drops
    )
    ruled_out = appended(study.background["ruled_out"], reprojected(earlier.background["ruled_out"], crs))
    return replace(
        study,
        network=network,
        start=start,
        area=area,
        background={**study.background, "ruled_out": ruled_out[~ruled_out.to_wkb().duplicated()]},
        marks=_with_own_columns(study.marks, earlier) if edited else study.marks,
        edits=earlier.edits if edited else None,
    )


def follow_start(network: Network, start: Network, study: Study) -> tuple[Network, Finding]:
    """The candidates with as much of the start as they allow, and a finding that says how much that is."""
    match = _match(network, start, MOVED_M)
    # A drop is still good if its pole and its customer are where they were.
    owner, pole = match["customers"][ints(start.drops["customer"])], match["nodes"][ints(start.drops["node"])]
    drops = bools(start.drops["chosen"] & ~start.drops["existing"])
    for end, shapes in enumerate(
        (pick(shapes_of(network.nodes), pole, None), pick(shapes_of(study.layers.customers), owner, None))
    ):
        drops &= shapely.dwithin(shapely.get_point(shapes_of(start.drops), -end), shapes, SAME_PLACE_M / 5)
    drops[drops] = drops_allowed(start.drops[drops], study)
    network = fitted(network.merge(start, match, drops=drops), study.settings)
    found, lines = int((start.in_service & (match["spans"] >= 0)).sum()), int(start.in_service.sum())
    connected = int((network.customer_drops >= 0).sum())
    message = say.START_MISMATCH if 2 * found < lines or not connected else say.STARTED
    return network, message(found=found, lines=lines, units=len(network.units), drops=connected).at()


def _has_edits(earlier: Study) -> bool:
    """Whether a planner has had a hand in it."""
    marked = (
        any(pinned_ids(earlier.network).values()) or earlier.marks.own or len(earlier.background["ruled_out"])
    )
    return bool(
        marked
        or (earlier.edits and earlier.edits.notes)
        or (earlier.network.customers["source"] == EDITED).any()
    )


def _with_edited_customers(study: Study, start: Network, ruled_out: pd.DataFrame) -> Study:
    """Without the customers that the planner deleted, and with those added, moved or given another demand."""
    network, theirs = study.network, start.customers[start.customers["source"].isin(["", EDITED])]
    gone = set(ruled_out["feature"][ruled_out["layer"] == "customers"]) - set(start.customers["cust_id"])
    rows = rows_of(theirs["cust_id"], network.customers["cust_id"])
    customers = _updated(network.customers, theirs, rows, (*CUSTOMERS, "geometry"))
    network = replace(network, customers=customers).extended(customers=theirs[rows < 0])
    network = network.subset(customers=~bools(network.customers["cust_id"].isin(gone)))
    if network.curves:
        network = with_curves(network, study.settings, network.curves, start.curves)
    layers = replace(study.layers, customers=network.customers, curves=network.curves)
    return replace(study, network=network, layers=layers)


def _match(network: Network, start: Network, moved_m: float) -> Match:
    """What a planner pinned keeps its id, wherever that or the input has moved it."""
    known = {}
    given = start.touched(bools(start.spans["kind"].isin(["existing", "section"])))
    for name, key, within_m, pinned in (
        ("nodes", "node_id", moved_m, bools(start.nodes["pinned"]) & given),
        ("customers", "cust_id", MOVED_M, bools(start.customers["pinned"])),
    ):
        ours, theirs = network.table(name), start.table(name)
        rows = pair_up(
            shapes_of(theirs), shapes_of(ours), (theirs[key], ours[key]), moved_m=within_m, renamed=True
        )
        named = rows_of(theirs[key], ours[key])
        known[name] = np.where(pinned & (rows < 0) & ~np.isin(named, rows), named, rows)
    match = network.match(start, known)
    # A line of the input that was split at a new pole goes on as its first piece.
    named = rows_of(start.spans["line_id"], network.spans["line_id"])
    split = _edited_lines(start) & (match["spans"] < 0) & ~np.isin(named, match["spans"])
    return match | {"spans": np.where(split, named, match["spans"])}


def _edited_lines(start: Network) -> Bools:
    """The input's lines that are pinned, or that follow a pole which is."""
    edited = bools(start.spans["pinned"]) | bools(start.nodes["pinned"])[start.ends].any(axis=1)
    return edited & bools(start.spans["kind"].isin(["existing", "section"]))


def _with_moved_poles(network: Network, start: Network, match: Match) -> Network:
    """Where the planner has moved, renamed or reshaped the input's own poles and lines."""
    poles = np.where(start.nodes["pinned"], match["nodes"], -1)
    lines = np.where(_edited_lines(start), match["spans"], -1)
    return replace(
        network,
        nodes=_updated(
            network.nodes,
            start.nodes,
            poles,
            ("node_id", "pole_id", "existing", "pole_type", "ground_m", "geometry"),
        ),
        spans=_updated(network.spans, start.spans, lines, ("line_id", "length_m", "geometry")),
    )


def _updated(
    table: gpd.GeoDataFrame, other: gpd.GeoDataFrame, rows: Ints, columns: Sequence[str]
) -> gpd.GeoDataFrame:
    """With the values of each row of `other` in its row here, if it has one."""
    table = table.copy()
    for name in columns if (rows >= 0).any() else ():
        table.loc[rows[rows >= 0].tolist(), name] = other[name].to_numpy()[rows >= 0]
    return table


def _rephased(start: Network, network: Network, match: Match) -> Network:
    """With permutations that take the network's customers to the phases that they have in the start."""
    rows = np.flatnonzero(match["customers"] >= 0)
    theirs, ours = start.customers.iloc[rows], network.customers.iloc[match["customers"][rows]]
    order, own_kva = ints(theirs["permutation"]), floats(ours[KVA])
    kva = np.take_along_axis(floats(theirs[KVA]), PERMUTATIONS[order], axis=1)
    # Only the shape of the load says how it was connected: its size may have grown.
    kva *= (own_kva.sum(axis=1) / np.maximum(kva.sum(axis=1), 1e-12))[:, None]
    wanted = PERMUTED[order, phase_masks(theirs["phases"])]
    permutation = np.zeros(len(start.customers), dtype=np.int64)
    permutation[rows] = closest_permutation(phase_masks(ours["phases"]), own_kva, wanted, kva).clip(0)
    return start.assign(
        customers={"permutation": permutation, "old_phases": pd.Series("", start.customers.index, object)}
    )


def _with_own_columns(of_inputs: Marks, earlier: Study) -> Marks:
    """The inputs' own columns, then the planner's. Made-up ids hold only where they are pinned."""
    assert earlier.edits
    own, pins = {}, pinned_ids(earlier.network)
    for layer, key in MARKED.items():
        tables = earlier.marks.own.get(layer, ())
        if layer in ("nodes", "lv_lines", "mv_lines", "fuses"):
            shown = earlier.edits.layers[layer]
            lasting = {*pins[layer], *shown[key][shown["action"] != "new"]}
            tables = tuple(table[table.index.isin(lasting)] for table in tables)
        own[layer] = (*of_inputs.own.get(layer, ()), *tables)
    return replace(earlier.marks, own=own)
