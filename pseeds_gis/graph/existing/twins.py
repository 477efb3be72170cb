"""Cables that run side by side between the same two nodes, as the one line that they are to the load flow."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pseeds_gis.graph.existing.lines import closed
from pseeds_gis.network.arrays import Bools, bools, edge_keys, floats, shapes_of
from pseeds_gis.network.match import same_shapes
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import existing as say

#: Lines that part by more take two routes, and so form a ring whose open point is not recorded.
_SIDE_BY_SIDE_M = 10.0


def join_twins(lines: gpd.GeoDataFrame) -> tuple[gpd.GeoDataFrame, list[Finding]]:
    """Each set of twins as the first of them by id, with the impedance and the ampacity of them all."""
    keys = lines[["phases", "trafo_id"]].assign(pair=edge_keys(lines[["from_idx", "to_idx"]].to_numpy()))
    keys = keys[closed(lines) & bools(lines["length_m"] > 0)]
    keys = keys[keys.duplicated(keep=False)]
    lines, gone, findings = lines.copy(), [], []
    for rows in keys.groupby(list(keys.columns)).groups.values():
        twins = lines.loc[rows].sort_values("line_id")
        twins = twins[_beside_first(twins)]
        if len(twins) < 2:
            continue
        head, values = twins.index[0], _together(twins)
        lines.loc[head, list(values)] = list(values.values())
        gone += twins.index[1:].tolist()
        said = say.LINES_IN_PARALLEL(others=values["twin_ids"], ampacity_a=values["ampacity_a"])
        findings.append(said.at("existing_lines", twins["line_id"].iat[0], shapes_of(twins)[0].centroid))
    return lines.drop(index=gone).reset_index(drop=True), findings


def _beside_first(twins: gpd.GeoDataFrame) -> Bools:
    """A line on the very same course is only drawn twice, unless it has an id and names ends of its own."""
    shapes, first = shapes_of(twins), shapes_of(twins)[[0] * len(twins)]
    ends = twins[["from_node", "to_node", "from_pole", "to_pole"]] != ""
    repeated = twins["line_id"].str.startswith(twins["line_id"].iat[0] + "-")
    twice = same_shapes(shapes, first) & bools(repeated | ~ends.any(axis=1))
    twice[0] = False
    return np.asarray(~twice & (shapely.hausdorff_distance(shapes, first) <= _SIDE_BY_SIDE_M))


def _together(twins: pd.DataFrame) -> dict[str, str | float | bool]:
    """The current divides by admittance, so the cable that fills first sets the ampacity."""
    km = floats(twins["length_m"]) / 1000
    phase, neutral = (
        1 / (km * (np.maximum(floats(twins[r]), 1e-9) + 1j * floats(twins[x])))
        for r, x in (("r_ohm_km", "x_ohm_km"), ("rn_ohm_km", "xn_ohm_km"))
    )
    ohm_km, neutral_ohm_km = 1 / phase.sum() / km[0], 1 / neutral.sum() / km[0]
    return {
        "r_ohm_km": ohm_km.real,
        "x_ohm_km": ohm_km.imag,
        "rn_ohm_km": neutral_ohm_km.real,
        "xn_ohm_km": neutral_ohm_km.imag,
        "ampacity_a": (floats(twins["ampacity_a"]) / abs(phase / phase.sum())).min(),
        "conductor": " + ".join(dict.fromkeys(twins["conductor"])),
        "parallel": int(twins["parallel"].sum()),
        "twin_ids": ", ".join(twins["line_id"].iloc[1:]),
        "locked": bool(twins["locked"].any()),
    }
