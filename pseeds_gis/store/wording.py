"""A plan's own sentences, such as its findings and its list of works, in one language or another.

Its layers and its summary hold plain text. The `wording` of `as_written` keeps the Phrase that each was made
from, so nothing is parsed back. A text that it lacks, being edited or from an older plan, stays as it was.
"""

import zlib
from collections.abc import Iterator
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import geopandas as gpd
import pandas as pd

from pseeds_gis.schema.plan_layers import AS_WRITTEN
from pseeds_gis.schema.tables import assigned, make_table
from pseeds_gis.schema.wording import Phrase, as_json, from_json
from pseeds_gis.store import packing
from pseeds_gis.store.data import Json, PlanData
from pseeds_gis.store.older_findings import headed

_DAMAGED = (ValueError, LookupError, TypeError, AttributeError, zlib.error)


def in_language(plan: PlanData, code: str) -> PlanData:
    """The same plan as a run in that language would have given it."""
    if code == plan.language.code and (code == "en" or any(plan.as_written["wording"])):
        return plan
    plan = with_phrases(plan)
    plan.summary.setdefault("settings", {}).setdefault("output", {})["language"] = code
    return said(plan)


def said(plan: PlanData) -> PlanData:
    """Every Phrase in its layers and its summary becomes plain text in its language, and is remembered."""
    say, kept = plan.language.say, _unpacked(plan.as_written)
    tables: dict[str, Any] = {}
    for name, table in plan.layers.items():
        for field in (str(field) for field in table if _has_phrases(table[field])):
            cells, known = table[field].tolist(), kept.setdefault(name, {}).setdefault(field, {})
            texts = [say(cell) for cell in cells]
            known |= {t: as_json(c) for t, c in zip(texts, cells, strict=True) if isinstance(c, Phrase)}
            tables[name] = _with_column(tables.get(name, table), field, texts)
    summary = deepcopy(plan.summary)
    for path, holder, key in _texts(summary):
        if isinstance(cell := holder[key], Phrase):
            holder[key] = say(cell)
            kept.setdefault("summary", {}).setdefault(path, {})[holder[key]] = as_json(cell)
    return replace(plan, **tables, summary=summary, as_written=_packed(plan.as_written, kept))


def with_phrases(plan: PlanData, *layers: str) -> PlanData:
    """Undo `said`, in the layers named or else in all."""
    kept, summary = _unpacked(plan.as_written), deepcopy(plan.summary)
    tables: dict[str, Any] = {}
    for name in kept.keys() & (layers or plan.layers.keys()):
        table = plan.layers[name]
        for field in kept[name].keys() & set(table):
            table = _with_column(table, field, [_phrase(text, kept[name][field]) for text in table[field]])
        tables[name] = table
    if not kept:
        found = plan.findings
        tables["findings"] = _with_column(
            found, "message", list(map(headed, found["code"], found["message"]))
        )
    for path, holder, key in _texts(summary):
        holder[key] = _phrase(holder[key], kept.get("summary", {}).get(path, {}))
    return replace(plan, **tables, summary=summary, as_written=_packed(plan.as_written, {}))


def _phrase(text: str, known: Json) -> str:
    with suppress(*_DAMAGED):
        if text in known and isinstance(phrase := from_json(known[text]), Phrase):
            return phrase
    return text


def _has_phrases(column: pd.Series) -> bool:
    return column.dtype == object and any(issubclass(kind, Phrase) for kind in set(map(type, column.array)))


def _with_column(table: gpd.GeoDataFrame, field: str, cells: list[str]) -> gpd.GeoDataFrame:
    return assigned(table, {field: pd.Series(cells, table.index, object)})


def _texts(content: Any, path: str = "") -> Iterator[tuple[str, Any, Any]]:
    """For each text of a summary: the keys that lead to it, what holds it, and its key or position there."""
    is_list = isinstance(content, list)
    for key, value in enumerate(content) if is_list else content.items():
        here = path if is_list else f"{path}.{key}"
        if isinstance(value, str):
            yield here, content, key
        elif isinstance(value, list | dict):
            yield from _texts(value, here)


def _unpacked(record: gpd.GeoDataFrame) -> Json:
    """By layer, field and text. Without it the plan is still whole, so damage is no reason to refuse."""
    with suppress(*_DAMAGED):
        text = "".join(record.sort_values("part")["wording"])
        kept = packing.unpacked(text)
        return {name: {field: dict(known) for field, known in kept[name].items()} for name in kept}
    return {}


def _packed(record: gpd.GeoDataFrame, kept: Json) -> gpd.GeoDataFrame:
    parts = packing.parts_of(packing.packed(kept)) if kept else []
    rows = list(zip_longest(filter(None, record.sort_values("part")["data"]), parts, fillvalue=""))
    data, wording = [row[0] for row in rows], [row[1] for row in rows]
    return make_table(
        AS_WRITTEN, [None] * len(rows), record.crs, part=range(len(rows)), data=data, wording=wording
    )
