"""The ways to colour the map: each is a legend, and the entry that every feature takes in it.

Features are classed here, from unrounded values, so that a colour never contradicts a finding.
"""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from pseeds_gis.webmap import palettes
from pseeds_gis.webmap.circuits import colour_circuits
from pseeds_gis.webmap.frame import Frame
from pseeds_gis.webmap.layers import Tables
from pseeds_gis.webmap.limits import TOLERANCE_PCT, Limits
from pseeds_gis.webmap.packing import Json

#: Per layer, each feature's entry in the legend; -1 leaves it its layer's own colour.
Classes = dict[str, NDArray[np.intp]]

_SPAN_KINDS = {
    "street": ("Along a street", palettes.BLUE),
    "spur": ("Spur", palettes.ORANGE),
    "link": ("Link", palettes.GREEN),
    "section": ("Given section", palettes.SKY),
    "existing": ("Existing line", palettes.INDIGO),
    "jumper": ("Jumper", palettes.PLUM),
    "tap": ("Tap to the MV", palettes.VERMILION),
}


@dataclass(frozen=True)
class Entry:
    label: str
    colour: str
    weight: float = 1.0  #: multiplies a line's width, so that colour is not the only sign


def make_colourings(tables: Tables, limits: Limits, frame: Frame) -> dict[str, Json]:
    """The colourings that these layers allow, by name."""
    if not any(len(tables[name]) for name in ("lines", "transformers", "nodes")):
        kinds = _by_name(_SPAN_KINDS, {"candidate_spans": tables["candidate_spans"]["kind"]})
        return {"span": _pack("Kind of span", "", *kinds)}
    return {
        "circuit": _pack("Circuit", "Neighbouring circuits differ in colour.", *_by_circuit(tables, frame)),
        "voltage": _pack(
            "Voltage drop", "Below nominal, worst phase, at peak.", *_by_voltage(tables, limits)
        ),
        "loading": _pack("Loading", "Of lines and transformers, at peak.", *_by_loading(tables, limits)),
        "conductor": _pack("Conductor", "", *_by_conductor(tables["lines"])),
        "phase": _pack("Phase", "Of customers and lines.", *_by_phase(tables)),
        "action": _pack("Action", "", *_by_action(tables)),
    }


def _pack(label: str, note: str, entries: list[Entry], classes: Classes) -> Json:
    """One character a feature: its entry's number, counted from "0"."""
    used = set(np.unique(np.concatenate(list(classes.values()))).tolist())
    return {
        "label": label,
        "note": note,
        "entries": [asdict(entry) | {"used": index in used} for index, entry in enumerate(entries)],
        "classes": {
            name: (rows + ord("0")).astype("<u2").tobytes().decode("utf-16-le")
            for name, rows in classes.items()
        },
    }


def _look_up(keys: pd.Series, known: Any, values: Any, missing: float) -> NDArray[Any]:
    """For each key, the value beside its first match in `known`."""
    table = pd.Series(np.asarray(values), index=pd.Index(known, dtype=object))
    table = table[~table.index.duplicated()]
    return np.append(table.to_numpy(dtype=type(missing)), missing)[table.index.get_indexer(keys)]  # type: ignore[no-any-return]


def _with_drops(tables: Tables, classes: Classes) -> Classes:
    """A service drop takes its customer's colour."""
    drops = _look_up(tables["drops"]["cust_id"], tables["customers"]["cust_id"], classes["customers"], -1)
    return classes | {"drops": drops}


def _by_name(
    kinds: Mapping[str, tuple[str, str]], columns: Mapping[str, pd.Series]
) -> tuple[list[Entry], Classes]:
    classes = {name: _look_up(column, list(kinds), range(len(kinds)), -1) for name, column in columns.items()}
    return [Entry(*kind) for kind in kinds.values()], classes


def _by_circuit(tables: Tables, frame: Frame) -> tuple[list[Entry], Classes]:
    ids = tables["transformers"]["trafo_id"]
    names = ("transformers", "nodes", "customers", "lines", "areas")
    circuit = {name: _look_up(tables[name]["trafo_id"], ids, range(len(ids)), -1) for name in names}
    points = np.concatenate([np.asarray(tables[name].geometry.values) for name in names[:3]])
    xy, row = shapely.get_coordinates(points, return_index=True)
    xy, owner = frame.place(xy), np.concatenate([circuit[name] for name in names[:3]])[row]
    live = (owner >= 0) & np.isfinite(xy).all(axis=1)
    colours = colour_circuits(xy[live], owner[live], len(ids), len(palettes.CATEGORIES))
    entry = np.array([*colours, len(palettes.CATEGORIES)])
    entries = [*(Entry("", colour) for colour in palettes.CATEGORIES), Entry("Not energised", palettes.DEAD)]
    classes = {name: entry[rows] for name, rows in circuit.items()}
    # A pole without LV is not dead: it may carry the primary.
    classes["nodes"][circuit["nodes"] < 0] = -1
    return entries, _with_drops(tables, classes)


def _graded(values: Any, breaks: list[float]) -> NDArray[np.intp]:
    """The number of breaks that each value passes; one more than all of them for a dead feature."""
    values = np.asarray(values, dtype=float)
    return np.where(np.isnan(values), len(breaks) + 1, np.searchsorted(breaks, values - TOLERANCE_PCT))


def _ramp(breaks: list[float], over: str) -> list[Entry]:
    labels = [f"Up to {breaks[0]:g}%", *(f"{low:g} to {high:g}%" for low, high in pairwise(breaks))]
    within = [Entry(label, colour) for label, colour in zip(labels, palettes.RAMP, strict=True)]
    return [*within, Entry(over, palettes.OVER_LIMIT, 1.7), Entry("Not energised", palettes.DEAD)]


def _by_voltage(tables: Tables, limits: Limits) -> tuple[list[Entry], Classes]:
    breaks = [limits.max_drop_pct * share for share in (0.25, 0.5, 0.75, 1.0)]
    entries = _ramp(breaks, f"Over the {limits.max_drop_pct:g}% limit")
    dead, too_high = len(entries) - 1, len(entries)
    entries.append(Entry(f"Rise over the {limits.max_rise_pct:g}% limit", palettes.BLACK, 1.7))
    nodes = tables["nodes"]
    at_node = _graded(100 * (1 - nodes["v_min_pu"]), breaks)
    rise_pct = 100 * (nodes[["v_a_pu", "v_b_pu", "v_c_pu"]].max(axis=1).to_numpy(dtype=float) - 1)
    at_node[rise_pct > limits.max_rise_pct + TOLERANCE_PCT] = too_high
    classes = {
        "nodes": np.where(at_node == dead, -1, at_node),
        "lines": _look_up(tables["lines"]["to_node"], nodes["node_id"], at_node, dead),
        "transformers": _look_up(tables["transformers"]["node_id"], nodes["node_id"], at_node, dead),
        "customers": _graded(tables["customers"]["drop_pct"], breaks),
    }
    return entries, _with_drops(tables, classes)


def _by_loading(tables: Tables, limits: Limits) -> tuple[list[Entry], Classes]:
    breaks = [25.0, 50.0, 75.0, 100.0]
    over = len(breaks)
    unit_pct = tables["transformers"]["load_pct"].to_numpy(dtype=float)
    # A transformer has its own limit, which may lie on either side of its rating.
    units = _graded(np.minimum(unit_pct, 100), breaks)
    units[unit_pct > limits.max_loading_pct + TOLERANCE_PCT] = over
    entries = _ramp(breaks, "Over its limit")
    if limits.max_loading_pct > 100:
        entries[over - 1] = Entry("75% to its limit", palettes.RAMP[-1])
    return entries, {"lines": _graded(tables["lines"]["load_pct"], breaks), "transformers": units}


def _by_conductor(lines: pd.DataFrame) -> tuple[list[Entry], Classes]:
    """Smallest and thinnest first. More conductors than colours are banded by ampacity."""
    colours = (palettes.SKY, *(colour for colour in palettes.CATEGORIES if colour != palettes.SKY))
    kinds = lines.groupby("conductor").agg(ampacity_a=("ampacity_a", "max"), length_m=("length_m", "sum"))
    kinds = kinds.sort_values("ampacity_a", kind="stable")
    band = np.arange(len(kinds))
    if len(kinds) > len(colours):
        ratings, rank = np.unique(kinds["ampacity_a"].to_numpy(dtype=float), return_inverse=True)
        band = rank * min(len(colours), len(ratings)) // len(ratings)
    bands = [members for _, members in kinds.groupby(band)]
    weights = np.linspace(0.75, 1.6, len(bands)) if len(bands) > 1 else np.ones(len(bands))
    entries = [Entry(_band_label(members), colours[at], weights[at]) for at, members in enumerate(bands)]
    return entries, {"lines": _look_up(lines["conductor"], kinds.index, band, -1)}


def _band_label(kinds: pd.DataFrame) -> str:
    length = f"({kinds['length_m'].sum() / 1000:,.2f} km)"
    if len(kinds) == 1:
        return f"{kinds.index[0] or 'Unnamed'} {length}"
    ends = dict.fromkeys(f"{ampacity_a:.0f}" for ampacity_a in kinds["ampacity_a"].iloc[[0, -1]])
    return f"{' to '.join(ends)} A {length}"


def _by_phase(tables: Tables) -> tuple[list[Entry], Classes]:
    def in_order(phases: pd.Series) -> pd.Series:
        return phases.map({text: "".join(sorted(str(text))) for text in phases.unique()})

    kinds = {name: (name, colour) for name, colour in palettes.PHASES.items()}
    entries, classes = _by_name(kinds, {n: in_order(tables[n]["phases"]) for n in ("lines", "customers")})
    return entries, _with_drops(tables, classes)


def _by_action(tables: Tables) -> tuple[list[Entry], Classes]:
    """Among lines that are kept, whatever changes is drawn bolder."""
    old, new = tables["customers"]["old_phases"], tables["customers"]["phases"]
    customers = pd.Series(np.select([old == "", old != new], ["new", "rephase"], "keep"), dtype=object)
    names = ("lines", "open_lines", "removed_lines", "drops", "nodes", "transformers", "removed_transformers")
    columns = {name: tables[name]["action"] for name in names} | {"customers": customers}
    entries, classes = _by_name(palettes.ACTIONS, columns)
    if (tables["lines"]["action"] == "keep").any():
        entries[1:] = [replace(entry, weight=1.6) for entry in entries[1:]]
    return entries, classes
