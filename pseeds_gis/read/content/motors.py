"""A customer's motor, and what it says of a demand or phases that are not given."""

from typing import Any

import numpy as np
import pandas as pd

from pseeds_gis.read.content.variation import DOUBTFUL_KW
from pseeds_gis.read.table.cells import Floats, Mask
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.schema.messages import content
from pseeds_gis.schema.messages import motors as say
from pseeds_gis.settings.motors import MotorSettings

#: No motor draws more than this many times its rated current.
MOST_START_X = 20.0


def motor_columns(sheet: Sheet) -> dict[str, Any]:
    """NaN where not given. Exports write 0 for a blank."""
    kw, start_x = sheet.number("motor_kw"), sheet.number("start_x", 0, MOST_START_X)
    sheet.note_rows(content.KW_DOUBTFUL(name="motor_kw", most_kw=DOUBTFUL_KW), kw > DOUBTFUL_KW)
    return {"motor_kw": np.where(kw > 0, kw, np.nan), "start_x": np.where(start_x > 0, start_x, np.nan)}


def with_motors_running(table: pd.DataFrame, sheet: Sheet, settings: MotorSettings) -> pd.DataFrame:
    """A customer without a demand of its own draws at least its motor's. The rows are still the sheet's."""
    running_kva: Floats = table["motor_kw"].to_numpy(float) * settings.kva_per_kw
    assumed: Mask = table["total"].isna().to_numpy() & (running_kva > table["standard"].to_numpy())
    sheet.note_rows(lambda row: say.MOTOR_DEMAND_ASSUMED(kva=running_kva[row]), assumed)
    return table.assign(
        total=table["total"].mask(assumed, running_kva),
        pf=table["pf"].mask(assumed & table["pf"].isna(), settings.power_factor),
        phases=table["phases"].mask(
            (table["phases"] == "") & (table["motor_kw"] > settings.three_phase_above_kw), "3"
        ),
    )


def grouped_motors(parts: pd.DataFrame) -> pd.DataFrame:
    """Per `cust_id`: its largest motor, since they start one at a time, and its power factor by demand."""
    largest = parts.sort_values("motor_kw", ascending=False, kind="stable").drop_duplicates("cust_id")
    weight = parts["total"].fillna(parts["standard"]).clip(lower=1e-9).where(parts["pf"].notna())
    sums = (
        pd.DataFrame({"kw": weight * parts["pf"], "kva": weight}).groupby(parts["cust_id"]).sum(min_count=1)
    )
    return largest.set_index("cust_id")[["motor_kw", "start_x"]].assign(pf=sums["kw"] / sums["kva"])
