"""Circuits along one street, simple enough to work by hand.

    T1                      T2
a0--a1--a2--a3--a4  b0--b1--b2--b3--b4 ...      Spans are 50 m, and each transformer is at its second pole.

Where the circuits `touch`, the last node of one and the first of the next are on one pole.
"""

from dataclasses import dataclass
from string import ascii_lowercase

import geopandas as gpd
from shapely.geometry import LineString

import pseeds_gis
from tests.planning.rules.feeder import CRS, at

SPAN_M, SPANS = 50, 4


@dataclass
class Circuit:
    kva: float
    loads: list  #: of (pole, kVA, phases)
    tap_pu: float = 1.025
    r_ohm_km: float = 0.2
    ampacity_a: float = 400.0


def even(kva, poles=(0, 1, 2, 3, 4)):
    return [(pole, kva / len(poles), "ABC") for pole in poles]


def layers(*circuits, touch=False):
    lines, units, customers = [], [], []
    for number, (letter, circuit) in enumerate(zip(ascii_lowercase, circuits, strict=False)):
        first = number * (SPANS if touch else 10 * SPANS)
        places = [at(SPAN_M * (first + pole)) for pole in range(SPANS + 1)]
        cable = {"r_ohm_km": circuit.r_ohm_km, "x_ohm_km": 0.1, "ampacity_a": circuit.ampacity_a}
        for pole in range(SPANS):
            ends = {"from_node": f"{letter}{pole}", "to_node": f"{letter}{pole + 1}"}
            poles = {"from_pole": f"P{first + pole}", "to_pole": f"P{first + pole + 1}"}
            shape = LineString(places[pole : pole + 2])
            lines.append({"line_id": f"L{letter}{pole}", **ends, **poles, **cable, "geometry": shape})
        unit = {"trafo_id": f"T{number + 1}", "node_id": f"{letter}1", "kva": circuit.kva}
        units.append(unit | {"source_pu": circuit.tap_pu, "geometry": places[1]})
        for row, (pole, kva, phases) in enumerate(circuit.loads):
            customer = {"cust_id": f"{letter}-{row}", "node_id": f"{letter}{pole}", "kva": kva}
            customers.append(customer | {"phases": phases, "geometry": places[pole]})
    tables = {"customers": customers, "existing_lines": lines, "existing_transformers": units}
    return {role: gpd.GeoDataFrame(rows, crs=CRS) for role, rows in tables.items()}


def mend(*circuits, touch=False, preset=None, **settings):
    """Settings are written as section__key."""
    return pseeds_gis.plan(
        **layers(*circuits, touch=touch), preset=preset, settings=keys(search__mend=True, **settings)
    )


def keys(**settings):
    return {"search.workers": 1} | {key.replace("__", "."): value for key, value in settings.items()}


def jobs(plan):
    return sorted(zip(plan.works["work"], plan.works["feature"], strict=True))
