"""What makes a customer's demand vary: its standard deviation, its PV and its charger."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pseeds_gis.read.spelling import squash
from pseeds_gis.read.table.cells import folded, per_value, value_key
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.schema.messages import content as say
from pseeds_gis.settings.demand_rules import kva_each_by_count
from pseeds_gis.settings.model import Settings

_LIGHT_WORDS = (
    "streetlight", "streetlamp", "publiclight", "alumbrado", "luminaria", "iluminacao", "iluminacion",
)  # fmt: skip
#: These mean lighting only on their own: "light industry" does not.
_LIGHT_NAMES = ("light", "lights", "lighting", "lamp", "lamps")
#: More than an LV connection takes: probably watts.
DOUBTFUL_KW = 1000.0


@dataclass(frozen=True)
class TableFit:
    """Each of N customers is designed for mean_kva + margin_kva / √N, which is never below the table."""

    mean_kva: float
    margin_kva: float  #: z standard deviations of one customer
    misfit: float  #: the most by which the fit exceeds the table, as a fraction
    misfit_count: int  #: the number of customers at which it does


def fit_table(by_count: dict[str, float]) -> TableFit:
    """The fit from above with the least largest misfit."""
    from scipy.optimize import linprog

    table = kva_each_by_count(by_count)
    counts, kva = np.array(list(table)), np.array(list(table.values()))
    ratio = np.column_stack([1 / kva, 1 / (kva * np.sqrt(counts))])
    ones = np.ones(len(kva))
    # Over the mean, the margin and the misfit: 1 <= fit / table <= 1 + misfit.
    found = linprog(
        [0, 0, 1],
        A_ub=np.vstack([np.column_stack([-ratio, 0 * ones]), np.column_stack([ratio, -ones])]),
        b_ub=np.r_[-ones, ones],
        bounds=[(kva.min() / 100, None), (0, None), (0, None)],
    ).x
    excess = (ratio @ found[:2] - 1).round(9)
    return TableFit(float(found[0]), float(found[1]), float(abs(excess.max())), int(counts[excess.argmax()]))


def default_kva(settings: Settings) -> float | None:
    """The mean peak of a customer that has none: `demand.kva`, or else the mean of the utility's table."""
    if settings.demand.kva is None and settings.diversity.by_count:
        return round(fit_table(settings.diversity.by_count).mean_kva, 6)
    return settings.demand.kva


def variation_columns(sheet: Sheet, settings: Settings) -> dict[str, Any]:
    """NaN where not given. `class_sigma` stands in for a customer's own, once parts are grouped."""
    classes = folded(sheet.text("class"))
    by_class = {value_key(name): kva for name, kva in settings.diversity.by_class.items()}
    columns = {
        "sigma_kva": sheet.number("sigma_kva"),
        "class_sigma": per_value(classes, lambda name: by_class.get(name, np.nan)).astype(float),
        "lighting": per_value(classes, _is_lighting).astype(bool) | _is_lighting(sheet.entry.name),
    }
    for name in ("pv_kw", "ev_kw"):
        kw = sheet.number(name)
        sheet.note_rows(say.KW_DOUBTFUL(name=name, most_kw=DOUBTFUL_KW), kw > DOUBTFUL_KW)
        columns[name] = np.where(kw > 0, kw, np.nan)  # exports write 0 for a blank
    return columns


def _is_lighting(name: str) -> bool:
    letters = squash(name)
    return letters in _LIGHT_NAMES or any(word in letters for word in _LIGHT_WORDS)


def grouped_variation(parts: pd.DataFrame) -> pd.DataFrame:
    """Per `cust_id`: the parts vary independently, and a class counts once."""
    groups = parts.assign(variance=parts["sigma_kva"] ** 2).groupby("cust_id", sort=False)
    merged = groups[["variance", "pv_kw", "ev_kw", "kwh_year"]].sum(min_count=1)
    merged["sigma_kva"] = merged.pop("variance") ** 0.5
    return merged.assign(class_sigma=groups["class_sigma"].max(), lighting=groups["lighting"].all())
