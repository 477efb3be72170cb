"""A layer that could be read, and what the readers of all formats share."""

import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pyogrio

from pseeds_gis.read.files import archive, drawing
from pseeds_gis.read.files.address import Database, database_at
from pseeds_gis.read.files.parquet import PARQUET
from pseeds_gis.read.files.spreadsheet import WORKBOOKS
from pseeds_gis.schema.findings import Finding, InputError
from pseeds_gis.schema.message import Said
from pseeds_gis.schema.messages import files as say
from pseeds_gis.schema.passwords import is_address

TEXT_TABLES = (".csv", ".tsv", ".txt")
OSM = (".osm", ".pbf")


@dataclass(frozen=True)
class Entry:
    """One layer that could be read."""

    file: Path  #: what the user would name: the file, or the zip that holds it
    path: Path  #: where its content is
    name: str
    layer: str | None = None  #: within `path`, for formats that hold several
    alone: bool = True  #: its file holds no other, so the file's name may speak for it
    depth: int = 0  #: in folders below the one that was searched
    frame: Any = field(default=None, compare=False)  #: a table handed over in memory
    hidden: bool = False  #: another view of what other layers hold, which is read only when it is named
    within: str = ""  #: the database and the schema of a table

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    @property
    def is_table(self) -> bool:
        return self.suffix in (*TEXT_TABLES, *WORKBOOKS)

    @property
    def is_raw(self) -> bool:
        """A download or a CAD layer, from which a layer of the same name was likely made."""
        in_drawing = self.suffix == ".dxf" and self.layer != drawing.WHOLE
        return in_drawing or self.file.suffix.lower() in (*archive.COMPRESSED, *PARQUET)

    @property
    def shown(self) -> str:
        return "" if self.frame is not None else self.within or self.file.name

    @property
    def label(self) -> str:
        if self.frame is not None:
            return "(in memory)"
        whole = self.file == self.path or self.file.suffix.lower() != ".zip"
        return self.shown if whole and self.layer is None else f"{self.shown}:{self.name}"

    def finding(self, said: Said) -> Finding:
        return said.at(self.name, file=self.shown)

    def refusal(self, said: Said) -> InputError:
        return said.refusal(self.name, file=self.shown)


@contextmanager
def gdal_options(**options: str) -> Iterator[None]:
    """Set GDAL options for a block, and silence its remarks on what is cleaned up later anyway."""
    before = {name: pyogrio.get_gdal_config_option(name) for name in options}
    pyogrio.set_gdal_config_options(options)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        pyogrio.set_gdal_config_options(before)


def expand_path(text: str, base: Path) -> Path:
    """A path from the settings, with its variables filled in."""
    expanded = os.path.expandvars(text)
    if unset := re.search(r"\$\{(\w+)\}", expanded):
        raise say.VARIABLE_UNSET(name=unset[1]).refusal(file=text)
    if is_address(expanded):
        return database_at(expanded)
    path = base / Path(expanded).expanduser()
    # A project file written on Windows still opens elsewhere.
    return path if exists(path) else base / Path(expanded.replace("\\", "/")).expanduser()


def exists(path: Path) -> bool:
    # Path.exists raises on a name that is too long or forbidden.
    return isinstance(path, Database) or os.path.exists(path)  # noqa: PTH110


def unreadable(shown: str, error: Exception) -> InputError:
    cause = re.sub(r"'?\S*pseeds-read-[^\s']*'?|; It might help.*", "", str(error)).strip(" .")
    return say.FILE_UNREADABLE(cause=cause or type(error).__name__).refusal(file=shown)
