"""Lines between their nodes, and the graph's table of spans."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pseeds_gis.graph.existing.equipment import ELECTRICAL
from pseeds_gis.graph.existing.lines import end_points
from pseeds_gis.network.arrays import Bools, Ints, Objects, edge_keys, objects
from pseeds_gis.network.assets import SPANS
from pseeds_gis.network.ids import unique_ids
from pseeds_gis.network.rows import matches, rows_named
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import existing as say
from pseeds_gis.schema.tables import make_table, records

#: A line that ends further than this from its node suggests a wrong id.
_FAR_M = 25.0


def hang_lines(
    lines: gpd.GeoDataFrame, of_end: Ints, nodes: gpd.GeoDataFrame
) -> tuple[gpd.GeoDataFrame, list[Finding]]:
    """The lines with `from_idx` and `to_idx`, drawn to those nodes, and without those that lead nowhere."""
    start, finish = of_end.reshape(2, -1)
    ends = objects(nodes.geometry)[of_end]
    drawn = end_points(lines)
    gap_m, turned_gap_m = (
        shapely.distance(ends, points).reshape(2, -1).max(axis=0)
        for points in (drawn, np.roll(drawn, len(lines)))
    )
    shapes = objects(lines.geometry)
    shapes = np.where(turned_gap_m < gap_m, shapely.reverse(shapes), shapes)
    lines = lines.assign(from_idx=start, to_idx=finish, gap_m=np.minimum(gap_m, turned_gap_m))
    lines["against"] ^= turned_gap_m < gap_m
    findings = _shape_findings(lines)
    lines = lines.set_geometry(gpd.GeoSeries(_with_ends(shapes, ends), crs=lines.crs))
    lines["line_id"] = _piece_ids(lines)
    return _absorb_sections(lines[start != finish].reset_index(drop=True)), findings


def _with_ends(shapes: Objects, ends: Objects) -> Objects:
    xy = shapely.get_coordinates(shapes)
    counts = shapely.get_num_coordinates(shapes)
    last = np.cumsum(counts) - 1
    xy[np.append(last - counts + 1, last)] = shapely.get_coordinates(ends)
    return np.asarray(shapely.set_coordinates(shapes.copy(), xy))


def _piece_ids(lines: gpd.GeoDataFrame) -> Objects:
    """The pieces of line L are L.1, L.2 and so on."""
    whole = (~lines["continues"]).cumsum()
    cut = whole.duplicated(keep=False).to_numpy()
    ids = objects(lines["line_id"])
    number = whole.groupby(whole).cumcount().to_numpy() + 1
    ids[cut] = unique_ids([f"{name}.{n}" for name, n in zip(ids[cut], number[cut], strict=True)], ids)
    return ids


def _shape_findings(lines: gpd.GeoDataFrame) -> list[Finding]:
    looped, empty = lines["from_idx"] == lines["to_idx"], lines["length_m"] == 0
    far = lines["gap_m"] > _FAR_M
    cases = (
        (looped, say.SELF_LOOP),
        (empty & ~looped, say.ZERO_LENGTH),
        (far & ~looped, say.LINE_FAR_FROM_NODE),
    )
    return [
        message(gap_m=line.gap_m).at(
            "sections" if line.section else "existing_lines",
            line.line_id,
            shapely.get_point(line.geometry, 0),
        )
        for chosen, message in cases
        for line in records(lines[chosen])
    ]


def _pairs(lines: gpd.GeoDataFrame) -> Ints:
    return edge_keys(lines[["from_idx", "to_idx"]].to_numpy())


def _absorb_sections(lines: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """An existing line between a section's nodes is that section, and takes its length if it has none."""
    section = lines["section"].to_numpy()
    pair = _pairs(lines)
    twin = rows_named(pair[~section], pair[section])
    line, twin = np.flatnonzero(~section)[twin >= 0], np.flatnonzero(section)[twin[twin >= 0]]
    length_m, factor = (lines[name].to_numpy(copy=True) for name in ("length_m", "cost_factor"))
    length_m[line] = np.where(lines["measured"].to_numpy()[line], length_m[twin], length_m[line])
    factor[line] = factor[twin]
    lines = lines.assign(length_m=length_m, cost_factor=factor)
    return lines.drop(index=twin.tolist()).reset_index(drop=True)


def make_spans(
    lines: gpd.GeoDataFrame, live: Bools, nodes: gpd.GeoDataFrame, barred: Bools
) -> gpd.GeoDataFrame:
    """The lines, and then the jumpers."""
    copied = ["line_id", "from_idx", "to_idx", "length_m", "cost_factor", "conductor", "phases", *ELECTRICAL]
    locked = lines["locked"].to_numpy(dtype=bool)
    strung = make_table(
        SPANS,
        lines.geometry,
        nodes.crs,
        kind=np.where(lines["section"], "section", "existing"),
        parallel=lines["parallel"],
        given=np.where(lines["against"], "against", "along").astype(object),
        twin_ids=lines["twin_ids"],
        live=live,
        locked=locked & live,
        lv=~(locked & ~live),  # a lock on a line that is out of service keeps it so
        **lines[copied],
    )
    return with_jumpers(strung, nodes, barred)


def with_jumpers(lines: gpd.GeoDataFrame, nodes: gpd.GeoDataFrame, barred: Bools) -> gpd.GeoDataFrame:
    """With one between each two nodes of a pole, unless one is `barred` from new lines."""
    pole_id = objects(nodes["pole_id"])
    a, b = matches(np.where(barred, "", pole_id), np.where(barred, "", pole_id))
    new = (a < b) & ~np.isin(edge_keys(np.column_stack([a, b])), _pairs(lines))
    a, b = a[new], b[new]
    points = objects(nodes.geometry)
    jumpers = make_table(
        SPANS,
        shapely.shortest_line(points[a], points[b]),
        nodes.crs,
        line_id=[f"J-{name}" for name in pole_id[a]],
        from_idx=a,
        to_idx=b,
        kind="jumper",
    )
    spans = pd.concat([lines, jumpers], ignore_index=True)
    spans["line_id"] = pd.Series(unique_ids(spans["line_id"]), dtype=object)
    return spans
