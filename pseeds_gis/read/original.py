"""One layer of the input as its file has it, and the way in which it writes things."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from numpy.typing import NDArray
from pyproj import CRS

#: Our columns that hold ids, to the kind of thing that they name.
REFERENCES = {
    "cust_id": "customer", "line_id": "line", "mv_id": "mv", "fuse_id": "fuse", "trafo_id": "unit",
    "node_id": "node", "from_node": "node", "to_node": "node",
    "pole_id": "pole", "from_pole": "pole", "to_pole": "pole",
}  # fmt: skip


@dataclass(frozen=True)
class Idiom:
    """What it takes to write a cell that the layer's owner would have written. Keys are our columns."""

    columns: dict[str, str] = field(default_factory=dict)  #: those that the layer has, to their names there
    #: Those that a new column could not supply, since the project ignores them or finds them in a join.
    closed: list[str] = field(default_factory=list)
    #: For a quantity: ours for one of theirs, the unit that its cells spell out, and their decimal mark.
    amounts: dict[str, tuple[float, str, str]] = field(default_factory=dict)
    words: dict[str, list[tuple[Any, Any]]] = field(default_factory=dict)  #: each meaning, with its cell
    coded: list[str] = field(default_factory=list)  #: those whose cells must come from a list
    usual: dict[str, Any] = field(default_factory=dict)  #: by their name: the cells that get a row read


@dataclass(frozen=True)
class Original:
    """Only the rows that became features are kept."""

    role: str  #: or "services", for the service cables among the lines
    name: str
    source: str  #: as a summary's `inputs` have it, and "" for a layer that the hand-back makes
    crs: CRS | None
    swap_xy: bool
    cells: pd.DataFrame
    shapes: NDArray[Any]
    #: A row for each pair of a feature, by its `id`, and a `row` of `cells`. `named` says that the id is the
    #: file's and not made up. The other columns are what was read: its references and its state.
    features: pd.DataFrame
    key: str | None  #: the column of its ids
    places: dict[str, list[int | None]]  #: the numbers that find a row whose id is blank or repeated
    taken: dict[str, list[str]]  #: by our column, the ids in all the file's rows, also those left out
    idiom: Idiom
