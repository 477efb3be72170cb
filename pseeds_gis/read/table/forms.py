"""Columns as survey forms and GPS exports name them: KoboToolbox, ODK and the like."""

import re

import pandas as pd

from pseeds_gis.read.files.entry import Entry
from pseeds_gis.read.names import role_of
from pseeds_gis.read.spelling import is_among, matching_columns, squash, words
from pseeds_gis.read.table.angles import read_position, split_hemisphere
from pseeds_gis.read.table.cells import texts_of
from pseeds_gis.read.table.columns import unnamed_columns, vocabulary
from pseeds_gis.schema.messages import columns as say
from pseeds_gis.settings.inputs import LayerSettings

_SERVER_MARKS = (
    "_uuid",
    "_submission_time",
    "meta-instanceID",
    "meta:instanceID",
    "meta/instanceID",
    "instanceID",
    "SubmissionDate",
    "deviceid",
)
#: The server's own columns, which would pass for the customer's.
_SERVER_COLUMNS = ("_id", "_status")
_AXES = {"x": ("longitude", "longitud", "long", "lon", "lng"), "y": ("latitude", "latitud", "lat")}
_POSITION = {
    "gps", "geopoint", "geolocation", "coordinates", "coords", "coordenadas", "location", "position",
    "ubicacion", "latlon", "latlong",
}  # fmt: skip
#: The parts of an angle that has a column for each, in order.
_PARTS = (
    "d deg degrees grados graus",
    "m min minutes minutos",
    "s sec seg seconds segundos",
    "h hem dir ns ew ref",
)
_POINT_ROLES = ("customers", "poles", "sites", "existing_transformers")
_CELLS_TRIED = 20


def is_form(table: pd.DataFrame) -> bool:
    grouped = "start" in table and "end" in table and any("/" in name for name in table.columns)
    return grouped or any(name in table for name in _SERVER_MARKS)


def without_server_columns(table: pd.DataFrame, spec: LayerSettings, role: str) -> pd.DataFrame:
    """`_id` stays as the id where the form asks for none."""
    if not is_form(table):
        return table
    named = {*spec.columns.values(), *spec.keep, *spec.drop}
    ids = next(iter(vocabulary(role).values())).partition(" osm_id")[0]
    if not any(is_among(_question(name), ids) for name in table.columns if name != "_id"):
        named.add("_id")
    return table.drop(columns=[name for name in _SERVER_COLUMNS if name in table and name not in named])


def _question(name: str) -> str:
    """A question's name without its groups."""
    return re.split(r"[/:-]", name)[-1]


def match_questions(role: str, spec: LayerSettings, table: pd.DataFrame, found: dict[str, str]) -> None:
    """Add `household/kva` and `demand-kw` to `found`."""
    if not is_form(table):
        return
    for ours, aliases in unnamed_columns(role, spec).items():
        if ours in (*found, "x", "y"):
            continue
        # The answers to a multiple choice follow their question, as `appliances/load` follows `appliances`.
        free = [c for c in table.columns if c not in found.values() and c.rpartition("/")[0] not in table]
        for alias in aliases.split():
            if len(matches := [name for name in free if is_among(_question(name), alias)]) == 1:
                found[ours] = matches[0]
                break


def _axis(name: str) -> tuple[str, tuple[str, ...]]:
    """Whether a heading holds a word for longitude or latitude, and its other words."""
    spelled = words(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=GPS)(?=L)", " ", split_hemisphere(name)[0]))
    axes = [axis for axis, names in _AXES.items() if set(names) & set(spelled)]
    if len(axes) != 1:
        return "".join(axes), ()
    return axes[0], tuple(word for word in spelled if word not in _AXES[axes[0]])


def names_an_axis(heading: str) -> bool:
    return len(heading) < 200 and bool(_axis(heading)[0])


def is_latitude(heading: str) -> bool:
    return _axis(heading)[0] == "y"


def match_position(
    role: str, spec: LayerSettings, table: pd.DataFrame, found: dict[str, str], entry: Entry
) -> None:
    """Add x and y to `found`. Where they share a cell, or take several, `table` gains a column for each."""
    if role not in _POINT_ROLES or {"x", "y", "wkt"} & spec.columns.keys():
        return
    pairs: dict[tuple[str, ...], dict[str, str]] = {}
    for name in table.columns:
        axis, rest = _axis(name)
        if axis in _AXES and not _is_of_another(rest, role, found):
            pairs.setdefault(rest, {})[axis] = name
    if _join_parts(table, pairs, found) or {"x", "y"} & found.keys() or _holds_wkt(table, found):
        return
    whole = [pair for pair in pairs.values() if len(pair) == 2 and (texts_of(table[pair["y"]]) != "").any()]
    if len(whole) > 1:
        raise entry.refusal(say.SEVERAL_POSITIONS(columns=", ".join(pair["y"] for pair in whole), role=role))
    if whole:
        found |= whole[0]
    else:
        _split_cells(role, table, found)
    if "x" in found:
        found.pop("wkt", None)


def _is_of_another(name: tuple[str, ...], role: str, found: dict[str, str]) -> bool:
    """`start-geopoint` is where the form was opened, and a customer's `pole_lat` is its pole's."""
    roles = {suggested[0] for word in name if (suggested := role_of(word) or role_of(f"{word}s"))}
    located = role != "poles" and bool({"pole_id", "node_id"} & found.keys()) and not _POSITION & set(name)
    others = roles & {"poles", "existing_transformers"} - {role}
    return "start" in name or bool(others) or (located and bool(name) and _part(name)[1] < 0)


def _holds_wkt(table: pd.DataFrame, found: dict[str, str]) -> bool:
    return "wkt" in found and not _holds_positions(table[found["wkt"]])


def _part(name: tuple[str, ...]) -> tuple[tuple[str, ...], int]:
    """A heading without its last word, and which part of an angle that word names; -1 for none."""
    places = [place for place, names in enumerate(_PARTS) if name and name[-1] in names.split()]
    return (name[:-1], places[0]) if places else (name, -1)


def _join_parts(
    table: pd.DataFrame, pairs: dict[tuple[str, ...], dict[str, str]], found: dict[str, str]
) -> bool:
    """Join lat_deg, lat_min and lat_sec, or a latitude and its hemisphere."""
    parts: dict[str, dict[int, str]] = {"x": {}, "y": {}}
    for name, pair in pairs.items():
        rest, place = _part(name)
        for axis, column in pair.items() if not rest else ():
            parts[axis][max(place, 0)] = column
    for axis, letters in (("x", "ew"), ("y", "ns")):
        for column in matching_columns(letters, table.columns):
            parts[axis][3] = column
    if not all(0 in columns and len(columns) > 1 for columns in parts.values()):
        return False
    joined = {}
    for axis, columns in parts.items():
        cells = zip(*(texts_of(table[columns[place]]) for place in sorted(columns)), strict=True)
        joined[axis] = [" ".join(row).strip() if row[0] else "" for row in cells]
    # A plain pair beside the parts is the same position, worked out already.
    if () in pairs and any(1 in columns for columns in parts.values()):
        return False
    for axis, columns in parts.items():
        found[axis] = " + ".join(columns[place] for place in sorted(columns))
        _derive(table, found[axis], joined[axis])
        table.attrs["parts"] = table.attrs.get("parts", {}) | dict.fromkeys(columns.values(), axis)
    return True


def _derive(table: pd.DataFrame, name: str, cells: list[object] | list[str]) -> None:
    """Add a column that the file does not have, and that a project therefore cannot name."""
    table[name] = pd.Series(cells, index=table.index, dtype=object)
    table.attrs["derived"] = (*table.attrs.get("derived", ()), name)


def _holds_positions(column: pd.Series) -> bool:
    cells = [cell for cell in texts_of(column.dropna().head(_CELLS_TRIED)) if cell]
    return 2 * sum(read_position(cell) is not None for cell in cells) > len(cells)


def _split_cells(role: str, table: pd.DataFrame, found: dict[str, str]) -> None:
    for name in table.columns[~table.columns.duplicated(keep=False)]:
        spelled = tuple(words(name))
        likely = is_form(table) or bool(_POSITION & set(spelled)) or _axis(name)[0] == "xy"
        if not likely or _is_of_another(spelled, role, found) or not _holds_positions(table[name]):
            continue
        cells = texts_of(table[name])
        # A cell that cannot be read stays as it is, to be refused by name.
        pairs = [read_position(cell) or (cell, cell) for cell in cells]
        if re.search("lo?ng?.*lat", squash(name)) and not any(re.search("[NS]", cell) for cell in cells):
            pairs = [(y, x) for x, y in pairs]
        for axis, values in zip("xy", zip(*pairs, strict=True), strict=True):
            found[axis] = f"{_AXES[axis][0]} in {squash(name)}"
            _derive(table, found[axis], list(values))
        table.attrs["parts"] = {name: "x, y"}
        return
