"""The errors of earlier edits. A plan that was written with them shows no edit, but still has them."""

from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import edits as say
from pseeds_gis.schema.tables import records
from pseeds_gis.store.marks import KEYS
from pseeds_gis.study.edits.draft import Draft


def unmended_errors(draft: Draft) -> list[Finding]:
    """Each lasts until what it concerns is edited again, or is left to a search."""
    findings, found = draft.layers["findings"], []
    edited = {(note.layer, note.feature) for note in draft.notes}
    lasting = (findings["severity"] == "error") & findings["code"].isin(say.TOPIC.codes)
    for row in records(findings[lasting & findings["layer"].isin(list(KEYS))]):
        if row.code == say.LOOP.code:
            mended = draft.to_search or any(layer in ("lv_lines", "transformers") for layer, _ in edited)
        elif row.code == say.CROSSES_OBSTACLE.code:
            mended = not _crosses_obstacle(draft, row.layer, row.feature)
        else:
            mended = (row.layer, row.feature) in edited
        said = any((note.code, note.feature) == (row.code, row.feature) for note in draft.notes)
        owner = "customers" if row.layer == "service_drops" else row.layer
        released = draft.to_search and row.feature not in draft.pinned[owner]
        if not (mended or said or released) and row.feature in draft.ids_of(row.layer)[1]:
            found.append(Finding("error", row.code, row.message, row.layer, row.feature, row.geometry))
    return found


def _crosses_obstacle(draft: Draft, layer: str, feature: str) -> bool:
    obstacles = draft.layers["obstacles"]
    if layer == "service_drops":
        drops = zip(draft.customers["cust_id"], draft.customers["drop"], strict=True)
        shapes = [draft.drops.shapes[drop] for name, drop in drops if name == feature and drop >= 0]
    else:
        ids = draft.spans["line_id" if layer == "lv_lines" else "mv_id"]
        shapes = [shape for name, shape in zip(ids, draft.spans.shapes, strict=True) if name == feature]
    return any(obstacles[obstacles["cross_cost"].isna()].intersects(shape).any() for shape in shapes)
