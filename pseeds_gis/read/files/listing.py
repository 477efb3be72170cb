"""Lists the layers of a file, folder or zip. What GDAL might write beside a file goes to a scratch copy."""

import os
import re
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pyogrio

from pseeds_gis.findings import Finding, InputError, refusal
from pseeds_gis.read.files import archive
from pseeds_gis.read.files.spreadsheet import WORKBOOKS, worksheet_names
from pseeds_gis.read.names import role_of
from pseeds_gis.read.report import Report, suggestion
from pseeds_gis.settings.inputs import IoSettings

TEXT_TABLES = (".csv", ".tsv", ".txt")
OSM = (".osm", ".pbf")
#: Virtual layers of an OSM extract: GDAL's layer and the tag that picks the features.
OSM_LAYERS = {"buildings": "multipolygons", "streets": "lines", "poles": "points"}
_ONE_LAYER = (".shp", ".geojson", ".json", ".geojsonl", ".fgb", ".tab", ".mif", *TEXT_TABLES)
_MANY_LAYERS = (".gpkg", ".gdb", ".kml", ".kmz", ".gml", ".gpx", ".sqlite", ".dxf", ".zip", *OSM, *WORKBOOKS)
_SIDECARS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg"),
    ".tab": (".dat", ".map", ".id", ".ind"),
    ".mif": (".mid",),
    ".gml": (".xsd", ".gfs"),
}
_FOLDER_DEPTH = 2
_ZIP_DEPTH = 6
_OWN_TABLES = ("layer_styles", "qgis_projects")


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

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    @property
    def is_table(self) -> bool:
        return self.suffix in (*TEXT_TABLES, *WORKBOOKS)

    @property
    def shown(self) -> str:
        return "" if self.frame is not None else self.file.name

    @property
    def label(self) -> str:
        if self.frame is not None:
            return "(in memory)"
        return self.shown if self.file == self.path and self.layer is None else f"{self.shown}:{self.name}"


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
        message = f"The environment variable {unset[1]} is not set. Set it, or write the path in full."
        raise refusal("variable_unset", message, file=text)
    path = base / Path(expanded).expanduser()
    # A project file written on Windows still opens elsewhere.
    return path if exists(path) else base / Path(expanded.replace("\\", "/")).expanduser()


def exists(path: Path) -> bool:
    return os.path.exists(path)  # noqa: PTH110  Path.exists raises on a name that is too long or forbidden


def unreadable(shown: str, error: Exception) -> InputError:
    cause = re.sub(r"'?\S*pseeds-read-[^\s']*'?|; It might help.*", "", str(error)).strip(" .")
    message = (
        f"It cannot be read ({cause or type(error).__name__}). Check that it opens, and export it again."
    )
    return refusal("file_unreadable", message, file=shown)


@dataclass
class Files:
    """The input files of one run."""

    io: IoSettings
    scratch: Path
    report: Report
    _listed: dict[Path, list[Entry]] = field(default_factory=dict)
    _copies: dict[Path, Path] = field(default_factory=dict)

    def entries(self, path: Path) -> list[Entry]:
        """Every layer of a file, folder or zip."""
        if path not in self._listed:
            if not exists(path):
                raise _missing(path)
            searched = path.is_dir() and path.suffix.lower() != ".gdb"
            self._listed[path] = self._search(path, None) if searched else self._list(path, path, 0)
        return self._listed[path]

    def openable(self, path: Path) -> Path:
        """The path to hand to GDAL: the file's own where that is safe, else a copy's."""
        if path not in self._copies:
            self._copies[path] = self._copy(path) if _needs_copy(path) else path.absolute()
        return self._copies[path]

    def _copy(self, path: Path) -> Path:
        suffix = path.suffix.lower()
        copy = Path(tempfile.mkdtemp(dir=self.scratch)) / f"data{suffix}"
        if path.is_dir():
            return Path(shutil.copytree(path, copy, copy_function=shutil.copyfile))
        shutil.copyfile(path, copy)
        # A GeoPackage that is open in QGIS keeps its latest edits in the -wal file.
        wanted = {
            f"{path.stem}{end}".casefold(): end for end in (*_SIDECARS.get(suffix, ()), f"{suffix}-wal")
        }
        for other in sorted(path.parent.iterdir(), key=lambda other: other.stem == path.stem):
            if end := wanted.get(other.name.casefold()):
                shutil.copyfile(other, copy.with_name(f"data{end}"))
        return copy

    def _search(self, folder: Path, zipped: Path | None) -> list[Entry]:
        found = []
        for path, depth in _data_files(folder, _ZIP_DEPTH if zipped else _FOLDER_DEPTH):
            try:
                if not (zipped and path.suffix.lower() == ".zip"):
                    found += self._list(zipped or path, path, depth)
                else:
                    message = f"{path.name} is a zip within a zip, and is not opened. Unpack it to use it."
                    self.report.add(Finding("warning", "file_skipped", message, file=zipped.name))
            except InputError as error:
                if zipped or role_of(path.stem):
                    raise
                self.report.add(Finding("warning", "file_skipped", error.findings[0].message, file=path.name))
        return found

    def _list(self, file: Path, path: Path, depth: int) -> list[Entry]:
        suffix = path.suffix.lower()
        if suffix == ".zip":
            # Named after the zip, so that a zipped .gdb without its folder is still one.
            folder = Path(tempfile.mkdtemp(dir=self.scratch)) / path.stem.strip(". ")
            archive.unpack(path, file.name, folder, self.io.max_unzipped_mb)
            if any(folder.glob("*.gdbtable")):
                return self._list(file, folder.rename(folder.with_suffix(".gdb")), depth)
            inside = self._search(folder, file) if folder.is_dir() else []
            return [Entry(file, e.path, e.name, e.layer, len(inside) == 1, depth) for e in inside]
        if suffix in _ONE_LAYER:
            return [Entry(file, path, path.stem, depth=depth)]
        if suffix not in _MANY_LAYERS:
            raise _unknown_format(path)
        names = self._layer_names(path, file.name)
        return [Entry(file, path, name, name, len(names) == 1, depth) for name in names]

    def _layer_names(self, path: Path, shown: str) -> list[str]:
        suffix = path.suffix.lower()
        if suffix in OSM:
            return list(OSM_LAYERS)
        if suffix in (".kmz", *WORKBOOKS):
            archive.check_size(path, shown, self.io.max_unzipped_mb)
        try:
            if suffix in WORKBOOKS:
                return worksheet_names(path)
            with gdal_options():
                layers = pyogrio.list_layers(self.openable(path))
        except Exception as error:  # each library has errors of its own for a damaged file
            raise unreadable(shown, error) from None
        return [str(name) for name, _ in layers if name not in _OWN_TABLES]


@contextmanager
def open_files(io: IoSettings, report: Report) -> Iterator[Files]:
    with tempfile.TemporaryDirectory(prefix="pseeds-read-", ignore_cleanup_errors=True) as scratch:
        yield Files(io, Path(scratch), report)


def _needs_copy(path: Path) -> bool:
    suffix = path.suffix.lower()
    # The engines take these characters for the syntax of archives and URLs.
    if suffix in _SIDECARS or path.suffix != suffix or re.search(r"[!#?;]", str(path.absolute())):
        return True
    if suffix not in (".gpkg", ".sqlite"):
        return False
    # Even reading a database in write-ahead mode makes -wal and -shm files beside it.
    with path.open("rb") as database:
        return database.read(20)[18:] == b"\x02\x02"


def _data_files(folder: Path, deepest: int, depth: int = 0) -> Iterator[tuple[Path, int]]:
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        if depth:
            return
        raise unreadable(folder.name, error) from None
    for path in paths:
        suffix = path.suffix.lower()
        if path.name.startswith((".", "~$")):
            continue
        if path.is_dir() and suffix != ".gdb":
            # An earlier plan has layers named customers and transformers too.
            if depth < deepest and not exists(path / "plan.gpkg"):
                yield from _data_files(path, deepest, depth + 1)
        elif suffix in (".txt", ".json") and not role_of(path.stem):
            continue
        elif suffix in (*_ONE_LAYER, *_MANY_LAYERS) and not _is_plan(path):
            yield path, depth


def _is_plan(path: Path) -> bool:
    return path.name == "plan.gpkg" and exists(path.with_name("summary.json"))


def _missing(path: Path) -> InputError:
    try:
        hint = suggestion(path.name, (other.name for other in path.parent.iterdir()))
    except OSError:
        hint = ""
    remedy = hint if hint.startswith("Did") else "Check the path."
    return refusal("file_missing", f"There is no such file or folder. {remedy}", file=str(path))


def _unknown_format(path: Path) -> InputError:
    suffix = path.suffix.lower()
    if suffix in _SIDECARS[".shp"]:
        remedy = f"Name the shapefile by its .shp: {path.stem}.shp."
    elif suffix in (".xls", ".ods"):
        remedy = "Save it as XLSX or CSV."
    else:
        remedy = "Export it as GeoPackage, shapefile, GeoJSON, KML, CSV or XLSX."
    message = f"Files of type {suffix or 'unknown'!r} are not read. {remedy}"
    return refusal("format_unknown", message, file=path.name)
