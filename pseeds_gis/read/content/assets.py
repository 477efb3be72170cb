"""The columns of every layer but the customers."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import shapely

from pseeds_gis.read.content.electrical import impedances, transformer_losses
from pseeds_gis.read.content.own import planned_as_new
from pseeds_gis.read.content.phases import first_phases, read_phases
from pseeds_gis.read.content.sources import check_ratings, read_sources, site_sources
from pseeds_gis.read.content.status import open_states, statuses
from pseeds_gis.read.content.streets import placements, widths_m
from pseeds_gis.read.content.systems import read_systems
from pseeds_gis.read.content.tags import USUAL_COST_FACTORS
from pseeds_gis.read.content.taps import source_voltages_pu
from pseeds_gis.read.plausible.agreement import check_wires
from pseeds_gis.read.plausible.lines import ampacities_a, lengths_m
from pseeds_gis.read.plausible.transformers import per_cents, ratings_kva
from pseeds_gis.read.relief import HIGHEST_M, LOWEST_M
from pseeds_gis.read.spelling import words
from pseeds_gis.read.states import DISCONNECTED, NEW
from pseeds_gis.read.table.cells import Floats, among, folded, per_value, value_key
from pseeds_gis.read.table.hints import MOST_PARALLEL
from pseeds_gis.read.table.sheet import FLAGS, Sheet
from pseeds_gis.read.voltage_levels import levels_of
from pseeds_gis.schema.messages import content as say
from pseeds_gis.schema.messages import reading
from pseeds_gis.schema.wording import listing
from pseeds_gis.settings.model import Settings

Columns = dict[str, Any]

_RULES = (
    dict.fromkeys(("force", "forced", "required", "forzar", "forzado", "obligatorio", "obrigatorio"), "force")
    | dict.fromkeys(("forbid", "forbidden", "prohibir", "prohibido", "proibir", "proibido"), "forbid")
    | dict.fromkeys(("free", "optional", "candidate", "libre", "livre", "opcional"), "")
)
#: A passage under a building is at street level, though OSM tags it as a tunnel.
_AT_GRADE = ("", "building_passage", *(word for word, meaning in FLAGS.items() if not meaning), "não")
#: The fields that show a plan's own lines, whose figures are those of all their cables together.
_OF_A_PLAN = {"wire_m", "load_pct"}


def asset_table(sheet: Sheet, settings: Settings) -> pd.DataFrame:
    columns = _READERS[sheet.role](sheet)
    if sheet.role == "existing_transformers":
        columns["source_pu"] = source_voltages_pu(sheet, settings.network.source_pu)
    return pd.DataFrame({"geometry": sheet.shapes} | columns)


def _texts(sheet: Sheet, *names: str) -> Columns:
    return {name: sheet.text(name) for name in names}


def _positive(sheet: Sheet, name: str, most: float = np.inf) -> Floats:
    """A quantity that cannot be zero, so that a zero is an export's way of leaving it blank."""
    values = sheet.number(name, 0, most)
    return np.where(values > 0, values, np.nan)


def _streets(sheet: Sheet) -> Columns:
    by_class = {value_key(name): f for name, f in getattr(sheet.spec, "cost_factors", {}).items()}
    classes = folded(sheet.text("street_class"))
    if by_class and len(sheet) and not among(classes, by_class).any():
        sheet.note(say.COST_FACTORS_UNMATCHED(classes=listing(sorted(set(classes) - {""}))))
    standard = per_value(
        classes, lambda name: by_class.get(name) or USUAL_COST_FACTORS.get(name, 1.0)
    ).astype(float)
    own = _positive(sheet, "cost_factor")
    factors = np.where(np.isnan(own), standard, own)
    return _texts(sheet, "street_id", "street_class") | {
        "cost_factor": factors,
        "level": _levels(sheet),
        "width_m": widths_m(sheet),
        "placement": placements(sheet),
    }


def _levels(sheet: Sheet) -> Any:
    stated = pd.to_numeric(pd.Series(sheet.text("level")), errors="coerce").to_numpy(dtype=float)
    stated = np.where(np.abs(stated) <= 9, stated, 0).astype(int)
    tagged = sheet.has("bridge") or sheet.has("tunnel") or "level" in sheet.spec.columns
    if sheet.columns.get("level", "").casefold() == "layer" and not tagged:
        stated[:] = 0  # without OSM's other tags, it is the layer of a drawing
    bridge, tunnel = (~among(folded(sheet.text(name)), _AT_GRADE) for name in ("bridge", "tunnel"))
    return np.where(stated != 0, stated, np.where(bridge, 1, np.where(tunnel, -1, 0)))


def _poles(sheet: Sheet) -> Columns:
    proposed = statuses(sheet) == NEW
    proposed |= planned_as_new(sheet) & (sheet.text("status") == "")
    existing = sheet.flag("existing", blank=True) & ~(proposed & (sheet.text("existing") == ""))
    return _texts(sheet, "pole_id", "pole_no", "lot", "pole_type") | {
        "existing": existing,
        "max_drops": np.floor(sheet.number("max_drops")),
        "ground_m": sheet.number("ground_m", LOWEST_M, HIGHEST_M),
    }


def _sites(sheet: Sheet) -> Columns:
    rule, cost = sheet.choice("rule", _RULES, ""), np.nan_to_num(sheet.number("cost"))
    columns = _texts(sheet, "site_id", "node_id") | {"rule": rule, "cost": cost}
    return columns | site_sources(sheet)


def _sections(sheet: Sheet) -> Columns:
    return _texts(sheet, "line_id", "from_node", "to_node") | {
        "length_m": lengths_m(sheet, _positive(sheet, "length_m")),
        "cost_factor": np.nan_to_num(_positive(sheet, "cost_factor"), nan=1.0),
    }


def _existing_lines(sheet: Sheet) -> Columns:
    stated = read_phases(sheet)
    phases = per_value(first_phases(stated), lambda text: {"": "ABC", "N": ""}.get(text, text))
    names = ("line_id", "from_node", "to_node", "from_pole", "to_pole", "trafo_id", "conductor")
    wires = impedances(sheet)
    ampacity_a = ampacities_a(sheet, "ampacity_a", _positive(sheet, "ampacity_a"))
    parallel = np.nan_to_num(_positive(sheet, "parallel", MOST_PARALLEL), nan=1).round().clip(1)
    if set(sheet.table.columns) >= _OF_A_PLAN:
        wires, ampacity_a = {name: ohms * parallel for name, ohms in wires.items()}, ampacity_a / parallel
    check_wires(sheet, wires, ampacity_a)
    # No wire is without resistance: the row's impedances were left blank, as zeros.
    blank = wires["r_ohm_km"] == 0
    return {
        **_texts(sheet, *names),
        **{name: np.where(blank, np.nan, values) for name, values in wires.items()},
        "length_m": lengths_m(sheet, _positive(sheet, "length_m")),
        "phases": phases,
        "phases_given": ~among(stated, ("1", "2")),
        "phases_blank": stated == "",
        "ampacity_a": ampacity_a,
        "parallel": parallel.astype(int),
        "open": among(open_states(sheet), (True,)) | (statuses(sheet) == DISCONNECTED),
        "locked": sheet.flag("locked"),
    }


def _existing_transformers(sheet: Sheet) -> Columns:
    kinds, kva = read_sources(sheet), ratings_kva(sheet, _positive(sheet, "kva"))
    check_ratings(sheet, kinds, kva)
    return {
        **_texts(sheet, "trafo_id", "node_id", "pole_id"),
        **read_systems(sheet),
        **transformer_losses(sheet),
        "source": kinds,
        "kva": kva,
        "uk_pct": per_cents(sheet, "uk_pct", _positive(sheet, "uk_pct", 50)),
        "r_pct": per_cents(sheet, "r_pct", sheet.number("r_pct", 0, 50)),
        "x_pct": per_cents(sheet, "x_pct", sheet.number("x_pct", 0, 50)),
        "locked": sheet.flag("locked"),
    }


def _fuses(sheet: Sheet) -> Columns:
    return _texts(sheet, "fuse_id", "line_id", "trafo_id") | {"rating_a": _positive(sheet, "rating_a", 6300)}


def _switches(sheet: Sheet) -> Columns:
    """One of a higher voltage, by its column or by the layer's name, opens no LV line."""
    named = {"lv": "L", "bt": "L", "mv": "M", "mt": "M", "hv": "H", "primary": "M"}
    of_layer = "".join(named.get(word, "") for word in words(sheet.entry.name))
    levels = per_value(sheet.text("voltage"), lambda text: levels_of(text).strip("?") or of_layer)
    may_be_lv, state = among(levels, ("", "L")), open_states(sheet)
    if (unstated := may_be_lv & among(state, ("",))).any():
        sheet.note(reading.SWITCHES_UNSTATED(count=unstated.sum(), total=len(sheet)))
    return _texts(sheet, "switch_id", "line_id", "from_node", "to_node") | {
        "open": may_be_lv & among(state, (True,)),
        "lv": levels == "L",
        "geometry": shapely.centroid(sheet.shapes),
    }


def _obstacles(sheet: Sheet) -> Columns:
    standard = getattr(sheet.spec, "crossing_cost", None)
    own = sheet.number("crossing_cost")
    cost = np.where(np.isnan(own), np.inf if standard is None else standard, own)
    return _texts(sheet, "obstacle_id") | {"crossing_cost": cost}


_READERS: dict[str, Callable[[Sheet], Columns]] = {
    "streets": _streets,
    "poles": _poles,
    "sites": _sites,
    "sections": _sections,
    "existing_lines": _existing_lines,
    "existing_transformers": _existing_transformers,
    "mv": lambda sheet: _texts(sheet, "mv_id", "from_pole", "to_pole", "node_id"),
    "fuses": _fuses,
    "switches": _switches,
    "obstacles": _obstacles,
    "buildings": lambda sheet: {},
}
