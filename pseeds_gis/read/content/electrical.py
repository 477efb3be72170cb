"""The electrical columns that existing equipment and the catalogues share."""

import numpy as np

from pseeds_gis.read.plausible.lines import impedance_factors
from pseeds_gis.read.plausible.transformers import losses_w, ratings_kva
from pseeds_gis.read.table.cells import Floats
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.schema.messages import content as say

_KINDS = ("", "n", "1", "0")


def impedances(sheet: Sheet) -> dict[str, Floats]:
    """Of the phase and the neutral. From sequence values, the phase is Z1 and the neutral (Z0 - Z1) / 3."""
    stated = {name: sheet.number(name) for name in (f"{p}{n}_ohm_km" for p in "rx" for n in _KINDS)}
    stated |= {name: stated[name] * factor for name, factor in impedance_factors(sheet, stated).items()}
    found = {}
    for part in "rx":
        phase, neutral, positive, zero = (stated[f"{part}{n}_ohm_km"] for n in _KINDS)
        derived = np.where(zero > 0, (zero - positive) / 3, np.nan)
        sheet.note_rows(
            say.NEUTRAL_NEGATIVE(letter=part.upper(), part=part), np.isnan(neutral) & (derived < 0)
        )
        found[f"{part}_ohm_km"] = np.where(np.isnan(phase), positive, phase)
        found[f"{part}n_ohm_km"] = np.where(np.isnan(neutral), np.maximum(derived, 0), neutral)
    return found


def transformer_losses(sheet: Sheet) -> dict[str, Floats]:
    kva = ratings_kva(sheet, sheet.number("kva"))
    no_load_w, load_loss_w, total_w = (
        losses_w(sheet, n, kva) for n in ("no_load_w", "load_loss_w", "total_loss_w")
    )
    derived = np.where(np.isnan(load_loss_w) & (total_w > 0), total_w - no_load_w, np.nan)
    sheet.note_rows(say.TOTAL_LOSS_TOO_LOW(), derived < 0)
    return {"no_load_w": no_load_w, "load_loss_w": np.where(np.isnan(load_loss_w), derived, load_loss_w)}
