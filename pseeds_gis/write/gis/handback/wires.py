"""A conductor and its figures, in whichever columns a layer has for them."""

import math
from collections.abc import Collection, Mapping

import geopandas as gpd
from shapely import Point

from pseeds_gis.graph.existing.equipment import ELECTRICAL, complete_lines
from pseeds_gis.read.layers import warmed
from pseeds_gis.write.gis.handback.books import Books
from pseeds_gis.write.gis.handback.ledger import Change, Ledger


def _is_held(ledger: Ledger, name: str) -> bool:
    """In its own column, or through the sequence values."""
    part, neutral = name[0], name[1] == "n"
    in_sequence = ledger.has(f"{part}1_ohm_km") and (not neutral or ledger.has(f"{part}0_ohm_km"))
    return ledger.has(name) or (name != "ampacity_a" and in_sequence)


def put_wires(change: Change, conductor: str, figures: Mapping[str, float], needed: Collection[str]) -> None:
    """`figures` are by the names of ELECTRICAL. Those that are `needed` get a column if there is none."""
    values = {name: figures.get(name, math.nan) for name in ELECTRICAL}
    change.put({"conductor": conductor}, need=True)
    for name, value in values.items():
        change.put({name: value}, need=name in needed and not _is_held(change.ledger, name))
    for part in "rx":
        phase, neutral = values[f"{part}_ohm_km"], values[f"{part}n_ohm_km"]
        change.put({f"{part}1_ohm_km": phase, f"{part}0_ohm_km": phase + 3 * neutral})
    change.put({"parallel": 1.0})


def figures_needed(books: Books, ledger: Ledger, conductor: str, figures: Mapping[str, float]) -> set[str]:
    """Those that the layer has no column for, and that the readers would fill in otherwise."""
    catalogue = warmed(books.catalogue.conductors, books.settings.network.warming)
    needed: set[str] = set()
    while True:
        row = {n: figures[n] if n in needed or _is_held(ledger, n) else math.nan for n in ELECTRICAL}
        line = gpd.GeoDataFrame(
            [row | {"conductor": conductor, "parallel": 1, "line_id": "", "geometry": Point()}]
        )
        read = complete_lines(line, catalogue, None)[0].iloc[0]
        wrong = {name for name in ELECTRICAL if not math.isclose(read[name], figures[name], rel_tol=1e-6)}
        if wrong <= needed:
            return needed
        needed |= wrong
