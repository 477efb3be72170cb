"""The steps of reading a project that concern its load curves and its meter readings."""

from dataclasses import dataclass

import geopandas as gpd
import pandas as pd

from pseeds_gis.read.content.find import Choice
from pseeds_gis.read.curves import Curves
from pseeds_gis.read.files.inventory import Files
from pseeds_gis.read.log import FindingLog
from pseeds_gis.read.over_time.classes import curve_findings, project_curves
from pseeds_gis.read.over_time.curve_table import open_curve_table
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.settings.model import Settings


@dataclass(frozen=True)
class OverTime:
    curves: Curves | None
    sources: tuple[tuple[str, str, int], ...]  #: as in `Layers`


def read_over_time(choices: list[Choice], sheets: list[Sheet], files: Files, settings: Settings) -> OverTime:
    """`sheets` are the layers that have places. Faults go to the log."""
    tables = []
    for choice in choices:
        with files.log.collecting():
            if choice.role == "load_curves":
                tables.append(open_curve_table(choice, files))
    customers = [sheet for sheet in sheets if sheet.role == "customers"]
    curves = project_curves(tables, customers, settings.demand, metered=False)
    return OverTime(curves, tuple((sheet.role, sheet.entry.label, len(sheet)) for sheet in tables))


def with_demand_over_time(
    customers: gpd.GeoDataFrame, as_read: pd.DataFrame, timed: OverTime, settings: Settings, log: FindingLog
) -> tuple[gpd.GeoDataFrame, Curves | None]:
    """`as_read` has the same rows, with the further columns that `customer_table` gave them."""
    log.findings += curve_findings(as_read, timed.curves, settings.demand)
    return customers, timed.curves
