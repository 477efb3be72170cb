"""The input after reading: checked layers with our own column names, in one metric CRS.

Every table has all the columns of its schema and a range index. An absent layer is an empty table. Geometry
is valid, two-dimensional and rounded to a millimetre, and the order of rows does not depend on their order in
the file. Ids are unique text in a table. "" and NaN mean "not given". Phases are text: "A", "BC", "ABC".
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import nan
from typing import Any

import geopandas as gpd
import pandas as pd
from pyproj import CRS

from pseeds_gis.read.curves import Curves
from pseeds_gis.read.original import Original
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.tables import Schema, make_table

#: LineStrings. A `level` other than 0 is a bridge or a tunnel, which joins other streets only at its ends.
STREETS: Schema = {
    "street_id": "",
    "street_class": "",
    "cost_factor": 1.0,
    "level": 0,
    "width_m": nan,  # of the carriageway
    "placement": "",  # of new lines along it: "overhead", "buried" or not given
}
#: Points. A pole that is not `existing` is a proposed position, paid for if used.
POLES: Schema = {
    "pole_id": "",
    "existing": True,
    "max_drops": nan,
    "pole_no": "",
    "lot": "",
    "pole_type": "",
    "ground_m": nan,
}
#: Points or (multi)polygons, from all customer layers together.
CUSTOMERS: Schema = {
    "cust_id": "",
    "source": "",  # name of the layer that it came from
    "kva_a": 0.0,  # peak demand after diversity, before growth
    "kva_b": 0.0,
    "kva_c": 0.0,
    "kwh_year": nan,  # the energy billed, where the demand comes from it
    "sigma_kva": nan,  # standard deviation of the peak: its own or its class's
    "curve": "",  # one of the load curves, where the project has any. Its kVA is then that curve's 1
    "category": "",  # its class, by which it grows
    "dwellings": 1,  # that its demand is the sum of
    "lighting": False,  # a street light, whose demand is steady
    "pv_kw": nan,
    "ev_kw": nan,  # its charger, which the demand does not include
    "pf": nan,  # its own power factor
    "motor_kw": nan,  # of its largest motor, whose running the demand includes
    "start_x": nan,  # that motor's starting current over its rated current
    "phases": "A",  # never empty; covers the phases with load
    "phases_given": False,  # the file named the phases, rather than a count or nothing
    "count_given": False,  # the file said how many phases it has, or named them
    "locked": False,  # its phases may not change
    "status": "",  # "existing", "new" or not given
    "lot": "",
    "priority": 0.0,  # the highest are connected first
    "drop_cable": "",  # its service cable, by its name in the catalogue
    "node_id": "",  # electrical node that it is connected to
    "pole_id": "",
    "trafo_id": "",
}
#: What feeds a circuit. The last two need no primary.
TRANSFORMER, GENERATOR, INVERTER = "transformer", "generator", "inverter"
OWN_SOURCES = (GENERATOR, INVERTER)
#: Points. `rule` is "", "force" or "forbid". `kva` and `system` are of a generator or an inverter.
SITES: Schema = {
    "site_id": "",
    "node_id": "",
    "rule": "",
    "cost": 0.0,
    "source": TRANSFORMER,
    "kva": nan,
    "system": "",
}
#: LineStrings: ready candidate sections.
SECTIONS: Schema = {"line_id": "", "from_node": "", "to_node": "", "length_m": nan, "cost_factor": 1.0}
#: LineStrings. Sequence impedances are already turned into phase and neutral values.
EXISTING_LINES: Schema = {
    "line_id": "",
    "from_node": "",
    "to_node": "",
    "from_pole": "",
    "to_pole": "",
    "trafo_id": "",
    "length_m": nan,
    "phases": "ABC",  # "" for a line that is only a neutral
    "phases_given": True,  # false where only their number is known, and it is under three
    "phases_blank": False,  # the file says nothing of them, so they are its transformer's
    "conductor": "",
    "r_ohm_km": nan,
    "x_ohm_km": nan,
    "rn_ohm_km": nan,
    "xn_ohm_km": nan,
    "ampacity_a": nan,
    "parallel": 1,  # the number of cables, each with the figures above
    "open": False,
    "locked": False,
}
#: No geometry. `to_node` is on the customers' side, and one that the input has the other way is `turned`.
SERVICES: Schema = {**EXISTING_LINES, "turned": False}
#: The system of a unit that is only called single-phase, and so may be `split` or `1ph`.
ONE_PHASE_IN = "single-phase"
#: Points. A total loss is already turned into a load loss.
EXISTING_TRANSFORMERS: Schema = {
    "trafo_id": "",
    "node_id": "",
    "pole_id": "",
    "system": "",  # 3ph, split, 1ph or ONE_PHASE_IN
    "phases": "",
    "mv_phases": "",
    "volts_ln": nan,
    "volts_ll": nan,
    "volts": nan,  # may be either of those
    "units": 1,
    "bank_kva": "",  # "25+25+50", in the order of its phases
    "kva": nan,
    "no_load_w": nan,
    "load_loss_w": nan,
    "uk_pct": nan,
    "r_pct": nan,
    "x_pct": nan,
    "source_pu": nan,
    "locked": False,
    "source": TRANSFORMER,
}
#: Points. A fuse is at the near end of the line that it names, or else of one that it is drawn at.
FUSES: Schema = {"fuse_id": "", "line_id": "", "trafo_id": "", "rating_a": nan}
#: Points. `lv` says that the layer gives it a low voltage.
SWITCHES: Schema = {
    "switch_id": "",
    "line_id": "",
    "from_node": "",
    "to_node": "",
    "open": False,
    "lv": False,
}
#: LineStrings, or Points where only the supply point is known.
MV: Schema = {"mv_id": "", "from_pole": "", "to_pole": "", "node_id": ""}
#: Lines or polygons. An infinite `crossing_cost` forbids crossing.
OBSTACLES: Schema = {"obstacle_id": "", "crossing_cost": float("inf")}

#: Of what bears the pull: a whole bundle, or its messenger. `max_kn` is the greatest working pull.
MECHANICAL_COLUMNS = ("kg_m", "diam_mm", "area_mm2", "e_gpa", "expansion", "max_kn")
#: `estimated` says that some of the mechanical figures were blank.
CONDUCTOR_COLUMNS = (
    "name", "r_ohm_km", "x_ohm_km", "rn_ohm_km", "xn_ohm_km", "ampacity_a", "neutral_ampacity_a", "cost_m",
    "phase_count", *MECHANICAL_COLUMNS, "estimated", "source",
)  # fmt: skip
#: `cost` is purchase plus installation; `install_cost` is the part of it that a unit from stock still pays.
TRANSFORMER_COLUMNS = (
    "kva",
    "no_load_w",
    "load_loss_w",
    "uk_pct",
    "cost",
    "install_cost",
    "system",
    "source",
)
#: `melt_5s_a` is NaN where not given, and `cost` is that of a mounted set for all the phases of a line.
FUSE_COLUMNS = ("rating_a", "melt_5s_a", "cost", "source")
#: `kind` is bare, covered or cable. `cost_m` is of a three-phase line, and the other figures are of one wire.
MV_CONDUCTOR_COLUMNS = (
    "name", "kind", "r_ohm_km", "x_ohm_km", "ampacity_a", "cost_m",
    "kg_m", "diam_mm", "area_mm2", "e_gpa", "expansion", "max_kn", "source",
)  # fmt: skip
#: `top_kn` is the working load at its top, `diam_mm` its width half-way up, and `cost` its price, set.
POLE_COLUMNS = ("name", "length_m", "top_kn", "diam_mm", "cost", "source")
SERVICE_CABLE_COLUMNS = ("name", "r_ohm_km", "ampacity_a", "cost_m", "phase_count", "source")
#: A row for each material of each assembly, by the material's `code`.
ASSEMBLY_COLUMNS = ("assembly", "duty", "quantity")
MATERIAL_COLUMNS = ("name", "unit", "cost", "labour", "source")


@dataclass(frozen=True, eq=False)
class Catalogue:
    """The equipment for sale, smallest first, with no blanks. Resistances are at 20 °C."""

    conductors: pd.DataFrame
    transformers: pd.DataFrame
    service_cables: pd.DataFrame
    fuses: pd.DataFrame
    assemblies: pd.DataFrame
    materials: pd.DataFrame
    mv_conductors: pd.DataFrame
    poles: pd.DataFrame


def warmed(cables: pd.DataFrame, warming: float) -> pd.DataFrame:
    """A catalogue of cables with their resistances in operation."""
    return cables.assign(
        **{name: cables[name] * warming for name in ("r_ohm_km", "rn_ohm_km") if name in cables}
    )


@dataclass(frozen=True)
class Layers:
    """Everything that was read."""

    crs: CRS  #: the working CRS: metres, true to scale at the centre of the customers
    output_crs: CRS
    customers: gpd.GeoDataFrame
    streets: gpd.GeoDataFrame
    poles: gpd.GeoDataFrame
    sites: gpd.GeoDataFrame
    sections: gpd.GeoDataFrame
    existing_lines: gpd.GeoDataFrame
    existing_transformers: gpd.GeoDataFrame
    mv: gpd.GeoDataFrame
    obstacles: gpd.GeoDataFrame
    buildings: gpd.GeoDataFrame  #: geometry only: every footprint, those that a filter left out too
    catalogue: Catalogue
    sources: tuple[tuple[str, str, int], ...] = ()  #: (role, "file:layer", rows) of what was taken for what
    findings: tuple[Finding, ...] = ()
    services: gpd.GeoDataFrame = field(default_factory=lambda: make_table(SERVICES))
    credits: dict[str, str] = field(
        default_factory=dict
    )  #: "file:layer" to the credit that its licence asks for
    fuses: gpd.GeoDataFrame = field(default_factory=lambda: make_table(FUSES))
    own: Mapping[str, pd.DataFrame] = field(default_factory=dict)  #: by role: the user's other columns, by id
    switches: gpd.GeoDataFrame = field(default_factory=lambda: make_table(SWITCHES))
    #: By role and "file:layer": which column became which field, and which were not used.
    readings: Mapping[tuple[str, str], Mapping[str, Any]] = field(default_factory=dict)
    curves: Curves | None = None  #: None where demand is one number that peaks with everyone else's
    #: By trafo_id, the highest hour's demand that its own meter read.
    unit_peaks_kw: Mapping[str, float] = field(default_factory=dict)
    originals: tuple[Original, ...] = ()  #: the network's layers as their files have them
