"""The two tables that turn a pole's duties into materials and labour."""

import numpy as np
import pandas as pd

from pseeds_gis.read.table.cells import is_blank
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.schema.messages import tender as say
from pseeds_gis.schema.messages.columns import RATE_BLANK

#: Joins the codes of a pole's assemblies in its `assembly` field.
AND = "+"
_ON_A_POLE = ("LINE", "ANGLE", "STRAIN", "END", "TEE")
#: What an assembly may be for. MV2 and MV1 are primaries of two phases and of one.
DUTIES = (
    *(f"LV-{duty}" for duty in (*_ON_A_POLE, "CHANGE")),
    *(f"{level}-{duty}" for level in ("MV", "MV2", "MV1") for duty in (*_ON_A_POLE, "ISOLATOR")),
    *("TX-3PH", "TX-1PH", "TX-SPLIT", "TX-GROUND", "LV-EARTH", "MV-EARTH"),
)


def assemblies(sheet: Sheet) -> pd.DataFrame:
    """A row for each material of each assembly. The duty need only be given in one row of an assembly."""
    names = pd.Series(sheet.text("assembly"), dtype=object)
    stated = pd.Series(sheet.text("duty"), dtype=object).str.upper()
    first = stated.where(stated != "").groupby(names).transform("first").fillna(names.str.upper())
    duties = stated.where(stated != "", first)
    sheet.note_rows(say.CODE_WITH_PLUS(), names.str.contains(AND, regex=False).to_numpy(bool))
    unknown = (~duties.isin(DUTIES) & (names != "") & ~names.duplicated()).to_numpy(bool)
    sheet.note_rows(lambda row: say.DUTY_UNKNOWN(duty=duties[row], duties=", ".join(DUTIES)), unknown)
    sheet.note_rows(say.TWO_DUTIES(), (duties != first).to_numpy(bool))
    table = {"assembly": names, "duty": duties.astype(object), "quantity": sheet.number("quantity")}
    return pd.DataFrame(table)


def materials(sheet: Sheet) -> pd.DataFrame:
    """`cost` is the price of supplying a unit, and `labour` that of fitting it."""
    names, units = sheet.text("name"), sheet.text("unit")
    for name in filter(sheet.has, ("cost", "labour")):
        sheet.note_cells(RATE_BLANK, name, is_blank(sheet.text(name)))
    return pd.DataFrame(
        {
            "name": np.where(names == "", sheet.text("code"), names),
            "unit": np.where(units == "", "each", units),
            **{name: np.nan_to_num(sheet.number(name)) for name in ("cost", "labour")},
        }
    )
