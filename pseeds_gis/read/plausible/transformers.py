"""The ratings, impedances and losses of transformers."""

import numpy as np

from pseeds_gis.read.plausible.verdicts import (
    convert,
    convert_or_refuse,
    doubt,
    fitting,
    is_unsettled,
    typical_of,
    within,
)
from pseeds_gis.read.table.cells import Floats
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.schema.messages import plausibility as say
from pseeds_gis.schema.wording import Phrase

_ANY_KVA = (1.0, 5000.0)
#: A transformer's losses in watts per kVA of its rating.
_LOSS_W_KVA = {"no_load_w": (0.3, 15.0), "load_loss_w": (3.0, 45.0), "total_loss_w": (4.0, 60.0)}


def ratings_kva(sheet: Sheet, kva: Floats) -> Floats:
    typical = typical_of(kva)
    if not is_unsettled(sheet, "kva"):
        return kva
    low, high = _ANY_KVA
    # Ratings that mix units have no one factor.
    if (typical < low or typical >= high) and not ((kva >= low) & (kva < high / 5)).any():
        fits = fitting(typical, (5, 3150), {"VA": 1e-3, "MVA": 1e3})
        cause = Phrase("is typically {typical:g}, which is no LV transformer's kVA", typical=typical)
        kva = kva * convert_or_refuse(sheet, "kva", cause, fits)
    sheet.note_cells(say.RATING_FAR_OUT, "kva", ((kva > 0) & (kva < low)) | (kva >= high))
    return kva


def per_cents(sheet: Sheet, name: str, values: Floats) -> Floats:
    """A transformer's impedance, which is often given in per unit."""
    # The least that a real unit has in per cent is far above the most that one has in per unit.
    least, most = (0.002, 0.04) if name == "r_pct" else (0.01, 0.15)
    in_per_unit = (values >= least) & (values <= most)
    if not in_per_unit.any() or not is_unsettled(sheet, name):
        return values
    cause = Phrase(
        "has values such as {value:g}, which no transformer has in per cent", value=values[in_per_unit][0]
    )
    if in_per_unit.sum() == (values > 0).sum():
        return values * convert(sheet, name, cause, Phrase("per unit"), 100)
    sheet.note_cells(say.ROW_IN_PER_UNIT, name, in_per_unit)
    return np.where(in_per_unit, values * 100, values)


def losses_w(sheet: Sheet, name: str, kva: Floats) -> Floats:
    values, limits = sheet.number(name), _LOSS_W_KVA[name]
    each = values / np.where(kva > 0, kva, np.nan)
    per_kva = typical_of(each)
    if not is_unsettled(sheet, name):
        return values
    if not per_kva < limits[0] / 5:
        odd = ((each > 0) & (each < limits[0] / 20)) | (each > limits[1] * 20)
        sheet.note_cells(say.LOSS_FAR_OUT, name, odd)
        return values
    cause = Phrase(
        "is typically {typical:.3g}, too little for a transformer's loss in watts", typical=typical_of(values)
    )
    in_kw, in_per_cent = within(per_kva * 1e3, limits), within(typical_of(values) * 10, limits)
    # At 100 kVA the two readings agree.
    if in_kw and (not in_per_cent or (np.abs(kva[values > 0] - 100) <= 10).all()):
        return values * convert(sheet, name, cause, Phrase("kilowatts"), 1e3)
    if in_per_cent:
        cause = Phrase("{cause}. If it is in per cent of the rating, give it in watts", cause=cause)
    doubt(sheet, name, cause, {Phrase("kilowatts"): 1e3} if in_kw else {}, refuse=in_kw or in_per_cent)
    return values
