"""The steps of reading a project that concern its load curves and its meter readings."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pseeds_gis.read.content.class_curves import curve_findings, project_curves
from pseeds_gis.read.content.find import Choice
from pseeds_gis.read.curves import Curves
from pseeds_gis.read.files.inventory import Files
from pseeds_gis.read.layers import CUSTOMERS, Layers
from pseeds_gis.read.log import FindingLog
from pseeds_gis.read.over_time.curve_table import open_curve_table, read_curve_table
from pseeds_gis.read.over_time.matching import owners_of
from pseeds_gis.read.over_time.measure import highest_hour_kw
from pseeds_gis.read.over_time.metered import with_readings
from pseeds_gis.read.over_time.meters import Meters, take_in
from pseeds_gis.read.over_time.series import series_of
from pseeds_gis.read.over_time.timeline import timeline_of
from pseeds_gis.read.reading import reading_of
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.schema.findings import InputError
from pseeds_gis.schema.messages import curve_tables, files, meters
from pseeds_gis.schema.wording import listing
from pseeds_gis.settings.model import Settings

#: The codes which say that a table is of something else altogether.
_OF_ANOTHER_KIND = (curve_tables.NO_CURVES.code, meters.NO_TIMES.code)


@dataclass(frozen=True)
class OverTime:
    curves: Curves | None
    meters: Meters | None
    sources: tuple[tuple[str, str, int], ...]  #: as in `Layers`
    columns: dict[tuple[str, str], dict[str, Any]]  #: as its `readings`


def read_over_time(
    choices: list[Choice], given: Collection[str], sheets: list[Sheet], opened: Files, settings: Settings
) -> OverTime:
    """`given` are the roles that the run names, and `sheets` the layers with places. Faults go to the log."""
    own: Curves | None = None
    readings, sources, columns = Meters(), [], {}
    for choice in choices:
        asked = choice.role in given or bool(getattr(settings.layers, choice.role))
        with opened.log.collecting(), _passing_over(opened.log, asked=asked):
            if choice.role == "readings":
                take_in(readings, choice, opened)
                sources.append((choice.role, choice.entry.label, readings.sources[-1].rows))
                columns[sources[-1][:2]] = {"columns": readings.sources[-1].columns, "unused": []}
            elif choice.role == "load_curves":
                table = open_curve_table(choice, opened)
                if more := read_curve_table(table):
                    if own and (twice := sorted(set(own.names) & set(more.names))):
                        table.note(curve_tables.NAME_TAKEN(names=listing(twice)))
                    own = own.plus(more) if own else more
                sources.append((choice.role, choice.entry.label, len(table)))
                columns[sources[-1][:2]] = reading_of(table) | {"unused": []}  # the others are its steps
    # Readings that are at fault still excuse the customers from having a demand.
    metered = bool(readings.sources) or (
        bool(opened.log.errors) and any(c.role == "readings" for c in choices)
    )
    customers = [sheet for sheet in sheets if sheet.role == "customers"]
    curves = project_curves(own, customers, settings.demand, metered=metered)
    return OverTime(curves, readings if metered else None, tuple(sources), columns)


@contextmanager
def _passing_over(log: FindingLog, *, asked: bool) -> Iterator[None]:
    """A table that was only found by its name may be of something else, such as monthly bills."""
    try:
        yield
    except InputError as error:
        fault = error.findings[0]
        if asked or fault.code not in _OF_ANOTHER_KIND:
            raise
        log.add(files.FILE_SKIPPED(cause=fault.message).at(fault.layer, file=fault.file))


def with_demand_over_time(
    layers: Layers, as_read: pd.DataFrame, timed: OverTime, settings: Settings
) -> Layers:
    """`as_read` has the customers' rows, with the further columns of `customer_table`. Raises InputError."""
    log, curves, unit_kw = FindingLog(), timed.curves, {}
    customers = as_read.assign(cust_id=layers.customers["cust_id"])
    if timed.meters and curves:
        keys = [customers[["cust_id"]], layers.own.get("customers", pd.DataFrame()).reset_index(drop=True)]
        unit_ids = layers.existing_transformers["trafo_id"].to_numpy(dtype=object)
        owners = owners_of(timed.meters, pd.concat(keys, axis=1), unit_ids, log)
        log.raise_errors()
        wanted = np.r_[owners.customers, owners.transformers]
        series = series_of(timed.meters, np.sort(wanted[wanted >= 0]), timeline_of(timed.meters), log)
        log.raise_errors()
        customers, curves = with_readings(customers, owners.customers, series, curves, settings, log)
        log.raise_errors()
        unit_kw = {
            name: highest_hour_kw(series.kw(meter), series.line)
            for name, meter in zip(unit_ids, owners.transformers.tolist(), strict=True)
            if meter in series.mean_kw
        }
        layers = replace(layers, customers=layers.customers.assign(**{n: customers[n] for n in CUSTOMERS}))
    return replace(
        layers,
        curves=curves,
        unit_peaks_kw=unit_kw,
        sources=layers.sources + timed.sources,
        readings={**layers.readings, **timed.columns},
        findings=(*layers.findings, *log.findings, *curve_findings(customers, curves, settings.demand)),
    )
