"""Lists the layers of a file, folder or zip. What GDAL might write beside a file goes to a scratch copy."""

import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import pyogrio

from pseeds_gis.read.files import archive, drawing, osm, postgis
from pseeds_gis.read.files.address import Database
from pseeds_gis.read.files.entry import OSM, TEXT_TABLES, Entry, exists, gdal_options, unreadable
from pseeds_gis.read.files.parquet import PARQUET
from pseeds_gis.read.files.spreadsheet import WORKBOOKS, worksheet_names
from pseeds_gis.read.log import FindingLog, near_miss
from pseeds_gis.read.names import role_of
from pseeds_gis.schema.findings import InputError
from pseeds_gis.schema.messages import files as say
from pseeds_gis.schema.wording import Phrase
from pseeds_gis.settings.inputs import IoSettings

_JSON_LINES = (".geojsonl", ".geojsons", ".jsonl", ".ndjson")
_ONE_LAYER = (".shp", ".geojson", ".json", ".fgb", ".tab", ".mif", *_JSON_LINES, *TEXT_TABLES, *PARQUET)
_MANY_LAYERS = (".gpkg", ".gdb", ".kml", ".kmz", ".gml", ".gpx", ".sqlite", ".dxf", ".zip", *OSM, *WORKBOOKS)
_SIDECARS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg"),
    ".tab": (".dat", ".map", ".id", ".ind"),
    ".mif": (".mid",),
    ".dxf": (".prj",),
    ".gml": (".xsd", ".gfs"),
}
#: Files of these types hold anything, so only their names tell a layer.
_ANYTHING = (".txt", ".json", ".jsonl", ".ndjson")
_FOLDER_DEPTH = 2
_ZIP_DEPTH = 6
_OF_A_PLAN = ("plan.gpkg", "plan.gdb", "changes.gpkg")
_OWN_TABLES = ("layer_styles", "qgis_projects")
#: GDAL also lists the vertices of routes and tracks as layers.
_GPX_LAYERS = ("waypoints", "routes", "tracks")


@dataclass
class Files:
    """The input files of one run."""

    io: IoSettings
    scratch: Path
    log: FindingLog
    _listed: dict[Path, list[Entry]] = field(default_factory=dict)
    _copies: dict[Path, Path] = field(default_factory=dict)
    _unpacked_mb: float = 0.0

    def entries(self, path: Path) -> list[Entry]:
        """Every layer of a file, folder, zip or database."""
        if isinstance(path, Database) and path not in self._listed:
            self._listed[path] = postgis.list_tables(path)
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
                    self.log.add(say.ZIP_WITHIN_ZIP(name=path.name).at(file=zipped.name))
            except InputError as error:
                if zipped or role_of(path.stem):
                    raise
                self.log.add(say.FILE_SKIPPED(cause=error.findings[0].message).at(file=path.name))
        return found

    def _list(self, file: Path, path: Path, depth: int) -> list[Entry]:
        suffix, room = path.suffix.lower(), (self.io.max_unzipped_mb, self._unpacked_mb)
        if suffix == ".zip":
            # Named after the zip, so that a zipped .gdb without its folder is still one.
            folder = Path(tempfile.mkdtemp(dir=self.scratch)) / path.stem.strip(". ")
            self._unpacked_mb += archive.unpack(path, file.name, folder, *room)
            if any(folder.glob("*.gdbtable")):
                return self._list(file, folder.rename(folder.with_suffix(".gdb")), depth)
            inside = self._search(folder, file) if folder.is_dir() else []
            return [replace(e, alone=sum(not e.hidden for e in inside) == 1, depth=depth) for e in inside]
        if suffix in archive.COMPRESSED:
            inner = Path(tempfile.mkdtemp(dir=self.scratch)) / path.stem
            if inner.suffix.lower() not in (*_ONE_LAYER, *_MANY_LAYERS):
                if inner.suffix[1:].isalpha():
                    raise _unknown_format(inner)
                inner = inner.with_name(f"{inner.name}.csv")
            self._unpacked_mb += archive.decompress(path, file.name, inner, *room)
            return self._list(file, inner, depth)
        if suffix in (*TEXT_TABLES, ".jsonl", ".ndjson") and _holds_features(path):
            # Open sets of footprints come as lines of GeoJSON in a file that is called .csv.
            copy = Path(tempfile.mkdtemp(dir=self.scratch)) / f"{path.stem}.geojsonl"
            return [Entry(file, Path(shutil.copyfile(path, copy)), path.stem, depth=depth)]
        if suffix in _ONE_LAYER:
            return [Entry(file, path, path.stem, depth=depth)]
        if suffix not in _MANY_LAYERS:
            raise _unknown_format(path)
        if suffix in (".kmz", *WORKBOOKS):
            archive.check_size(path, file.name, self.io.max_unzipped_mb)
        try:
            names, used = _layer_names(path, self.openable)
        except Exception as error:  # each library has errors of its own for a damaged file
            raise unreadable(file.name, error) from None
        return [Entry(file, path, n, n, len(used) == 1, depth, hidden=n not in used) for n in names]


@contextmanager
def open_files(io: IoSettings, log: FindingLog) -> Iterator[Files]:
    with tempfile.TemporaryDirectory(prefix="pseeds-read-", ignore_cleanup_errors=True) as scratch:
        yield Files(io, Path(scratch), log)


def _holds_features(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return bool(re.match(rb'(\xef\xbb\xbf)?[\s\x1e]*\{\s*"\w+"\s*:', file.read(200)))
    except OSError:
        return False  # reading it will say why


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
        elif _is_data(path.with_suffix("") if suffix in archive.COMPRESSED else path) and not _is_plan(path):
            yield path, depth


def _is_data(path: Path) -> bool:
    suffix = path.suffix.lower()
    return bool(role_of(path.stem)) if suffix in _ANYTHING else suffix in (*_ONE_LAYER, *_MANY_LAYERS)


def _is_plan(path: Path) -> bool:
    return path.name in _OF_A_PLAN and exists(path.with_name("summary.json"))


def _missing(path: Path) -> InputError:
    try:
        hint = near_miss(path.name, (other.name for other in path.parent.iterdir()))
    except OSError:
        hint = None
    remedy = hint or Phrase("Check the path.")
    return say.FILE_MISSING(remedy=remedy).refusal(file=str(path))


def _unknown_format(path: Path) -> InputError:
    suffix = path.suffix.lower()
    if suffix in _SIDECARS[".shp"]:
        remedy = Phrase("Name the shapefile by its .shp: {name}.shp.", name=path.stem)
    elif suffix in (".xls", ".ods"):
        remedy = Phrase("Save it as XLSX or CSV.")
    elif suffix in (".dwg", ".dgn"):
        remedy = Phrase("Save it as DXF.")
    elif suffix in (".tar", ".tgz", ".7z", ".rar"):
        remedy = Phrase("Unpack it, or pack it as a zip.")
    else:
        remedy = Phrase("Export it as GeoPackage, shapefile, GeoJSON, KML, CSV or XLSX.")
    return say.FORMAT_UNKNOWN(suffix=suffix or Phrase("unknown"), remedy=remedy).refusal(file=path.name)


def _layer_names(path: Path, openable: Callable[[Path], Path]) -> tuple[list[str], list[str]]:
    """Every layer that can be named, and those of them that may be recognised unasked."""
    suffix = path.suffix.lower()
    if suffix in (*OSM, *WORKBOOKS):
        with gdal_options():
            names = osm.layer_names(openable(path)) if suffix in OSM else worksheet_names(path)
        return names, names
    opened = openable(path)
    with gdal_options(DXF_INLINE_BLOCKS="FALSE"):
        if suffix == ".dxf":
            parts = drawing.part_names(pyogrio.read_dataframe(opened, drawing.WHOLE, read_geometry=False))
            roles = {role[0] for name in parts if (role := role_of(name))}
            in_parts = roles - {(role_of(path.stem) or ("",))[0]}
            return [drawing.WHOLE, *parts], parts if in_parts else [drawing.WHOLE]
        names = [str(name) for name, _ in pyogrio.list_layers(opened) if name not in _OWN_TABLES]
        if suffix == ".gpx":
            return names, [n for n in _GPX_LAYERS if len(pyogrio.read_dataframe(opened, n, max_features=1))]
    return names, names
