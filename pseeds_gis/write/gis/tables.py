"""The tables that go into a database of any kind: a plan's layers, or only its changes."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyogrio.raw
import shapely
from pyproj import CRS

from pseeds_gis.network.arrays import Objects
from pseeds_gis.schema.wording import Phrase
from pseeds_gis.write.gis.names import NameRules, report_renamed


@dataclass(frozen=True)
class Table:
    name: str
    cells: pd.DataFrame  #: without the geometry, whose name a column of the user's may have too
    shapes: Objects | None  #: None for a plain table
    crs: CRS | None
    kind: str  #: of its geometry, where it has no rows to show that
    notes: Mapping[str, str] = field(default_factory=dict)  #: the layer's metadata

    @property
    def geometry_type(self) -> str:
        """In GDAL's words. It is a multiple one if any row is."""
        assert self.shapes is not None
        kinds = {str(shape.geom_type) for shape in self.shapes if shape is not None} or {self.kind}
        single = {kind.removeprefix("Multi") for kind in kinds}
        if len(single) > 1 or single & {"Unknown", "GeometryCollection"}:
            return "Unknown"
        return max(kinds, key=len) + " Z" * bool(shapely.has_z(self.shapes).any())


def fitted(
    tables: list[Table], format: str, layers: NameRules, columns: NameRules, taken: tuple[str, ...] = ()
) -> list[Table]:
    """Under names that the format can hold. Each table's notes say which were the user's."""
    wished = [table.name for table in tables]
    names = layers.fitted(wished)
    report_renamed(format, Phrase("the names of layers"), wished, names)
    result = []
    for name, table in zip(names, tables, strict=True):
        headings = columns.fitted(list(table.cells.columns), taken)
        notes = dict(table.notes)
        if renamed := report_renamed(format, name, table.cells.columns, headings):
            notes["RENAMED"] = json.dumps(renamed, ensure_ascii=False)
        result.append(replace(table, name=name, cells=table.cells.set_axis(headings, axis=1), notes=notes))
    return result


def write_table(table: Table, path: Path, driver: str, **options: Any) -> None:
    """Add it to the file through GDAL. Any failure is an OSError."""
    arrays, blanks = zip(*(_array(table.cells.iloc[:, k]) for k in range(table.cells.shape[1])), strict=True)
    if table.shapes is not None:
        kind = options.setdefault("geometry_type", table.geometry_type)
        options |= {"promote_to_multi": kind.startswith("Multi"), "crs": table.crs and _text_of(table.crs)}
    shapes = None if table.shapes is None else shapely.to_wkb(table.shapes)
    try:
        pyogrio.raw.write(
            str(path),
            shapes,
            list(arrays),
            list(table.cells.columns),
            field_mask=list(blanks),
            layer=table.name,
            driver=driver,
            **options,
        )
    except RuntimeError as error:
        raise OSError(f"{path.name}: {str(error)[-200:]}") from error


def check_written(tables: list[Table], path: Path) -> None:
    """GDAL does part of its writing as it closes a file, where a failure passes unseen."""
    try:
        for table in tables:
            rows = pyogrio.raw.read(str(path), layer=table.name, columns=[], return_fids=True)[1]
            if len(rows) != len(table.cells):
                raise RuntimeError(f"layer {table.name} was written only in part")
    except RuntimeError as error:
        raise OSError(f"{path.name}: {str(error)[-200:]}") from error


def _text_of(crs: CRS) -> str:
    code = crs.to_epsg()
    return f"EPSG:{code}" if code else crs.to_wkt("WKT1_GDAL") or crs.to_wkt()


def _array(column: pd.Series) -> tuple[np.ndarray, np.ndarray | None]:
    """The cells as GDAL takes them, and those of them that are blank where the type cannot say so."""
    if column.dtype.kind in "biuf" and not isinstance(column.dtype, np.dtype):
        kind = getattr(column.dtype, "numpy_dtype", float)
        return column.to_numpy(kind, na_value=0), column.isna().to_numpy()
    if column.dtype.kind in "biufM":
        return column.to_numpy(), None
    # GDAL ends a text at a NUL.
    texts = [None if pd.isna(cell) else str(cell).replace("\0", "␀") for cell in column]
    return np.array(texts, dtype=object), None
