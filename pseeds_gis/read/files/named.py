"""The layer or table that an option or a setting names."""

import os
from pathlib import Path

from pseeds_gis.read.files.address import Database, database_at
from pseeds_gis.read.files.entry import Entry, exists, expand_path
from pseeds_gis.read.files.inventory import Files
from pseeds_gis.read.log import ALL, suggestion
from pseeds_gis.read.spelling import is_among, squash
from pseeds_gis.schema.messages import files as say
from pseeds_gis.schema.passwords import is_address
from pseeds_gis.schema.wording import listing
from pseeds_gis.settings.inputs import LayerSettings


def file_and_layer(text: str, base: Path | None) -> tuple[Path, str | None]:
    """Split FILE:LAYER. Drive letters, file names and layer names may all hold a colon."""

    def path_of(part: str) -> Path:
        return expand_path(part, base) if base else Path(part).expanduser()

    if is_address(os.path.expandvars(text) if base else text):
        database = expand_path(text, Path()) if base else database_at(text)
        assert isinstance(database, Database)
        return database, database.table
    cuts = [i for i, letter in enumerate(text) if letter == ":" and text[i + 1 : i + 2] not in ("/", "\\")]
    if not exists(path_of(text)):
        for cut in reversed(cuts):
            if exists(path_of(text[:cut])) and cut:
                return path_of(text[:cut]), text[cut + 1 :] or None
        if cuts and Path(text[: cuts[0]]).suffix:
            return path_of(text[: cuts[0]]), text[cuts[0] + 1 :]
    return path_of(text), None


def pick_layer(entries: list[Entry], layer: str, path: Path) -> Entry:
    matches = [e for e in entries if layer in (e.name, e.path.name)]
    matches = matches or [e for e in entries if e.within and f"{e.within}.{e.name}".endswith(f".{layer}")]
    matches = matches or [e for e in entries if squash(e.name) == squash(layer)]
    if len(matches) > 1:
        labels = listing((entry.label for entry in matches), ALL)
        raise say.LAYER_AMBIGUOUS(layers=labels).refusal(layer, file=path.name)
    if not matches:
        hint = suggestion(layer, (entry.name for entry in entries))
        raise say.LAYER_MISSING(suggestion=hint).refusal(layer, file=path.name)
    return matches[0]


def named_table(text: str, base: Path, files: Files, sheet_names: str) -> Entry:
    """The table that a setting names: a file's only one, or the worksheet with one of `sheet_names`."""
    path, layer = file_and_layer(text, base)
    entries = files.entries(path)
    if layer:
        return pick_layer(entries, layer, path)
    matches = entries if len(entries) == 1 else [e for e in entries if is_among(e.name, sheet_names)]
    if len(matches) != 1:
        raise say.TABLE_AMBIGUOUS(tables=listing((e.name for e in entries), ALL)).refusal(file=path.name)
    return matches[0]


def joined_tables(spec: LayerSettings, searched: Path, base: Path, files: Files) -> tuple[Entry, ...]:
    """The table of each join. One that names no file is in the layer's own, or else in what is `searched`."""
    own, tables = file_and_layer(spec.file, base)[0] if spec.file else searched, []
    for join in spec.join:
        if join.layer:
            path = expand_path(join.file, base) if join.file else own
            tables.append(pick_layer(files.entries(path), join.layer, path))
        else:
            tables.append(named_table(join.file or "", base, files, ""))
    return tuple(tables)
