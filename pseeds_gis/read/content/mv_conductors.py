"""The catalogue of the primary's conductors."""

import numpy as np
import pandas as pd

from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.schema.messages import columns as say
from pseeds_gis.schema.wording import listing

_KINDS = {kind: kind for kind in ("bare", "covered", "cable")}
#: Of an open-wire line, whatever its size.
_USUAL_X_OHM_KM = 0.35
#: The built-in ACSR's figures: its resistance times its area, and the rest for each mm² or as they are.
_OHM_MM2_KM, _KG_M_MM2, _KN_MM2, _FILL, _E_GPA, _EXPANSION = 38.3, 0.00346, 0.12, 0.777, 78.3, 18.9e-6
#: What a covering adds to a conductor.
_COVER_MM, _COVER_KG_M = 5.0, 0.07


def mv_conductors(sheet: Sheet) -> pd.DataFrame:
    """Figures are those of one wire, and `cost_m` is that of a three-phase line."""
    kind = pd.Series(sheet.choice("kind", _KINDS, ""))
    kind = kind.mask(kind == "", np.where(sheet.flag("covered"), "covered", "bare"))
    table = pd.DataFrame({"name": sheet.text("name"), "kind": kind.astype(object)})
    for name in ("r_ohm_km", "ampacity_a", "kg_m", "diam_mm", "area_mm2", "e_gpa", "expansion", "max_kn"):
        table[name] = sheet.number(name, above=True)
    table = table.assign(x_ohm_km=sheet.number("x_ohm_km"), cost_m=sheet.number("cost_m"))
    # No metal grows by a thousandth a degree, so such a figure is in millionths.
    table["expansion"] = table["expansion"].mask(table["expansion"] > 1e-3, table["expansion"] * 1e-6)
    area_mm2, clad = table["area_mm2"].fillna(_OHM_MM2_KM / table["r_ohm_km"]), kind != "bare"
    estimates = {
        "x_ohm_km": _USUAL_X_OHM_KM,
        "area_mm2": area_mm2,
        "kg_m": _KG_M_MM2 * area_mm2 + _COVER_KG_M * clad,
        "diam_mm": np.sqrt(4 * area_mm2 / (np.pi * _FILL)) + _COVER_MM * clad,
        "e_gpa": _E_GPA,
        "expansion": _EXPANSION,
        "max_kn": _KN_MM2 * area_mm2,
    }
    if blank := [name for name in estimates if table[name].isna().any()]:
        sheet.note(say.MV_FIGURES_ESTIMATED(names=listing(blank, len(blank))))
    return table.fillna(estimates).sort_values(["cost_m", "r_ohm_km", "name"])
