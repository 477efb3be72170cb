"""The ledgers as tables: each row whole, as it is to be, with what is to be done with it."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely

from pseeds_gis.network.arrays import objects
from pseeds_gis.read.names import DIMENSIONS
from pseeds_gis.read.table.cells import cell_text
from pseeds_gis.read.table.sheet import FLAGS
from pseeds_gis.schema.messages import exports as say
from pseeds_gis.schema.wording import joined, listing
from pseeds_gis.write.gis.handback.books import Books
from pseeds_gis.write.gis.handback.drawing import as_drawn
from pseeds_gis.write.gis.handback.ledger import ADD, DELETE, MODIFY, Change, Ledger
from pseeds_gis.write.gis.tables import Table

CHANGE = "change"


def tables_of(books: Books) -> Iterator[Table]:
    """One for each layer, also if nothing in it changes. A layer that was read for several roles is one."""
    layers: dict[tuple[str, str], list[Ledger]] = {}
    for k, ledger in enumerate(books.ledgers):
        layer = ledger.original
        source = f"{k}" if layer.source == "(in memory)" and layer.role != "services" else layer.source
        layers.setdefault((source, layer.name), []).append(ledger)
    for ledgers in layers.values():
        yield _table(ledgers, books)


def _table(ledgers: list[Ledger], books: Books) -> Table:
    layer = ledgers[0].original
    changes = [c for ledger in ledgers for _, c in sorted(ledger.changed.items()) if _differs(c)]
    changes = [*sorted(changes, key=lambda c: c.kind != DELETE), *(c for one in ledgers for c in one.added)]
    shapes = _shapes(changes, ledgers[0], books)
    given = {name: column for ledger in ledgers for name, column in ledger.original.cells.items()}
    added = list(
        dict.fromkeys(
            n for c in changes for n, cell in c.cells.items() if n not in given and cell is not None
        )
    )
    columns = {
        name: _column([_cell(change, name) for change in changes], given.get(name))
        for name in (*given, *added)
    }
    places = {name: found for name in layer.places if (found := _places(changes, name)).notna().any()}
    ours: dict[str, Any] = {CHANGE: pd.Series([change.kind for change in changes], dtype=object), **places}
    # `change` is what scripts go by, so a column of the user's with that name steps aside.
    theirs = [f"own_{name}" if str(name).casefold() in ours else str(name) for name in columns]
    cells = pd.DataFrame(dict(enumerate([*ours.values(), *columns.values()]))).set_axis(
        [*ours, *theirs], axis=1
    )
    _report(ledgers, added if layer.source else [], list(places), books)
    notes = {"SOURCE": layer.source, "KEY": layer.key or ""}
    drawn = {shape.geom_type for shape in layer.shapes if shape is not None}
    kind = max(
        drawn,
        key=len,
        default=("Point", "LineString")[DIMENSIONS.get(layer.role, (1,))[0] == 1 or layer.role == "mv"],
    )
    return Table(layer.name, cells, shapes, layer.crs, kind, notes)


def _differs(change: Change) -> bool:
    if change.kind != MODIFY or change.shape is not None:
        return True
    assert change.row is not None
    cells = change.ledger.original.cells
    return any(
        cell_text(cell) != (cell_text(cells[name].iloc[change.row]) if name in cells else "")
        for name, cell in change.cells.items()
    )


def _cell(change: Change, name: Any) -> Any:
    cells = change.ledger.original.cells
    if name in change.cells or change.row is None or name not in cells:
        return change.cells.get(name)
    return cells[name].iloc[change.row]


def _places(changes: list[Change], name: str) -> pd.Series:
    numbers = [
        None
        if c.kind == ADD or c.row is None
        else c.ledger.original.places.get(name, [None] * (c.row + 1))[c.row]
        for c in changes
    ]
    return pd.Series(numbers, dtype="Int64")


def _shapes(changes: list[Change], ledger: Ledger, books: Books) -> Any:
    """A row that is not drawn anew keeps its shape. One with coordinates in its cells gets them there too."""
    layer = ledger.original
    if layer.crs is None or (len(layer.shapes) and shapely.is_missing(layer.shapes).all()):
        return None
    shapes = objects([None if c.row is None else c.ledger.original.shapes[c.row] for c in changes])
    fresh = [k for k, change in enumerate(changes) if change.shape is not None]
    shapes[fresh] = as_drawn(objects([changes[k].shape for k in fresh]), layer, books)
    multiple = any(shape.geom_type.startswith("Multi") for shape in layer.shapes if shape is not None)
    for k in fresh:
        x, y = shapely.get_coordinates(shapes[k])[0].tolist()
        for name, cell in {"x": x, "y": y, "wkt": shapes[k].wkt}.items():
            if ledger.has(name):
                changes[k].cells[ledger.columns[name]] = cell
        if multiple and not shapes[k].geom_type.startswith("Multi"):
            shapes[k] = getattr(shapely, f"Multi{shapes[k].geom_type}")([shapes[k]])
    return shapes


def _column(cells: Sequence[Any], given: pd.Series | None) -> pd.Series:
    """Of the type that the layer has, unless a new value does not fit that."""
    cells = [None if pd.isna(cell) else cell for cell in cells]
    texts = [None if cell is None else cell if isinstance(cell, str) else cell_text(cell) for cell in cells]
    filled = [cell for cell in cells if cell is not None]
    if given is not None and (given.notna().any() or given.dtype != object):
        kind: str = given.dtype.kind
    else:
        kind = {"boolean": "b", "floating": "f"}.get(pd.api.types.infer_dtype(filled), "O")
    if kind == "M":
        return pd.Series(cells, dtype="datetime64[ms]")
    if kind in "biuf":
        numbers = [None if text is None else _number(text, kind) for text in texts]
        if all(number is not None for number, cell in zip(numbers, cells, strict=True) if cell is not None):
            whole = all(isinstance(number, int) for number in numbers if number is not None)
            return pd.Series(
                numbers, dtype="boolean" if kind == "b" else "Int64" if whole and kind != "f" else float
            )
    return pd.Series(texts, dtype=object)


def _number(text: str, kind: str) -> float | None:
    if kind == "b":
        return FLAGS.get(text.casefold())
    if text in ("true", "false") or re.fullmatch(r"-?\d{1,18}", text):
        return int(FLAGS[text] if text in ("true", "false") else text)
    number = pd.to_numeric(text, errors="coerce")
    return None if np.isnan(number) else float(number)


def _report(ledgers: list[Ledger], added: list[str], places: list[str], books: Books) -> None:
    name = ledgers[0].original.name
    if added:
        books.notes.append(say.COLUMNS_ADDED(layer=name, names=listing(added)))
    if places:
        books.notes.append(say.NO_KEY(layer=name, names=joined(places)))
    for ledger in ledgers:
        for field, features in ledger.unheld.items():
            books.notes.append(
                say.NOT_HELD(layer=name, field=field, names=listing(dict.fromkeys(features), 5))
            )
        for column, values in ledger.uncoded.items():
            books.notes.append(say.NO_CODE(layer=name, column=column, names=listing(sorted(values))))
