"""The steps that bring the chosen layers to placed rows, each in the role that it belongs to."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import geopandas as gpd
import numpy as np
import pandas as pd

from pseeds_gis.read.content.assets import asset_table
from pseeds_gis.read.content.buses import join_across_switches, unite_spellings
from pseeds_gis.read.content.find import Choice
from pseeds_gis.read.content.footprints import take_doubtful
from pseeds_gis.read.content.joins import Join, open_joined, report_unmatched
from pseeds_gis.read.content.status import absent_rows
from pseeds_gis.read.content.tags import bar_streets, outbuildings
from pseeds_gis.read.content.totals import combine
from pseeds_gis.read.content.voltage import find_voltage, take_other_voltages
from pseeds_gis.read.files.entry import OSM
from pseeds_gis.read.files.features import Shapes
from pseeds_gis.read.files.inventory import Files
from pseeds_gis.read.layers import SERVICES
from pseeds_gis.read.place.coordinates import georeference
from pseeds_gis.read.place.extent import place_layers
from pseeds_gis.read.place.frame import Frame
from pseeds_gis.read.place.geometry import clean_geometry
from pseeds_gis.read.place.locate import LOCATING_ORDER, Gazetteer
from pseeds_gis.read.place.service_cables import take_service_cables
from pseeds_gis.read.table.cells import Mask
from pseeds_gis.read.table.filters import wanted_rows
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.schema.messages import files as say
from pseeds_gis.schema.tables import make_table
from pseeds_gis.settings.model import Settings


@dataclass
class Opened:
    sheets: list[Sheet] = field(default_factory=list)  #: the layers that have a place
    broken: list[Sheet] = field(default_factory=list)  #: those that cannot be given one
    left_out: list[tuple[Sheet, Shapes]] = field(default_factory=list)  #: customers that a filter took out
    joins: list[tuple[Sheet, list[Join]]] = field(default_factory=list)
    cables: list[Sheet] = field(default_factory=list)  #: the service cables among the lines


def open_sheets(choices: list[Choice], files: Files, settings: Settings) -> Opened:
    opened = Opened()
    for choice in choices:
        with files.log.collecting():
            sheet, joins = open_joined(choice, files)
            optional = sheet.role == "buildings" or (sheet.role == "poles" and sheet.entry.suffix in OSM)
            _keep(sheet, wanted_rows(sheet), opened)
            if not len(sheet) and not optional:
                sheet.note(say.LAYER_EMPTY())
            combine(sheet, joins)
            _keep(sheet, ~absent_rows(sheet, settings), opened)
            opened.joins.append((sheet, joins))
            opened.broken.append(sheet)
            georeference(sheet)
            sheet.drawn = pd.Series(sheet.shapes, sheet.table.index, object, copy=True)
            opened.sheets.append(opened.broken.pop())
    return opened


def _keep(sheet: Sheet, wanted: Mask, opened: Opened) -> None:
    if sheet.role == "customers":
        opened.left_out.append((sheet, sheet.shapes[~wanted]))
    sheet.take(wanted)


def place_and_clean(
    opened: Opened, frame: Frame | None, settings: Settings, *, complete: bool
) -> gpd.GeoDataFrame:
    """Give every row a valid shape, and return the service cables, which need none."""
    if frame is not None:
        place_layers(opened.sheets, frame)
    unite_spellings(opened.sheets)
    join_across_switches(opened.sheets)
    cables, fed_from = take_service_cables(opened.sheets)
    opened.cables = cables
    gazetteer = Gazetteer(complete=complete, fed_from=fed_from)
    for sheet in sorted(opened.sheets, key=lambda sheet: LOCATING_ORDER.index(sheet.role)):
        if sheet.placed or frame is None:
            with sheet.log.collecting():
                gazetteer.locate(sheet)
                clean_geometry(sheet)
                gazetteer.learn(sheet)
        gazetteer.complete = gazetteer.complete and not sheet.log.errors
    for sheet, joins in opened.joins:
        for part in (sheet, *(cable for cable in cables if cable.entry is sheet.entry)):
            for join in joins if len(part) else ():
                report_unmatched(part, join)
    return _service_table(cables, fed_from, settings)


def _service_table(cables: list[Sheet], fed_from: dict[str, str], settings: Settings) -> gpd.GeoDataFrame:
    if not cables:
        return make_table(SERVICES)
    table = pd.concat([asset_table(sheet, settings) for sheet in cables], ignore_index=True)
    far = table["to_node"].where(table["to_node"].map(fed_from) == table["from_node"], table["from_node"])
    table = table.assign(to_node=far, from_node=far.map(fed_from), turned=far != table["to_node"])
    table = table.sort_values(["to_node", "line_id"])
    columns = {name: table[name].to_numpy() for name in SERVICES if name in table}
    return make_table(SERVICES, np.full(len(table), None), None, **columns)


def rows_of_other_roles(sheets: list[Sheet], settings: Settings) -> Iterator[tuple[str, pd.DataFrame]]:
    """Take outbuildings from the customers, motorways from the streets and MV from the lines."""
    read_as_mv = {sheet.entry for sheet in sheets if sheet.role == "mv"}
    for sheet in sheets:
        if sheet.role == "existing_lines":
            find_voltage(sheet)
        if sheet.role == "customers":
            idle = outbuildings(sheet, settings)
            yield "buildings", pd.DataFrame({"geometry": sheet.shapes[idle]})
            sheet.take(~idle)
        elif sheet.role == "streets":
            yield "obstacles", bar_streets(sheet, settings)
        elif sheet.role in ("existing_lines", "mv") and sheet.has("voltage"):
            primary = take_other_voltages(sheet)
            if sheet.entry not in read_as_mv:
                yield "mv", primary
    for sheds in take_doubtful(sheets, settings.demand):
        yield "buildings", pd.DataFrame({"geometry": sheds})
