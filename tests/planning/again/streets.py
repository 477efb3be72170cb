"""Small street scenes in metres, and single edits of their plans."""

import geopandas as gpd
import numpy as np
from shapely import LineString, Point, box
from shapely.affinity import rotate, translate

QUICK = {"search.effort": 0.02, "search.workers": 1}
X, Y = 400_000, 900_000


def table(shapes, **columns):
    return gpd.GeoDataFrame(geometry=[translate(s, X, Y) for s in shapes], crs="EPSG:32631").assign(**columns)


def road(length_m=200, kva=1.5, step_m=40):
    """Houses on both sides of a straight road, which the primary crosses at its start."""
    homes = [Point(x, y) for x in range(20, length_m, step_m) for y in (-16, 16)]
    return {
        "customers": table(homes, cust_id=[f"h{k}" for k in range(len(homes))], kva=kva),
        "streets": table([LineString([(0, 0), (length_m, 0)])]),
        "mv": table([LineString([(-8, -40), (-8, 40)])]),
    }


def random_scene(rng):
    """A street that may bend or have a side street, with points or footprints, and perhaps no primary."""
    length_m = rng.uniform(140, 260)
    streets = [LineString([(0, 0), (length_m / 2, rng.choice([0, rng.uniform(-25, 25)])), (length_m, 0)])]
    if rng.random() < 0.4:
        corner = streets[0].coords[1]
        streets.append(LineString([corner, (corner[0] + rng.uniform(-20, 20), corner[1] + 110)]))
    size_m, homes = rng.choice([0, 3, 4.5]), []
    for street in streets:
        for along_m in np.arange(15, street.length, rng.uniform(22, 45)):
            for side in (-1, 1):
                place = street.offset_curve(side * rng.uniform(13, 19)).interpolate(along_m)
                clear = all(place.distance(other) > 12 for other in (*streets, *(h.centroid for h in homes)))
                if clear and rng.random() < 0.8:
                    homes.append(box(*place.buffer(size_m).bounds) if size_m else place)
    layers = {"customers": homes, "streets": streets}
    if rng.random() < 0.75:
        layers["mv"] = [LineString([(-rng.uniform(6, 60), -50), (-10, 50)])]
    angle = rng.uniform(0, 360)
    scene = {role: table([rotate(s, angle, (0, 0)) for s in shapes]) for role, shapes in layers.items()}
    return scene | {"kva": float(rng.uniform(1, 3))}


def rewrite(folder, layer, change):
    file = folder / "plan.gpkg"
    change(gpd.read_file(file, layer=layer)).to_file(file, layer=layer)


#: The layer, and how far its row is moved; None deletes it.
EDITS = {
    "delete a span": ("lv_lines", None),
    "delete a drop": ("service_drops", None),
    "delete a primary span": ("mv_lines", None),
    "delete a pole": ("nodes", None),
    "delete a transformer": ("transformers", None),
    "move a pole": ("nodes", 3.0),
    "move a customer": ("customers", 25.0),
    "move a transformer": ("transformers", 30.0),
}


def edit_one(folder, kind, rng):
    layer, moved_m = EDITS[kind]

    def change(rows):
        new = rows.index[rows["action"] == "new"] if "action" in rows else rows.index
        if new.empty:
            return rows
        row = rng.choice(new)
        if moved_m is None:
            return rows.drop(row)
        angle = rng.uniform(0, 2 * np.pi)
        rows.loc[row, "geometry"] = translate(
            rows.geometry[row], moved_m * np.cos(angle), moved_m * np.sin(angle)
        )
        return rows

    rewrite(folder, layer, change)
