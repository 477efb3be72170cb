"""The catalogues' mechanical figures: those of the LV cables, and the poles."""

import numpy as np
import pandas as pd

from pseeds_gis.read.layers import MECHANICAL_COLUMNS
from pseeds_gis.read.table.sheet import Sheet

#: The range of each column, beyond which it is in another unit.
_MOST = {"kg_m": 30.0, "diam_mm": 200.0, "area_mm2": 5000.0, "e_gpa": 300.0, "max_kn": 500.0}
#: Of stranded aluminium: its resistance in Ω/km times its area in mm².
_OHM_MM2_KM = 30.5
#: The width of a bundle of two, three and four cores, against that of four.
_WIDTHS = np.array([0.83, 0.89, 1.0])
#: A pole's diameter half-way up, where its catalogue gives none, for each metre of its length.
_POLE_MM_PER_M = 20.0


def cable_mechanics(sheet: Sheet) -> dict[str, np.ndarray]:
    """Blank where the catalogue is. An expansion above one is in millionths."""
    columns = {name: sheet.number(name, 0, most, above=True) for name, most in _MOST.items()}
    expansion = sheet.number("expansion", 0, 100, above=True)
    return columns | {"expansion": np.where(expansion > 1, expansion / 1e6, expansion)}


def with_estimates(cables: pd.DataFrame) -> pd.DataFrame:
    """Blanks filled as for a bundle of insulated aluminium cores, by a fit to those of 25 to 150 mm²."""
    core_mm2, cores = _OHM_MM2_KM / cables["r_ohm_km"].clip(lower=0.03), cables["phase_count"].clip(1, 3) + 1
    estimates = {
        "kg_m": cores * (0.0031 * core_mm2 + 0.028),
        "diam_mm": 6.85 * core_mm2**0.376 * _WIDTHS[cores.to_numpy(int) - 2],
        "area_mm2": cores * core_mm2,
        "e_gpa": 59.0,
        "expansion": 23e-6,
        "max_kn": 0.032 * cores * core_mm2,
    }
    given = cables.reindex(columns=list(MECHANICAL_COLUMNS)).astype(float)
    estimated = given.isna().any(axis=1) | (cables.get("estimated", pd.Series(False, cables.index)) == 1)
    return cables.assign(
        **{name: given[name].fillna(estimates[name]) for name in MECHANICAL_COLUMNS}, estimated=estimated
    )


def pole_types(sheet: Sheet) -> pd.DataFrame:
    """Shortest first, and then weakest."""
    table = pd.DataFrame(
        {
            "name": sheet.text("name"),
            "length_m": sheet.number("length_m", 4, 50),
            "top_kn": sheet.number("top_kn", 0, 100, above=True),
            "diam_mm": sheet.number("diam_mm", 50, 2000),
            "cost": sheet.number("cost"),
        }
    )
    table["diam_mm"] = table["diam_mm"].fillna(_POLE_MM_PER_M * table["length_m"])
    return table.sort_values(["length_m", "top_kn", "cost", "name"])
