"""The poles and wires that are to be designed, and the types of pole on sale."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pseeds_gis.construction.plane import Points, unit
from pseeds_gis.construction.sag import Cables
from pseeds_gis.network.arrays import Bools, Floats, Ints, Objects, floats, objects
from pseeds_gis.read.content.catalogue import preset_table
from pseeds_gis.read.layers import Catalogue
from pseeds_gis.settings.construction import ConstructionSettings
from pseeds_gis.settings.model import Settings

LV, MV = 0, 1
#: The highest wires hang this far below the top.
_BELOW_TOP_M = 0.2
#: LV hangs this much lower under MV than the rule asks, since the MV may sag further than it does.
SAG_ROOM_M = 1.0


def poles_on_sale(catalogue: Catalogue, settings: Settings) -> pd.DataFrame:
    """`costs.pole` prices the lightest built-in pole, and the others follow."""
    table, price = catalogue.poles, settings.costs.pole
    if settings.catalogue.poles or table["cost"].iat[0] == price:
        return table
    if not table["cost"].iat[0]:  # a stored plan whose poles were free
        table = preset_table(settings.preset, "poles")
    return table.assign(cost=table["cost"] / table["cost"].iat[0] * price)


class PoleTypes:
    """Shortest first. Those of one length are of one `size`."""

    def __init__(self, catalogue: Catalogue, settings: Settings) -> None:
        table, self._rules = poles_on_sale(catalogue, settings), settings.construction
        self.names: Objects = objects(table["name"])
        self.length_m, self.cost = floats(table["length_m"]), floats(table["cost"])
        self.strength_n = floats(table["top_kn"]) * 1000
        #: Above the ground. A tenth of the length and 0.6 m are in it.
        self.top_m: Floats = np.round(0.9 * self.length_m - 0.6, 3)
        #: Of the wind on the pole itself, which acts half-way up, referred to its top.
        self.wind_n = self._rules.pole_wind_pa * floats(table["diam_mm"]) / 1000 * self.top_m / 2
        _, self.first_of_size, self.size = np.unique(self.length_m, return_index=True, return_inverse=True)
        #: For MV. A catalogue with nothing so long offers its longest.
        self.long_enough: Bools = self.length_m >= min(self._rules.mv_pole_m, self.length_m.max())

    def named(self, names: Objects) -> Ints:
        """The row of each name, whatever its case and its spaces, or -1."""
        rows = {"".join(name.casefold().split()): row for row, name in enumerate(self.names)}
        return np.array([rows.get("".join(name.casefold().split()), -1) for name in names], dtype=np.int64)

    def fit_for(self, has_mv: Bools, has_unit: Bools) -> Bools:
        """Per pole and type. Where none is strong enough for a transformer, the strongest will do."""
        long = self.long_enough
        strong = self.strength_n >= min(self._rules.unit_pole_kn * 1000, self.strength_n[long].max())
        return np.asarray((long | ~(has_mv | has_unit)[:, None]) & (strong | ~has_unit[:, None]))

    def cheapest(self, usable: Bools) -> Ints:
        return np.asarray(np.where(usable, self.cost, np.inf).argmin(axis=-1))

    def hung_m(self, shared: Bools) -> Floats:
        """Per pole, type and level: the height at which its wires hang."""
        heights_m = np.zeros((len(shared), len(self.top_m), 2)) + self.top_m[:, None] - _BELOW_TOP_M
        heights_m[shared, :, LV] -= self._rules.mv_above_lv_m + SAG_ROOM_M
        return heights_m


def mountings(kva: Floats, rules: ConstructionSettings) -> Objects:
    """What a transformer of each size stands on, beside an overhead line."""
    cases = [kva <= rules.one_pole_kva, kva <= rules.two_poles_kva, np.isfinite(kva)]
    return np.select(cases, ["pole", "two_poles", "plinth"], "").astype(object)


@dataclass(frozen=True)
class Poles:
    place: Points
    ground_m: Floats
    usable: Bools  #: per pole and type
    price: Floats  #: likewise
    shared: Bools  #: MV takes its top, and LV hangs lower
    stands: Bools  #: it already holds the pull of the wires that stay, by stays that are not known
    checked: Bools  #: its strength is known. Otherwise its one usable type only stands in for its height


@dataclass(frozen=True)
class Wires:
    """A row for each line on each span: a bundle, or several like wires side by side."""

    ends: Ints  #: its poles, the lower number first
    joints: Ints  #: at each end, a number that wires share only if one may run on into the other
    level: Ints
    run_m: Floats
    count: Floats
    cables: Cables
    new: Bools  #: it is designed. Another only loads its poles, at a usual tension
    humps_m: Floats  #: of the ground, at SHARES
    need_m: Floats  #: above the ground

    def headings(self, poles: Poles) -> Points:
        """From the first end to the second."""
        return unit(np.diff(poles.place[self.ends], axis=1)[:, 0])

    @cached_property
    def partner(self) -> Ints:
        """The wire of the other level between the same poles, or -1."""
        keys = [(*ends, level) for ends, level in zip(self.ends.tolist(), self.level.tolist(), strict=True)]
        rows = {key: row for row, key in enumerate(keys)}
        return np.array([rows.get((a, b, 1 - level), -1) for a, b, level in keys], dtype=np.int64)
