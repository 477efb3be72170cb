"""How a layer was read: which column became which field, in which unit, and which were not used."""

from typing import Any

from pseeds_gis.read import units
from pseeds_gis.read.table.cells import is_blank
from pseeds_gis.read.table.columns import used_columns
from pseeds_gis.read.table.sheet import Sheet


def reading_of(sheet: Sheet) -> dict[str, Any]:
    """The `columns` and the `unused` of the layer's entry in a summary's `inputs`."""
    used = used_columns(sheet.spec, sheet.table, sheet.columns)
    columns = [
        {"column": theirs, "field": ours, "unit": unit_read(sheet, ours)}
        for ours, theirs in sheet.columns.items()
    ]
    taken = set(sheet.columns.values())
    columns += [{"column": c, "field": use, "unit": ""} for c, use in used.items() if c not in taken]
    return {"columns": columns, "unused": [str(c) for c in sheet.table.columns if c not in used]}


def unit_read(sheet: Sheet, name: str) -> str:
    """That of the file's numbers, in the order in which `Sheet.number` lets each statement count."""
    ours = units.unit_of(name)
    if not ours:
        return ""
    if name in sheet.read_in:
        return sheet.read_in[name]
    if (scale := sheet.spec.scale.get(name, 1)) != 1:
        return f"{scale:g} {ours}"
    stated = sheet.units.get(sheet.columns[name], "")
    usual = stated if units.factor(name, stated) not in (None, 1) and name not in sheet.spec.scale else ours
    texts = sheet.text(name)
    written = {units.split_unit(text)[1] or usual for text in set(texts[~is_blank(texts)])}
    return ", ".join(sorted(written)) or usual
