"""Reading a workbook from its XML, as a spreadsheet program does, since openpyxl wrote it."""

import re
import zipfile
from xml.etree import ElementTree

import pandas as pd

MAIN = {"": "http://schemas.openxmlformats.org/spreadsheetml/2006/main"}


def read_sheets(path):
    """Each sheet as a table. A formula or an error in any cell fails."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: ElementTree.fromstring(archive.read(name)) for name in archive.namelist()}
    shared = ["".join(item.itertext()) for item in parts.get("xl/sharedStrings.xml", ())]
    sheets = {}
    for number, sheet in enumerate(parts["xl/workbook.xml"].iterfind("sheets/sheet", MAIN), 1):
        heading, *rows = (
            {cell.get("r").rstrip("0123456789"): _value(cell, shared) for cell in row}
            for row in parts[f"xl/worksheets/sheet{number}.xml"].iterfind("sheetData/row", MAIN)
        )
        sheets[sheet.get("name")] = pd.DataFrame(rows, columns=list(heading)).rename(columns=heading)
    return sheets


def _value(cell, shared):
    assert cell.find("f", MAIN) is None
    kind, text = cell.get("t", "n"), "".join(cell.itertext())
    if kind in ("n", "b"):
        return float(text) if text else None
    assert kind in ("s", "inlineStr")
    text = shared[int(text)] if kind == "s" else text
    return re.sub("_x([0-9A-Fa-f]{4})_", lambda match: chr(int(match[1], 16)), text)
