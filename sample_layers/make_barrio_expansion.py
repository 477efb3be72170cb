"""Write barrio_expansion/barrio_expansion.gpkg: a synthetic barrio that has outgrown its network.

Run `python sample_layers/make_barrio_expansion.py [FILE]`. The seed is fixed, so the layers never change.
"""

import sys
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyogrio
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra
from shapely import LineString, Point, Polygon, affinity

SEED = 11
CRS = "EPSG:32618"
ORIGIN = (421_300.0, 531_900.0)
#: Where the streets cross. The old barrio takes the first four columns.
COLUMNS_M, ROWS_M, OLD_COLUMNS = (0, 78, 150, 232, 330, 402), (0, 62, 130, 190), 4
#: Id, kVA, and the crossing (column, row) that it stands at.
TRANSFORMERS = (("T1", 45.0, (0, 1)), ("T2", 30.0, (2, 2)), ("T3", 15.0, (3, 0)))
#: The existing primary, from crossing to crossing.
PRIMARY = (((0, 1), (1, 1), (2, 1), (3, 1), (3, 0)), ((2, 1), (2, 2)))
#: Poles stand beside the centre line.
KERB_M = np.array([3.0, 3.0])

Crossing = tuple[int, int]
Rows = list[dict[str, object]]


@dataclass(frozen=True)
class Network:
    """The old barrio's poles, and the tree that feeds each."""

    xy: np.ndarray
    of_street: dict[tuple[Crossing, Crossing], list[int]]
    parent: np.ndarray
    trafo_id: list[str]
    distance_m: np.ndarray


def lay_streets(rng: np.random.Generator) -> dict[tuple[Crossing, Crossing], LineString]:
    """Uneven blocks, each side with a slight bend."""
    at = {
        (i, j): np.array([x + 0.12 * y, y + 14 * np.sin(x / 130)]) + rng.uniform(-5, 5, 2)
        for i, x in enumerate(COLUMNS_M)
        for j, y in enumerate(ROWS_M)
    }
    unbuilt = {((1, 0), (1, 1)), ((3, 3), (4, 3)), ((3, 0), (4, 0)), ((5, 2), (5, 3))}
    sides = [(a, b) for a in at for b in ((a[0] + 1, a[1]), (a[0], a[1] + 1)) if b in at]
    return {
        (a, b): LineString([at[a], (at[a] + at[b]) / 2 + rng.uniform(-3, 3, 2), at[b]])
        for a, b in sides
        if (a, b) not in unbuilt
    }


def string_network(streets: dict[tuple[Crossing, Crossing], LineString]) -> Network:
    """A pole at every crossing and bend of the old streets, each fed from the nearest transformer."""
    number: dict[tuple[float, ...], int] = {}
    of_street = {
        key: [number.setdefault(xy, len(number)) for xy in street.coords]
        for key, street in streets.items()
        if key[1][0] < OLD_COLUMNS
    }
    xy = np.array(list(number)) + KERB_M
    a, b = np.array([pair for poles in of_street.values() for pair in pairwise(poles)]).T
    spans = coo_array((np.hypot(*(xy[a] - xy[b]).T), (a, b)), shape=(len(xy), len(xy))).tocsr()
    names = {pole_at(of_street, crossing): name for name, _, crossing in TRANSFORMERS}
    distance_m, parent, source = dijkstra(
        spans, directed=False, indices=list(names), min_only=True, return_predecessors=True
    )
    return Network(xy, of_street, parent, [names[pole] for pole in source], distance_m)


def pole_at(of_street: dict[tuple[Crossing, Crossing], list[int]], crossing: Crossing) -> int:
    return next(poles[-key.index(crossing)] for key, poles in of_street.items() if crossing in key)


def pole_id(pole: int) -> str:
    return f"P{pole + 1:02}"


def lv_lines(net: Network) -> Rows:
    """The trees, and a last span wherever a circuit ends on a neighbour's pole."""
    spans = [(int(parent), pole) for pole, parent in enumerate(net.parent) if parent >= 0]
    spans += [
        (a, b)
        for poles in net.of_street.values()
        for a, b in pairwise(poles)
        if net.trafo_id[a] != net.trafo_id[b]
    ]
    return [
        {
            "line_id": f"L{number:02}",
            "from_node": f"{pole_id(a)}-{net.trafo_id[a]}",
            "to_node": f"{pole_id(b)}-{net.trafo_id[a]}",
            "conductor": "1/0 AWG" if net.distance_m[a] < 20 else "2 AWG",
            "phases": "ABC",
            "geometry": LineString(net.xy[[a, b]]),
        }
        for number, (a, b) in enumerate(spans, 1)
    ]


def transformers(net: Network) -> Rows:
    rows: Rows = []
    for name, kva, crossing in TRANSFORMERS:
        pole = pole_at(net.of_street, crossing)
        rows.append(
            {
                "trafo_id": name,
                "node_id": f"{pole_id(pole)}-{name}",
                "kva": kva,
                "geometry": Point(net.xy[pole]),
            }
        )
    # A waterworks' own unit, whose load is in no layer.
    pump = Point(net.xy[net.of_street[(1, 1), (2, 1)][1]] + (0, -27))
    return [*rows, {"trafo_id": "PUMP", "node_id": "PUMP", "kva": 30.0, "geometry": pump}]


def mv_lines(net: Network) -> Rows:
    sides = [(min(pair), max(pair)) for route in PRIMARY for pair in pairwise(route)]
    shapes = [LineString(net.xy[list(pair)]) for side in sides for pair in pairwise(net.of_street[side])]
    return [{"mv_id": f"M{number:02}", "geometry": shape} for number, shape in enumerate(shapes, 1)]


def build_houses(streets: list[LineString], clear: Polygon, rng: np.random.Generator) -> list[Polygon]:
    """Houses on both sides of each street, with a plot empty here and there."""
    taken = shapely.union_all([clear.buffer(4), *(street.buffer(6.5) for street in streets)])
    houses: list[Polygon] = []
    for street in streets:
        for along_m in np.arange(13, street.length - 10, 12.5):
            here, ahead = street.interpolate(along_m), street.interpolate(along_m + 1)
            heading = np.degrees(np.arctan2(ahead.y - here.y, ahead.x - here.x))
            for turn in (0, 180):
                width, depth, setback = rng.uniform(7, 10), rng.uniform(8, 12), rng.uniform(7.5, 9)
                plot = shapely.box(-width / 2, setback, width / 2, setback + depth)
                house = affinity.translate(affinity.rotate(plot, heading + turn, (0, 0)), here.x, here.y)
                free = not house.intersects(taken) and not shapely.dwithin(house, houses, 1).any()
                if rng.random() < 0.8 and free:
                    houses.append(house)
    return houses


def customers(houses: list[Polygon], net: Network, rng: np.random.Generator) -> Rows:
    """Houses near a pole are connected, too many of them to phase A. The others are the expansion."""
    rows: Rows = []
    for number, house in enumerate(houses, 1):
        away_m = shapely.distance(house, shapely.points(net.xy))
        pole, shop = int(away_m.argmin()), rng.random() < 0.06
        kva = round(rng.uniform(2, 4) if shop else rng.uniform(0.4, 0.9), 2)
        row = {"cust_id": f"C{number:03}", "status": "new", "kva": kva, "phases": "ABC" if shop else ""}
        if away_m[pole] < 24:
            row |= {"status": "existing", "pole_id": pole_id(pole), "trafo_id": net.trafo_id[pole]}
            row["phases"] = row["phases"] or rng.choice(["A", "B", "C"], p=[0.45, 0.33, 0.22])
        rows.append({**row, "geometry": house})
    return rows


def make_layers() -> dict[str, gpd.GeoDataFrame]:
    rng = np.random.default_rng(SEED)
    streets = lay_streets(rng)
    net = string_network(streets)
    # The lagoon has taken one of the two streets that lead to the expansion.
    lagoon = affinity.rotate(affinity.scale(streets[(3, 2), (4, 2)].centroid.buffer(20, 6), 0.9, 2.2), -12)
    houses = build_houses(list(streets.values()), lagoon, rng)
    layers: dict[str, Rows] = {
        "streets": [{"street_id": f"S{n:02}", "geometry": s} for n, s in enumerate(streets.values(), 1)],
        "poles": [{"pole_id": pole_id(pole), "geometry": Point(xy)} for pole, xy in enumerate(net.xy)],
        "existing_lines": lv_lines(net),
        "existing_transformers": transformers(net),
        "mv": mv_lines(net),
        "customers": customers(houses, net, rng),
        "obstacles": [{"obstacle_id": "lagoon", "geometry": lagoon}],
    }
    tables = {name: gpd.GeoDataFrame(rows, crs=CRS) for name, rows in layers.items()}
    for table in tables.values():
        table.geometry = shapely.transform(table.geometry.to_numpy(), lambda xy: (xy + ORIGIN).round(2))
    return tables


def main(path: Path) -> None:
    path.unlink(missing_ok=True)
    note = {"DESCRIPTION": "Synthetic: made by make_barrio_expansion.py. It shows no real place or network."}
    for name, table in make_layers().items():
        pyogrio.write_dataframe(
            table,
            path,
            layer=name,
            dataset_options={"VERSION": "1.2"},
            layer_options=note | {"SPATIAL_INDEX": "NO"},
        )


if __name__ == "__main__":
    default = Path(__file__).parent / "barrio_expansion" / "barrio_expansion.gpkg"
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else default)
