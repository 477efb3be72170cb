"""The curves that any project may use. They are plain assumptions, and no measurements."""

from functools import cache
from importlib.resources import files

import pandas as pd

from pseeds_gis.read.curves import DAYS, Curves

LAMP = "lamp"


@cache
def built_in_curves() -> Curves:
    with (files("pseeds_gis") / "presets" / "load_curves.csv").open(encoding="utf-8") as file:
        table = pd.read_csv(file, index_col=["curve", "day"])
    names = list(table.index.unique("curve"))
    shapes = table.to_numpy(float).reshape(len(names), len(DAYS), -1)
    return Curves.of_shapes(names, shapes, "built-in")
