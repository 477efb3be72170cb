"""From files to Layers, reporting every fault in one run."""

from collections.abc import Mapping
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from pseeds_gis.read import layers
from pseeds_gis.read.content.assets import asset_table
from pseeds_gis.read.content.catalogue import read_catalogue_files
from pseeds_gis.read.content.currency import currency_findings
from pseeds_gis.read.content.customers import customer_table
from pseeds_gis.read.content.find import choose_layers
from pseeds_gis.read.content.own import own_columns, own_of_cables, stacked
from pseeds_gis.read.content.tags import credit_for
from pseeds_gis.read.files.entry import Entry
from pseeds_gis.read.files.features import Shapes
from pseeds_gis.read.files.inventory import open_files
from pseeds_gis.read.log import ALL, FindingLog
from pseeds_gis.read.names import OVER_TIME, PLACE_COLUMNS, role_of
from pseeds_gis.read.originals import originals_of
from pseeds_gis.read.over_time.inputs import read_over_time, with_demand_over_time
from pseeds_gis.read.place.coordinates import swapped
from pseeds_gis.read.place.frame import Frame, output_crs, reproject, working_frame
from pseeds_gis.read.place.geometry import footprints
from pseeds_gis.read.place.locate import LOCATING_ORDER
from pseeds_gis.read.place.order import canonical_order, unique_ids
from pseeds_gis.read.reading import reading_of
from pseeds_gis.read.sheets import open_sheets, place_and_clean, rows_of_other_roles
from pseeds_gis.read.spelling import is_among, same_name
from pseeds_gis.read.table.coded import report_codes
from pseeds_gis.read.table.columns import id_column
from pseeds_gis.read.table.hints import warn_of_unread
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.schema.messages import files as say
from pseeds_gis.schema.tables import Schema, make_table
from pseeds_gis.schema.wording import Phrase, listing
from pseeds_gis.settings.model import Settings

#: Each role's columns, and the start of the ids that are made up for it.
_TABLES: dict[str, tuple[Schema, str]] = {
    "customers": (layers.CUSTOMERS, "C"),
    "streets": (layers.STREETS, "ST"),
    "poles": (layers.POLES, "P"),
    "sites": (layers.SITES, "S"),
    "sections": (layers.SECTIONS, "SEC"),
    "existing_lines": (layers.EXISTING_LINES, "EL"),
    "existing_transformers": (layers.EXISTING_TRANSFORMERS, "ET"),
    "fuses": (layers.FUSES, "EF"),
    "switches": (layers.SWITCHES, "SW"),
    "mv": (layers.MV, "EMV"),
    "obstacles": (layers.OBSTACLES, "O"),
}
#: The roles whose ids appear in a plan, so that a change of id has to be reported.
_IDS_KEPT = ("customers", "poles", "sites", "sections", "existing_lines", "existing_transformers")
_OWN_KEPT = (*_IDS_KEPT, "mv")
_MOST_RENAMED = 500


def read_layers(
    settings: Settings, *, source: Path | None, base: Path, given: Mapping[str, object], project: bool = False
) -> layers.Layers:
    """Read, check and project the input. Raises InputError with every fault that was found.

    `source` is a file, folder or zip whose layers are recognised by name, and `given` names layers by role.
    Paths in the settings start from `base`. With `project`, the settings come from a project file in `base`,
    whose layers are recognised if it names none.
    """
    log = FindingLog()
    with open_files(settings.io, log) as files:
        choices, unused = choose_layers(
            settings, files, source=source, base=base, given=given, project=project
        )
        opened = open_sheets([c for c in choices if c.role not in OVER_TIME], files, settings)
        timed = read_over_time(choices, given, opened.sheets, files, settings)
        with log.collecting():
            catalogue = read_catalogue_files(settings, base, files)
            for sheet in opened.sheets:
                report_codes(
                    sheet, {"class": settings.demand.by_class, "conductor": catalogue.conductors["name"]}
                )
    sheets = opened.sheets
    frame = working_frame(sheets)
    services = place_and_clean(opened, frame, settings, complete=not log.errors)
    tables: dict[str, list[pd.DataFrame]] = {role: [] for role in LOCATING_ORDER}
    own: dict[str, list[pd.DataFrame]] = {role: [] for role in LOCATING_ORDER}
    for role, table in rows_of_other_roles(sheets, settings):
        tables[role].append(table)
    made: list[tuple[Sheet, pd.DataFrame]] = []
    for sheet in (*sheets, *opened.broken):
        with log.collecting():
            table = (
                customer_table(sheet, settings, timed.curves, metered=timed.meters is not None)
                if sheet.role == "customers"
                else asset_table(sheet, settings)
            )
            tables[sheet.role].append(table)
            made.append((sheet, table))
            if settings.io.own_columns and sheet.role in _OWN_KEPT and len(table):
                own[sheet.role].append(own_columns(sheet, table.get("cust_id")))
    if not log.errors and not any(len(table) for table in tables["customers"]):
        entry = next((sheet.entry for sheet in sheets if sheet.role == "customers"), None)
        log.add(entry.finding(say.NO_CUSTOMERS()) if entry else say.NO_CUSTOMERS().at())
    if frame is not None:
        with log.collecting():
            written_in = output_crs(settings.output.crs, frame)
    log.findings += currency_findings(settings, log)
    log.raise_errors()
    assert frame is not None
    finished = {role: _finish(role, tables[role], frame.crs, log) for role in _TABLES}
    _note_unused(unused, log)
    for sheet in sheets:
        _note_columns(sheet)
        warn_of_unread(sheet)
    read = layers.Layers(
        crs=frame.crs,
        output_crs=written_in,
        **{role: table for role, (table, _) in finished.items()},
        own={
            role: stacked(own[role]).iloc[order].set_axis(table[id_column(role)].tolist())
            for role, (table, order) in finished.items()
            if any(len(columns.columns) for columns in own[role])
        }
        | own_of_cables(opened.cables if settings.io.own_columns else []),
        buildings=_buildings(sheets, tables["buildings"], opened.left_out, frame),
        catalogue=catalogue,
        sources=tuple((sheet.role, sheet.entry.label, len(sheet)) for sheet in sheets),
        findings=tuple(dict.fromkeys(log.findings)),
        services=services,
        curves=timed.curves,
        unit_peaks_kw={},
        originals=tuple(originals_of(made, tables, finished, opened.cables, settings)),
        readings={(sheet.role, sheet.entry.label): reading_of(sheet) for sheet in sheets},
        credits={sheet.entry.label: credit for sheet in sheets if (credit := credit_for(sheet))},
    )
    as_read = pd.concat([table for table in tables["customers"] if len(table)]).iloc[finished["customers"][1]]
    return with_demand_over_time(read, as_read.reset_index(drop=True), timed, settings)


def _finish(
    role: str, tables: list[pd.DataFrame], crs: CRS, log: FindingLog
) -> tuple[gpd.GeoDataFrame, np.ndarray]:
    """The layers of one role as one table with unique ids, and the canonical order that it was put in."""
    schema, prefix = _TABLES[role]
    tables = [table for table in tables if len(table)]
    if not tables:
        return make_table(schema, crs=crs), np.arange(0)
    table, key = pd.concat(tables, ignore_index=True), id_column(role)
    order = np.asarray(canonical_order(table, key))
    table = table.iloc[order]
    own = table[key].to_numpy(dtype=object)
    ids, shapes = unique_ids(own, prefix), table["geometry"].to_numpy()
    if role in _IDS_KEPT and (own != "").any():
        renamed = np.flatnonzero(ids != own)
        for row in renamed[:_MOST_RENAMED]:
            message = say.ID_DUPLICATE if own[row] else say.ID_MISSING
            said = message(id=own[row], new_id=ids[row])
            log.add(said.at(role, ids[row], shapes[row].representative_point()))
        if len(renamed) > _MOST_RENAMED:
            log.add(say.MORE_IDS_DUPLICATE(count=len(renamed) - _MOST_RENAMED, key=key).at(role))
    columns = {name: table[name].to_numpy() for name in schema} | {key: ids}
    return make_table(schema, shapes, crs, **columns), order


def _buildings(
    sheets: list[Sheet], tables: list[pd.DataFrame], left_out: list[tuple[Sheet, Shapes]], frame: Frame
) -> gpd.GeoDataFrame:
    found = [sheet.shapes for sheet in sheets if sheet.role == "customers"]
    found += [table["geometry"].to_numpy() for table in tables if len(table)]
    for sheet, shapes in left_out:
        if sheet.crs is not None and len(shapes):
            shapes = reproject(swapped(shapes) if sheet.spec.swap_xy else shapes, sheet.crs, frame.crs)
            found.append(footprints(shapes, frame.centre_m, sheet.io.max_extent_km * 500))
    shapes = np.concatenate(found)
    shapes = shapes[shapely.get_dimensions(shapes) == 2]
    if len(found) > 1:
        shapes = shapes[~pd.Series(shapely.to_wkb(shapes)).duplicated().to_numpy()]
    return make_table({}, shapes[canonical_order(pd.DataFrame({"geometry": shapes}), None)], frame.crs)


def _note_columns(sheet: Sheet) -> None:
    """Say which columns were taken for what, where neither the name nor the settings show it."""
    plain = {id_column(sheet.role), "x", "y", "wkt", "street_class", "class", "level", *sheet.spec.columns}
    if not is_among(sheet.columns.get("y", "y"), PLACE_COLUMNS["y"]):
        plain -= {"x", "y"} - sheet.spec.columns.keys()
    pairs = [
        Phrase("{column} as {name}", column=c, name=ours)
        for ours, c in sheet.columns.items()
        if ours not in plain and not same_name(c, ours)
    ]
    if pairs:
        sheet.note(say.COLUMNS_RECOGNISED(columns=listing(pairs, ALL)))


def _note_unused(unused: list[Entry], log: FindingLog) -> None:
    """A layer whose name suggests a role was passed over for a better name, which may be a surprise."""
    if likely := [entry.label for entry in unused if role_of(entry.name)]:
        log.add(say.NAMED_LAYERS_UNUSED(layers=listing(likely, ALL)).at())
    if others := [entry.label for entry in unused if not role_of(entry.name)]:
        log.add(say.LAYERS_UNUSED(layers=listing(others, ALL)).at())
