"""Reads a survey of pegged poles: their names, their places and the height of the ground."""

from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from pseeds_gis.read.files.entry import Entry
from pseeds_gis.read.files.features import Features, Shapes
from pseeds_gis.read.files.inventory import open_files
from pseeds_gis.read.files.named import named_table
from pseeds_gis.read.log import ALL, FindingLog
from pseeds_gis.read.place.coordinates import WGS84, centres, georeference, is_local, parse_crs
from pseeds_gis.read.place.frame import reproject
from pseeds_gis.read.relief import HIGHEST_M, LOWEST_M, Floats
from pseeds_gis.read.table.opening import read_table, sheet_of
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import survey as say
from pseeds_gis.schema.tables import crs_of
from pseeds_gis.schema.wording import listing
from pseeds_gis.settings.inputs import IoSettings, LayerSettings

#: FILE, FILE:LAYER or a table.
SurveySource = str | Path | gpd.GeoDataFrame

_NAMES = ("node_id", "pole_id", "pole_no", "name")
_LAYER_NAMES = "survey waypoints poles nodes pegs levantamiento postes"


@dataclass(frozen=True)
class Survey:
    """A row for each point that has a place."""

    label: str
    names: pd.DataFrame  #: the columns that may name a pole, the surest first
    xy: Floats
    ground_m: Floats
    findings: list[Finding]


def read_survey(source: SurveySource, io: IoSettings, poles: gpd.GeoDataFrame, shown_in: CRS) -> Survey:
    """In the CRS of the plan's `poles`. `shown_in` is the one that the plan was written in."""
    log, spec = FindingLog(), LayerSettings()
    with open_files(io.model_copy(update={"crs": io.crs or shown_in.to_wkt()}), log) as files:
        if isinstance(source, pd.DataFrame):
            entry = Entry(Path(), Path(), "survey", frame=source)
        else:
            entry = named_table(str(source), Path(), files, _LAYER_NAMES)
        features = read_table("survey", entry, spec, files)
        if features.crs is None:  # its numbers are taken as they are, until they can be compared
            spec = LayerSettings(crs="local")
        sheet = sheet_of("survey", entry, spec, files, features)
        if len(sheet) and not any(map(sheet.has, _NAMES)):
            raise entry.refusal(say.NO_NAMES(columns=listing(sheet.table.columns, ALL)))
        georeference(sheet)
        sheet.take(shapely.get_num_coordinates(sheet.shapes) == 1)
        ground_m = _heights_m(sheet, features)
    log.raise_errors()
    if not len(sheet) or sheet.crs is None:
        raise entry.refusal(say.NO_POINTS())
    systems = [sheet.crs] if features.crs else _possible_systems(sheet.shapes, io, shown_in, crs_of(poles))
    names = pd.DataFrame({name: sheet.text(name) for name in _NAMES if sheet.has(name)})
    doubts = [finding for finding in dict.fromkeys(log.findings) if finding.severity != "info"]
    return Survey(entry.label, names, _placed(sheet.shapes, systems, poles), ground_m, doubts)


def _heights_m(sheet: Sheet, features: Features) -> Floats:
    """A column comes before the points' third coordinate. Zeros throughout are a receiver's blanks."""
    heights_m = sheet.number("ground_m", -np.inf)
    if not np.nan_to_num(heights_m).any() and features.with_heights is not None and sheet.has_geometry:
        points = features.with_heights[sheet.table.index - 1]
        heights_m = shapely.get_coordinates(points, include_z=True)[:, 2]
    known = (heights_m > LOWEST_M) & (heights_m < HIGHEST_M) & np.nan_to_num(heights_m).any()
    return np.where(known, heights_m, np.nan)


def _possible_systems(points: Shapes, io: IoSettings, shown_in: CRS, working: CRS) -> list[CRS]:
    """Of a table that names none. A stored `io.crs` may only be that of the plan's input."""
    named = [parse_crs(io.crs, "--crs (io.crs)")] if io.crs else []
    in_degrees = not is_local(working) and (abs(np.median(centres(points), axis=0)) <= (360, 90)).all()
    if in_degrees:
        return [next((crs for crs in (*named, shown_in) if crs.is_geographic), WGS84)]
    return [crs for crs in (*named, shown_in) if not crs.is_geographic]


def _placed(points: Shapes, systems: list[CRS], poles: gpd.GeoDataFrame) -> Floats:
    """By the first system that brings them near the plan."""
    working, xy = crs_of(poles), np.full((len(points), 2), np.inf)
    area = shapely.box(*poles.total_bounds).buffer(1000.0)
    for crs in systems:
        if is_local(crs) == is_local(working):
            xy = np.nan_to_num(centres(reproject(points, crs, working)), nan=np.inf, posinf=np.inf)
            if shapely.contains_xy(area, xy).any():
                break
    return xy
