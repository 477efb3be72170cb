"""An order of rows, and ids, that follow from the content alone: equal content gives an equal plan."""

from itertools import count

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from pseeds_gis.read.place.coordinates import centres
from pseeds_gis.read.table.cells import Texts


def canonical_order(table: pd.DataFrame, id_column: str | None) -> NDArray[np.intp]:
    """West to east. The id comes last, so that renaming or losing ids moves nothing."""
    shapes = table["geometry"].to_numpy()
    x, y = centres(shapes).T
    keys = pd.DataFrame({"x": x, "y": y, "shape": b""})
    tied = keys.duplicated(keep=False).to_numpy()
    keys.loc[tied, "shape"] = shapely.to_wkb(shapes[tied])
    last = [name for name in ("source", id_column) if name in table]
    for name in [*(name for name in table if name not in ("geometry", *last)), *last]:
        keys[f"column {name}"] = table[name].to_numpy()
    return np.asarray(keys.sort_values(list(keys.columns)).index, dtype=np.intp)


def unique_ids(ids: Texts, prefix: str) -> Texts:
    """Blanks become C1, C2 and so on, and a repeated 17 becomes 17-2. Nobody's own id is taken."""
    unique, taken = ids.copy(), set(ids)
    numbers = {"": count(1)}
    for row in np.flatnonzero((ids == "") | pd.Series(ids, dtype=object).duplicated().to_numpy()).tolist():
        own = ids[row]
        stem = f"{own}-" if own else prefix
        sequence = numbers.setdefault(own, count(2))
        unique[row] = next(name for number in sequence if (name := f"{stem}{number}") not in taken)
        taken.add(unique[row])
    return unique
