"""The service cables that are on sale."""

import re
from functools import lru_cache

import pandas as pd

from pseeds_gis.read.layers import Catalogue, warmed
from pseeds_gis.schema.wording import Phrase
from pseeds_gis.settings.model import Settings

#: How ampacity goes with resistance, among cables of one kind.
AMPACITY_POWER = -0.625
#: The most cables that are laid side by side for one customer.
_MOST_RUNS = 8
_RUNS = re.compile(r"(?:(\d+) runs of )?(.*)", re.DOTALL)


def cables_on_sale(catalogue: Catalogue, settings: Settings) -> pd.DataFrame:
    """Smallest first, at the operating temperature, and ending in several runs of the largest."""
    smallest = (settings.network.service_r_ohm_km, settings.costs.drop_m)
    return _on_sale(
        catalogue, None if settings.catalogue.service_cables else smallest, settings.network.warming
    )


@lru_cache(maxsize=4)  # each step of a plan asks again
def _on_sale(catalogue: Catalogue, smallest: tuple[float, float] | None, warming: float) -> pd.DataFrame:
    table = _as_set(catalogue.service_cables, *smallest) if smallest else catalogue.service_cables
    largest = table.sort_values("ampacity_a", kind="stable").drop_duplicates("phase_count", keep="last")
    runs = [
        largest.assign(
            name=f"{count} runs of " + largest["name"],
            runs=count,
            r_ohm_km=largest["r_ohm_km"] / count,
            ampacity_a=largest["ampacity_a"] * count,
            cost_m=largest["cost_m"] * count,
        )
        for count in range(2, _MOST_RUNS + 1)
    ]
    return warmed(pd.concat([table.assign(runs=1), *runs], ignore_index=True), warming)


def _as_set(table: pd.DataFrame, r_ohm_km: float, cost_m: float) -> pd.DataFrame:
    """The preset's cables, with the resistance and the price that the settings give the smallest."""
    first = table.iloc[0]
    table = table.assign(cost_m=table["cost_m"] / first["cost_m"] * cost_m)
    if r_ohm_km == first["r_ohm_km"]:
        return table
    ampacity_a = first["ampacity_a"] * (max(r_ohm_km, 1e-6) / first["r_ohm_km"]) ** AMPACITY_POWER
    own = table.iloc[:1].assign(
        name=f"{r_ohm_km:g} ohm/km", phase_count=3, r_ohm_km=r_ohm_km, ampacity_a=round(ampacity_a)
    )
    return pd.concat([own, table[table["r_ohm_km"] < r_ohm_km]], ignore_index=True)


def runs_of(cable: str) -> tuple[int, str]:
    """How many service cables lie side by side, and the name of one."""
    count, name = next(_RUNS.finditer(cable)).groups()
    return int(count or 1), name


def cable_in_words(cable: str) -> str:
    """The layers know several runs by an English name, in any language."""
    count, name = runs_of(cable)
    return Phrase("{runs} runs of {name}", runs=count, name=name) if count > 1 else cable
