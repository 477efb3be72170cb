"""Opens a layer: reads it, and settles which of its columns is which."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from pseeds_gis.read.files.drawing import WHOLE
from pseeds_gis.read.files.entry import Entry
from pseeds_gis.read.files.features import Features, read_features
from pseeds_gis.read.files.inventory import Files
from pseeds_gis.read.log import ALL
from pseeds_gis.read.names import DIMENSIONS
from pseeds_gis.read.table import forms
from pseeds_gis.read.table.coded import settle_codes, with_named_codes
from pseeds_gis.read.table.columns import known_names, match_columns
from pseeds_gis.read.table.hints import read_hinted
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.read.table.stated import is_named_with_unit, match_by_unit, stated_units
from pseeds_gis.schema.messages import files as say
from pseeds_gis.schema.wording import listing
from pseeds_gis.settings.inputs import LayerSettings


def read_table(role: str, entry: Entry, spec: LayerSettings, files: Files) -> Features:
    by_name = known_names(role, spec)

    def known(cell: str) -> bool:
        return by_name(cell) or (
            len(cell) < 200 and (is_named_with_unit(role, cell) or forms.names_an_axis(cell))
        )

    features = read_features(entry, files, known, spec.encoding, DIMENSIONS.get(role, ()))
    return replace(features, table=with_named_codes(features.table, spec))


def open_sheet(role: str, entry: Entry, spec: LayerSettings, files: Files) -> Sheet:
    return sheet_of(role, entry, spec, files, read_table(role, entry, spec, files))


def sheet_of(role: str, entry: Entry, spec: LayerSettings, files: Files, features: Features) -> Sheet:
    table, shapes = forms.without_server_columns(features.table, spec, role), features.shapes
    has_geometry = shapes is not None and not shapely.is_missing(shapes).all()
    columns = {}
    if len(table):  # a layer with no rows may have lost its columns too, and has nothing to map
        columns = match_columns(role, spec, table, files.log, entry)
        forms.match_questions(role, spec, table, columns)
        if not has_geometry:
            forms.match_position(role, spec, table, columns, entry)
        match_by_unit(role, spec, table, columns)
    if has_geometry:
        columns = {
            ours: c for ours, c in columns.items() if ours not in ("x", "y", "wkt") or ours in spec.columns
        }
    if shapes is None:
        shapes = np.full(len(table), None, dtype=object)
    sheet = Sheet(role, entry, spec, files.io, files.log, table, shapes, features.crs, has_geometry, columns)
    read_hinted(sheet)
    sheet.units = stated_units(role, table, columns)
    settle_codes(sheet)
    if (
        entry.layer == WHOLE
        and not (spec.keep or spec.drop)
        and table.get("Layer", pd.Series()).nunique() > 1
    ):
        sheet.note(say.DRAWING_READ_WHOLE(role=role, layers=listing(sorted(table["Layer"].unique()), ALL)))
    return sheet
