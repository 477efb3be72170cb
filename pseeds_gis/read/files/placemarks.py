"""The columns of KML placemarks and GPX waypoints, which often sit in their descriptions."""

import re
from collections import Counter
from html.parser import HTMLParser

import numpy as np
import pandas as pd

from pseeds_gis.read.spelling import squash

_KML_STYLE = ("timestamp", "begin", "end", "altitudeMode", "tessellate", "extrude", "visibility", "drawOrder")
_KML_OWN = ("id", "name", "description", "icon", "snippet", "geometry", "gx_media_links")
_PAIR = re.compile(r"\s*([^:=]{1,40}?)\s*[:=]\s*(.*?)\s*")
_LINE_BREAKS = ("br", "p", "div", "li")


def kml_columns(frame: pd.DataFrame) -> pd.DataFrame:
    frame = frame.drop(columns=[name for name in _KML_STYLE if name in frame])
    # Writers number the placemarks as layer.1, layer.2. A user's own column `id` arrives as id or as id2.
    own = frame.pop("id2") if "id2" in frame else None
    if own is not None and own.notna().any():
        frame = frame.assign(id=own)
    elif "id" in frame and frame["id"].astype(str).str.fullmatch(r".*\D.*\.\d+|ID_\d+").all():
        frame = frame.drop(columns="id")
    has_data = any(name.casefold() not in _KML_OWN and frame[name].notna().any() for name in frame.columns)
    return frame if has_data else _with_described(frame, "description")


def gpx_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """GIS programs write further columns as extensions, and a handset has only a note."""
    extensions = {name: name.removeprefix("ogr_") for name in frame.columns if name.startswith("ogr_")}
    frame = frame.drop(columns=[name for name in extensions.values() if name in frame])
    frame = frame.rename(columns=extensions).dropna(axis=1, how="all") if len(frame) else frame
    return frame if extensions else _with_described(_with_described(frame, "desc"), "cmt")


def _with_described(frame: pd.DataFrame, column: str) -> pd.DataFrame:
    names = {squash(name): name for name in frame.columns}
    if column not in names:
        return frame
    rows = [_described(text) if isinstance(text, str) else {} for text in frame[names[column]]]
    spelled: dict[str, str] = {}
    rows = [{spelled.setdefault(squash(key), key): value for key, value in row.items()} for row in rows]
    tabled = frame[names[column]].astype(str).str.contains("<t[dh]", case=False).any()
    for key, count in Counter(key for row in rows for key in row).items():
        there = names.get(squash(key))
        # What few descriptions share is a remark, such as "Status: gate locked".
        if squash(key) and (tabled or 2 * count >= len(rows)) and not (there and frame[there].notna().any()):
            frame = frame.drop(columns=there or []).assign(
                **{key: np.array([row.get(key) for row in rows], dtype=object)}
            )
    return frame


def _described(text: str) -> dict[str, str]:
    """From a table of names and values, down or across, or else from lines such as `kva = 2.5`."""
    page = _Page()
    page.feed(text)
    page.close()
    rows = [[cell.strip() for cell in row] for row in page.rows if len(row) > 1]
    rows = [row[::2] if len(row) == 3 and row[1] in (":", "=") else row for row in rows]
    if len(rows) == 2 and len(rows[0]) == len(rows[1]) and (len(rows[0]) > 2 or page.headings == 2):
        across = len(rows[0]) > 2 or page.headings_in_first_row
        rows = [list(pair) for pair in zip(*rows, strict=True)] if across else rows
    if rows:
        return {row[0].rstrip(": "): row[1] for row in rows if len(row) == 2}
    pairs = map(_PAIR.fullmatch, re.split(r"[\n;|]|,(?=\s*[^\W\d][^,:=]*[:=])", page.text))
    return {pair[1]: pair[2] for pair in pairs if pair}


class _Page(HTMLParser):
    """The rows of a description's innermost tables, and its text."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self.text = ""
        self.headings = 0
        self.headings_in_first_row = True
        self._in_cell = False

    def handle_starttag(self, tag: str, attrs: object) -> None:
        if tag == "tr" or (tag in ("td", "th") and not self.rows):
            self.rows.append([])
            self._in_cell = False
        if tag in ("td", "th"):
            self.rows[-1].append("")
            self._in_cell = True
        if tag == "th":
            self.headings += 1
            self.headings_in_first_row &= len(self.rows) == 1
        if tag in _LINE_BREAKS:
            self.text += "\n"

    def handle_endtag(self, tag: str) -> None:
        self._in_cell &= tag not in ("td", "th", "tr", "table")

    def handle_data(self, data: str) -> None:
        self.text += data
        if self._in_cell:
            self.rows[-1][-1] += data
