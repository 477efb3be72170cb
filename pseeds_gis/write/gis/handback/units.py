"""Changes to the transformers. The id stays with the place, unless a unit leaves its place empty."""

import math

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pseeds_gis.graph.existing.equipment import complete_transformers
from pseeds_gis.read.layers import OWN_SOURCES
from pseeds_gis.schema.messages import exports as say
from pseeds_gis.schema.wording import listing
from pseeds_gis.write.gis.handback.books import Books, Row
from pseeds_gis.write.gis.handback.crowding import Crowding
from pseeds_gis.write.gis.handback.ledger import Change, Ledger

#: The columns that say what kind of supply a unit gives, and those of its size.
_KIND = (
    "source",
    "system",
    "connection",
    "kind",
    "phases",
    "phase_count",
    "mv_phases",
    "volts_ln",
    "volts_ll",
    "volts",
)
_PLATE = ("no_load_w", "load_loss_w", "total_loss_w", "uk_pct", "r_pct", "x_pct")
#: The units of a bank stand no further apart.
_BANK_M = 3.0
#: A drop in the primary that no figure of a plan would show.
_NO_DROP_PCT = 0.005


def name_units(books: Books) -> None:
    """Before anything refers to them."""
    for name in (name for name in books.units if name not in books.old_units):
        books.name("unit", name)


def change_units(books: Books, crowding: Crowding) -> None:
    given, rounded = books.features("existing_transformers"), list[str]()
    for name, old in books.old_units.items():
        unit = books.units.get(name)
        if unit is None or (old.units > 1 and not _is_same(unit, old)):
            for read in _rows_of(books, given, old)[unit is not None :]:
                read.ledger.delete(read.row, name)
    for name, unit in books.units.items():
        old = books.old_units.get(name)
        if old is None:
            changes = [books.home("existing_transformers").add(name, unit.geometry)]
            changes[0].put({"trafo_id": books.name("unit", name)}, need=True)
        else:
            rows = _rows_of(books, given, old)[: None if _is_same(unit, old) else 1]
            changes = [read.ledger.modify(read.row, name) for read in rows]
        if old is None or not _is_same(unit, old):
            _describe(changes[0], unit, books, given)
            changes += _other_units_of_bank(changes[0], unit, books)
        for change in changes:
            _place(change, unit, old, books, crowding)
            if not _set_tap(change, unit, old, books):
                rounded.append(name)
    if rounded:
        layer = books.home("existing_transformers").original.name
        books.notes.append(say.TAP_ROUNDED(layer=layer, names=listing(rounded)))
    drop_pct = np.nanmax([0.0, *(unit.mv_drop for unit in books.units.values())])
    if drop_pct > _NO_DROP_PCT and _has_taps(books.home("existing_transformers")):
        books.notes.append(say.PRIMARY_DROP(drop_pct=max(float(drop_pct), 0.01)))


def _rows_of(books: Books, given: dict[str, list[Row]], old: Row) -> list[Row]:
    """A bank has the id of one of its rows. The others are those beside it that are no unit of their own."""
    rows = list(given[old.trafo_id])
    if old.units > 1:
        node = books.old_nodes[old.node_id]
        for read in (read for name, reads in given.items() if name not in books.old_units for read in reads):
            apart_m = shapely.distance(
                books.drawn(read.ledger)[read.row], books.drawn(rows[0].ledger)[rows[0].row]
            )
            if apart_m <= 2 * _BANK_M or read.node_id == node.node_id or read.pole_id == node.pole_id:
                rows.append(read)
    return rows


def _figures(unit: Row) -> dict[str, float]:
    """Of a row of the plan."""
    return {"no_load_w": unit.no_load_w, "load_loss_w": unit.load_w, "r_pct": unit.r_pct, "x_pct": unit.x_pct}


def _is_same(unit: Row, old: Row) -> bool:
    figures = [(unit.kva, old.kva), (unit.no_load_w, old.no_load_w), (unit.load_w, old.load_loss_w)]
    return _is_of_kind(unit, old) and all(math.isclose(now, then, rel_tol=1e-6) for now, then in figures)


def _is_of_kind(unit: Row, old: Row) -> bool:
    primary = unit.system != "split" or old.mv_phases in ("", unit.mv_phases)
    same_volts = math.isnan(old.volts_ln) or math.isclose(unit.volts_ln, old.volts_ln, rel_tol=1e-6)
    return (
        (unit.system, unit.phases, unit.units) == (old.system, old.phases, old.units)
        and same_volts
        and primary
    )


def _describe(change: Change, unit: Row, books: Books, given: dict[str, list[Row]]) -> None:
    """From the row of a unit that is the same, or at least of the same kind, where the layer has one."""
    ledger = change.ledger
    olds = [
        old for old in books.old_units.values() if old.units == 1 and given[old.trafo_id][0].ledger is ledger
    ]
    olds.sort(key=lambda old: (old.trafo_id != unit.moved_id, old.trafo_id != unit.trafo_id))
    alike = next((old for old in olds if _is_of_kind(unit, old)), None)
    if alike:
        change.copy(_KIND, ledger, given[alike.trafo_id][0].row)
        change.put({"mv_phases": unit.mv_phases} if unit.system == "split" else {})
    else:
        _put_kind(change, unit, books)
    change.put({"kva": unit.kva / unit.units}, need=True)
    if unit.source in OWN_SOURCES:
        change.put({"source": unit.source}, need=True)
        return
    if alike and alike.trafo_id == unit.moved_id and _is_same(unit, alike) and change.cell("kva") is not None:
        change.copy(_PLATE, ledger, given[alike.trafo_id][0].row)
        if ledger.has("no_load_w") or _is_usual(unit, books):
            return
    figures = _figures(unit)
    figures |= {name: figures[name] / unit.units for name in ("no_load_w", "load_loss_w")}
    change.put(figures, need=not _is_usual(unit, books))
    total_w = figures["no_load_w"] + figures["load_loss_w"]
    change.put({"total_loss_w": total_w, "uk_pct": math.hypot(unit.r_pct, unit.x_pct)})


def _put_kind(change: Change, unit: Row, books: Books) -> None:
    network, in_bank = books.settings.network, unit.units > 1
    system, phases = ("1ph", unit.phases[0]) if in_bank else (unit.system, unit.phases)
    change.put(dict.fromkeys(_KIND))
    change.put({"system": system, "phases": phases}, need=system != "3ph" or network.systems[0] != "3ph")
    change.put({"mv_phases": phases if in_bank else unit.mv_phases}, need=system == "split")
    change.put({"volts_ln": unit.volts_ln}, need=not math.isclose(unit.volts_ln, network.volts_ln))


def _other_units_of_bank(first: Change, unit: Row, books: Books) -> list[Change]:
    """A bank that is moved or changed has a row for each unit again."""
    sizes, changes = [float(kva) for kva in unit.bank_kva.split("+") if kva], [first]
    for k, (phase, kva) in enumerate(zip(unit.phases, sizes, strict=False) if unit.units > 1 else ()):
        if k:
            changes.append(first.ledger.add(unit.trafo_id, unit.geometry))
            changes[k].cells |= first.cells
            changes[k].put({"trafo_id": books.name("unit", f"{unit.trafo_id}-{phase}")}, need=True)
        changes[k].put({"phases": phase, "kva": kva}, need=True)
        changes[k].put({"mv_phases": phase})
    return changes[1:]


def _is_usual(unit: Row, books: Books) -> bool:
    """Whether the readers would give a unit of its size these very figures."""
    blank = dict.fromkeys(("no_load_w", "load_loss_w", "r_pct", "x_pct", "uk_pct", "source_pu"), math.nan)
    row = {"trafo_id": "", "system": unit.system, "units": unit.units, "kva": unit.kva, "geometry": None}
    table, _ = complete_transformers(
        gpd.GeoDataFrame([row | blank]), books.catalogue.transformers, np.zeros(1), 1
    )
    ideal = books.settings.network.ideal_source
    figures = {name: value for name, value in _figures(unit).items() if not (ideal and "pct" in name)}
    return all(math.isclose(table[name].iloc[0], value, rel_tol=1e-6) for name, value in figures.items())


def _place(change: Change, unit: Row, old: Row | None, books: Books, crowding: Crowding) -> None:
    node, moved = unit.node_id, old is None or old.node_id != unit.node_id or change.row is None
    if moved or books.has_moved(node):
        change.shape = unit.geometry
    if moved:
        books.attached.add(node)
        change.put({"pole_id": books.pole_of(node)})
        doubtful = bool(crowding.nodes_on_pole(node)) or change.ledger.owns("node_id")
    elif pd.notna(change.cell("node_id")) and books.is_named("node", node):
        return
    else:
        assert change.row is not None
        drawn = books.drawn(change.ledger)[change.row]
        doubtful = crowding.has_rival(drawn or unit.geometry, node) and node in crowding.wired
    if doubtful:
        change.put({"node_id": books.name("node", node)}, need=True)
        books.to_name.add(node)


def _has_taps(ledger: Ledger) -> bool:
    return bool(ledger.original.source) and (ledger.owns("source_pu") or ledger.owns("tap_pos"))


def _set_tap(change: Change, unit: Row, old: Row | None, books: Books) -> bool:
    """False if the layer can hold only a position near it."""
    ledger, tap_pu = change.ledger, unit.tap_pu if math.isfinite(unit.tap_pu) else unit.source_pu
    if old and change.row is not None and math.isclose(tap_pu, old.source_pu, rel_tol=1e-9):
        return True
    if not _has_taps(ledger) and abs(unit.mv_drop) > _NO_DROP_PCT:  # a new column can hold the drop too
        change.put({"source_pu": unit.source_pu, "tap_pu": tap_pu}, need=True)
        return True
    name = next((name for name in ("tap_pos", "source_pu") if name in ledger.idiom.coded), "")
    if name and ledger.words.get(name):
        nearest = min(ledger.words[name], key=lambda pu: abs(pu - tap_pu))
        change.put({name: float(nearest)})
        if change.row is None:
            change.copy(("tap_mid", "tap_pct"), ledger, 0)
        if math.isclose(nearest, tap_pu, rel_tol=1e-6) or name == "source_pu":
            change.put({"source_pu": tap_pu} if name == "tap_pos" else {})
            return math.isclose(nearest, tap_pu, rel_tol=1e-6)
    change.put(
        {"source_pu": tap_pu}, need=bool(name) or not math.isclose(tap_pu, books.settings.network.source_pu)
    )
    return True
