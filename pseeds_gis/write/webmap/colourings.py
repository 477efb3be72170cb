"""The ways to colour the map: each is a legend, and the entry that every feature takes in it.

Features are classed here, from unrounded values, so that a colour never contradicts a finding.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from pseeds_gis.schema import styles
from pseeds_gis.schema.styles import Style
from pseeds_gis.settings.planning import NetworkSettings
from pseeds_gis.write.rule_table import TOLERANCE
from pseeds_gis.write.symbology import Look
from pseeds_gis.write.webmap import scales
from pseeds_gis.write.webmap.circuits import colour_circuits
from pseeds_gis.write.webmap.frame import Frame
from pseeds_gis.write.webmap.layers import Tables
from pseeds_gis.write.webmap.legends import Classes, by_name, by_node, look_up, pack, with_drops
from pseeds_gis.write.webmap.packing import Json
from pseeds_gis.write.webmap.rule_colourings import by_unit, rule_colourings


def make_colourings(
    tables: Tables, limits: NetworkSettings, frame: Frame, conductors: Mapping[str, Look]
) -> dict[str, Json]:
    """The colourings that these layers allow, by name. `conductors` are those of the catalogue."""
    if not any(len(tables[name]) for name in ("lines", "transformers", "nodes")):
        kinds = by_name(styles.SPAN_KINDS, {"candidate_spans": tables["candidate_spans"]["kind"]})
        return {"span": pack("Kind of span", "", *kinds)}
    loading_note = "Of lines, service cables and transformers, at peak."
    loading_note += f" Lines are at {limits.risk_pct:g}% risk." if limits.risk_pct else ""
    return {
        "circuit": pack("Circuit", "Neighbouring circuits differ in colour.", *_by_circuit(tables, frame)),
        "voltage": pack("Voltage drop", "Below nominal, worst phase, at peak.", *_by_voltage(tables, limits)),
        "loading": pack("Loading", loading_note, *_by_loading(tables, limits)),
        **rule_colourings(tables, limits),
        "conductor": pack("Conductor", "", *_by_conductor(tables["lines"], conductors)),
        "phase": pack(
            "Phase", "Of customers and lines. The legs of a split-phase unit are A and B.", *_by_phase(tables)
        ),
        **_equipment_colourings(tables),
        "action": pack("Action", "", *_by_action(tables)),
    }


def _equipment_colourings(tables: Tables) -> dict[str, Json]:
    """Those that have something to tell apart."""
    found, units, drops = {}, tables["transformers"], tables["drops"]
    if units["system"].isin(["split", "1ph"]).any() or (units["units"] > 1).any():
        systems = units["system"].where(units["units"] <= 1, "bank")
        entries, classes = by_name(styles.SYSTEMS, {"transformers": systems})
        found["system"] = pack("System", "", entries, by_unit(tables, classes["transformers"]))
    counts = {
        name: tables[name]["phases"].map(len).to_numpy(int) for name in ("lines", "new_mv", "customers")
    }
    if any(np.isin(counts[name], (1, 2)).any() for name in ("lines", "new_mv")):
        entries = list(styles.PHASE_COUNTS.values())
        classes = with_drops(tables, {name: np.minimum(count, 3) - 1 for name, count in counts.items()})
        found["phase_count"] = pack(
            "Number of phases", "Of LV lines, new MV and customers.", entries, classes
        )
    if (drops["cable"] != "").any():
        entries, named = _by_conductor(drops[drops["cable"] != ""].rename(columns={"cable": "conductor"}), {})
        cables = np.full(len(drops), -1)
        cables[drops["cable"] != ""] = named["lines"]
        customers = look_up(tables["customers"]["cust_id"], drops["cust_id"], cables, -1)
        found["service"] = pack("Service cable", "", entries, {"drops": cables, "customers": customers})
    return found


def _by_circuit(tables: Tables, frame: Frame) -> tuple[list[Style], Classes]:
    ids = tables["transformers"]["trafo_id"]
    names = ("transformers", "nodes", "customers", "lines", "areas")
    circuit = {name: look_up(tables[name]["trafo_id"], ids, range(len(ids)), -1) for name in names}
    points = np.concatenate([np.asarray(tables[name].geometry.values) for name in names[:3]])
    xy, row = shapely.get_coordinates(points, return_index=True)
    xy, owner = frame.place(xy), np.concatenate([circuit[name] for name in names[:3]])[row]
    live = (owner >= 0) & np.isfinite(xy).all(axis=1)
    colours = colour_circuits(xy[live], owner[live], len(ids), len(styles.CIRCUITS))
    entry = np.array([*colours, len(styles.CIRCUITS)])
    entries = [*(Style("", colour) for colour in styles.CIRCUITS), styles.DEAD]
    classes = {name: entry[rows] for name, rows in circuit.items()}
    # A pole without LV is not dead: it may carry the primary.
    classes["nodes"][circuit["nodes"] < 0] = -1
    return entries, with_drops(tables, classes)


def _by_voltage(tables: Tables, limits: NetworkSettings) -> tuple[list[Style], Classes]:
    scale = scales.drop(limits.max_drop_pct)
    entries = scale.legend
    dead, too_high = len(entries) - 1, len(entries)
    entries.append(
        replace(styles.OVER_RISE, label=styles.OVER_RISE.label.format(limit_pct=limits.max_rise_pct))
    )
    nodes = tables["nodes"]
    at_node = scale.classes(100 * (1 - nodes["v_min_pu"]))
    rise_pct = 100 * (nodes[["v_a_pu", "v_b_pu", "v_c_pu"]].max(axis=1).to_numpy(dtype=float) - 1)
    at_node[rise_pct > limits.max_rise_pct + TOLERANCE] = too_high
    classes = by_node(tables, at_node, dead) | {"customers": scale.classes(tables["customers"]["drop_pct"])}
    return entries, with_drops(tables, classes)


def _by_loading(tables: Tables, limits: NetworkSettings) -> tuple[list[Style], Classes]:
    """A line is judged by the current that its limit applies to: at risk, or with generation."""
    lines, drops = tables["lines"], tables["drops"]
    line_pct = np.fmax(lines["load_pct"], 100 * lines["risk_amps"] / lines["ampacity_a"])
    drop_pct = 100 * drops["current_a"] / drops["ampacity_a"]
    wires, units = scales.loading(100.0), scales.loading(limits.max_loading_pct)
    return units.legend, {
        "lines": wires.classes(line_pct),
        "drops": np.where(drop_pct.isna(), -1, wires.classes(drop_pct)),
        "transformers": units.classes(tables["transformers"]["load_pct"]),
    }


def _by_conductor(lines: pd.DataFrame, catalogue: Mapping[str, Look]) -> tuple[list[Style], Classes]:
    """Smallest and thinnest first. More conductors than colours are banded by ampacity."""
    kinds = lines.groupby("conductor").agg(ampacity_a=("ampacity_a", "max"), length_m=("length_m", "sum"))
    kinds = kinds.sort_values("ampacity_a", kind="stable")
    band = np.arange(len(kinds))
    if len(kinds) > len(styles.SIZES):
        ratings, rank = np.unique(kinds["ampacity_a"].to_numpy(dtype=float), return_inverse=True)
        band = rank * min(len(styles.SIZES), len(ratings)) // len(ratings)
    bands = [members for _, members in kinds.groupby(band)]
    weights = np.linspace(0.75, 1.6, len(bands)) if len(bands) > 1 else np.ones(len(bands))
    # Each has the colour that it has in the other outputs, unless that is taken, or it is not on sale.
    wanted = [
        catalogue[name].style.colour if name in catalogue else "" for name in (b.index[0] for b in bands)
    ]
    free = (colour for colour in styles.SIZES if colour not in wanted)
    colours = [
        colour if colour and colour not in wanted[:at] else next(free) for at, colour in enumerate(wanted)
    ]
    entries = [
        Style(_band_label(members), colours[at], weight=weights[at]) for at, members in enumerate(bands)
    ]
    return entries, {"lines": look_up(lines["conductor"], kinds.index, band, -1)}


def _band_label(kinds: pd.DataFrame) -> str:
    length = f"({kinds['length_m'].sum() / 1000:,.2f} km)"
    if len(kinds) == 1:
        return f"{kinds.index[0] or 'Unnamed'} {length}"
    ends = dict.fromkeys(f"{ampacity_a:.0f}" for ampacity_a in kinds["ampacity_a"].iloc[[0, -1]])
    return f"{' to '.join(ends)} A {length}"


def _by_phase(tables: Tables) -> tuple[list[Style], Classes]:
    def in_order(phases: pd.Series) -> pd.Series:
        return phases.map({text: "".join(sorted(str(text))) for text in phases.unique()})

    names = ("lines", "new_mv", "customers")
    entries, classes = by_name(styles.PHASES, {n: in_order(tables[n]["phases"]) for n in names})
    return entries, with_drops(tables, classes)


def _by_action(tables: Tables) -> tuple[list[Style], Classes]:
    """Among lines that are kept, whatever changes is drawn bolder."""
    old, new = tables["customers"]["old_phases"], tables["customers"]["phases"]
    customers = pd.Series(np.select([old == "", old != new], ["new", "rephase"], "keep"), dtype=object)
    names = ["lines", "open_lines", "removed_lines", "drops", "nodes"]
    names += ["transformers", "removed_transformers", "fuses", "removed_fuses"]
    columns = {name: tables[name]["action"] for name in names} | {"customers": customers}
    entries, classes = by_name(styles.ACTIONS, columns)
    if (tables["lines"]["action"] == "keep").any():
        entries[1:] = [replace(entry, weight=1.6) for entry in entries[1:]]
    return entries, classes
