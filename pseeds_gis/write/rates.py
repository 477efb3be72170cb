"""The catalogue and the prices that a stored plan was made with, by what its layers call each product."""

from typing import Any

import numpy as np
import pandas as pd

from pseeds_gis.network.mv_conductors import mv_priced
from pseeds_gis.schema.tables import records
from pseeds_gis.schema.wording import Phrase
from pseeds_gis.settings.load import load_settings
from pseeds_gis.store.data import PlanData

Product = dict[str, Any]
EACH = Phrase("each")


def catalogue_rows(plan: PlanData, kind: str) -> list[Product]:
    """The words of a preset's rows are ours, and are translated. Those of a user's catalogue are not."""
    rows = list(plan.summary.get("catalogue", {}).get(kind) or ())
    if kind == "materials":
        rows = [row | {"unit": EACH} if row["unit"] == EACH else row for row in rows]
    if (plan.summary.get("settings") or {}).get("catalogue", {}).get(kind):
        return rows
    return [row | {key: Phrase(row[key]) for key in preset_words(kind) if row.get(key)} for row in rows]


def preset_words(kind: str) -> tuple[str, ...]:
    """The columns of a preset's table that hold words. Other products' names are keys in the layers."""
    return ("name", "source") if kind == "materials" else ("source",)


class Rates:
    def __init__(self, plan: PlanData) -> None:
        self.settings = settings = load_settings(stored=plan.summary.get("settings"))
        self.costs = settings.costs
        self.sag_factor = 1 + settings.network.sag_pct / 100
        self.waste_factor = 1 + settings.construction.waste_pct / 100
        self.conductors = {row["name"]: row for row in catalogue_rows(plan, "conductors")}
        self.pole_codes = {row["name"]: row.get("code", "") for row in catalogue_rows(plan, "poles")}
        self.fuses = {row["rating_a"]: row for row in catalogue_rows(plan, "fuses")}
        self.transformers = {
            (row["kva"], row.get("system") or "3ph"): row for row in catalogue_rows(plan, "transformers")
        }
        self.cable_change = plan.transformers["change_cst"].sum() / max(plan.nodes["cable_chg"].sum(), 1)
        self.mixed_systems = bool(plan.transformers["system"].isin(["split", "1ph"]).any())
        self._service_cables = {row["name"]: row for row in catalogue_rows(plan, "service_cables")}
        table = pd.DataFrame(catalogue_rows(plan, "mv_conductors"))
        self._mv = {row.name: row for row in records(mv_priced(table, settings) if len(table) else table)}

    def mv_conductor(self, name: str) -> tuple[float, str]:
        """The price of a metre of three-phase line, and its code."""
        row = self._mv.get(name)
        return (row.cost_m, getattr(row, "code", "")) if row else (self.costs.primary_m, "")

    def service_cable(self, name: str) -> tuple[float, str]:
        """Its price and its code. The preset's are priced in proportion to `costs.drop_m`."""
        if name not in self._service_cables:
            return self.costs.drop_m, ""
        row, first = self._service_cables[name], next(iter(self._service_cables.values()))
        scale = 1.0 if self.settings.catalogue.service_cables else self.costs.drop_m / first["cost_m"]
        return row["cost_m"] * scale, row.get("code", "")

    def installation(self, kva: float, product: Product) -> float:
        """A unit from outside the catalogue costs as much to put up as one of its size in it."""
        if product or not self.transformers:
            return float(product.get("install_cost", 0.0))
        sizes = sorted({size: row["install_cost"] for (size, _), row in self.transformers.items()}.items())
        return float(np.interp(kva, [size for size, _ in sizes], [cost for _, cost in sizes]))
