"""A generated town that needs several transformers, and edits to its plan."""

import geopandas as gpd

from testbed.towns import generate_town

#: With so little load allowed on each transformer, a small town has several circuits.
QUICK = {"search.effort": 0.02, "search.workers": 1, "network.max_loading_pct": 20}


def write_town(folder, **columns):
    layers = generate_town(130, seed=3)
    layers["customers"] = layers["customers"].assign(**columns)
    for name, table in layers.items():
        table.to_file(folder / "in.gpkg", layer=name)
    return folder / "in.gpkg"


def typed(folder, layer, rows, **values):
    table = gpd.read_file(folder / "plan.gpkg", layer=layer)
    for name, value in values.items():
        table.loc[rows, name] = value
    table.to_file(folder / "plan.gpkg", layer=layer)
    return table.iloc[:, 0][rows]
